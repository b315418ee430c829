"""Makes and opens archive files, and refuses what is not one."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from formation_core.errors import InputError
from formation_station.archive import schema

SUFFIX = ".sqlite"
CHECKED_BYTES = 200_000_000  # a larger file takes seconds to check, so its damage shows where it is read
LOCK_WAIT_S = 0.2

_SMALLEST_BYTES = 512  # one page
_MAGIC = b"SQLite format 3\0"
# Without spilling, a full disk can fail only a commit, and reads see every write until then.
_FOR_WRITING = """PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_spill = OFF;
    PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = 16000000;"""


def is_archive(source: Path | str) -> bool:
    """By its name or its first bytes. It may still be refused."""
    path = Path(source)
    try:
        return path.suffix.lower() == SUFFIX or _head(path) == _MAGIC
    except (OSError, ValueError):
        return False


def create(path: Path | None) -> sqlite3.Connection:
    with _refusing(path, "the archive cannot be created") as undo:
        if path is not None:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(exist_ok=False)
            undo.callback(path.unlink)
        connection = sqlite3.connect(path or ":memory:", timeout=LOCK_WAIT_S, check_same_thread=False)
        undo.callback(connection.close)
        connection.executescript(
            f"PRAGMA page_size = 8192; {_FOR_WRITING} BEGIN; PRAGMA application_id = {schema.APPLICATION_ID};"
            f"PRAGMA user_version = {schema.VERSION}; {schema.TABLES} COMMIT;"
        )
    return connection


def to_write(path: Path) -> sqlite3.Connection:
    """An older archive is brought up to date."""
    with _refusing(path, "the archive cannot be opened") as undo:
        connection = _connect(path, "mode=rw", undo)
        _migrate(connection, _version(path, connection))
        _check(path, connection)
        connection.executescript(_FOR_WRITING)
    return connection


def to_read(path: Path) -> sqlite3.Connection:
    """The file is never altered: an older one is brought up to date in a temporary copy."""
    with _refusing(path, "the archive cannot be opened") as undo:
        try:
            connection = _connect(path, "mode=ro", undo)
        except sqlite3.OperationalError:
            if Path(f"{path}-wal").exists():
                raise
            connection = _connect(path, "immutable=1", undo)  # its folder has no room for SQLite's index
        if (version := _version(path, connection)) < schema.VERSION:
            with closing(connection) as old:
                old.backup(connection := sqlite3.connect(""))
            _migrate(connection, version)
        _check(path, connection)
    return connection


def damage(path: Path | None, cause: object) -> InputError:
    return InputError(f"{path}: the archive is damaged: {cause}")


@contextmanager
def _refusing(path: Path | None, what: str) -> Iterator[ExitStack]:
    try:
        with ExitStack() as undo:
            yield undo
            undo.pop_all()
    except (OSError, sqlite3.OperationalError) as error:
        raise InputError(f"{path}: {what}: {getattr(error, 'strerror', None) or error}") from None
    except (sqlite3.Error, UnicodeDecodeError) as error:
        raise damage(path, error) from None


def _head(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(len(_MAGIC))


def _connect(path: Path, mode: str, undo: ExitStack) -> sqlite3.Connection:
    """Only SQLite opens a sound file: under POSIX, any other close drops this process's locks on it."""
    if not path.is_file() or path.stat().st_size < _SMALLEST_BYTES:
        _refuse_unless_sqlite(path)
    connection = sqlite3.connect(
        f"{_uri(path)}?{mode}", uri=True, timeout=LOCK_WAIT_S, check_same_thread=False
    )
    undo.callback(connection.close)
    try:
        connection.executescript("PRAGMA trusted_schema = OFF; SELECT count(*) FROM sqlite_schema;")
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
            _refuse_unless_sqlite(path)
        raise
    return connection


def _refuse_unless_sqlite(path: Path) -> None:
    if _head(path) != _MAGIC:
        cause = "not a file" if not path.is_file() else "no SQLite file" if path.stat().st_size else "empty"
        raise InputError(f"{path}: this is not an archive: it is {cause}")


def _uri(path: Path) -> str:
    """SQLite takes no host, so the server of a Windows share goes into the path."""
    rest = path.resolve().as_uri().removeprefix("file://")
    return f"file://{rest}" if rest.startswith("/") else f"file:////{rest}"


def _version(path: Path, connection: sqlite3.Connection) -> int:
    if connection.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
        raise InputError(f"{path}: this is not an archive: it is another program's SQLite file")
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > schema.VERSION:
        raise InputError(
            f"{path}: the archive is of version {version}, and this station reads up to {schema.VERSION}. "
            "Update Formation Station"
        )
    if version < schema.VERSION and version not in schema.MIGRATIONS:
        raise damage(path, f"there is no version {version}")
    return version


def _migrate(connection: sqlite3.Connection, version: int) -> None:
    for step in range(version, schema.VERSION):
        connection.executescript(
            f"BEGIN; {schema.MIGRATIONS[step]}; PRAGMA user_version = {step + 1}; COMMIT;"
        )


def _check(path: Path, connection: sqlite3.Connection) -> None:
    with closing(sqlite3.connect(":memory:")) as model:
        model.executescript(schema.TABLES)
        if missing := _columns(model) - _columns(connection):
            raise damage(path, "it lacks the column {}.{}".format(*min(missing)))
    if path.stat().st_size <= CHECKED_BYTES:
        (finding,) = connection.execute("PRAGMA quick_check(1)").fetchone()
        if finding != "ok":
            raise damage(path, finding.splitlines()[-1])


def _columns(connection: sqlite3.Connection) -> set[tuple[str, str]]:
    query = "SELECT s.name, c.name FROM sqlite_schema s, pragma_table_info(s.name) c WHERE s.type = 'table'"
    return set(connection.execute(query))

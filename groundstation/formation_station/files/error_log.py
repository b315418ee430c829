"""Where the station's processes write the errors that they did not expect."""

import logging
from contextlib import suppress
from pathlib import Path

from formation_station.files.user_folders import USER

_LARGEST_BYTES = 1_000_000


def log_path() -> Path:
    return USER.user_log_path / "errors.log"


def log_error(what: str, error: BaseException) -> Path | None:
    """To standard error, and to the file that it returns; None if that cannot be written.

    The file is opened for each entry, since several processes share it. One older file is kept.
    """
    logging.getLogger("formation_station").error(what, exc_info=error)
    record = logging.makeLogRecord({"msg": what, "exc_info": (type(error), error, error.__traceback__)})
    path = log_path()
    with suppress(OSError):  # there is none yet or, on Windows, another process has it open
        if path.stat().st_size > _LARGEST_BYTES:
            path.replace(path.with_suffix(".old.log"))
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8", errors="replace") as file:
            print(logging.Formatter("%(asctime)s %(message)s").format(record), file=file)
        return path
    return None

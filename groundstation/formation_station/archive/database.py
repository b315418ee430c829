"""A SQLite connection whose writes outlast a full disk: they wait in memory until there is room."""

import math
import sqlite3
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from formation_station.archive.opening import damage

MOST_WAITING_BYTES = 16_000_000
LARGE_BYTES, COPY_BACK_S = 4_000_000, 1.0
CHECKPOINT_PAGES = 1000  # SQLite's own
RETRY_S = 2.0
RETRY_SHARE = 0.05  # of the time, at most, goes to retries
ROW_BYTES = 100  # beyond its text and blobs

Rows = Sequence[Sequence[object]]


class _Write(NamedTuple):
    statement: str
    rows: Rows
    size: int
    bulk_s: float | None


class Database:
    """Writes gather in a transaction until `commit`, and reads see them at once. Read-only, it drops them.

    A write that fails does not raise. `failure` has the cause until a later commit has written it all.
    """

    def __init__(self, connection: sqlite3.Connection, path: Path | None, *, read_only: bool = False) -> None:
        self._connection, self.path, self.read_only = connection, path, read_only
        self.failure: str | None = None
        self.waiting_bytes = 0
        self.given_up_s: tuple[float, float] | None = None  # the bulk that the latest failure has cost
        self.on_redo: Callable[[], None] = lambda: None  # writes again what was `derived`
        self._waiting: list[_Write] = []
        self._stalled = False  # the transaction lacks some of what is waiting
        self._retry_at_s = -math.inf
        self._copy_back_at_s = math.inf
        self._aside: Future[None] | None = None

    @property
    def connection(self) -> sqlite3.Connection:
        self._settle()
        return self._connection

    def read(self, query: str, *values: object) -> list[Any]:
        try:
            return self.connection.execute(query, values).fetchall()
        except sqlite3.ProgrammingError:
            raise
        except sqlite3.DatabaseError as error:
            raise damage(self.path, error) from None

    def value(self, query: str, *values: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.read(query, *values)
        return rows[0][0] if rows else None

    def write(
        self, statement: str, rows: Rows, bulk_s: float | None = None, *, derived: bool = False
    ) -> None:
        """`bulk_s` is the time of telemetry, of which the oldest is given up if too much is waiting."""
        if self.read_only:
            return
        self._settle()
        if not self._stalled:
            try:
                self.connection.executemany(statement, rows)
            except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
                raise
            except sqlite3.DatabaseError as error:
                self._fail(error)
        if not derived:
            texts = sum(len(cell) for row in rows for cell in row if isinstance(cell, bytes | str))
            self._waiting.append(_Write(statement, rows, texts + ROW_BYTES * len(rows), bulk_s))
            self.waiting_bytes += self._waiting[-1].size

    @property
    def busy(self) -> bool:
        """Whether a commit is under way aside, so that any use would have to wait for it."""
        return self._aside is not None and not self._aside.done()

    def commit(self, *, aside: bool = False) -> bool:
        """Whether everything is on disk. After a failure it tries again only now and then.

        With `aside`, megabytes are written by another thread, and the next use takes the outcome.
        """
        self._settle()
        began_s = time.monotonic()
        if self.failure and began_s < self._retry_at_s and not self._shed():
            return False
        large, copy_back = self.waiting_bytes > LARGE_BYTES, began_s >= self._copy_back_at_s
        try:
            if self._stalled:
                self._redo()
            # Copying the log back doubles a large plan's commit, so that waits until its commands have gone.
            if copy_back or (large and self._copy_back_at_s == math.inf):
                self.connection.execute(f"PRAGMA wal_autocheckpoint = {CHECKPOINT_PAGES if copy_back else 0}")
                self._copy_back_at_s = math.inf if copy_back else began_s + COPY_BACK_S
            if aside and (large or copy_back) and not self.failure:
                writer = ThreadPoolExecutor(1)
                self._aside = writer.submit(self._write_out, copy_back)
                writer.shutdown(wait=False)
                return False
            self._write_out(copy_back)
        except sqlite3.DatabaseError as error:
            self._fail(error)
            self._shed()
            with suppress(sqlite3.DatabaseError):
                self._redo()
            self._retry_at_s = began_s + max(RETRY_S, (time.monotonic() - began_s) / RETRY_SHARE)
            return False
        self._waiting, self.waiting_bytes, self.failure = [], 0, None
        return True

    def _write_out(self, copy_back: bool) -> None:
        self._connection.commit()
        if copy_back:
            with suppress(sqlite3.DatabaseError):  # the log still holds it all
                self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def _settle(self) -> None:
        if (aside := self._aside) is None:
            return
        self._aside = None
        try:
            aside.result()
        except sqlite3.DatabaseError as error:
            self._fail(error)
        else:
            self._waiting, self.waiting_bytes = [], 0

    def close(self) -> None:
        self._retry_at_s = -math.inf
        if self.commit() and not self.read_only:
            # A finished archive is one file, which can be read anywhere. A reader prevents this, harmlessly.
            with suppress(sqlite3.Error):
                self.connection.execute("PRAGMA journal_mode = DELETE")
        self.connection.close()

    def _fail(self, error: sqlite3.Error) -> None:
        if self.failure is None:
            self.given_up_s = None
        self.failure, self._stalled = str(error), True

    def _redo(self) -> None:
        self.connection.rollback()
        for write in self._waiting:
            with suppress(sqlite3.IntegrityError):
                self.connection.executemany(write.statement, write.rows)
        self._stalled = False
        self.on_redo()
        if self._stalled:
            raise sqlite3.OperationalError(self.failure)

    def _shed(self) -> bool:
        """Give up the older half of the waiting telemetry, if there is too much. Nothing else is dropped."""
        if self.waiting_bytes <= MOST_WAITING_BYTES:
            return False
        bulk = [write for write in self._waiting if write.bulk_s is not None]
        if sum(write.size for write in bulk) < MOST_WAITING_BYTES / 2:
            return False
        times_s = sorted(write.bulk_s or 0.0 for write in bulk)
        last_s = times_s[len(times_s) // 2]
        self.given_up_s = (self.given_up_s or times_s)[0], last_s
        self._waiting = [write for write in self._waiting if write.bulk_s is None or write.bulk_s > last_s]
        self.waiting_bytes, self._stalled = sum(write.size for write in self._waiting), True
        return True

"""One session's record, in one SQLite file."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

import numpy as np

from formation_core.arrays import Array
from formation_core.errors import InputError
from formation_core.planning.proposal import Proposal
from formation_station.archive import opening
from formation_station.archive.database import Database
from formation_station.archive.packing import pack, unpack
from formation_station.archive.records import (
    AlarmChange,
    Assessment,
    CommandRecord,
    CommandState,
    Decision,
    Event,
    EventFilter,
    FlownBurn,
    Severity,
    Source,
)
from formation_station.archive.samples import Samples

T = TypeVar("T")

_MID_S = "start_s + duration_s / 2"
_ASSESSED = "burns LEFT JOIN (SELECT * FROM assessments WHERE t_s <= ?) USING (spacecraft, start_s)"


def _assessment(row: Sequence[Any]) -> Assessment | None:
    return None if row[0] is None else Assessment(row[0], row[1], row[2], row[3], row[4], bool(row[5]))


class Archive:
    """Writes gather in a transaction until `commit`; reads see them at once, but nothing after `until_s`.

    A write that fails (a full disk) does not raise: it sets `failure`, and waits for a later commit.
    """

    def __init__(self, database: Database) -> None:
        self.database, self.path = database, database.path
        self.samples = Samples(database)
        self.before_commit: Callable[[], None] = lambda: None
        self._write, self._read = database.write, database.read
        database.on_redo = self.samples.summarize_again
        database.connection.create_function("casefold", 1, str.casefold, deterministic=True)
        database.connection.create_function("sqrt", 1, math.sqrt, deterministic=True)  # some builds lack it

    @classmethod
    def create(cls, path: Path | None) -> Self:
        """A new archive, in memory if there is no path. An existing file is never overwritten."""
        return cls(Database(opening.create(path), path))

    @classmethod
    def reopen(cls, path: Path) -> Self:
        """To go on writing."""
        return cls(Database(opening.to_write(path), path))

    @classmethod
    def read_only(cls, path: Path) -> Self:
        """Whatever is written to it is dropped."""
        return cls(Database(opening.to_read(path), path, read_only=True))

    @property
    def failure(self) -> str | None:
        return self.database.failure

    @property
    def until_s(self) -> float:
        return self.samples.until_s

    def commit(self, *, aside: bool = False) -> bool:
        """Whether everything is on disk. With `aside`, another thread writes it if it is large."""
        self.before_commit()
        if done := self.database.commit(aside=aside):
            self.samples.saved()
        return done

    def close(self) -> None:
        self.database.close()

    def set_fact(self, key: str, value: Any) -> None:
        self._write("INSERT OR REPLACE INTO facts VALUES (?, ?)", [(key, json.dumps(value))])

    def set_state(self, key: str, t_s: float, packed: bytes) -> None:
        """What something is from this time on. Its earlier states stay, for replay."""
        self._write("INSERT INTO states VALUES (NULL, ?, ?, ?)", [(key, t_s, packed)])

    def state(self, key: str, t_s: float | None = None) -> tuple[float, bytes] | None:
        """The latest up to that time, or up to `until_s`, and its own time."""
        query = "SELECT t_s, packed FROM states WHERE key = ? AND t_s <= ? ORDER BY t_s DESC, id DESC LIMIT 1"
        return next(iter(self._read(query, key, self.until_s if t_s is None else t_s)), None)

    def recall(self, key: str, kind: type[T]) -> T | None:
        """The latest state of a value that was packed."""
        state = self.state(key)
        return self._unpacked(state[1], kind) if state else None

    def _unpacked(self, data: bytes, kind: type[T]) -> T:
        try:
            return unpack(data, kind)
        except InputError as error:
            raise opening.damage(self.path, error) from None

    def first_state_s(self, key: str) -> float | None:
        first_s: float | None = self.database.value("SELECT min(t_s) FROM states WHERE key = ?", key)
        return first_s

    def outside_revision(self) -> int:
        """Changes whenever another process has committed."""
        return int(self.database.value("PRAGMA data_version"))

    def packet_row_before(self, t_s: float) -> int:
        """A row of `packets` after which all the telemetry from this time on lies."""
        query = (
            "SELECT id FROM packets WHERE t_s < ? AND direction = 'down' ORDER BY t_s DESC, id DESC LIMIT 1"
        )
        return int(self.database.value(query, t_s) or 1) - 1

    def packets_after(self, row: int) -> tuple[int, bytes] | None:
        """The next row of telemetry, and its bytes."""
        query = "SELECT id, CAST(bytes AS BLOB) FROM packets WHERE id > ? AND direction = 'down' ORDER BY id"
        return next(iter(self._read(f"{query} LIMIT 1", row)), None)

    def add_packets(self, t_s: float, direction: Literal["up", "down"], data: bytes) -> None:
        bulk_s = t_s if direction == "down" else None
        self._write("INSERT INTO packets VALUES (NULL, ?, ?, ?)", [(t_s, direction, data)], bulk_s)

    def add_samples(self, t_s: float, values: Mapping[str, Array]) -> None:
        """One frame: for each channel, every spacecraft's value. A late or repeated one only fills gaps."""
        times_s = np.array([t_s], float)
        for channel, row in values.items():
            self.samples.add(channel, times_s, row[None])

    def add_burn(self, burn: FlownBurn) -> None:
        row = (burn.spacecraft, burn.start_s, burn.duration_s, *burn.dv_eci_m_s, burn.purpose)
        self._write("INSERT INTO burns VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", [row])

    def add_assessment(self, spacecraft: str, start_s: float, assessment: Assessment) -> None:
        row = (spacecraft, start_s, *astuple(assessment))
        self._write("INSERT OR REPLACE INTO assessments VALUES (?, ?, ?, ?, ?, ?, ?, ?)", [row])

    def latest_burns(self, spacecraft: str | None, most: int, *, assessed: bool = False) -> list[FlownBurn]:
        """The newest first, of one spacecraft or of all."""
        only = "AND t_s NOTNULL" if assessed else ""
        rest = f"AND spacecraft = coalesce(?, spacecraft) {only} ORDER BY id DESC LIMIT ?"
        return self._burns("id", rest, -math.inf, math.inf, spacecraft, most)

    def spending(self, from_s: float) -> dict[tuple[str, str], float]:
        """Delta-v commanded since then, less that of failed burns, by spacecraft and purpose."""
        rows = self._read(
            "SELECT spacecraft, purpose, sum(sqrt(dvx_m_s * dvx_m_s + dvy_m_s * dvy_m_s + dvz_m_s * dvz_m_s)"
            f" * iif(failed, max(share, 0), 1)) FROM {_ASSESSED} WHERE {_MID_S} >= ? "
            "AND start_s + duration_s <= ? GROUP BY 1, 2",
            *(self.until_s, from_s, self.until_s),
        )
        return {(name, purpose): dv_m_s for name, purpose, dv_m_s in rows}

    def burns(self, from_s: float = -math.inf, to_s: float = math.inf) -> list[FlownBurn]:
        return self._burns("id", "ORDER BY id", from_s, to_s)

    def burn_marks(self, names: Sequence[str], from_s: float, to_s: float, slots: int) -> list[FlownBurn]:
        """Of more burns than slots, one for each equal slot of the span: a planned one, if it has any."""
        theirs, span = "AND spacecraft IN (SELECT value FROM json_each(?))", (from_s, to_s, json.dumps(names))
        if len(burns := self._burns("id", f"{theirs} LIMIT ?", *span, slots + 1)) <= slots:
            return burns
        grouped = f"{theirs} GROUP BY round(({_MID_S}) / ?)"
        return self._burns("max(purpose = 'plan')", grouped, *span, (to_s - from_s) / slots)

    def _burns(self, chooser: str, rest: str, from_s: float, to_s: float, *values: object) -> list[FlownBurn]:
        rows = self._read(
            f"SELECT *, {chooser} FROM {_ASSESSED} WHERE {_MID_S} BETWEEN ? AND ? "
            f"AND start_s + duration_s <= ? {rest}",
            *(self.until_s, from_s, min(to_s, self.until_s), self.until_s, *values),
        )
        return [FlownBurn(row[1], row[2], row[3], row[4:7], row[7], _assessment(row[8:14])) for row in rows]

    def add_event(
        self, t_s: float, severity: Severity, source: Source, spacecraft: str | None, text: str
    ) -> None:
        row = (t_s, severity, source, spacecraft, text)
        self._write("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?)", [row])

    def events(self, after_id: int = 0) -> list[Event]:
        rows = self._read(
            "SELECT * FROM events WHERE id > ? AND +t_s <= ? ORDER BY id", after_id, self.until_s
        )
        return [Event(*row) for row in rows]

    def latest_events(self, most: int, wanted: EventFilter) -> list[Event]:
        """In the order of time."""
        sets = {"source": wanted.sources, "severity": wanted.severities, "spacecraft": wanted.spacecraft}
        tests = [
            (f"AND {column} IN (SELECT value FROM json_each(?))", json.dumps(allowed))
            for column, allowed in sets.items()
            if allowed is not None
        ]
        mentions = "AND instr(casefold(coalesce(spacecraft, source) || ' ' || text), ?)"
        tests += [(mentions, word.casefold()) for word in wanted.words]
        rows = self._read(
            f"SELECT * FROM events WHERE t_s <= ? {' '.join(test for test, _ in tests)} "
            "ORDER BY t_s DESC, id DESC LIMIT ?",
            *(self.until_s, *(value for _, value in tests), most),
        )
        return [Event(*row) for row in reversed(rows)]

    def event_count(self) -> int:
        return int(self.database.value("SELECT count(*) FROM events WHERE t_s <= ?", self.until_s))

    def add_alarm_change(self, change: AlarmChange) -> None:
        self._write("INSERT INTO alarms VALUES (?, ?, ?, ?, ?, ?)", [astuple(change)])

    def alarm_changes(self) -> list[AlarmChange]:
        rows = self._read("SELECT * FROM alarms WHERE t_s <= ? ORDER BY rowid", self.until_s)
        return [AlarmChange(*row) for row in rows]

    def add_command(self, command: CommandRecord) -> None:
        row = (command.id, command.sent_s, command.spacecraft, command.title)
        self._write("INSERT INTO commands VALUES (?, ?, ?, ?)", [row])

    def add_acknowledgement(self, command: CommandRecord) -> None:
        row = (command.id, command.updated_s, command.state.value, command.reason)
        self._write("INSERT INTO acknowledgements VALUES (?, ?, ?, ?)", [row])

    def commands(self) -> list[CommandRecord]:
        """Each with the last that had been heard of it."""
        rows = self._read(
            "SELECT id, sent_s, spacecraft, title, coalesce(state, 'sent'), coalesce(t_s, sent_s), "
            "coalesce(reason, '') FROM commands LEFT JOIN (SELECT *, max(rowid) FROM acknowledgements "
            "WHERE t_s <= ?1 GROUP BY command) ON command = id WHERE sent_s <= ?1 ORDER BY id",
            self.until_s,
        )
        if odd := {row[4] for row in rows}.difference(CommandState):
            raise opening.damage(self.path, f"no command can be {odd.pop()!r}")
        return [CommandRecord(row[0], row[1], row[2], row[3], CommandState(row[4]), *row[5:]) for row in rows]

    def add_plan(
        self, number: int, t_s: float, summary: Mapping[str, Any] | str, proposal: Proposal | bytes
    ) -> None:
        """The summary may be JSON already, and the proposal packed."""
        text = summary if isinstance(summary, str) else json.dumps(summary)
        whole = proposal if isinstance(proposal, bytes) else pack(proposal)
        self._write("INSERT INTO plans VALUES (?, ?, ?, ?)", [(number, t_s, text, whole)])

    def proposal(self, number: int) -> Proposal:
        """Whole, as the planner made it."""
        whole = self.database.value("SELECT whole FROM plans WHERE id = ? AND t_s <= ?", number, self.until_s)
        if whole is None:
            raise InputError(f"the archive holds no plan {number}")
        return self._unpacked(whole, Proposal)

    def add_decision(self, decision: Decision) -> None:
        self._write("INSERT INTO approvals VALUES (?, ?, ?, ?, ?, ?)", [astuple(decision)])

    def decisions(self) -> list[Decision]:
        rows = self._read("SELECT * FROM approvals WHERE t_s <= ? ORDER BY rowid", self.until_s)
        return [Decision(*row) for row in rows]

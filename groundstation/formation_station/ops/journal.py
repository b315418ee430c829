"""Writes the event log."""

import unicodedata
from dataclasses import dataclass
from typing import Any

from formation_station.archive.records import Severity
from formation_station.archive.store import Archive
from formation_station.ops.changes import Change, Changes
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.refusal import refuse_if
from formation_station.ops.signing import tidy

LONGEST_NOTE = 2000


@dataclass(frozen=True)
class Deed:
    """A scenario's action with its keys, or else a "command", a "fault" or "end-faults"."""

    t_s: float
    kind: str
    keys: dict[str, Any]


class Journal:
    def __init__(self, archive: Archive, cluster: KnownCluster, changes: Changes) -> None:
        self._archive, self._cluster, self._changes = archive, cluster, changes
        self._failing = False
        self.deeds: list[Deed] = []

    def did(self, kind: str, /, **keys: Any) -> None:
        """Something that a scenario could do again. A key that is None is left out."""
        given = {key: value for key, value in keys.items() if value is not None}
        self.deeds.append(Deed(self._cluster.t_s, kind, given))

    def operator(self, text: str, severity: Severity = "info") -> None:
        """Something that the operator did."""
        self._archive.add_event(self._cluster.t_s, severity, "operator", None, text)
        self._changes.mark(Change.EVENTS)

    def station(self, text: str, severity: Severity = "info", spacecraft: str | None = None) -> None:
        """Something that the station noticed."""
        self._archive.add_event(self._cluster.t_s, severity, "station", spacecraft, text)
        self._changes.mark(Change.EVENTS)

    def alarm(self, text: str, severity: Severity, spacecraft: str | None) -> None:
        self._archive.add_event(self._cluster.t_s, severity, "alarm", spacecraft, text)
        self._changes.mark(Change.EVENTS)

    def why_not_note(self, text: str) -> str | None:
        if why_not := self._cluster.why_not_change():
            return why_not
        if not 0 < len(tidy(text)) <= LONGEST_NOTE:
            return f"A note has 1 to {LONGEST_NOTE} characters."
        unfit = (each for each in tidy(text) if unicodedata.category(each) in ("Cc", "Cs"))
        return next((f"A note cannot hold the character {each!a}." for each in unfit), None)

    def note(self, text: str, name: str, spacecraft: str | None = None) -> None:
        """An operator's own words, at the present time. They cannot be changed afterwards."""
        refuse_if(self.why_not_note(text))
        if spacecraft is not None:
            self._cluster.index(spacecraft)
        self.did("note", text=tidy(text), spacecraft=spacecraft)
        self._archive.add_event(
            self._cluster.t_s, "info", "note", spacecraft, f"Note by {name}: {tidy(text)}"
        )
        self._changes.mark(Change.EVENTS)

    def mind_the_archive(self) -> None:
        """Says when writing fails, and what it has cost once it works again."""
        failure, lost_s = self._archive.failure, self._archive.database.given_up_s
        if failure and not self._failing:
            text = "The record waits in memory: make room before you quit"
            self.station(f"The archive cannot be written: {failure}. {text}", "critical")
        elif self._failing and not failure and lost_s:
            first, last = map(self._cluster.utc_text, lost_s)
            self.station(
                f"The archive is written again. Telemetry from {first} to {last} UTC is lost", "serious"
            )
        elif self._failing and not failure:
            self.station("The archive is written again, and nothing was lost")
        self._failing = bool(failure)

    def onboard(self, t_s: float, spacecraft: str | None, text: str, severity: Severity) -> None:
        """Something that a spacecraft reported."""
        self._archive.add_event(t_s, severity, "cluster", spacecraft, text)
        self._changes.mark(Change.EVENTS)

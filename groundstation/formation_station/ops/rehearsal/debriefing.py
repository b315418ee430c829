"""Asks a simulator for its truth, and makes the debrief of it. Until then, hidden faults stay hidden."""

import math
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from formation_core.scenario.criteria import Criteria
from formation_core.scenario.resumption import Flown
from formation_station.ops.known.cluster import NOT_READY
from formation_station.ops.refusal import refuse_if
from formation_station.ops.rehearsal.debrief import Debrief, measure
from formation_station.ops.rehearsal.timeline import URGENT, responses, timeline

if TYPE_CHECKING:
    from formation_station.ops.session import Session

HIDDEN = "This scenario hides its faults until the debrief."


@runtime_checkable
class TruthHandle(Protocol):
    def ask_truth(self) -> None: ...
    def truth(self) -> Flown | None: ...


class Debriefing:
    """`criteria` and `hiding` are the scenario's. Nothing before `since_s` is told or judged."""

    def __init__(self, session: "Session", handle: object, *, keeps_alarms: bool) -> None:
        self._session, self._keeps_alarms = session, keeps_alarms
        self._handle = handle if isinstance(handle, TruthHandle) else None
        self.criteria, self.hiding, self.since_s = Criteria(), False, 0.0
        self.ends_s = math.inf  # of an exercise

    def why_not(self) -> str | None:
        if self._handle is None:
            return "A debrief needs the truth, which only a simulation has."
        return self._session.simulator.died or (None if self._session.cluster.ready else NOT_READY)

    def why_hidden(self) -> str | None:
        return HIDDEN if self.hiding else None

    def timed_alarms(self) -> set[tuple[object, float]]:
        """Those whose wait for an answer counts against a criterion, each with when it was raised."""
        if self.criteria.max_response_s is None:
            return set()
        waiting = (each for each in self._session.alarm_board.entries if each.standing and each.unseen)
        return {(each.identity, each.raised_s) for each in waiting if each.severity in URGENT}

    def why_not_end_faults(self) -> str | None:
        return self._session.faults.why_not() or self.why_hidden()

    def ask(self) -> None:
        """It ends the hiding. Poll the session until there is a `result`."""
        refuse_if(self.why_not())
        assert self._handle is not None
        if self.hiding:
            self.hiding = False
            self._session.journal.station("The debrief has revealed the scenario's faults")
        self._handle.ask_truth()

    def result(self) -> Debrief | None:
        """None until the simulator has answered, and the station has read its telemetry up to then."""
        session, flown = self._session, self._handle.truth() if self._handle else None
        if flown is None or session.cluster.t_s < flown.t_s:
            return None
        history, from_s, to_s = session.history, self.since_s, flown.t_s
        events = [each for each in history.events() if from_s <= each.t_s <= to_s]
        changes = [each for each in history.alarm_changes() if from_s <= each.t_s <= to_s]
        answers = responses(changes, events, session.ledger.records, session.journal.deeds, to_s)
        measures = measure(self.criteria, flown, session.cluster, answers if self._keeps_alarms else None)
        return Debrief(to_s, measures, tuple(timeline(flown.faults, events, answers, to_s)))

    def now(self) -> Debrief:
        """For a simulator in lock step, which answers at once."""
        self.ask()
        debrief = self.result()
        assert debrief is not None
        return debrief

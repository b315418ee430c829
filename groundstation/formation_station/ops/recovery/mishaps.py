"""A spacecraft has dropped out of the plan: how long there is to decide, and who decides."""

import math
from dataclasses import dataclass
from typing import Literal

from formation_core.messages.telemetry import HOUSEKEEPING_PERIOD_S
from formation_core.planning.contingency import LEAD_S, Contingency
from formation_core.planning.proposal import AbortOption
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.known.passes import STOP_AND_UPLINK_S
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.pass_gate import why_not_swap
from formation_station.ops.recovery.abort import AbortPreview
from formation_station.ops.recovery.contingencies import Contingencies
from formation_station.ops.recovery.monitor import time_text
from formation_station.ops.work.jobs import Job, JobState, Runner

TIME_TO_DECIDE = "formation_core.planning.recovery:time_to_decide"
SETTLED_AFTER_S = 240.0


@dataclass(frozen=True)
class Recovery:
    """One that was taken without the operator."""

    plan: int
    t_s: float
    dropped: tuple[str, ...]
    option: AbortOption | None  # None where none was go


class Mishaps:
    """`policy` says what follows the alarm: nothing, the side-by-side preview, or the advised recovery."""

    def __init__(
        self,
        cluster: KnownCluster,
        runner: Runner,
        journal: Journal,
        changes: Changes,
        approval: Approval,
        abort: AbortPreview,
        contingencies: Contingencies,
    ) -> None:
        self._cluster, self._runner, self._journal, self._changes = cluster, runner, journal, changes
        self._approval, self._abort, self._contingencies = approval, abort, contingencies
        self._known: tuple[object, bool] | None = None  # the failure that was surveyed, and if it had settled
        self._job: Job | None = None
        self._opened = False
        self.policy: Literal["alarm", "preview", "recover"] = "alarm"
        # None until surveyed; infinite if carrying on is safe. With limited contact, it lies in a pass.
        self.decide_by_s: float | None = None
        self.taken: list[Recovery] = []

    @property
    def prepared(self) -> Contingency | None:
        """For the burn that has failed, where just one spacecraft has dropped out."""
        mishap, flight = self._abort.mishap, self._approval.flight
        if not (mishap and flight and self._contingencies.proposal is flight.proposal):
            return None
        name, *others = mishap.dropped
        report, found = self._cluster.status(name).report, None
        for each in self._contingencies.prepared.values():
            if each.spacecraft == name and report and each.start_s <= flight.dropped_s.get(name, report.t_s):
                found = each
        return None if others else found

    @property
    def settled(self) -> bool:
        """Whether navigation has had time to learn what the failed burn did. Until then, a replan is dear."""
        return self._cluster.frame_s >= self._failed_s + SETTLED_AFTER_S * self._cluster.world.errors

    @property
    def _failed_s(self) -> float:
        flight = self._approval.flight
        return max(flight.dropped_s.values(), default=0.0) if flight else 0.0

    @property
    def needs_real_time(self) -> bool:
        """A short pass must not slip by while the failure is being surveyed."""
        due = self.policy != "alarm" and not self._opened and self._abort.mishap is not None
        return due and self.settled and self._cluster.in_contact

    @property
    def is_urgent(self) -> bool:
        return self.decide_by_s is not None and math.isfinite(self.decide_by_s)

    @property
    def urgency(self) -> str:
        if self.decide_by_s is None:
            return "the rest is being surveyed"
        if math.isinf(self.decide_by_s):
            return "the others can carry on"
        left_s = self.decide_by_s - self._cluster.t_s
        if left_s <= 0 and why_not_swap(self._cluster):
            return "no pass comes in time"
        return f"decide within {time_text(left_s)}" if left_s > 0 else "decide now"

    def update(self) -> None:
        mishap, flight = self._abort.mishap, self._approval.flight
        if not (mishap and flight):
            self._known = self._job = self.decide_by_s = None
            self._opened = False
            return
        cluster = self._cluster
        # Only a frame from after the failure shows what the burn did.
        seen = cluster.link_up and cluster.frame_s >= self._failed_s
        seen &= not cluster.playing_back
        failure = flight.number, mishap.dropped
        if self._known != (failure, self.settled) and seen and not cluster.why_no_snapshot():
            if self._known is None or self._known[0] != failure:
                self._opened, self.decide_by_s = False, None
            self._known = failure, self.settled
            self._job = self._runner.submit(TIME_TO_DECIDE, cluster.snapshot(), mishap, LEAD_S)
        if self._job and self._job.state is not JobState.RUNNING:
            self._take(self._job, flight.number, mishap.dropped)
        if self._known and self.policy != "alarm" and self._ripe:
            self._offer(flight.number, mishap.dropped)

    @property
    def _ripe(self) -> bool:
        """The ways on wait for navigation to settle, unless the last pass that is in time ends first."""
        cluster, settles_s = self._cluster, self._failed_s + SETTLED_AFTER_S + HOUSEKEEPING_PERIOD_S
        pressing = self.decide_by_s is not None and self.decide_by_s <= settles_s
        ready = self.settled or (
            pressing and cluster.passes.last_chance_s(cluster.t_s, settles_s, STOP_AND_UPLINK_S) != settles_s
        )
        return ready and (not why_not_swap(cluster) or self.policy == "preview")

    def _take(self, job: Job, number: int, dropped: tuple[str, ...]) -> None:
        self._job, self.decide_by_s = None, self._cluster.t_s if job.error else job.result
        prepared = self.prepared
        if prepared and prepared.decide_by_s and self.is_urgent:
            self.decide_by_s = min(self.decide_by_s or 0.0, prepared.decide_by_s)
        if self.decide_by_s is not None:
            t_s = self._cluster.t_s
            last_s = self._cluster.passes.last_chance_s(t_s, self.decide_by_s, STOP_AND_UPLINK_S)
            self.decide_by_s = min(t_s, self.decide_by_s) if last_s is None else last_s
        text = f"{listed(list(dropped))} dropped out of plan {number}: {self.urgency}"
        self._journal.station(f"{text}. The survey failed: {job.error}" if job.error else text, "serious")
        self._changes.mark(Change.PLANNING)

    def _offer(self, number: int, dropped: tuple[str, ...]) -> None:
        abort, approval = self._abort, self._approval
        if not (self._opened or approval.proposal or approval.planning or abort.why_not_open()):
            self._opened = True
            abort.open()
        elif (
            self.policy == "recover" and abort.is_open and not abort.work.running and not abort.why_outdated()
        ):
            best = abort.advice
            if best and not (best.safe and not abort.why_not_choose(best.kind)):
                best = None
            self.taken.append(Recovery(number, self._cluster.t_s, dropped, best))
            if best is None:
                self._journal.station(f"No recovery of plan {number} is go, so none is taken", "critical")
            cause = f"{listed(list(dropped))} dropped out, and the automatic recovery stopped the others"
            abort.choose(best.kind if best else "carry-on", cause=cause)

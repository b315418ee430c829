"""Watches the cluster for close approaches, between maneuvers and during them."""

import math
from enum import Enum, auto

from formation_core.formation.plan import Plan
from formation_core.messages.telemetry import Fitness
from formation_core.safety.findings import Threat, Watch
from formation_core.safety.risk import probability_text
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.plans.approval import Approval
from formation_station.ops.recovery.abort import AbortPreview
from formation_station.ops.work.jobs import Job, JobState, Runner

WATCH = "formation_core.safety.monitor:watch"
EVERY_ORBITS = 0.25
OUTDATED_ORBITS = 0.75
SETTLING_S = 300.0  # after thrust that no plan foresaw, until the estimates are worth a second look
MOST_LOGGED = 5  # new threats at a time


class WatchState(Enum):
    WAITING = auto()  # for the first watch, or for one of the cluster's new course
    FAILED = auto()
    OUTDATED = auto()
    CURRENT = auto()


class Monitor:
    """Looks four times an orbit, and whenever the course or the limits change. It sends no command.

    `watch` is the last that succeeded, so that a failure does not clear an alarm.
    """

    def __init__(
        self,
        cluster: KnownCluster,
        runner: Runner,
        journal: Journal,
        changes: Changes,
        approval: Approval,
        abort: AbortPreview,
    ) -> None:
        self._cluster, self._runner, self._journal, self._changes = cluster, runner, journal, changes
        self._approval, self._abort = approval, abort
        self._job: Job | None = None
        self._due_s = -math.inf
        self._period_s = math.inf
        self._predicted = False  # whether the last look was between passes
        self._asked_course: object = None
        self._asked_upsets: object = None
        self._watched_course: object = None
        self.watch: Watch | None = None
        self.error: Exception | None = None
        self.count = 0  # of the watches that have ended

    @property
    def threats(self) -> tuple[Threat, ...]:
        """The soonest first, with breaches before the rest."""
        return tuple(sorted(self.watch.threats, key=lambda each: not each.breach)) if self.watch else ()

    @property
    def state(self) -> WatchState:
        if self.error:
            return WatchState.FAILED
        if self.why_outdated():
            return WatchState.OUTDATED
        return WatchState.CURRENT if self.on_course else WatchState.WAITING

    @property
    def on_course(self) -> bool:
        """Whether the last watch is of the course that the cluster is on."""
        return self.watch is not None and self._watched_course == self._course()

    def recall(self, watch: Watch | None, error: Exception | None, on_course: bool) -> None:
        """As an archive has it."""
        self.watch, self.error, self._watched_course = watch, error, self._course() if on_course else None
        self._period_s = orbit.period_s if (orbit := self._cluster.orbit) else math.inf

    def look_again(self) -> None:
        """The states have changed by more than the passing of time."""
        self._due_s = -math.inf

    def why_outdated(self) -> str | None:
        if self.watch is None:
            return None
        if not self._cluster.link_up:
            return "No telemetry is coming."
        if unknown_burns := self._approval.why_not_now():
            return unknown_burns
        if stale := self._stale():
            return f"There is no fresh state of {listed(stale)}."
        if (age_s := self._cluster.t_s - self.watch.t_s) > OUTDATED_ORBITS * self._period_s:
            return f"The last look was {time_text(age_s)} ago."
        return None

    def pair(self, threat: Threat) -> tuple[str, str]:
        return self._cluster.names[threat.first], self._cluster.names[threat.second]

    def headline(self, threat: Threat) -> str:
        """With the time to go."""
        left_s = threat.enters_s - self._cluster.t_s
        what = "Keep-out breach" if threat.least_m < self._cluster.limits.keep_out_m else "Collision risk"
        return f"{what} in {time_text(left_s)}" if left_s > 0 else f"{what} now"

    def update(self) -> None:
        if self._job and self._job.state is not JobState.RUNNING:
            self._take(self._job)
        cluster = self._cluster
        if self._predicted and cluster.in_contact:
            self.look_again()
        if self._job is None and self._is_due():
            self._predicted = not cluster.in_contact
            assert cluster.orbit is not None
            self._period_s, self._asked_course = cluster.orbit.period_s, self._course()
            self._due_s = cluster.t_s + EVERY_ORBITS * self._period_s
            if self._asked_upsets not in (None, self._upsets()):
                self._due_s = min(self._due_s, cluster.t_s + SETTLING_S)
            self._asked_upsets = self._upsets()
            self._job = self._runner.submit(WATCH, cluster.snapshot(), self._plan())

    def _plan(self) -> Plan | None:
        flight = self._approval.flight
        return flight.still_flown if flight and flight.flying else None

    def _course(self) -> object:
        flight, cluster = self._approval.flight, self._cluster
        flown = (flight.number, flight.dropped) if flight and flight.flying else None
        held = (
            [each and (each.inhibited, each.trim_budget_m_s > 0) for each in cluster.reports]
            if flown
            else None
        )
        return flown, held, cluster.limits, cluster.reference, self._stale(), self._upsets()

    def _upsets(self) -> object:
        """It changes with each burn of a dodge, a stuck or failed thruster, and another station's plan."""
        reports, flight = self._cluster.reports, self._approval.flight
        own = [each and (each.fitness is Fitness.ISOLATED, each.avoidance_budget_m_s) for each in reports]
        return own, tuple(flight.dropped) if flight else (), self._approval.why_not_now()

    def _stale(self) -> list[str]:
        return self._cluster.overdue() if self._cluster.link_up else list(self._cluster.names)

    def _is_due(self) -> bool:
        cluster = self._cluster
        if cluster.t_s < self._due_s and self._asked_course == self._course():
            return False
        flight = self._approval.flight
        if cluster.playing_back:
            return False
        if cluster.in_contact and (self._abort.sending or (flight and flight.uplinking)):
            return False  # the course is about to change again
        return cluster.link_up and not cluster.why_no_snapshot() and bool(cluster.orbit) and not self._blind()

    def _blind(self) -> bool:
        """Whether a burn has begun since its spacecraft last reported. The next frame will show it."""
        if self._cluster.foresight:  # which flies the burns too
            return False
        plan, t_s = self._plan(), self._cluster.t_s
        for part in plan.maneuvers if plan else ():
            status = self._cluster.status(part.spacecraft)
            seen_s = status.report.t_s if status.report and not status.stale else t_s
            if seen_s < t_s and any(burn.start_s < t_s and burn.end_s > seen_s for burn in part.burns):
                return True
        return False

    def _take(self, job: Job) -> None:
        self._job, self.count = None, self.count + 1
        self._changes.mark(Change.PLANNING)
        if job.error:
            if self.error is None:
                self._journal.station(f"The collision watch failed: {job.error}", "serious")
            self.error = job.error
            return
        known = {(each.first, each.second): each.breach for each in self.threats}
        if self.error:
            self._journal.station("The collision watch works again")
        self.watch, self.error, self._watched_course = job.result, None, self._asked_course
        news = [each for each in self.threats if each.breach > known.get((each.first, each.second), -1)]
        for threat in news[:MOST_LOGGED]:
            self._log(threat)
        if len(news) > MOST_LOGGED:
            self._journal.station(f"{len(news) - MOST_LOGGED} more pairs are at risk", "serious")
        if known and not self.threats:
            self._journal.station("The collision watch is clear again")

    def _log(self, threat: Threat) -> None:
        text = (
            f"{self.headline(threat)}: {' and '.join(self.pair(threat))} come within {threat.least_m:.1f} m, "
            f"with a collision probability of {probability_text(threat.pc)}"
        )
        self._journal.station(text, "critical" if threat.breach else "caution")


def time_text(seconds: float) -> str:
    """Rounded down, so that it never promises time that is not there."""
    hours, minutes = divmod(int(seconds // 60), 60)
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min" if minutes > 1 else f"{int(seconds)} s"

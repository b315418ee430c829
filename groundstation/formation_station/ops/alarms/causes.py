"""What is wrong right now. An alarm stands for as long as its cause does."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, get_args

from formation_core.formation.teams import Hierarchy
from formation_core.messages.telemetry import Fitness, Housekeeping, Mode
from formation_station.archive.records import Severity
from formation_station.ops.known.cluster import listed
from formation_station.ops.known.pass_words import missed_pass
from formation_station.ops.known.status import Condition, SpacecraftStatus
from formation_station.ops.laws.checks import fallen_back
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.recovery.monitor import WatchState
from formation_station.ops.telemetry.contact import LinkState

if TYPE_CHECKING:
    from formation_station.ops.session import Session

LOW_BUDGET_SHARE = 0.1
INSIDE = "Inside the keep-out"

_HEARD_AGAIN_WITHIN_S = 240.0  # teammates learn of a return only from the next beacon
_PROTECTIONS = {
    "collision_avoidance": "No module to dodge with",
    "detection_filter": "No thruster fault detection",
}
_UNPROTECTING = ("", "warn-only")  # variants; the first is a removed module
_CONDITIONS: dict[Condition, tuple[Severity, str]] = {
    Condition.UNHEARD: ("serious", "Never heard"),
    Condition.STALE: ("serious", "No telemetry"),
    Condition.NO_NAVIGATION: ("serious", "No navigation"),
    Condition.CANNOT_MANEUVER: ("caution", "Cannot maneuver"),
}


@dataclass(frozen=True)
class Alarm:
    severity: Severity
    cause: str
    spacecraft: tuple[str, ...] = ()
    key: str = ""  # tells it from others, where its cause does not stay the same
    logged: bool = False  # its source has put it in the event log, in more words

    @property
    def text(self) -> str:
        return f"{self.cause}: {listed(list(self.spacecraft))}" if self.spacecraft else self.cause


def rank(severity: Severity) -> int:
    return get_args(Severity).index(severity)


def alarms(session: "Session") -> list[Alarm]:
    """The worst first."""
    found = list(_station_alarms(session))
    if session.link_state is LinkState.UP:
        found += [alarm for alarm in _spacecraft_alarms(session) if alarm.spacecraft]
        found += _autonomy_alarms(session)
    found += session.shift.alarms()
    found += [Alarm(limit.severity, limit.cause, names) for limit, names in session.limits.broken()]
    found += list(_watch_alarms(session, found))
    return sorted(found, key=lambda alarm: -rank(alarm.severity))


def _station_alarms(session: "Session") -> Iterator[Alarm]:
    if session.simulator.died:
        yield Alarm("critical", "The simulator has stopped")
    elif session.link_state is LinkState.LOST:
        yield Alarm("critical", "Link lost")
    elif session.link_state is LinkState.SILENT:
        yield Alarm("serious", "Telemetry overdue")
    elif session.link_state is LinkState.UP and (missed := missed_pass(session.cluster)):
        yield Alarm("serious", f"Nothing came in the pass over {listed(list(missed.stations))}", key="Pass")
    yield from session.link_alarms()
    if session.archive.failure:
        yield Alarm("critical", "Archive cannot be written")
    if flight := session.approval.flight:
        if session.abort.failure and session.abort.failure[0] is flight:
            yield Alarm("serious", "Stopped, with no plan to follow")
        if flight.unconfirmed:
            yield Alarm("critical", "Abort not acknowledged", tuple(flight.unconfirmed))
        if mishap := session.abort.mishap:
            mishaps = session.mishaps
            cause = f"Dropped out of plan {flight.number}, {mishaps.urgency}"
            severity: Severity = "critical" if mishaps.is_urgent else "serious"
            yield Alarm(severity, cause, mishap.dropped, key="Dropped out")
        elif flight.dropped and flight.state not in (FlightState.ABORTING, FlightState.ABORTED):
            yield Alarm(
                "caution", f"Dropped out of plan {flight.number}", tuple(flight.dropped), key="Dropped out"
            )


def _watch_alarms(session: "Session", others: list[Alarm]) -> Iterator[Alarm]:
    """Without those that another alarm already explains."""
    monitor, cluster = session.monitor, session.cluster
    inside = {name for alarm in others if alarm.cause == INSIDE for name in alarm.spacecraft}
    coming = (t for t in monitor.threats if t.enters_s > cluster.t_s or not inside >= set(monitor.pair(t)))
    if first := next(coming, None):
        severity: Severity = "critical" if first.breach else "caution"
        yield Alarm(severity, monitor.headline(first), monitor.pair(first), key="Close approach", logged=True)
    heard = session.link_state is LinkState.UP and not any(
        cluster.status(name).stale for name in cluster.names
    )
    match monitor.state:
        case WatchState.FAILED:
            yield Alarm("serious", "Collision watch failed", logged=True)
        case WatchState.OUTDATED if heard:
            yield Alarm("caution", "Collision watch outdated")
        case WatchState.WAITING if heard:
            yield Alarm("info", "Looking ahead")


def _autonomy_alarms(session: "Session") -> Iterator[Alarm]:
    cluster = session.cluster
    statuses = [cluster.status(name) for name in cluster.names]
    fresh = {each.name: each.report for each in statuses if each.report and not each.stale}
    if cluster.safe_mode:
        yield Alarm("serious", "Safe mode")
    if suspect := tuple(each.name for each in statuses if each.thruster_in_doubt):
        yield Alarm("serious", "Thruster fault to confirm", suspect)
    if dodging := tuple(name for name, report in fresh.items() if report.mode is Mode.AVOIDING):
        yield Alarm("critical", "Dodging a collision", dodging)
    for slot, cause in _PROTECTIONS.items():
        modules = ((name, session.software.modules(name).get(slot)) for name in cluster.names)
        if without := tuple(name for name, module in modules if module and module.variant in _UNPROTECTING):
            yield Alarm("caution", cause, without)
    if all(report.teammates_heard == report.teammates for report in fresh.values()):
        return
    then = session.history.values_at("teammates_heard", cluster.known_s - _HEARD_AGAIN_WITHIN_S)
    fresh = {name: report for name, report in fresh.items() if math.isfinite(then[cluster.index(name)])}
    if missing := tuple(name for name in fresh if _misses_a_teammate(cluster.hierarchy, name, fresh)):
        cut_off = tuple(name for name in missing if not fresh[name].teammates_heard)
        yield Alarm("caution", "Crosslink silence", cut_off or missing)


def _misses_a_teammate(hierarchy: Hierarchy, name: str, fresh: dict[str, Housekeeping]) -> bool:
    """Other than those that the ground has lately not heard either, which have their own alarm."""
    if not (unheard := fresh[name].teammates - fresh[name].teammates_heard):
        return False
    return unheard > len(
        {member for team in hierarchy.teams_with(name) for member in team.members} - set(fresh)
    )


def _only_inhibited(status: SpacecraftStatus) -> bool:
    """That has an alarm of its own."""
    report, unable = status.report, status.condition is Condition.CANNOT_MANEUVER
    return unable and report is not None and report.inhibited and report.fitness is Fitness.FIT


def _spacecraft_alarms(session: "Session") -> Iterator[Alarm]:
    cluster = session.cluster
    statuses = [cluster.status(name) for name in cluster.names]
    for condition, (severity, cause) in _CONDITIONS.items():
        own = (each for each in statuses if each.condition is condition)
        yield Alarm(severity, cause, tuple(each.name for each in own if not _only_inhibited(each)))
    if span_s := session.history.span_s:
        inside = session.history.values_at("nearest", span_s[1]) < cluster.limits.keep_out_m
        names = tuple(name for name, close in zip(cluster.names, inside, strict=True) if close)
        yield Alarm("critical", INSIDE, names)
    yield Alarm("serious", "Left its envelope", fallen_back(cluster))
    if session.keeping.granted:
        low_m_s = LOW_BUDGET_SHARE * cluster.keeping.daily_budget_m_s
        low = (each.name for each in statuses if each.report and each.report.keeping_budget_m_s < low_m_s)
        yield Alarm("caution", "Keeping budget low", tuple(low))

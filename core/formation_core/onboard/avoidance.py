"""Collision avoidance: warn of a threat, and on the standing authority, dodge it."""

import math
from dataclasses import dataclass, field, replace
from typing import ClassVar

from formation_core.arrays import norm
from formation_core.astro.elements import Orbit
from formation_core.astro.linear import without_drift
from formation_core.astro.relative import state_eci_to_roe
from formation_core.formation.plan import Burn
from formation_core.formation.roles import Authority, Roles
from formation_core.messages.crosslink import EVERYBODY, Beacon, Lost, RollCall
from formation_core.messages.telemetry import NO_PLAN, BurnKind, BurnReport, EventCode, Severity
from formation_core.onboard.beacon import own_beacon
from formation_core.onboard.bus import Figures, Latest, Messages, Module
from formation_core.onboard.coordinates import relative_states
from formation_core.onboard.hardware import TICK_S, CutOff, Readings, tick_before
from formation_core.onboard.lookout import AHEAD_ORBITS, Lookout, Threat, foresee, intent_of
from formation_core.onboard.topics import (
    Announce,
    AvoidanceStatus,
    BeaconDue,
    Beacons,
    BurnFailed,
    BurnRequest,
    Company,
    Health,
    Identity,
    Inhibited,
    KeepingStatus,
    NewGoal,
    Notice,
    ReportDue,
    Spending,
    StayHere,
    Stop,
    ThrusterStatus,
    Upset,
)
from formation_core.planning.dodging import Dodge, Obstacle, best_dodge, room_of
from formation_core.transfers.thruster import Thruster

_ALERT_PERIOD_S = 240.0
_CALM_ORBITS = 0.2
_ROLL_CALL_S = 40.0
_SETTLING_S = 300.0
_FIRST_FIXES_S = 120.0
_DRIFTING_M = 2.0  # of semi-major axis
# In orbits to go: when the one whose turn it is dodges, which leaves the ground time to do better; when the
# other does; and when it is too late to wait for anything.
_ACTS, _STANDS_IN, _URGENT = 0.8, 0.3, 0.1
_CHECKED_ORBITS = 2.3
_ROOM = 1.1  # keep-outs


@dataclass(eq=False)
class CollisionWarning(Module):
    """It tells the ground and the others, and never burns."""

    subscriptions: ClassVar[tuple[type, ...]] = (Beacons, Lost, Company, Upset, NewGoal)

    lookout: Lookout = field(default_factory=Lookout)
    spending: Spending = field(default_factory=Spending)
    upset: bool = False
    drifting: bool = False
    look_s: float = 2 * TICK_S
    routine_s: float = 0.0
    alerted_s: float = 0.0
    period_s: float = 0.0
    warned: dict[str, float] = field(default_factory=dict)  # the time of each encounter that was reported
    threat: Threat | None = None

    def receive(self, t_s: float, message: object, latest: Latest) -> Messages:
        alert = False
        if isinstance(message, Beacons):
            for beacon in message.beacons:
                if beacon.astray:
                    last = self.lookout.beacons.get(beacon.sender)
                    alert |= last is None or not last.astray or len(beacon.burns) > len(last.burns)
                self.lookout.hear(beacon)
        elif isinstance(message, Lost) and message.beacon.sender != latest.of(Identity).name:
            alert = t_s > self.lookout.lost_s.get(message.beacon.sender, -math.inf) + _ALERT_PERIOD_S
            self.lookout.hear(message.beacon)
            self.lookout.lost_s[message.beacon.sender] = t_s
        elif isinstance(message, Company):
            alert = bool(message.silent)
        elif isinstance(message, Upset):
            alert = self.upset = True
            yield from (self._status(), BeaconDue(), Announce(RollCall(()), (EVERYBODY,), "Roll call"))
        elif isinstance(message, NewGoal) and (self.upset or self.drifting) and message.surveyed:
            self.upset = self.drifting = False
            yield self._status()
        if alert:
            self.look_s, self.alerted_s = min(self.look_s, t_s + 2 * TICK_S), t_s
        self.wake_s = min(self.wake_s, self.look_s)

    def wake(self, t_s: float, latest: Latest) -> Messages:
        if t_s >= self.look_s and latest.of(Identity).limits.keep_out_m:
            yield from self._look(t_s, latest)
        self.wake_s = self.look_s = self.look_s if self.look_s > t_s else math.inf

    def figures(self, t_s: float, latest: Latest) -> Figures:
        found: Figures = {"tracked": len(self.lookout.beacons), "astray": int(self._status().astray)}
        if threat := self.threat:
            found |= {"threat": threat.other.sender, "probability": threat.encounter.probability}
            found |= {"time_to_go_s": threat.encounter.t_s - t_s, "least_m": threat.encounter.least_m}
        return found

    def _status(self) -> AvoidanceStatus:
        return AvoidanceStatus(astray=self.upset or self.drifting, spending=self.spending)

    def _look(self, t_s: float, latest: Latest) -> Messages:
        if routine := t_s >= self.routine_s:
            yield from self._look_at_itself(t_s, latest)
        watched = self.lookout.watched(t_s, latest, self._status().astray, routine)
        alert = bool(self.lookout.watched(t_s, latest, self._status().astray, routine=False))
        self.threat = (
            self.lookout.threat(t_s, latest, watched, foresee(t_s, latest, AHEAD_ORBITS)) if watched else None
        )
        # Estimates move most just after an upset. Later, a threat can only come in over the horizon.
        calm_s = 0.0 if self.threat else min(t_s - self.alerted_s, _CALM_ORBITS * self.period_s)
        next_s = t_s + max(_ALERT_PERIOD_S, calm_s) if alert or self.threat else math.inf
        self.look_s = min(self.routine_s, next_s)
        if threat := self.threat:
            self.routine_s = min(self.routine_s, self.look_s)
            name, encounter = threat.other.sender, threat.encounter
            keep_out_m = latest.of(Identity).limits.keep_out_m
            # For some minutes after an upset, the errors alone would make a threat of everybody.
            doubtful = t_s < self.alerted_s + _SETTLING_S and encounter.least_m > keep_out_m
            if not doubtful and abs(encounter.t_s - self.warned.get(name, -math.inf)) > self.period_s:
                self.warned[name] = encounter.t_s
                text = f"{name} may come within {encounter.least_m:.0f} m, in {encounter.t_s - t_s:.0f} s"
                if encounter.least_m > keep_out_m:
                    text += f", give or take {encounter.sigma_m:.0f} m"
                yield Notice(Severity.MEDIUM, EventCode.COLLISION_THREAT, text)
            yield from self._respond(t_s, threat, latest)

    def _look_at_itself(self, t_s: float, latest: Latest) -> Messages:
        own, forces = own_beacon(t_s, latest), latest.of(Identity).forces
        origin, state = relative_states(t_s, latest)
        orbit, elements = Orbit.of(origin, forces, t_s), state_eci_to_roe(origin, state, forces)
        self.period_s, self.routine_s = orbit.period_s, t_s + orbit.period_s / 2
        drift_m = abs(float(elements[0] - without_drift(orbit, elements)[0]))
        steered = own.plan_id != NO_PLAN or own.burns or latest.of(KeepingStatus).flies_law
        drifting = drift_m > _DRIFTING_M and not steered
        if drifting != self.drifting:
            self.drifting = drifting
            yield from (self._status(), BeaconDue())

    def _respond(self, t_s: float, threat: Threat, latest: Latest) -> Messages:
        return ()


@dataclass(eq=False)
class TwoBurnAvoidance(CollisionWarning):
    subscriptions = (*CollisionWarning.subscriptions, BurnReport, BurnFailed, Authority, Inhibited)

    burns: list[Burn] = field(default_factory=list)
    ends_s: float | None = None  # of the dodge under way
    called_s: float = -math.inf

    def receive(self, t_s: float, message: object, latest: Latest) -> Messages:
        if isinstance(message, BurnReport) and message.kind is BurnKind.AVOIDANCE:
            self.spending = self.spending.plus(t_s, math.hypot(*message.dv_eci_m_s))
            yield self._status()
        elif isinstance(message, BurnFailed) and message.request.kind is BurnKind.AVOIDANCE:
            self.burns, self.ends_s, self.upset = [], None, True
            yield Notice(Severity.HIGH, EventCode.BURN_FAILED, f"Avoidance burn failed: {message.reason}")
            yield from (self._status(), BeaconDue())
        elif isinstance(message, NewGoal) and message.surveyed and self.ends_s is not None:
            self.burns, self.ends_s, self.upset = [], None, False  # the ground's plan takes over
            yield self._status()
        elif self.ends_s is not None and _forbids_dodging(message):
            self.burns, self.ends_s, self.upset = [], None, True
            yield from (CutOff(), self._status(), BeaconDue())
        else:
            yield from super().receive(t_s, message, latest)

    def wake(self, t_s: float, latest: Latest) -> Messages:
        yield from super().wake(t_s, latest)
        while self.burns and tick_before(self.burns[0].start_s) <= t_s:
            yield from (BurnRequest(self.burns.pop(0), BurnKind.AVOIDANCE), self._status())
        if self.ends_s is not None and t_s >= self.ends_s:
            self.ends_s, self.upset = None, True
            yield from (self._status(), StayHere(), ReportDue())
            yield Notice(Severity.LOW, EventCode.AVOIDANCE_ENDED, "Ended its dodge, and holds its new path")
        next_s = tick_before(self.burns[0].start_s) if self.burns else self.ends_s
        self.wake_s = min(self.wake_s, math.inf if next_s is None else next_s)

    def why_not_stop(self) -> str | None:
        return None if self.ends_s is None else "it is in the middle of a dodge"

    def _status(self) -> AvoidanceStatus:
        dodging, astray = self.ends_s is not None, super()._status().astray
        return AvoidanceStatus(dodging, tuple(self.burns), astray or dodging, self.spending)

    def _respond(self, t_s: float, threat: Threat, latest: Latest) -> Messages:
        own, encounter, company = own_beacon(t_s, latest), threat.encounter, latest.of(Company)
        cut_off = len(company.teammates) > 1 and company.silent == company.teammates
        if cut_off or latest.of(Health).why_not or not latest.of(Authority).avoidance.enabled:
            return
        orbits = (encounter.t_s - t_s) / self.period_s
        early = orbits - (_ACTS if _has_the_turn(own, threat, latest) else _STANDS_IN)
        # Just after a fault or a burn, a minute of fixes is worth more than a minute's start.
        keep_out_m = latest.of(Identity).limits.keep_out_m
        blurred = encounter.sigma_m > keep_out_m / 2 and not threat.silent
        # At first the doubt alone puts everybody in its way at once, however far apart their paths are.
        unproven = t_s < self.alerted_s + _FIRST_FIXES_S and encounter.least_m > keep_out_m
        if early > 0 or (blurred and (orbits > _URGENT or unproven)):
            self.look_s = self.routine_s = min(self.look_s, t_s + max(early * self.period_s, 60))
        elif (
            t_s - self.called_s > 600
            and orbits > _URGENT
            and len(company.teammates) + 1 < len(latest.of(Identity).names)
        ):
            self.called_s = t_s
            self.look_s = self.routine_s = t_s + _ROLL_CALL_S
            yield from [Announce(RollCall(()), (EVERYBODY,), "Roll call")] * 2
        elif dodge := self._plan(t_s, own, threat, latest):
            self.burns = sorted([*self.burns, *dodge.burns], key=lambda burn: burn.start_s)
            self.ends_s = max([t_s, *(burn.end_s + _SETTLING_S for burn in self.burns)])
            self.look_s = self.routine_s = t_s + _ALERT_PERIOD_S
            dv = f"two burns of {dodge.burns[0].dv_m_s * 1e3:.0f} mm/s" if dodge.burns else "coasting"
            clears = (
                "" if dodge.room >= 1 else "; that is the best that it can do, but not the whole keep-out"
            )
            yield from (Stop(NO_PLAN, f"to dodge {threat.other.sender}"), NewGoal(None), self._status())
            yield from (BeaconDue(), ReportDue())
            yield Notice(
                Severity.HIGH, EventCode.AVOIDANCE_STARTED, f"Dodges {threat.other.sender} by {dv}{clears}"
            )

    def _plan(self, t_s: float, own: Beacon, threat: Threat, latest: Latest) -> Dodge | None:
        identity, authority, fuel_kg = (
            latest.of(Identity),
            latest.of(Authority).avoidance,
            latest.of(Readings).fuel_kg,
        )
        craft, foresight, obstacles = identity.spacecraft, foresee(t_s, latest, _CHECKED_ORBITS), []
        intended = foresight.course(intent_of(own, own.frame, False))
        for name, beacon in self.lookout.beacons.items():
            course = foresight.course(intent_of(beacon, own.frame, self.lookout.is_silent(t_s, name, latest)))
            apart_m = float(norm(course.positions[0] - intended.positions[0]))
            room_m = min(_ROOM * identity.limits.keep_out_m, 0.9 * apart_m)
            obstacles.append(Obstacle(course, max(room_m, 2 * (own.radius_m + beacon.radius_m))))
        ready_s = max(latest.of(ThrusterStatus).ready_s, t_s + max(2 * TICK_S, craft.slew_s))
        left_m_s = min(self.spending.left_m_s(t_s, authority.daily_budget_m_s), craft.dv_available(fuel_kg))
        largest_m_s = min(authority.max_burn_m_s, (left_m_s - sum(burn.dv_m_s for burn in self.burns)) / 2)
        # Two that cannot hear each other may both dodge: one goes up, and the other down.
        signs = (1 if own.sender > threat.other.sender else -1,) if threat.silent else (1, -1)
        coasting = foresight.course(
            replace(intent_of(own, own.frame, False), burns=tuple(self.burns), goal=None)
        )
        thruster, encounter_s = Thruster(craft, fuel_kg, ready_s), threat.encounter.t_s
        present = room_of(intended, obstacles)
        return best_dodge(
            foresight, coasting, obstacles, thruster, self.burns, encounter_s, largest_m_s, signs, present
        )


def _forbids_dodging(message: object) -> bool:
    return isinstance(message, Inhibited) or (
        isinstance(message, Authority) and not message.avoidance.enabled
    )


def _has_the_turn(own: Beacon, threat: Threat, latest: Latest) -> bool:
    """A sound one before a suspect; then anybody but the reference, one that is in no plan, one astray."""

    def rank(beacon: Beacon) -> tuple[bool, bool, bool, bool, str]:
        free = beacon.sender != latest.of(Roles).reference
        return beacon.reliable, free, beacon.plan_id == NO_PLAN, beacon.astray, beacon.sender

    return threat.silent or rank(own) > rank(threat.other)

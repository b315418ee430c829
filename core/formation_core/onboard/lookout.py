"""The collision monitor: the last that was heard of each neighbour, and which of them is a threat.

Spacecraft that fly one surveyed plan are not checked against each other. Whoever is astray or silent is
checked every few minutes; other teammates, twice an orbit.
"""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from formation_core.arrays import norm
from formation_core.astro.forces import Forces
from formation_core.formation.roles import Authority
from formation_core.messages.crosslink import Beacon, Track
from formation_core.messages.telemetry import NO_PLAN
from formation_core.onboard.beacon import own_beacon
from formation_core.onboard.bus import Latest
from formation_core.onboard.coordinates import coasted, present_anchor
from formation_core.onboard.topics import Company, Identity
from formation_core.safety.courses import Course, Encounter, Foresight, Intent, at_most

AHEAD_ORBITS = 1.3
# Of the keep-out: how close one that is astray may come, and how close one that holds a goal.
_ASTRAY_SHARE, _HOLDING_SHARE = 0.8, 0.5
_HAIL_STANDS_S = 3600.0


@dataclass(frozen=True, eq=False)
class Threat:
    other: Beacon
    encounter: Encounter
    silent: bool


@dataclass(eq=False)
class Lookout:
    beacons: dict[str, Beacon] = field(default_factory=dict)
    lost_s: dict[str, float] = field(default_factory=dict)  # when a captain last said that one is silent

    def hear(self, beacon: Beacon) -> None:
        last = self.beacons.get(beacon.sender)
        if last is None or beacon.track.t_s >= last.track.t_s:
            self.beacons[beacon.sender] = beacon

    def is_silent(self, t_s: float, name: str, latest: Latest) -> bool:
        lost_s = self.lost_s.get(name, -np.inf)
        told = t_s - lost_s < _HAIL_STANDS_S and self.beacons[name].track.t_s < lost_s - 200
        return told or name in latest.of(Company).silent

    def watched(self, t_s: float, latest: Latest, astray: bool, routine: bool) -> list[Beacon]:
        teammates = latest.of(Company).teammates
        return [
            beacon
            for name, beacon in self.beacons.items()
            if self.is_silent(t_s, name, latest)
            or ((beacon.astray or astray) and t_s - beacon.track.t_s < _HAIL_STANDS_S)
            or (routine and name in teammates and beacon.plan_id == NO_PLAN)
        ]

    def threat(
        self, t_s: float, latest: Latest, watched: list[Beacon], foresight: Foresight
    ) -> Threat | None:
        """The soonest."""
        identity, own = latest.of(Identity), own_beacon(t_s, latest)
        keep_out_m, threshold = identity.limits.keep_out_m, latest.of(Authority).avoidance.threshold
        states = np.array([coasted(beacon.track, t_s, identity.forces) for beacon in watched])
        coasting_m = foresight.coasting_distances(own.track.state, states)
        course, threats = None, []
        for beacon, state, least_m in zip(watched, states, coasting_m, strict=True):
            silent, astray = self.is_silent(t_s, beacon.sender, latest), beacon.astray or own.astray
            touch_m, steady = own.radius_m + beacon.radius_m, not (own.burns or beacon.burns or silent)
            surveyed = own.plan_id != NO_PLAN and not (astray or silent)
            if surveyed or (steady and least_m > (3 if astray else 1) * max(keep_out_m, touch_m)):
                continue
            apart_m = float(norm(state[:3] - own.track.state[:3]))
            sphere_m = min(
                (_ASTRAY_SHARE if astray else _HOLDING_SHARE) * keep_out_m, _ASTRAY_SHARE * apart_m
            )
            course = course or course_of(foresight, own, own.frame, False)
            pair = (course, course_of(foresight, beacon, own.frame, silent), max(sphere_m, touch_m))
            if at_most(*pair) > threshold and (found := foresight.encounter(*pair)).probability > threshold:
                threats.append(Threat(beacon, found, silent))
        return min(threats, key=lambda threat: threat.encounter.t_s, default=None)


def foresee(t_s: float, latest: Latest, orbits: float) -> Foresight:
    return _foresight(t_s, present_anchor(latest).track, latest.of(Identity).forces, orbits)


# Neighbours look at the same time and from the same beacons, so a simulated cluster works these out once.
@lru_cache(maxsize=4)
def _foresight(t_s: float, origin: Track, forces: Forces, orbits: float) -> Foresight:
    return Foresight(t_s, coasted(origin, t_s, forces), origin.surface, forces, orbits)


@lru_cache(maxsize=128)
def course_of(foresight: Foresight, beacon: Beacon, frame: tuple[str, float], silent: bool) -> Course:
    return foresight.course(intent_of(beacon, frame, silent))


def intent_of(beacon: Beacon, frame: tuple[str, float], silent: bool) -> Intent:
    """`frame` is that of the spacecraft which looks."""
    track = beacon.track
    trimmed = beacon.plan_id != NO_PLAN and beacon.frame == frame and not beacon.astray
    goal = beacon.goal if trimmed else None
    return Intent(
        track.t_s, track.state, track.covariance, track.surface, beacon.burns, goal, beacon.arrival_s, silent
    )

"""An outside object's ephemeris against every member of a cluster: closest approaches and probabilities."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from formation_core.arrays import Array, dot, norm, vector3
from formation_core.astro.elements import Orbit
from formation_core.astro.hill import hill_axes
from formation_core.astro.propagation import propagate
from formation_core.errors import InputError
from formation_core.formation.cluster_move import Conjunction, Party
from formation_core.formation.goals import MAX_WINDOW_ORBITS
from formation_core.formation.plan import Plan, burn_rows, cluster_burn_rows
from formation_core.formation.snapshot import Snapshot
from formation_core.safety.conjunction.analysis import analyse
from formation_core.safety.conjunction.encounter import Body, Encounter
from formation_core.safety.dispersion import ErrorModel
from formation_core.safety.forecast import present_states, samples_per_orbit, surfaces
from formation_core.safety.outside import covariance_rtn
from formation_core.safety.outside_risk import Approach
from formation_core.transfers.window import Window

MOST_LISTED = 100
_HALVINGS = 30
_QUARTER = 0.25  # of an orbit either side: passes of two orbits come half an orbit apart


class Ephemeris(Protocol):
    """Inertial, at seconds since the cluster's epoch."""

    @property
    def name(self) -> str: ...
    def state_at(self, t_s: float) -> Array: ...
    def covariance_at(self, t_s: float) -> Array | None: ...


@dataclass(frozen=True)
class Question:
    from_s: float
    until_s: float
    radius_m: float  # of the outside object; each member adds its own
    within_m: float


def approaches(
    snapshot: Snapshot,
    plan: Plan,
    other: Ephemeris,
    question: Question,
    progress: Callable[[float, str], None] = lambda share, step: None,
) -> tuple[list[Approach], int]:
    """The closest of those within the distance, or else the one closest of all; and how many are within."""
    cluster = _Cluster(snapshot, plan, question.until_s)
    orbit = cluster.orbit
    times = orbit.sample_times(question.from_s, question.until_s, samples_per_orbit(orbit), 8)
    theirs = np.empty((len(times), 6))
    for place, t_s in enumerate(times):
        if place % 256 == 0:
            progress(0.5 * place / len(times), f"Following {other.name}")
        theirs[place] = other.state_at(float(t_s))
    offsets = theirs[:, None] - cluster.fly(times)
    found = sorted(
        (miss_m, t_s, index)
        for index in range(len(snapshot.members))
        for miss_m, t_s in _least_distances(times, offsets[:, index])
    )
    count = sum(miss_m <= question.within_m for miss_m, *_ in found)
    listed: list[Approach] = []
    for _, t_s, index in (chosen := found[: min(max(count, 1), MOST_LISTED)]):
        progress(0.5 + 0.5 * len(listed) / len(chosen), "Assessing each approach")
        listed.append(_approach(cluster, index, other, t_s, question))
    return sorted(listed, key=lambda each: each.miss_m), count


class _Cluster:
    def __init__(self, snapshot: Snapshot, plan: Plan, until_s: float) -> None:
        self.snapshot, self._start, self._surfaces = snapshot, present_states(snapshot), surfaces(snapshot)
        self.orbit = Orbit.of(self._start[snapshot.reference_index], snapshot.forces, snapshot.t_s)
        if until_s - snapshot.t_s > MAX_WINDOW_ORBITS * self.orbit.period_s:
            longest_h = MAX_WINDOW_ORBITS * self.orbit.period_s / 3600
            raise InputError(f"a screening spans at most {MAX_WINDOW_ORBITS} orbits ({longest_h:.0f} h)")
        self._parts = plan.parts(snapshot.names)
        self._rows = cluster_burn_rows(self._parts, snapshot.names)
        # About a point that no drag disturbs, since an outside object shares none of the cluster's errors.
        self._errors = ErrorModel(
            snapshot, Window(self.orbit, snapshot.t_s, until_s), until_s, frame_left=True
        )

    def fly(self, times_s: Array) -> Array:
        snapshot = self.snapshot
        return propagate(self._start, snapshot.t_s, times_s, snapshot.forces, self._surfaces, self._rows)

    def state(self, index: int, t_s: float) -> Array:
        snapshot, burns = self.snapshot, burn_rows(self._parts[index].burns)
        start, surface = self._start[[index]], self._surfaces[[index]]
        return np.asarray(propagate(start, snapshot.t_s, [t_s], snapshot.forces, surface, burns)[0, 0])

    def covariance_rtn(self, index: int, t_s: float) -> Array:
        part, orbit = self._parts[index], self.orbit
        errors = self._errors.dispersion(self.snapshot.members[index], part.burns, part.trims)
        return covariance_rtn(orbit, t_s, errors.at(np.array([t_s]))[0])


def _least_distances(times_s: Array, offsets: Array) -> list[tuple[float, float]]:
    """Each least distance and its time. An end counts if the two are closest there."""
    path = CubicHermiteSpline(times_s, offsets[:, :3], offsets[:, 3:])
    closing = dot(offsets[:, :3], offsets[:, 3:]) < 0
    steps = np.flatnonzero(closing[:-1] & ~closing[1:])
    early, late = times_s[steps], times_s[steps + 1]
    for _ in range(_HALVINGS):
        middle = (early + late) / 2
        nearer = dot(path(middle), path(middle, 1)) < 0
        early, late = np.where(nearer, middle, early), np.where(nearer, late, middle)
    found = np.r_[times_s[:1][~closing[:1]], early, times_s[-1:][closing[-1:]]]
    return list(zip(norm(path(found)).tolist(), found.tolist(), strict=True))


def _approach(cluster: _Cluster, index: int, other: Ephemeris, t_s: float, question: Question) -> Approach:
    member, own, theirs = cluster.snapshot.members[index], cluster.state(index, t_s), other.state_at(t_s)
    offset, covariance = theirs - own, other.covariance_at(t_s)
    pc = conjunction = None
    if covariance is not None and covariance.any():
        axes = np.kron(np.eye(2), hill_axes(theirs))
        first = Body(member.name, own, cluster.covariance_rtn(index, t_s))
        second = Body(other.name, theirs, axes @ covariance @ axes.T)
        encounter = Encounter(first, second)
        pc = analyse(
            encounter, question.radius_m + member.spacecraft.radius_m, _QUARTER * encounter.period_s
        ).pc
        parties = [Party.of(body.name, body.state, body.covariance_rtn) for body in encounter.bodies]
        conjunction = Conjunction(tca_s=t_s, first=parties[0], second=parties[1])
    miss = vector3(hill_axes(own) @ offset[:3])
    return Approach(member.name, t_s, math.hypot(*miss), miss, float(norm(offset[3:])), pc, conjunction)

"""A plan flown forward from the cluster's estimates: nonlinear paths, and linear errors about them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from formation_core.arrays import Array
from formation_core.astro.elements import Orbit
from formation_core.astro.hill import state_eci_to_curvilinear, state_eci_to_hill
from formation_core.astro.linear import position_response, roe_to_hill, transition
from formation_core.astro.propagation import propagate
from formation_core.formation.plan import Maneuver, Plan, cluster_burn_rows
from formation_core.formation.prediction import Prediction
from formation_core.formation.snapshot import Snapshot
from formation_core.safety.dispersion import SHARED, Dispersion, ErrorModel
from formation_core.transfers.window import Window

COAST_ORBITS = 1.0
SAMPLES_PER_ORBIT = 96


def surfaces(snapshot: Snapshot) -> Array:
    return np.array([member.spacecraft.surface(member.fuel_kg) for member in snapshot.members])


def present_states(snapshot: Snapshot) -> Array:
    """Every estimate, carried to the snapshot's time."""
    return np.array(
        [
            propagate([member.state], member.t_s, [snapshot.t_s], snapshot.forces, [surface])[0, 0]
            for member, surface in zip(snapshot.members, surfaces(snapshot), strict=True)
        ]
    )


def flown_states(snapshot: Snapshot, parts: Sequence[Maneuver], times_s: ArrayLike) -> Array:
    """Everybody's inertial states (time, spacecraft, 6), with these burns flown exactly."""
    rows = cluster_burn_rows(parts, snapshot.names)
    return propagate(
        present_states(snapshot), snapshot.t_s, times_s, snapshot.forces, surfaces(snapshot), rows
    )


def samples_per_orbit(orbit: Orbit) -> float:
    return SAMPLES_PER_ORBIT * (1 + orbit.e)


class Forecast:
    """Over the plan and COAST_ORBITS after it. Array axes are (time, spacecraft, ...)."""

    def __init__(self, snapshot: Snapshot, plan: Plan) -> None:
        self.snapshot, self.plan = snapshot, plan
        self.parts = plan.parts(snapshot.names)
        self._start, self._surfaces = present_states(snapshot), surfaces(snapshot)
        self._rows = cluster_burn_rows(self.parts, snapshot.names)
        own = [snapshot.reference_index]
        arrival = propagate(
            self._start[own], snapshot.t_s, [plan.arrival_s], snapshot.forces, self._surfaces[own]
        )
        self.orbit = Orbit.of(arrival[0, 0], snapshot.forces, plan.arrival_s)
        end_s = plan.end_s + COAST_ORBITS * self.orbit.period_s
        even = self.orbit.sample_times(snapshot.t_s, end_s, samples_per_orbit(self.orbit))
        times = np.unique(np.r_[even, self._rows[:, 1:3].ravel().clip(min=snapshot.t_s), plan.arrival_s])
        self.times_s = times[np.r_[True, np.diff(times) > 1e-5]]
        self.states = self.fly(self.times_s)
        self.hill = state_eci_to_hill(self.states[:, own], self.states)
        window = Window(self.orbit, snapshot.t_s, plan.arrival_s)
        self.errors = ErrorModel(snapshot, window, end_s, frame_left=plan.origin is not None)
        if not np.isfinite(self.states).all() or not np.isfinite(self.spread.each).all():
            raise ArithmeticError("the cluster's motion could not be predicted from its estimates")

    def fly(self, times_s: Array) -> Array:
        """Inertial states at any rising times."""
        return propagate(
            self._start, self.snapshot.t_s, times_s, self.snapshot.forces, self._surfaces, self._rows
        )

    @cached_property
    def dispersions(self) -> list[Dispersion]:
        members = zip(self.snapshot.members, self.parts, strict=True)
        return [self.errors.dispersion(member, part.burns, part.trims) for member, part in members]

    @cached_property
    def spread(self) -> "Spread":
        return Spread.of(self.dispersions, self.orbit, self.times_s)

    @cached_property
    def prediction(self) -> Prediction:
        own, spread = self.snapshot.reference_index, self.spread.each
        if self.plan.origin is not None:
            spread = np.stack([self.spread.between(index, own) for index in range(len(self.parts))], axis=1)
            spread[:, own] = 0
        curved = state_eci_to_curvilinear(self.states[:, [own]], self.states)
        return Prediction(self.snapshot.names, self.times_s, self.states, curved[..., :3], spread)

    def pair(self, first: int, second: int) -> "PairMotion":
        offsets = self.hill[:, first] - self.hill[:, second]
        path = CubicHermiteSpline(self.times_s, offsets[:, :3], offsets[:, 3:])
        return PairMotion(path, self.orbit, self.dispersions[first], self.dispersions[second])

    def radius_m(self, first: int, second: int) -> float:
        return math.fsum(self.snapshot.members[index].spacecraft.radius_m for index in (first, second))


@dataclass(frozen=True, eq=False)
class Spread:
    """Position errors in the Hill frame. The shared part is kept as a factor, since it cancels in a pair."""

    own: Array  # (time, spacecraft, 3, 3)
    shared: Array  # (time, spacecraft, 3, SHARED)

    @classmethod
    def of(cls, dispersions: list[Dispersion], orbit: Orbit, times_s: Array) -> "Spread":
        response = position_response(orbit, times_s)
        own = np.zeros((len(times_s), len(dispersions), 3, 3))
        shared = np.zeros((len(times_s), len(dispersions), 3, SHARED))
        for index, dispersion in enumerate(dispersions):
            factors = response @ dispersion.at(times_s)
            shared[:, index], rest = factors[..., :SHARED], factors[..., SHARED:]
            own[:, index] = rest @ rest.mT
        return cls(own, shared)

    @cached_property
    def each(self) -> Array:
        """About the origin of the plan's frame: the cluster reference, unless that burns."""
        return np.asarray(self.own + self.shared @ self.shared.mT)

    def between(self, first: int, second: int) -> Array:
        shared = self.shared[:, first] - self.shared[:, second]
        return np.asarray(self.own[:, first] + self.own[:, second] + shared @ shared.mT)


@dataclass(frozen=True, eq=False)
class PairMotion:
    """One spacecraft about another in the Hill frame, at any time: a `probability.Motion`."""

    path: CubicHermiteSpline
    orbit: Orbit
    first: Dispersion
    second: Dispersion

    def at(self, times_s: Array) -> tuple[Array, Array]:
        one, other = self.first.at(times_s), self.second.at(times_s)
        parts = [one[..., :SHARED] - other[..., :SHARED], one[..., SHARED:], other[..., SHARED:]]
        response = roe_to_hill(self.orbit, times_s) @ transition(self.orbit, self.orbit.t_s, times_s)
        return np.c_[self.path(times_s), self.path(times_s, 1)], response @ np.concatenate(parts, axis=-1)

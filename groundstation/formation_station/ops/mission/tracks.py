"""One spacecraft's orbit solution, carried to the present with the approved burns and a growing error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.astro.constants import LOWEST_ALTITUDE_M, MU
from formation_core.astro.elements import Orbit, osculating_eccentricity, perigee_altitude
from formation_core.astro.forces import Forces
from formation_core.astro.hill import state_eci_to_hill
from formation_core.astro.linear import impulse_response, roe_to_hill, transition
from formation_core.errors import InputError
from formation_core.formation.plan import Burn
from formation_core.formation.spacecraft import Spacecraft
from formation_core.scenario.starts import MAX_ECCENTRICITY
from formation_station.files.clock import Clock
from formation_station.files.mission_file import Mission
from formation_station.files.orbits.coasting import fly
from formation_station.files.orbits.objects import TYPICAL_ACCURACY_M, OrbitObject
from formation_station.ops.known.burn_errors import SLICE_S, usual_covariance

ELEMENT_SETS = ("TLE", "OMM")
# Orbit determination knows the semi-major axis far better than position and velocity apart would suggest.
_AXIS_SHARE = 0.1


def determined_at(source: OrbitObject) -> datetime:
    """What an ephemeris holds after its creation date is a prediction."""
    first, last = source.span
    return min(max(source.created or last, first), last)


@dataclass(frozen=True, eq=False)
class Solution:
    """An orbit file's word on one spacecraft. Times are seconds since the mission's epoch."""

    source: OrbitObject
    clock: Clock
    t_s: float  # when the orbit was determined
    span_s: tuple[float, float]  # in which the file itself gives states

    @classmethod
    def of(cls, source: OrbitObject, clock: Clock) -> "Solution":
        first_s, last_s = map(clock.seconds, source.span)
        last_s = math.inf if source.kind in ELEMENT_SETS else last_s
        return cls(source, clock, clock.seconds(determined_at(source)), (first_s, last_s))

    @cached_property
    def state(self) -> Array:
        """Raises InputError where it is no orbit that the station can work with."""
        state = self.source.state_at(determined_at(self.source))
        if not osculating_eccentricity(state) <= MAX_ECCENTRICITY + 0.005:
            raise InputError(f"the eccentricity of {self.source.name!r} is over {MAX_ECCENTRICITY}")
        if not perigee_altitude(state) >= LOWEST_ALTITUDE_M:
            raise InputError(f"the orbit of {self.source.name!r} enters the atmosphere")
        return state

    @cached_property
    def stated_covariance(self) -> Array | None:
        stated = self.source.covariance_at(determined_at(self.source))
        return stated if stated is not None and np.diagonal(stated).min() > 0 else None

    def stated_at(self, t_s: float) -> Array:
        if t_s == self.t_s:
            return self.state
        return self.source.predicted_at(self.clock.utc(t_s))


def assumed_covariance(state: Array, sigma_m: float) -> Array:
    """Round in position, with the velocity errors that leave the period well known."""
    radius, speed = float(norm(state[:3])), float(norm(state[3:]))
    energy = np.r_[MU * state[:3] / radius**3, state[3:]]
    faster = np.r_[np.zeros(3), state[3:] / speed**2]
    factor = (np.eye(6) - (1 - _AXIS_SHARE) * np.outer(faster, energy)) * np.repeat([1, speed / radius], 3)
    return np.asarray(sigma_m**2 * factor @ factor.T)


def flown(state: Array, from_s: float, to_s: float, burns: Sequence[Burn], forces: Forces) -> Array:
    rows = [(burn.start_s - from_s, burn.duration_s, np.array(burn.dv_eci_m_s)) for burn in burns]
    return fly(state, to_s - from_s, rows, forces.gravity)


def share_between(burn: Burn, from_s: float, to_s: float) -> float:
    return max(min(burn.end_s, to_s) - max(burn.start_s, from_s), 0.0) / burn.duration_s


def burn_response(orbit: Orbit, burn: Burn, from_s: float, to_s: float) -> Array:
    """(6, 3): the elements at `orbit.t_s` for each m/s of the burn's inertial delta-v, flown in the span."""
    first_s, last_s = max(burn.start_s, from_s), min(burn.end_s, to_s)
    if last_s <= first_s:
        return np.zeros((6, 3))
    count = math.ceil((last_s - first_s) / SLICE_S)
    times_s = first_s + (np.arange(count) + 0.5) * (last_s - first_s) / count
    each = transition(orbit, times_s, orbit.t_s) @ impulse_response(orbit, times_s)
    return np.asarray((each @ orbit.hill_axes_at(times_s)).mean(axis=0) * share_between(burn, from_s, to_s))


def to_elements(orbit: Orbit, t_s: Array | float, states: Array) -> Array:
    """(..., 6, 6): from inertial errors at these times to errors of the elements at `orbit.t_s`."""
    to_hill = state_eci_to_hill(states[..., None, :], states[..., None, :] + np.eye(6)).mT
    return np.asarray(transition(orbit, t_s, orbit.t_s) @ np.linalg.solve(roe_to_hill(orbit, t_s), to_hill))


def unmodelled_effect(orbit: Orbit, elapsed_s: Array, acceleration_m_s2: float) -> Array:
    """(..., 6): what a steady push along the track has done to the elements."""
    effect = np.zeros((*np.shape(elapsed_s), 6))
    effect[..., 0], effect[..., 1] = 2 * elapsed_s / orbit.n, -1.5 * elapsed_s**2
    return effect * acceleration_m_s2


class Track:
    """The file's own states serve up to the first approved burn after its solution, which it may not hold."""

    def __init__(
        self, solution: Solution, craft: Spacecraft, burns: Sequence[Burn], mission: Mission, forces: Forces
    ) -> None:
        self.solution, self.craft, self._mission, self._forces = solution, craft, mission, forces
        self.all_burns, self.burns = burns, [burn for burn in burns if burn.end_s > solution.t_s]
        self._leaves_s = max(solution.t_s, min([solution.span_s[1], *(b.start_s for b in self.burns)]))
        self._last: tuple[float, Array] | None = None

    @cached_property
    def covariance(self) -> Array:
        """Of the solution."""
        solution, sigma_m = self.solution, self._mission.assumed_sigma_m
        if solution.source.kind in ELEMENT_SETS:
            sigma_m = max(sigma_m, TYPICAL_ACCURACY_M[solution.source.kind] / math.sqrt(3))
        stated = solution.stated_covariance
        return assumed_covariance(solution.state, sigma_m) if stated is None else stated

    def state_at(self, t_s: float) -> Array:
        if t_s <= self._leaves_s:
            return self.solution.stated_at(t_s)
        if self._last is None or self._last[0] > t_s:
            self._last = self._leaves_s, self.solution.stated_at(self._leaves_s)
        self._last = t_s, flown(self._last[1], self._last[0], t_s, self.burns, self._forces)
        return self._last[1]

    def covariances_at(self, times_s: Array, states: Array) -> Array:
        """Inertial (T, 6, 6), with the errors of the burns that have begun, and of the force model."""
        solution, craft = self.solution, self.craft
        orbit = Orbit.of(solution.state, self._forces, solution.t_s)
        start = to_elements(orbit, solution.t_s, solution.state)
        spread = np.tile(start @ self.covariance @ start.T, (len(times_s), 1, 1))
        for burn in self.burns:
            response = burn_response(orbit, burn, solution.t_s, math.inf)
            noise = usual_covariance(burn.dv_eci_m_s, craft)
            spread[times_s > burn.start_s] += response @ noise @ response.T
        elapsed_s = np.maximum(times_s - solution.t_s, 0)
        pushed = unmodelled_effect(orbit, elapsed_s, self._mission.unmodelled_m_s2)
        pushed = (transition(orbit, times_s, orbit.t_s) @ pushed[..., None])[..., 0]
        # Inside an ephemeris, an earlier state is known as well as the last.
        earlier = transition(orbit, np.minimum(times_s, solution.t_s), orbit.t_s)
        spread = earlier @ spread @ earlier.mT + pushed[:, :, None] * pushed[:, None, :]
        back = np.linalg.inv(to_elements(orbit, times_s, states))
        return np.asarray(back @ spread @ back.mT)

    def spent_m_s(self, from_s: float, to_s: float) -> float:
        return sum(burn.dv_m_s * share_between(burn, from_s, to_s) for burn in self.all_burns)

    def fuel_kg(self, t_s: float) -> float:
        """From the file's mass where that is possible, or else from the mission's."""
        craft, stated_kg = self.craft, self.solution.source.vehicle.mass_kg
        from_s, fuel_kg = -math.inf, craft.initial_fuel_kg
        if stated_kg is not None and -1e-6 <= stated_kg - craft.dry_mass_kg <= craft.tank_kg + 1e-6:
            from_s, fuel_kg = self.solution.t_s, stated_kg - craft.dry_mass_kg
        return max(fuel_kg - craft.fuel_for(self.spent_m_s(from_s, t_s), fuel_kg), 0.0)

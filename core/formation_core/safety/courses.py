"""What one spacecraft can foresee of its neighbours from their beacons."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from formation_core.arrays import Array, Vector6, apply, norm
from formation_core.astro.elements import Orbit
from formation_core.astro.forces import Forces
from formation_core.astro.hill import hill_axes, state_eci_to_hill
from formation_core.astro.linear import position_response, roe_to_hill, transition
from formation_core.astro.propagation import propagate
from formation_core.astro.relative import state_eci_to_roe
from formation_core.formation.figures import chord_distances
from formation_core.formation.plan import Burn, burn_rows
from formation_core.safety.dispersion import square_root
from formation_core.safety.ellipsoids import nearest_on_chords, sigmas_to_sphere

_SAMPLES_PER_ORBIT = 64
# How far trims let a spacecraft stray from its plan: at least, and for each m/s, in units of 1/n.
_TRIMMED_M, _TRIMMED_SHARE = 1.0, 0.006
# What a silent spacecraft's unknown keeping and drag add in each orbit: radial, along-track, normal.
_UNHEARD_M = np.array([0.5, 3.0, 0.3])


@dataclass(frozen=True, eq=False)
class Intent:
    t_s: float
    state: Array
    covariance: Array
    surface: tuple[float, float]
    burns: tuple[Burn, ...] = ()
    goal: Vector6 | None = None  # that trims steer it to, by `arrival_s`
    arrival_s: float = 0.0
    silent: bool = False


@dataclass(frozen=True, eq=False)
class Course:
    positions: Array  # (time, 3) about the origin, along its Hill axes
    covariances: Array


@dataclass(frozen=True)
class Encounter:
    """`probability` is section 8 of Mueller and Thomas: what lies outside the largest clear ellipsoid."""

    probability: float
    t_s: float
    least_m: float
    sigma_m: float


def at_most(one: Course, other: Course, radius_m: float) -> float:
    """A quick bound that `Encounter.probability` never exceeds: the errors are taken as spheres."""
    least_m = chord_distances(one.positions - other.positions)[0].min()
    variance_m2 = (one.covariances + other.covariances).trace(axis1=1, axis2=2).max() + 3e-4
    return float(chdtrc(3, max(0.0, least_m - radius_m) ** 2 / variance_m2))


class Foresight:
    """About an origin that coasts."""

    def __init__(
        self, t_s: float, origin: Array, surface: tuple[float, float], forces: Forces, orbits: float
    ) -> None:
        self._origin, self._surface, self._forces = origin, surface, forces
        self.orbit = orbit = Orbit.of(origin, forces, t_s)
        self.times_s = orbit.sample_times(
            t_s, t_s + orbits * orbit.period_s, _SAMPLES_PER_ORBIT * (1 + orbit.e)
        )
        self.response = position_response(orbit, self.times_s)

    def coasting_distances(self, own: Array, states: Array) -> Array:
        """Quick and linear, from states at the start: the least distance of each from `own`."""
        elements = state_eci_to_roe(self._origin, np.vstack([own, states]), self._forces)
        return np.asarray(chord_distances((self.response @ (elements[1:] - elements[0]).T).mT)[0].min(axis=0))

    def course(self, intent: Intent) -> Course:
        orbit, times = self.orbit, self.times_s
        positions = apply(self._axes, (self._fly(intent, times) - self._origins)[:, :3])
        if intent.goal is None:
            to_hill = state_eci_to_hill(intent.state, intent.state + np.eye(6)).T
            errors = np.linalg.solve(roe_to_hill(orbit, intent.t_s), to_hill) @ square_root(intent.covariance)
            factors = self.response @ transition(orbit, intent.t_s, orbit.t_s) @ errors
            covariances = factors @ factors.mT
        else:
            positions += self.response @ self._made_good_by_trims(intent, np.array(intent.goal))
            sigma_m = _TRIMMED_M + _TRIMMED_SHARE * sum(burn.dv_m_s for burn in intent.burns) / orbit.n
            covariances = np.tile(sigma_m**2 * np.eye(3), (len(times), 1, 1))
        if intent.silent:
            unheard = np.outer((times - intent.t_s) / orbit.period_s, _UNHEARD_M)
            covariances += unheard[:, None] ** 2 * np.eye(3)
        return Course(positions, covariances)

    def encounter(self, one: Course, other: Course, radius_m: float) -> Encounter:
        """The first that is nearly as bad as the worst, since that is the one to act on."""
        offsets, covariances = one.positions - other.positions, one.covariances + other.covariances
        nearest, between = nearest_on_chords(offsets, covariances + 1e-4 * np.eye(3), radius_m)
        sigmas = sigmas_to_sphere(nearest, between, radius_m)
        step = int(np.argmax(sigmas <= sigmas.min() + 1))
        return Encounter(
            float(chdtrc(3, sigmas.min() ** 2)),
            float(self.times_s[step]),
            float(norm(nearest).min()),
            float(np.sqrt(between[step].trace())),
        )

    def _made_good_by_trims(self, intent: Intent, goal: Array) -> Array:
        at_s = max(intent.arrival_s, self.orbit.t_s)
        origin = propagate([self._origin], self.orbit.t_s, [at_s], self._forces, [self._surface])[0, 0]
        reached = state_eci_to_roe(origin, self._fly(intent, [at_s])[0], self._forces)
        wanted = transition(self.orbit, intent.arrival_s, at_s) @ goal
        return np.asarray(transition(self.orbit, at_s, self.orbit.t_s) @ (wanted - reached))

    def _fly(self, intent: Intent, times_s: Array | Sequence[float]) -> Array:
        rows = burn_rows(intent.burns)
        return propagate([intent.state], intent.t_s, times_s, self._forces, [intent.surface], rows)[:, 0]

    @cached_property
    def _origins(self) -> Array:
        return propagate([self._origin], self.orbit.t_s, self.times_s, self._forces, [self._surface])[:, 0]

    @cached_property
    def _axes(self) -> Array:
        return hill_axes(self._origins)

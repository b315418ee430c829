"""How far a spacecraft may stray from its plan: navigation, thrust and drag errors, less what trims undo.

Errors are linear in independent unit Gaussians, the sources. They are held as relative elements at arrival,
which coasting leaves alone, so they change only at burns and trims, and through drag.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from formation_core.arrays import Array, apply
from formation_core.astro.hill import state_eci_to_hill
from formation_core.astro.linear import roe_to_hill, transition
from formation_core.astro.propagation import propagate
from formation_core.astro.relative import state_eci_to_roe
from formation_core.formation.plan import Burn, Trim
from formation_core.formation.snapshot import Member, Snapshot
from formation_core.formation.spacecraft import Spacecraft
from formation_core.navigation.accuracy import REMEMBERED_S, expected_covariance
from formation_core.transfers.window import Window

# All spacecraft share the first sources: the reference's navigation, the air's density, the reference's drag.
SHARED = 8
DRAG = slice(6, 9)
FIRST_SOURCES = 15  # those that are there before any burn
_OWN_NAVIGATION = slice(DRAG.stop, FIRST_SOURCES)


def square_root(covariance: Array) -> Array:
    """A factor F with F Fᵀ = covariance, which may be singular."""
    scale = np.sqrt(np.maximum(np.diagonal(covariance), 1e-300))
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return np.asarray(scale[:, None] * vectors * np.sqrt(np.maximum(values, 0)))


def execution_covariance(spacecraft: Spacecraft, spread: Array) -> Array:
    """Of a burn's error, given the mean of its delta-v times its own transpose."""
    pointing = math.radians(spacecraft.pointing_sigma_deg) ** 2
    return np.asarray(
        spacecraft.thrust_sigma**2 * spread + pointing * (np.trace(spread) * np.eye(3) - spread)
    )


@dataclass(frozen=True, eq=False)
class Correction:
    """A trim, made linear: delta-v for each metre of error, and for each sigma of navigation noise."""

    gain: Array
    noise: Array
    max_dv_m_s: float


@dataclass(frozen=True, eq=False)
class Dispersion:
    edges_s: Array
    events: tuple[Burn | Correction, ...]  # one at each edge
    responses: Array  # (edges, 6, 3)
    factors: Array  # (edges + 1, 6, sources): before the first edge, and after each
    drag_sigmas: Array  # of the three drag sources, in the unit of `ErrorModel.drag_effect`
    model: "ErrorModel"
    trim_sigmas_m_s: Array  # the root mean square of each trim

    def at(self, times_s: Array) -> Array:
        """(times, 6, sources)."""
        factors = self.factors[np.searchsorted(self.edges_s, times_s, side="right")]
        factors[:, :, DRAG] += self.model.drag_effect(times_s)[:, :, None] * self.drag_sigmas
        return np.asarray(factors)


@dataclass(frozen=True, eq=False)
class ErrorModel:
    snapshot: Snapshot
    window: Window
    until_s: float
    # The reference burns too. Errors are then about the point that coasts on in its place, which has none
    # but the reference's first estimate, and the reference errs like any other.
    frame_left: bool = False

    def dispersion(self, member: Member, burns: tuple[Burn, ...], trims: tuple[Trim, ...]) -> Dispersion:
        craft, errors, reference = member.spacecraft, self.snapshot.world.errors, self.snapshot.reference
        events: list[Burn | Trim] = [*burns, *trims] if errors else []
        events.sort(key=lambda event: event.start_s)
        factors = np.zeros((len(events) + 1, 6, FIRST_SOURCES + 3 * len(events)))
        drag_sigmas = np.zeros(3)
        if member is not reference or self.frame_left:
            factors[0, :, :6] = -self._reference_factor
            factors[0, :, _OWN_NAVIGATION] = self._navigation_factor(member)
            drag_sigmas = errors * self._drag_sigmas(member)
        if not events:
            return Dispersion(np.zeros(0), (), np.zeros((0, 6, 3)), factors, drag_sigmas, self, np.zeros(0))
        edges = np.array([event.mid_s if isinstance(event, Burn) else event.start_s for event in events])
        lengths = np.array([event.duration_s if isinstance(event, Burn) else 0.0 for event in events])
        responses, drag = self.window.burn(edges, lengths), self.drag_effect(edges)
        orbit, sizes = self.window.orbit, []
        rates = orbit.n * ((1 + orbit.e * np.cos(orbit.true_anomaly_at(edges))) / orbit.eta**2) ** 1.5
        linear: list[Burn | Correction] = []
        from_arrival = transition(orbit, orbit.t_s, edges)
        from_hill = np.linalg.inv(roe_to_hill(orbit, edges))
        for place, event in enumerate(events):
            before, after = factors[place], factors[place + 1]
            after[:] = before
            if isinstance(event, Burn):
                fresh = execution_covariance(craft, np.outer(event.dv_eci_m_s, event.dv_eci_m_s))
                linear.append(event)
            else:
                seen = before.copy()
                seen[:, DRAG] += np.outer(drag[place], drag_sigmas)
                gain = np.array(event.gain) @ from_arrival[place]
                unsure = self._noise(craft, event.start_s, float(rates[place]), burns)
                noise = np.array(event.gain) @ from_hill[place] @ unsure
                linear.append(Correction(gain, noise, event.max_dv_m_s))
                answer = gain @ seen
                spread = answer @ answer.T + noise @ noise.T
                fresh = noise @ noise.T + execution_covariance(craft, spread)
                after += responses[place] @ answer
                sizes.append(math.sqrt(np.trace(spread)))
            first = FIRST_SOURCES + 3 * place
            after[:, first : first + 3] = responses[place] @ square_root(fresh)
        return Dispersion(edges, tuple(linear), responses, factors, drag_sigmas, self, np.array(sizes))

    def drag_effect(self, times_s: Array) -> Array:
        """(times, 6): what each m²/kg of extra drag has done by then.

        A cluster that is known from files is predicted without drag, at any height: its unit is m/s².
        """
        if self.snapshot.ground_only:
            orbit, elapsed_s = self.window.orbit, np.maximum(times_s - self.snapshot.t_s, 0)
            pushed = np.zeros((len(times_s), 6))
            pushed[:, 0], pushed[:, 1] = -2 * elapsed_s / orbit.n, 1.5 * elapsed_s**2
            return apply(transition(orbit, times_s, orbit.t_s), pushed)
        if not (self.snapshot.world.drag and self.snapshot.world.errors):
            return np.zeros((len(times_s), 6))
        known_s, effect = self._drag_table
        return np.stack([np.interp(times_s, known_s, column) for column in effect.T], axis=-1)

    @property
    def reference_drag_sigmas(self) -> Array:
        """Of the two shared drag sources, in the reference's own path."""
        if terms := self.snapshot.ground_only:
            return np.array([0.0, terms.unmodelled_m_s2])
        craft = self.snapshot.reference.spacecraft
        shares = np.array([self.snapshot.world.density_sigma, craft.drag_sigma])
        return np.asarray(shares * craft.surface(self.snapshot.reference.fuel_kg)[0])

    def _drag_sigmas(self, member: Member) -> Array:
        own, theirs = (one.spacecraft.surface(one.fuel_kg)[0] for one in (member, self.snapshot.reference))
        shared = np.zeros(2) if self.frame_left else self.reference_drag_sigmas
        if terms := self.snapshot.ground_only:
            # The whole difference in drag is missing from the prediction, so it counts as one sigma.
            difference = (own - theirs) * self._air_m_s2 if own != theirs else 0.0
            return np.array([difference, -shared[1], terms.unmodelled_m_s2])
        density = self.snapshot.world.density_sigma * own - shared[0]
        return np.array([density, -shared[1], member.spacecraft.drag_sigma * own])

    @cached_property
    def _air_m_s2(self) -> float:
        """The mean slowing by each m²/kg of drag."""
        times_s, effect = self._drag_table
        return float(-effect[-1, 0] * self.window.orbit.n / (2 * (times_s[-1] - times_s[0])))

    @cached_property
    def _reference_factor(self) -> Array:
        return self._navigation_factor(self.snapshot.reference)

    @cached_property
    def _drag_table(self) -> tuple[Array, Array]:
        reference, orbit, forces = (
            self.snapshot.reference,
            self.window.orbit,
            replace(self.snapshot.forces, drag=True),
        )
        times, step = orbit.sample_times(reference.t_s, self.until_s, 48), 1e-4
        surfaces = np.add(reference.spacecraft.surface(reference.fuel_kg), np.array([[0, 0], [step, 0]]))
        states = propagate([reference.state] * 2, reference.t_s, times, forces, surfaces)
        elements = state_eci_to_roe(states[:, 0], states[:, 1], forces)
        return times, apply(transition(orbit, times, orbit.t_s), elements) / step

    @cached_property
    def _estimate_frames(self) -> dict[float, tuple[Array, Array]]:
        """For each time of an estimate: elements then to the Hill state, and to the elements at arrival."""
        orbit, times_s = self.window.orbit, {member.t_s for member in self.snapshot.members}
        return {t_s: (roe_to_hill(orbit, t_s), transition(orbit, t_s, orbit.t_s)) for t_s in times_s}

    def _navigation_factor(self, member: Member) -> Array:
        from_elements, to_arrival = self._estimate_frames[member.t_s]
        to_hill = state_eci_to_hill(member.state, member.state + np.eye(6)).T
        return np.asarray(
            to_arrival @ np.linalg.solve(from_elements, to_hill) @ square_root(member.covariance)
        )

    def _noise(self, craft: Spacecraft, t_s: float, rate_rad_s: float, burns: tuple[Burn, ...]) -> Array:
        """A factor of the relative navigation error at a trim, in the Hill frame."""
        share = max(craft.thrust_sigma, math.radians(craft.pointing_sigma_deg))
        recent = [(t_s - b.mid_s, share * b.dv_m_s) for b in burns if 0 < t_s - b.mid_s < REMEMBERED_S]
        own = max(
            (
                expected_covariance(craft.gps_sigma_m, rate_rad_s, *burn)
                for burn in [(math.inf, 0.0), *recent]
            ),
            key=np.trace,
        )
        return square_root(
            own + expected_covariance(self.snapshot.reference.spacecraft.gps_sigma_m, rate_rad_s)
        )

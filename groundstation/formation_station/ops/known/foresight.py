"""Between passes: the last frame carried on, with the planned burns, and how far that can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from formation_core.arrays import Array, vector6
from formation_core.astro.elements import Orbit
from formation_core.astro.forces import Forces
from formation_core.astro.hill import state_eci_to_hill
from formation_core.astro.linear import impulse_response, position_response, roe_to_hill, transition
from formation_core.astro.relative import state_eci_to_roe, state_roe_to_eci
from formation_core.formation.plan import Burn
from formation_core.formation.spacecraft import Spacecraft
from formation_core.messages.telemetry import Housekeeping, upper_triangle
from formation_station.ops.known.burn_errors import SLICE_S, usual_covariance


class Foresight:
    """Linear in mean relative elements, so it needs no propagator. It knows of no trim, keeping or drag.

    Everything is held as the elements at the frame's time that would coast to the same path.
    """

    def __init__(
        self,
        frame: Sequence[Housekeeping],
        origin: Housekeeping,
        spacecraft: Sequence[Spacecraft],
        burns: Sequence[Sequence[Burn]],
        forces: Forces,
        errors: bool,
    ) -> None:
        self._frame, self._spacecraft, self._burns, self._forces = frame, spacecraft, burns, forces
        reference, states = np.array(origin.state), np.array([each.state for each in frame])
        self._orbit = orbit = Orbit.of(reference, forces, origin.t_s)
        self._elements = state_eci_to_roe(reference, states, forces)
        to_elements = np.linalg.solve(roe_to_hill(orbit, orbit.t_s), _to_hill(reference))
        self._spread = to_elements @ np.array([each.covariance for each in frame]) @ to_elements.T
        rows = np.array(
            [(k, *row) for k, own in enumerate(burns) for burn in own for row in _slices(burn, orbit.t_s)]
        ).reshape(-1, 6)
        places, self._kicks_s, dv_m_s = rows[:, 0].astype(int), rows[:, 1], rows[:, 3:]
        self._owners = np.eye(len(frame))[places]
        response = (
            transition(orbit, self._kicks_s, orbit.t_s)
            @ impulse_response(orbit, self._kicks_s)
            @ orbit.hill_axes_at(self._kicks_s)
        )
        self._kicks, self._sizes_m_s = np.einsum("kij,kj->ki", response, dv_m_s), np.hypot.reduce(dv_m_s, 1)
        noise = np.array([usual_covariance(dv, spacecraft[k]) for k, dv in zip(places, dv_m_s, strict=True)])
        # The slices of one burn share its error, so each counts as many times as there are slices.
        shared = errors * rows[:, 2, None, None]
        self._kick_spreads = shared * response @ noise.reshape(-1, 3, 3) @ response.mT

    def positions_at(self, t_s: ArrayLike) -> Array:
        """Hill positions (..., N, 3)."""
        return np.asarray(self._elements_at(t_s) @ position_response(self._orbit, t_s).mT)

    def covariances_at(self, t_s: float) -> Array:
        """Of position (N, 3, 3), along the Hill axes."""
        response = position_response(self._orbit, t_s)
        return np.asarray(response @ self._spread_at(t_s) @ response.T)

    def reports_at(self, t_s: float) -> list[Housekeeping]:
        """What each would report then, had it taken no fix since but lost none either."""
        orbit, forces = self._orbit, self._forces
        onward, reference = transition(orbit, orbit.t_s, t_s), orbit.at(t_s).state_in(forces)
        states = state_roe_to_eci(reference, self._elements_at(t_s) @ onward.T, forces)
        to_inertial = np.linalg.solve(_to_hill(reference), roe_to_hill(orbit, t_s) @ onward)
        spreads = to_inertial @ self._spread_at(t_s) @ to_inertial.T
        spent_m_s = (self._sizes_m_s * (self._kicks_s <= t_s)) @ self._owners
        reports = []
        for k, (last, craft) in enumerate(zip(self._frame, self._spacecraft, strict=True)):
            begun = (burn for burn in self._burns[k] if burn.start_s < t_s)
            rests_s = (min(burn.end_s, t_s) + craft.gap_after(burn.duration_s) for burn in begun)
            reports.append(
                replace(
                    last,
                    t_s=t_s,
                    state=vector6(states[k]),
                    covariance_upper=upper_triangle(spreads[k]),
                    measured_s=last.measured_s + t_s - last.t_s,
                    fuel_kg=last.fuel_kg - craft.fuel_for(float(spent_m_s[k]), last.fuel_kg),
                    thruster_ready_s=max([last.thruster_ready_s, *rests_s]),
                )
            )
        return reports

    def _elements_at(self, t_s: ArrayLike) -> Array:
        flown = self._kicks_s <= np.asarray(t_s)[..., None]
        return np.asarray(self._elements + (flown[..., None, :] * self._owners.T) @ self._kicks)

    def _spread_at(self, t_s: float) -> Array:
        flown = self._owners.T * (self._kicks_s <= t_s)
        return np.asarray(self._spread + np.tensordot(flown, self._kick_spreads, 1))


def _to_hill(reference: Array) -> Array:
    return state_eci_to_hill(reference, reference + np.eye(6)).T


def _slices(burn: Burn, from_s: float) -> list[tuple[float, ...]]:
    """Of what is left after `from_s`: the time, how many there are, and the delta-v."""
    start_s = max(burn.start_s, from_s)
    if (left_s := burn.end_s - start_s) <= 0:
        return []
    count = math.ceil(left_s / SLICE_S)
    dv_m_s = np.array(burn.dv_eci_m_s) * left_s / burn.duration_s / count
    return [(start_s + (k + 0.5) * left_s / count, count, *dv_m_s) for k in range(count)]

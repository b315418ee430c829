"""Where silent spacecraft should be by now, and how far that can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from formation_core.arrays import Array, Vector6, vector6
from formation_core.astro.elements import Orbit
from formation_core.astro.forces import Forces
from formation_core.astro.hill import hill_axes, state_eci_to_hill
from formation_core.astro.linear import position_response, roe_to_hill, transition
from formation_core.astro.relative import state_eci_to_roe, state_roe_to_eci
from formation_core.messages.telemetry import HOUSEKEEPING_PERIOD_S, Housekeeping, upper_triangle

Frame = Sequence[Housekeeping | None]

RECKONING_KEY = "reckoning"


@dataclass(frozen=True)
class Reckoning:
    """The stand-ins' states, by place. They follow from every frame since, so a replay reads them back."""

    t_s: float
    states: tuple[tuple[int, Vector6], ...]


def reckoned(frame: Frame, before: Frame, last_heard: Frame, forces: Forces) -> list[Housekeeping | None]:
    """The frame, with a stand-in for each missing spacecraft that `before`, the last such frame, had.

    They coast beside a witness that has reported and has not burned, so that the forces which all share
    cancel. Only a stand-in's state and position covariance are brought up to date.
    """
    filled = list(frame)
    missing = {place: old for place, old in enumerate(before) if old and frame[place] is None}
    pairs = [(old, new) for old, new in zip(before, frame, strict=True) if old and new]
    if missing and pairs:
        old, new = min(pairs, key=lambda pair: (_burned(*pair), pair[0].t_s - pair[0].measured_s))
        states = _carried(np.array([each.state for each in missing.values()]), old, new, forces)
        for place, state in zip(missing, states, strict=True):
            if (last := last_heard[place]) is not None:
                filled[place] = stand_in(last, vector6(state), new.t_s, forces)
    return filled


def stand_in(last: Housekeeping, state: Vector6, t_s: float, forces: Forces) -> Housekeeping:
    spread = upper_triangle(_grown(last, np.array(state), t_s, forces))
    return replace(last, t_s=t_s, state=state, covariance_upper=spread)


def _burned(old: Housekeeping, new: Housekeeping) -> float:
    """Fuel shows a burn that has not ended yet."""
    return new.dv_spent_m_s - old.dv_spent_m_s + old.fuel_kg - new.fuel_kg


def _carried(states: Array, old: Housekeeping, new: Housekeeping, forces: Forces) -> Array:
    start, end = np.array(old.state), np.array(new.state)
    orbit = Orbit.of(start, forces, old.t_s)
    if _burned(old, new) and new.t_s - old.t_s <= 2 * HOUSEKEEPING_PERIOD_S:
        end = orbit.at(new.t_s).state_in(forces)  # everybody burned: where the witness would have coasted to
    elements = state_eci_to_roe(start, states, forces) @ transition(orbit, old.t_s, new.t_s).T
    return state_roe_to_eci(end, elements, forces)


def _grown(last: Housekeeping, state: Array, t_s: float, forces: Forces) -> Array:
    """The last reported covariance, carried through the linear motion. It knows of no burn since."""
    then = np.array(last.state)
    orbit = Orbit.of(then, forces, last.t_s)
    to_elements = np.linalg.solve(roe_to_hill(orbit, last.t_s), state_eci_to_hill(then, then + np.eye(6)).T)
    response = hill_axes(state).T @ position_response(orbit, t_s) @ to_elements
    covariance = np.zeros((6, 6))
    covariance[:3, :3] = response @ last.covariance @ response.T
    return covariance

"""When a spacecraft that holds a goal has to correct. `impulsive` says how."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from formation_core.arrays import Array, apply, norm
from formation_core.astro.elements import Orbit
from formation_core.astro.forces import Forces
from formation_core.astro.linear import roe_to_hill, transition
from formation_core.astro.relative import state_eci_to_roe
from formation_core.formation.figures import held_after

CHECKS_PER_ORBIT = 8
CORRECTION_ORBITS = 1.25  # how long a correction takes
# With the waits for the next check and for the first burn. Looking further magnifies navigation noise.
_AHEAD_ORBITS = CORRECTION_ORBITS + 2 / CHECKS_PER_ORBIT


def goal_distance(roe: Array, goal_roe: Array, orbit: Orbit, t_s: ArrayLike) -> Array:
    """How far spacecraft (..., count, 6) are from their places on their goal paths, at times (...).

    Only the difference goes through the linear model, so a wide formation is measured as well as a tight one.
    """
    error, turn_m = roe - goal_roe, 2 * np.pi * orbit.a
    error[..., 1] -= turn_m * np.round(error[..., 1] / turn_m)  # half a turn ahead is half a turn behind
    return norm(error @ roe_to_hill(orbit, t_s)[..., :3, :].mT)


def needs_correction(
    reference_state: Array,
    own_state: Array,
    t_s: float,
    goal_roe: ArrayLike,
    deadband_m: float,
    forces: Forces,
) -> bool:
    """Whether it would leave the deadband soon, coasting. The goal is the one held at `t_s`."""
    orbit = Orbit.of(reference_state, forces, t_s)
    ahead_s, shares, to_position, response = _outlook(orbit)
    coasting = response @ state_eci_to_roe(reference_state, own_state, forces)
    goal = np.asarray(goal_roe, float)
    held = apply(to_position, goal + shares * (held_after(goal, orbit, ahead_s) - goal))
    return bool(norm(coasting - held).max() > deadband_m)


@lru_cache(maxsize=4)  # members that check at the same time share it
def _outlook(orbit: Orbit) -> tuple[float, Array, Array, Array]:
    """Its length, each sample's share of that, and the positions from elements then and from elements now."""
    ahead_s = _AHEAD_ORBITS * orbit.period_s
    times = orbit.sample_times(orbit.t_s, orbit.t_s + ahead_s, 24)
    to_position = roe_to_hill(orbit, times)[:, :3]
    shares = (times[:, None] - orbit.t_s) / ahead_s
    return ahead_s, shares, to_position, to_position @ transition(orbit, orbit.t_s, times)

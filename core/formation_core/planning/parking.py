"""A passively safe formation near where everybody is.

No spacecraft drifts, and every pair stays apart in the radial and cross-track plane alone, so no error along
the track can bring two together (D'Amico and Montenbruck 2006).
"""

import itertools
from collections.abc import Iterator
from functools import cache

import numpy as np

from formation_core.arrays import Array, apply, norm
from formation_core.astro.elements import Orbit
from formation_core.astro.linear import position_response, transition, without_drift
from formation_core.errors import InputError
from formation_core.formation.figures import chord_distances
from formation_core.formation.geometry import from_elements
from formation_core.formation.goals import Goal, Request
from formation_core.formation.snapshot import Snapshot
from formation_core.formation.targets import present_elements
from formation_core.formation.trajectories import RelativeElements
from formation_core.safety.drift import ROOM

_LEAST_ROOM_M = 20.0
WINDOW_ORBITS = 2.1
_CHUNK = 400


def parking_request(snapshot: Snapshot, lead_s: float, window_s: float | None = None) -> Request:
    reference = snapshot.reference
    now = Orbit.of(reference.state, snapshot.forces, reference.t_s)
    window_s = window_s or lead_s + WINDOW_ORBITS * now.period_s
    orbit = now.at(snapshot.t_s + window_s)
    apart = (reference.name, *snapshot.hierarchy.free)
    movable = [member.can_maneuver and member.name not in apart for member in snapshot.members]
    if not any(movable):
        raise InputError("no spacecraft can maneuver")
    present = present_elements(snapshot)
    steady = np.where(np.array(movable)[:, None], without_drift(now, present), present)
    room_m = max(ROOM * snapshot.limits.keep_out_m, _LEAST_ROOM_M)
    parked = parking_elements(orbit, steady @ transition(now, now.t_s, orbit.t_s).T, movable, room_m)
    goals = tuple(
        Goal(spacecraft=name, trajectory=from_elements(elements, RelativeElements, orbit))
        for name, elements, moves in zip(snapshot.names, parked, movable, strict=True)
        if moves
    )
    return Request(window_s=window_s, lead_s=lead_s, autonomy="low", goals=goals)


def parking_elements(orbit: Orbit, elements: Array, movable: list[bool], room_m: float) -> Array:
    """One at a time, each takes the cheapest change of its e and i vectors that clears those before it."""
    times = orbit.sample_times(orbit.t_s, orbit.t_s + orbit.period_s, 48)
    across = position_response(orbit, times)[:, None, ::2]
    parked, placed = elements.copy(), [index for index, moves in enumerate(movable) if not moves]
    for index in (index for index, moves in enumerate(movable) if moves):
        taken, own = apply(across, parked[placed]), apply(across, elements[index, None])
        for moves in trial_moves(room_m):
            trials = without_drift(orbit, elements[index] + moves)
            if (first := _first_clear(taken, trials @ across[:, 0].mT, own, room_m)) is not None:
                parked[index] = trials[first]
                break
        else:
            raise InputError("no passively safe parking formation was found")
        placed.append(index)
    return parked


def _first_clear(taken: Array, paths: Array, own: Array, room_m: float) -> int | None:
    """The first of `paths` that keeps its room from all that are `taken`. Each is (time, path, axis).

    Most fail at a sample already, and against those nearest to `own`, which is far quicker to find.
    """
    clear, (up, out) = np.arange(paths.shape[1]), np.moveaxis(paths, -1, 0)
    for other in taken.swapaxes(0, 1)[np.argsort(norm(taken - own).min(axis=0))]:
        apart = ((up - other[:, :1]) ** 2 + (out - other[:, 1:]) ** 2).min(axis=0) >= room_m**2
        clear, up, out = clear[apart], up[:, apart], out[:, apart]
        if not len(clear):
            return None
    return next(
        (each for each in clear.tolist() if chord_distances(taken - paths[:, each, None])[0].min() >= room_m),
        None,
    )


def trial_moves(room_m: float) -> Iterator[Array]:
    """Batches of changes to a trajectory's elements, on ever coarser lattices."""
    for scale, first in itertools.product(0.55 * 2.0 ** np.arange(12), range(0, len(_moves()), _CHUNK)):
        yield scale * room_m * _moves()[first : first + _CHUNK]


@cache
def _moves() -> Array:
    """Changes of the two vectors on a lattice, the cheapest first: e costs half as much as i."""
    steps = np.array(list(itertools.product(range(-6, 7), range(-6, 7), range(-3, 4), range(-3, 4))), float)
    costs = np.hypot(norm(steps[:, :2]) / 2, norm(steps[:, 2:]))
    order = np.argsort(costs, kind="stable")
    return np.pad(steps[order[costs[order] <= 3.7]], [(0, 0), (2, 0)])

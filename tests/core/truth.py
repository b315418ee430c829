"""Orbital motion written from the textbook, with none of the product's code, to fly its burns in."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

MU, RADIUS, J2 = 3.986004418e14, 6378137.0, 1.08262668e-3


def period_s(state):
    return 2 * np.pi * np.sqrt((2 / np.linalg.norm(state[:3]) - state[3:] @ state[3:] / MU) ** -3 / MU)


def rates(_, flat, j2, thrusts):
    """Of states laid end to end, each with its thrust's acceleration. Plain floats are quickest for a few."""
    found = []
    for (x, y, z, *velocity), (ax, ay, az) in zip(flat.reshape(-1, 6).tolist(), thrusts, strict=True):
        r2 = x * x + y * y + z * z
        pull, bulge = MU / r2**1.5, 1.5 * j2 * RADIUS**2 / r2
        level, polar = pull * (1 + bulge * (1 - 5 * z * z / r2)), pull * (1 + bulge * (3 - 5 * z * z / r2))
        found += (*velocity, ax - level * x, ay - level * y, az - polar * z)
    return found


def fly(states, times_s, burns=(), j2=0.0):
    """States (time, spacecraft, 6) from t = 0. A burn is (spacecraft's place, start, duration, delta-v)."""
    flat, times_s, flown = np.ravel(states), np.asarray(times_s, float), []
    edges = {0.0, times_s[-1], *(t for _, start, length, _ in burns for t in (start, start + length))}
    for begin, end in pairwise(sorted(edge for edge in edges if edge <= times_s[-1])):
        thrusts = np.zeros((len(states), 3))
        for place, start, length, dv in burns:
            if start < (begin + end) / 2 < start + length:
                thrusts[place] += np.array(dv) / length
        inside = times_s[(times_s >= begin) & (times_s < end)]
        leg = solve_ivp(
            rates,
            (begin, end),
            flat,
            "DOP853",
            [*inside, end],
            args=(j2, thrusts.tolist()),
            rtol=1e-12,
            atol=1e-9,
        )
        *samples, flat = leg.y.T
        flown += samples
    return np.reshape([*flown, flat], (len(times_s), -1, 6))


def fly_plan(snapshot, plan, times_s):
    burns = [
        (snapshot.names.index(part.spacecraft), burn.start_s, burn.duration_s, burn.dv_eci_m_s)
        for part in plan.maneuvers
        for burn in part.burns
    ]
    j2 = {"point": 0.0, "j2": J2}[snapshot.world.gravity]
    return fly([member.state for member in snapshot.members], times_s, burns, j2)


def hill(flown):
    """The others' states along the first spacecraft's straight, rotating Hill axes."""
    position, velocity, offsets = (
        flown[..., :1, :3],
        flown[..., :1, 3:],
        flown[..., 1:, :] - flown[..., :1, :],
    )
    spin = np.cross(position, velocity) / (position**2).sum(axis=-1, keepdims=True)
    axes = np.concatenate([position, np.cross(spin, position), spin], axis=-2)
    axes = (axes / np.linalg.norm(axes, axis=-1, keepdims=True)).swapaxes(-1, -2)
    seen = offsets[..., 3:] - np.cross(spin, offsets[..., :3])
    return np.concatenate([offsets[..., :3] @ axes, seen @ axes], axis=-1)


def distances(flown):
    """(time, pair), with pairs in the order 0-1, 0-2, ..., 1-2, ..."""
    one, other = np.triu_indices(flown.shape[1], 1)
    return np.linalg.norm(flown[:, one, :3] - flown[:, other, :3], axis=-1)

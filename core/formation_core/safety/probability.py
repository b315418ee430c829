"""Collision probability of a slow or repeating encounter: Pc = P₀ + k · Nc.

Nc is the expected number of entries into the hard-body sphere: the inward flux of probability through it,
integrated over time (Coppola 2012; Hall 2021). P₀ is the probability of overlap at the start. k ≤ 1 takes
out repeated entries, and is measured on trajectories that are drawn through an entry.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import ndtr

from formation_core.arrays import Array, apply, dot, norm, solve
from formation_core.formation.figures import chord_distances
from formation_core.safety.ellipsoids import nearest_on_chords, sigmas_to_sphere

REACH_SIGMAS = 6.5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(18)
_STEP_SIGMAS = 0.7
_MOST_PARTS = 3000
_CHUNK = 256
_DRAWS = 1500
_MOST_DRAWN_TIMES = 1500
_LEAST_VARIANCE_M2 = 1e-8


class Motion(Protocol):
    def at(self, times_s: Array) -> tuple[Array, Array]:
        """Mean relative states (times, 6), and their errors (times, 6, sources) for unit Gaussian sources."""
        ...


@dataclass(frozen=True, eq=False)
class Collision:
    overlap: float  # P₀
    entries: float  # Nc
    first_share: float  # k
    accumulated: Array  # the probability up to each of the times that were given

    @property
    def pc(self) -> float:
        return float(self.accumulated[-1])


def collision_probability(
    motion: Motion, times_s: Array, radius_m: float, *, repeats: bool = True
) -> Collision:
    """The times must be close enough for the mean to move smoothly between them.

    Without `repeats`, k is 1 and the answer is an upper bound.
    """
    means, covariances = _moments(motion, times_s)
    nodes = _risky_times(times_s, means, covariances[:, :3, :3], radius_m)
    return probability_from_nodes(motion, times_s, nodes, radius_m, repeats=repeats)


def probability_from_nodes(
    motion: Motion,
    times_s: Array,
    nodes: tuple[np.ndarray, Array, Array],
    radius_m: float,
    *,
    repeats: bool = True,
    reach: float = REACH_SIGMAS,
) -> Collision:
    """For a caller that has found the risky times itself: each node's step, time and length, in order."""
    steps, times, lengths = nodes
    mean, covariance = _moments(motion, times_s[:1])
    overlap = _overlap(mean[0, :3], covariance[0, :3, :3], radius_m, reach)
    rates = np.zeros(len(times))
    for first in range(0, len(times), _CHUNK):
        mean, covariance = _moments(motion, times[first : first + _CHUNK])
        near = np.flatnonzero(sigmas_to_sphere(mean[:, :3], covariance[:, :3, :3], radius_m) < reach)
        rates[first + near] = _flux(mean[near], covariance[near], radius_m, reach)[1].sum(axis=1)
    entries = rates * lengths
    share = 1.0
    if repeats and entries.sum() > 0:
        share = _first_share(motion, times_s[0], times[rates > 0], entries[rates > 0], radius_m, reach)
    accumulated = overlap + share * np.r_[0, np.cumsum(np.bincount(steps, entries, len(times_s) - 1))]
    return Collision(overlap, float(entries.sum()), share, np.minimum(accumulated, 1.0))


def _moments(motion: Motion, times_s: Array) -> tuple[Array, Array]:
    means, factors = motion.at(times_s)
    covariances = factors @ factors.mT
    covariances[:, :3, :3] += _LEAST_VARIANCE_M2 * np.eye(3)
    return means, covariances


def _risky_times(
    times_s: Array, means: Array, covariances: Array, radius_m: float
) -> tuple[np.ndarray, Array, Array]:
    """The steps that come within reach, cut until the mean moves under a sigma: step, middle and length."""
    spans, moves = np.diff(times_s), np.diff(means, axis=0)
    sag = norm(moves[:, 3:]) * spans / 8
    nearest = nearest_on_chords(means[:, :3], covariances, radius_m)
    risky = np.flatnonzero(sigmas_to_sphere(*nearest, radius_m + sag) < REACH_SIGMAS + 1)
    travel = np.zeros(len(risky))
    for end in (risky, risky + 1):
        way = means[end, 3:] * spans[risky, None]
        travel = np.maximum(travel, dot(way, solve(covariances[end], way)))
    parts = np.ceil(np.sqrt(travel) / _STEP_SIGMAS).clip(2, _MOST_PARTS).astype(int)
    steps, lengths = np.repeat(risky, parts), np.repeat(spans[risky] / parts, parts)
    within = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    return steps, times_s[steps] + (within + 0.5) * lengths, lengths


def _principal_axes(mean: Array, covariance: Array, radius_m: float) -> tuple[Array, Array, Array]:
    """Axes as rows, with the mean and sigma along each. The last is where the density is smoothest."""
    variances, vectors = np.linalg.eigh(covariance)
    centre, sigma = apply(vectors.mT, mean), np.sqrt(np.maximum(variances, _LEAST_VARIANCE_M2))
    order = np.argsort(sigma * np.minimum(1, (np.abs(centre) + sigma) / radius_m), axis=-1)
    axes = np.take_along_axis(vectors.mT, order[..., None], axis=-2)
    return axes, np.take_along_axis(centre, order, -1), np.take_along_axis(sigma, order, -1)


def _hemisphere(centre: Array, sigma: Array, radius_m: float, reach: float) -> tuple[Array, Array]:
    """Unit vectors (count, nodes, 3) where the density is not negligible, and their areas in m²."""

    def arc(axis: int, circle: Array) -> tuple[Array, Array]:
        low, high = (
            np.arcsin(np.clip((centre[:, axis, None] + side * sigma[:, axis, None]) / circle, -1, 1))[
                ..., None
            ]
            for side in (-reach, reach)
        )
        return (low + high) / 2 + (high - low) / 2 * _NODES, (high - low) / 2 * _WEIGHTS

    latitude, height = (part[:, 0, :, None] for part in arc(0, np.array(radius_m)))
    longitude, width = arc(1, radius_m * np.cos(latitude[..., 0]))
    ring = np.cos(latitude)
    points = np.stack(
        np.broadcast_arrays(np.sin(latitude), ring * np.sin(longitude), ring * np.cos(longitude)), -1
    )
    nodes = len(_NODES) ** 2
    return points.reshape(-1, nodes, 3), (radius_m**2 * ring * height * width).reshape(-1, nodes)


def _overlap(mean: Array, covariance: Array, radius_m: float, reach: float) -> float:
    _, centre, sigma = _principal_axes(mean[None], covariance[None], radius_m)
    points, areas = (part[0] for part in _hemisphere(centre, sigma, radius_m, reach))
    above, below = ((radius_m * points * [1, 1, side] - centre) / sigma for side in (1, -1))
    across = np.exp(-dot(above[:, :2], above[:, :2]) / 2) / (math.tau * sigma[0, 0] * sigma[0, 1])
    return float(np.sum(areas * points[:, 2] * across * (ndtr(above[:, 2]) - ndtr(below[:, 2]))))


def _flux(mean: Array, covariance: Array, radius_m: float, reach: float) -> tuple[Array, Array, Array]:
    """Directions (count, nodes, 3), the rate of entry through each, and the mean inward speed there."""
    axes, centre, sigma = _principal_axes(mean[:, :3], covariance[:, :3, :3], radius_m)
    half, areas = _hemisphere(centre, sigma, radius_m, reach)
    points = np.concatenate([half, half * [1, 1, -1]], axis=1)
    scores = (radius_m * points - centre[:, None]) / sigma[:, None]
    density = np.exp(-dot(scores, scores) / 2) / (math.tau**1.5 * sigma.prod(axis=1, keepdims=True))
    # Velocity given position: how it leans on each score, and the spread that is left.
    lean = axes @ covariance[:, :3, 3:] / sigma[..., None]
    outward = points @ axes
    inward = -dot(outward, mean[:, None, 3:] + scores @ lean)
    spread = np.sqrt(np.maximum(dot(outward, outward @ (covariance[:, 3:, 3:] - lean.mT @ lean)), 1e-24))
    ratio = np.clip(inward / spread, -30, 30)
    speed = spread * np.exp(-(ratio**2) / 2) / math.sqrt(math.tau) + np.maximum(inward, -30 * spread) * ndtr(
        ratio
    )
    return outward, np.tile(areas, 2) * density * np.maximum(speed, 0), speed


def _first_share(
    motion: Motion, start_s: float, times_s: Array, entries: Array, radius_m: float, reach: float
) -> float:
    """The mean of 1 / (number of entries) over paths that enter, with none counted for a start inside."""
    random = np.random.default_rng(0)
    stride = math.ceil(len(times_s) / _MOST_DRAWN_TIMES)
    times_s, entries = times_s[::stride], entries[::stride]
    means, factors = motion.at(np.r_[start_s, times_s])
    drawn = np.searchsorted(np.cumsum(entries) / entries.sum(), (np.arange(_DRAWS) + 0.5) / _DRAWS)
    distinct, which = np.unique(drawn, return_inverse=True)
    mean, covariance = _moments(motion, times_s[distinct])
    outward, rates, speeds = _flux(mean, covariance, radius_m, reach)
    running = np.cumsum(rates, axis=1)[which]
    node = (running < random.random((_DRAWS, 1)) * running[:, -1:]).sum(axis=1)
    direction, factor = outward[which, node], factors[drawn + 1]
    sources = random.standard_normal((_DRAWS, factors.shape[2]))
    short = radius_m * direction - mean[which, :3] - apply(factor[:, :3], sources)
    sources += apply(factor[:, :3].mT, np.linalg.solve(covariance[which, :3, :3], short[..., None])[..., 0])
    # Quick paths enter more often than they were drawn.
    inward = -dot(direction, mean[which, 3:] + apply(factor[:, 3:], sources))
    weights = np.maximum(inward, 0) / np.maximum(speeds[which, node], 1e-300)
    paths = (factors[:, :3].reshape(-1, factors.shape[2]) @ sources.T).reshape(len(means), 3, _DRAWS)
    paths += means[:, :3, None]
    squares = np.einsum("tid,tid->td", paths, paths)
    outside = squares >= radius_m**2
    gaps = np.diff(times_s)
    # Over a gap in the risky times a chord is no path, so only its end counts.
    apart = gaps > 4 * np.minimum(np.r_[gaps[1:], np.inf], np.r_[np.inf, gaps[:-1]])
    # Few chords are nearer the centre between their ends than at them, and only those need measuring.
    dips = np.einsum("tid,tid->td", paths[:-1], paths[1:]) < np.minimum(squares[:-1], squares[1:])
    step, draw = np.nonzero(dips & ~np.r_[True, apart][:, None])
    touches = ~outside[1:]
    touches[step, draw] |= chord_distances(paths[np.stack([step, step + 1]), :, draw])[0][0] < radius_m
    counts = np.maximum((outside[:-1] & touches).sum(axis=0), 1)
    return float(weights @ (outside[0] / counts) / weights.sum()) if weights.any() else 1.0

"""How near the origin comes to a Gaussian's ellipsoids. Means are (count, 3), covariances (count, 3, 3).

The nearest point lies along (C + λI)⁻¹μ for some λ. Every direction gives a bound on the safe side, so a few
fixed-point steps on λ are enough.
"""

import numpy as np

from formation_core.arrays import Array, dot, norm, unit

_STEPS = 5


def _count_last(values: Array) -> Array:
    """So that each component is one run of memory. The private functions take their arrays like this."""
    return values.transpose(*range(1, values.ndim), 0).copy()


def _softened_solve(covariance: Array, stiffness: Array | float, vector: Array) -> Array:
    """(C + λI)⁻¹v by LDLᵀ, written out: LAPACK's cost for each small matrix would dominate a survey."""
    xy, xz, u = covariance[0, 1], covariance[0, 2], vector[0]
    first = covariance[0, 0] + stiffness
    y_on_x, z_on_x = xy / first, xz / first
    # No pivot is under λ, except by rounding where C is singular.
    second = np.maximum(covariance[1, 1] - y_on_x * xy, 0) + stiffness
    yz, v = covariance[1, 2] - y_on_x * xz, vector[1] - y_on_x * u
    z_on_y = yz / second
    third = np.maximum(covariance[2, 2] - z_on_x * xz - z_on_y * yz, 0) + stiffness
    z = (vector[2] - z_on_x * u - z_on_y * v) / third
    y = v / second - z_on_y * z
    return np.array([u / first - y_on_x * y - z_on_x * z, y, z])


def _sigma_along(normal: Array, covariance: Array) -> Array:
    return np.asarray(np.sqrt(np.maximum(np.einsum("ik,ijk,jk->k", normal, covariance, normal), 0)))


def _direction(mean: Array, covariance: Array, stiffness: Array | float) -> tuple[Array, Array, Array]:
    """A direction, and the mean and sigma along it."""
    normal = _softened_solve(covariance, stiffness + 1e-12, mean)
    normal /= np.maximum(np.sqrt(np.einsum("ik,ik->k", normal, normal)), 1e-300)
    return normal, np.einsum("ik,ik->k", normal, mean), _sigma_along(normal, covariance)


def clearance(mean: Array, covariance: Array, sigmas: float) -> tuple[Array, Array]:
    """Distance to the ellipsoid of so many sigmas (negative inside it), and the direction that shows it."""
    distance, normal = norm(mean), unit(mean)
    if not covariance.any():
        return distance, normal
    mean, covariance, normal = map(_count_last, (mean, covariance, normal))
    sigma = _sigma_along(normal, covariance)
    best = distance - sigmas * sigma
    for _ in range(_STEPS):
        trial, along, sigma = _direction(mean, covariance, np.maximum(best, 0.1 * distance) * sigma / sigmas)
        clear = along - sigmas * sigma
        better = clear > best
        best, normal = np.where(better, clear, best), np.where(better, trial, normal)
    return best, normal.T


def sigmas_to_sphere(mean: Array, covariance: Array, radius: Array | float) -> Array:
    """The size of the largest ellipsoid that misses a sphere round the origin; 0 if the mean is inside."""
    stiffness, best = np.full(len(mean), 1e12), np.zeros(len(mean))
    mean, covariance = _count_last(mean), _count_last(covariance)
    for _ in range(_STEPS + 1):
        _, along, sigma = _direction(mean, covariance, stiffness)
        best = np.maximum(best, (along - radius) / np.maximum(sigma, 1e-9))
        stiffness = radius * sigma / np.maximum(best, 0.1)
    return best


def nearest_on_chords(means: Array, covariances: Array, radius: float) -> tuple[Array, Array]:
    """On each straight step between means, the point fewest sigmas from the sphere, and its covariance."""
    start, step = means[:-1], np.diff(means, axis=0)
    between = (covariances[:-1] + covariances[1:]) / 2
    weighted = _softened_solve(_count_last(between), (radius / 4) ** 2, step.T).T
    share = np.clip(-dot(start, weighted) / np.maximum(dot(step, weighted), 1e-30), 0, 1)[:, None]
    return start + share * step, covariances[:-1] + share[..., None] * np.diff(covariances, axis=0)

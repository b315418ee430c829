"""Array types, and vector helpers that broadcast over leading axes."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Vector3: TypeAlias = tuple[float, float, float]
Vector6: TypeAlias = tuple[float, float, float, float, float, float]
Quaternion: TypeAlias = tuple[float, float, float, float]

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def dot(first: Array, second: Array) -> Array:
    return np.asarray(np.vecdot(first, second))


def norm(vectors: Array) -> Array:
    return np.asarray(np.sqrt(np.vecdot(vectors, vectors)))


def unit(vectors: Array) -> Array:
    """Unit vectors; a zero vector stays zero."""
    return np.asarray(vectors / np.maximum(norm(vectors), 1e-300)[..., None])


def cross(first: Array, second: Array) -> Array:
    """Several times quicker than ``np.cross`` on the small arrays of a control loop."""
    return first.take(_NEXT, -1) * second.take(_LAST, -1) - first.take(_LAST, -1) * second.take(_NEXT, -1)


def apply(matrices: Array, vectors: Array) -> Array:
    """Each matrix times its vector."""
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def solve(matrices: Array, vectors: Array) -> Array:
    """Each matrix's inverse times its vector."""
    return np.asarray(np.linalg.solve(matrices, vectors[..., None])[..., 0], float)


def vector3(values: ArrayLike) -> Vector3:
    x, y, z = np.asarray(values, float).tolist()
    return x, y, z


def vector6(values: ArrayLike) -> Vector6:
    a, b, c, d, e, f = np.asarray(values, float).tolist()
    return a, b, c, d, e, f

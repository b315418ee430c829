"""A cluster that is spread round its whole orbit, and how evenly it is spaced."""

import math

import numpy as np

from formation_core.arrays import Array
from formation_station.ops.known.cluster import KnownCluster

_WIDEST_GAP = 1.1 * math.pi  # so that two on opposite sides count


def is_ring(cluster: KnownCluster) -> bool:
    """Of the spacecraft that have been heard."""
    if (orbit := cluster.orbit) is None:
        return False
    angles = cluster.elements_now()[:, 1] / orbit.a
    return bool(_gaps(angles[np.isfinite(angles)]).max() < _WIDEST_GAP)


def gap_errors(angles: Array) -> Array:
    """How much wider than even each gap between neighbours is, for angles (time, spacecraft).

    A cluster that does not go round the orbit is a string, whose two ends are not neighbours: that gap is
    NaN. So is every gap at a time when an angle is unknown.
    """
    gaps = np.sort(_gaps(angles), axis=-1)
    known = np.isfinite(angles).all(axis=-1)
    gaps[~known] = np.nan
    gaps[gaps[:, -1] >= _WIDEST_GAP, -1] = np.nan
    counts = np.maximum(np.isfinite(gaps).sum(axis=-1, keepdims=True), 1)
    return np.asarray(gaps - np.nansum(gaps, axis=-1, keepdims=True) / counts)


def straightened(hill_m: Array, radius_m: float) -> Array:
    """From positions (N, 3) with y along the orbit, to straight Hill axes through the Earth's centre."""
    x, y, z = hill_m.T
    return np.column_stack([(radius_m + x) * np.cos(y / radius_m), (radius_m + x) * np.sin(y / radius_m), z])


def _gaps(angles: Array) -> Array:
    ordered = np.sort(angles % math.tau, axis=-1)
    return np.diff(ordered, append=ordered[..., :1] + math.tau)

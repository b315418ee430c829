"""How far a burn may stray from what was commanded."""

import math

import numpy as np
from numpy.typing import ArrayLike

from formation_core.arrays import Array
from formation_core.formation.spacecraft import Spacecraft

SLICE_S = 30.0  # a long burn is taken as impulses this far apart


def burn_covariance(dv_m_s: ArrayLike, size_sigma: float, pointing_sigma_rad: float) -> Array:
    along = np.outer(np.asarray(dv_m_s), np.asarray(dv_m_s))
    return np.asarray(size_sigma**2 * along + pointing_sigma_rad**2 * (np.trace(along) * np.eye(3) - along))


def usual_covariance(dv_m_s: ArrayLike, craft: Spacecraft) -> Array:
    """With the errors that the spacecraft is rated for."""
    return burn_covariance(dv_m_s, craft.thrust_sigma, math.radians(craft.pointing_sigma_deg))

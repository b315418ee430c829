"""Two objects at their time of closest approach (TCA), and the question that is asked of them."""

import math
from dataclasses import dataclass

import numpy as np

from formation_core.arrays import Array, dot, norm
from formation_core.astro.constants import EARTH_RADIUS, MU
from formation_core.astro.elements import osculating_eccentricity
from formation_core.astro.hill import hill_axes
from formation_core.errors import InputError

LEAST_RADIUS_M, MOST_RADIUS_M = 1e-3, 1e4
LEAST_WINDOW_S, MOST_WINDOW_ORBITS = 1e-3, 20
MOST_SAMPLES = 100_000_000
MOST_ECCENTRICITY = 0.99
_LEAST_DISTANCE_M, _MOST_DISTANCE_M = 0.99 * EARTH_RADIUS, 2e9


@dataclass(frozen=True, eq=False)
class Body:
    """An inertial state, and its 6 × 6 covariance in its own radial, transverse and normal (RTN) axes.

    As in a CDM, the velocity errors are inertial ones, resolved along those axes.
    """

    name: str
    state: Array
    covariance_rtn: Array

    def __post_init__(self) -> None:
        distance = float(norm(self.state[:3]))
        if not _LEAST_DISTANCE_M < distance < _MOST_DISTANCE_M:
            raise InputError(f"is {distance / 1e3:.6g} km from the Earth's centre, which is no Earth orbit")
        eccentricity = float(osculating_eccentricity(self.state))
        if not eccentricity < MOST_ECCENTRICITY:
            raise InputError(f"has an eccentricity of {eccentricity:.4g}; the most is {MOST_ECCENTRICITY}")

    @property
    def axes(self) -> Array:
        """R, T and N as rows."""
        return hill_axes(self.state)

    @property
    def mean_motion(self) -> float:
        inverse_axis = 2 / norm(self.state[:3]) - dot(self.state[3:], self.state[3:]) / MU
        return math.sqrt(MU * float(inverse_axis) ** 3)

    @property
    def sigma_rtn_m(self) -> Array:
        return np.asarray(np.sqrt(np.diag(self.covariance_rtn)[:3]))


@dataclass(frozen=True, eq=False)
class Encounter:
    first: Body
    second: Body

    @property
    def bodies(self) -> tuple[Body, Body]:
        return self.first, self.second

    @property
    def relative_state(self) -> Array:
        """The second from the first."""
        return self.second.state - self.first.state

    @property
    def miss_distance_m(self) -> float:
        return float(norm(self.relative_state[:3]))

    @property
    def relative_speed_m_s(self) -> float:
        return float(norm(self.relative_state[3:]))

    @property
    def period_s(self) -> float:
        """The shorter of the two."""
        return math.tau / max(body.mean_motion for body in self.bodies)

    @property
    def longest_window_s(self) -> float:
        return math.floor(MOST_WINDOW_ORBITS * self.period_s)

    def checked_window_s(self, radius_m: float, window_s: float | None) -> float:
        """The time either side of TCA: half the shorter period, unless another is given."""
        if not LEAST_RADIUS_M <= radius_m <= MOST_RADIUS_M:
            limits = f"{LEAST_RADIUS_M:g} to {MOST_RADIUS_M:g} m"
            raise InputError(f"the hard-body radius should be from {limits}, not {radius_m:g}")
        if window_s is None:
            return self.period_s / 2
        if not LEAST_WINDOW_S <= window_s <= self.longest_window_s:
            limits = f"{LEAST_WINDOW_S:g} to {self.longest_window_s:.0f} s ({MOST_WINDOW_ORBITS} orbits)"
            raise InputError(f"the window should be from {limits}, not {window_s:g}")
        return window_s

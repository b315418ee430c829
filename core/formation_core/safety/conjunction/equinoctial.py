"""An uncertain two-body orbit, Gaussian in equinoctial elements.

A long along-track error then bends with the orbit, as it does in truth. The elements are n, h, k, p, q and
the mean longitude (Broucke and Cefola 1972). They are measured from the object's own RTN axes at TCA, where
no inclination is singular.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from formation_core.arrays import Array, norm
from formation_core.astro.constants import MU
from formation_core.astro.mean import eccentric_anomaly
from formation_core.safety.conjunction.covariance import square_root
from formation_core.safety.conjunction.encounter import Body

_COMPLEX_STEP = 1e-30
_MOST_ECCENTRICITY = 0.999


class UncertainOrbit:
    """Times are seconds since TCA. `errors` (count, 6) are unit Gaussian draws; zeros give the mean orbit."""

    def __init__(self, body: Body) -> None:
        self._axes = body.axes
        radius, (climb, speed, _) = float(norm(body.state[:3])), self._axes @ body.state[3:]
        k, h = radius * speed**2 / MU - 1, -radius * speed * climb / MU
        e_sin = radius * climb * math.cbrt(body.mean_motion / MU**2)
        e_cos = 1 - radius * math.cbrt(body.mean_motion**2 / MU)
        longitude = -2 * math.atan2(e_sin, 1 + math.sqrt(1 - h * h - k * k) - e_cos) - e_sin
        self._mean = np.array([body.mean_motion, h, k, 0, 0, longitude])
        jacobian = _states(self._mean + 1j * _COMPLEX_STEP * np.eye(6), np.zeros(1)).imag.T / _COMPLEX_STEP
        self._root = np.linalg.solve(jacobian, square_root(body.covariance_rtn))

    def states(self, times_s: Array, errors: Array | None = None) -> Array:
        """Inertial states (count, 6)."""
        return self._inertial(
            _states(self._elements(np.zeros((1, 6)) if errors is None else errors), times_s)
        )

    def linearised(self, times_s: Array, errors: Array) -> tuple[Array, Array]:
        """The states, and their derivatives (count, 6, 6) by the errors."""
        nudged = self._elements(errors)[:, None] + 1j * _COMPLEX_STEP * self._root.T
        states = _states(nudged, times_s[:, None])
        return self._inertial(states[:, 0].real), self._inertial(states.imag / _COMPLEX_STEP).mT

    def _elements(self, errors: Array) -> Array:
        """The far tail of an enormous covariance is held to closed orbits."""
        elements: Array = self._mean + errors @ self._root.T
        elements[:, 0] = np.maximum(elements[:, 0], self._mean[0] / 100)
        elements[:, 1:3] /= np.maximum(norm(elements[:, 1:3]) / _MOST_ECCENTRICITY, 1)[:, None]
        return elements

    def _inertial(self, states: Array) -> Array:
        return np.asarray((states.reshape(-1, 3) @ self._axes).reshape(states.shape))


def sample_times(orbits: Sequence[UncertainOrbit], window_s: float, per_orbit: int) -> Array:
    """Times that span the window and include TCA, closer together where either object is low."""
    times = {0.0}
    for side in (-1, 1):
        t_s = 0.0
        while t_s < window_s:
            radius = min(float(norm(orbit.states(np.array([side * t_s]))[0, :3])) for orbit in orbits)
            reached_s = min(t_s + math.tau * math.sqrt(radius**3 / MU) / 32, window_s)
            times.update((side * np.linspace(t_s, reached_s, max(per_orbit // 32, 1) + 1)[1:]).tolist())
            t_s = reached_s
    return np.array(sorted(times))


def _states(elements: NDArray[Any], times_s: Array) -> NDArray[Any]:
    """Complex elements pass through, which gives exact derivatives; a row of them shares one real part."""
    n, h, k, p, q, longitude = np.moveaxis(elements, -1, 0)
    longitude = longitude + n * times_s
    nudged = np.iscomplexobj(elements)
    eccentric = _eccentric_longitude(*(x.real[..., :1] if nudged else x for x in (longitude, h, k)))
    sin, cos = np.sin(eccentric), np.cos(eccentric)
    if nudged:
        turn = (longitude - eccentric + k * sin - h * cos) / (1 - k * cos - h * sin)
        sin, cos = sin + turn * cos, cos - turn * sin
    axis = np.cbrt(MU / n.real**2) * (1 - 2 / 3 * (n - n.real) / n.real)
    beta = 1 / (1 + np.sqrt(1 - h * h - k * k))
    along_f, along_g, mixed = 1 - h * h * beta, 1 - k * k * beta, h * k * beta
    rate = n / (1 - k * cos - h * sin)
    in_plane = (
        (along_f * cos + mixed * sin - k, along_g * sin + mixed * cos - h),
        (rate * (mixed * cos - along_f * sin), rate * (along_g * cos - mixed * sin)),
    )
    f, g = (1 - p * p + q * q, 2 * p * q, -2 * p), (2 * p * q, 1 + p * p - q * q, 2 * q)
    scale = axis / (1 + p * p + q * q)
    return np.stack([scale * (x * f[i] + y * g[i]) for x, y in in_plane for i in range(3)], axis=-1)


def _eccentric_longitude(longitude: Array, h: Array, k: Array) -> Array:
    perigee = np.arctan2(h, k)
    return np.asarray(eccentric_anomaly(longitude - perigee, np.hypot(h, k)) + perigee)

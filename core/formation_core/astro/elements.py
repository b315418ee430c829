"""Classical elements, and the mean orbit of a reference spacecraft."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from formation_core.arrays import Array, Vector6, cross, dot, norm, unit, vector6
from formation_core.astro.constants import EARTH_RADIUS, MU
from formation_core.astro.forces import ZONALS, Forces
from formation_core.astro.mean import MeanElements, eccentric_anomaly, mean_to_state, state_to_mean

# Below this sine of the inclination the node is lost in J3's own wobble, and the inertial x axis stands in.
_EQUATORIAL = 2e-5
# Below this eccentricity the perigee is rounding noise, and the node stands in.
_CIRCULAR = 1e-10


def plane_axes(i: ArrayLike, raan: ArrayLike) -> Array:
    """Rows point to the node, 90° ahead of it, and along the normal."""
    cos_i, sin_i, cos, sin = np.broadcast_arrays(np.cos(i), np.sin(i), np.cos(raan), np.sin(raan))
    rows = [[cos, sin, 0 * cos], [-sin * cos_i, cos * cos_i, sin_i], [sin * sin_i, -cos * sin_i, cos_i]]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def state_from_elements(a: float, e: float, i: float, raan: float, argp: float, true_anomaly: float) -> Array:
    """Inertial state from osculating elements, in metres and radians."""
    node, ahead, _ = plane_axes(i, raan)
    latitude = argp + true_anomaly
    radial = math.cos(latitude) * node + math.sin(latitude) * ahead
    along = math.cos(latitude) * ahead - math.sin(latitude) * node
    p, rho = a * (1 - e * e), 1 + e * math.cos(true_anomaly)
    velocity = math.sqrt(MU / p) * (e * math.sin(true_anomaly) * radial + rho * along)
    return np.concatenate([p / rho * radial, velocity])


def osculating_eccentricity(state: Array) -> Array:
    return norm(cross(state[..., 3:], cross(state[..., :3], state[..., 3:])) / MU - unit(state[..., :3]))


def perigee_altitude(state: Array) -> Array:
    """Of the osculating orbit, above the equatorial radius."""
    momentum = cross(state[..., :3], state[..., 3:])
    return dot(momentum, momentum) / MU / (1 + osculating_eccentricity(state)) - EARTH_RADIUS


def node_direction(normal: Array, equatorial: float = _EQUATORIAL) -> Array:
    """Where the argument of latitude counts from."""
    node = cross(np.array([0.0, 0, 1]), normal)
    x_in_plane = np.array([1.0, 0, 0]) - normal[..., :1] * normal
    return unit(np.where(norm(node)[..., None] < equatorial, x_in_plane, node))


@lru_cache(maxsize=16)  # every member of a cluster asks about the same reference
def _classical(state: Vector6, forces: Forces, equatorial: float) -> Vector6:
    """Mean a, e, i, node, argument of perigee and mean anomaly."""
    a, normal, eccentricity, longitude = state_to_mean(np.array(state), forces)
    node = node_direction(normal, equatorial)
    ahead, e = cross(normal, node), float(norm(eccentricity))
    argp = math.atan2(eccentricity @ ahead, eccentricity @ node) if e > _CIRCULAR else 0.0
    latitude = math.atan2(longitude @ ahead, longitude @ node)
    i, raan = math.atan2(math.hypot(*normal[:2]), normal[2]), math.atan2(node[1], node[0])
    return float(a), e, i, raan, argp, latitude - argp


@dataclass(frozen=True)
class Orbit:
    """Mean elements at `t_s`, which J2 turns at steady rates."""

    a: float
    e: float
    i: float
    raan: float
    argp: float
    mean_anomaly: float
    j2: float = 0.0
    t_s: float = 0.0

    @classmethod
    def of(cls, state: Array, forces: Forces, t_s: float = 0.0, *, exact_node: bool = False) -> "Orbit":
        elements = _classical(vector6(state), forces, 1e-12 if exact_node else _EQUATORIAL)
        return cls(*elements, ZONALS[forces.gravity][0], t_s)

    @property
    def forces(self) -> Forces:
        """The gravity field that these elements know of."""
        return Forces("j2" if self.j2 else "point")

    @property
    def state(self) -> Array:
        """The osculating inertial state at `t_s`."""
        return self.state_in(self.forces)

    def state_in(self, forces: Forces) -> Array:
        node, ahead, normal = plane_axes(self.i, self.raan)
        perigee, longitude = (
            math.cos(angle) * node + math.sin(angle) * ahead
            for angle in (self.argp, self.argp + self.mean_anomaly)
        )
        return mean_to_state(MeanElements(np.array(self.a), normal, self.e * perigee, longitude), forces)

    @property
    def n(self) -> float:
        return math.sqrt(MU / self.a**3)

    @property
    def period_s(self) -> float:
        return 2 * math.pi / self.n

    @property
    def eta(self) -> float:
        return math.sqrt(1 - self.e**2)

    @property
    def precession(self) -> float:
        """The rate, (3/4) J2 (R/p)² n, of which all secular rates are multiples."""
        return 0.75 * self.j2 * (EARTH_RADIUS / (self.a * self.eta**2)) ** 2 * self.n

    @property
    def equatorial(self) -> bool:
        return math.sin(self.i) < _EQUATORIAL

    @property
    def plane_spin(self) -> float:
        """The node's rate about the orbit normal where angles count from the x axis instead, else 0."""
        return -2 * self.precession if self.equatorial else 0.0

    @property
    def raan_rate(self) -> float:
        return 0.0 if self.equatorial else -2 * self.precession * math.cos(self.i)

    @property
    def argp_rate(self) -> float:
        return self.precession * (5 * math.cos(self.i) ** 2 - 1) + self.plane_spin

    @property
    def anomaly_rate(self) -> float:
        return self.n + self.precession * self.eta * (3 * math.cos(self.i) ** 2 - 1)

    def at(self, t_s: float) -> "Orbit":
        elapsed = t_s - self.t_s
        return replace(
            self,
            raan=self.raan + self.raan_rate * elapsed,
            argp=self.argp + self.argp_rate * elapsed,
            mean_anomaly=self.mean_anomaly + self.anomaly_rate * elapsed,
            t_s=t_s,
        )

    def argp_at(self, t_s: ArrayLike) -> Array:
        return np.asarray(self.argp + self.argp_rate * (np.asarray(t_s, float) - self.t_s))

    def eccentric_anomaly_at(self, t_s: ArrayLike) -> Array:
        elapsed = np.asarray(t_s, float) - self.t_s
        return eccentric_anomaly(self.mean_anomaly + self.anomaly_rate * elapsed, self.e)

    def true_anomaly_at(self, t_s: ArrayLike) -> Array:
        """It keeps the count of turns."""
        anomaly, beta = self.eccentric_anomaly_at(t_s), self.e / (1 + self.eta)
        return np.asarray(anomaly + 2 * np.arctan2(beta * np.sin(anomaly), 1 - beta * np.cos(anomaly)))

    def hill_axes_at(self, t_s: ArrayLike) -> Array:
        """Rows are the radial, along-track and normal directions of the mean orbit."""
        plane = plane_axes(self.i, self.raan + self.raan_rate * (np.asarray(t_s, float) - self.t_s))
        latitude = (self.argp_at(t_s) + self.true_anomaly_at(t_s))[..., None]
        cos, sin = np.cos(latitude), np.sin(latitude)
        node, ahead, normal = np.moveaxis(plane, -2, 0)
        return np.stack([cos * node + sin * ahead, cos * ahead - sin * node, normal], axis=-2)

    def sample_times(self, from_s: float, to_s: float, per_orbit: float, least: int = 2) -> Array:
        """Times that include both ends and crowd at perigee, where things happen quickly.

        They are even in an anomaly midway between the eccentric and the true one.
        """
        beta = math.tanh(math.atanh(self.e / (1 + self.eta)) / 2)
        ends = self.eccentric_anomaly_at([from_s, to_s])
        first, last = ends + 2 * np.arctan2(beta * np.sin(ends), 1 - beta * np.cos(ends))
        even = np.linspace(first, last, max(least, math.ceil((last - first) / math.tau * per_orbit) + 1))
        anomaly = even - 2 * np.arctan2(beta * np.sin(even), 1 + beta * np.cos(even))
        times = self.t_s + (anomaly - self.e * np.sin(anomaly) - self.mean_anomaly) / self.anomaly_rate
        times[0], times[-1] = from_s, to_s
        return np.asarray(times)

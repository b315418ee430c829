"""How to point for a burn: the thruster on its line, and the star tracker clear of Sun, Earth and Moon.

The thrust direction fixes the body x axis and leaves the roll about it free. The TechSat 21 formation flying
module (section 4) steps through the roll and keeps the greatest average angle from the three bodies, which
can leave the Sun in view. Here the roll gives the greatest least clearance from their exclusion cones.
All positions are geocentric and inertial, in metres.
"""

import math
from dataclasses import dataclass

import numpy as np

from formation_core.arrays import Array, Quaternion, norm, unit
from formation_core.astro.constants import EARTH_RADIUS
from formation_core.formation.plan import Attitude
from formation_core.formation.spacecraft import Spacecraft

BODIES = ("Sun", "Earth", "Moon")
_HALVINGS = 32  # of at most a full turn: the margin is found to 1e-7 degrees
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Sky:
    """The cones round each thrust axis. Arrays are (burn, cone), in radians; cones cycle through `bodies`."""

    bodies: tuple[str, ...]
    offset: float  # of the boresight from the thrust axis
    polar: Array  # of a cone's centre from the thrust axis
    azimuth: Array  # the roll that brings the boresight nearest to it
    radius: Array

    def clearances(self, roll: Array) -> Array:
        """Angle from the boresight to the edge of each cone, by the haversine law."""
        along = np.sin((self.polar - self.offset) / 2) ** 2
        around = np.sin(self.polar) * math.sin(self.offset) * np.sin((roll - self.azimuth) / 2) ** 2
        return np.asarray(2 * np.arcsin(np.sqrt(np.clip(along + around, 0, 1))) - self.radius)

    def best_roll(self) -> Array:
        """The roll with the greatest least clearance, (burn, 1).

        To keep a given margin, each cone forbids an arc of rolls. If any roll is left free, then so is the
        end of some arc. So the greatest margin is found by bisection, with no grid of rolls to fall through.
        """
        roll = np.zeros((len(self.polar), 1))
        kept = self.clearances(roll).min(axis=1, keepdims=True)
        too_much = self.clearances(self.azimuth + math.pi).min(axis=1, keepdims=True)
        level = np.cos(self.polar) * math.cos(self.offset)
        swing = np.maximum(np.sin(self.polar) * math.sin(self.offset), 1e-300)
        burns = np.arange(len(roll))
        for _ in range(_HALVINGS):
            margin = (kept + too_much) / 2
            edge = np.cos(np.maximum(self.radius + margin, 0))
            half_arc = np.arccos(((edge - level) / swing).clip(-1, 1))
            ends = self.azimuth + half_arc
            apart = np.abs((ends[:, :, None] - self.azimuth[:, None, :] + math.pi) % math.tau - math.pi)
            free = (apart >= half_arc[:, None, :] - _ROUNDING).all(axis=2)
            found = free.any(axis=1, keepdims=True)
            roll = np.where(found, ends[burns, free.argmax(axis=1), None], roll)
            kept = np.where(found, margin, kept)
            too_much = np.where(found, too_much, margin)
        return roll


def burn_attitude(
    spacecraft: Spacecraft, position_eci: Array, thrust_direction: Array, sun_eci: Array, moon_eci: Array
) -> Attitude:
    """The attitude for one burn. Given several positions along it, (K, 3), the margin holds at them all."""
    direction = np.asarray(thrust_direction, float)[None]
    sky = _sky(spacecraft, np.reshape(position_eci, (1, -1, 3)), direction, sun_eci, moon_eci)
    roll, clearances = _point(spacecraft, sky)
    right_ascension, declination = (float(angle[0]) for angle in _celestial_angles(direction))
    return Attitude(
        quaternion=attitude_quaternion(right_ascension, declination, float(roll[0, 0])),
        right_ascension_deg=math.degrees(right_ascension) % 360,
        declination_deg=math.degrees(declination),
        tracker_margin_deg=math.degrees(clearances.min()),
        nearest_body=sky.bodies[int(clearances.argmin()) % len(sky.bodies)],
    )


def _point(spacecraft: Spacecraft, sky: _Sky) -> tuple[Array, Array]:
    """The roll to fly, and the clearance from each cone."""
    if spacecraft.stabilization == "spinner":
        # Its tracker sweeps every roll, so it meets each cone at its nearest.
        return np.zeros((len(sky.polar), 1)), sky.clearances(sky.azimuth)
    roll = sky.best_roll()
    return roll, sky.clearances(roll)


def _sky(spacecraft: Spacecraft, positions: Array, directions: Array, suns: Array, moons: Array) -> _Sky:
    """From positions (burn, place along the burn, 3) and directions (burn, 3)."""
    exclusions = np.radians(
        [spacecraft.sun_exclusion_deg, spacecraft.earth_exclusion_deg, spacecraft.moon_exclusion_deg]
    )
    # Only the cones that are set count. With none set all three bodies do, for information.
    counted = np.flatnonzero(exclusions) if exclusions.any() else np.arange(len(BODIES))
    limb = np.arcsin(np.minimum(EARTH_RADIUS / norm(positions), 1))
    radius = (exclusions + limb[..., None] * [0, 1, 0])[..., counted]
    centres = unit(np.stack([suns - positions, -positions, moons - positions], axis=-2))[..., counted, :]
    shape = (len(positions), positions.shape[1] * len(counted))
    x, y, z = np.moveaxis(_unrolled_axes(directions) @ centres.reshape(*shape, 3).mT, 1, 0)
    return _Sky(
        bodies=tuple(BODIES[index] for index in counted),
        offset=math.radians(spacecraft.tracker_offset_deg),
        polar=np.arctan2(np.hypot(y, z), x),
        azimuth=np.arctan2(z, y),
        radius=radius.reshape(shape),
    )


def _celestial_angles(directions: Array) -> tuple[Array, Array]:
    x, y, z = directions.T
    return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))


def _unrolled_axes(directions: Array) -> Array:
    """The body axes at zero roll, as rows: the thrust direction, east and north."""
    right_ascension, declination = _celestial_angles(directions)
    cos_ra, sin_ra = np.cos(right_ascension), np.sin(right_ascension)
    cos_dec, sin_dec = np.cos(declination), np.sin(declination)
    rows = [
        [cos_dec * cos_ra, cos_dec * sin_ra, sin_dec],
        [-sin_ra, cos_ra, np.zeros_like(cos_ra)],
        [-sin_dec * cos_ra, -sin_dec * sin_ra, cos_dec],
    ]
    return np.moveaxis(np.array(rows), -1, 0)


def attitude_quaternion(right_ascension: float, declination: float, roll: float) -> Quaternion:
    """Turns about z by the right ascension, about y by minus the declination, then about x by the roll."""
    halves = np.array([roll, -declination, right_ascension]) / 2
    (cx, cy, cz), (sx, sy, sz) = np.cos(halves).tolist(), np.sin(halves).tolist()
    w = cx * cy * cz + sx * sy * sz
    sign = math.copysign(1, w)
    return (
        sign * (sx * cy * cz - cx * sy * sz),
        sign * (cx * sy * cz + sx * cy * sz),
        sign * (cx * cy * sz - sx * sy * cz),
        abs(w),
    )

"""Burn attitudes, against scipy's rotations and a fine sweep of the roll."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from formation_core.arrays import unit
from formation_core.astro.constants import ASTRONOMICAL_UNIT, EARTH_RADIUS
from formation_core.formation.spacecraft import Spacecraft
from formation_core.planning.attitude import burn_attitude

MOON_DISTANCE = 3.84e8
STEP_DEG = 0.02
X = np.array([1.0, 0, 0])


def clearances_deg(craft, boresights, positions, sun, moon):
    """Each counted body's least clearance over the positions, for each boresight."""
    cones = {
        "Sun": craft.sun_exclusion_deg,
        "Earth": craft.earth_exclusion_deg,
        "Moon": craft.moon_exclusion_deg,
    }
    found = {}
    for body, place in {"Sun": sun, "Earth": np.zeros(3), "Moon": moon}.items():
        if cones[body] or not any(cones.values()):
            angles = np.arccos(np.clip(boresights @ unit(place - positions).T, -1, 1))
            if body == "Earth":
                angles = angles - np.arcsin(EARTH_RADIUS / np.linalg.norm(positions, axis=1))
            found[body] = np.degrees(angles).min(axis=-1) - cones[body]
    return found


def boresight(craft, attitude):
    offset = np.radians(craft.tracker_offset_deg)
    return Rotation.from_quat(attitude.quaternion).apply([np.cos(offset), np.sin(offset), 0])


def swept_boresights(craft, direction):
    offset, rolls = np.radians(craft.tracker_offset_deg), np.radians(np.arange(0, 360, STEP_DEG))[:, None]
    axis, first, second = np.linalg.svd(direction[None])[2]
    around = np.cos(rolls) * first + np.sin(rolls) * second
    return np.cos(offset) * axis * np.sign(axis @ direction) + np.sin(offset) * around


def swept_margins_deg(craft, positions, direction, sun, moon):
    each = clearances_deg(craft, swept_boresights(craft, direction), positions, sun, moon)
    return np.min(list(each.values()), axis=0)


def random_case(seed, places=1, **fixed):
    rng = np.random.default_rng(seed)
    sun_cone, earth_cone, moon_cone = (rng.uniform(5, 60, 3) * (rng.random(3) < 0.75)).tolist()
    craft = Spacecraft(
        name="A",
        tracker_offset_deg=float(rng.choice([0, 90, 180, *rng.uniform(5, 175, 9)])),
        sun_exclusion_deg=sun_cone,
        earth_exclusion_deg=earth_cone,
        moon_exclusion_deg=moon_cone,
        **fixed,
    )
    start, pole, direction, sun, moon = unit(rng.normal(size=(5, 3)))
    turns = Rotation.from_rotvec(np.linspace(0, 1, places)[:, None] * pole)
    positions = turns.apply(start * EARTH_RADIUS * rng.choice([1.08, 2, 7]))
    return craft, positions, direction * rng.uniform(1e-3, 3), sun * ASTRONOMICAL_UNIT, moon * MOON_DISTANCE


@pytest.mark.parametrize("places", [1, 5])
def test_no_roll_beats_the_chosen_one_and_the_quaternion_gives_its_margin(places):
    for seed in range(80):
        craft, positions, direction, sun, moon = case = random_case(seed, places)
        attitude = burn_attitude(*case)
        best = swept_margins_deg(*case).max()
        assert best - 1e-6 <= attitude.tracker_margin_deg <= best + STEP_DEG

        flown = clearances_deg(craft, boresight(craft, attitude), positions, sun, moon)
        assert min(flown.values()) == pytest.approx(attitude.tracker_margin_deg, abs=1e-6)
        assert flown[attitude.nearest_body] == pytest.approx(attitude.tracker_margin_deg, abs=1e-6)
        assert Rotation.from_quat(attitude.quaternion).apply(X) == pytest.approx(unit(direction))


def test_a_spinner_has_the_worst_margin_of_any_roll_and_its_axis_in_celestial_angles():
    for seed in range(30):
        case = random_case(seed, 3, stabilization="spinner")
        attitude = burn_attitude(*case)
        worst = swept_margins_deg(*case).min()
        assert worst - STEP_DEG <= attitude.tracker_margin_deg <= worst + 1e-6

        ra, dec = np.radians([attitude.right_ascension_deg, attitude.declination_deg])
        axis = [np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)]
        assert axis == pytest.approx(unit(case[2]))


def test_the_greatest_average_angle_can_stare_at_the_sun():
    # With Earth and Moon on one side and the Sun on the other, two votes beat one.
    craft = Spacecraft(name="A", sun_exclusion_deg=40, earth_exclusion_deg=20, moon_exclusion_deg=15)
    position = np.array([[0, EARTH_RADIUS + 550e3, 0]])
    sun, moon = np.array([0, ASTRONOMICAL_UNIT, 0]), np.array([0, -MOON_DISTANCE, 0])
    swept = clearances_deg(craft, swept_boresights(craft, X), position, sun, moon)
    assert swept["Sun"][np.mean(list(swept.values()), axis=0).argmax()] == pytest.approx(-40, abs=0.1)

    limb_deg = np.degrees(np.arcsin(EARTH_RADIUS / position[0, 1]))
    attitude = burn_attitude(craft, position, X, sun, moon)
    assert attitude.tracker_margin_deg == pytest.approx((180 - 40 - 20 - limb_deg) / 2, abs=1e-6)


@pytest.mark.parametrize("direction", [(0, 0, 1), (0, 0, -1), (1, 0, 0), (-1, 0, 0)])
def test_thrust_at_a_pole_or_straight_at_a_body(direction):
    craft = Spacecraft(name="A", earth_exclusion_deg=10)
    position, direction = np.array([0, 0, 2 * EARTH_RADIUS]), np.array(direction, float)
    attitude = burn_attitude(craft, position, direction, X * ASTRONOMICAL_UNIT, -X * MOON_DISTANCE)
    assert Rotation.from_quat(attitude.quaternion).apply(X) == pytest.approx(direction)
    assert attitude.tracker_margin_deg == pytest.approx((90 if direction[2] else 180) - 30 - 10, abs=1e-5)

import math
from datetime import UTC, datetime

import numpy as np
import pytest
from sgp4.api import WGS72, Satrec, jday
from sgp4.propagation import gstime

from formation_core.astro.bodies import sun_position
from formation_core.astro.constants import EARTH_RADIUS
from formation_core.astro.elements import Orbit
from formation_core.astro.forces import Forces
from formation_core.astro.frames import state_teme_to_eci
from formation_core.astro.time import calendar_seconds, tai_from_utc, tt_from_tai
from formation_core.astro.visibility import Earth, eclipses, spans_above_zero
from formation_core.errors import InputError
from formation_core.formation.ground_stations import GroundStation, Network, Pass
from formation_station.files.leap_seconds import load_leap_seconds
from formation_station.ops.known.passes import UPLINK_S, Passes
from tests.station.small_cluster import small_setup

EPOCH = datetime(2027, 3, 1, 5, tzinfo=UTC)
TT_S = tt_from_tai(tai_from_utc(EPOCH, load_leap_seconds()))
SITE = {"name": "Site", "latitude_deg": 40.4, "longitude_deg": -4.2, "height_m": 800, "min_elevation_deg": 10}


def sgp4_flight(i_deg, e, per_day):
    """Its first state, and each second's elevation by a method that shares no code with the station's."""
    day, share = jday(*EPOCH.timetuple()[:6])
    craft, motion = Satrec(), per_day * math.tau / 1440
    craft.sgp4init(WGS72, "i", 1, day + share - 2433281.5, 0, 0, 0, e, 4.7, math.radians(i_deg), 1, motion, 2)
    times_s = np.arange(86400.0)
    _, r_km, v_km_s = craft.sgp4_array(np.full(len(times_s), day), share + times_s / 86400)
    latitude, squared = math.radians(SITE["latitude_deg"]), 0.00669437999
    sidereal = gstime(day + share) + 7.292115855e-5 * times_s + math.radians(SITE["longitude_deg"])
    up = np.c_[
        math.cos(latitude) * np.c_[np.cos(sidereal), np.sin(sidereal)], np.full(86400, math.sin(latitude))
    ]
    normal_m = 6378137 / math.sqrt(1 - squared * math.sin(latitude) ** 2)
    sight = 1e3 * r_km - (
        (normal_m + SITE["height_m"]) * up - [0, 0, squared * normal_m * math.sin(latitude)]
    )
    elevations_deg = np.degrees(np.arcsin((sight * up).sum(1) / np.linalg.norm(sight, axis=1)))
    return state_teme_to_eci(1e3 * np.r_[r_km[0], v_km_s[0]], TT_S), elevations_deg


@pytest.mark.parametrize("orbit", [(97.6, 0.001, 15.05), (51.6, 0.0005, 15.5), (63.4, 0.1, 12)])
def test_a_day_of_passes_agrees_with_sgp4(orbit):
    state, elevations_deg = sgp4_flight(*orbit)
    expected_s = np.flatnonzero(np.diff(elevations_deg > SITE["min_elevation_deg"])).reshape(-1, 2) + 0.5
    network = Network([GroundStation(**SITE)], Earth(TT_S, calendar_seconds(EPOCH)))
    found = network.passes(Orbit.of(state, Forces("j2")), 0, 86380)
    assert len(found) == len(expected_s) >= 3
    assert abs([(each.start_s, each.end_s) for each in found] - expected_s).max() < 4
    highest_deg = [elevations_deg[int(start_s) : int(end_s)].max() for start_s, end_s in expected_s]
    assert [each.highest_deg for each in found] == pytest.approx(highest_deg, rel=0.1)


def test_stations_that_overlap_make_one_pass():
    sites = [
        GroundStation(name=name, latitude_deg=at, longitude_deg=0) for name, at in (("B", 90), ("A", 80))
    ]
    earth, orbit = Earth(TT_S, calendar_seconds(EPOCH)), Orbit(6928137, 0, math.pi / 2, 0, 0, 0)
    (both,), *alone = (Network(each, earth).passes(orbit, 0, 3000) for each in (sites, sites[:1], sites[1:]))
    first, last = sorted((each for (each,) in alone), key=lambda each: each.start_s)
    assert (both.start_s, both.stations) == (first.start_s, first.stations + last.stations)
    assert both.end_s == max(first.end_s, last.end_s)


def test_an_eclipse_in_the_sun_s_plane_lasts_as_geometry_says():
    x, y, z = sun_position(TT_S)
    orbit = Orbit(7e6, 0, math.pi / 2, math.atan2(y, x), 0, math.atan2(z, math.hypot(x, y)))
    ((start_s, end_s),) = eclipses(orbit, TT_S, np.arange(0, orbit.period_s, 60))
    assert end_s - start_s == pytest.approx(orbit.period_s * math.asin(EARTH_RADIUS / 7e6) / math.pi, abs=1)
    assert (start_s + end_s) / 2 == pytest.approx(orbit.period_s / 2, abs=1)


def test_spans_may_reach_either_end():
    assert spans_above_zero(np.arange(4.0), np.array([1, -1, -1, 3.0])) == [(0, 0.5), (2.25, 3)]


def test_chances_lie_in_passes_that_are_long_enough():
    spans = ((100, 500), (1000, 1000 + UPLINK_S / 2), (2000, 2500))
    passes = Passes(True, tuple(Pass(*span, ("A",), 30) for span in spans), until_s=9000)
    assert [passes.next_chance_s(t_s) for t_s in (0, 200, 490, 2490)] == [100, 200, 2000, math.inf]
    assert [passes.last_chance_s(0, t_s) for t_s in (50, 300, 1900, 5000)] == [None, 300, 440, 2440]
    assert passes.last_chance_s(600, 1900) is None
    assert Passes().last_chance_s(600, 1900) == 1900


@pytest.mark.parametrize(
    ("stations", "words"),
    [
        ([SITE | {"latitude_deg": 91}], "latitude_deg"),
        ([SITE | {"min_elevation": 5}], "did you mean 'min_elevation_deg'"),
        ([SITE, SITE], "two stations are named 'Site'"),
        ([SITE | {"name": str(k)} for k in range(33)], "at most 32"),
    ],
)
def test_bad_stations_are_refused(stations, words):
    with pytest.raises(InputError, match=words):
        small_setup(ground_stations=stations)

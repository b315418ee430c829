"""A plan that cannot be completed is refused with the limit that binds, and the advised window works."""

import pytest

from formation_core.errors import InputError, UnreachableError
from tests.core import truth
from tests.core.clusters import planned, snapshot_of
from tests.core.orbits import ORBITS

PERIOD_S = truth.period_s(ORBITS["circular"])
TILTED = {"a_e_m": 600, "z_i_m": 800}


@pytest.mark.parametrize(
    ("craft", "goal", "planner", "cause"),
    [
        ({"thrust_n": 0.02}, TILTED, "optimal", "thrust_n = 0.02"),
        ({"thrust_n": 0.03}, TILTED, "lp", "thrust_n = 0.03"),
        ({"thrust_n": 1, "max_burn_s": 20, "min_gap_s": 2000}, TILTED, "optimal", "min_gap_s = 2000"),
        ({"thrust_n": 1, "gap_per_burn": 100}, TILTED, "optimal", "gap_per_burn = 100"),
        ({"slew_s": 5000}, TILTED, "optimal", "slew_s = 5000"),
        ({"no_burn_s": [(0, 20000)]}, TILTED, "optimal", "no-burn intervals"),
        ({"fuel_reserve_kg": 19.98}, {"y0_m": 9000}, "optimal", "above the reserve"),
        ({}, TILTED, "four-burn", "four-burn law needs"),
    ],
)
def test_the_limit_is_named_and_the_advised_window_does(craft, goal, planner, cause):
    snapshot = snapshot_of([{"y0_m": 500}], world={"gravity": "j2"}, **craft)
    with pytest.raises(UnreachableError, match=f"unreachable for sc1.*{cause}.*would do") as refused:
        planned(snapshot, window_s=PERIOD_S, planner=planner, goals=[goal])
    plan, _ = planned(snapshot, window_s=refused.value.window_s, planner=planner, goals=[goal])
    assert plan.maneuvers[0].burns


@pytest.mark.parametrize(
    ("orbit", "world", "craft"),
    [
        ("critical", {}, {"thrust_n": 0.002}),
        ("highly eccentric", {}, {"thrust_n": 1, "max_burn_s": 2, "min_gap_s": 40000}),
        ("sun-synchronous", {"gravity": "j2", "drag": True}, {"thrust_n": 0.01, "drag_area_m2": 8}),
    ],
)
@pytest.mark.parametrize("goal", [TILTED, {"hill": [300, 0, 800, 0, 0, 0]}])
def test_the_advised_window_does_on_hard_orbits(orbit, world, craft, goal):
    snapshot = snapshot_of([{"y0_m": 500}], ORBITS[orbit], world=world, each={"sc1": craft})
    with pytest.raises(UnreachableError) as refused:
        planned(snapshot, window_s=0.3 * truth.period_s(ORBITS[orbit]), goals=[goal])
    plan, _ = planned(snapshot, window_s=refused.value.window_s, goals=[goal])
    assert plan.maneuvers[0].burns


def test_the_advised_window_does_for_every_spacecraft():
    snapshot = snapshot_of([{"y0_m": 500}, {"y0_m": 900}], thrust_n=0.02)
    goals = [{"spacecraft": "sc1", "z_i_m": 600}, {"spacecraft": "sc2", "z_i_m": 2500}]
    with pytest.raises(UnreachableError, match="unreachable for sc1") as refused:
        planned(snapshot, window_s=PERIOD_S, goals=goals)
    plan, _ = planned(snapshot, window_s=refused.value.window_s, goals=goals)
    assert len(plan.maneuvers) == 2


@pytest.mark.parametrize("off_m", [0.11, 0.15, 0.3])
def test_a_goal_that_is_centimetres_away_is_not_refused(off_m):
    snapshot = snapshot_of([{"y0_m": 500}], thrust_n=4)
    plan, _ = planned(snapshot, window_s=3 * PERIOD_S, goals=[{"y0_m": 500 + off_m}])
    times_s = [plan.arrival_s + PERIOD_S * quarter / 4 for quarter in range(5)]
    along_m = truth.hill(truth.fly_plan(snapshot, plan, times_s))[:, 0, 1]
    assert along_m == pytest.approx(500 + off_m, abs=0.1)


def test_no_window_makes_up_for_an_empty_tank():
    snapshot = snapshot_of([{"y0_m": 500}], fuel_reserve_kg=19.99)
    with pytest.raises(UnreachableError, match=r"fuel gives 0\.12 m/s.*No window") as refused:
        planned(snapshot, window_s=2 * PERIOD_S, goals=[TILTED])
    assert refused.value.window_s is None


def test_a_goal_inside_the_atmosphere_is_refused():
    with pytest.raises(UnreachableError, match="Goal 1 is unreachable: its orbit dips below"):
        planned(snapshot_of([{"y0_m": 500}]), window_s=2 * PERIOD_S, goals=[{"a_e_m": 950e3}])


def test_the_four_burn_law_is_refused_on_an_eccentric_orbit():
    snapshot = snapshot_of([{"y0_m": 500}], ORBITS["critical"])
    with pytest.raises(InputError, match=r"needs a circular orbit, and e = 0\.5"):
        planned(snapshot, window_s=50000, planner="four-burn", goals=[TILTED])

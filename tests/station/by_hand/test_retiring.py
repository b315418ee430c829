"""A retired spacecraft leaves for good, in the simulator's truth."""

import numpy as np
import pytest

from formation_core.astro.constants import DAY_S
from formation_core.astro.elements import Orbit
from formation_core.astro.propagation import propagate
from formation_core.safety.departure import Band, departure_check
from formation_station.ops.alarms.causes import alarms
from formation_station.studies.headless import open_headless
from formation_station.ui.view3d.composer import Composer
from formation_station.ui.view3d.scene import Layer
from tests.station.small_cluster import MOVE, log_of, propose, small_setup

DAYS = 12


def dragged(area_m2, **changes):
    spacecraft = [
        {"name": "ref"},
        {"name": "ahead", "start": {"y0_m": 500}, "drag_area_m2": area_m2},
        {"name": "behind", "start": {"y0_m": -400}},
    ]
    return small_setup(**{"world": {"drag": True, "errors": False}, "spacecraft": spacecraft} | changes)


def retire(session, **keys):
    session.poll()
    return propose(
        session, {"window_s": 6000, "retire": {"spacecraft": "ahead", "horizon_days": DAYS} | keys}
    )


def coasting_distances_m(setup, states, from_s, days):
    surfaces = [craft.surface(craft.initial_fuel_kg) for craft in setup.scenario.spacecraft[:2]]
    times_s = from_s + np.arange(60, days * DAY_S, 120)
    paths = propagate(states[:2], from_s, times_s, setup.true_forces, surfaces)
    return np.linalg.norm(paths[:, 1, :3] - paths[:, 0, :3], axis=1)


def test_it_leaves_its_team_holds_no_goal_and_troubles_nobody():
    setup = dragged(1.5, world={"drag": True}, keeping={"deadband_m": 20}, crosslink={"range_m": 2000})
    with open_headless(setup) as session:
        assert retire(session).verdict.go
        session.approval.approve()
        session.advance(8000)
        truth, spent_m_s = session.host.cluster, session.host.cluster.dv_spent_m_s[1]
        session.advance(12000)
        assert "ahead is retired" in log_of(session) and session.cluster.hierarchy.free == ("ahead",)
        assert session.cluster.status("ahead").report.goal is None and truth.dv_spent_m_s[1] == spent_m_s
        assert not alarms(session)
        assert [event.text for event in session.history.events() if event.severity != "info"] == []

        distances_m = coasting_distances_m(setup, truth.true_states(20000), 20000, DAYS)
        assert distances_m.min() > 2000 and distances_m[-1] > 30_000
        extent_m = Composer().compose(session, None, None, ()).extent_m(frozenset(Layer))
        assert np.abs(extent_m).max() < 500

        later = propose(session, {"window_s": 9000, "formation": {"type": "leader-follower", "size_m": 300}})
        assert [part.spacecraft for part in later.plan.maneuvers] == ["behind"]
        assert session.approval.verdict().go
        assert propose(session, MOVE) is None


@pytest.mark.parametrize(("area_m2", "side"), [(3.0, "ahead"), (0.3, "behind")])
def test_it_goes_the_way_that_drag_takes_it(area_m2, side):
    with open_headless(dragged(area_m2)) as session:
        assert retire(session).assignment.targets == (f"Drifts {side}",)


def test_the_check_sees_drag_turn_a_drift_round_and_the_planner_outlasts_it():
    setup = dragged(0.3)
    with open_headless(setup) as session:
        short, long = (retire(session, side="ahead", horizon_days=days) for days in (3, DAYS))
    orbit = Orbit.of(short.prediction.states[0, 0], short.snapshot.forces)
    check = departure_check(
        short.snapshot, short.plan, "ahead", Band.of(orbit, np.zeros((1, 6))), DAYS * DAY_S
    )
    short_m, long_m = (
        coasting_distances_m(setup, each.prediction.states[-1], each.prediction.times_s[-1], DAYS)
        for each in (short, long)
    )
    back_days = (short.prediction.times_s[-1] - 6000 + 120 * short_m.argmin()) / DAY_S
    assert short_m.min() < 200 and check.outcome == "no-go"
    assert float(check.detail.split(" days after")[0].split()[-1]) == pytest.approx(back_days, abs=0.2)
    assert long.verdict.go and long_m.min() > 1000

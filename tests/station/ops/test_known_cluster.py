import math

import numpy as np
import pytest

from formation_core.astro.constants import MU
from formation_station.ops.alarms.causes import alarms
from formation_station.ops.known.status import Condition
from formation_station.ops.refusal import RefusedError
from formation_station.ops.telemetry.contact import LinkState
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import fault, log_of, small_setup

RATE = math.sqrt(MU / 6928137**3)
SWINGING = [{"name": "ref"}, {"name": "ahead", "start": {"y0_m": 500, "a_e_m": 200, "z_i_m": 80}}]


def swing(t_s):
    """The closed solution of Hill's equations that SWINGING starts on."""
    angle = RATE * np.asarray(t_s)
    return np.stack([-100 * np.cos(angle), 500 + 200 * np.sin(angle), 80 * np.sin(angle)], axis=-1)


def test_channels_follow_hills_solution():
    with open_headless(small_setup(spacecraft=SWINGING)) as session:
        session.advance(3000)
        times_s, positions = session.history.trails(0, 3000)
        np.testing.assert_array_equal(times_s, np.arange(0, 3001, 60))
        np.testing.assert_allclose(positions[:, 1], swing(times_s), atol=0.1)
        ranges = session.history.range_series("ahead", "ref")[1]
        np.testing.assert_allclose(ranges, np.linalg.norm(swing(times_s), axis=1), atol=0.1)
        assert session.history.series("goal_error", "ahead")[1].max() < 0.1
        assert session.history.values_at("dix", 1500)[1] == pytest.approx(80, abs=0.1)
        assert session.cluster.elements_now()[1, 4] == pytest.approx(80, abs=0.1)


def test_positions_move_on_between_frames():
    with open_headless(small_setup(spacecraft=SWINGING)) as session:
        session.advance(650)
        np.testing.assert_allclose(session.cluster.positions_now(), [[0, 0, 0], swing(650)], atol=0.1)


def test_silence_is_stale_raises_an_alarm_and_leaves_a_gap():
    with open_headless(small_setup(faults=[fault("silent", 100, 400)])) as session:
        session.advance(300)
        assert session.cluster.status("behind").condition is Condition.STALE
        assert session.cluster.status("ahead").condition is Condition.NOMINAL
        assert [alarm.text for alarm in alarms(session)] == ["No telemetry: behind"]
        session.advance(300)
        assert alarms(session) == []
        assert "Heard again" in log_of(session)
        times_s, values = session.history.series("y", "behind")
        assert times_s[np.isnan(values)].tolist() == [120, 180, 240, 300, 360]


def test_frames_that_never_came_are_a_gap():
    with open_headless(small_setup()) as session:
        for _ in range(18):
            session.host.cluster.step()
        session.advance(120)
        assert np.isnan(session.history.values_at("y", 150)).all()
        assert session.history.values_at("y", 270)[1] == pytest.approx(500, abs=0.1)


def test_a_spacecraft_that_was_never_heard_stops_planning_by_name():
    with open_headless(small_setup(faults=[fault("silent", 0)])) as session:
        assert session.cluster.status("behind").condition is Condition.UNHEARD
        assert np.isnan(session.cluster.positions_now()[2]).all()
        with pytest.raises(RefusedError, match="Nothing has been heard from behind"):
            session.cluster.snapshot()


@pytest.mark.parametrize(
    ("kind", "condition"), [("navigation", Condition.NO_NAVIGATION), ("power", Condition.CANNOT_MANEUVER)]
)
def test_a_fault_on_board_is_not_nominal(kind, condition):
    with open_headless(small_setup(faults=[fault(kind, 10)])) as session:
        session.advance(300)
        assert session.cluster.status("behind").condition is condition


def test_noise_on_the_link_is_logged_and_skipped():
    with open_headless(small_setup()) as session:
        session.host.link.deliver(bytes(range(40)))
        session.advance(60)
        assert session.cluster.status("ahead").age_s == 0
        assert "could not be read" in log_of(session)


def test_without_a_link_nothing_is_nominal_and_nothing_is_sent():
    with open_headless(small_setup()) as session:
        session.host.link.close()
        session.poll()
        assert session.link_state is LinkState.LOST
        assert {session.cluster.status(name).condition for name in session.cluster.names} == {Condition.STALE}
        assert alarms(session)[0].severity == "critical"
        assert "link" in session.approval.why_not_propose()

import math
import multiprocessing

import pytest

from formation_core.formation.goals import Request
from formation_station.ops.alarms.causes import alarms
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.refusal import RefusedError
from formation_station.ops.telemetry.contact import LinkState
from formation_station.studies.simulated import open_simulation
from tests.station.small_cluster import DRIFTING, MOVE, log_of, poll_until, small_setup


def test_a_plan_is_made_and_flown_at_full_speed_through_the_processes():
    with open_simulation(small_setup(), speed=math.inf) as session:
        cluster, approval = session.cluster, session.approval
        assert session.link_state is LinkState.CONNECTING
        assert "not reported" in approval.why_not_propose()
        poll_until(session, lambda: cluster.t_s > 1000)
        approval.propose(Request.checked(**MOVE))
        poll_until(session, lambda: not approval.planning)
        assert session.simulator.held
        approval.approve()
        poll_until(session, lambda: not approval.in_flight)
        assert approval.flight.state is FlightState.COMPLETED
        assert cluster.positions_now()[1:, 1] == pytest.approx([700, -700], abs=1)
    assert session.archive.path.stat().st_size > 0


def test_a_drift_is_watched_in_a_process_of_its_own():
    with open_simulation(small_setup(spacecraft=DRIFTING)) as session:
        poll_until(session, lambda: session.monitor.count)
        assert alarms(session)[0].text.startswith("Keep-out breach in")
        assert {"planner", "watcher"} <= {child.name for child in multiprocessing.active_children()}
    assert "watcher" not in {child.name for child in multiprocessing.active_children()}


def test_a_dead_simulator_is_reported_and_can_be_restarted():
    with open_simulation(small_setup(), speed=math.inf) as session:
        poll_until(session, lambda: session.cluster.t_s > 1000)
        next(
            child for child in multiprocessing.active_children() if child.pid == session.simulator.pid
        ).kill()
        poll_until(session, lambda: session.simulator.died and session.link_state is LinkState.LOST)
        assert alarms(session)[0].text == "The simulator has stopped"
        with pytest.raises(RefusedError, match="has stopped"):
            session.simulator.step()
        with session.simulator.restart() as fresh:
            poll_until(fresh, lambda: fresh.cluster.ready)
            assert fresh.cluster.t_s < 1000
            assert fresh.archive.path != session.archive.path


def test_the_station_opens_even_if_its_archive_cannot_be_created(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("FORMATION_STATION_ARCHIVES", str(tmp_path / "file" / "archives"))
    with open_simulation(small_setup()) as session:
        assert "kept in memory only" in log_of(session)

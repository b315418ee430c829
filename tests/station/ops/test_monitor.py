"""The watch, against the simulator's truth."""

import pytest

from formation_station.ops.alarms.causes import alarms
from formation_station.ops.recovery import monitor
from formation_station.ops.recovery.mishaps import SETTLED_AFTER_S
from formation_station.ops.recovery.monitor import WatchState
from formation_station.studies.headless import open_headless
from formation_station.studies.run import run
from tests.station.small_cluster import DRIFTING, fault, launch, log_of, small_setup, under_way

PERIOD_S = 5739


def texts(session):
    return [alarm.text for alarm in alarms(session)]


def test_a_drift_raises_an_alarm_whose_time_to_go_is_true():
    with open_headless(small_setup(spacecraft=DRIFTING, avoidance={"enabled": False})) as session:
        (threat,) = session.monitor.threats
        assert alarms(session)[0].severity == "critical"
        session.advance(threat.enters_s - 630)
        assert texts(session) == ["Keep-out breach in 10 min: ref, ahead"]
        while session.host.cluster.min_separation_m >= 50:
            session.tick()
        assert session.cluster.t_s == pytest.approx(threat.enters_s, abs=20)
        assert log_of(session).count("Keep-out breach") == 1
        session.advance(2 * PERIOD_S)
        assert (texts(session), log_of(session).count("clear again")) == ([], 1)


def test_a_plan_in_flight_is_counted_on_until_it_is_dropped():
    with open_headless(small_setup()) as session:
        under_way(session, 5000)
        assert (session.monitor.state, texts(session)) == (WatchState.CURRENT, [])
        session.abort.choose("stop")
        session.poll()
        assert texts(session)[0].startswith("Keep-out breach in")


def test_a_stuck_thruster_is_looked_at_at_once_and_when_it_has_settled():
    with open_headless(small_setup(faults=[fault("stuck", 100)])) as session:
        session.advance(130)
        assert session.monitor.watch.t_s > 100
        session.advance(400)
        assert (session.monitor.count, session.monitor.state) == (3, WatchState.CURRENT)


def test_a_failed_burn_is_looked_at_again_when_navigation_has_settled():
    with open_headless(small_setup(faults=[fault("thruster", 0)])) as session:
        launch(session)
        flight = session.approval.flight
        while not flight.dropped:
            assert flight.active
            session.tick()
        failed_s = session.cluster.t_s
        session.advance(400)
        assert session.monitor.watch.t_s >= failed_s + SETTLED_AFTER_S


def test_a_dodge_is_looked_at_as_soon_as_it_is_flown():
    with open_headless(small_setup(spacecraft=DRIFTING)) as session:
        while not session.history.burns():
            session.advance(60)
        session.advance(60)
        assert session.monitor.watch.t_s > session.history.burns()[0].start_s


def test_new_limits_are_watched_at_once():
    with open_headless(small_setup()) as session:
        session.rules.set_limits(session.rules.limits.changed(keep_out_m=450))
        assert session.monitor.state is WatchState.WAITING
        session.poll()
        assert "Keep-out breach now: ref and behind" in log_of(session)
        assert texts(session) == ["Inside the keep-out: ref, behind"]


def test_a_failed_watch_is_an_alarm_and_clears_no_other(monkeypatch):
    with open_headless(small_setup(spacecraft=DRIFTING)) as session:
        with monkeypatch.context() as patch:
            patch.setattr(monitor, "WATCH", "math:sqrt")
            session.advance(PERIOD_S / 2 + 60)
        assert texts(session)[0].startswith("Keep-out breach in")
        assert "Collision watch failed" in texts(session)
        assert log_of(session).count("The collision watch failed") == 1
        session.advance(PERIOD_S / 4 + 60)
        assert session.monitor.state is WatchState.CURRENT


def test_a_watch_of_a_silent_spacecraft_is_outdated():
    with open_headless(small_setup(faults=[fault("silent", 10, 400)])) as session:
        session.advance(300)
        assert (session.monitor.state, texts(session)) == (
            WatchState.OUTDATED,
            ["No telemetry: behind"],
        )
        assert "behind" in session.monitor.why_outdated()
        session.advance(200)
        assert session.monitor.state is WatchState.CURRENT
        assert session.monitor.watch.t_s >= 400


def test_a_watch_that_never_ends_is_outdated(monkeypatch):
    with open_headless(small_setup()) as session:
        monkeypatch.setattr("formation_station.ops.work.jobs.Job.finish", lambda *_: None)
        session.advance(PERIOD_S)
        assert texts(session) == ["Collision watch outdated"]


def test_a_run_looks_four_times_an_orbit_and_the_same_each_time():
    setup = small_setup(
        spacecraft=DRIFTING, duration_s=2 * PERIOD_S, world={"errors": True}, avoidance={"enabled": False}
    )
    first, second = run(setup).as_json(), run(setup).as_json()
    assert first == second
    assert first["watches"] == 8
    assert any("Keep-out breach in" in event["text"] for event in first["events"])

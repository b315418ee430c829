from formation_core.formation.goals import Request
from formation_station.ops.alarms.limits import ChannelLimit
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.replay import open_replay
from formation_station.ops.telemetry.contact import LinkState
from tests.station.small_cluster import MOVE


def test_a_live_archive_replays_across_a_crash_and_alarms_outlast_it(rig):
    session = rig.serve().station()
    session.limits.add(ChannelLimit(channel="y", high=100, persistence_s=0), "Ada")
    session.approval.propose(Request.checked(**MOVE))
    rig.until(lambda: session.approval.proposal)
    session.approval.approve()
    rig.until(lambda: session.approval.flight.state is FlightState.FLYING and session.alarm_board.entries)
    session.alarm_board.acknowledge(session.alarm_board.entries, "Ada")
    rig.run(2)
    crashed_s, reports = session.cluster.t_s, list(session.cluster.reports)
    rig.crash(session)
    rig.run(30)
    session = rig.station()
    rig.run(10)
    assert [
        (each.spacecraft, each.acknowledged_by) for each in session.alarm_board.entries if each.standing
    ] == [("ahead", "Ada")]
    with open_replay(session.archive.path) as replay:
        assert replay.cluster.reports == session.cluster.reports and replay.link_state is LinkState.UP
        assert replay.ledger.records == session.ledger.records
        assert replay.cluster.goals().tobytes() == session.cluster.goals().tobytes()
        replay.playhead.seek(crashed_s)
        replay.poll()
        assert replay.cluster.reports == reports and replay.approval.flight.state is FlightState.FLYING

import itertools
import sqlite3
from contextlib import closing

import pytest

from formation_core.errors import InputError
from formation_core.messages import telemetry as tm
from formation_core.messages.commands import Ping, ReportNow
from formation_station.archive.records import CommandState
from formation_station.host import durable
from formation_station.ops.alarms.causes import alarms
from formation_station.ops.refusal import RefusedError
from formation_station.ops.replay import open_replay
from formation_station.ops.telemetry.contact import LinkState
from tests.station.live import audit
from tests.station.live.proxy import DOWN, UP
from tests.station.small_cluster import log_of, small_setup


def causes(session):
    return {alarm.cause for alarm in alarms(session)}


def caught_up(rig, session):
    rig.until(lambda: session.link_state is LinkState.UP and session.cluster.t_s == rig.source.cluster.t_s)


def audited_frames(rig, session):
    caught_up(rig, session)
    session.close()
    rig.crash_server()
    return audit.audit_telemetry(rig.state.path, session.archive.path)


def test_live_has_no_simulator_and_cannot_turn_the_gate_off(rig):
    session = rig.serve(small_setup(safety={"keep_out_m": 0})).station()
    assert (session.mode, session.cluster.limits.keep_out_m) == ("LIVE", 50)
    with pytest.raises(RefusedError, match="keeps its own time"):
        session.simulator.pause()


@pytest.mark.parametrize("fault", ["refusing", "stalled", "losing", "corrupting", "splitting"])
def test_a_gap_is_filled_and_each_sample_is_archived_once(rig, fault):
    proxy = rig.serve(speed=60).proxy()
    session = rig.station(via=proxy)
    rig.run(3)
    setattr(proxy, fault, True if fault in ("refusing", "splitting") else {DOWN})
    if proxy.refusing:
        proxy.cut()
    rig.run(20)
    if fault in ("refusing", "stalled", "losing"):
        assert not session.cluster.link_up and session.ledger.why_not_send()
    proxy.heal()
    assert audited_frames(rig, session) >= 23


def test_a_gap_older_than_the_store_is_reported_and_not_drawn_across(rig, monkeypatch):
    monkeypatch.setattr(durable, "CHECKPOINT_EVERY", 20)
    proxy = rig.serve(speed=200, keep_bytes=10_000).proxy()
    session = rig.station(via=proxy)
    proxy.refusing = True
    proxy.cut()
    rig.run(20)
    assert sum(len(batch.telemetry) for batch in rig.state.batches(1)) < 20_000
    proxy.heal()
    caught_up(rig, session)
    assert "could not be had from the cluster" in log_of(session)
    _, y_m = session.history.series("y", "ahead")
    assert [gap for gap, _ in itertools.groupby(y_m != y_m)] == [False, True, False]


def test_a_dead_uplink_raises_an_alarm_while_telemetry_flows_on(rig):
    proxy = rig.serve().proxy()
    session = rig.station(via=proxy)
    proxy.losing = {UP}
    ping = session.ledger.send("ahead", "Ping", Ping)
    rig.run(9)
    assert "Uplink dead" not in causes(session)
    rig.run(30)
    assert "Uplink dead" in causes(session) and session.link_state is LinkState.UP
    assert session.cluster.t_s == rig.source.cluster.t_s
    assert session.ledger.record(ping).state is CommandState.UNKNOWN
    assert "does not hear" in session.approval.why_not_propose()
    proxy.heal()
    rig.until(lambda: session.ledger.record(ping).state is CommandState.DONE)
    assert "Uplink dead" not in causes(session) and len(rig.sent(tm.Pong)) == 1
    audited_frames(rig, session)


def test_an_uplink_that_repeats_itself_changes_nothing(rig):
    proxy = rig.serve().proxy()
    session = rig.station(via=proxy)
    session.ledger.send("ahead", "Ping", Ping)
    session.ledger.send(None, "Report now", ReportNow)
    rig.run(5)
    proxy.cut()
    proxy.repeating = True
    rig.run(20)
    proxy.heal()
    assert not session.link.superseded and len(rig.sent(tm.Pong)) == 1
    audited_frames(rig, session)


def test_a_station_that_stood_still_blames_no_uplink(rig):
    session = rig.serve().station()
    rig.stations.clear()
    rig.run(40)
    assert session.ledger.why_not_send()
    rig.stations.append(session)
    rig.run(5)
    assert "uplink is dead" not in log_of(session) and session.ledger.why_not_send() is None


def test_a_restarted_server_goes_on_from_where_it_was(rig):
    session = rig.serve(speed=1000).station()
    session.keeping.change(session.keeping.confirmed.changed(daily_budget_m_s=0.25))
    rig.until(lambda: rig.state.newest > 1.5 * durable.CHECKPOINT_EVERY)
    t_s = rig.source.cluster.t_s
    states = rig.source.cluster.true_states(t_s)
    rig.crash_server()
    rig.run(2)
    rig.serve(speed=1000)
    assert rig.source.cluster.t_s == t_s and (rig.source.cluster.true_states(t_s) == states).all()
    rig.run(8)
    assert session.authority.held and session.keeping.confirmed.daily_budget_m_s == 0.25
    audited_frames(rig, session)


def test_a_state_is_never_resumed_as_something_else(rig):
    rig.serve().run(5)
    rig.crash_server()
    with pytest.raises(InputError, match=r"another scenario.*--fresh"):
        rig.serve(small_setup(seed=2))
    rig.state.close()
    with closing(sqlite3.connect(rig.state.path)) as database, database:
        database.execute("UPDATE batches SET telemetry = x'00' WHERE number = 3")
    with pytest.raises(InputError, match="does not give the telemetry that was sent"):
        rig.serve()
    rig.state.close()
    assert rig.serve(fresh=True).source.cluster.t_s == 0


@pytest.mark.parametrize("how", ["afresh", "from a backup"])
def test_nothing_of_one_flight_mixes_with_the_next(rig, how):
    rig.serve().run(1)
    rig.crash_server()
    backup = rig.state.path.read_bytes()
    session = rig.serve().station()
    rig.run(20)
    rig.crash_server()
    rig.run(1)
    session.ledger.send("ahead", "Ping", Ping)
    rig.state.path.write_bytes(backup)
    rig.serve(fresh=how == "afresh", speed=0.01)
    rig.until(lambda: session.link.superseded)
    session.close()
    again = rig.station()
    assert again.archive.path != session.archive.path and again.cluster.t_s < 20
    assert rig.sent(tm.Pong) == []


def test_a_live_archive_replays(rig):
    session = rig.serve(speed=100).station()
    rig.run(10)
    rig.crash(session)
    rig.run(10)
    session = rig.station()
    caught_up(rig, session)
    session.close()
    with open_replay(session.archive.path) as replay:
        assert replay.cluster.t_s == session.cluster.t_s
        replay.playhead.seek(1500)
        replay.poll()
        assert (replay.cluster.t_s, replay.cluster.reports[1].t_s) == (1500, 1500)

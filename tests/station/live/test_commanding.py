from dataclasses import replace
from functools import partial

import pytest

from formation_core.messages import telemetry as tm
from formation_core.messages.codec import StreamDecoder, encode_command
from formation_core.messages.commands import ArmManeuver, LoadManeuver, Ping, SetKeeping
from formation_station.archive.records import CommandState
from formation_station.ops.plans.flight import FlightState, PartState, confirm_by_s
from formation_station.ops.recovery.monitor import WatchState
from formation_station.ops.refusal import RefusedError
from formation_station.ops.signing import Terms
from tests.station.live import audit
from tests.station.live.proxy import DOWN, UP
from tests.station.small_cluster import MOVE, log_of, propose, small_setup

HOP = MOVE | {
    "window_s": 900,
    "goals": [{"spacecraft": "ahead", "y0_m": 550}, {"spacecraft": "behind", "y0_m": -450}],
}
PAIR = [
    {"name": "ref"},
    {"name": "ahead", "start": {"y0_m": 500}},
    {"name": "behind", "start": {"y0_m": 800}},
]
# One moves into the place that the other leaves.
SHUFFLE = MOVE | {"goals": [{"spacecraft": "ahead", "y0_m": 800}, {"spacecraft": "behind", "y0_m": 1100}]}


def approve(rig, session, request=HOP):
    propose(session, request)
    rig.until(lambda: session.approval.proposal)
    session.approval.approve()
    return session.approval.flight


def history_of(session, title):
    query = """SELECT state FROM commands JOIN acknowledgements a ON command = id
        WHERE title = ? AND spacecraft = 'ahead' ORDER BY a.rowid"""
    return [state for (state,) in session.archive.database.read(query, title)]


def intercept(rig, change):
    """What the server hands to the cluster passes through `change`, which may give None."""
    uplink = rig.source.uplink

    def changed(packet):
        command = change(StreamDecoder().feed(packet)[0].message)
        return command and uplink(encode_command(command))

    rig.source.uplink = changed


def audited(rig, session):
    true_dv_m_s = rig.source.cluster.dv_spent_m_s.sum()
    session.close()
    rig.crash_server()
    files = rig.state.path, session.archive.path
    audit.audit_telemetry(*files)
    audit.audit_commands(*files, set())
    return audit.audit_burns(*files, session.cluster.names, true_dv_m_s)


def test_a_plan_is_loaded_read_back_armed_and_followed_to_its_end(rig):
    session = rig.serve(speed=50).station()
    flight = approve(rig, session)
    rig.until(lambda: not flight.active)
    assert flight.state is FlightState.COMPLETED
    assert history_of(session, "Read back plan 1") == ["queued", "sent", "accepted", "done"]
    assert history_of(session, "Arm plan 1") == ["queued", "sent", "accepted", "started", "done"]
    assert audited(rig, session) == sum(len(part.burns) for part in flight.plan.maneuvers)


def test_a_plan_that_is_read_back_wrong_is_never_armed(rig):
    session = rig.serve().station()
    intercept(
        rig, lambda c: replace(c, burns=c.burns[:1]) if isinstance(c, LoadManeuver) and c.apid == 0x101 else c
    )
    flight = approve(rig, session)
    rig.until(lambda: not flight.active)
    assert flight.reason == "what ahead read back is not what was sent"
    assert not [each for each in session.ledger.records if each.title.startswith("Arm")]


def test_a_plan_that_only_some_arm_is_called_off_before_it_commits_them(rig):
    session = rig.serve(small_setup(spacecraft=PAIR), speed=50).station()
    intercept(rig, lambda c: None if isinstance(c, ArmManeuver) and c.apid == 0x102 else c)
    flight = approve(rig, session, SHUFFLE)
    assert flight.proposal.verdict.go and confirm_by_s(flight.proposal) < flight.plan.arrival_s
    rig.until(lambda: flight.parts["ahead"] is PartState.ARMED)
    rig.until(lambda: not flight.active)
    assert "behind had not confirmed while there was still time" in flight.reason
    assert rig.source.cluster.t_s <= flight.proposal.arming.stop_by_s
    rig.run(150)
    assert rig.source.cluster.min_separation_m > 50


def test_an_answer_that_is_lost_does_not_make_a_command_act_twice(rig):
    proxy = rig.serve().proxy()
    session = rig.station(via=proxy)
    proxy.losing = {DOWN}
    ping = session.ledger.send("ahead", "Ping", Ping)
    rig.run(40)
    assert session.ledger.record(ping).state is CommandState.UNKNOWN
    proxy.heal()
    rig.until(lambda: session.ledger.record(ping).state is CommandState.DONE)
    assert len(rig.sent(tm.Pong)) == 1


def test_a_command_that_is_held_up_past_its_expiry_never_acts(rig):
    proxy = rig.serve().proxy()
    session = rig.station(via=proxy)
    proxy.stalled = {UP}
    make = partial(SetKeeping, keeping=session.keeping.confirmed.changed(deadband_m=5))
    number = session.ledger.send(None, "Keep", make, expires_s=session.cluster.t_s + 20)
    rig.run(6)
    proxy.heal()
    rig.until(lambda: session.ledger.record(number).settled)
    assert "expired" in session.ledger.record(number).reason and not session.keeping.granted


def test_an_abort_is_queued_while_the_link_is_down_and_outlasts_a_crash(rig):
    proxy = rig.serve().proxy()
    session = rig.station(via=proxy)
    flight = approve(rig, session)
    rig.until(lambda: flight.state is FlightState.FLYING)
    proxy.refusing = True
    proxy.cut()
    rig.run(1)
    session.approval.abort()
    rig.run(1)
    rig.crash(session)
    session = rig.station(via=proxy, wait=False)
    assert session.cluster.names == ("ref", "ahead", "behind") and session.history.span_s
    assert [each.state for each in session.ledger.records[-2:]] == [CommandState.QUEUED] * 2
    proxy.heal()
    rig.until(lambda: not session.approval.in_flight)
    assert set(session.approval.flight.parts.values()) == {PartState.ABORTED}
    rig.run(100)
    assert audited(rig, session) == 0


@pytest.mark.parametrize("turns", range(5))
@pytest.mark.parametrize("victim", ["station", "server"])
def test_a_crash_at_any_step_of_the_uplink_flies_the_plan_once(rig, victim, turns):
    session = rig.serve(speed=40).station()
    plan = approve(rig, session).plan
    session.poll()
    for _ in range(turns):
        rig.turn()
    if victim == "station":
        rig.crash(session)
        session = rig.station(wait=False)
    else:
        rig.crash_server()
        rig.serve(speed=40)
    rig.until(lambda: not session.approval.in_flight)
    assert (session.approval.flight.state, session.approval.flight.plan) == (FlightState.COMPLETED, plan)
    assert audited(rig, session) == sum(len(part.burns) for part in plan.maneuvers)


def test_a_reopened_station_keeps_its_rules_and_drops_its_open_proposal(rig):
    session = rig.serve().station()
    session.rules.set_terms(Terms(second_approver=True))
    session.rules.set_limits(session.rules.limits.changed(keep_out_m=80))
    propose(session, HOP)
    rig.until(lambda: session.approval.proposal)
    first_base = session.ledger.id_base
    rig.crash(session)
    session = rig.station()
    assert session.rules.terms.second_approver and session.rules.limits.keep_out_m == 80
    assert session.approval.proposal is None and session.history.decisions()[-1].decision == "withdrawn"
    assert session.authority.held and session.ledger.id_base != first_base


def test_only_an_abort_leaves_a_station_that_cannot_write(rig):
    session = rig.serve().station()
    flight = approve(rig, session)
    rig.until(lambda: flight.state is FlightState.FLYING)
    session.archive.database.connection.execute("PRAGMA query_only = ON")
    session.ledger.send("ahead", "Ping", Ping)
    rig.run(2)
    assert "cannot be written" in session.ledger.why_not_send() and rig.sent(tm.Pong) == []
    session.approval.abort()
    rig.until(lambda: not flight.active)
    assert set(flight.parts.values()) == {PartState.ABORTED}


def test_one_station_commands_until_it_hands_over(rig):
    alice, bob = rig.serve().station("alice"), rig.station("bob")
    assert (alice.authority.held, bob.authority.held, bob.authority.holder.name) == (True, False, "alice")
    assert alice.ledger.id_base != bob.ledger.id_base
    for refused in (bob.keeping.why_not_change, bob.authority.why_not_take, bob.authority.why_not_take_over):
        assert refused()
    # The server refuses too, whatever the station believes.
    bob.link.send(encode_command(Ping(0x101, 5, 1e9)))
    bob.authority.ask()
    rig.run(2)
    assert rig.sent(tm.Pong) == [] and "bob asks for command" in log_of(alice) and alice.authority.held
    alice.authority.hand_over(alice.authority.others[0])
    rig.run(2)
    assert (alice.authority.held, bob.authority.held) == (False, True)
    bob.authority.release()
    rig.run(2)
    assert alice.authority.holder is None and not alice.authority.held


def test_the_watch_looks_again_when_another_stations_plan_stops_half_way(rig):
    alice, bob = rig.serve().station("alice"), rig.station("bob")
    rig.until(lambda: bob.monitor.state is WatchState.CURRENT)
    approve(rig, alice)
    rig.until(lambda: rig.sent(tm.BurnReport))
    burned_s = rig.sent(tm.BurnReport)[0].start_s
    alice.approval.abort()
    rig.until(lambda: bob.monitor.state is WatchState.CURRENT)
    assert not bob.foreign and bob.monitor.watch.t_s > burned_s


def test_an_absent_holder_keeps_command_until_it_is_taken_over(rig):
    proxy = rig.serve().proxy()
    alice, bob = rig.station("alice", via=proxy), rig.station("bob")
    flight = approve(rig, alice)
    rig.until(lambda: flight.state is FlightState.FLYING)
    proxy.refusing = True
    proxy.cut()
    rig.run(2)
    alice.ledger.send("ahead", "Ping", Ping)
    with pytest.raises(RefusedError, match="alice holds command"):
        bob.authority.take()
    bob.authority.take_over()
    rig.run(2)
    assert "Another station's plan" in bob.approval.why_not_propose()
    bob.stop_foreign()
    proxy.heal()
    rig.until(lambda: not flight.active)
    assert not alice.authority.held and bob.approval.why_not_propose() is None
    assert alice.ledger.records[-1].outcome == "failed (this station lost command before it was sent)"
    assert rig.sent(tm.Pong) == [] and rig.source.cluster.dv_spent_m_s.sum() == 0


def test_a_time_tagged_command_acts_on_time_with_the_link_down_and_after_a_restart(rig):
    proxy = rig.serve().proxy()
    session = rig.station(via=proxy)
    kept, dropped = (session.time_tagged.add("ping", at_s, "ahead") for at_s in (195, 300))
    rig.run(1)
    assert session.ledger.record(kept).state is CommandState.ACCEPTED
    session.time_tagged.delete(session.time_tagged.waiting[1])
    rig.run(1)
    assert session.ledger.record(dropped).outcome == "failed (deleted from the schedule)"
    assert [each.release_s for each in rig.station("bob").time_tagged.waiting] == [195]
    proxy.refusing = True
    rig.crash_server()
    rig.crash(session)
    rig.serve().run(40)
    assert [each.t_s for each in rig.sent(tm.Pong)] == [200]
    proxy.heal()
    session = rig.station(via=proxy)
    assert session.ledger.record(kept).state is CommandState.DONE and session.time_tagged.waiting == ()

from dataclasses import replace

import numpy as np
import pytest

from formation_core.astro.hill import state_eci_to_curvilinear
from formation_core.formation.ground_stations import GroundStation, Network
from formation_core.messages.codec import encode_command
from formation_core.messages.commands import Ping
from formation_core.messages.telemetry import Pong
from formation_core.planning.contingency import Contingency
from formation_station.archive.records import CommandState
from formation_station.host import network
from formation_station.ops.alarms.causes import alarms
from formation_station.ops.known.passes import UPLINK_S
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.recovery.words import last_chance_s, recovery_text
from formation_station.ops.refusal import RefusedError
from formation_station.ops.replay import open_replay
from formation_station.ops.shift.agenda import Kind, agenda, next_of
from formation_station.studies.fork import Forking
from formation_station.studies.headless import open_headless
from formation_station.studies.preview import preview
from formation_station.studies.run import run
from tests.station.live.rig import Rig
from tests.station.small_cluster import MOVE, fault, launch, log_of, propose, small_setup

POLE = {"name": "Pole", "latitude_deg": 90, "longitude_deg": 0}
LONG_MOVE = MOVE | {"window_s": 9000}


def polar(anomaly_deg=60, **changes):
    """From 60°, the passes last from about 180 to 770 s, and from 5920 to 6510 s."""
    orbit = {"a_m": 6928137, "i_deg": 90, "true_anomaly_deg": anomaly_deg}
    return small_setup(orbit=orbit, ground_stations=[POLE], **changes)


def until(session, in_contact):
    while session.cluster.in_contact != in_contact:
        session.tick()
    return session.cluster.t_s


def test_nothing_crosses_between_passes_and_nothing_is_lost(tmp_path):
    with open_headless(polar(), tmp_path / "flight.sqlite") as session:
        cluster, link = session.cluster, session.host.link
        predicted = cluster.passes.from_on(0)[0]
        link.send(encode_command(Ping(0x100, 99, 1e6)))
        assert link.receive() == b""
        number = session.ledger.send("ahead", "Ping", Ping)
        session.advance(150)
        assert session.ledger.record(number).outcome == "queued (for the next pass)"
        assert (cluster.t_s, cluster.known_s, session.history.span_s) == (150, 0, (0, 0))
        assert 0 <= until(session, True) - predicted.start_s <= 11
        assert session.ledger.record(number).state is CommandState.DONE
        assert np.isfinite(session.history.values_at("y", 120)).all()
        assert 0 <= until(session, False) - predicted.end_s <= 11
        session.advance(1000)
        session.poll()
        assert alarms(session) == [] and cluster.status("ahead").text == "coasting (last pass)"
        assert {event.severity for event in session.history.events()} == {"info"}
        live = cluster.known_s, cluster.positions_now()
        with open_headless(Forking(session, exact=False).poll()) as fork:
            assert not fork.cluster.in_contact and until(fork, True) > 5000 and alarms(fork) == []
    with open_replay(tmp_path / "flight.sqlite") as replay:
        assert replay.cluster.known_s == live[0] and replay.cluster.positions_now() == pytest.approx(live[1])
        for t_s, known_s in ((150, 0), (400, 400)):
            replay.playhead.seek(t_s)
            replay.poll()
            assert (replay.cluster.known_s, replay.cluster.in_contact) == (known_s, known_s == t_s)


def test_a_plan_signed_between_passes_goes_at_the_next_and_is_predicted_after_it():
    with open_headless(polar(-30, world={"errors": False})) as session:
        cluster, approval = session.cluster, session.approval
        session.advance(300)
        with pytest.raises(RefusedError, match="window closes before"):
            propose(session, MOVE | {"window_s": 1000})
        plan, uplink_s = propose(session, LONG_MOVE).plan, cluster.next_uplink_s
        assert plan.first_burn_s > uplink_s > 300 + approval.terms.valid_s and plan.arrival_s == 9300
        assert uplink_s < next_of(agenda(session), Kind.UPLINK, 300).end_s < plan.first_burn_s
        approval.approve()
        session.poll()
        assert approval.awaiting_pass and not session.simulator.held and session.ledger.records == []
        until(session, True)
        assert approval.flight.state is FlightState.FLYING
        until(session, False)
        while cluster.t_s < cluster.next_uplink_s - 20:
            session.tick()
        truth = session.host.cluster.true_states(cluster.t_s)
        assert session.host.cluster.dv_spent_m_s.sum() > 0.1 + approval.flight.dv_m_s
        assert abs(cluster.positions_now() - state_eci_to_curvilinear(truth[0], truth)[:, :3]).max() < 1.5
        states = np.array([member.state for member in cluster.snapshot().members])
        assert abs((states - states[0]) - (truth - truth[0]))[:, :3].max() < 0.5
        cancel = next_of(agenda(session), Kind.CANCEL, cluster.t_s)
        assert cluster.passes.at(cancel.end_s)
        approval.abort()
        session.poll()
        assert approval.flight.state is FlightState.ABORTING and not session.simulator.held
        until(session, True)
        assert approval.flight.state is FlightState.ABORTED and not approval.flight.unconfirmed


def test_fresh_telemetry_that_belies_the_prediction_stops_a_signed_plan():
    with open_headless(polar(30, faults=[fault("stuck", 100, 110)])) as session:
        propose(session, LONG_MOVE)
        session.approval.approve()
        session.advance(150)
        assert session.approval.awaiting_pass
        until(session, True)
        assert session.approval.flight is None and session.approval.voided and session.ledger.records == []


def test_a_plan_whose_first_burn_comes_before_any_pass_is_no_go():
    with open_headless(polar(104)) as session:
        assert session.cluster.in_contact and session.cluster.can_uplink
        propose(session, LONG_MOVE | {"window_s": 5000})
        until(session, False)
        assert "No pass comes before the first burn" in session.approval.why_not_approve(
            None, "I accept this"
        )


def test_a_pass_that_brings_nothing_is_an_alarm():
    with open_headless(polar()) as session:
        gate, south = session.host._flown, GroundStation(**POLE | {"latitude_deg": -90})
        gate._network = Network([south], gate._network._earth)
        session.advance(220)
        assert alarms(session) == []
        session.advance(30)
        assert [each.text for each in alarms(session)] == ["Nothing came in the pass over Pole"]


def test_a_large_store_comes_down_over_several_ticks_without_an_alarm(monkeypatch):
    monkeypatch.setattr(network, "DOWNLINK_BYTES", 1500)
    with open_headless(polar(0)) as session:
        start_s = session.cluster.next_uplink_s
        assert until(session, True) > start_s + 2 * UPLINK_S
        assert "Alarm" not in log_of(session)
        assert all(np.isfinite(session.history.values_at("y", t_s)).all() for t_s in range(0, 1200, 60))


def test_a_recovery_is_due_in_the_last_pass_or_says_that_none_comes():
    with open_headless(polar()) as session:
        passes = session.cluster.passes
    found = Contingency("ahead", 0, 1000, "replan", 0.1, 80, 9000, "They collide.")
    assert last_chance_s(found, passes) == passes.at(6000).end_s - 2 * UPLINK_S
    assert "as the last pass ends" in recovery_text(found, str, passes)
    assert "no pass comes between the failure" in recovery_text(replace(found, decide_by_s=5000), str, passes)


def test_run_and_plan_wait_for_a_pass_and_keep_the_deadline():
    setup = polar(commands=[MOVE], duration_s=12000)
    result = run(setup)
    assert result.exit_status == 0 and result.plans[0].flight.state is FlightState.COMPLETED
    for plan in (result.plans[0].proposal.plan, preview(setup).proposal.plan):
        assert 170 < plan.made_s < plan.first_burn_s and plan.arrival_s == pytest.approx(7000)


def test_a_live_command_outlasts_the_gap_and_a_restart_and_a_newcomer_learns_nothing_new(tmp_path):
    rig = Rig(tmp_path).serve(polar(100), speed=10)
    try:
        alice = rig.station()
        rig.until(lambda: not alice.cluster.in_contact)
        number, known_s = alice.ledger.send("ahead", "Ping", Ping), alice.cluster.known_s
        rig.run(3)
        rig.crash(alice)
        rig.crash_server()
        rig.serve(polar(100), speed=5)
        alice, bob = rig.station(), rig.station("bob")
        assert [(each.cluster.in_contact, each.cluster.frame_s) for each in (alice, bob)] == [
            (False, known_s)
        ] * 2
        assert rig.sent(Pong) == [] and alarms(alice) == []
        while rig.source.cluster.t_s < alice.cluster.next_uplink_s - 10:
            rig.source.step()
        rig.until(lambda: alice.ledger.record(number).settled)
        assert alice.ledger.record(number).state is CommandState.DONE and len(rig.sent(Pong)) == 1
        assert np.isfinite(bob.history.values_at("y", 3000)).all()
    finally:
        rig.close()


def test_parking_chosen_between_passes_is_planned_for_the_next_and_sent_in_it():
    with open_headless(polar(90)) as session:
        cluster, approval, first = session.cluster, session.approval, launch(session, LONG_MOVE)
        session.advance(3000)
        session.abort.open()
        session.poll()
        assert session.abort.work.snapshot.t_s == cluster.next_uplink_s > 5000
        session.abort.choose("park")
        session.advance(1000)
        assert first.state is FlightState.FLYING and not session.abort.needs_real_time
        until(session, True)
        assert session.abort.failure is None and first.state is FlightState.ABORTED
        assert approval.flight is not first and approval.flight.state is FlightState.FLYING


def test_nobody_is_stopped_for_a_parking_plan_that_fresh_telemetry_belies():
    with open_headless(polar(90)) as session:
        first = launch(session, LONG_MOVE)
        session.advance(3000)
        session.abort.open()
        session.poll()
        session.abort.choose("park")
        session.faults.inject("behind", "power")
        until(session, True)
        session.poll()
        assert first.state is FlightState.FLYING and session.abort.is_open and not session.abort.sending
        assert "Nobody was stopped" in log_of(session)

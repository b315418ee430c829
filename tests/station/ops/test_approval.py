import json
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from formation_core.errors import InputError, UnreachableError
from formation_core.formation.goals import Request
from formation_core.messages.codec import StreamDecoder
from formation_station.ops.alarms.causes import alarms
from formation_station.ops.plans.flight import FlightState, PartState
from formation_station.ops.refusal import RefusedError
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import CLOSE_IN, MOVE, fault, launch, propose, small_setup, spent_m_s


@pytest.fixture
def session():
    with open_headless(small_setup()) as opened:
        yield opened


def titles(session):
    return [record.title.split()[0] for record in session.ledger.records]


def test_an_approved_plan_is_loaded_then_armed_arrives_and_is_on_record(tmp_path):
    with open_headless(small_setup(), tmp_path / "a.sqlite") as session:
        flight = launch(session)
        assert titles(session) == ["Report", "Load", "Load", "Read", "Read", "Arm", "Arm"]
        assert flight.state is FlightState.FLYING
        assert "in flight" in session.approval.why_not_propose()
        session.advance(flight.plan.end_s + 100)
        assert flight.state is FlightState.COMPLETED
        assert flight.dv_m_s == pytest.approx(spent_m_s(session), rel=1e-3)
        assert flight.burns_flown == {part.spacecraft: len(part.burns) for part in flight.plan.maneuvers}
        np.testing.assert_allclose(session.cluster.positions_now()[:, 1], [0, 700, -700], atol=1)
    with closing(sqlite3.connect(tmp_path / "a.sqlite")) as archive:
        decisions = [row[0] for row in archive.execute("SELECT decision FROM approvals")]
        plan = json.loads(archive.execute("SELECT json FROM plans").fetchone()[0])
        uplink = b"".join(
            row[0] for row in archive.execute("SELECT bytes FROM packets WHERE direction = 'up'")
        )
    assert decisions[:5] + decisions[-1:] == [
        "proposed",
        "signed",
        "approved",
        "arming",
        "flying",
        "completed",
    ]
    assert plan["dv_m_s"] == flight.plan.dv_m_s
    assert [packet.message.command_id for packet in StreamDecoder().feed(uplink)] == [1, 2, 3, 4, 5, 6, 7]


def test_a_no_go_cannot_be_approved(session):
    assert not propose(session, CLOSE_IN).verdict.go
    with pytest.raises(RefusedError, match="no-go"):
        session.approval.approve()
    assert titles(session) == ["Report"]


def test_a_proposal_whose_first_burn_has_passed_cannot_be_approved(session):
    proposal = propose(session)
    assert session.approval.why_not_approve() is None
    session.advance(proposal.plan.first_burn_s + 20)
    with pytest.raises(RefusedError):
        session.approval.approve()
    assert (titles(session), spent_m_s(session)) == (["Report"], 0)


def test_time_is_held_from_the_request_until_the_decision(session):
    session.simulator.set_speed(500)
    session.approval.propose(Request.checked(**MOVE))
    assert session.simulator.rate == 1
    session.poll()
    assert (session.approval.number, session.simulator.rate) == (1, 1)
    session.approval.reject()
    session.poll()
    assert (session.approval.proposal, session.simulator.rate) == (None, 500)


def test_cancelled_planning_yields_nothing(session):
    session.approval.propose(Request.checked(**MOVE))
    session.approval.cancel()
    session.poll()
    assert (session.approval.proposal, session.approval.error, session.simulator.held) == (None, None, False)


def test_an_unreachable_goal_is_an_error_and_not_a_proposal():
    with open_headless(small_setup(defaults={"fuel_fraction": 1e-5})) as session:
        assert propose(session) is None
        assert isinstance(session.approval.error, UnreachableError)


def test_one_refusal_aborts_all_before_anybody_is_armed():
    with open_headless(small_setup(faults=[fault("power", 10)])) as session:
        propose(session)
        session.host.step()  # the ground has not heard of the fault yet
        session.approval.approve()
        session.advance(3000)
        flight = session.approval.flight
        assert (flight.state, spent_m_s(session)) == (FlightState.ABORTED, 0)
        assert flight.reason == "behind did not load it: its battery is low"
        assert titles(session) == ["Report", "Load", "Load", "Abort", "Abort"]


def test_one_silence_aborts_all_before_anybody_is_armed():
    with open_headless(small_setup(faults=[fault("silent", 10)])) as session:
        propose(session)
        session.advance(10)
        session.approval.approve()
        session.advance(3000)
        assert (session.approval.flight.state, spent_m_s(session)) == (FlightState.ABORTED, 0)
        assert "Arm" not in titles(session)


def test_an_abort_that_is_not_heard_is_an_alarm_until_it_gets_through():
    with open_headless(small_setup(faults=[fault("silent", 10, 100)])) as session:
        flight = launch(session)
        session.advance(10)
        session.approval.abort()
        session.advance(50)
        assert flight.parts == {"ahead": PartState.ABORTED, "behind": PartState.UNKNOWN}
        assert alarms(session)[0].text == "Abort not acknowledged: behind"
        session.advance(3000)
        assert (flight.parts["behind"], spent_m_s(session)) == (PartState.ABORTED, 0)


def test_an_abort_stops_the_burns_that_are_left(session):
    flight = launch(session)
    session.simulator.skip()
    assert 30 >= flight.plan.first_burn_s - session.cluster.t_s > 0
    session.advance(100)
    session.approval.abort()
    before_m_s = spent_m_s(session)
    session.advance(7000)
    assert flight.state is FlightState.ABORTED
    assert 0 < spent_m_s(session) == before_m_s < flight.plan.dv_m_s


@pytest.mark.parametrize(
    ("kind", "state"), [("thruster", FlightState.INCOMPLETE), ("silent", FlightState.COMPLETED)]
)
def test_the_end_of_a_flight_is_known_even_if_its_events_are_lost(kind, state):
    with open_headless(small_setup(faults=[fault(kind, 10, 9000)])) as session:
        flight = launch(session)
        session.advance(max(flight.plan.end_s, 9000) + 100)
        assert (flight.state, flight.parts["ahead"]) == (state, PartState.COMPLETED)


def test_the_operators_limits_withdraw_the_proposal_and_bind_the_next(session):
    assert propose(session).plan.first_burn_s < 3000
    session.assumptions.change(["ahead", "behind"], no_burn_s=[(0, 3000)])
    assert session.approval.proposal is None
    assert propose(session).plan.first_burn_s >= 3000


def test_a_spacecrafts_own_reserve_cannot_be_lowered():
    with open_headless(small_setup(defaults={"fuel_reserve_kg": 2})) as session:
        with pytest.raises(InputError, match="ahead keeps a reserve of 2 kg"):
            session.assumptions.change(["ahead"], fuel_reserve_kg=1)
        assert session.assumptions.spacecraft("ahead").fuel_reserve_kg == 2


def test_trades_outlast_a_proposal_but_not_its_approval(session):
    session.trades.planners.start(Request.checked(**MOVE))
    session.trades.duration.start(Request.checked(**MOVE))
    proposal = propose(session)
    optimal = next(row for row in session.trades.planners.result if row.planner == "optimal")
    assert optimal.dv_m_s == pytest.approx(proposal.plan.dv_m_s, rel=0.02)
    assert session.trades.duration.result.best_window_s(0) is not None
    session.approval.approve()
    session.poll()
    assert session.trades.planners.result is session.trades.duration.result is None

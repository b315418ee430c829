"""The abort's preview is held to what the simulator then does."""

from dataclasses import replace

import numpy as np
import pytest

from formation_core.planning.proposal import recommended
from formation_core.safety.verdict import Check, Verdict
from formation_station.ops.alarms.causes import alarms
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.recovery import sequel
from formation_station.ops.recovery.abort import FRESH_S
from formation_station.ops.refusal import RefusedError
from formation_station.ops.signing import Terms
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import APPROACH, fault, launch, log_of, small_setup, under_way


@pytest.fixture
def session():
    with open_headless(small_setup()) as opened:
        yield opened


def preview(session):
    session.abort.open()
    session.poll()
    return {option.kind: option for option in session.abort.options}


def test_stopping_half_way_is_shown_to_be_the_danger_that_it_is(session):
    session.avoidance.revoke()  # the preview does not count on a dodge
    under_way(session)
    options = preview(session)
    assert [option.verdict.go for option in options.values()] == [True, False, True]
    assert session.simulator.held
    stop = options["stop"]
    session.abort.choose("stop")
    session.advance(stop.prediction.times_s[-1] - session.cluster.t_s)
    assert session.host.cluster.min_separation_m == pytest.approx(stop.survey.closest.least_m, abs=0.5)
    assert "stop no-go, park go, and advised park" in log_of(session)


def test_a_safe_plan_is_advised_over_parking_whose_close_pass_is_only_excused(session):
    under_way(session)
    carry_on, stop, park = preview(session).values()
    excused = replace(park, verdict=Verdict((Check("Separation", "caution", "A stop is no better."),)))
    assert recommended([carry_on, stop, excused]) is carry_on
    assert recommended([stop, excused]) is excused


def test_one_decision_stops_and_parks_even_with_a_second_approver_required(session):
    first = under_way(session)
    session.rules.set_terms(Terms(second_approver=True))
    park = preview(session)["park"]
    session.advance(60)
    session.abort.choose("park")
    session.poll()
    flight = session.approval.flight
    assert (first.state, flight.state, flight.plan) == ("aborted", "flying", park.proposal.plan)
    session.advance(flight.plan.end_s - session.cluster.t_s + 3000)
    assert flight.state is FlightState.COMPLETED
    assert session.host.cluster.min_separation_m > 50
    expected_m, _ = park.prediction.at(session.cluster.t_s)
    np.testing.assert_allclose(session.cluster.positions_now(), expected_m, atol=1)


def test_a_plan_that_is_slow_to_file_is_filed_once_and_then_sent(session, monkeypatch):
    monkeypatch.setattr(sequel, "SLOW_TO_FILE", 0)
    under_way(session)
    park = preview(session)["park"]
    session.abort.choose("park")
    session.poll()
    session.poll()
    flight = session.approval.flight
    assert (flight.number, flight.state, flight.plan) == (2, "flying", park.proposal.plan)
    decisions = [each.decision for each in session.history.decisions() if each.plan != 1]
    assert decisions[:3] == ["proposed", "signed", "approved"]


def test_a_stop_does_not_wait_for_the_preview(session):
    flight = launch(session)
    session.abort.open()
    with pytest.raises(RefusedError, match="not been planned"):
        session.abort.choose("park")
    session.abort.choose("stop")
    assert flight.state is FlightState.ABORTING
    session.poll()
    assert (session.abort.options, session.abort.is_open, session.simulator.held) == ((), False, False)


def test_carrying_on_sends_nothing(session):
    flight = under_way(session)
    preview(session)
    sent = session.ledger.count
    session.abort.choose("carry-on")
    session.advance(FRESH_S + 60)
    assert (flight.state, session.ledger.count) == (FlightState.FLYING, sent)


def test_the_preview_is_made_again_after_a_burn_and_when_it_is_old(session):
    burn = launch(session, APPROACH).plan.maneuvers[0].burns[1]
    session.advance(burn.start_s - 30)
    assert preview(session)["stop"].verdict.go
    session.advance(60)
    assert not session.abort.option("stop").verdict.go
    made_s = session.abort.work.snapshot.t_s
    session.advance(FRESH_S + 20)
    assert session.abort.work.snapshot.t_s > made_s


def test_nobody_is_parked_while_somebody_may_still_be_flying_the_old_plan():
    with open_headless(small_setup(faults=[fault("silent", 4010, spacecraft="ahead")])) as session:
        first = under_way(session, 4000)
        preview(session)
        session.advance(20)
        session.abort.choose("park")
        session.advance(60)
        assert session.approval.flight is first
        assert "The plan that was to follow the stop was not sent. ahead did not confirm" in log_of(session)
        assert "Stopped, with no plan to follow" in [alarm.text for alarm in alarms(session)]


def test_the_parking_plan_is_checked_again_after_the_stop():
    with open_headless(small_setup(faults=[fault("power", 4010, spacecraft="ahead")])) as session:
        first = under_way(session, 4000)
        preview(session)
        session.host.step()  # the ground has not heard of the fault yet
        session.abort.choose("park")
        session.poll()
        assert session.approval.flight is first
        assert "The plan that was to follow the stop was not sent. ahead cannot maneuver." in log_of(session)
        assert not session.approval.signatures

"""Recoveries are held to what the simulator then does."""

import math
from dataclasses import replace

import numpy as np
import pytest

from formation_core.astro.hill import state_eci_to_hill
from formation_core.safety.readiness import readiness_checks
from formation_core.safety.verdict import Verdict
from formation_station.ops.alarms.causes import alarms
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.refusal import RefusedError
from formation_station.ops.replay import open_replay
from formation_station.reports.handover import handover_report, handover_text
from formation_station.studies.headless import open_headless
from formation_station.studies.run import run
from tests.station.small_cluster import APPROACH, MOVE, fault, launch, log_of, propose, small_setup

# Without its last burn, "ahead" drifts on through the reference, which does not burn in a plan.
THROUGH = APPROACH | {"goals": [*APPROACH["goals"], {"spacecraft": "behind", "y0_m": -400}]}


def prepared(session):
    session.contingencies.start()
    session.poll()
    return session.contingencies.prepared


def fail_last_burn(session, name):
    burns = session.approval.flight.plan.maneuver(name).burns
    session.faults.inject(name, "thruster", at_s=burns[-1].start_s - 1)
    session.advance(burns[-1].end_s + 260 - session.cluster.t_s)
    session.poll()
    return name, len(burns) - 1


def test_the_prepared_recovery_is_still_safe_at_its_deadline_and_carrying_on_is_not(tmp_path):
    with open_headless(small_setup(), tmp_path / "record.sqlite") as session:
        session.avoidance.revoke()
        launch(session, THROUGH)
        foreseen = dict(prepared(session))
        assert list(foreseen) == session.contingencies.burns
        expected = foreseen[fail_last_burn(session, "ahead")]
        assert (expected.kind, expected.reference) == ("replan", "ahead")
        assert session.mishaps.prepared == expected
        alarm = alarms(session)[0]
        assert alarm.severity == "critical" and "Dropped out of plan 1, decide" in alarm.text
        failed_s, decide_by_s = session.cluster.t_s, session.mishaps.decide_by_s
        assert "ahead | seems dead" in handover_text(handover_report(session))
        session.advance(max(0, session.mishaps.decide_by_s - session.cluster.t_s - 10))
        session.abort.open()
        session.poll()
        assert session.abort.advice.kind == "replan" and not session.abort.verdict("carry-on").go
        session.abort.choose("replan")
        session.poll()
        flight = session.approval.flight
        assert (flight.number, session.cluster.reference) == (2, "ahead")
        session.advance(flight.plan.end_s + 6000 - session.cluster.t_s)
        assert flight.state is FlightState.COMPLETED and session.host.cluster.min_separation_m > 50
        states = session.host.cluster.true_states(session.cluster.t_s)
        along_m = state_eci_to_hill(states[0], states)[:, 1]
        assert along_m == pytest.approx([0, 200, -400], abs=2)
        assert not any("Dropped out" in alarm.text for alarm in alarms(session))
    with open_replay(tmp_path / "record.sqlite") as replay:
        replay.playhead.seek(600)
        replay.poll()
        assert replay.contingencies.prepared == foreseen
        replay.playhead.seek(failed_s)
        replay.poll()
        assert replay.mishaps.decide_by_s == decide_by_s


def test_left_alone_the_same_failure_breaks_the_keep_out():
    with open_headless(small_setup()) as session:
        session.avoidance.revoke()
        launch(session, THROUGH)
        fail_last_burn(session, "ahead")
        session.advance(12000)
        assert session.host.cluster.min_separation_m < 50


def test_a_casualty_that_drifts_away_needs_nothing_sent():
    with open_headless(small_setup()) as session:
        flight = launch(session)
        with pytest.raises(RefusedError, match="not been planned"):
            session.abort.choose("replan")
        fail_last_burn(session, "ahead")
        assert math.isinf(session.mishaps.decide_by_s) and "the others can carry on" in log_of(session)
        session.abort.open()
        session.poll()
        assert session.abort.advice.kind == "carry-on"
        session.abort.choose("carry-on")
        assert session.abort.mishap is None and session.approval.flight is flight


def test_run_moves_a_goal_that_the_casualty_would_cross():
    spacecraft = [
        {"name": "ref"},
        {"name": "ahead", "start": {"y0_m": 500}},
        {"name": "far", "start": {"y0_m": 900}},
    ]
    goals = [{"spacecraft": "ahead", "y0_m": 580}, {"spacecraft": "far", "y0_m": 850}]
    dies = fault("thruster", 2000, spacecraft="ahead")
    setup = small_setup(
        spacecraft=spacecraft,
        commands=[MOVE | {"goals": goals}],
        faults=[dies],
        duration_s=42000,
        avoidance={"enabled": False},
    )
    result = run(setup)
    (taken,) = result.as_json()["recoveries"]
    assert (taken["kind"], taken["dropped"], taken["moved"]) == ("replan", ["ahead"], ["far"])
    assert result.min_separation_m > 50 and np.isfinite(taken["dv_m_s"])
    stopped = result.as_json()["plans"][0]["outcome_reason"]
    assert stopped == "ahead dropped out, and the automatic recovery stopped the others"


def test_nobody_dodges_on_the_doubt_that_a_large_failed_burn_leaves():
    spacecraft = [{"name": "ref"}, {"name": "ahead", "start": {"y0_m": 200}}]
    with open_headless(small_setup(spacecraft=spacecraft, world={"errors": True})) as session:
        flight = launch(session, MOVE | {"goals": [{"spacecraft": "ahead", "y0_m": 200, "z_i_m": 600}]})
        burn = max(flight.plan.maneuver("ahead").burns, key=lambda each: each.dv_m_s)
        session.faults.inject("ahead", "thruster")
        session.advance(burn.end_s + 400)
        assert "gave no thrust" in log_of(session) and "Dodges" not in log_of(session)


def test_no_plan_is_go_while_the_reference_is_in_the_middle_of_a_dodge():
    with open_headless(small_setup()) as session:
        plan, now = propose(session).plan, session.cluster.snapshot()

    def verdict(name):
        members = tuple(replace(each, dodging=each.name == name) for each in now.members)
        return Verdict(readiness_checks(plan, replace(now, members=members)))

    assert verdict("ahead").go and "ref is in the middle of a dodge" in verdict("ref").reasons[0]


def test_the_simulator_keeps_to_real_time_from_the_failure_until_the_choice(monkeypatch):
    with open_headless(small_setup()) as session:
        launch(session)
        session.mishaps.policy = "preview"
        with monkeypatch.context() as patch:
            patch.setattr(session.abort, "why_not_open", lambda: "The survey is slow.")
            session.software.confirm_thruster("ahead", works=False)
            session.advance(400)
            session.poll()
        assert session.simulator.held and not session.abort.is_open
        session.abort.choose("stop")
        session.poll()
        assert not session.simulator.held

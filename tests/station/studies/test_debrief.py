import json

import numpy as np
import pytest

from formation_station.archive.records import AlarmChange
from formation_station.cli.summaries import print_run
from formation_station.ops.journal import Deed
from formation_station.ops.refusal import RefusedError
from formation_station.ops.rehearsal.timeline import responses
from formation_station.studies.headless import open_headless
from formation_station.studies.run import run
from tests.station.small_cluster import MOVE, fault, launch, log_of, small_setup

SILENCE = {"faults": [fault("silent", 100), fault("heat", 5000)], "hide_faults": True}


def test_a_run_is_held_to_its_criteria(capsys):
    criteria = {"min_separation_m": 450, "max_dv_m_s": 1, "max_final_error_m": 1}
    result = run(small_setup(duration_s=7200, commands=[MOVE], criteria=criteria))
    debrief = result.debrief
    assert [each.passed for each in debrief.criteria] == [False, True, True]
    assert (debrief.passed, result.exit_status) == (False, 1)
    assert debrief.figures["dv_m_s"] == pytest.approx(result.plans[0].proposal.plan.dv_m_s, rel=0.01)
    assert 300 < debrief.figures["min_separation_m"] <= 400  # "behind" starts at 400 m
    print_run(json.loads(json.dumps(result.as_json(), allow_nan=False)))
    assert "Debrief: FAILED" in (printed := capsys.readouterr().out) and "approved by autopilot" in printed


def test_an_aborted_plan_is_held_to_the_goal_that_it_gave_up():
    with open_headless(small_setup(criteria={"max_final_error_m": 50})) as session:
        launch(session, MOVE | {"goals": [{"spacecraft": "ahead", "y0_m": 700}]})
        session.abort.choose("stop")
        session.advance(60)
        debrief, states = session.debriefing.now(), session.host.cluster.true_states(60)
    short_m = 700 - np.linalg.norm(states[1, :3] - states[0, :3])
    assert debrief.figures["final_error_m"] == pytest.approx(short_m, abs=0.5)
    assert not debrief.passed and "ahead" in debrief.criteria[0].detail


def test_an_unknown_figure_meets_no_criterion():
    adrift = [{"name": "ref"}, {"name": "ahead", "start": {"hill": [50, 900, 0, 0, 0, 0]}}]
    debrief = run(small_setup(duration_s=20, spacecraft=adrift, criteria={"max_final_error_m": 1e6})).debrief
    assert (debrief.figures["final_error_m"], debrief.passed) == (None, False)


@pytest.mark.parametrize(("wait_s", "passed"), [(40, True), (70, False)])
def test_the_response_is_timed_from_the_alarm(wait_s, passed):
    with open_headless(small_setup(criteria={"max_response_s": 60}, **SILENCE)) as session:
        while not any(each.cause == "No telemetry" for each in session.alarm_board.entries):
            session.advance(10)
            session.poll()
        session.advance(wait_s)
        session.alarm_board.acknowledge(session.alarm_board.entries, "Operator")
        session.advance(200)
        debrief = session.debriefing.now()
    assert (debrief.figures["response_s"], debrief.passed) == (wait_s, passed)
    first, *_ = debrief.timeline
    assert (first.t_s, first.kind) == (100, "fault") and "Silent fault on behind" in first.text
    assert wait_s in [each.after_s for each in debrief.timeline if each.kind == "action"]
    assert not any("heat" in each.text.lower() for each in debrief.timeline)  # it has not happened


def test_choosing_to_carry_on_answers_the_alarm_though_it_sends_nothing():
    raised = AlarmChange(100, "raised", "serious", "Dropped out of plan 1", "ahead", "")
    deeds = [Deed(50, "carry-on", {}), Deed(110, "note", {}), Deed(130, "carry-on", {})]
    (response,) = responses([raised], [], [], deeds, 900)
    assert (response.waited_s, response.answer) == (30, "Carry on")


def test_in_a_run_only_an_action_answers_an_alarm():
    values = {"duration_s": 900, "criteria": {"max_response_s": 200}, **SILENCE}
    idle = run(small_setup(**values)).debrief
    assert not idle.passed and idle.criteria[0].detail == "No telemetry: behind (not answered)"
    raised_s = 900 - idle.figures["response_s"]
    acted = run(small_setup(actions=[{"at_s": 300, "kind": "safe-mode", "on": True}], **values)).debrief
    assert 300 - raised_s in [each.after_s for each in acted.timeline if "No telemetry" in each.text]


def test_hidden_faults_can_be_neither_read_nor_ended_before_the_debrief():
    with open_headless(small_setup(**SILENCE)) as session:
        session.advance(400)
        assert "fault" not in log_of(session).lower() and not session.faults.standing
        assert "hides" in session.comparer.why_not_start()
        with pytest.raises(RefusedError, match="hides its faults"):
            session.faults.end()
        session.debriefing.now()
        session.faults.end()
        assert session.comparer.why_not_start() is None

import numpy as np
import pytest

from formation_core.formation.goals import Request
from formation_core.messages import autonomy as au
from formation_core.messages import telemetry as tm
from formation_core.messages.addresses import CLUSTER_APID, apid_of
from formation_core.planning.propose import propose
from formation_station.studies.preview import exact_snapshot
from tests.core.flying import fault, line, team

TEAMS = [team("A", "ref", "sc2", "sc1", "sc2"), team("B", "sc1", "sc4", "sc3", "sc4")]
BAD_LINK = {"loss": 0.3, "delay_s": 2, "duplicates": 0.2, "corruption": 0.05}
LINE = {"goals": [{"y0_m": -300 * k, "z_i_m": 40 * k} for k in (4, 2, 3, 1)]}


def ask(ground, planned_by="onboard", until_s=1500, **request):
    request = Request.checked(**{"window_s": 14000, "planned_by": planned_by} | LINE | request)
    assert ground.ask(au.PlanOnboard, 77, request, apid=CLUSTER_APID) is None
    ground.fly_to(until_s)
    return request


def of_all(ground, kind):
    return [message for message in ground.heard if isinstance(message, kind)]


def flying(ground):
    return [ground.status(apid_of(k)).plan_id for k in range(1, 5)]


@pytest.mark.parametrize("planned_by", ["onboard", "supervisor"])
def test_the_cluster_finds_the_grounds_plan_over_a_bad_link_and_waits_for_approval(planned_by):
    ground = line(5, teams=TEAMS, crosslink=BAD_LINK)
    request = ask(ground, planned_by)
    (outcome,), offers = of_all(ground, au.OnboardOutcome), of_all(ground, au.OnboardOffer)
    assert (outcome.ending, outcome.apid, outcome.reason) == (au.Ending.PROPOSED, apid_of(2), "")
    assert outcome.t_s < outcome.opens_s
    own = propose(exact_snapshot(ground.setup), request.changed(lead_s=outcome.opens_s))
    assert [offer.target for offer in offers] == list(own.assignment.chosen) == [3, 1, 2, 0]
    assert np.array([offer.costs_m_s for offer in offers]) == pytest.approx(own.assignment.dv_m_s, rel=0.03)
    assert sum(burn.dv_m_s for offer in offers for burn in offer.burns) == pytest.approx(
        own.plan.dv_m_s, rel=0.02
    )
    assert outcome.assured_m == pytest.approx(min(pair.assured_m for pair in own.survey.pairs), rel=0.1)
    ground.fly_to(9000)
    assert not ground.cluster.dv_spent_m_s.any()


def test_goals_go_down_the_teams_and_each_message_is_acted_on_once():
    ground = line(5, teams=TEAMS, crosslink=BAD_LINK)
    ask(ground)
    names, traces = ground.setup.scenario.names, of_all(ground, au.CrosslinkTrace)
    received = [
        (one.peer, names[one.apid - apid_of(0)], one.subject)
        for one in traces
        if one.passage is au.Passage.RECEIVED
    ]
    assert len(received) == len(set(received)) == 4 * 2 * 4
    down = {(sender, listener) for sender, listener, subject in received if subject == "Goals to cost"}
    assert down == {("sc2", "ref"), ("sc2", "sc1"), ("sc2", "sc4"), ("sc4", "sc3")}
    assert max(one.attempts for one in traces) > 1


@pytest.mark.parametrize("planned_by", ["onboard", "supervisor"])
def test_inside_its_envelope_the_cluster_goes_ahead_alone(planned_by):
    ground = line(5, teams=TEAMS, crosslink=BAD_LINK)
    ask(ground, planned_by, envelope={"dv_m_s": 2, "separation_m": 100})
    assert of_all(ground, au.OnboardOutcome)[0].ending is au.Ending.STARTED
    assert flying(ground) == [77] * 4
    ground.fly_to(16000)
    assert ground.cluster.dv_spent_m_s.sum() < 2
    distances = np.linalg.norm(ground.truth[1:, :3] - ground.truth[0, :3], axis=1)
    assert distances == pytest.approx([300, 600, 900, 1200], rel=0.015)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"envelope": {"dv_m_s": 0.05}}, "m/s with its trims"),
        ({"envelope": {"dv_m_s": 2, "separation_m": 400}}, "come within"),
        ({"envelope": {"dv_m_s": 2, "duration_s": 9000}}, "the limit is 9000"),
        ({"envelope": {"dv_m_s": 9}, "goals": [{"y0_m": 20}]}, "keep-out"),
    ],
)
def test_outside_it_nothing_starts_and_the_reason_is_reported(changes, words):
    ground = line(5, teams=TEAMS)
    ask(ground, until_s=8000, **changes)
    (outcome,) = of_all(ground, au.OnboardOutcome)
    assert outcome.ending is au.Ending.OUTSIDE_ENVELOPE
    assert words in outcome.reason
    assert not ground.cluster.dv_spent_m_s.any()


@pytest.mark.parametrize("at_s", range(0, 260, 20))
def test_a_plan_starts_on_all_or_on_none_that_can_be_reached(at_s):
    ground = line(5, teams=TEAMS, keeping={"deadband_m": 20}, faults=[fault("crosslink", at_s, 3000, "sc3")])
    ask(ground, envelope={"dv_m_s": 2})
    (outcome,) = of_all(ground, au.OnboardOutcome)
    if outcome.ending is au.Ending.STARTED:
        assert flying(ground) == [77] * 4
    else:
        assert "no answer came from sc3" in outcome.reason
        assert [flying(ground)[k] for k in (0, 1, 3)] == [0, 0, 0]
        assert ground.status(apid_of(4)).goal[1] == pytest.approx(-800)


def test_planning_can_be_cancelled_and_an_unreachable_goal_is_explained():
    ground = line(5, teams=TEAMS)
    ask(ground, until_s=100, envelope={"dv_m_s": 2})
    assert ground.status(apid_of(3)).guidance_step > 0
    assert ground.ask(au.CancelPlanning, 77, apid=CLUSTER_APID) is None
    ground.fly_to(1500)
    assert "cancelled" in of_all(ground, au.OnboardOutcome)[0].reason
    assert (flying(ground), ground.status(apid_of(3)).guidance_step) == ([0] * 4, 0)
    ground = line(5, teams=TEAMS, defaults={"mass_kg": 180, "thrust_n": 4, "fuel_reserve_kg": 19.999})
    ask(ground)
    assert "unreachable" in of_all(ground, au.OnboardOutcome)[0].reason


def test_a_team_plans_under_its_own_captain():
    ground = line(5, teams=TEAMS)
    ask(ground, team="B", goals=[{"y0_m": -500}, {"y0_m": -700}])
    (outcome,) = of_all(ground, au.OnboardOutcome)
    assert (outcome.apid, outcome.ending) == (apid_of(4), au.Ending.PROPOSED)
    assert [target[1] for target in outcome.targets] == pytest.approx([-700, -900], abs=1)
    assert not ground.texts(tm.EventCode.PLANNING)

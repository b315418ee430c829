"""From the Goals form to a plan that the cluster made."""

import tomllib

from formation_core.scenario.model import Command
from formation_station.ops.signing import Terms
from formation_station.ui.approval.standing import Stage
from formation_station.ui.goals.panel import GoalsPanel
from formation_station.ui.goals.scenario_text import command_toml
from formation_station.ui.widgets import formats
from tests.station.driving import click, type_into
from tests.station.windows import built


def wait_for_the_cluster(context):
    while context.session.approval.planning:
        context.session.tick()
    context.poll()


def test_the_summary_says_who_planned_and_sets_their_figures_beside_the_grounds(
    panel, propose, empty_context, turn_to
):
    propose(planned_by="supervisor")
    assert panel.headline.badge.text() == "Planning on board"
    wait_for_the_cluster(empty_context)
    box, proposal = turn_to("summary").origin, empty_context.session.approval.proposal
    assert box.title.text() == "Planned on board, under supervisor Ref"
    assert box.cluster[0].text() == formats.delta_v(proposal.origin.dv_m_s)
    assert box.ground[0].text() == formats.delta_v(proposal.plan.dv_m_s)
    propose()
    assert not turn_to("summary").origin.isVisible()


def test_two_sign_an_envelope_and_the_flight_is_shown(panel, propose, empty_context):
    session = empty_context.session
    session.rules.set_terms(Terms(second_approver=True))
    propose(planned_by="onboard", envelope={"dv_m_s": 2})
    assert panel.envelope_page.figures["separation"].value.text() == formats.length(50)
    for name in ("One", "Two"):
        assert (panel.standing.stage, session.ledger.count) == (Stage.AUTHORIZING, 0)
        type_into(panel.sign_row.name, name)
        click(panel.authorize_button)
    wait_for_the_cluster(empty_context)
    assert panel.headline.badge.text() == "In flight, inside its envelope"
    assert panel.abort_button.isVisible()


def test_outside_its_envelope_the_plan_waits_for_approval(panel, propose, empty_context):
    propose(planned_by="onboard", envelope={"dv_m_s": 0.001})
    click(panel.authorize_button)
    wait_for_the_cluster(empty_context)
    assert panel.headline.badge.text() == "GO, but outside its envelope"
    click(panel.approve_button)
    assert empty_context.session.approval.in_flight


def test_the_form_makes_an_envelope_and_marks_a_bad_one(panel, empty_context, show):
    goals = show(built(GoalsPanel, empty_context), 320, 900)
    goals.choose_formation("projected-circle")
    part = goals.form.planned_by
    part.choice.choose("onboard")
    part.envelope_box.setChecked(True)
    type_into(part.fields["envelope.dv_m_s"], "0")
    assert "greater than 0" in part.form.rows["envelope.dv_m_s"].note.text()
    type_into(part.fields["envelope.dv_m_s"], "3")
    assert goals.request.envelope.dv_m_s == 3
    (copied,) = tomllib.loads(command_toml(goals.request, 0))["commands"]
    assert Command(**copied).request == goals.request
    part.choice.choose("ground")
    assert goals.request.envelope is None

"""What the operator's own controls say and do while nobody can reach the cluster."""

import pytest
from PySide6.QtWidgets import QWidget

from formation_core.formation.goals import Request
from formation_core.safety.verdict import Check, Verdict
from formation_station.reports.handover import handover_report, handover_text
from formation_station.ui.approval.recovery.abort_card import verdict_words
from formation_station.ui.by_hand.menu import ByHand
from formation_station.ui.shift.inhibit import inhibit
from formation_station.ui.status import Status
from tests.station.contacts.test_between_passes import LONG_MOVE, polar, until
from tests.station.small_cluster import launch, propose


@pytest.fixture
def context(open_scenario):
    """The first pass begins after about 50 minutes."""
    return open_scenario(polar(250))


def test_an_inhibit_is_said_to_wait_and_can_be_taken_back_but_a_lift_never_waits(open_scenario):
    context, told = open_scenario(polar(105)), []
    session, restraints = context.session, context.session.shift.restraints
    context.notified.connect(lambda text, _: told.append(text))
    inhibit(context, ["ahead"])
    until(session, False)
    inhibit(context, ["behind"])
    assert told[0].startswith("Inhibit sent") and "is queued, and not in force" in told[1]
    assert "This needs contact" in restraints.why_not_lift(["ahead"])
    restraints.lift(["behind"])
    assert (restraints.inhibited, restraints.awaited) == (("ahead",), ())


def test_a_new_burn_comes_after_the_next_pass_and_an_earlier_one_is_explained(context, show):
    dialog, uplink_s = ByHand(context, show(QWidget())).burns, context.session.cluster.next_uplink_s
    dialog.present()
    dialog.add_button.click()
    assert dialog.plan.burns[0].at_s > uplink_s > 1000 and dialog.preview_button.isEnabled()
    dialog.timeline.moved.emit(0, 700.0)
    assert "No pass comes in time" in dialog.preview_button.toolTip()


def test_a_draft_is_previewed_with_no_burn_before_the_next_pass(context):
    session = context.session
    session.drafts.save("move", Request.checked(**LONG_MOVE), replace=True)
    session.drafts.preview(["move"])
    while session.drafts.work.running:
        session.poll()
    assert session.drafts.previews[0].proposal.plan.first_burn_s > session.cluster.next_uplink_s > 1000


def test_a_way_on_that_breaks_the_keep_out_is_no_mere_caution():
    excused = Verdict((Check("Separation", "caution", "Doing nothing is no better."),))
    assert verdict_words(excused) == (Status.SERIOUS, "Too close")


def test_the_hand_over_tells_of_a_signed_plan_that_will_go_up_by_itself(context):
    propose(context.session, LONG_MOVE)
    context.session.approval.approve()
    text = handover_text(handover_report(context.session))
    assert "Plan 1 is signed, and goes up at the next pass" in text and "Out of contact until" in text


def test_the_hand_over_tells_of_a_plan_that_waits_for_the_next_pass_to_stop_another(open_scenario):
    session = open_scenario(polar(90)).session
    launch(session, LONG_MOVE)
    session.advance(3000)
    session.abort.open()
    session.poll()
    session.abort.choose("park")
    assert "everybody stops for the signed plan" in handover_text(handover_report(session))

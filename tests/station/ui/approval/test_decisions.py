"""From an empty panel to arrival, and every way of not getting there."""

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from formation_station.ops.plans.flight import FlightState
from formation_station.ui.approval.panel import ApprovalPanel
from formation_station.ui.status import Status

TOO_CLOSE = [{"y0_m": -600}, {"y0_m": 20}]


def answer_next_question(role):
    def answer():
        box = QApplication.activeModalWidget()
        next(each for each in box.buttons() if box.buttonRole(each) == role).click()

    QTimer.singleShot(0, answer)


def test_with_no_cluster_it_points_to_goals_and_every_action_says_why_not(empty_context, show, qtbot):
    panel = show(ApprovalPanel(empty_context))
    with qtbot.waitSignal(empty_context.panel_wanted) as wanted:
        panel.invitation.goals_button.click()
    assert wanted.args == ["goals"]
    actions = list(filter(None, panel.menu_actions()))
    assert len(actions) == 11
    assert all(not action.isEnabled() and "No cluster" in action.toolTip() for action in actions)


def test_planning_shows_its_step_and_can_be_cancelled(panel, propose, empty_context):
    propose(wait=False)
    panel.refresh()
    assert panel.headline.badge.text() == "Planning"
    assert panel.headline.message.text() == empty_context.session.approval.progress[1]
    assert panel.headline.progress.isVisible()
    assert not panel.approve_button.isVisible()
    panel.cancel_button.click()
    empty_context.poll()
    assert empty_context.session.approval.proposal is None
    assert panel.invitation.isVisible()


def test_an_approved_plan_is_followed_to_its_end(panel, propose, fly, empty_context):
    plan = propose().plan
    assert (panel.headline.badge.status, panel.headline.badge.text()) == (Status.NORMAL, "GO")
    empty_context.cursor_s = 3000.0
    panel.approve_button.click()
    empty_context.poll()
    burns, figures = sum(len(part.burns) for part in plan.maneuvers), panel.pages["flight"].figures
    assert empty_context.cursor_s is None
    assert panel.headline.badge.text() == "In flight"
    assert figures["burns"].value.text() == f"0 of {burns}"
    fly(3500)
    assert panel.headline.progress.value() == pytest.approx(500, abs=5)
    fly(plan.end_s - 3500 + 200)
    assert (panel.headline.badge.status, panel.headline.badge.text()) == (Status.NORMAL, "Completed")
    assert figures["burns"].value.text() == f"{burns} of {burns}"
    assert panel.pages["flight"].table.as_text().count("completed") == 2
    assert not panel.abort_button.isVisible()


def test_every_check_can_be_read_whole(panel, propose, qtbot):
    propose()
    details = [row.detail for row in panel.pages["summary"].checklist.rows]
    assert len(details) >= 8
    qtbot.waitUntil(lambda: all(each.height() >= each.heightForWidth(each.width()) for each in details))


def test_a_rejected_plan_is_never_sent(panel, propose, empty_context):
    propose()
    empty_context.cursor_s = 3000.0
    panel.reject_button.click()
    assert empty_context.session.approval.flight is None
    assert empty_context.cursor_s is None
    assert panel.invitation.isVisible()


def test_a_no_go_gives_its_reason_first_and_cannot_be_approved(panel, propose):
    verdict = propose(goals=TOO_CLOSE).verdict
    assert (panel.headline.badge.status, panel.headline.badge.text()) == (Status.CRITICAL, "NO-GO")
    assert panel.headline.message.text().startswith(verdict.reasons[0][:100])
    rows = panel.pages["summary"].checklist.rows
    assert [row.detail.text() for row in rows[: len(verdict.reasons)]] == list(verdict.reasons)
    assert not panel.approve_button.isEnabled()
    assert not panel.menu_actions()[0].isEnabled()
    assert "no-go" in panel.approve_button.toolTip()


def test_a_plan_with_the_gate_off_is_not_shown_green(open_panel, propose):
    panel = open_panel(keep_out_m=0)
    propose(goals=TOO_CLOSE)
    assert panel.approve_button.isEnabled()
    assert panel.headline.badge.status is Status.CAUTION


def test_a_plan_that_waits_too_long_turns_no_go_and_can_be_planned_again(panel, propose, fly, empty_context):
    fly(propose().plan.first_burn_s + 10)
    assert panel.headline.badge.text() == "NO-GO: out of date"
    assert panel.pages["summary"].checklist.rows[0].outcome.text() == "NO-GO"
    assert not panel.approve_button.isEnabled()
    panel.again_button.click()
    empty_context.poll()
    assert panel.headline.number.text() == "Plan 2"
    assert panel.approve_button.isEnabled()


def test_a_refusal_is_shown_whole_and_offers_the_trades(panel, propose, empty_context):
    assert propose(goals=[{"y0_m": 700, "z_omega_m": 5000}], window_s=700) is None
    assert panel.headline.badge.text() == "Out of reach"
    assert panel.headline.message.text() == str(empty_context.session.approval.error)
    assert panel.pages["trades"].isVisible()
    assert not panel.approve_button.isVisible()
    panel.longer_button.click()
    empty_context.poll()
    assert empty_context.session.approval.proposal.request.window_s > 700


def test_a_stop_without_a_preview_asks_first_and_survives_an_edit_of_the_goal(panel, propose, empty_context):
    approval = empty_context.session.approval
    propose()
    panel.approve_button.click()
    approval.withdraw()
    empty_context.poll()
    assert panel.abort_button.isVisible()
    answer_next_question(QMessageBox.ButtonRole.RejectRole)
    panel.stop_action.trigger()
    assert approval.flight.state is FlightState.FLYING
    answer_next_question(QMessageBox.ButtonRole.AcceptRole)
    panel.stop_action.trigger()
    empty_context.poll()
    assert approval.flight.state is FlightState.ABORTED
    assert (panel.headline.badge.status, panel.headline.badge.text()) == (Status.SERIOUS, "Aborted")
    assert panel.again_button.isEnabled()


def test_the_menu_does_not_approve_a_plan_that_is_out_of_sight(panel, propose, empty_context):
    propose()
    panel.hide()
    panel.menu_actions()[0].trigger()
    assert empty_context.session.approval.flight is None
    panel.show()
    panel.menu_actions()[0].trigger()
    assert empty_context.session.approval.flight is not None


def test_a_new_session_clears_the_flight(panel, propose, open_scenario):
    propose()
    panel.approve_button.click()
    open_scenario("helix")
    assert panel.invitation.isVisible()
    assert not panel.pages.isVisible()


def test_the_verdict_and_the_buttons_fit_a_small_dock_on_every_tab(panel, propose, turn_to, empty_context):
    propose(goals=TOO_CLOSE)
    empty_context.set_theme("light")
    for name in ("summary", "safety", "burns", "fuel", "targets", "trades"):
        turn_to(name).grab()
        assert (panel.width(), panel.height()) == (400, 600)
        for part in (panel.headline, panel.approve_button, panel.reject_button):
            assert part.visibleRegion().boundingRect() == part.rect()

"""From the form to planning, and back."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from formation_core.errors import UnreachableError
from formation_core.formation.goals import Goal, Request
from formation_station.files.loading import load_setup
from tests.station.driving import type_into

OFFERED = Request(window_s=9000, lead_s=700, autonomy="low", goals=[Goal(spacecraft="sc1", y0_m=450)])


@pytest.fixture
def pair(panel_on, scenario_file):
    panel = panel_on(scenario_file())
    panel.choose_formation("projected-circle")
    return panel


@pytest.fixture
def approval(pair, empty_context):
    return empty_context.session.approval


def test_preview_plans_the_form_and_an_edit_withdraws_the_proposal(pair, approval, empty_context, qtbot):
    with qtbot.waitSignal(empty_context.panel_wanted, check_params_cb=lambda name: name == "approval"):
        pair.footer.preview_button.click()
    assert pair.footer.cancel_button.isVisible() and not pair.footer.preview_button.isVisible()
    empty_context.poll()
    assert approval.proposal.request == pair.request
    assert empty_context.sketch is None

    pair.timing.unit_button.click()
    assert approval.proposal is not None
    type_into(pair.formation_page.size_field, "700")
    assert approval.proposal is None
    assert "withdrawn" in pair.footer.message.text()
    qtbot.waitUntil(lambda: empty_context.sketch is not None)


@pytest.mark.parametrize("by_editing", [False, True])
def test_planning_stops_on_cancel_or_on_an_edit(pair, approval, empty_context, by_editing):
    pair.preview()
    if by_editing:
        type_into(pair.formation_page.size_field, "x")
    else:
        pair.footer.cancel_button.click()
    empty_context.poll()
    assert not approval.planning and approval.proposal is None
    assert pair.footer.preview_button.isVisible()


def test_a_refusal_is_shown_until_the_goal_changes(pair, approval, empty_context):
    type_into(pair.formation_page.size_field, "300 km")
    type_into(pair.timing.window_field, "700 s")
    pair.preview()
    empty_context.poll()
    assert isinstance(approval.error, UnreachableError)
    assert str(approval.error)[:100] in pair.footer.message.text()
    type_into(pair.formation_page.size_field, "500")
    assert not pair.footer.message.text()


def test_the_window_that_a_refusal_names_is_one_click_away(pair, approval, empty_context):
    type_into(pair.formation_page.size_field, "5 km")
    type_into(pair.timing.window_field, "700 s")
    pair.preview()
    empty_context.poll()
    needed_s = approval.error.window_s
    pair.footer.remedy_button.click()
    empty_context.poll()
    assert approval.proposal.request.window_s == pytest.approx(needed_s, abs=1)


def test_a_flight_blocks_preview_and_is_not_disturbed_by_typing(pair, approval, empty_context):
    pair.preview()
    empty_context.poll()
    approval.approve()
    empty_context.poll()
    assert empty_context.sketch is None
    type_into(pair.formation_page.size_field, "900")
    assert approval.in_flight is not None
    assert not pair.footer.preview_button.isEnabled() and "in flight" in pair.footer.message.text()


def test_an_offered_request_fills_the_form_and_can_be_undone(pair, approval, empty_context):
    pair.preview()
    empty_context.request_offered.emit(OFFERED)
    assert pair.request == OFFERED and not approval.planning
    assert pair.form.own_targets_page.isVisible()
    assert pair.timing.window_field.text() == "9000"
    pair.footer.remedy_button.click()
    assert pair.request.formation.type == "projected-circle"
    assert pair.timing.window_field.text() == "2"


def test_the_form_follows_planning_that_starts_elsewhere(pair, approval, empty_context):
    approval.propose(OFFERED)
    empty_context.poll()
    assert pair.request == OFFERED and approval.proposal is not None


def test_the_draft_outlives_a_restart_but_not_another_cluster(pair, open_scenario, scenario_file):
    request = pair.request
    open_scenario(scenario_file())
    assert pair.request == request
    open_scenario(scenario_file(3))
    assert pair.request is None


def test_the_copied_command_loads_in_a_scenario(pair, scenario_file):
    pair.footer.copy_button.click()
    setup = load_setup(scenario_file(extra=QGuiApplication.clipboard().text()))
    assert setup.scenario.commands[0].request == pair.request


def test_a_no_burn_interval_binds_the_plan(pair, approval, empty_context):
    limits = pair.form.limits
    limits.toggle.click()
    assert limits.facts["Thrust"].text() == "4 N"
    type_into(limits.from_field, "soon")
    limits.add_button.click()
    assert "2027-03-01 00:00:00" in limits.form.rows["from"].note.text()
    type_into(limits.from_field, "2027-03-01 00:10")
    type_into(limits.lasts_field, "1.5 h")
    limits.add_button.click()
    pair.preview()
    empty_context.poll()
    assert min(burn.start_s for burn in approval.proposal.plan.maneuver("sc1").burns) >= 6000

    limits.remove_button.click()
    assert approval.proposal is None
    assert empty_context.session.assumptions.spacecraft("sc1").no_burn_s == ()


def test_a_refused_interval_says_why_beside_its_field(pair, empty_context):
    limits = pair.form.limits
    limits.toggle.click()
    empty_context.session.cluster.why_read_only = "This is a replay."
    limits.add_button.click()
    assert limits.form.rows["from"].note.text() == "This is a replay."
    assert limits.intervals.count() == 0


def test_a_reserve_can_be_raised_but_not_lowered(pair, empty_context, qtbot):
    limits, assumptions = pair.form.limits, empty_context.session.assumptions
    limits.toggle.click()
    limits.who.choose("sc1")
    for text in ("20", "0.5"):
        type_into(limits.reserve_field, text)
        qtbot.keyClick(limits.reserve_field, Qt.Key.Key_Return)
        assert [assumptions.spacecraft(name).fuel_reserve_kg for name in ("ref", "sc1")] == [1, 20]
    assert "cannot be lowered" in limits.form.rows["reserve"].note.text()
    assert limits.facts["Delta-v to spend"].text() == "0 m/s"
    limits.restore_button.click()
    assert limits.reserve_field.value() == 1

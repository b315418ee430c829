"""Burns by hand, drafts and retiring, through their dialogs."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QWidget

from formation_core.formation.goals import Request
from formation_station.api.scenario import Scenario
from formation_station.ops.plans.flight import FlightState
from formation_station.ui.by_hand.menu import ByHand
from formation_station.ui.editor.rows import Field
from formation_station.ui.editor.scripted_pages import command_rows
from tests.station.driving import type_into
from tests.station.small_cluster import CLOSE_IN, MOVE, launch, propose, small_setup

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def context(open_scenario):
    return open_scenario(small_setup(defaults={"thrust_n": 4, "max_burn_s": 60}))


@pytest.fixture
def menu(context, show):
    window = show(QWidget())
    return ByHand(context, window)


def test_a_burn_is_typed_explained_and_previewed(qtbot, context, menu):
    dialog = menu.burns
    dialog.present()
    assert not dialog.preview_button.isEnabled()
    dialog.add_button.click()
    form = dialog.form
    for field, text, words in ((form.dv[2], "2", "max_burn_s"), (form.utc, "soon", "no UTC time")):
        type_into(field, text)
        assert words in form.problem.text() and not dialog.preview_button.isEnabled()
    type_into(form.utc, "00:05:30")
    type_into(form.dv[2], "40 mm/s")
    qtbot.keyClick(form.spacecraft, Qt.Key.Key_Up)
    assert "cluster reference" in form.problem.text() and not dialog.preview_button.isEnabled()
    qtbot.keyClick(form.spacecraft, Qt.Key.Key_Down)
    dialog.preview_button.click()
    context.poll()
    typed = context.session.approval.proposal.plan.maneuver("ahead").burns[0]
    assert typed.start_s == 330 and typed.dv_m_s == pytest.approx(0.0017**0.5)

    # Other axes and another clock describe the same burn.
    dialog.present()
    qtbot.keyClick(form.axes, Qt.Key.Key_Down)
    qtbot.keyClick(form.clock, Qt.Key.Key_Down)
    assert context.session.approval.proposal is None and form.after.value() == 330
    dialog.preview_button.click()
    context.poll()
    (again,) = context.session.approval.proposal.plan.maneuver("ahead").burns
    assert again.dv_eci_m_s == pytest.approx(typed.dv_eci_m_s, abs=1e-6)


def test_dragging_a_proposals_burn_moves_it_and_withdraws_the_proposal(qtbot, context, menu):
    propose(context.session)
    context.burn_edit_wanted.emit()
    dialog = menu.burns
    qtbot.waitExposed(dialog)
    qtbot.wait(20)
    plot, before = dialog.timeline.plot, list(dialog.plan.burns)
    row = context.session.cluster.index(before[0].spacecraft)
    points = [
        plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(before[0].at_s + shift_s, row)))
        for shift_s in (0, 200, 400)
    ]
    qtbot.mousePress(plot.viewport(), LEFT, pos=points[0])
    for point in points[1:]:
        qtbot.wait(20)  # the plot drops moves that come faster
        qtbot.mouseMove(plot.viewport(), point)
    qtbot.mouseRelease(plot.viewport(), LEFT, pos=points[-1])
    assert dialog.plan.burns[0].at_s == pytest.approx(before[0].at_s + 400, abs=25)
    assert dialog.plan.burns[1:] == before[1:] and context.session.approval.proposal is None


def test_cancelled_burns_of_a_flight_are_not_flown(context, menu, fly):
    first, dialog = launch(context.session), menu.burns
    dialog.present()
    for place in reversed(range(len(dialog.plan.burns))):
        if dialog.plan.burns[place].spacecraft == "behind":
            dialog.timeline.picked.emit(place)
            dialog.remove_button.click()
    dialog.preview_button.click()
    context.poll()
    assert first.state is FlightState.FLYING and dialog.replace.badge.text() == "GO" and context.what_if
    dialog.replace.approve_button.click()
    fly(7100)
    assert not dialog.isVisible() and context.what_if is None and first.state is FlightState.ABORTED
    assert context.session.host.cluster.dv_spent_m_s[2] == 0
    assert context.session.cluster.goals()[1:, 1] == pytest.approx([700, -400], abs=1)


def test_a_burn_that_starts_leaves_the_edit(context, menu, fly):
    flight, dialog = launch(context.session), menu.burns
    dialog.present()
    count = len(dialog.plan.burns)
    fly(flight.plan.first_burn_s + 10)
    assert 0 < len(dialog.table.rows) < count and dialog.preview_button.isEnabled()


def test_drafts_are_saved_compared_and_taken_to_approval(qtbot, context, menu):
    context.session.drafts.save("<b>close</b>", Request.checked(**CLOSE_IN))
    context.session.drafts.save("move", Request.checked(**MOVE))
    context.request_offered.emit(
        Request.checked(window_s=6000, retire={"spacecraft": "ahead", "horizon_days": 2})
    )
    menu.retire.draft_button.click()
    dialog = menu.drafts
    qtbot.keyClicks(dialog.name, "leave")
    dialog.save_button.click()
    dialog.list.item(0).setCheckState(Qt.CheckState.Checked)
    dialog.compare_button.click()
    context.poll()
    rows = [line.split("\t")[:2] for line in dialog.table.as_text().splitlines()[1:]]
    assert rows == [["leave", "go"], ["<b>close</b>", "no-go"]]
    assert dialog.paths.plots[0].viewRange() == dialog.paths.plots[1].viewRange()
    dialog.fly_button.click()
    context.poll()
    assert context.session.approval.proposal.request.retire.spacecraft == "ahead"


def test_the_scenario_editor_turns_a_command_into_each_kind():
    scenario = Scenario()
    scenario.add("commands", window_s=9000, goals=[{"y0_m": 300}])
    document = scenario._document

    def row(key):
        rows = command_rows(document, ("commands", 0))
        return next(each for each in rows if isinstance(each, Field) and each.path[-1] == key)

    for kind, key, value in (("burns", "after_s", 90), ("retire", "horizon_days", 30), ("low", "y0_m", 700)):
        row("autonomy").apply(kind)
        row(key).apply(value)
        keys = {name: each for name, each in document.get(("commands", 0)).items() if name != "at_s"}
        request = Request.checked(**keys)
        assert (row("autonomy").value, row(key).value) == (kind, value)
        assert (request.by_hand, bool(request.retire)) == (kind == "burns", kind == "retire")

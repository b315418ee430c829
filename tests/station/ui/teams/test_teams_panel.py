import itertools

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QDropEvent, QPainter
from PySide6.QtWidgets import QApplication, QDialog

from formation_core.formation.teams import Hierarchy
from formation_station.ops.changes import Change
from formation_station.ops.standing.team_draft import TeamDraft
from formation_station.ui.status import Status
from formation_station.ui.teams.chart import lay_out
from formation_station.ui.teams.panel import TeamsPanel
from formation_station.ui.teams.roster import Place, Roster, pack_names

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


@pytest.fixture
def panel(context, show):
    panel = TeamsPanel(context)
    panel.tabs.setCurrentWidget(panel.edit_page)
    return show(panel, 320, 760)


@pytest.fixture
def names(context):
    return context.session.cluster.names


@pytest.fixture
def top(context):
    return context.session.cluster.hierarchy.teams[0].name


@pytest.fixture
def wing(context, panel, names):
    """A new team of the last three spacecraft."""
    context.selection = names[-3:]
    panel.editor.new.trigger()
    dialog = open_dialog(panel)
    dialog.name_field.setText("Wing")
    dialog.ok_button.click()
    return panel.draft.hierarchy.team("Wing")


def open_dialog(panel):
    return next(dialog for dialog in panel.findChildren(QDialog) if dialog.isVisible())


def row_centre(panel, place):
    panel.tree.scrollToItem(panel.tree.rows[place])
    return panel.tree.visualItemRect(panel.tree.rows[place]).center()


def drop(panel, view, spacecraft, place):
    at = QPointF(row_centre(panel, place)) if view == "tree" else panel.diagram.chart.boxes[place].center()
    data = pack_names(spacecraft)
    getattr(panel, view).dropEvent(QDropEvent(at, Qt.DropAction.MoveAction, data, LEFT, PLAIN))


def test_a_new_team_is_a_draft_until_the_cluster_confirms_it(context, panel, wing, names, top):
    session = context.session
    assert (wing.reference, wing.relatives) == (names[-3], names[-2:])
    assert panel.tree.rows[Place("Wing")].parent() is panel.tree.rows[Place(top)]
    assert panel.tree.rows[Place("Wing")].text(0) == "Wing *"
    assert panel.tree.rows[Place("Wing", names[-3])].text(1) == "reference, captain"
    panel.apply_button.click()
    assert "Waiting" in panel.state.text()
    assert not panel.apply_button.isEnabled()
    assert wing not in session.cluster.hierarchy.teams
    context.poll()
    assert wing in session.cluster.hierarchy.teams
    assert panel.state.status is Status.NORMAL
    assert "2 teams" in panel.state.text()
    assert panel.tree.rows[Place("Wing")].text(0) == "Wing"


@pytest.mark.parametrize("view", ["tree", "diagram"])
def test_dropping_moves_and_undo_and_redo_follow(panel, wing, names, view):
    drop(panel, view, names[1:3], Place("Wing", names[-1]))
    assert set(panel.draft.hierarchy.team("Wing").relatives) == {*names[1:3], *wing.relatives}
    panel.editor.undo.trigger()
    assert Place("Wing", names[1]) not in panel.tree.rows
    panel.editor.redo.trigger()
    assert Place("Wing", names[1]) in panel.diagram.chart.boxes


@pytest.mark.parametrize("view", ["tree", "diagram"])
def test_a_cycle_is_refused_with_the_reason(panel, wing, names, view):
    before = panel.draft.hierarchy
    drop(panel, view, [before.reference], Place("Wing"))
    assert panel.refusal.isVisible()
    assert "cycle" in panel.refusal.text()
    assert panel.draft.hierarchy == before


def test_roles_are_set_on_the_row_that_was_clicked(qtbot, context, panel, wing, names, top):
    qtbot.mouseClick(panel.tree.viewport(), LEFT, pos=row_centre(panel, Place("Wing", names[-1])))
    assert context.selection == (names[-1],)
    panel.editor.captain.trigger()
    assert "already captain" in panel.editor.captain.toolTip()
    panel.editor.reference.trigger()
    assert panel.tree.rows[Place("Wing", names[-1])].text(1) == "reference, captain"
    assert names[-1] in panel.draft.hierarchy.team(top).relatives


def test_a_team_picked_in_the_diagram_is_selected_and_dissolved(qtbot, context, panel, wing):
    corner = panel.diagram.chart.boxes[Place("Wing")].topRight() + QPointF(-10, 10)
    qtbot.mouseClick(panel.diagram, LEFT, pos=corner.toPoint())
    assert context.selection == wing.members
    panel.editor.dissolve.trigger()
    assert not panel.draft.modified
    panel.editor.dissolve.trigger()
    assert "orphans" in panel.refusal.text()


def test_a_refused_name_stays_in_its_dialog(qtbot, panel, wing, top):
    qtbot.mouseClick(panel.tree.viewport(), LEFT, pos=row_centre(panel, Place("Wing")))
    panel.editor.rename.trigger()
    dialog = open_dialog(panel)
    dialog.name_field.setText(top)
    dialog.ok_button.click()
    assert (dialog.isVisible(), dialog.name_field.text()) == (True, top)
    assert "two teams" in dialog.refusal.text()
    dialog.name_field.setText("<b>R&D</b>")
    dialog.ok_button.click()
    assert "&lt;b&gt;R&amp;D" in panel.tree.rows[Place("<b>R&D</b>")].toolTip(0)


def test_the_context_menu_moves_the_selection(context, panel, wing, names):
    context.selection = [names[1]]
    menu = panel.editor.context_menu()
    move_to = menu.actions()[0]
    next(action for action in move_to.menu().actions() if action.text() == "Wing").trigger()
    assert names[1] in panel.draft.hierarchy.team("Wing").relatives


def test_the_confirmed_teams_can_be_seen_but_not_edited(panel, wing):
    panel.confirmed_box.click()
    assert Place("Wing") not in panel.tree.rows
    assert not any(control.isEnabled() for control in (panel.editor.new, panel.apply_button))
    panel.confirmed_box.click()
    assert Place("Wing") in panel.tree.rows
    panel.revert_button.click()
    assert Place("Wing") not in panel.tree.rows


def test_without_a_link_the_teams_are_not_green(context, panel):
    context.session.cluster.link_up = False
    context.changed.emit(Change.LINK)
    assert panel.state.status is Status.OFF


def test_another_session_drops_the_draft_and_its_dialog(context, panel, wing):
    panel.editor.new.trigger()
    context.replace_session(None)
    QApplication.processEvents()
    assert not any(dialog.isVisible() for dialog in panel.findChildren(QDialog))
    assert not panel.tree.rows
    assert not panel.editor.undo.isEnabled()


@pytest.mark.parametrize("team_size", [2, 5, 50])
def test_no_boxes_of_a_hundred_spacecraft_overlap(team_size):
    names = [f"S{number}" for number in range(100)]
    draft = TeamDraft(Hierarchy.flat(names), names)
    for first in range(1, 99, team_size - 1):
        draft.create(draft.free_name(), names[first], names[first + 1 : first + team_size])
    chart = lay_out(Roster(draft.hierarchy, frozenset(), QColor, True), 300, 70)
    chips = {place: box for place, box in chart.boxes.items() if place.spacecraft}
    assert {place.spacecraft for place in chips} == set(names)
    assert all(chart.boxes[Place(place.team)].contains(box) for place, box in chips.items())
    assert not any(one.intersects(other) for one, other in itertools.combinations(chips.values(), 2))


def test_a_captains_star_leaves_room_for_the_name(panel, wing, monkeypatch):
    drawn = []
    monkeypatch.setattr(QPainter, "drawText", lambda _, box, flags, text: drawn.append(text))
    panel.diagram.grab()
    assert drawn.count(wing.captain) == 2 and not any("…" in text for text in drawn)

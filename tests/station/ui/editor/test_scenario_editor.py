"""The scenario editor, driven as an operator would."""

from types import SimpleNamespace

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from formation_core.scenario.actions import ACTION_KINDS
from formation_station.files.loading import load_setup
from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.files.scenarios.timeline import marks
from formation_station.ui.editor.dialog import ScenarioEditor
from formation_station.ui.editor.generate_dialog import GenerateDialog
from tests.station.windows import built, lock_step_window

LEFT, ANSWERS = Qt.MouseButton.LeftButton, QMessageBox.StandardButton


@pytest.fixture
def answers(monkeypatch):
    """What the operator says to each question about unsaved changes; after these, Discard."""
    given = []
    monkeypatch.setattr(QMessageBox, "question", lambda *_: given.pop(0) if given else ANSWERS.Discard)
    return given


@pytest.fixture
def save_to(monkeypatch, tmp_path):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "mine"), ""))
    return tmp_path / "mine.toml"


@pytest.fixture
def editor(answers, empty_context, show):
    editor = show(built(ScenarioEditor), 1300, 700)
    editor.edit(ScenarioDocument())
    return editor


@pytest.fixture
def enter(qtbot):
    def enter_text(editor, path, text, confirm=True):
        field = editor.form.controls[path].widget
        field.selectAll()
        qtbot.keyClicks(field, text)
        if confirm:
            qtbot.keyClick(field, Qt.Key.Key_Return)

    return enter_text


def choose(editor, path, text):
    choice = editor.form.controls[path].widget
    index = choice.findText(text)
    assert index >= 0
    choice.activated.emit(index)


def test_an_error_shows_at_its_field_until_it_is_undone(editor, enter):
    editor.outline.setCurrentItem(editor.outline.items["orbit",])
    enter(editor, ("orbit", "a_m"), "7000 km")
    assert editor.document.get(("orbit", "a_m")) == 7_000_000
    for text, cause in (("round", "is not a number"), ("0.5", "inside the Earth")):
        enter(editor, ("orbit", "e"), text)
        assert cause in editor.form.notes["orbit", "e"].text() and not editor.fly_button.isEnabled()
        editor.show_page(("world",))
        editor.problem_button.click()
        assert editor.page == ("orbit",)
        editor.undo_button.click()
    assert editor.form.notes["orbit", "e"].isHidden() and editor.fly_button.isEnabled()


def test_the_undo_keys_work_from_inside_a_field(editor, enter, qtbot):
    field = editor.form.controls["seed",].widget
    field.setFocus()
    qtbot.waitUntil(field.hasFocus)
    enter(editor, ("seed",), str(2**63 - 1))
    assert editor.document.setup().scenario.seed == 2**63 - 1
    qtbot.keyClick(field, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert (editor.document.get(("seed",)), field.text()) == (None, "")


def test_every_page_opens_and_every_new_entry_and_kind_is_sound(editor):
    for page in list(editor.outline.items):
        editor.show_page(page)
    for table in ("spacecraft", "teams", "commands", "faults", "actions"):
        editor.show_page((table,))
        editor.add_button.click()
    for kind in ACTION_KINDS:
        choose(editor, ("actions", 0, "kind"), kind)
        assert editor.document.setup().scenario.actions[0].kind == kind
    editor.show_page(("commands", 0))
    choose(editor, ("commands", 0, "autonomy"), "A goal for each")
    editor.form.buttons["commands", 0, "goals"].click()
    choose(editor, ("commands", 0, "goals", 1, "form"), "Relative orbital elements")
    goals = editor.document.setup().scenario.commands[0].goals
    assert [goal.spacecraft for goal in goals] == ["Deputy", "Sat-3"]
    assert goals[1].trajectory.roe_dlambda_m == pytest.approx(800, abs=2)


def test_on_a_small_screen_there_is_room_for_the_title_bar(qtbot, monkeypatch):
    screen = QRect(0, 0, 1280, 720)
    monkeypatch.setattr(ScenarioEditor, "screen", lambda _: SimpleNamespace(availableGeometry=lambda: screen))
    qtbot.addWidget(editor := ScenarioEditor())
    assert screen.adjusted(0, 30, 0, 0).contains(editor.geometry())


def test_the_timeline_adds_moves_and_stretches(editor, qtbot):
    line, document = editor.timeline, editor.document
    document.put(("duration_s",), 36000)
    editor.add("commands", 3000)
    qtbot.mouseDClick(line, LEFT, pos=QPoint(round(line.x_of(7200)), line.height() - 12))
    assert editor.page == ("faults", 0) and document.get(("faults", 0, "at_s")) == 7200

    def drag(mark, from_s, to_s, inset=0):
        y = round(line.box_of(mark).center().y())
        start, end = (QPoint(round(line.x_of(t_s)) + inset, y) for t_s in (from_s, to_s))
        qtbot.mousePress(line, LEFT, pos=start)
        qtbot.mouseMove(line, end)
        qtbot.mouseRelease(line, LEFT, pos=end)

    drag(marks(document)[0], 15000, 12000, inset=-2)
    assert document.get(("commands", 0, "window_s")) == 9000
    editor.add("commands", 18000)
    drag(marks(document)[0], 4000, 22000)
    assert [(each["at_s"], each["window_s"]) for each in document.entries("commands")] == [
        (18000, 12000),
        (21000, 9000),
    ]
    assert editor.page == ("commands", 1)
    editor.show_page(("faults", 0))
    choose(editor, ("faults", 0, "when", "event"), "At the last burn")
    drag(marks(document)[2], 31200, 30600)
    assert document.setup().scenario.faults[0].when.text == "600 s before the last burn"


def test_generating_says_what_is_wrong_and_is_one_step(editor):
    editor.generate_button.click()
    dialog = editor.findChild(GenerateDialog)
    dialog.shape.choose("tetrahedron")
    dialog.count.set_value(7)
    dialog.go.click()
    assert "3 relatives" in dialog.error.text()
    dialog.shape.choose("helix")
    dialog.team_size.set_value(4)
    dialog.go.click()
    assert editor.outline.items["spacecraft",].childCount() == 7 and editor.document.setup().scenario.teams
    editor.undo_button.click()
    assert editor.document.names() == ["Chief", "Deputy"]


def test_broken_text_is_kept_and_shown_at_its_line(editor):
    editor.show_page(("text",))
    editor.text_page.setPlainText(editor.document.text.replace("18000", "18 000"))
    editor.show_page(("orbit",))
    editor.problem_button.click()
    assert editor.page == ("text",) and editor.text_page.textCursor().block().text() == "duration_s = 18 000"


def test_the_keyboard_alone_adds_a_fault_and_hides_it(editor, qtbot):
    def press(*keys):
        for key in keys:
            qtbot.keyClick(editor.focusWidget(), key)

    with qtbot.waitActive(editor):
        editor.activateWindow()
    press(Qt.Key.Key_End, Qt.Key.Key_Up, Qt.Key.Key_Insert)
    reached = []
    for _ in editor.form.controls:
        press(Qt.Key.Key_Tab)
        reached.append(editor.focusWidget())
    assert reached == [control.widget for control in editor.form.controls.values()]
    press(Qt.Key.Key_Space)
    scenario = editor.document.setup().scenario
    assert scenario.hide_faults and len(scenario.faults) == 1


def test_closing_asks_about_what_is_still_being_typed(editor, enter, answers, save_to):
    enter(editor, ("name",), "<b>x</b>", confirm=False)
    answers += [ANSWERS.Cancel, ANSWERS.Save]
    assert not editor.close() and not save_to.exists()
    assert editor.close() and load_setup(save_to).scenario.name == "<b>x</b>"


def test_the_window_flies_an_edit_and_saves_what_was_done(answers, show, enter, save_to):
    window = show(lock_step_window(), 1366, 768)
    scenarios = window.scenarios
    assert not scenarios.record_action.isEnabled()
    scenarios.new_action.trigger()
    editor = scenarios.editor
    enter(editor, ("name",), "Drill", confirm=False)
    editor.fly_button.click()
    session = window.context.session
    assert editor.isHidden() and session.comparer.setup.scenario.name == "Drill"
    answers.append(ANSWERS.Cancel)
    assert not window.close()
    scenarios.edit_action.trigger()
    assert editor.isVisible() and editor.document.can_undo
    session.advance(30)
    session.faults.inject("Deputy", "stuck", lasting_s=20)
    scenarios.record_action.trigger()
    saved = load_setup(save_to).scenario
    assert (saved.name, saved.faults[0].at_s, saved.faults[0].until_s) == ("Drill", 30, 50)

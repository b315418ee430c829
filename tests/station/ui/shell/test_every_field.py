"""Every field of every panel and dialog says what it is for, and every number has its unit."""

import re
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QCheckBox,
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QRadioButton,
    QSlider,
    QTabWidget,
    QToolButton,
    QWidget,
)

from formation_core.formation.laws import LAWS
from formation_core.formation.trajectories import FORMS
from formation_core.scenario.actions import ACTION_KINDS
from formation_station import ui
from formation_station.files.scenarios.document import LISTS
from formation_station.ops.mission.example import make_example
from formation_station.ops.mission.opening import draft_mission
from formation_station.ops.work.jobs import InlineRunner
from formation_station.ui.approval.override_dialog import OverrideDialog
from formation_station.ui.cluster import menu as cluster_menu
from formation_station.ui.conjunction import opener as conjunction_opener
from formation_station.ui.rehearsal.bar import RehearsalBar
from formation_station.ui.shell.docks import PANELS
from formation_station.ui.show.export_dialogs import FilmDialog
from formation_station.ui.widgets.number_field import NumberField
from tests.station.conjunction.messages import kvn
from tests.station.small_cluster import propose, small_setup

FIELDS = (QLineEdit, QPlainTextEdit, QAbstractSpinBox, QComboBox, QCheckBox, QRadioButton, QSlider)
DIALOG_CLASS = re.compile(r"^class (\w+)\(\w*Dialog\):", re.MULTILINE)


def is_field(widget):
    """Qt's own parts of a control, such as a combo box's line or a tab bar's arrows, are not."""
    parent = widget.parentWidget()
    if isinstance(parent, FIELDS) or widget.objectName().startswith(("qt_", "Scroll")):
        return False
    if isinstance(widget.window(), QFileDialog):
        return False
    if isinstance(widget, QToolButton) and widget.toolButtonStyle() != Qt.ToolButtonStyle.ToolButtonIconOnly:
        return False
    if isinstance(widget, QAbstractButton) and not isinstance(widget, FIELDS):
        return not widget.text() and not widget.icon().isNull()
    return isinstance(widget, FIELDS) and not (isinstance(widget, QPlainTextEdit) and widget.isReadOnly())


def tip_of(field):
    tip = QTextDocumentFragment.fromHtml(field.toolTip()).toPlainText()
    return tip.removeprefix(getattr(field, "error", None) or "").strip()


def fault_of(field):
    if not tip_of(field):
        return "has no tooltip"
    if isinstance(field, QAbstractButton) and not (field.text() or field.accessibleName()):
        return "has no name for a screen reader"
    if isinstance(field, QDoubleSpinBox) and not field.suffix():
        return "has no unit"
    if isinstance(field, NumberField) and not (field.unit or field.unitless):
        return "has no unit, and is neither an integer nor a ratio"
    return None


def place_of(field):
    owners, parent = [], field.parentWidget()
    while parent is not None and len(owners) < 2:
        if type(parent).__module__.startswith(ui.__name__):
            owners.append(type(parent).__name__)
        parent = parent.parentWidget()
    words = (field.accessibleName(), field.property("placeholderText"), field.property("text"), tip_of(field))
    return f"{'/'.join(owners[::-1])}: {type(field).__name__} “{next(filter(None, words), '')}”"


class Survey:
    def __init__(self):
        self.faults, self.dialogs = set(), set()

    def look(self, root):
        for widget in (root, *root.findChildren(QWidget)):
            if isinstance(widget, QDialog):
                self.dialogs |= {kind.__name__ for kind in type(widget).__mro__}
            elif is_field(widget) and (fault := fault_of(widget)):
                self.faults.add(f"{place_of(widget)} {fault}")

    def explore(self, root):
        """Turns to each tab, and presses each button that leads to a dialog."""
        for tabs in root.findChildren(QTabWidget):
            for index in range(tabs.count()):
                tabs.setCurrentIndex(index)
        for button in root.findChildren(QAbstractButton):
            if button.text().endswith("…") and button.window() is root.window():
                button.click()
        self.look(root)

    def explore_open_dialogs(self, window):
        for dialog in [each for each in window.findChildren(QDialog) if each.isVisible()]:
            self.explore(dialog)
            dialog.hide()


def menu_items(menu):
    for item in menu.actions():
        if inner := item.menu():
            inner.aboutToShow.emit()
            yield from menu_items(inner)
        else:
            yield item


def walk_the_editor(survey, editor):
    def choose(*path, among):
        for value in among:
            editor.form.enter(path, value)
            survey.look(editor.form.widget())

    for table in LISTS:
        editor.add(table)
    for page in list(editor.outline.items):
        editor.show_page(page)
        survey.look(editor.form.widget())
        if page == ("keeping",):
            choose(*page, "law", among=LAWS)
        elif page == ("spacecraft", 1):
            choose(*page, "start", "form", among=FORMS)
        elif page == ("actions", 0):
            choose(*page, "kind", among=ACTION_KINDS)
        elif page == ("commands", 0):
            choose(*page, "autonomy", among=("medium", "burns", "retire"))
        elif page == ("faults", 0):
            choose(*page, "when", "event", among=("burn", "alarm"))
    editor.document = type(editor.document)()


@pytest.fixture
def window(open_window, monkeypatch):
    """Every question is cancelled, and no dialog starts a process."""
    for asking in ("getOpenFileName", "getOpenFileNames", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, asking, lambda *_, **__: ("", ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: "")
    for kind in (QFileDialog, QMessageBox):
        monkeypatch.setattr(kind, "exec", lambda _: 0)
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Discard)
    for module in (cluster_menu, conjunction_opener):
        monkeypatch.setattr(module, "Worker", InlineRunner)
    window = open_window(None)
    window.presenter.new_runner = InlineRunner
    return window


def test_every_field_has_a_tooltip_and_every_number_a_unit(window, tmp_path):
    survey, context = Survey(), window.context
    window.opener.fly(small_setup())
    context.poll()
    context.selection = ["ahead"]
    for kind in PANELS:
        context.show_panel(kind.name)
        survey.explore(window.workspace.panels[kind.name])
    survey.explore_open_dialogs(window)
    for item in menu_items(window.menuBar()):
        if item.text().endswith("…"):
            item.trigger()
            survey.explore_open_dialogs(window)
    walk_the_editor(survey, window.scenarios.editor)

    proposal = propose(context.session)
    context.poll()
    survey.explore(window.workspace.panels["approval"])
    survey.look(OverrideDialog(window, "The plan", "operator", proposal.verdict))
    survey.look(RehearsalBar())
    survey.look(FilmDialog(window, "", ()))
    window.presenter.present()
    window.presenter.screen.edit_script()
    survey.explore_open_dialogs(window)
    window.presenter.screen.close()

    make_example(folder := tmp_path / "orbits", small_setup())
    window.missions.edit(draft_mission(folder), folder, lambda _: None)
    window.opener.open_all([str(path) for path in folder.glob("*.oem")])
    (message := tmp_path / "pass.cdm").write_text(kvn())
    window.opener.open(str(message))
    survey.explore_open_dialogs(window)
    survey.look(window)

    sources = (path.read_text(encoding="utf-8") for path in Path(ui.__file__).parent.rglob("*.py"))
    written = {name for text in sources for name in DIALOG_CLASS.findall(text)}
    assert written - survey.dialogs == set(), "no menu or button led to these dialogs"
    assert sorted(survey.faults) == []

"""The scenario editor's window."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from formation_core.errors import InputError
from formation_core.scenario.problems import KeyPath
from formation_station.files.scenarios import timeline as scenario_timeline
from formation_station.files.scenarios.blanks import blank
from formation_station.files.scenarios.document import LISTS, ScenarioDocument
from formation_station.files.scenarios.timeline import Mark
from formation_station.ui.editor.contents import rows_of
from formation_station.ui.editor.form import PageForm
from formation_station.ui.editor.generate_dialog import GenerateDialog
from formation_station.ui.editor.outline import TEXT, Outline, page_of
from formation_station.ui.editor.picture import Picture
from formation_station.ui.editor.questions import Answer, about_unsaved_changes, where_to_save
from formation_station.ui.editor.spacecraft_table import spacecraft_table
from formation_station.ui.editor.text_page import TextPage
from formation_station.ui.editor.timeline import Timeline, when_text
from formation_station.ui.editor.wording import NOUNS, SECTIONS
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.focus import in_reading_order, is_tab_stop
from formation_station.ui.widgets.formats import counted
from formation_station.ui.widgets.placing import place_in_the_middle
from formation_station.ui.widgets.text import ElidedLabel, set_style, set_tooltip

_NOT_TOML = "The text is not valid TOML. Mend it first."


class ScenarioEditor(QDialog):
    fly_wanted = Signal(object)  # a Setup
    saved = Signal(str)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.document = ScenarioDocument()
        self.page: KeyPath = ()
        self.outline, self.form, self.text_page = Outline(), PageForm(), TextPage()
        self.timeline, self.picture, self._pages = Timeline(), Picture(), QStackedWidget()
        self.title, self._about = ElidedLabel(role="figure"), ElidedLabel(role="muted")
        self.status = ElidedLabel()
        self.undo_button = self._button("Undo", "undo", lambda: self.change(self.document.undo), "Ctrl+Z")
        self.redo_button = self._button(
            "Redo", "redo", lambda: self.change(self.document.redo), "Ctrl+Shift+Z"
        )
        self.generate_button = self._button("Generate spacecraft…", "auto-fix", self._generate, "Ctrl+G")
        self.table_button = self._button("Spacecraft from a table…", "table-arrow-left", self._from_table)
        self.save_button = self._button("Save", "content-save-outline", self.save, "Ctrl+S")
        self.save_as_button = self._button("Save as…", "", partial(self.save, ask=True), "Ctrl+Shift+S")
        self.fly_button = self._button("Fly it", "play", self._fly, "Ctrl+Return", "primary")
        self.add_button = self._button("Add", "plus", self._add_here, "Ins")
        self.copy_button = self._button("Duplicate", "content-copy", self._duplicate)
        self.remove_button = self._button("Remove", "delete-outline", self._remove)
        self.problem_button = self._button("Show me", "", self.show_problem, role="flat")
        for each, tip in (
            (self.save_button, "Write it to its file (Ctrl+S)"),
            (self.save_as_button, "Write it to another file (Ctrl+Shift+S)"),
            (self.add_button, "Add one to this list (Insert)"),
            (self.remove_button, "Remove it from the scenario (Delete, in the list or the timeline)"),
        ):
            set_tooltip(each, tip)
        self._lay_out()
        self._connect()
        place_in_the_middle(self, QSize(1300, 700))

    def _button(
        self, text: str, icon: str, act: Callable[[], object], keys: str = "", role: str = ""
    ) -> QPushButton:
        def press() -> None:
            self.commit()
            act()

        made = button(text, icon=icon, role=role)
        made.setAutoDefault(False)
        made.clicked.connect(press)
        if keys:
            QShortcut(QKeySequence(keys), self, press)
        return made

    def _lay_out(self) -> None:
        self._pages.addWidget(self.form)
        self._pages.addWidget(self.text_page)
        tools, heading, middle, foot = QHBoxLayout(), QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        for line, widgets in (
            (tools, (self.undo_button, self.redo_button, self.generate_button, self.table_button, None)),
            (tools, (self.save_button, self.save_as_button, self.fly_button)),
            (heading, (self.title, None, self.add_button, self.copy_button, self.remove_button)),
            (foot, (self.status, self.problem_button, None)),
        ):
            for widget in widgets:
                line.addWidget(widget) if widget else line.addStretch()
        page = QVBoxLayout()
        page.addLayout(heading)
        page.addWidget(self._about)
        page.addWidget(self._pages, 1)
        middle.setSpacing(14)
        page.setSpacing(6)
        middle.addWidget(self.outline)
        middle.addLayout(page)
        middle.addWidget(self.picture, 1)
        whole = QVBoxLayout(self)
        whole.addLayout(tools)
        whole.addLayout(middle, 1)
        whole.addWidget(self.timeline)
        whole.addLayout(foot)

    def _connect(self) -> None:
        for chooser in (self.outline, self.timeline, self.picture):
            chooser.chosen.connect(self.show_page)
        self.form.change_wanted.connect(self._change_field)
        self.text_page.entered.connect(lambda text: self.change(partial(self.document.set_text, text)))
        self.timeline.add_wanted.connect(self.add)
        self.timeline.shifted.connect(self._shift)
        self.timeline.stretched.connect(
            lambda mark, length_s: self.change(
                partial(scenario_timeline.stretch, self.document, mark, length_s)
            )
        )

    def edit(self, document: ScenarioDocument) -> None:
        """In place of the present one: ask `may_drop` first."""
        self.document, self.page = document, ()
        self.picture.forget()
        self.outline.setFocus()
        self.present()

    def present(self) -> None:
        self.refresh()
        self.show()
        self.raise_()
        self.activateWindow()

    def commit(self) -> None:
        self.form.commit()
        self.text_page.commit()

    def show_page(self, page: KeyPath) -> None:
        self.commit()
        self.page = page
        self.refresh()

    def change(self, act: Callable[[], object]) -> None:
        try:
            act()
        except InputError as error:
            self.refresh()
            self._say(str(error), "error")
        else:
            self.refresh()

    def add(self, table: str, at_s: float = 0.0) -> None:
        self._go_to(table, partial(self.document.add, table, blank(self.document, table, at_s)))

    def show_problem(self) -> None:
        if problems := self.document.problems:
            self.show_page(page_of(problems[0]))
            if self.page == TEXT:
                self.text_page.go_to(self.document.line_of(problems[0]))
                self.text_page.setFocus()
            else:
                self.form.reveal(problems[0])

    def save(self, *, ask: bool = False) -> bool:
        """A scenario that has problems is saved too, so that no work is lost."""
        document = self.document
        if (path := where_to_save(self, document, ask=ask)) is None:
            return False
        self.change(partial(document.save, path))
        done = document.path == path.absolute() and not document.modified
        if done:
            self.saved.emit(str(path))
        return done

    def may_drop(self) -> bool:
        """Asks about changes that are not saved."""
        self.commit()
        if not self.document.modified:
            return True
        answer = about_unsaved_changes(self)
        if answer == Answer.Discard:
            self.document = ScenarioDocument()
            self.hide()
        return answer == Answer.Discard or (answer == Answer.Save and self.save())

    def refresh(self) -> None:
        document = self.document
        if not document.readable:
            self.page = TEXT
        elif len(self.page) == 2:
            last = len(document.entries(self.page[0])) - 1
            self.page = (self.page[0], min(int(self.page[1]), last)) if last >= 0 else self.page[:1]
        page, marks = self.page, scenario_timeline.marks(document)
        wrong = {page_of(problem) for problem in document.problems}
        self.outline.show_document(document, marks, page, wrong)
        self.timeline.show_marks(marks, scenario_timeline.duration_s(document), page, wrong)
        self.picture.show_setup(None if wrong else document.setup(), page)
        self.text_page.show_text(document.text)
        self._pages.setCurrentWidget(self.text_page if page == TEXT else self.form)
        own = [problem for problem in document.problems if page_of(problem) in (page, page[:1])]
        self.form.show_rows(page, rows_of(document, page), own)
        self._show_heading(next((mark for mark in marks if (mark.table, mark.index) == page), None))
        self._show_state()

    def _show_heading(self, mark: Mark | None) -> None:
        table = str(self.page[0]) if self.page else ""
        title, about = SECTIONS[table]
        if mark:
            title = f"{NOUNS[table].capitalize()} {mark.index + 1}, {when_text(mark)}"
        elif len(self.page) == 2:
            title = self.document.names(table)[int(self.page[1])]
        self.title.setText(title)
        self._about.setText(about)
        self.add_button.setVisible(table in LISTS)
        self.add_button.setText(f"Add {NOUNS.get(table)}")
        self.copy_button.setVisible(mark is not None)
        self.remove_button.setVisible(len(self.page) == 2)

    def _show_state(self) -> None:
        document, problems = self.document, self.document.problems
        name = document.path.name if document.path else "not saved yet"
        self.setWindowTitle(f"Scenario editor: {name}{' •' * document.modified}")
        first = f"{counted(len(problems), 'problem')}. {problems[0]}" if problems else None
        self._say(first or "Ready to fly.", "error" if problems else "muted")
        self.problem_button.setVisible(bool(problems))
        set_available(self.fly_button, "Simulate it as it stands, saved or not (Ctrl+Return)", first)
        set_available(self.undo_button, "Ctrl+Z", None if document.can_undo else "There is nothing to undo.")
        set_available(
            self.redo_button, "Ctrl+Shift+Z", None if document.can_redo else "There is nothing to redo."
        )
        tip = "Make a number of spacecraft, and their teams, from a formation (Ctrl+G)"
        set_available(self.generate_button, tip, None if document.readable else _NOT_TOML)
        tip = "From a CSV file, or pasted from a spreadsheet"
        set_available(self.table_button, tip, None if document.readable else _NOT_TOML)

    def _from_table(self) -> None:
        dialog = spacecraft_table(self, self.document)
        dialog.accepted.connect(lambda: self.show_page(("spacecraft", 0)))
        dialog.open()

    def _say(self, text: str, role: str) -> None:
        self.status.setText(text)
        set_tooltip(self.status, text)
        set_style(self.status, "role", role)

    def _go_to(self, table: str, place: Callable[[], int]) -> None:
        def act() -> None:
            self.page = (table, place())

        self.change(act)

    def _change_field(self, apply: Callable[[], object]) -> None:
        def act() -> None:
            with self.document.one_step():
                apply()
                if self.page[:1] == ("commands",) and len(self.page) == 2:
                    self.page = ("commands", self.document.put_in_order("commands", int(self.page[1])))

        self.change(act)

    def _shift(self, mark: Mark, by_s: float) -> None:
        self._go_to(mark.table, partial(scenario_timeline.shift, self.document, mark, by_s))

    def _add_here(self) -> None:
        if self.page and self.page[0] in LISTS:
            self.add(str(self.page[0]))

    def _duplicate(self) -> None:
        table = str(self.page[0])
        self._go_to(table, partial(self.document.add, table, self.document.get(self.page)))

    def _remove(self) -> None:
        self.change(partial(self.document.remove, str(self.page[0]), int(self.page[1])))

    def _generate(self) -> None:
        dialog = GenerateDialog(self.document, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(lambda: self.show_page(("spacecraft", 0)))
        dialog.open()

    def _fly(self) -> None:
        if self.document.problems:
            self.show_problem()
        else:
            self.fly_wanted.emit(self.document.setup())

    def focusNextPrevChild(self, forward: bool) -> bool:
        """A page's fields are built last, and Tab would otherwise reach them last."""
        for before, after in pairwise(filter(is_tab_stop, in_reading_order(self))):
            self.setTabOrder(before, after)
        return super().focusNextPrevChild(forward)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Escape and Return do not close it, as they would a dialog."""
        on_list = self.outline.hasFocus() or self.timeline.hasFocus()
        if event.key() == Qt.Key.Key_Delete and on_list and len(self.page) == 2:
            self._remove()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.may_drop())

"""Shows a page's rows in two columns, with each problem under the field that it concerns."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from formation_core.scenario.problems import KeyPath, ScenarioError
from formation_station.ui.editor.fields import Control, control_for
from formation_station.ui.editor.rows import Field, Heading, Row
from formation_station.ui.widgets.controls import button
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, set_style, set_tooltip

LABEL_PIXELS, FIELD_PIXELS, GAP_PIXELS, ROW_PIXELS = 152, 190, 20, 26


class PageForm(QScrollArea):
    change_wanted = Signal(object)  # a function that changes the document

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumWidth(2 * (LABEL_PIXELS + FIELD_PIXELS) + 70)
        self._rows: Sequence[Row] = ()
        self._page: KeyPath | None = None
        self.controls: dict[KeyPath, Control] = {}
        self.buttons: dict[KeyPath | None, QWidget] = {}
        self.notes: dict[KeyPath, Label] = {}

    def show_rows(self, page: KeyPath, rows: Sequence[Row], problems: Sequence[ScenarioError]) -> None:
        """`problems` are this page's."""
        same_page, self._page = page == self._page, page
        rebuild, self._rows = rows != self._rows or not same_page, rows
        if rebuild:
            self._build(page, same_page=same_page)
        causes: dict[KeyPath, list[str]] = {}
        for problem in problems:
            causes.setdefault(self.place_of(problem), []).append(
                problem.cause[:1].upper() + problem.cause[1:]
            )
        for row in rows:
            if isinstance(row, Field):
                self.controls[row.path].show(row)
                set_style(widget := self.controls[row.path].widget, "invalid", row.path in causes)
                if isinstance(widget, NumberField) and widget.error and row.path in causes:
                    causes[row.path] = [widget.error]  # it names the units that would do
        for path, note in self.notes.items():
            note.setText("\n".join(causes.get(path, ())))
            note.setVisible(path in causes)

    def place_of(self, problem: ScenarioError) -> KeyPath:
        """A problem of a whole table goes to the first field that it names."""
        named = ((*problem.path, word) for word in re.findall(r"\w+_\w+", problem.cause))
        around = (problem.path[:depth] for depth in range(len(problem.path), 0, -1))
        return next((path for path in (*named, *around) if path in self.notes), self._page or ())

    def reveal(self, problem: ScenarioError) -> None:
        place = self.place_of(problem)
        self.ensureWidgetVisible(self.notes[place])
        if control := self.controls.get(place):
            control.widget.setFocus()

    def commit(self) -> None:
        for control in list(self.controls.values()):
            control.commit()

    def _build(self, page: KeyPath, *, same_page: bool) -> None:
        focused = next((path for path, each in self.controls.items() if each.widget.hasFocus()), None)
        scrolled = self.verticalScrollBar().value() if same_page else 0
        self.controls, self.buttons, self.notes = {}, {}, {}
        if old := self.takeWidget():
            old.deleteLater()  # one of its controls may be what asked for this
        body = QWidget()
        grid = QGridLayout(body)
        grid.setContentsMargins(0, 6, 8, 8)
        grid.setHorizontalSpacing(GAP_PIXELS)
        grid.setVerticalSpacing(5)
        grid.addWidget(self._note(page), 0, 0, 1, 2)
        cell = 2
        for number, row in enumerate(self._rows):
            wide = isinstance(row, Heading) or row.shape == "long-text"
            cell += cell % 2 * wide
            made = (
                self._heading(row, number)
                if isinstance(row, Heading)
                else self._field(row, number, wide=wide)
            )
            grid.addLayout(made, cell // 2, cell % 2, 1, 1 + wide, Qt.AlignmentFlag.AlignTop)
            cell += 1 + wide
        for column in (0, 1):
            grid.setColumnMinimumWidth(column, LABEL_PIXELS + FIELD_PIXELS)
        grid.setRowStretch(cell // 2 + 1, 1)
        grid.setColumnStretch(2, 1)
        self.setWidget(body)
        self.verticalScrollBar().setValue(scrolled)
        if same_page and focused in self.controls:
            self.controls[focused].widget.setFocus()

    def _note(self, path: KeyPath) -> Label:
        note = self.notes[path] = Label(role="error", wrap=True)
        note.setMaximumWidth(2 * (LABEL_PIXELS + FIELD_PIXELS))
        note.hide()
        return note

    def _heading(self, row: Heading, number: int) -> QVBoxLayout:
        lines, line = QVBoxLayout(), QHBoxLayout()
        lines.setContentsMargins(0, 10 * bool(number and row.text), 0, 0)
        lines.addLayout(line)
        if row.text:
            line.addWidget(Label(row.text, "strong"))
        if row.button:
            made = self.buttons[row.path] = button(row.button, role="flat")
            made.setAutoDefault(False)
            made.clicked.connect(lambda: self._press(number))
            line.addWidget(made)
        line.addStretch()
        if row.path is not None:
            lines.addWidget(self._note(row.path))
        return lines

    def _field(self, row: Field, number: int, *, wide: bool) -> QVBoxLayout:
        control = self.controls[row.path] = control_for(row, partial(self.enter, row.path))
        label = Label(row.title, tip=row.tip)
        label.setFixedWidth(LABEL_PIXELS)
        control.widget.setFixedWidth(FIELD_PIXELS + wide * (LABEL_PIXELS + FIELD_PIXELS + GAP_PIXELS))
        control.widget.setFixedHeight(ROW_PIXELS)
        control.widget.setAccessibleName(row.title)
        set_tooltip(control.widget, row.tip)
        lines, line, note = QVBoxLayout(), QHBoxLayout(), self._note(row.path)
        line.setSpacing(0)
        line.addWidget(label)
        line.addWidget(control.widget)
        lines.setSpacing(2)
        lines.addLayout(line)
        lines.addWidget(note)
        note.setFixedWidth(LABEL_PIXELS + control.widget.width())
        return lines

    def enter(self, path: KeyPath, value: Any) -> None:
        for row in self._rows:
            if isinstance(row, Field) and row.path == path:
                self.change_wanted.emit(partial(row.apply, value))
                return

    def _press(self, number: int) -> None:
        self.commit()
        row = self._rows[number]
        act: Callable[[], object] | None = row.act if isinstance(row, Heading) else None
        self.change_wanted.emit(act)

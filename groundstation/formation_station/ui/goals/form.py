"""Labelled rows that edit a dictionary, each with a place for its own error."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from formation_station.ui.goals.typed import Unreadable, Values
from formation_station.ui.widgets.controls import Choice
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, set_style, set_tooltip

LABEL_PIXELS = 112
SYMBOL_AND_FIELD_PIXELS = 160
ControlT = TypeVar("ControlT", bound=QWidget)


def column(parent: QWidget, spacing: int = 6) -> QVBoxLayout:
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    return layout


def narrow_choice(tip: str) -> Choice:
    """A choice that a long name cannot widen."""
    choice = Choice(tip)
    choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    choice.setMinimumContentsLength(4)
    return choice


def fill(choice: Choice, options: Iterable[tuple[str, Any]]) -> None:
    with QSignalBlocker(choice):
        choice.clear()
        for text, data in options:
            choice.addItem(text, data)


class Note(Label):
    """A line of small print that takes no room while it is empty, and that a long word cannot widen."""

    def __init__(self) -> None:
        super().__init__(role="caption", wrap=True)
        policy = self.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        self.setSizePolicy(policy)
        self.hide()

    def say(self, text: str, role: str = "caption") -> None:
        self.setText(text)
        set_style(self, "role", role)
        self.setVisible(bool(text))


@dataclass
class Row:
    widget: QWidget
    label: Label
    control: QWidget
    note: Note
    hint: str = ""
    problem: str = ""

    def show_note(self) -> None:
        own = self.control.error if isinstance(self.control, NumberField) else None
        error = own or self.problem
        self.note.say(error or self.hint, "error" if error else "caption")
        set_style(self.control, "invalid", bool(error))


class Form(QWidget):
    """`edited` gives the key after each change by the operator.

    Where labels are symbols, `symbol_pixels` wide, notes stand to the right of the fields.
    """

    edited = Signal(str)

    def __init__(self, *, symbol_pixels: int = 0) -> None:
        super().__init__()
        self.rows: dict[str, Row] = {}
        self._values: Values = {}
        self._symbol_pixels = symbol_pixels
        self._column = column(self, 4)

    def add_number(self, key: str, label: str, field: NumberField, hint: str = "") -> NumberField:
        def store() -> None:
            self._store(key, Unreadable(field.text(), field.error) if field.error else field.value())

        field.edited.connect(store)
        return self.add(key, label, field, hint)

    def add_choice(self, key: str, label: str, tip: str, options: Iterable[tuple[str, Any]] = ()) -> Choice:
        choice = narrow_choice(tip)
        fill(choice, options)
        choice.currentIndexChanged.connect(lambda: self._store(key, choice.currentData()))
        return self.add(key, label, choice)

    def add_check(self, key: str, label: str, text: str, tip: str) -> QCheckBox:
        box = QCheckBox(text)
        set_tooltip(box, tip)
        box.toggled.connect(lambda checked: self._store(key, checked))
        return self.add(key, label, box)

    def add_text(self, key: str, label: str, tip: str, hint: str) -> QLineEdit:
        field = QLineEdit()
        field.setMaxLength(4000)
        set_tooltip(field, tip)
        field.textEdited.connect(lambda text: self._store(key, text))
        return self.add(key, label, field, hint)

    def add(self, key: str, label: str, control: ControlT, hint: str = "") -> ControlT:
        row = self.rows[key] = Row(QWidget(), Label(label, "muted"), control, Note(), hint)
        control.setAccessibleName(label)
        grid = QGridLayout(row.widget)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(8)
        grid.setVerticalSpacing(2)
        row.label.setFixedWidth(self._symbol_pixels or LABEL_PIXELS)
        grid.addWidget(row.label, 0, 0)
        grid.addWidget(control, 0, 1)
        if self._symbol_pixels:
            control.setFixedWidth(SYMBOL_AND_FIELD_PIXELS - self._symbol_pixels)
            grid.addWidget(row.note, 0, 2)
        else:
            row.note.setAlignment(Qt.AlignmentFlag.AlignTop)
            grid.addWidget(row.note, 1, 1)
        grid.setColumnStretch(2 if self._symbol_pixels else 1, 1)
        self._column.addWidget(row.widget)
        row.show_note()
        return control

    def add_tool(self, key: str, tool: QWidget) -> None:
        """A small button at the end of a row's label, so that the fields stay in line."""
        beside = QHBoxLayout(self.rows[key].label)
        beside.setContentsMargins(0, 0, 0, 0)
        beside.addWidget(tool, 0, Qt.AlignmentFlag.AlignRight)

    def bind(self, values: Values) -> None:
        """Shows these values, and writes edits into them from now on."""
        self._values = values
        for key, row in self.rows.items():
            if key in values:
                _show(row.control, values[key])
            row.problem = ""
            row.show_note()

    def set_hint(self, key: str, hint: str) -> None:
        self.rows[key].hint = hint
        self.rows[key].show_note()

    def set_shown(self, key: str, shown: bool) -> None:
        self.rows[key].widget.setVisible(shown)

    def mark(self, key: str | None, cause: str = "") -> Row | None:
        """Puts a problem beside its row and clears the others. Gives the row, if it is in this form."""
        found = self.rows.get(key) or self.rows.get(key.partition(".")[0]) if key else None
        for row in self.rows.values():
            row.problem = cause if row is found else ""
            row.show_note()
        return found

    def _store(self, key: str, value: Any) -> None:
        self._values[key] = value
        self.rows[key].show_note()
        self.edited.emit(key)


def _show(control: QWidget, value: Any) -> None:
    if isinstance(control, NumberField):
        if isinstance(value, Unreadable):
            control.setText(value.text)
        else:
            control.set_value(value)
        control.setCursorPosition(0)
        return
    with QSignalBlocker(control):
        if isinstance(control, Choice):
            control.choose(value)
        elif isinstance(control, QCheckBox):
            control.setChecked(value)
        elif isinstance(control, QLineEdit):
            control.setText(value)

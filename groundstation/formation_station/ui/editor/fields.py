"""The control for one key. What cannot be read is written as text, for the scenario's check to refuse."""

import tomllib
from collections.abc import Callable
from datetime import date
from typing import Any

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QLineEdit, QMenu, QPushButton, QWidget

from formation_core.errors import InputError
from formation_core.scenario.model import read_utc
from formation_station.files.scenarios.keys import as_written
from formation_station.ui.editor.rows import YES_NO, Field
from formation_station.ui.widgets.controls import Choice
from formation_station.ui.widgets.key_units import is_ratio
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import literal

Entered = Callable[[Any], None]


class UndoGoesOn(QObject):
    """A text field would keep the undo keys for its own typing. They belong to the whole scenario."""

    def __init__(self, field: QWidget) -> None:
        super().__init__(field)
        field.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        return event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)


class Control:
    widget: QWidget

    def show(self, row: Field) -> None:
        raise NotImplementedError

    def commit(self) -> None:
        """Enter what has been typed and not yet confirmed."""


def control_for(row: Field, entered: Entered) -> Control:
    if row.shape == "choice" or (row.shape == "flag" and isinstance(row.fallback, str)):
        return _Choosing(entered)
    if row.shape == "flag":
        return _Ticking(entered)
    return _Naming(row, entered) if row.shape == "names" else _Typing(row, entered)


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return value.isoformat().replace("+00:00", "Z")
    if isinstance(value, list | tuple):
        return str(as_written(value))[1:-1]
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


class _Typing(Control):
    widget: QLineEdit

    def __init__(self, row: Field, entered: Entered) -> None:
        self._shape, self._entered = row.shape, entered
        self._typed: str | None = None  # until it is entered
        if row.shape in ("number", "integer"):
            integer = row.shape == "integer"
            self.widget = NumberField(
                row.unit, None, tip=row.tip, integer=integer, ratio=is_ratio(str(row.path[-1])), optional=True
            )
        else:
            self.widget = QLineEdit()
        UndoGoesOn(self.widget)
        self.widget.editingFinished.connect(self.commit)
        edited = self.widget.edited if isinstance(self.widget, NumberField) else self.widget.textEdited
        edited.connect(self._note)

    def _note(self) -> None:
        self._typed = self.widget.text()

    def show(self, row: Field) -> None:
        self.widget.setPlaceholderText(shown(row.fallback) or ("–" if row.optional else ""))
        if self._typed is None:
            self.widget.setText(shown(row.value))
            if not self.widget.hasFocus():
                self.widget.setCursorPosition(0)

    def commit(self) -> None:
        typed, self._typed = self._typed, None
        if typed is not None:
            self._entered(self._value(typed.strip()))

    def _value(self, text: str) -> Any:
        if not text:
            return None
        if isinstance(self.widget, NumberField):
            # Digits alone are read exactly, since a seed has more than a float holds.
            return int(text) if text.isdecimal() else text if self.widget.error else self.widget.value()
        try:
            if self._shape == "numbers":
                return tomllib.loads(f"numbers = [{text}]")["numbers"]
            return read_utc(text) if self._shape == "moment" else text
        except (InputError, ValueError, RecursionError):
            return text


class _Choosing(Control):
    widget: Choice

    def __init__(self, entered: Entered) -> None:
        self.widget = Choice()
        self.widget.setMaxVisibleItems(25)
        self._values: list[Any] = []
        self._index = -1
        self._entered = entered
        self.widget.activated.connect(self._choose)

    def _choose(self, index: int) -> None:
        if index != self._index:
            self._entered(self._values[index])

    def show(self, row: Field) -> None:
        options = list(row.options or YES_NO * (row.shape == "flag"))
        if row.optional:
            default = row.fallback is not None and any(row.fallback == value for _, value in options)
            options.insert(0, (f"{shown(row.fallback) or 'not set'}{' (default)' * default}", None))
        if row.value not in [value for _, value in options]:
            options.append((shown(row.value), row.value))
        self._values = [value for _, value in options]
        self._index = self._values.index(row.value)
        self.widget.clear()
        self.widget.addItems([text for text, _ in options])
        self.widget.setCurrentIndex(self._index)


class _Ticking(Control):
    widget: QCheckBox

    def __init__(self, entered: Entered) -> None:
        self.widget = QCheckBox()
        self.widget.clicked.connect(lambda: entered(self.widget.isChecked()))

    def show(self, row: Field) -> None:
        self.widget.setChecked(bool(row.fallback if row.value is None else row.value))


class _Naming(Control):
    """Some of the spacecraft."""

    widget: QPushButton

    def __init__(self, row: Field, entered: Entered) -> None:
        self.widget, self._entered = QPushButton(), entered
        self._menu = QMenu(self.widget)
        self._menu.aboutToShow.connect(self._list)
        self.widget.setMenu(self._menu)
        self.show(row)

    def show(self, row: Field) -> None:
        self._row = row
        self._chosen = [str(each) for each in row.value] if isinstance(row.value, list) else []
        text = ", ".join(self._chosen) or ("anybody" if row.path[-1] == "only" else "nobody")
        self.widget.setText(literal(text if len(text) <= 20 else f"{len(self._chosen)} spacecraft"))

    def _list(self) -> None:
        self._menu.clear()
        for name in dict.fromkeys([*(name for name, _ in self._row.options), *self._chosen]):
            item = self._menu.addAction(literal(name))
            item.setCheckable(True)
            item.setChecked(name in self._chosen)
            item.triggered.connect(lambda _=False, name=name: self._toggle(name))

    def _toggle(self, name: str) -> None:
        chosen = [each for each in self._chosen if each != name] + [name] * (name not in self._chosen)
        self._entered(chosen or (None if self._row.optional else []))

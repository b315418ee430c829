"""A field for one quantity."""

import math

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLineEdit

from formation_core.errors import InputError
from formation_station.ui import theme
from formation_station.ui.widgets.quantities import parse_quantity
from formation_station.ui.widgets.text import set_style, set_tooltip


class NumberField(QLineEdit):
    """Shows its unit, converts others ("1.5 km"), and marks what it cannot use without changing it.

    `value()` is None while `error` says why, or where an `optional` field is empty.
    `edited` fires on each change by the operator, and never for `set_value`. Up and Down add `step`.
    A field with no unit must be an `integer`, such as a count, or a `ratio`, such as a probability.
    """

    edited = Signal()

    def __init__(
        self,
        unit: str = "",
        value: float | None = 0.0,
        *,
        tip: str = "",
        minimum: float = -math.inf,
        maximum: float = math.inf,
        step: float = 1.0,
        integer: bool = False,
        ratio: bool = False,
        optional: bool = False,
    ) -> None:
        super().__init__()
        self.minimum, self.maximum, self.step = minimum, maximum, step
        self.extra_units: dict[str, float] = {}  # such as {"orbit": its length in this field's unit}
        self.error: str | None = None
        self.unitless = integer or ratio
        self._tip, self._integer, self._optional = tip, integer, optional
        self._value: float | None = None
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setMaxLength(60)
        self.set_unit(unit)
        self.set_value(value)
        self.textChanged.connect(self._read)
        self.textEdited.connect(self._on_edit)
        self.editingFinished.connect(self._tidy)

    def value(self) -> float | None:
        return self._value

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else f"{value + 0.0:.10g}")
        self._read()

    def set_unit(self, unit: str) -> None:
        self.unit = unit
        self.setTextMargins(0, 0, self.fontMetrics().horizontalAdvance(unit) + 4 if unit else 0, 0)
        self._read()

    def _read(self) -> None:
        try:
            self._value, self.error = self._parse(), None
        except InputError as error:
            self._value, self.error = None, str(error)
        set_style(self, "invalid", self.error is not None)
        set_tooltip(self, "\n".join(filter(None, (self.error, self._tip))))

    def _parse(self) -> float | None:
        if self._optional and not self.text().strip():
            return None
        value = parse_quantity(self.text(), self.unit, self.extra_units)
        if self._integer and not value.is_integer():
            raise InputError("Enter a whole number")
        if value < self.minimum:
            raise InputError(f"The least is {self.minimum:.10g} {self.unit}".strip())
        if value > self.maximum:
            raise InputError(f"The most is {self.maximum:.10g} {self.unit}".strip())
        return int(value) if self._integer else value

    def _on_edit(self) -> None:
        self._read()  # Qt sends textEdited before textChanged
        self.edited.emit()

    def _tidy(self) -> None:
        if self._value is not None:
            self.set_value(self._value)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = {int(Qt.Key.Key_Up): 1, int(Qt.Key.Key_Down): -1}.get(event.key())
        if direction is None or self._value is None:
            super().keyPressEvent(event)
            return
        self.set_value(min(max(self._value + direction * self.step, self.minimum), self.maximum))
        self.edited.emit()

    def sizeHint(self) -> QSize:
        return QSize(76 + self.textMargins().right(), super().sizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.text() and self.placeholderText()[-1:].isalpha() and not self.hasFocus():
            return  # a word such as "now" takes no unit
        if not self.text() or self.text()[-1] in "0123456789.,-+ ":  # else the operator typed a unit
            with QPainter(self) as painter:
                painter.setPen(QColor(theme.colors().muted if self.isEnabled() else theme.colors().disabled))
                right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                painter.drawText(self.rect().adjusted(0, 0, -7, 0), right, self.unit)

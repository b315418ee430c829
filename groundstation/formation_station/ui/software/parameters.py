"""A row for each parameter, built from the model: its meaning, range, confirmed value and a new one."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from formation_core.formation.parameters import Parameters
from formation_station.ops.session import Session
from formation_station.ui.software.tally import tally
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.key_units import is_ratio, title_of, unit_of
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, set_tooltip


def _words(value: object, unit: str) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.10g} {unit}".strip().replace(" °", "°") if isinstance(value, int | float) else str(value)


class _Row:
    def __init__(self, key: str, schema: Mapping[str, Any], on_edit: Callable[[], None]) -> None:
        self.unit, self.title = unit_of(key), title_of(key)
        self.description = schema["description"]
        self.confirmed = Label()
        tip = f"{self.description}. The default is {_words(schema['default'], self.unit)}."
        self.field: NumberField | Choice
        if options := schema.get("enum") or (schema["type"] == "boolean" and (True, False)):
            self.field = Choice(tip)
            self.field.addItem("", None)
            for option in options:
                self.field.addItem(_words(option, ""), option)
            self.field.currentIndexChanged.connect(lambda _: on_edit())
            self.range = " or ".join(_words(option, "") for option in options)
        else:
            low, high = (schema.get(a, schema.get(b)) for a, b in (("minimum", "ge"), ("maximum", "le")))
            whole = schema["type"] == "integer"
            self.field = NumberField(
                self.unit,
                None,
                tip=tip,
                minimum=low,
                maximum=high,
                integer=whole,
                ratio=is_ratio(key),
                optional=True,
            )
            self.field.step = 1 if high > 1 else 0.05
            self.field.edited.connect(on_edit)
            self.range = f"{low:.10g} to {_words(high, self.unit)}"
        self.field.setFixedWidth(110)
        self.field.setAccessibleName(self.title)

    def value(self) -> object:
        return self.field.value() if isinstance(self.field, NumberField) else self.field.currentData()

    def typo(self) -> str | None:
        error = self.field.error if isinstance(self.field, NumberField) else None
        return error and f"{self.title}: {error}"

    def clear(self) -> None:
        if isinstance(self.field, NumberField):
            self.field.set_value(None)
        else:
            self.field.setCurrentIndex(0)


class ParametersPage(QWidget):
    """Only those that are given a new value are sent."""

    def __init__(self) -> None:
        super().__init__()
        self._session: Session | None = None
        self._names: tuple[str, ...] = ()
        properties = Parameters.model_json_schema()["properties"]
        self.rows = {key: _Row(key, schema, self._check) for key, schema in properties.items()}
        self.problem = Label(role="error", wrap=True)
        self.send_button = button("Send", role="primary")
        self.clear_button = button("Clear", "Empty the new values")
        self._lay_out()
        self.send_button.clicked.connect(self._send)
        self.clear_button.clicked.connect(self._clear)

    def _lay_out(self) -> None:
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setHorizontalSpacing(14)
        for column, title in enumerate(("Parameter", "Confirmed", "New value", "Range", "Meaning")):
            grid.addWidget(Label(title, "caption"), 0, column)
        for line, (key, row) in enumerate(self.rows.items(), start=1):
            about = Label(row.range, "muted"), Label(row.description, "caption", wrap=True)
            for column, cell in enumerate((Label(row.title, tip=key), row.confirmed, row.field, *about)):
                grid.addWidget(cell, line, column)
        grid.setColumnMinimumWidth(1, 120)
        grid.setColumnStretch(4, 1)
        grid.setRowStretch(len(self.rows) + 1, 1)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(holder)
        buttons, layout = QHBoxLayout(), QVBoxLayout(self)
        buttons.addWidget(self.problem, 1)
        for each in (self.clear_button, self.send_button):
            each.setAutoDefault(False)
            buttons.addWidget(each)
        layout.addWidget(scroller, 1)
        layout.addLayout(buttons)

    def show_software(self, session: Session, names: tuple[str, ...]) -> None:
        self._session, self._names = session, names
        reports = {name: session.software.parameters(name) for name in names}
        for key, row in self.rows.items():
            text, tip = tally(
                {name: _words(getattr(own, key), row.unit) if own else None for name, own in reports.items()}
            )
            row.confirmed.setText(text)
            set_tooltip(row.confirmed, tip)
        self._check()

    def _values(self) -> dict[str, object]:
        return {key: value for key, row in self.rows.items() if (value := row.value()) is not None}

    def _check(self) -> None:
        if self._session:
            typo = next(filter(None, (row.typo() for row in self.rows.values())), None)
            self.problem.setText(typo or "")
            why_not = typo or self._session.software.why_not_set_parameters(self._values())
            set_available(self.send_button, "Each spacecraft takes all of the new values, or none", why_not)

    def _send(self) -> None:
        if self._session:
            self._session.software.set_parameters(self._names, self._values())
            self._clear()

    def _clear(self) -> None:
        for row in self.rows.values():
            row.clear()
        self._check()

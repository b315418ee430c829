"""A form that is generated from a settings model: its titles, descriptions, units and bounds."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from formation_core.errors import InputError
from formation_core.formation.entry import Entry
from formation_core.formation.laws import COORDINATIONS
from formation_station.ui.widgets.controls import Choice
from formation_station.ui.widgets.key_units import is_ratio, unit_of
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, set_tooltip

FIELD_PIXELS, LABEL_PIXELS = 180, 170
# Settings that mean something under one coordination only.
_ONLY_UNDER = {"term_s": "leader-follower", "fuel_scale_m_s": "virtual-centre", "neighbours": "swarm"}
_AUTOMATIC = "automatic"


class EntryForm(QWidget):
    edited = Signal()

    def __init__(
        self,
        kind: type[Entry],
        keys: Iterable[str] | None = None,
        wording: Mapping[str, tuple[str, str]] | None = None,
    ) -> None:
        """`wording` gives a title and a tooltip in place of the model's."""
        super().__init__()
        self._kind, properties = kind, kind.model_json_schema()["properties"]
        self._titles: dict[str, str] = {}
        self.fields: dict[str, QWidget] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        for key in keys or properties:
            schema = properties[key]
            self._titles[key], tip = (wording or {}).get(key) or (schema["title"], schema["description"])
            field = self.fields[key] = self._field(key, schema, tip)
            field.setAccessibleName(self._titles[key])
            field.setFixedWidth(FIELD_PIXELS)
            label = Label(self._titles[key], tip=tip)
            label.setFixedWidth(LABEL_PIXELS)
            self._form.addRow(label, field)
        self.edited.connect(self._show_what_applies)
        self.fill(kind())

    def fill(self, entry: Entry) -> None:
        for key, field in self.fields.items():
            value = getattr(entry, key)
            if isinstance(field, NumberField):
                field.set_value(value)
            elif isinstance(field, Choice):
                field.choose(value)
            elif isinstance(field, QCheckBox):
                field.setChecked(value)
        self._show_what_applies()

    def show_only(self, keys: Iterable[str]) -> None:
        for key, field in self.fields.items():
            self._form.setRowVisible(field, key in keys)

    def values(self) -> dict[str, Any]:
        """Of the rows that show. Raises InputError for the first that is mistyped."""
        values = {}
        for key, field in self.fields.items():
            if not self._form.isRowVisible(field):
                continue
            if isinstance(field, NumberField):
                if field.error:
                    raise InputError(f"{self._titles[key]}: {field.error}")
                values[key] = field.value()
            elif isinstance(field, Choice):
                values[key] = field.currentData()
            elif isinstance(field, QCheckBox):
                values[key] = field.isChecked()
        return values

    def titled(self, error: InputError) -> InputError:
        """A model's complaint, with the form's titles for its keys."""
        words = (self._titles.get(word.rstrip(":")) or word.rstrip(":") for word in str(error).split())
        pairs = zip(words, str(error).split(), strict=True)
        return InputError(" ".join(new + ":" * old.endswith(":") for new, old in pairs))

    def show_resolved(self, resolved: Mapping[str, float | str], period_s: float | None) -> None:
        """An empty field shows, in grey, what it comes to."""
        for key, field in self.fields.items():
            value = resolved.get(key)
            if isinstance(field, NumberField):
                text = value if isinstance(value, str) else f"{float(f'{value or 0:.4g}'):g}"
                field.setPlaceholderText(_AUTOMATIC if value is None else text)
                field.extra_units = {"orbit": period_s} if period_s and field.unit == "s" else {}
            elif isinstance(field, Choice) and field.itemData(0) is None:
                known = value and field.currentIndex() == 0
                field.setItemText(0, f"{_AUTOMATIC}: {value}" if known else _AUTOMATIC)

    def _field(self, key: str, schema: dict[str, Any], tip: str) -> QWidget:
        optional = "anyOf" in schema
        schema = schema["anyOf"][0] if optional else schema
        if "enum" in schema:
            choice = Choice(tip)
            for value in (*[None] * optional, *schema["enum"]):
                choice.addItem(value or _AUTOMATIC, value)
            if key == "coordination":
                set_tooltip(choice, "\n".join(f"{name}: {COORDINATIONS[name]}" for name in schema["enum"]))
            choice.activated.connect(self.edited)
            return choice
        if schema["type"] == "boolean":
            box = QCheckBox()
            set_tooltip(box, tip)
            box.clicked.connect(self.edited)
            return box
        number = NumberField(
            unit_of(key),
            tip=tip,
            minimum=schema.get("minimum", 0),
            maximum=schema.get("maximum", math.inf),
            step=schema.get("multipleOf", 1),
            integer=schema["type"] == "integer",
            ratio=is_ratio(key),
            optional=optional,
        )
        number.edited.connect(self.edited)
        return number

    def _show_what_applies(self) -> None:
        if isinstance(choice := self.fields.get("coordination"), Choice):
            scheme = choice.currentData()
            self.show_only([key for key in self.fields if _ONLY_UNDER.get(key, scheme) == scheme])

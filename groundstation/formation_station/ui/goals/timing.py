"""When the reconfiguration may start, and when it must be over."""

import math
from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from formation_station.ui.goals.form import Form, column
from formation_station.ui.goals.scope import Scope
from formation_station.ui.goals.typed import FieldError, Unreadable, read
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import tool_button
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.quantities import SECONDS_IN


class Timing(QWidget):
    edited = Signal()
    scope: Scope

    def __init__(self) -> None:
        super().__init__()
        self.form = Form()
        window_tip = "From the preview to arrival, lead included. “2.5 orbits”, “9000 s” and “3 h” all work"
        self.window_field = self.form.add_number("window_s", "Window", NumberField("orbits", tip=window_tip))
        self.unit_button = tool_button("swap-horizontal", "Show the window in seconds, or in orbits")
        self.form.add_tool("window_s", self.unit_button)
        lead_tip = "No burn starts before this has passed: the time to review the plan and send it"
        self.lead_field = self.form.add_number("lead_s", "Lead", NumberField("s", tip=lead_tip, step=60))
        column(self).addWidget(self.form)
        self.unit_button.clicked.connect(self._switch_unit)
        self.form.edited.connect(self._on_edit)

    def show_scope(self, scope: Scope) -> None:
        self.scope = scope
        period_s, field = scope.period_s, self.window_field
        unit = scope.draft.settings["window_unit"]
        unit_s = 1 if unit == "s" else period_s
        sizes = SECONDS_IN | {"orbit": period_s}
        field.extra_units = {name: seconds / unit_s for name, seconds in sizes.items()}
        field.step = 600 if unit == "s" else 0.25
        field.set_unit(unit)
        self.lead_field.extra_units = {"orbit": period_s}
        self.form.bind(scope.draft.settings)
        self._show_hints()

    def set_window(self, window_s: float) -> None:
        self.scope.draft.settings |= {"window_s": float(math.ceil(window_s)), "window_unit": "s"}
        self.show_scope(self.scope)
        self.edited.emit()

    def _show_hints(self) -> None:
        draft, period_s = self.scope.draft, self.scope.period_s
        window = lead = ""
        with suppress(FieldError):
            lead_s, terms = read(draft.settings, "lead_s"), self.scope.cluster.snapshot().ground_only
            later_s = max(terms.least_lead_s - lead_s, 0) if terms else 0
            lead = f"First burn after {formats.duration(lead_s)} or more"
            if later_s:
                lead = f"Raised to {formats.duration(lead_s + later_s)}, for the notice"
            window_s = draft.window_s(period_s)
            window = f"Arrive within {formats.duration(window_s + later_s)}"
            if draft.settings["window_unit"] == "s" and not later_s:
                window = f"{formats.duration(window_s)}, or {window_s / period_s:.3g} orbits"
        self.form.set_hint("window_s", window)
        self.form.set_hint("lead_s", lead)

    def _switch_unit(self) -> None:
        settings, period_s = self.scope.draft.settings, self.scope.period_s
        window, to_seconds = settings["window_s"], settings["window_unit"] != "s"
        settings["window_unit"] = "s" if to_seconds else "orbits"
        if not isinstance(window, Unreadable):
            settings["window_s"] = round(window * period_s, 0) if to_seconds else round(window / period_s, 6)
        self.show_scope(self.scope)
        self.edited.emit()

    def _on_edit(self) -> None:
        self._show_hints()
        self.edited.emit()

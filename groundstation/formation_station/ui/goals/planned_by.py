"""Who plans, and the envelope inside which the cluster may go ahead alone."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from formation_station.ui.goals.form import Form, column
from formation_station.ui.goals.scope import Scope
from formation_station.ui.widgets.number_field import NumberField

PLANNED_BY = {
    "ground": ("The ground", ""),
    "onboard": ("The teams, on board", "Each member plans its own burns"),
    "supervisor": ("The supervisor, on board", "One spacecraft plans for all"),
}
ENVELOPE_FIELDS = {
    "envelope.dv_m_s": ("Most delta-v", "m/s", "The most that all may spend together, trims included", 0.5),
    "envelope.separation_m": (
        "Least apart",
        "m",
        "No two may come closer than this, allowing for errors. The keep-out holds too",
        10,
    ),
    "envelope.pc": ("Most Pc", "", "The highest chance of a collision. The safety limit holds too", 1e-5),
    "envelope.duration_s": (
        "Longest",
        "s",
        "The longest time from the request to the last trim. Empty for no limit",
        600,
    ),
}


class PlannedBy(QWidget):
    edited = Signal()
    scope: Scope

    def __init__(self) -> None:
        super().__init__()
        self.form = form = Form()
        self.choice = form.add_choice(
            "planned_by",
            "Planned by",
            "Planning on board takes some minutes of the window, and the lead follows it. "
            "The ground surveys the cluster's plan afresh",
            [(title, name) for name, (title, _) in PLANNED_BY.items()],
        )
        self.envelope_box = form.add_check(
            "envelope",
            "Envelope",
            "Go ahead alone, inside it",
            "Sign limits in place of a plan. Inside them, the cluster burns without asking",
        )
        self.fields = {
            key: form.add_number(
                key,
                f"   {label}",
                NumberField(unit, tip=tip, step=step, ratio=not unit, optional=key.endswith("duration_s")),
            )
            for key, (label, unit, tip, step) in ENVELOPE_FIELDS.items()
        }
        self.fields["envelope.duration_s"].setPlaceholderText("no limit")
        column(self).addWidget(form)
        form.edited.connect(self._on_edit)

    def show_scope(self, scope: Scope) -> None:
        self.scope = scope
        self.fields["envelope.duration_s"].extra_units = {"orbit": scope.period_s}
        self.form.bind(scope.draft.settings)
        self._show_state()

    def _show_state(self) -> None:
        draft = self.scope.draft
        planned_by = draft.settings["planned_by"]
        self.form.set_hint("planned_by", PLANNED_BY[planned_by][1])
        self.form.set_shown("envelope", planned_by != "ground")
        for key in ENVELOPE_FIELDS:
            self.form.set_shown(key, draft.has_envelope)

    def _on_edit(self) -> None:
        self._show_state()
        self.edited.emit()

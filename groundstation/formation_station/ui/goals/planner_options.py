"""The planner's settings, which seldom need changing."""

from PySide6.QtCore import Signal

from formation_core.formation.trajectories import Circular
from formation_station.ui.goals.draft import default_settings
from formation_station.ui.goals.fold import Fold
from formation_station.ui.goals.form import Form
from formation_station.ui.goals.scope import Scope
from formation_station.ui.goals.typed import part_key
from formation_station.ui.widgets.number_field import NumberField

PLANNERS = {"optimal": "Fuel-optimal", "lp": "Linear program", "four-burn": "Four-burn"}
AXIS_WEIGHTS = {
    part_key("axis_weights", index): axis
    for index, axis in enumerate(("Radial", "Along-track", "Cross-track"))
}


class PlannerOptions(Fold):
    edited = Signal(str)
    scope: Scope

    def __init__(self) -> None:
        self.form = form = Form()
        super().__init__("Planning", "Planner, assignment, tolerances and weights", form)
        form.add_choice(
            "planner",
            "Planner",
            "Fuel-optimal spends the least delta-v. The linear program prices each axis separately. "
            "Four-burn is TechSat's closed-form law, for near-circular orbits",
            [(title, name) for name, title in PLANNERS.items()],
        )
        for key, axis in AXIS_WEIGHTS.items():
            form.add_number(
                key, f"   {axis}", NumberField("×", tip=f"{axis} weight: the price of its delta-v")
            )
        form.add_text(
            "time_weights",
            "   By time",
            "Weights on delta-v, from the window's start to its end. Empty: all times cost the same",
            "Spread over the window: “1 5” makes late burns dear",
        )
        form.add_choice(
            "assignment",
            "Assignment",
            "Optimal has the least total cost. Privileged serves the worst-placed spacecraft first",
            [("Optimal", "optimal"), ("Privileged", "privileged")],
        )
        form.add_number(
            "fuel_exponent",
            "Fuel exponent",
            NumberField(
                tip="When targets are shared out, delta-v counts as 1 / fuel fraction to this power. "
                "At 0 all tanks count alike",
                ratio=True,
                step=0.5,
            ),
            "Higher spares emptier tanks",
        )
        form.add_number(
            "arrival_tolerance_m",
            "Arrival tolerance",
            NumberField("m", tip="How near its goal path a plan must arrive, without errors", step=0.05),
        )
        form.add_number(
            "eccentricity_tolerance",
            "e tolerance",
            NumberField(
                tip="Below this eccentricity, the orbit counts as circular for goals", ratio=True, step=0.001
            ),
        )
        form.edited.connect(self._on_edit)

    def show_scope(self, scope: Scope) -> None:
        self.scope = scope
        self.form.bind(scope.draft.settings)
        self._show_state()

    def _show_state(self) -> None:
        settings, defaults = self.scope.draft.settings, default_settings()
        for key in (*AXIS_WEIGHTS, "time_weights"):
            # A changed weight stays in sight under any planner, since it is still checked.
            changed = settings[key] != defaults[key]
            self.form.set_shown(
                key, settings["planner"] == "lp" or changed or self.form.rows[key].control.hasFocus()
            )
        orbit = self.scope.orbit
        counts_as = "circular" if self.scope.natural_form is Circular else "eccentric"
        self.form.set_hint("eccentricity_tolerance", f"e = {orbit.e:.4f} counts as {counts_as}")
        others = sum(settings[key] != defaults[key] for key in self.form.rows if key != "planner")
        self.summary.setText(PLANNERS[settings["planner"]] + (f", {others} changed" if others else ""))

    def _on_edit(self, key: str) -> None:
        self._show_state()
        self.edited.emit(key)

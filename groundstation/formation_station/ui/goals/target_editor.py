"""The trajectory of one target, in any form."""

from itertools import pairwise

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from formation_core.errors import InputError
from formation_core.formation.geometry import TECHSAT_TYPES, techsat_type
from formation_core.formation.trajectories import FORMS, HillState, Trajectory
from formation_station.ui.goals.form import Form, Note, Row, column, fill, narrow_choice
from formation_station.ui.goals.scope import Scope
from formation_station.ui.goals.target_draft import HILL_KEYS, TargetDraft, unit_of
from formation_station.ui.goals.typed import FieldError
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.number_field import NumberField

NOTICEABLE_M = 0.05
AXES = {"x": "Radial", "y": "Along-track", "z": "Cross-track"}
HILL_ROWS = [(axis, f"{name} position at the window's end") for axis, name in AXES.items()] + [
    (f"v{axis}", f"{name} velocity, in the rotating frame") for axis, name in AXES.items()
]


def _step(key: str) -> float:
    if key.startswith("d") and key != "da_m":
        return 1e-4 if unit_of(key) else 1e-6
    return {"m": 1 if key.endswith("da_m") else 10, "°": 5, "m/s": 0.01}[unit_of(key)]


def _numbers_form(form: type[Trajectory]) -> Form:
    if form is HillState:
        rows = dict(zip(HILL_KEYS, HILL_ROWS, strict=True))
    else:
        rows = {key: (info.title or key, info.description or "") for key, info in form.model_fields.items()}
    made = Form(symbol_pixels=6 + 6 * max(3, *(len(symbol) for symbol, _ in rows.values())))
    for key, (symbol, meaning) in rows.items():
        made.add_number(
            key, symbol, NumberField(unit_of(key), tip=meaning, step=_step(key), ratio=key == "de"), meaning
        )
    return made


class TargetEditor(QWidget):
    edited = Signal()
    converted = Signal()
    scope: Scope
    target: TargetDraft

    def __init__(self) -> None:
        super().__init__()
        self.form_choice = narrow_choice("The form in which the path is given. Switching converts it")
        self.form_choice.setAccessibleName("Trajectory form")
        fill(self.form_choice, [(form.form, index) for index, form in enumerate(FORMS)])
        self.conversion = Note()
        self.numbers: dict[type[Trajectory], Form] = {}  # each is built when it is first shown
        self.kind, self.fault = Note(), Note()
        self._column = layout = column(self)
        for widget in (self.form_choice, self.conversion, self.kind, self.fault):
            layout.addWidget(widget)
        self.form_choice.currentIndexChanged.connect(self._switch_form)

    def show_target(self, scope: Scope, target: TargetDraft) -> None:
        self.scope, self.target = scope, target
        with QSignalBlocker(self.form_choice):
            self.form_choice.setCurrentIndex(FORMS.index(target.form))
        if target.form not in self.numbers:
            numbers = self.numbers[target.form] = _numbers_form(target.form)
            numbers.edited.connect(self._on_number)
            self._column.insertWidget(self._column.indexOf(self.kind), numbers)
            fields = numbers.findChildren(NumberField)
            for before, after in pairwise([self.form_choice, *fields]):
                self.setTabOrder(before, after)
        for form, numbers in self.numbers.items():
            if form is not target.form:
                numbers.hide()
        self.numbers[target.form].bind(target.values)
        self.numbers[target.form].show()
        self.conversion.say("")
        self.show_kind()

    def show_kind(self) -> None:
        elements = self.scope.elements(self.target)
        code = None if elements is None else techsat_type(elements, self.scope.orbit)
        self.kind.say(f"TechSat type {code}: {TECHSAT_TYPES[code]}" if code else "")

    def mark(self, error: FieldError | None) -> Row | None:
        self.fault.say(str(error) if error and not error.key else "", "error")
        return self.numbers[self.target.form].mark(error.key if error else None, str(error))

    def _on_number(self) -> None:
        self.target.earlier.clear()
        self.conversion.say("")
        self.edited.emit()

    def _switch_form(self, index: int) -> None:
        try:
            moved_m = self.target.switch_form(FORMS[index], self.scope.orbit, self.scope.draft.tolerance)
        except InputError as error:
            self.show_target(self.scope, self.target)
            self.conversion.say(f"Not converted. {error}", "error")
            return
        self.show_target(self.scope, self.target)
        if moved_m > NOTICEABLE_M:
            self.conversion.say(
                f"This form cannot hold that path, which moved by up to {formats.length(moved_m)} over an "
                "orbit. Switch back to restore it.",
                "error",
            )
        self.converted.emit()

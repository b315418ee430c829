"""Makes or edits a mission file."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from formation_core.errors import InputError
from formation_core.formation.spacecraft import Spacecraft
from formation_station.files.mission_file import Mission
from formation_station.ui.widgets.controls import Choice, button
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, set_tooltip

HOUR_S = 3600
CLOCKS = {"wall": "At the wall clock", "files": "As of the newest file"}
CLOCK_TIP = "What counts as now: the real time, or the time of the newest orbit file"
_GRAVITY = {"point": "Point mass", "j2": "J2", "j4": "J2 to J4"}
# A key, with its label, unit and tooltip. Hours are stored as seconds.
_MISSION = {
    "keep_out_m": ("Keep-out", "m", "No plan may bring two spacecraft closer than this"),
    "greatest_age_s": ("Greatest age", "h", "A plan is no-go if any spacecraft's orbit is older than this"),
    "notice_s": ("Notice", "h", "The time that your team needs from approval to the first burn"),
    "goal_tolerance_m": (
        "Goal tolerance",
        "m",
        "A correction is offered if a goal is missed by more than this",
    ),
    "assumed_sigma_m": (
        "Assumed error",
        "m",
        "The position error, 1σ on each axis, of a file that states none",
    ),
    "unmodelled_m_s2": (
        "Unmodelled push",
        "m/s²",
        "The along-track acceleration, 1σ, from forces that the station leaves out. It widens predictions",
    ),
}
_CRAFT = {
    "mass_kg": ("Mass", "kg", "The mass with fuel, before the first plan. An OPM's MASS overrides it"),
    "tank_kg": ("Fuel", "kg", "How much of that mass is fuel"),
    "fuel_reserve_kg": ("Fuel reserve", "kg", "Fuel that no plan may use"),
    "thrust_n": ("Thrust", "N", "The thruster's force. Empty: burns take no time"),
    "isp_s": ("Specific impulse", "s", "The thruster's efficiency: more takes less fuel"),
    "thrust_sigma": ("Thrust error", "%", "The usual error (1σ) in a burn's size. No trim corrects it"),
    "pointing_sigma_deg": ("Pointing error", "°", "The usual error (1σ) in a burn's direction"),
    "min_impulse_n_s": ("Least impulse", "N s", "Thrust times time, for the shortest burn that it can make"),
    "max_burn_s": ("Longest burn", "s", "The longest that the thruster may fire. Empty: no limit"),
    "min_gap_s": ("Least gap", "s", "The least pause between the end of a burn and the next"),
    "drag_area_m2": ("Drag area", "m²", "The area that meets the air. Unequal drag widens a plan's errors"),
    "radius_m": ("Radius", "m", "The radius of a sphere that holds it, for the collision probability"),
}
_OPTIONAL = {"thrust_n": "impulses", "max_burn_s": "no limit"}  # what an empty field means
_SCALES = {"h": HOUR_S, "%": 0.01}
INTRODUCTION = "What the orbit files do not say. It is saved beside them, as mission.json."


class MissionDialog(QDialog):
    """`save` may raise InputError, which keeps the dialog open. `others` are only in the files."""

    def __init__(
        self, parent: QWidget, mission: Mission, others: Sequence[Spacecraft], save: Callable[[Mission], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Mission settings")
        self._mission, self._save = mission, save
        self._crafts, self._row = [*mission.spacecraft, *others], 0
        self.name = QLineEdit(mission.name, maxLength=64)
        set_tooltip(self.name, "The mission's name, for the window and for reports")
        self.reference = Choice("The spacecraft that the others' goals are measured from")
        self.reference.addItems([craft.name for craft in self._crafts])
        self.reference.setCurrentText(mission.reference)
        self.clock, self.gravity = (
            Choice(CLOCK_TIP),
            Choice("The model of the Earth's gravity for predictions and plans. J2 adds its flattening"),
        )
        for key, text in CLOCKS.items():
            self.clock.addItem(text, key)
        self.clock.setCurrentText(CLOCKS[mission.clock])
        for key, text in _GRAVITY.items():
            self.gravity.addItem(text, key)
        self.gravity.choose(mission.gravity)
        self.fields = {
            key: NumberField(unit, tip=tip, minimum=0, optional=key in _OPTIONAL)
            for key, (_, unit, tip) in (_MISSION | _CRAFT).items()
        }
        for key, text in _OPTIONAL.items():
            self.fields[key].setPlaceholderText(text)
        self.whose = Label(self._crafts[0].name, "strong")
        self._show(_MISSION, dict(mission) | dict(mission.limits))
        self._show(_CRAFT, dict(self._crafts[0]))
        self.roster = QListWidget()
        self.roster.setMaximumWidth(170)
        self.roster.setAccessibleName("Spacecraft")
        set_tooltip(self.roster, "Those that are ticked make up the mission")
        for craft in self._crafts:
            item = QListWidgetItem(craft.name, self.roster)
            item.setCheckState(
                Qt.CheckState.Checked if craft.name in mission.names else Qt.CheckState.Unchecked
            )
        self.roster.setCurrentRow(0)
        self.roster.currentRowChanged.connect(lambda _: self._attempt(self._turn_page))
        self.problem = Label(role="error", wrap=True)
        self.all_button = button("Give these figures to all", "Every spacecraft takes them", role="flat")
        self.all_button.clicked.connect(lambda: self._attempt(self._give_to_all))
        self.save_button = button("Save", "Any open proposal is withdrawn", role="primary")
        self.save_button.clicked.connect(lambda: self._attempt(self._finish))
        self._lay_out()

    def _lay_out(self) -> None:
        general, own, middle, last = QFormLayout(), QFormLayout(), QHBoxLayout(), QHBoxLayout()
        choices = {
            "Name": self.name,
            "Reference": self.reference,
            "Present time": self.clock,
            "Gravity": self.gravity,
        }
        own.addRow("Spacecraft", self.whose)
        for title, control in choices.items():
            general.addRow(title, control)
        for form, keys in ((general, _MISSION), (own, _CRAFT)):
            for key, (title, _, _) in keys.items():
                form.addRow(title, self.fields[key])
        own.addRow(self.all_button)
        middle.setSpacing(14)
        middle.addLayout(general, 1)
        middle.addWidget(self.roster)
        middle.addLayout(own, 1)
        cancel = button("Cancel")
        cancel.clicked.connect(self.reject)
        for part in (self.problem, cancel, self.save_button):
            last.addWidget(part, part is self.problem)
        self.save_button.setDefault(True)
        column = QVBoxLayout(self)
        column.addWidget(Label(INTRODUCTION, "muted"))
        column.addLayout(middle)
        column.addLayout(last)
        self.resize(820, self.sizeHint().height())

    def _show(self, keys: dict[str, tuple[str, str, str]], values: dict[str, Any]) -> None:
        for key, (_, unit, _) in keys.items():
            self.fields[key].set_value(None if values[key] is None else values[key] / _SCALES.get(unit, 1))

    def _typed(self, keys: dict[str, tuple[str, str, str]]) -> dict[str, Any]:
        values = {}
        for key, (title, unit, _) in keys.items():
            if error := self.fields[key].error:
                raise InputError(f"{title}: {error}")
            value = self.fields[key].value()
            values[key] = None if value is None else float(f"{value * _SCALES.get(unit, 1):.9g}")
        return values

    def _attempt(self, act: Callable[[], None]) -> None:
        try:
            self.problem.setText("")
            act()
        except InputError as error:
            self.problem.setText(str(error))
            self.roster.blockSignals(True)
            self.roster.setCurrentRow(self._row)
            self.roster.blockSignals(False)

    def _keep_page(self) -> None:
        self._crafts[self._row] = self._crafts[self._row].changed(**self._typed(_CRAFT))

    def _turn_page(self) -> None:
        self._keep_page()
        self._row = self.roster.currentRow()
        self.whose.setText(self._crafts[self._row].name)
        self._show(_CRAFT, dict(self._crafts[self._row]))

    def _give_to_all(self) -> None:
        self._crafts = [craft.changed(**self._typed(_CRAFT)) for craft in self._crafts]

    def _finish(self) -> None:
        self._keep_page()
        values, items = self._typed(_MISSION), map(self.roster.item, range(self.roster.count()))
        ticked = [item.checkState() is Qt.CheckState.Checked for item in items]
        if sum(ticked) < 2:
            raise InputError("Tick at least two spacecraft.")
        limits = self._mission.limits.changed(keep_out_m=values.pop("keep_out_m"))
        mission = self._mission.changed(
            name=self.name.text(),
            reference=self.reference.currentText(),
            clock=self.clock.currentData(),
            gravity=self.gravity.currentData(),
            spacecraft=tuple(craft for craft, kept in zip(self._crafts, ticked, strict=True) if kept),
            limits=limits,
            **values,
        )
        self._save(mission)
        self.accept()

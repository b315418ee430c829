"""The fields of one burn, with what follows from them and what they break."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from formation_core.errors import InputError
from formation_core.formation.by_hand import HandBurn, TimedBurn
from formation_core.formation.snapshot import Snapshot
from formation_core.formation.spacecraft import Spacecraft
from formation_station.files.clock import Clock
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import Choice, row_of
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.table import swatch
from formation_station.ui.widgets.text import Label, set_style, set_tooltip

AXES = {"hill": ("Radial", "Along-track", "Normal"), "inertial": ("x", "y", "z")}
_AXES_TIP = "Hill: the spacecraft's own axes at mid-burn. Changing this turns the figures, not the burn."
_UTC_TIP = "When the thruster lights, like 14:30:00 or 2027-03-01 14:30:00"


class BurnForm(QWidget):
    edited = Signal()
    axes_chosen = Signal(str)
    clock_chosen = Signal(bool)  # whether the start is to be a UTC time

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._shown: TimedBurn | None = None
        self._shown_utc = ""
        self.spacecraft = Choice("The spacecraft that burns")
        self.clock = Choice("A fixed time, or a time counted from each preview")
        self.clock.addItem("at UTC", True)
        self.clock.addItem("after", False)
        self.utc = QLineEdit(maxLength=40)
        self.utc.setAccessibleName("Start, UTC")
        set_tooltip(self.utc, _UTC_TIP)
        self.after = NumberField("s", tip="From the preview to the burn's start", minimum=0, step=60)
        self.axes = Choice(_AXES_TIP)
        self.axes.addItem("Hill", "hill")
        self.axes.addItem("Inertial (EME2000)", "inertial")
        tip = "Delta-v along this axis; mm/s may be typed too"
        self.dv = [NumberField("m/s", tip=tip, minimum=-1000, maximum=1000, step=0.01) for _ in range(3)]
        self._dv_titles = [Label() for _ in self.dv]
        self.follows, self.problem = Label(role="caption", wrap=True), Label(role="error", wrap=True)
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(4)
        form.addRow("Spacecraft", self.spacecraft)
        form.addRow("Starts", row_of(self.clock, self.utc, self.after))
        form.addRow("Axes", self.axes)
        for title, field in zip(self._dv_titles, self.dv, strict=True):
            form.addRow(title, field)
            field.edited.connect(self.edited)
        form.addRow(self.problem)
        form.addRow(self.follows)
        self.spacecraft.activated.connect(self.edited)
        self.utc.textEdited.connect(self.edited)
        self.after.edited.connect(self.edited)
        self.axes.activated.connect(lambda: self.axes_chosen.emit(self.axes.currentData()))
        self.clock.activated.connect(lambda: self.clock_chosen.emit(self.clock.currentData()))

    def load(self, each: TimedBurn | None, snapshot: Snapshot) -> None:
        self._shown = each
        self.setEnabled(each is not None)
        self.spacecraft.clear()
        for name in snapshot.names:
            role = " (reference)" if name == snapshot.hierarchy.reference else ""
            self.spacecraft.addItem(swatch(self._context.color_of(name)), name + role, name)
        typed = each.typed if each else None
        self.spacecraft.setCurrentIndex(self.spacecraft.findData(typed.spacecraft) if typed else -1)
        fixed = typed is None or typed.at_s is not None
        self.clock.choose(fixed)
        self.utc.setVisible(fixed)
        self.after.setVisible(not fixed)
        self._shown_utc = Clock(snapshot.epoch_tt_s).utc_text(each.burn.start_s) if each else ""
        self.utc.setText(self._shown_utc)
        self.after.set_value((typed and typed.after_s) or 0.0)
        self.axes.choose(typed.axes if typed else "hill")
        for k, (title, field) in enumerate(zip(self._dv_titles, self.dv, strict=True)):
            title.setText(AXES[self.axes.currentData()][k])
            field.setAccessibleName(title.text())
            field.set_value(round(typed.dv_m_s[k], 7) if typed else 0.0)

    def read(self, snapshot: Snapshot) -> HandBurn:
        """What has not been retyped keeps the digits that the field does not show."""
        assert self._shown is not None
        before, start = self._shown.typed, dict[str, float | None]()
        set_style(self.utc, "invalid", False)
        if before.at_s is not None and self.utc.text() != self._shown_utc:
            try:
                start["at_s"] = max(0.0, Clock(snapshot.epoch_tt_s).parse(self.utc.text(), before.at_s))
            except InputError:
                set_style(self.utc, "invalid", True)
                raise
        elif before.at_s is None:
            start["after_s"] = _number(self.after)
        pairs = zip(map(_number, self.dv), before.dv_m_s, strict=True)
        dv = tuple(old if new == round(old, 7) else new for new, old in pairs)
        return before.changed(
            spacecraft=self.spacecraft.currentData() or before.spacecraft, dv_m_s=dv, **start
        )

    def explain(self, each: TimedBurn | None, snapshot: Snapshot, unreadable: str = "") -> None:
        problem = unreadable or (each and each.problem) or ""
        if each and problem.startswith(lead := f"the burn at {each.burn.start_s:.0f} s"):
            problem = f"it{problem.removeprefix(lead)}"
        name = each.typed.spacecraft if each else ""
        # A name keeps its own first letter.
        capital = problem if name and problem.startswith(f"{name} ") else problem[:1].upper() + problem[1:]
        self.problem.setText(f"{capital}." if problem else "")
        self.problem.setVisible(bool(problem))
        if each is None or not each.burn.duration_s:
            self.follows.setText("" if each else "Add a burn, or pick one.")
            return
        member, burn = snapshot.member(name), each.burn
        self.follows.setText(
            f"{formats.delta_v(burn.dv_m_s)} takes {formats.duration(burn.duration_s)}, from "
            f"{burn.start_s:.0f} s after the epoch. {_limits(member.spacecraft, member.fuel_kg)}"
        )


def _number(field: NumberField) -> float:
    if (value := field.value()) is None:
        raise InputError(field.error or "enter a number")
    return value


def _limits(craft: Spacecraft, fuel_kg: float) -> str:
    limits = (
        craft.thrust_n and f"{craft.thrust_n:g} N",
        craft.max_burn_s and f"burns of up to {formats.duration(craft.max_burn_s)}",
        craft.least_dv(fuel_kg) and f"at least {formats.delta_v(craft.least_dv(fuel_kg))} each",
        craft.gap_after(0) and f"{formats.duration(craft.gap_after(0))} or more apart",
        f"{formats.delta_v(craft.dv_available(fuel_kg))} left",
    )
    return f"Limits: {', '.join(str(limit) for limit in limits if limit)}."

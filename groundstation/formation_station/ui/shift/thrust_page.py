"""Each spacecraft's inhibit, and its thruster's calibration."""

from dataclasses import dataclass

from PySide6.QtWidgets import QMenu, QVBoxLayout

from formation_core.navigation.calibration import Calibration
from formation_station.ops.session import Session
from formation_station.ops.shift.consequences import inhibit_warning, leaving_the_plan
from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.shift.inhibit import ALL_KEYS, SELECTED_KEYS, inhibit, lift
from formation_station.ui.shift.page import Page
from formation_station.ui.status import Status, status_icon
from formation_station.ui.teams.members import health
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.formats import UNKNOWN
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import ElidedLabel, set_tooltip

PICK_ONE = "Select one spacecraft."


@dataclass(frozen=True)
class _Row:
    name: str
    status: Status
    state: str
    in_force: float
    estimate: Calibration | None
    off: bool


_COLUMNS = (
    Column("Spacecraft", "", lambda row: row.name),
    Column("Thrust", "Whether it may burn", lambda row: row.state, icon=lambda row: status_icon(row.status)),
    Column(
        "Sized for",
        "The calibration in force: the share of its rated thrust that burns are sized for",
        lambda row: f"{row.in_force:.1%}",
    ),
    Column(
        "Measured",
        "True over rated thrust, with one sigma. It is marked where it is worth adopting",
        lambda row: f"{row.estimate.scale:.1%} ± {row.estimate.sigma:.1%}" if row.estimate else UNKNOWN,
        icon=lambda row: status_icon(Status.CAUTION) if row.off else None,
    ),
    Column(
        "Burns",
        "The measured burns behind the estimate",
        lambda row: str(row.estimate.burns if row.estimate else 0),
        lambda row: row.estimate.burns if row.estimate else 0,
    ),
)


class ThrustPage(Page):
    def __init__(self, context: Context) -> None:
        self.table = Table("Thrusters", _COLUMNS)
        super().__init__(context, self.table)
        self.warning = ElidedLabel(role="caption")
        self.footer.addWidget(self.warning)
        self.inhibit = button("Inhibit", role="danger")
        self.inhibit_all = button("Inhibit all", role="danger")
        self.lift, self.calibrate = button("Lift…"), button("Calibrate")
        self.adopt = action(self, "Adopt the measured thrust", lambda: self._calibrate(None))
        self.reset = action(self, "Reset to the rated thrust", lambda: self._calibrate(1.0))
        self.calibrate.setMenu(menu := QMenu(self, toolTipsVisible=True))
        menu.addActions([self.adopt, self.reset])
        side = QVBoxLayout()  # beside the table, since a short dock has few rows to spare
        side.setSpacing(4)
        for each in (self.inhibit, self.inhibit_all, self.lift, self.calibrate):
            side.addWidget(each)
        side.addStretch()
        self.row.addLayout(side)
        self.table.picked.connect(lambda row: context.select(row.name))
        self.inhibit.clicked.connect(lambda: inhibit(context, context.selection))
        self.inhibit_all.clicked.connect(lambda: inhibit(context, None))
        self.lift.clicked.connect(lambda: lift(context, self, context.selection or None))

    def show_session(self, session: Session) -> None:
        restraints, thrusters, names = (
            session.shift.restraints,
            session.shift.thrusters,
            session.cluster.names,
        )
        chosen, awaited, rows = self.context.selection, restraints.awaited, []
        for name in names:
            state = (Status.CRITICAL, "inhibit not confirmed") if name in awaited else _state(session, name)
            rows.append(
                _Row(name, *state, thrusters.in_force(name), thrusters.estimate(name), thrusters.is_off(name))
            )
        self.table.update_rows(rows, lambda row: row.name in chosen)
        warning = inhibit_warning(session, chosen or names)
        self.warning.setText(warning)
        set_tooltip(self.warning, warning)
        self.warning.setVisible(bool(leaving_the_plan(session, chosen or names)))
        why_not = restraints.why_not_inhibit(chosen) if chosen else "Select a spacecraft."
        set_available(self.inhibit, f"The selected spacecraft, now ({SELECTED_KEYS}).\n{warning}", why_not)
        tip = f"Every spacecraft, now ({ALL_KEYS}).\n{inhibit_warning(session, names)}"
        set_available(self.inhibit_all, tip, restraints.why_not_inhibit())
        self.lift.setText("Lift…" if chosen else "Lift all…")
        set_available(self.lift, "Let it burn again", restraints.why_not_lift(chosen or None))
        tip = "Choose the thrust that its burns are sized for"
        set_available(self.calibrate, tip, None if len(chosen) == 1 else PICK_ONE)
        for control, scale, tip in (
            (self.adopt, None, "Size its burns for the measured thrust, on the ground and on board"),
            (self.reset, 1.0, "Size its burns for the rated thrust again"),
        ):
            set_available(
                control, tip, thrusters.why_not_adopt(chosen[0], scale) if len(chosen) == 1 else PICK_ONE
            )

    def _calibrate(self, scale: float | None) -> None:
        if (session := self.context.session) and len(self.context.selection) == 1:
            (name,), thrusters = self.context.selection, session.shift.thrusters
            if why_not := thrusters.why_not_adopt(name, scale):
                self.context.notify(why_not, Status.CAUTION)
            else:
                thrusters.adopt(name, scale)


def _state(session: Session, name: str) -> tuple[Status, str]:
    status = session.cluster.status(name)
    if status.report and status.report.inhibited:
        return Status.SERIOUS, "inhibited, as last heard" if status.stale else "inhibited"
    level, text = health(status)
    return (level, "may burn") if level is Status.NORMAL else (level, text)

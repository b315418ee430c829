"""The timeline, and every burn and trim with its attitude."""

import math

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QCheckBox

from formation_core.formation.plan import Attitude
from formation_core.formation.spacecraft import Spacecraft
from formation_core.planning.proposal import Proposal
from formation_station.ui.approval.tab import Halves, Tab, in_a_row, stacked
from formation_station.ui.approval.timeline import LEGEND, Firing, Timeline, firings
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import Choice, button
from formation_station.ui.widgets.table import Column, Table, swatch
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

ATTITUDE_TIP = (
    "The quaternion (x, y, z, w) that turns body vectors into EME2000, with thrust along body x. "
    "For a spinner, the right ascension and declination of the thrust axis."
)
TRACKER_TIP = "The star tracker's least clearance from an exclusion cone, and the body that is nearest"


def attitude_text(attitude: Attitude, spacecraft: Spacecraft) -> str:
    if spacecraft.stabilization == "spinner":
        return f"RA {attitude.right_ascension_deg:.2f}°, Dec {attitude.declination_deg:+.2f}°"
    return f"q ({', '.join(f'{part:+.4f}' for part in attitude.quaternion)})"


class BurnsTab(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._firings: list[Firing] = []
        self._spacecraft: dict[str, Spacecraft] = {}
        self.timeline = Timeline(context, self.describe)
        self.timeline.row_clicked.connect(self.context.select)
        self.timeline.picked.connect(self._pick_on_timeline)
        self.whose = Choice("Whose burns the table lists")
        self.whose.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.whose.activated.connect(self._on_whose)
        self.with_trims = QCheckBox("List trims")
        set_tooltip(
            self.with_trims, "A trim is sized on board, and is skipped where there is no error to correct"
        )
        self.with_trims.toggled.connect(self._list)
        self.table = Table("Burns", self._columns())
        self.table.picked.connect(self._go_to)
        self.detail = Label(role="caption", wrap=True)
        self.edit_button = button("Edit…", "Move, change, cancel or add burns by hand", role="flat")
        self.edit_button.clicked.connect(lambda: context.burn_edit_wanted.emit())
        filters = in_a_row(self.whose, self.with_trims, self.edit_button)
        chart = stacked(self.timeline, ElidedLabel(LEGEND, "caption"))
        self.column.addWidget(Halves(chart, stacked(filters, self.table, self.detail)))

    def _columns(self) -> list[Column]:
        return [
            self.craft_column(
                "The spacecraft that burns", lambda firing: firing.spacecraft, detail=self.describe
            ),
            Column(
                "Start, UTC",
                "When the thruster lights",
                lambda firing: self.short_time(firing.event.start_s),
                lambda firing: firing.event.start_s,
                detail=lambda firing: self.utc(firing.event.start_s),
            ),
            Column(
                "Length",
                "How long the thruster fires",
                lambda firing: formats.duration(firing.burn.duration_s) if firing.burn else "trim",
                lambda firing: firing.burn.duration_s if firing.burn else 0.0,
            ),
            Column(
                "Δv",
                "For a trim, the most that it may spend",
                lambda firing: firing.dv_text,
                lambda firing: firing.dv_m_s,
            ),
            Column("Tracker", TRACKER_TIP, _tracker_text, _margin_deg, icon=_tracker_icon),
            Column("Attitude", ATTITUDE_TIP, self._attitude_text),
        ]

    def draw(self, proposal: Proposal) -> None:
        self._firings = firings(proposal.plan)
        self._spacecraft = {member.name: member.spacecraft for member in proposal.snapshot.members}
        self.timeline.draw(proposal, self._firings)
        self.whose.clear()
        self.whose.addItem("All spacecraft", None)
        for name in self.timeline.names:
            self.whose.addItem(swatch(self.context.color_of(name)), name, name)

    def update_live(self, proposal: Proposal) -> None:
        self.timeline.marks.update_live()

    def follow_selection(self, proposal: Proposal) -> None:
        moved = [name for name in self.context.selection if name in self.timeline.names]
        self.timeline.highlight(moved, proposal.plan.made_s, proposal.plan.end_s)
        self.whose.choose(moved[0] if len(moved) == 1 else None)
        self._list()

    def describe(self, firing: Firing) -> str:
        pointing = self._attitude_text(firing) if firing.burn else "Sized and pointed on board"
        return f"{firing.summary(self.utc(firing.event.start_s))}\n{pointing}"

    def _attitude_text(self, firing: Firing) -> str:
        if firing.burn is None:
            return "chosen on board"
        attitude = firing.burn.attitude
        return attitude_text(attitude, self._spacecraft[firing.spacecraft]) if attitude else formats.UNKNOWN

    def _list(self) -> None:
        name, trims = self.whose.currentData(), self.with_trims.isChecked()
        listed = [each for each in self._firings if name in (None, each.spacecraft) and (trims or each.burn)]
        self.table.set_rows(listed)
        self.detail.setText(
            "Pick a burn to see its attitude and go to it." if listed else "No burn is needed."
        )

    def _on_whose(self) -> None:
        name = self.whose.currentData()
        self.context.selection = () if name is None else (name,)

    def _pick_on_timeline(self, firing: Firing) -> None:
        self.context.select(firing.spacecraft)
        self.table.select(lambda row: row is firing)
        self._go_to(firing)

    def _go_to(self, firing: Firing) -> None:
        self.detail.setText(self.describe(firing))
        self.context.cursor_s = firing.burn.mid_s if firing.burn else firing.event.start_s


def _attitude(firing: Firing) -> Attitude | None:
    return firing.burn.attitude if firing.burn else None


def _margin_deg(firing: Firing) -> float:
    attitude = _attitude(firing)
    return attitude.tracker_margin_deg if attitude else math.inf


def _tracker_text(firing: Firing) -> str:
    attitude = _attitude(firing)
    return f"{attitude.tracker_margin_deg:.0f}° {attitude.nearest_body}" if attitude else formats.UNKNOWN


def _tracker_icon(firing: Firing) -> QIcon | None:
    return status_icon(Status.CAUTION) if _margin_deg(firing) < 0 else None

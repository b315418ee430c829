"""How the whole cluster moves, and each member's risk from an outside object, beside its risk inside."""

from dataclasses import dataclass

from formation_core.planning.proposal import Proposal
from formation_core.safety.outside_risk import Exposure, OrbitChange, OutsideRisk
from formation_core.safety.risk import probability_text
from formation_station.ui.approval.tab import Tab
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import Label


@dataclass(frozen=True)
class Row:
    before: Exposure
    after: Exposure
    inside_pc: float
    inside_m: float


class OrbitTab(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.outside, self.orbit = StatusBadge(Status.STANDBY, wrap=True), Label(role="muted", wrap=True)
        self.table = Table("Each member's risk", self._columns())
        self.table.picked.connect(self.context.select)
        self.column.addWidget(self.outside)
        self.column.addWidget(self.table, 100)
        self.column.addWidget(self.orbit)
        self.column.addStretch(1)

    def _columns(self) -> list[Column]:
        def outside(when: str, tip: str) -> Column:
            return Column(
                when.capitalize(),
                tip,
                lambda row: probability_text(getattr(row, when).pc),
                lambda row: getattr(row, when).pc,
                detail=lambda row: f"{tip}. It misses by {formats.length(getattr(row, when).miss_m)}.",
            )

        return [
            self.craft_column("Every member, whether it burns or not", lambda row: row.after.spacecraft),
            outside("before", "The probability with the outside object, without the burns"),
            outside("after", "The probability with the outside object, with the burns and their errors"),
            Column(
                "Miss",
                "From the outside object, after the burns",
                lambda row: formats.length(row.after.miss_m),
                lambda row: row.after.miss_m,
            ),
            Column(
                "Inside",
                "The probability with any other member, over the plan and an orbit after it",
                lambda row: probability_text(row.inside_pc),
                lambda row: row.inside_pc,
                detail=lambda row: f"It comes within {formats.length(row.inside_m)} of another member.",
            ),
        ]

    def draw(self, proposal: Proposal) -> None:
        if (change := proposal.orbit_change) is None:
            return
        self.orbit.setText(_orbit_text(change, max(outlook.miss_m for outlook in proposal.outlooks)))
        risk = change.outside
        self.outside.setVisible(risk is not None)
        self.table.setVisible(risk is not None)
        if risk:
            clear = all(each.pc < risk.limit for each in risk.after)
            text = f"{risk.name} at {self.utc(risk.tca_s)}: {'every member is' if clear else 'not all are'}"
            self.outside.set(Status.NORMAL if clear else Status.CRITICAL, f"{text} under {risk.limit:.2g}.")
            self.table.set_rows(_rows(proposal, risk))

    def follow_selection(self, proposal: Proposal) -> None:
        self.table.select(lambda row: row.after.spacecraft in self.context.selection)

    def _select(self, row: Row) -> None:
        self.context.selection = (row.after.spacecraft,)


def _rows(proposal: Proposal, risk: OutsideRisk) -> list[Row]:
    rows = []
    for index, (before, after) in enumerate(zip(risk.before, risk.after, strict=True)):
        pairs = [pair for pair in proposal.survey.pairs if index in (pair.first, pair.second)]
        inside_pc = min(1.0, sum(pair.pc for pair in pairs))
        rows.append(Row(before, after, inside_pc, min(pair.least_m for pair in pairs)))
    return rows


def _orbit_text(change: OrbitChange, miss_m: float) -> str:
    now, after, coasting = (
        f"{height_m / 1000:.3f} km"
        for height_m in (change.altitude_now_m, change.altitude_after_m, change.altitude_coasting_m)
    )
    side = "ahead of" if change.along_track_m > 0 else "behind"
    return (
        f"Mean altitude: {now} now, {after} at arrival"
        + ("" if coasting == now else f" ({coasting} without the burns)")
        + f". The cluster ends {formats.length(abs(change.along_track_m))} {side} its old place, with every "
        f"member within {formats.length(miss_m)} of its goal path before errors."
    )

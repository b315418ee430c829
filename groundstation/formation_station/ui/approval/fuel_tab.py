"""What the plan costs each spacecraft, and how well it arrives."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg

from formation_core.formation.plan import Maneuver
from formation_core.formation.snapshot import Member
from formation_core.planning.proposal import Outlook, Proposal
from formation_station.ui import theme
from formation_station.ui.approval.tab import Halves, Tab, stacked
from formation_station.ui.approval.wording import excess
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.row_plots import RowPlot, faded
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import ElidedLabel

LEGEND = "■ planned burns    □ trim budget    | lower bound"


@dataclass(frozen=True, eq=False)
class Account:
    member: Member
    maneuver: Maneuver
    outlook: Outlook

    def burn_detail(self) -> str:
        bound_m_s = self.outlook.lower_bound_m_s
        return (
            f"{formats.counted(len(self.maneuver.burns), 'burn')}. The lower bound is "
            f"{formats.delta_v(bound_m_s)}, and the plan is "
            f"{excess(self.maneuver.dv_m_s, bound_m_s)} above it."
        )

    def trim_detail(self) -> str:
        expected = formats.delta_v(self.outlook.expected_trim_m_s)
        return f"{formats.counted(len(self.maneuver.trims), 'trim')}, expected to spend {expected}"

    def fuel_detail(self) -> str:
        spacecraft, left_kg = self.member.spacecraft, self.outlook.fuel_left_kg
        return (
            f"The burns take {formats.mass(self.member.fuel_kg - left_kg)}. What is left gives "
            f"{formats.delta_v(spacecraft.dv_available(left_kg))} before the reserve of "
            f"{formats.mass(spacecraft.fuel_reserve_kg)}."
        )


class FuelTab(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._widest = 1.0
        self.bars = RowPlot(context, utc=False)
        self.bars.setAccessibleName("Delta-v of each spacecraft")
        self.bars.row_clicked.connect(self.context.select)
        self.table = Table("Delta-v and fuel", self._columns())
        self.table.picked.connect(lambda account: self.context.select(account.member.name))
        self.legend = ElidedLabel(role="caption")
        self.column.addWidget(Halves(stacked(self.bars, self.legend), self.table))

    def _columns(self) -> list[Column]:
        return [
            self.craft_column("The spacecraft that the plan moves", lambda row: row.member.name),
            Column(
                "Δv",
                "Of the planned burns",
                lambda row: formats.delta_v(row.maneuver.dv_m_s),
                lambda row: row.maneuver.dv_m_s,
                detail=Account.burn_detail,
            ),
            Column(
                "Trim budget",
                "The most that the spacecraft may spend on correcting errors",
                lambda row: formats.delta_v(row.maneuver.trim_budget_m_s),
                lambda row: row.maneuver.trim_budget_m_s,
                detail=Account.trim_detail,
            ),
            Column(
                "Fuel left",
                "After the planned burns",
                lambda row: f"{formats.significant(row.outlook.fuel_left_kg, 4)} kg",
                lambda row: row.outlook.fuel_left_kg,
                detail=Account.fuel_detail,
            ),
            Column(
                "Miss",
                "The greatest distance from the goal path over the orbit after arrival, without errors",
                lambda row: formats.length(row.outlook.miss_m),
                lambda row: row.outlook.miss_m,
            ),
        ]

    def draw(self, proposal: Proposal) -> None:
        accounts = [
            Account(proposal.snapshot.member(part.spacecraft), part, outlook)
            for part, outlook in zip(proposal.plan.maneuvers, proposal.outlooks, strict=True)
        ]
        self.table.set_rows(accounts)
        self.bars.start([account.member.name for account in accounts])
        if accounts:
            self._draw_bars(accounts)

    def _draw_bars(self, accounts: list[Account]) -> None:
        costs_m_s = np.array(
            [
                (row.maneuver.dv_m_s, row.maneuver.trim_budget_m_s, row.outlook.lower_bound_m_s)
                for row in accounts
            ]
        )
        largest_m_s = float(costs_m_s[:, :2].sum(axis=1).max())
        scale, unit = (1, "m/s") if largest_m_s >= 0.1 else (1000, "mm/s")
        self._widest = 1.06 * largest_m_s * scale or 1.0
        burns, trims, bounds = costs_m_s.T * scale
        colors = [self.context.color_of(row.member.name) for row in accounts]
        rows, height = np.arange(len(accounts)), min(0.6, 0.12 * (len(accounts) + 1))
        place = {"y": rows, "height": height}
        plot = self.bars.plot
        plot.addItem(pg.BarGraphItem(x0=0, width=burns, brushes=colors, pens=colors, **place))
        pale = [faded(color, 40) for color in colors]
        plot.addItem(pg.BarGraphItem(x0=burns, width=trims, brushes=pale, pens=colors, **place))
        plot.addItem(
            pg.BarGraphItem(x0=bounds, width=0, y=rows, height=1.45 * height, pen=theme.colors().text)
        )
        plot.setXRange(0, self._widest, padding=0)
        self.legend.setText(f"Δv in {unit}:    {LEGEND}")

    def follow_selection(self, proposal: Proposal) -> None:
        self.bars.highlight(self.context.selection, 0, self._widest)
        self.table.select(lambda row: row.member.name in self.context.selection)

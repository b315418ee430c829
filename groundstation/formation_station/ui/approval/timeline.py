"""Each spacecraft's burns, trims and no-burn intervals against time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QBrush
from PySide6.QtWidgets import QGraphicsItem

from formation_core.formation.plan import Burn, Plan, Trim
from formation_core.planning.proposal import Proposal
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.row_plots import RowPlot, TimeMarks, faded, span_s
from formation_station.ui.widgets.text import tooltip

LEGEND = "● burn, by size    ◇ trim    ▨ no burns allowed    ┆ arrival"


@dataclass(frozen=True, eq=False)
class Firing:
    """A burn or a trim, numbered among its spacecraft's own."""

    spacecraft: str
    number: int
    event: Burn | Trim

    @property
    def burn(self) -> Burn | None:
        return self.event if isinstance(self.event, Burn) else None

    @property
    def label(self) -> str:
        return f"{'Burn' if self.burn else 'Trim'} {self.number}"

    @property
    def dv_text(self) -> str:
        return f"{'' if self.burn else '≤ '}{formats.delta_v(self.dv_m_s)}"

    def summary(self, utc: str) -> str:
        return f"{self.spacecraft}, {self.label.lower()}: {self.dv_text} at {utc}"

    @property
    def dv_m_s(self) -> float:
        """For a trim, the most that it may spend."""
        return self.event.dv_m_s if isinstance(self.event, Burn) else self.event.max_dv_m_s


def firings(plan: Plan) -> list[Firing]:
    """All burns and trims, in order of time."""
    found = []
    for part in plan.maneuvers:
        found += [Firing(part.spacecraft, number, burn) for number, burn in enumerate(part.burns, 1)]
        found += [Firing(part.spacecraft, number, trim) for number, trim in enumerate(part.trims, 1)]
    return sorted(found, key=lambda firing: firing.event.start_s)


class Timeline(RowPlot):
    picked = Signal(object)  # a Firing

    def __init__(self, context: Context, describe: Callable[[Firing], str]) -> None:
        super().__init__(context, utc=True)
        self.setAccessibleName("Burn timeline")
        self.marks = TimeMarks(self.plot, context)
        self.trims, self.burns = (
            # Its own cache would render symbols for every spacecraft, where few rows are in sight.
            pg.ScatterPlotItem(
                hoverable=True, useCache=False, antialias=True, tip=lambda x, y, data: tooltip(describe(data))
            )
            for _ in range(2)
        )
        for points in (self.trims, self.burns):
            points.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
            points.sigClicked.connect(self._on_point)
        self.no_burn = pg.BarGraphItem(x0=[], y=[], width=1, height=1)

    def draw(self, proposal: Proposal, all_firings: list[Firing]) -> None:
        self.start([part.spacecraft for part in proposal.plan.maneuvers])
        self._draw_no_burn(proposal)
        self._draw_trims([firing for firing in all_firings if not firing.burn])
        self._draw_burns([firing for firing in all_firings if firing.burn])
        self.marks.draw(proposal, proposal.plan.end_s, labelled=False)  # a label would lie on a row

    def _draw_no_burn(self, proposal: Proposal) -> None:
        first_s, last_s = span_s(proposal)
        spans = [
            (row, max(start_s, first_s), min(end_s, last_s))
            for row, name in enumerate(self.names)
            for start_s, end_s in proposal.snapshot.member(name).spacecraft.no_burn_s
            if start_s < last_s and end_s > first_s
        ]
        rows, starts_s, ends_s = np.reshape(spans, (-1, 3)).T
        color = theme.colors().muted
        hatch = QBrush(faded(color, 130), Qt.BrushStyle.BDiagPattern)
        self.no_burn = pg.BarGraphItem(
            x0=starts_s, x1=ends_s, y=rows, height=0.8, brush=hatch, pen=faded(color, 70)
        )
        if spans:
            self.plot.addItem(self.no_burn)

    def _draw_trims(self, trims: list[Firing]) -> None:
        pens = {name: pg.mkPen(faded(self.context.color_of(name), 190)) for name in self.names}
        self.trims.setData(
            x=[trim.event.start_s for trim in trims],
            y=[self.names.index(trim.spacecraft) for trim in trims],
            pen=[pens[trim.spacecraft] for trim in trims],
            data=trims,
            symbol="d",
            size=8,
            brush=None,
        )
        self.plot.addItem(self.trims)

    def _draw_burns(self, planned: list[Firing]) -> None:
        brushes = {name: pg.mkBrush(self.context.color_of(name)) for name in self.names}
        burns = [firing.burn for firing in planned if firing.burn]
        rows = [self.names.index(firing.spacecraft) for firing in planned]
        fills = [brushes[firing.spacecraft] for firing in planned]
        largest = max((burn.dv_m_s for burn in burns), default=0.0) or 1.0
        if burns:
            starts_s, ends_s = [burn.start_s for burn in burns], [burn.end_s for burn in burns]
            bars = pg.BarGraphItem(
                x0=starts_s, x1=ends_s, y=rows, height=0.3, brushes=fills, pen=pg.mkPen(None)
            )
            self.plot.addItem(bars)
        self.burns.setData(
            x=[burn.mid_s for burn in burns],
            y=rows,
            size=[round(5 + 8 * (burn.dv_m_s / largest) ** 0.5) for burn in burns],
            brush=fills,
            pen=pg.mkPen(theme.colors().canvas),
            data=planned,
        )
        self.plot.addItem(self.burns)

    def _on_point(self, item: Any, points: Any) -> None:
        self.picked.emit(points[0].data())

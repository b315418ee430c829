"""Delta-v against the length of the window, with the time weighting of Mueller and Thomas."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from formation_core.formation.goals import Request
from formation_core.planning.proposal import DurationTrade
from formation_station.ui import theme
from formation_station.ui.approval.tab import in_a_row
from formation_station.ui.approval.trades.study import Study
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.hairlines import Trace
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.plot import Plot
from formation_station.ui.widgets.row_plots import faded, marked_line
from formation_station.ui.widgets.text import ElidedLabel, Label

HOUR_S = 3600
EXPONENT_TIP = (
    "Each window's delta-v is multiplied by (window / shortest window) to this power. "
    "At 0 only fuel counts; more favours a quick maneuver."
)
LEGEND = "● Δv: click to plan with it    ┄ weighted    ◯ best    × out of reach"


class DurationStudy(Study[DurationTrade]):
    def __init__(self, context: Context) -> None:
        purpose = "Estimates the delta-v for shorter and longer windows, to trade fuel against time."
        super().__init__("Delta-v against duration", purpose, "window_s")
        self.plot = Plot(context, utc=False)
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.setMinimumHeight(90)
        self.plot.set_axis_title("bottom", "Window", "h")
        self.points = pg.ScatterPlotItem(hoverable=True, hoverSize=13, size=9, tip=_point_tip)
        self.points.setCursor(Qt.CursorShape.PointingHandCursor)
        self.points.sigClicked.connect(self._on_point)
        self.exponent = NumberField(value=0, tip=EXPONENT_TIP, ratio=True, minimum=0, maximum=5, step=0.1)
        self.exponent.setFixedWidth(52)
        self.exponent.edited.connect(self._on_exponent)
        self.best_button = button("Use the best")
        self.best_button.clicked.connect(self._use_best)
        self._best_s: float | None = None
        weighting = in_a_row(
            Label("Time exponent", "muted", tip=EXPONENT_TIP), self.exponent, self.best_button
        )
        self.body_column.setSpacing(4)
        self.body_column.addWidget(self.plot, 1)
        self.body_column.addWidget(ElidedLabel(LEGEND, "caption"))
        self.body_column.addWidget(weighting)

    def draw(self, result: DurationTrade, request: Request) -> None:
        colors, exponent = theme.colors(), self.exponent.value()
        reached, hours = np.isfinite(result.dv_m_s), result.windows_s / HOUR_S
        largest_m_s = float(result.dv_m_s[reached].max(initial=0))
        scale, unit = (1000, "mm/s") if 0 < largest_m_s < 0.1 else (1, "m/s")
        costs = result.dv_m_s * scale
        self._best_s = None if exponent is None else result.best_window_s(exponent)
        self.plot.clear()
        self.plot.set_axis_title("left", "Δv", unit)
        placing = {"position": 1.0, "anchors": [(0, 0), (1, 0)]}
        self.plot.addItem(
            marked_line(request.window_s / HOUR_S, "asked", colors.disabled, angle=90, **placing)
        )
        self.plot.addItem(Trace(hours, costs, pen=faded(colors.accent, 150), connect="finite"))
        top = largest_m_s * scale
        if exponent is not None and self._best_s is not None:
            weighted, best = result.weighted(exponent) * scale, result.windows_s == self._best_s
            dashes = pg.mkPen(colors.text, style=Qt.PenStyle.DashLine)
            self.plot.addItem(Trace(hours, weighted, pen=dashes, connect="finite", antialias=True))
            self.plot.addItem(
                pg.ScatterPlotItem(hours[best], costs[best], size=17, pen=colors.text, brush=None)
            )
            top = max(top, min(float(weighted[reached].max()), 2 * float(weighted[best][0])))
        missed = hours[~reached]
        self.plot.addItem(pg.ScatterPlotItem(missed, 0 * missed, symbol="x", pen=None, brush=colors.muted))
        labels = list(zip(result.windows_s[reached].tolist(), result.dv_m_s[reached].tolist(), strict=True))
        self.points.setData(hours[reached], costs[reached], pen=None, brush=colors.accent)
        for point, label in zip(self.points.points(), labels, strict=True):
            point.setData(label)
        self.plot.addItem(self.points)
        self.plot.setRange(xRange=(0, max(hours[-1], request.window_s / HOUR_S)), yRange=(0, 1.1 * top or 1))
        self._offer_best(request)

    def _offer_best(self, request: Request) -> None:
        best = "" if self._best_s is None else f": {formats.duration(self._best_s)}"
        self.best_button.setText(f"Use the best{best}")
        why_not = self.exponent.error
        if not why_not and self._best_s is None:
            why_not = "The goal is out of reach in every one of these windows"
        elif self._best_s == request.window_s:
            why_not = "This request already has that window"
        set_available(self.best_button, "Plan again with the window of least weighted cost", why_not)

    def _on_exponent(self) -> None:
        if self.result is not None and self.request is not None:
            self.draw(self.result, self.request)

    def _use_best(self) -> None:
        self._use(self._best_s)

    def _on_point(self, item: Any, points: Any) -> None:
        self._use(points[0].data()[0])

    def _use(self, window_s: float | None) -> None:
        if self.request is not None:
            self.picked.emit(self.request.changed(window_s=window_s))


def _point_tip(x: float, y: float, data: tuple[float, float]) -> str:
    return f"{formats.duration(data[0])}: about {formats.delta_v(data[1])}"

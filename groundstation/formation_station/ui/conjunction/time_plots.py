"""The probability as it accrues, over the distance between the two, on one time axis."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QVBoxLayout, QWidget

from formation_core.safety.conjunction.analysis import LEAST_PC, Analysis
from formation_station.ops.outside.conjunction_report import ConjunctionReport
from formation_station.ui import theme
from formation_station.ui.conjunction.chart import Chart
from formation_station.ui.context import Context
from formation_station.ui.widgets.hairlines import Trace

RISKY_SPAN, WHOLE_WINDOW = "While at risk", "Whole window"


class TimePlots(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        tip = "A fast pass is over in a moment, so the first view closes in on when the probability accrues."
        self.probability = Chart(context, "PROBABILITY ACCUMULATED", (RISKY_SPAN, WHOLE_WINDOW), tip)
        self.distance = Chart(context, "DISTANCE")
        self.distance.plot.setXLink(self.probability.plot)
        self.distance.plot.set_axis_title("left", "Distance", "m")
        self.probability.plot.set_axis_title("left", "Probability")
        self.probability.plot.getAxis("left").tickStrings = _plain_ticks
        self.distance.plot.getAxis("left").logTickStrings = _decade_ticks
        self.distance.plot.setLogMode(y=True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(12)
        for chart in (self.probability, self.distance):
            chart.plot.set_axis_title("bottom", "Time from TCA", "s")
            column.addWidget(chart, 1)
        self._report: ConjunctionReport | None = None
        self.probability.view.activated.connect(lambda _: self.draw(self._report))

    def draw(self, report: ConjunctionReport | None) -> None:
        self._report = report
        for chart in (self.probability, self.distance):
            chart.clear(stays_empty=report is None)
        if report is not None:
            start_s, end_s = self._span_s(report.analysis)
            self._draw_probability(report)
            self._draw_distance(report.analysis, start_s, end_s)
            self.probability.plot.setXRange(start_s, end_s, padding=0.01)

    def _span_s(self, found: Analysis) -> tuple[float, float]:
        span = found.risky_span_s
        if span is None or self.probability.view.currentText() == WHOLE_WINDOW:
            return -found.window_s, found.window_s
        margin_s = 0.4 * (span[1] - span[0])
        return max(span[0] - margin_s, -found.window_s), min(span[1] + margin_s, found.window_s)

    def _draw_probability(self, report: ConjunctionReport) -> None:
        found, colors, plot = report.analysis, theme.colors(), self.probability.plot
        caption, top = "By the 3-D entry rate, from the start of the window.", max(found.pc, LEAST_PC)
        if report.pc_2d is not None and report.pc_2d < 20 * top:
            top = max(top, report.pc_2d)
            _level(plot, report.pc_2d, "2-D formula", QColor(colors.muted))
        if (run := report.monte_carlo) and run.hits:
            top = max(top, run.interval[1])
            color = theme.spacecraft_color(3)
            color.setAlpha(50)
            plot.addItem(
                pg.LinearRegionItem(run.interval, "horizontal", color, pg.mkPen(color), movable=False)
            )
            caption += " The band is the Monte Carlo's interval."
        plot.addItem(Trace(found.times_s, found.collision.accumulated, pen=colors.accent, antialias=True))
        plot.setYRange(0, 1.15 * top, padding=0.06)
        self.probability.caption.setText(caption)

    def _draw_distance(self, found: Analysis, start_s: float, end_s: float) -> None:
        times_s, plot = found.distance_times_s, self.distance.plot
        distance_m = np.maximum(found.distance_m, found.radius_m / 10)
        plot.plot(times_s, distance_m, pen=theme.spacecraft_color(1), antialias=True)
        _level(plot, math.log10(found.radius_m), "Hard body", theme.spacecraft_color(2))
        shown = np.log10(np.r_[distance_m[(start_s <= times_s) & (times_s <= end_s)], found.radius_m])
        plot.setYRange(shown.min() - 0.15, shown.max() + 0.2, padding=0.03)
        self.distance.caption.setText("Between the two mean orbits, by two-body motion.")


def _level(plot: pg.PlotWidget, height: float, name: str, color: QColor) -> None:
    pen = pg.mkPen(color, style=Qt.PenStyle.DashLine)
    label = {"color": color, "position": 0.02, "anchors": [(0, 1), (0, 1)]}
    plot.addItem(pg.InfiniteLine(height, 0, pen, label=name, labelOpts=label))


def _plain_ticks(values: Sequence[float], scale: float, spacing: float) -> list[str]:
    texts = [f"{value:.3g}" if value > 0.00999 else f"{value:.1e}".replace("e-0", "e-") for value in values]
    return [text if abs(value) > spacing / 2 else "0" for text, value in zip(texts, values, strict=True)]


def _decade_ticks(values: Sequence[float], scale: float, spacing: float) -> list[str]:
    """Names 1, 2 and 5 of each decade, for which there is always room."""
    sizes = [float(f"{10**value:.3g}") for value in np.clip(values, -30, 30)]
    texts = [f"{size:g}" if size < 1e4 else f"{size:.0e}".replace("e+0", "e") for size in sizes]
    return [
        text if f"{size:e}"[:3] in ("1.0", "2.0", "5.0") else ""
        for text, size in zip(texts, sizes, strict=True)
    ]

"""A campaign's runs so far: the pass rate, a histogram of each figure, and the runs, worst first."""

import math
from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from formation_station.studies.campaigns import wording
from formation_station.studies.campaigns.figures import MEASURES, CampaignResult, RunFigures
from formation_station.studies.campaigns.statistics import METHOD, histogram
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.plot import Plot
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import Label, set_tooltip

_PLOT_TIP = (
    "The band is the mean's 95% interval, and the dashed line the criterion. Click to choose the nearest run."
)


class Histogram(QWidget):
    picked = Signal(object)  # the run nearest to a click

    def __init__(self, context: Context, key: str) -> None:
        super().__init__()
        self._key = key
        self._runs: list[RunFigures] = []
        self.plot, self.caption = Plot(context, utc=False), Label(role="caption", tip=METHOD, wrap=True)
        self.plot.set_axis_title("bottom", MEASURES[key].title, MEASURES[key].unit)
        self.plot.set_axis_title("left", "Runs")
        self.plot.getAxis("bottom").setStyle(maxTextLevel=0)
        self.plot.getAxis("bottom").setTickDensity(0.8)
        self.plot.setMouseEnabled(False, False)
        self.plot.setMinimumSize(200, 150)
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.plot.scene().sigMouseClicked.connect(self._on_click)
        set_tooltip(self.plot, _PLOT_TIP)
        self.caption.setMinimumHeight(3 * self.caption.fontMetrics().lineSpacing())
        self.caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.bars: pg.BarGraphItem | None = None
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self.caption)

    def draw(self, result: CampaignResult | None) -> None:
        key, colors, plot = self._key, theme.colors(), self.plot
        plot.clear()
        self.bars, self._runs = (
            None,
            [r for r in result.runs if getattr(r, key) is not None] if result else [],
        )
        self.caption.setText("\n".join(wording.summary_lines(result, key)) if result and self._runs else "")
        for side in ("left", "bottom"):  # without runs the scales mean nothing
            plot.getAxis(side).setStyle(showValues=bool(self._runs))
        plot.showGrid(x=False, y=bool(self._runs))
        if result is None or not self._runs:
            return
        counts, edges = histogram(result.values(key))
        self.bars = pg.BarGraphItem(
            x0=edges[:-1], x1=edges[1:], height=counts, brush=colors.primary, pen=colors.canvas
        )
        plot.addItem(self.bars)
        mean, limit, ends = result.summaries[key].mean, result.limit(key), [edges[0], edges[-1]]
        if mean.low is not None:
            band = QColor(colors.text)
            band.setAlphaF(0.14)
            region = pg.LinearRegionItem((mean.low, mean.high), brush=band, pen=pg.mkPen(None), movable=False)
            plot.addItem(region)
        plot.addItem(pg.InfiniteLine(mean.value, pen=colors.text))
        if limit is not None and wording.is_in_sight(limit, edges):
            plot.addItem(pg.InfiniteLine(limit, pen=pg.mkPen(colors.danger, style=Qt.PenStyle.DashLine)))
            ends.append(limit)
        step = math.ceil(counts.max() / 5)
        plot.getAxis("left").setTickSpacing(levels=[(step, 0)])
        plot.setXRange(min(ends), max(ends), padding=0.06)
        plot.setYRange(0, 1.08 * counts.max(), padding=0)

    def _on_click(self, event: pg.GraphicsScene) -> None:
        value = self.plot.getViewBox().mapSceneToView(event.scenePos()).x()
        if self._runs:
            self.picked.emit(min(self._runs, key=lambda run: abs(getattr(run, self._key) - value)))


class Findings(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._result: CampaignResult | None = None
        self.headline = StatusBadge(role="strong")
        self.rates = Label(role="caption", wrap=True, tip=METHOD)
        self.histograms = {key: Histogram(context, key) for key in MEASURES}
        self.table = Table("Runs", self._columns())
        plots, layout = QHBoxLayout(), QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for each in self.histograms.values():
            plots.addWidget(each, 1)
            each.picked.connect(self._choose)
        layout.addWidget(self.headline)
        layout.addWidget(self.rates)
        layout.addLayout(plots, 5)
        layout.addWidget(self.table, 4)

    def draw(self, result: CampaignResult | None) -> None:
        self._result = result = result if result and result.runs else None
        chosen, scrolled = self.table.current, self.table.verticalScrollBar().value()
        self.table.set_rows(wording.worst_first(result) if result else ())
        self.table.select(lambda run: run is chosen)
        self.table.verticalScrollBar().setValue(scrolled)
        for each in self.histograms.values():
            each.draw(result)
        if result is None:
            self.headline.set(Status.OFF, "No runs yet")
            self.rates.setText(
                "Each run flies the whole scenario with no operator: it approves every plan that is go, "
                "and answers an alarm only by the scenario's own commands, actions and recovery."
            )
            return
        passed = result.pass_rate
        good = Status.NORMAL if result.complete else Status.STANDBY
        text = f"{passed.count:,} of {passed.runs:,} runs pass (95% interval: {wording.span(passed)})"
        self.headline.set(Status.SERIOUS if passed.count < passed.runs else good, text, METHOD)
        lines = [f"{title}: {count} ({span})" for title, count, _, span in wording.rate_rows(result)[1:]]
        lines = [
            line.replace(" ", "\N{NO-BREAK SPACE}").replace("-", "\N{NON-BREAKING HYPHEN}") for line in lines
        ]
        self.rates.setText(
            "  ·  ".join(lines + ([] if result.criteria_rates else ["No criteria are stated"]))
        )

    def _columns(self) -> list[Column]:
        def value(key: str, run: RunFigures) -> float:
            return math.inf if getattr(run, key) is None else float(getattr(run, key))

        def text(key: str, run: RunFigures) -> str:
            return wording.measured(self._result, run, key) if self._result else ""

        figures = [
            Column(
                f"{each.title} ({each.unit})",
                "The simulator's truth",
                partial(text, key),
                partial(value, key),
            )
            for key, each in MEASURES.items()
        ]
        outcome = Column(
            "Outcome",
            "A run fails by a criterion, a plan that is no-go or aborted, or a refused action",
            wording.outcome,
            icon=lambda run: status_icon(Status.NORMAL if run.passed else Status.SERIOUS),
        )
        seed = Column(
            "Seed", "Double-click a run to replay it", lambda run: str(run.seed), lambda run: run.seed
        )
        return [seed, *figures, outcome]

    def _choose(self, chosen: RunFigures) -> None:
        self.table.select(lambda run: run is chosen)
        self.table.picked.emit(chosen)

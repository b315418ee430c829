"""The parts that the panel's plots share."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QScrollBar, QSizePolicy, QWidget

from formation_core.planning.proposal import Proposal
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.widgets.plot import Plot

LEAST_ROW_PIXELS = 13
NAME_PIXELS = 84
AXIS_PIXELS = 26


def small_font() -> QFont:
    font = theme.base_font()
    font.setPixelSize(11)
    return font


def faded(color: QColor | str, alpha: int) -> QColor:
    paler = QColor(color)
    paler.setAlpha(alpha)
    return paler


def marked_line(
    value: float, label: str, color: QColor | str, *, angle: int = 0, **placing: Any
) -> pg.InfiniteLine:
    """A dashed line with a word beside it."""
    pen = pg.mkPen(color, style=Qt.PenStyle.DashLine)
    line = pg.InfiniteLine(
        value, angle, pen, label=label, labelOpts={"color": theme.colors().muted, **placing}
    )
    line.label.setFont(small_font())
    return line


def span_s(proposal: Proposal) -> tuple[float, float]:
    """The times that a proposal's prediction covers."""
    times_s = proposal.prediction.times_s
    return float(times_s[0]), float(times_s[-1])


class TimeMarks(QObject):
    """A plot's lines for the present, the arrival and the shared cursor. A click moves the cursor."""

    def __init__(self, plot: Plot, context: Context) -> None:
        super().__init__(plot)
        self._plot, self._context = plot, context
        self._span_s = (0.0, 0.0)
        self.cursor = pg.InfiniteLine(movable=True)
        self.cursor.sigDragged.connect(self._on_drag)
        self._past = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self._past.setZValue(-10)
        plot.scene().sigMouseClicked.connect(self._on_click)
        context.cursor_changed.connect(self._follow_cursor)

    def draw(self, proposal: Proposal, end_s: float, *, labelled: bool = True) -> None:
        """Adds the lines to a cleared plot, and shows the time up to `end_s`."""
        colors = theme.colors()
        self._span_s = span_s(proposal)
        start_s = self._span_s[0]
        self.cursor.setPen(colors.accent)
        self.cursor.setHoverPen(colors.text)
        self.cursor.setBounds(self._span_s)
        self._past.setBrush(faded(colors.muted, 30))
        top = 0.0 if self._plot.getViewBox().yInverted() else 1.0
        placing = {"position": top, "anchors": [(1, 0), (1, 0)]}
        label = "arrival" if labelled else ""
        arrival = marked_line(proposal.plan.arrival_s, label, colors.disabled, angle=90, **placing)
        for item in (self._past, arrival, self.cursor):
            self._plot.addItem(item, ignoreBounds=True)
        margin_s = 0.025 * (end_s - start_s)
        self._plot.setLimits(xMin=start_s - margin_s, xMax=end_s + margin_s, minXRange=10)
        self._plot.setXRange(start_s - margin_s, end_s + margin_s, padding=0)
        self._plot.setMouseEnabled(x=True, y=False)

    def update_live(self) -> None:
        if session := self._context.session:
            start_s = self._span_s[0]
            self._past.setRegion((start_s, max(start_s, session.cluster.t_s)))
        self._follow_cursor()

    def _follow_cursor(self) -> None:
        if self._plot.isVisible():
            t_s = self._context.cursor_s
            self.cursor.setVisible(t_s is not None and self._span_s[0] <= t_s <= self._span_s[1])
            self.cursor.setValue(t_s or 0.0)

    def _on_drag(self) -> None:
        self._context.cursor_s = float(self.cursor.value())

    def _on_click(self, event: Any) -> None:
        view = self._plot.getViewBox()
        if event.double():
            view.setXRange(*view.state["limits"]["xLimits"], padding=0)
        elif not event.isAccepted() and view.sceneBoundingRect().contains(event.scenePos()):
            t_s = float(view.mapSceneToView(event.scenePos()).x())
            self._context.cursor_s = min(max(t_s, self._span_s[0]), self._span_s[1])


class RowPlot(QWidget):
    """A plot with a named row for each spacecraft. It scrolls where the rows would be too thin to read."""

    row_clicked = Signal(str)

    def __init__(self, context: Context, *, utc: bool) -> None:
        super().__init__()
        self.context = context
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.names: Sequence[str] = ()
        self.plot = Plot(context, utc=utc)
        self.plot.invertY()
        self.plot.showGrid(x=True, y=False)
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.scene().sigMouseClicked.connect(self._on_click)
        self._highlight = pg.BarGraphItem(x0=[], y=[], width=1, height=1)
        self._first_lit: int | None = None
        self.scroll_bar = QScrollBar()
        self.scroll_bar.valueChanged.connect(self._show_rows)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self.plot)
        row.addWidget(self.scroll_bar)

    def start(self, names: Sequence[str]) -> None:
        """Clears the plot. Row k is at y = k."""
        self.names = names
        self.plot.clear()
        self.plot.addItem(self._highlight, ignoreBounds=True)
        metrics = QFontMetrics(small_font())
        labels = [metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, NAME_PIXELS) for name in names]
        axis = self.plot.getAxis("left")
        axis.setTicks([list(enumerate(labels))])
        axis.setStyle(tickLength=0)
        axis.setWidth(max(map(metrics.horizontalAdvance, labels), default=0) + 12)
        self._fit_rows()

    def highlight(self, names: Sequence[str], low: float, high: float) -> None:
        """Shades these rows between two values of x, and scrolls to the first."""
        rows = [self.names.index(name) for name in names if name in self.names]
        brush = faded(theme.colors().selection, 150)
        self._highlight.setOpts(
            x0=[low] * len(rows), y=rows, width=high - low, brush=brush, pen=pg.mkPen(None)
        )
        self._first_lit = rows[0] if rows else None
        self._reveal()

    def _reveal(self) -> None:
        row, top, page = self._first_lit, self.scroll_bar.value(), self.scroll_bar.pageStep()
        if row is not None and not top <= row < top + page:
            self.scroll_bar.setValue(row - page // 2)

    def _fit_rows(self) -> None:
        fitting = (self.height() - AXIS_PIXELS) // LEAST_ROW_PIXELS - 1
        page = max(1, min(len(self.names), fitting))
        self.scroll_bar.setPageStep(page)
        self.scroll_bar.setRange(0, max(0, len(self.names) - page))
        self.scroll_bar.setVisible(page < len(self.names))
        self._show_rows()

    def _show_rows(self) -> None:
        top = self.scroll_bar.value()
        self.plot.setYRange(top - 0.9, top + self.scroll_bar.pageStep() - 0.4, padding=0)

    def _on_click(self, event: Any) -> None:
        row = round(self.plot.getViewBox().mapSceneToView(event.scenePos()).y())
        if 0 <= row < len(self.names):
            self.row_clicked.emit(self.names[row])

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_rows()
        self._reveal()

    def showEvent(self, event: QShowEvent) -> None:
        self._fit_rows()

    def minimumSizeHint(self) -> QSize:
        return QSize(160, 80)

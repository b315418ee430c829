"""One plot against time, with burn marks and the window's time cursor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QToolTip, QVBoxLayout, QWidget

from formation_core.messages.telemetry import HOUSEKEEPING_PERIOD_S
from formation_station.archive.records import FlownBurn
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.telemetry.curves import Curve, PixelItem
from formation_station.ui.telemetry.timeline import Timeline
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.plot import Plot, UtcAxis, style_plot
from formation_station.ui.widgets.text import ElidedLabel, set_tooltip, tooltip

MARK_PIXELS = 7
REACH_PIXELS = 6
ZOOM_PER_NOTCH = 0.8
LEAST_HEIGHT = 1e-3  # in the plot's unit, so that rounding noise is not blown up
PURPOSES = {"plan": "planned burn", "trim": "trim", "keeping": "keeping burn", "avoidance": "avoidance burn"}
MAIN_PURPOSES = ("plan", "avoidance")


@dataclass(frozen=True)
class Chart:
    """All that a time plot draws."""

    curves: Sequence[Curve] = ()
    unit: str = ""
    burns: Sequence[FlownBurn] = ()
    band: tuple[float, float] | None = None  # shaded; either end may be infinite
    arrival_s: float | None = None  # of a plan; a dotted line marks it
    note: str = "No samples in this span"  # shown where no curve has a point


class _CloseTicks(UtcAxis):
    """The usual spacing would leave a narrow plot with a single time."""

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        return super().tickValues(low, high, pixels * (2 if pixels < 300 else 1.3))

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        """Dates lose their year, to fit."""
        return [text.split("-", 1)[-1] for text in super().tickStrings(values, scale, spacing)]


class _TimeBox(pg.ViewBox):  # type: ignore[misc]
    """Hands the mouse to the timeline, which moves every plot alike."""

    def __init__(self, context: Context, timeline: Timeline) -> None:
        super().__init__(enableMenu=False)
        self._context, self._timeline = context, timeline
        self.disableAutoRange()

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        event.accept()
        self._timeline.zoom(ZOOM_PER_NOTCH ** (event.delta() / 120), self._time_at(event))

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        event.accept()
        self._timeline.pan(self.mapSceneToView(event.lastScenePos()).x() - self._time_at(event))

    def mouseClickEvent(self, event: Any) -> None:
        event.accept()
        if event.double():
            self._context.cursor_s = None
            self._timeline.show_all()
        else:
            self._context.cursor_s = (
                self._time_at(event) if event.button() == Qt.MouseButton.LeftButton else None
            )

    def _time_at(self, event: Any) -> float:
        return float(self.mapSceneToView(event.scenePos()).x())


class _ChartItem(PixelItem):
    def __init__(self, view: pg.ViewBox, context: Context) -> None:
        super().__init__(view)
        self._context = context
        self.chart = Chart()
        self.empty = True

    def paint(self, painter: QPainter, *_: object) -> None:
        colors, box, chart = theme.colors(), self.boundingRect(), self.chart
        if self.empty:
            painter.setPen(QColor(colors.muted))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, chart.note)
        elif chart.band is not None:
            shade = QColor(colors.accent)
            shade.setAlpha(30)
            top, bottom = self.point(0, chart.band[1]).y(), self.point(0, chart.band[0]).y()
            painter.fillRect(QRectF(0, top, box.width(), bottom - top).intersected(box), shade)
        if chart.arrival_s is not None:
            across = self.point(chart.arrival_s, 0).x()
            painter.setPen(QPen(QColor(colors.disabled), 0, Qt.PenStyle.DotLine))
            painter.drawLine(QPointF(across, 0), QPointF(across, box.height()))
        self.paint_curves(painter, chart.curves)
        self._paint_burns(painter, box.height() - 0.5)

    def _paint_burns(self, painter: QPainter, floor: float) -> None:
        burns = self.chart.burns
        places, _ = self.pixels(np.array([burn.mid_s for burn in burns]), 0)
        # Marks that share a place would hide each other, and a planned burn or a dodge matters most.
        ranked = sorted(
            zip(places.tolist(), burns, strict=True), key=lambda mark: mark[1].purpose in MAIN_PURPOSES
        )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for across, burn in {round(across / 2): (across, burn) for across, burn in ranked}.values():
            color = self._context.color_of(burn.spacecraft)
            painter.setPen(QPen(color, 0))
            painter.setBrush(color if burn.purpose in MAIN_PURPOSES else QColor(theme.colors().canvas))
            corners = ((-3.5, 0), (3.5, 0), (0, -MARK_PIXELS))
            painter.drawPolygon(QPolygonF([QPointF(across + dx, floor + dy) for dx, dy in corners]))


class TimePlot(QWidget):
    """A click sets the time cursor, which can then be dragged, or stepped with the arrow keys."""

    def __init__(self, context: Context, timeline: Timeline) -> None:
        super().__init__()
        self._context, self._timeline = context, timeline
        self.title = ElidedLabel("", "heading")
        self.view = _TimeBox(context, timeline)
        self.plot = Plot(context, viewBox=self.view)
        item = self.plot.getPlotItem()
        item.setAxisItems({"bottom": _CloseTicks(context)})
        item.getAxis("bottom").setHeight(18)
        item.updateGrid()
        item.getAxis("left").setStyle(maxTickLevel=1)
        style_plot(item)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._item = _ChartItem(self.view, context)
        self.cursor_line = pg.InfiniteLine(movable=True)
        self.cursor_line.setCursor(Qt.CursorShape.SplitHCursor)
        self.view.addItem(self.cursor_line, ignoreBounds=True)
        self._item.setZValue(self.view.childGroup.zValue() - 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        layout.addWidget(self.title)
        layout.addWidget(self.plot, 1)
        self.title.hide()
        self.cursor_line.sigDragged.connect(self._drag_cursor)
        context.cursor_changed.connect(self._place_cursor)
        context.theme_changed.connect(self._restyle)
        self._restyle()
        self._place_cursor()

    @property
    def chart(self) -> Chart:
        return self._item.chart

    def set_title(self, text: str, tip: str) -> None:
        self.title.setText(text)
        self.title.setVisible(bool(text))
        set_tooltip(self.title, tip)

    def draw(self, chart: Chart) -> None:
        values = np.concatenate([np.empty(0), *(curve.y for curve in chart.curves)])
        values = values[np.isfinite(values)]
        self._item.chart, self._item.empty = chart, not len(values)
        edges = [edge for edge in chart.band or () if math.isfinite(edge)]
        low, high = (min([values.min(), *edges]), max([values.max(), *edges])) if len(values) else (0, 1)
        height = max(high - low, LEAST_HEIGHT, abs(high) * 1e-4)
        middle = (low + high) / 2 if low < 0 else max((low + high) / 2, height / 2)
        # The lower margin is the burn marks' lane.
        self.view.setRange(
            xRange=self._timeline.range_s, yRange=(middle - 0.62 * height, middle + 0.56 * height), padding=0
        )
        axis = self.plot.getPlotItem().getAxis("left")
        axis.setStyle(showValues=bool(len(values)))
        decimals = max(0, 1 - math.floor(math.log10(height)))
        digits = max(len(f"{end:.{decimals}f}") for end in (low, high))
        axis.setWidth(max(34, 10 + 7 * digits))
        self._item.update()

    def describe(self, place: QPointF) -> str:
        """The burns or the curve under a point of the view box, for its tooltip."""
        session = self._context.session
        if session is None:
            return ""
        if place.y() > self.view.height() - MARK_PIXELS - 2:
            across, _ = self._item.pixels(np.array([burn.mid_s for burn in self.chart.burns]), 0)
            near = list(compress(self.chart.burns, abs(across - place.x()) <= REACH_PIXELS))
            lines = [
                f"{burn.spacecraft}: {PURPOSES[burn.purpose]} of {formats.delta_v(burn.dv_m_s)}, "
                f"{formats.duration(burn.duration_s)} from {session.cluster.utc_text(burn.start_s)[11:19]}"
                for burn in near[:8]
            ]
            if lines:
                return "\n".join(lines + [f"and {len(near) - 8} more"] * (len(near) > 8))
        t_s = self.view.mapToView(place).x()
        found = []
        for curve in self.chart.curves:
            value = float(np.interp(t_s, curve.x, curve.y, np.nan, np.nan)) if len(curve.x) else math.nan
            if (miss := abs(self._item.point(t_s, value).y() - place.y())) <= REACH_PIXELS:
                found.append((miss, f"{curve.name}: {formats.significant(value)} {self.chart.unit}"))
        return min(found)[1].strip() if found else ""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            place = self.view.mapFromScene(self.plot.mapToScene(self.plot.mapFrom(self, event.pos())))
            QToolTip.showText(event.globalPos(), tooltip(self.describe(place)), self)
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        session, cursor_s = self._context.session, self._context.cursor_s
        step = {int(Qt.Key.Key_Left): -1, int(Qt.Key.Key_Right): 1}.get(event.key())
        if event.key() == Qt.Key.Key_Escape:
            self._context.cursor_s = None
        elif step is not None and session is not None:
            frames = (session.cluster.t_s if cursor_s is None else cursor_s) / HOUSEKEEPING_PERIOD_S
            whole = math.floor(frames) if step > 0 else math.ceil(frames)
            self._context.cursor_s = max(whole + step, 0) * HOUSEKEEPING_PERIOD_S
        else:
            super().keyPressEvent(event)

    def _drag_cursor(self) -> None:
        start_s, end_s = self._timeline.range_s
        self._context.cursor_s = min(max(float(self.cursor_line.value()), start_s), end_s)

    def _place_cursor(self) -> None:
        self.cursor_line.setVisible(self._context.cursor_s is not None)
        self.cursor_line.setValue(self._context.cursor_s or 0.0)

    def _restyle(self) -> None:
        self.cursor_line.setPen(theme.colors().accent)
        self.cursor_line.setHoverPen(theme.colors().text)

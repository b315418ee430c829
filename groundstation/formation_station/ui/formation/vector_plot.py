"""The relative eccentricity and inclination vectors of one spacecraft about another."""

import math
from dataclasses import dataclass, field

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QFrame

from formation_core.arrays import Array
from formation_station.ops.figures.formation_figures import SHORTEST_VECTOR_M, angle_between_deg
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.telemetry.curves import Curve, PixelItem
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.row_plots import faded, small_font
from formation_station.ui.widgets.text import set_tooltip

MARGIN_PIXELS = 12
ARC_PIXELS = 18
RING_STEPS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10)
Align = Qt.AlignmentFlag


@dataclass(frozen=True, eq=False)
class Vectors:
    """Each array has (ex, ey, ix, iy) along its first axis, in metres. What is unknown is NaN."""

    now: Array = field(default_factory=lambda: np.full(4, np.nan))
    goal: Array = field(default_factory=lambda: np.full(4, np.nan))
    flown: Array = field(default_factory=lambda: np.empty((4, 0)))
    predicted: Array = field(default_factory=lambda: np.empty((4, 0)))

    @property
    def ring_m(self) -> float:
        """A round radius that holds them all."""
        ex, ey, ix, iy = np.column_stack([self.now, self.goal, self.flown, self.predicted])
        reach = float(np.fmax.reduce(np.hypot([ex, ix], [ey, iy]), axis=None, initial=10 * SHORTEST_VECTOR_M))
        decade = 10.0 ** math.floor(math.log10(reach))
        return next(step * decade for step in RING_STEPS if step * decade * 1.03 >= reach)


def vector_colors() -> tuple[QColor, QColor]:
    """Of the eccentricity vector and of the inclination vector."""
    return QColor(theme.colors().accent), QColor(theme.colors().text)


class _Dial(PixelItem):
    vectors = Vectors()

    def paint(self, painter: QPainter, *_: object) -> None:
        vectors = self.vectors
        painter.setFont(small_font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint_rings(painter, vectors.ring_m)
        self._paint_angle(painter, vectors.now)
        # The shorter arrow goes on top: parallel vectors would otherwise hide it.
        for part in sorted((0, 1), key=lambda part: -math.hypot(*vectors.now[2 * part : 2 * part + 2])):
            x, y, name, color = 2 * part, 2 * part + 1, ("δe", "δi")[part], vector_colors()[part]
            faint = faded(color, 150)
            flown = Curve(name, vectors.flown[x], vectors.flown[y], faint)
            ahead = Curve(name, vectors.predicted[x], vectors.predicted[y], faint, dashed=True)
            self.paint_curves(painter, [flown, ahead])
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if np.isfinite(vectors.goal).all():
                painter.setPen(QPen(color, 1.2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(self.point(vectors.goal[x], vectors.goal[y]), 5 + 2 * part, 5 + 2 * part)
            if np.isfinite(vectors.now).all():
                arrow = QLineF(self.point(0, 0), self.point(vectors.now[x], vectors.now[y]))
                _paint_arrow(painter, arrow, color, name, side=1 - 2 * part)
        self._paint_figures(painter)

    def _paint_rings(self, painter: QPainter, ring_m: float) -> None:
        centre, box = self.point(0, 0), self.boundingRect()
        radius = self.point(ring_m, 0).x() - centre.x()
        painter.setPen(QPen(QColor(theme.colors().border), 1))
        for share in (0.5, 1):
            painter.drawEllipse(centre, radius * share, radius * share)
        for arm in (QPointF(radius, 0), QPointF(0, radius)):
            painter.drawLine(centre - arm, centre + arm)
        painter.setPen(QColor(theme.colors().muted))
        painter.drawText(centre + QPointF(radius + 3, 4), "x")
        painter.drawText(centre + QPointF(10, -radius - 3), "y")
        scale = f"{ring_m / 1000:g} km" if ring_m >= 1000 else f"{ring_m:g} m"
        painter.drawText(box.adjusted(3, 0, 0, -1), Align.AlignLeft | Align.AlignBottom, f"○ {scale}")

    def _paint_angle(self, painter: QPainter, now: Array) -> None:
        if math.isfinite(angle_between_deg(now)):
            start, end = np.degrees(np.arctan2(now[1::2], now[::2]))
            arc = QRectF(0, 0, 2 * ARC_PIXELS, 2 * ARC_PIXELS)
            arc.moveCenter(self.point(0, 0))
            painter.setPen(QColor(theme.colors().muted))
            painter.drawArc(arc, round(start * 16), round(((end - start + 180) % 360 - 180) * 16))

    def _paint_figures(self, painter: QPainter) -> None:
        ex, ey, ix, iy = now = self.vectors.now
        box = self.boundingRect().adjusted(3, 1, -3, -1)
        e_color, i_color = vector_colors()
        for color, corner, text in (
            (e_color, Align.AlignLeft | Align.AlignTop, f"aδe\n{formats.length(math.hypot(ex, ey))}"),
            (i_color, Align.AlignRight | Align.AlignTop, f"aδi\n{formats.length(math.hypot(ix, iy))}"),
            (i_color, Align.AlignRight | Align.AlignBottom, f"∠ {_degrees(now)}"),
        ):
            painter.setPen(color)
            painter.drawText(box, corner, text)


def _degrees(components: Array) -> str:
    angle = float(angle_between_deg(components))
    return f"{angle:.1f}°" if math.isfinite(angle) else formats.UNKNOWN


def _paint_arrow(painter: QPainter, arrow: QLineF, color: QColor, name: str, side: int) -> None:
    painter.setPen(QPen(color, 1.6))
    painter.setBrush(color)
    if arrow.length() < 8:
        painter.drawEllipse(arrow.p2(), 1.5, 1.5)
        return
    along = (arrow.p2() - arrow.p1()) / arrow.length()
    across, neck = QPointF(along.y(), -along.x()), arrow.p2() - along * 7
    painter.drawLine(arrow.p1(), neck)
    label = QRectF(0, 0, 24, 14)
    label.moveCenter(neck - along * 4 + across * (12 * side))
    painter.drawText(label, Align.AlignCenter, name)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.drawPolygon(QPolygonF([arrow.p2(), neck + across * 3.5, neck - across * 3.5]))


class VectorPlot(pg.GraphicsView):  # type: ignore[misc]
    def __init__(self, context: Context) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._view = pg.ViewBox(enableMenu=False, enableMouse=False)
        self.setCentralItem(self._view)
        self._dial = _Dial(self._view)
        self._view.sigResized.connect(self._fit)
        context.theme_changed.connect(self._restyle)
        self._restyle()

    @property
    def vectors(self) -> Vectors:
        return self._dial.vectors

    def draw(self, vectors: Vectors) -> None:
        self._dial.vectors = vectors
        self._fit()
        self._dial.update()
        lines = [
            f"{title}: aδe ({parts[0]:z.1f}, {parts[1]:z.1f}) m, aδi ({parts[2]:z.1f}, {parts[3]:z.1f}) m, "
            f"angle {_degrees(parts)}"
            for title, parts in (("Arrows", vectors.now), ("Goal (rings)", vectors.goal))
            if np.isfinite(parts).all()
        ]
        key = "Solid trails were flown; dashed ones are predicted. x points to the ascending node."
        set_tooltip(self, "\n".join([*lines, key]))

    def _fit(self) -> None:
        width, height = self._view.width(), self._view.height()
        half_m = self.vectors.ring_m / max(min(width, height) - 2 * MARGIN_PIXELS - 4, 1)
        if width and height:
            x_m, y_m = half_m * width, half_m * height
            self._view.setRange(xRange=(-x_m, x_m), yRange=(-y_m, y_m), padding=0)

    def _restyle(self) -> None:
        self.setBackground(theme.colors().canvas)
        self._dial.update()

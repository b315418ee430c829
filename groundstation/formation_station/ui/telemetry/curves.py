"""Many curves as one graphics item: an item for each is several times slower at 100 spacecraft."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsItem

from formation_core.arrays import Array
from formation_station.ui.widgets.hairlines import passes

MOST_SMOOTHED_POINTS = 12_000  # antialiasing doubles the cost of painting
DIMMED_ALPHA = 75
FARTHEST_PIXELS = 1e6


@dataclass(frozen=True, eq=False)
class Curve:
    """NaN breaks it."""

    name: str
    x: Array
    y: Array
    color: QColor
    dashed: bool = False
    dimmed: bool = False


def runs(known: np.typing.NDArray[np.bool_]) -> list[slice]:
    """Each unbroken stretch of True."""
    if len(known) and known.all():
        return [slice(0, len(known))]
    edges = np.flatnonzero(np.diff(known, prepend=False, append=False)).tolist()
    return [slice(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True)]


class PixelItem(pg.GraphicsObject):  # type: ignore[misc]
    """Fills a view box and paints in its pixels, into a cache that a moving cursor does not disturb."""

    def __init__(self, view: pg.ViewBox) -> None:
        super().__init__()
        self.view = view
        self.setParentItem(view)
        self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        view.sigResized.connect(self._moved)
        view.sigRangeChanged.connect(self._moved)

    def _moved(self) -> None:
        self.prepareGeometryChange()
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(self.view.rect())

    def pixels(self, x: Array | float, y: Array | float) -> tuple[Array, Array]:
        (left, right), (bottom, top) = self.view.viewRange()
        across = (np.asarray(x) - left) * (self.view.width() / (right - left))
        down = (top - np.asarray(y)) * (self.view.height() / (top - bottom))
        return across.clip(-FARTHEST_PIXELS, FARTHEST_PIXELS), down.clip(-FARTHEST_PIXELS, FARTHEST_PIXELS)

    def point(self, x: float, y: float) -> QPointF:
        across, down = self.pixels(x, y)
        return QPointF(float(across), float(down))

    def paint_curves(self, painter: QPainter, curves: Sequence[Curve]) -> None:
        smooth = sum(len(curve.x) for curve in curves) <= MOST_SMOOTHED_POINTS
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
        for curve in sorted(curves, key=lambda curve: not curve.dimmed):
            color = QColor(curve.color)
            color.setAlpha(DIMMED_ALPHA if curve.dimmed else 255)
            pen = QPen(color, 0, Qt.PenStyle.DashLine if curve.dashed else Qt.PenStyle.SolidLine)
            painter.setPen(pen)
            across, down = self.pixels(curve.x, curve.y)
            for run in runs(np.isfinite(across + down)):
                if run.stop - run.start == 1:
                    painter.fillRect(QRectF(across[run.start] - 1, down[run.start] - 1, 2, 2), color)
                else:
                    polygon = _polygon(across[run], down[run])
                    for _ in passes(painter):
                        painter.drawPolyline(polygon)


def _polygon(across: Array, down: Array) -> QPolygonF:
    polygon: QPolygonF = pg.functions.create_qpolygonf(len(across))
    points = pg.functions.ndarray_from_qpolygonf(polygon)
    points[:, 0], points[:, 1] = across, down
    return polygon

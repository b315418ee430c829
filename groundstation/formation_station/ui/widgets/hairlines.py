"""Keeps a plot's curves legible on a dense screen, where Qt's fast pen is only half a point wide."""

from collections.abc import Iterator
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QPainter, QTransform

DENSE_FROM = 1.5  # device pixels to a point


def passes(painter: QPainter) -> Iterator[None]:
    """Draw once for each. A second pass, one pixel aside, costs far less than a wider pen."""
    yield
    if (density := painter.device().devicePixelRatioF()) >= DENSE_FROM:
        painter.save()
        painter.setWorldTransform(
            painter.worldTransform() * QTransform.fromTranslate(1 / density, 1 / density)
        )
        yield
        painter.restore()


class Trace(pg.PlotCurveItem):  # type: ignore[misc]
    def paint(self, painter: QPainter, *rest: Any) -> None:
        for _ in passes(painter):
            super().paint(painter, *rest)

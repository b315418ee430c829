"""Names the curves of a plot in their colours, with their values at the cursor."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from formation_station.ui.widgets.row_plots import small_font

ROW_PIXELS = 14
LEAST_CELL_PIXELS, MOST_CELL_PIXELS = 125, 160


class Entry(NamedTuple):
    name: str
    value: str
    color: QColor


class Legend(QWidget):
    """Its cells keep their places while the values change."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self.setFont(small_font())

    def set_entries(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self._fit()
        self.update()

    @property
    def _columns(self) -> int:
        count = max(len(self.entries), 1)
        return count if count * LEAST_CELL_PIXELS <= self.width() else min(count, 2)

    def _fit(self) -> None:
        self.setFixedHeight(ROW_PIXELS * max(math.ceil(len(self.entries) / self._columns), 1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        width, metrics = min(self.width() // self._columns, MOST_CELL_PIXELS), self.fontMetrics()
        with QPainter(self) as painter:
            for place, entry in enumerate(self.entries):
                row, column = divmod(place, self._columns)
                room = width - metrics.horizontalAdvance(f" {entry.value}") - 6
                name = metrics.elidedText(entry.name, Qt.TextElideMode.ElideRight, room)
                painter.setPen(entry.color)
                cell = QRect(column * width, row * ROW_PIXELS, width, ROW_PIXELS)
                painter.drawText(cell, Qt.AlignmentFlag.AlignVCenter, f"{name} {entry.value}")

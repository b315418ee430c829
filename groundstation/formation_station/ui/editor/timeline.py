"""Commands, actions and faults along the scenario's time. Click one to edit it, and drag it to move it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip, QWidget

from formation_core.scenario.problems import KeyPath
from formation_station.files.scenarios.timeline import TIMED, Mark
from formation_station.ops.telemetry.contact import TICK_S
from formation_station.ui import theme
from formation_station.ui.widgets.formats import duration
from formation_station.ui.widgets.text import tooltip

LEFT, RIGHT, AXIS, ROW, EDGE = 94, 16, 23, 22, 5
MOST_ROWS = 3  # of one lane; any more marks lie on top of each other
_STEPS_S = (10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400, 432000, 864000, 4320000)
_HINT = "Double-click to add one here"


@dataclass
class _Drag:
    mark: Mark
    from_x: float
    stretching: bool
    by_s: float = 0.0


def when_text(mark: Mark) -> str:
    return mark.trigger.text if mark.trigger else f"at {duration(mark.start_s)}"


class Timeline(QWidget):
    chosen = Signal(object)  # a KeyPath
    shifted = Signal(object, float)  # a Mark, and by how long
    stretched = Signal(object, float)  # a Mark, and to what length
    add_wanted = Signal(str, float)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Timeline")
        self._drag: _Drag | None = None
        self.show_marks((), 1.0, (), ())

    def show_marks(
        self, marks: Sequence[Mark], duration_s: float, selected: KeyPath, wrong: Collection[KeyPath]
    ) -> None:
        self._marks, self._duration_s, self._selected, self._wrong = marks, duration_s, selected, wrong
        self._arrange()

    def x_of(self, t_s: float) -> float:
        return LEFT + (self.width() - LEFT - RIGHT) * min(max(t_s / self._duration_s, 0), 1)

    def box_of(self, mark: Mark) -> QRectF:
        return self._boxes[mark.table, mark.index]

    def _arrange(self) -> None:
        self._boxes: dict[KeyPath, QRectF] = {}
        self._lanes: dict[str, QRectF] = {}
        top = float(AXIS)
        for table in TIMED:
            ends: list[float] = []
            for mark in sorted((m for m in self._marks if m.table == table), key=lambda m: m.start_s):
                left, right = self._span(mark)
                row = next((k for k, end in enumerate(ends) if end < left), min(len(ends), MOST_ROWS - 1))
                ends[row : row + 1] = [right + 2]
                self._boxes[table, mark.index] = QRectF(left, top + 4 + row * ROW, right - left, ROW - 3)
            height = max(len(ends), 1) * ROW + 5
            self._lanes[table] = QRectF(LEFT, top, self.width() - LEFT - RIGHT, height)
            top += height + 2
        self.setFixedHeight(round(top) + 2)
        self.update()

    def _span(self, mark: Mark) -> tuple[float, float]:
        """An instant is as wide as its title, which stands to its left where there is no room."""
        left = self.x_of(mark.start_s)
        if mark.end_s is not None:
            return left, max(self.x_of(mark.end_s), left + 2 * EDGE)
        width = min(self.fontMetrics().horizontalAdvance(mark.title), 200) + 14
        return (left, left + width) if left + width < self.width() else (left - width, left)

    def _step_s(self, pixels: float) -> float:
        least_s = pixels * self._duration_s / max(self.width() - LEFT - RIGHT, 1)
        return next((step for step in _STEPS_S if step >= least_s), least_s)

    def _seconds(self, pixels: float) -> float:
        step_s = self._step_s(2)
        return round(pixels * self._duration_s / (self.width() - LEFT - RIGHT) / step_s) * step_s

    def _mark_at(self, point: QPointF) -> Mark | None:
        return next((mark for mark in reversed(self._marks) if self.box_of(mark).contains(point)), None)

    def _on_end(self, mark: Mark, point: QPointF) -> bool:
        return mark.end_s is not None and point.x() > self.box_of(mark).right() - EDGE

    def _dragged(self, drag: _Drag) -> Mark:
        mark = drag.mark
        if drag.stretching:
            end_s = min(mark.end_s or 0, self._duration_s) + drag.by_s
            return replace(mark, end_s=max(end_s, mark.start_s + TICK_S))
        by_s = min(max(drag.by_s, -mark.start_s), max(self._duration_s - mark.start_s, 0))
        return replace(mark, start_s=mark.start_s + by_s, end_s=mark.end_s and mark.end_s + by_s)

    def resizeEvent(self, event: object) -> None:
        self._arrange()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (mark := self._mark_at(event.position())):
            self._drag = _Drag(mark, event.position().x(), self._on_end(mark, event.position()))
            self.chosen.emit((mark.table, mark.index))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, shapes = event.position(), Qt.CursorShape
        if drag := self._drag:
            moved = point.x() - drag.from_x
            drag.by_s = self._seconds(moved) if drag.by_s or abs(moved) > 3 else 0
            self.update()
        elif mark := self._mark_at(point):
            self.setCursor(shapes.SizeHorCursor if self._on_end(mark, point) else shapes.OpenHandCursor)
        else:
            self.unsetCursor()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag and drag.by_s:
            mark = self._dragged(drag)
            if drag.stretching:
                self.stretched.emit(drag.mark, (mark.end_s or 0) - mark.start_s)
            else:
                self.shifted.emit(drag.mark, mark.start_s - drag.mark.start_s)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        for table, lane in self._lanes.items():
            if lane.contains(event.position()) and not self._mark_at(event.position()):
                self.add_wanted.emit(table, self._seconds(event.position().x() - LEFT))
                return

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = {int(Qt.Key.Key_Left): -1, int(Qt.Key.Key_Right): 1}.get(event.key())
        mark = next((m for m in self._marks if (m.table, m.index) == self._selected), None)
        if direction and mark:
            self.shifted.emit(mark, direction * self._step_s(2))
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            mark = self._mark_at(QPointF(event.pos()))
            guess = "\nIts place here is a guess: the flight sets its time." if mark and mark.trigger else ""
            text = f"{mark.title}, {when_text(mark)}{guess}" if mark else _HINT
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, middle = theme.colors(), Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for table, lane in self._lanes.items():
                painter.fillRect(lane, QColor(colors.field))
                painter.setPen(QColor(colors.muted))
                painter.drawText(QRectF(EDGE, lane.top(), LEFT, lane.height()), middle, table.capitalize())
            self._paint_axis(painter)
            painter.setPen(QColor(colors.disabled))
            for table in set(TIMED) - {mark.table for mark in self._marks}:
                painter.drawText(self._lanes[table].adjusted(8, 0, 0, 0), middle, _HINT)
            for mark in self._marks:
                self._paint_mark(painter, mark)

    def _paint_axis(self, painter: QPainter) -> None:
        step_s = self._step_s(85)
        for number in range(math.floor(self._duration_s / step_s) + 1):
            x = self.x_of(number * step_s)
            painter.setPen(QColor(theme.colors().grid))
            painter.drawLine(QPointF(x, AXIS - 4), QPointF(x, self.height() - 2))
            painter.setPen(QColor(theme.colors().muted))
            text = duration(number * step_s)
            width = self.fontMetrics().horizontalAdvance(text)
            painter.drawText(QPointF(min(x - width / 2, self.width() - width), AXIS - 7), text)

    def _paint_mark(self, painter: QPainter, mark: Mark) -> None:
        colors, box, path = theme.colors(), QRectF(self.box_of(mark)), (mark.table, mark.index)
        text = f"{mark.title}, {mark.trigger.text}" if mark.trigger and mark.end_s is not None else mark.title
        if (drag := self._drag) and drag.by_s and (drag.mark.table, drag.mark.index) == path:
            mark = self._dragged(drag)
            left, right = self._span(mark)
            box.setCoords(left, box.top(), right, box.bottom())
            text = duration((mark.end_s or 0) - mark.start_s if drag.stretching else mark.start_s)
        own = theme.spacecraft_color({"commands": 1, "actions": 3, "faults": 5}[mark.table])
        color = QColor(colors.danger) if path in self._wrong else own
        fill = QColor(color)
        fill.setAlpha(110 if path == self._selected else 45)
        pen = QPen(color, 2 if path == self._selected else 1)
        pen.setStyle(Qt.PenStyle.DashLine if mark.trigger else Qt.PenStyle.SolidLine)
        painter.setPen(pen)
        painter.setBrush(fill)
        painter.drawRoundedRect(box, 3, 3)
        painter.fillRect(QRectF(self.x_of(mark.start_s) - 1, box.top(), 3, box.height()), color)
        painter.setPen(QColor(colors.text))
        room = box.adjusted(7, 0, -3, 0)
        text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, round(room.width()))
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)

"""A lane for each kind of event, along a time axis that moves with the present."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip, QWidget

from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.shift.agenda import Item, Kind
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.status import paint_status
from formation_station.ui.timeline.countdown import item_status, item_tip
from formation_station.ui.widgets.text import tooltip

AXIS_PIXELS = 16
PAST_SHARE = 0.15
_TICKS_S = (600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
_LABEL_PIXELS = 56
_NEAR_PIXELS = 5
_STEPS = 100  # of an arrow key, across the whole axis
_KINDS = list(Kind)


class Lanes(QWidget):
    """A click or a drag moves the time cursor, as do the arrow keys. Escape returns it to now."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.items: Sequence[Item] = ()
        self.span_s = 3600.0
        self.setMinimumWidth(120)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Passes, eclipses, burns and deadlines along time")
        context.cursor_changed.connect(self.update)
        context.selection_changed.connect(self.update)

    @property
    def _cluster(self) -> KnownCluster | None:
        session = self._context.session
        return session.cluster if session and session.cluster.ready else None

    @property
    def _start_s(self) -> float:
        return (cluster.now_s if (cluster := self._cluster) else 0.0) - PAST_SHARE * self.span_s

    def x_of(self, t_s: float) -> float:
        return (t_s - self._start_s) / self.span_s * self.width()

    def box_of(self, item: Item) -> QRectF:
        """At least wide enough to see."""
        lane = self._lane(_KINDS.index(item.kind))
        height = min(lane.height() - 5, 16)
        left, right = self.x_of(item.start_s), self.x_of(item.end_s)
        width = max(right - left, 3) if item.end_s > item.start_s else height
        return QRectF((left + right - width) / 2, lane.center().y() - height / 2, width, height)

    def paintEvent(self, event: QPaintEvent) -> None:
        colors = theme.colors()
        with QPainter(self) as painter:
            for row in range(len(_KINDS)):
                painter.fillRect(self._lane(row).adjusted(0, 1, 0, -1), QColor(colors.canvas))
            if (cluster := self._cluster) is None:
                return
            self._draw_axis(painter, cluster)
            selection = self._context.selection
            for item in sorted(self.items, key=lambda item: item.spacecraft in selection):
                if (box := self.box_of(item)).intersects(QRectF(self.rect())):
                    aside = item.spacecraft and selection and item.spacecraft not in selection
                    painter.setOpacity(0.15 if aside else 0.45 if item.end_s < cluster.now_s else 1)
                    self._draw_item(painter, item, box)
            painter.setOpacity(1)
            self._draw_line(painter, cluster.now_s, QPen(QColor(colors.text), 1))
            if (cursor_s := self._context.cursor_s) is not None:
                self._draw_line(painter, cursor_s, QPen(QColor(colors.accent), 1, Qt.PenStyle.DashLine))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        item = self._item_at(event.position())
        if self._cluster:
            self._context.cursor_s = max(item.start_s if item else self._time_at(event.position()), 0.0)
        if item and item.spacecraft:
            self._context.selection = (item.spacecraft,)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._cluster:
            self._context.cursor_s = max(self._time_at(event.position()), 0.0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()))
        if step and (cluster := self._cluster):
            from_s = cluster.now_s if self._context.cursor_s is None else self._context.cursor_s
            self._context.cursor_s = max(from_s + step * self.span_s / _STEPS, 0.0)
        elif event.key() == Qt.Key.Key_Escape:
            self._context.cursor_s = None
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (cluster := self._cluster):
            item = self._item_at(QPointF(event.pos()))
            tip = item_tip(item, cluster) if item else "Click to move the time cursor. Times are UTC"
            QToolTip.showText(event.globalPos(), tooltip(tip), self)
            return True
        return super().event(event)

    def _lane(self, row: int) -> QRectF:
        height = (self.height() - AXIS_PIXELS) / len(_KINDS)
        return QRectF(0, row * height, self.width(), height)

    def _time_at(self, point: QPointF) -> float:
        return self._start_s + min(max(point.x() / self.width(), 0), 1) * self.span_s

    def _item_at(self, point: QPointF) -> Item | None:
        near = [
            item
            for item in self.items
            if self.box_of(item).adjusted(-_NEAR_PIXELS, -2, _NEAR_PIXELS, 2).contains(point)
        ]
        return min(near, key=lambda item: abs(self.box_of(item).center().x() - point.x()), default=None)

    def _draw_axis(self, painter: QPainter, cluster: KnownCluster) -> None:
        colors, least_s = theme.colors(), self.span_s * _LABEL_PIXELS / self.width()
        step_s = next((each for each in _TICKS_S if each >= least_s), _TICKS_S[-1])
        t_s = self._start_s + -cluster.clock.utc(self._start_s).timestamp() % step_s
        font = painter.font()
        font.setPixelSize(11)
        painter.setFont(font)
        while (x := self.x_of(t_s)) < self.width():
            self._draw_line(painter, t_s, QPen(QColor(colors.grid), 1))
            label = QRectF(x - 18, self.height() - AXIS_PIXELS, 36, AXIS_PIXELS)
            if label.left() >= 0 and label.right() <= self.width():
                painter.setPen(QColor(colors.muted))
                painter.drawText(label, Qt.AlignmentFlag.AlignCenter, cluster.utc_text(t_s + 1)[11:16])
            t_s += step_s

    def _draw_line(self, painter: QPainter, t_s: float, pen: QPen) -> None:
        painter.setPen(pen)
        painter.drawLine(QLineF(x := self.x_of(t_s), 0, x, self.height() - AXIS_PIXELS))

    def _draw_item(self, painter: QPainter, item: Item, box: QRectF) -> None:
        colors = theme.colors()
        if item.spacecraft:
            painter.fillRect(box, self._context.color_of(item.spacecraft))
        elif item.kind in (Kind.PASS, Kind.ECLIPSE):
            painter.fillRect(box, QColor(colors.accent if item.kind is Kind.PASS else colors.disabled))
        else:
            paint_status(painter, box, item_status(item))

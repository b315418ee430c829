"""The sequence diagram in the table's last column: a lifeline for each spacecraft, an arrow in each row."""

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem

from formation_station.ops.telemetry.message_flow import Fate
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.messages.model import DIAGRAM, FlowModel, Index

_MARGIN = 6
_LEAST_NAME = 48  # pixels: where lanes are narrower, only some are named
_LEAST_LANE = 4  # and under this, only some lifelines are drawn
_LOST_SHARE = 0.6


def _across(box: QRect, lane: int, count: int) -> float:
    return round(box.left() + _MARGIN + (box.width() - 2 * _MARGIN) * (lane + 0.5) / count) + 0.5


class Arrows(QStyledItemDelegate):
    def __init__(self, context: Context, model: FlowModel) -> None:
        super().__init__(model)
        self._context, self._model = context, model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        exchange, lanes, box = self._model.exchanges[index.row()], self._model.lanes, option.rect
        if exchange.sender not in lanes:
            return
        count, y = len(lanes), box.center().y() + 0.5
        places = [_across(box, lane, count) for lane in range(count)]
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(theme.colors().border))
        drawn = places[:: 1 + _LEAST_LANE * count // max(box.width(), 1)]
        painter.drawLines([QLineF(x, box.top(), x, box.bottom() + 1) for x in drawn])
        color, start = self._context.color_of(exchange.sender), places[lanes[exchange.sender]]
        if exchange.receiver:
            ends = [places[lanes[exchange.receiver]]] if exchange.receiver in lanes else []
        else:
            ends = [box.left() + _MARGIN / 2, box.right() - _MARGIN / 2]
        for end in ends:
            _arrow(painter, QLineF(start, y, end, y), color, exchange.fate, exchange.repeated)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(color)
        painter.drawEllipse(QPointF(start, y), 3, 3)
        painter.restore()


def _arrow(painter: QPainter, line: QLineF, color: QColor, fate: Fate, repeated: bool) -> None:
    """Dashed until it is received, doubled if it was repeated, and ending in a cross if it was lost."""
    if fate is Fate.LOST:
        line.setP2(line.pointAt(_LOST_SHARE))
    styles = {
        Fate.SENT: Qt.PenStyle.DashLine,
        Fate.LOST: Qt.PenStyle.DashLine,
        Fate.BROADCAST: Qt.PenStyle.DotLine,
    }
    painter.setPen(QPen(color, 1, styles.get(fate, Qt.PenStyle.SolidLine)))
    painter.drawLines([line.translated(0, shift) for shift in ((-1, 1) if repeated else (0,))])
    tip = line.p2()
    if fate is Fate.LOST:
        painter.setPen(QPen(QColor(theme.colors().danger), 2))
        painter.drawLines([QLineF(tip + QPointF(-4, dy), tip - QPointF(-4, dy)) for dy in (-4, 4)])
    else:
        back = -7 if line.dx() > 0 else 7
        painter.setPen(color)
        painter.setBrush(color if fate is Fate.ACKNOWLEDGED else QColor(theme.colors().field))
        painter.drawPolygon(QPolygonF([tip, tip + QPointF(back, -3.5), tip + QPointF(back, 3.5)]))


class LaneHeader(QHeaderView):
    """Names the lifelines. Where they are too many, the selected ones come first."""

    def __init__(self, context: Context, model: FlowModel) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._context, self._model = context, model

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        painter.save()
        super().paintSection(painter, rect, section)
        painter.restore()
        if section != DIAGRAM or not (lanes := self._model.lanes):
            return
        width, taken = max((rect.width() - 2 * _MARGIN) / len(lanes) - 2, _LEAST_NAME), list[QRectF]()
        for name in sorted(lanes, key=lambda name: name not in self._context.selection):
            left = _across(rect, lanes[name], len(lanes)) - width / 2
            box = QRectF(min(max(left, rect.left()), rect.right() - width), rect.top(), width, rect.height())
            if not any(box.intersects(other) for other in taken):
                taken.append(box)
                painter.setPen(self._context.color_of(name))
                text = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideLeft, int(width))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

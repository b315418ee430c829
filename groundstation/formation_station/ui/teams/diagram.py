"""The hierarchy as a diagram, in which relatives hang from their reference."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from formation_station.ops.standing.team_draft import roles
from formation_station.ui import theme
from formation_station.ui.teams.chart import CHIP_HEIGHT, PAD, Chart, lay_out
from formation_station.ui.teams.roster import (
    SPACECRAFT_MIME,
    Place,
    Roster,
    drag_names,
    paint_member,
    unpack_names,
)
from formation_station.ui.widgets.text import set_tooltip

_WIDEST_CHIP = 124
_STAR_PX = 13
_MARKER_ROOM, _STAR_ROOM = 21, 19  # to the left of a name, and to the right of a captain's


class TeamDiagram(QWidget):
    """Its signals are those of the tree."""

    picked = Signal(object, list)
    dropped = Signal(list, str)
    menu_wanted = Signal(QPoint)

    def __init__(self) -> None:
        super().__init__()
        self.chart = Chart()
        self._roster: Roster | None = None
        self._selection: Sequence[str] = ()
        self._lit_team: str | None = None
        self._drop_team: str | None = None
        self._pressed_at: QPointF | None = None
        self._star = theme.icon("star")
        self.setAccessibleName("Teams as a diagram")
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        font = theme.base_font()
        font.setPixelSize(12)
        self.setFont(font)

    def show_roster(self, roster: Roster | None) -> None:
        self._roster = roster
        self.setAcceptDrops(bool(roster and roster.editable))
        self._arrange()

    def show_selection(self, names: Sequence[str], present: Place | None) -> None:
        self._selection = names
        self._lit_team = present.team if present and present.spacecraft is None else None
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, roster = theme.colors(), self._roster
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colors.field))
            if roster is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place, box in self.chart.boxes.items():
                if box.intersects(QRectF(event.rect())):
                    (self._paint_chip if place.spacecraft else self._paint_card)(painter, roster, place)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setPen(QColor(colors.disabled))
            painter.drawLines(self.chart.lines)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place = self.chart.place_at(event.position())
        adding = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        self._pressed_at = event.position()
        if place is None or self._roster is None:
            self.picked.emit(None, [])
        elif place.spacecraft is None:
            self.picked.emit(place, list(self._roster.hierarchy.team(place.team).members))
        elif place.spacecraft not in self._selection or (self._lit_team and not adding):
            self.picked.emit(place, [*(self._selection if adding else ()), place.spacecraft])
        elif adding:
            self.picked.emit(None, [name for name in self._selection if name != place.spacecraft])
        else:
            self.picked.emit(place, list(self._selection))  # they may all be about to be dragged

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        place = self.chart.place_at(self._pressed_at) if self._pressed_at else None
        self._pressed_at = None
        if (
            place
            and place.spacecraft
            and event.button() == Qt.MouseButton.LeftButton
            and not event.modifiers()
        ):
            self.picked.emit(place, [place.spacecraft])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is None or event.buttons() != Qt.MouseButton.LeftButton:
            set_tooltip(self, self._describe(self.chart.place_at(event.position())))
        elif (event.position() - self._pressed_at).manhattanLength() >= QApplication.startDragDistance():
            place, self._pressed_at = self.chart.place_at(self._pressed_at), None
            if place and place.spacecraft in self._selection and self.acceptDrops():
                drag_names(self, self._selection)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(event.globalPos())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(event.mimeData().hasFormat(SPACECRAFT_MIME))

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        place = self.chart.place_at(event.position())
        event.setAccepted(place is not None)
        self._aim_at(place)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self._aim_at(None)

    def dropEvent(self, event: QDropEvent) -> None:
        self._aim_at(None)
        if place := self.chart.place_at(event.position()):
            event.accept()
            self.dropped.emit(unpack_names(event.mimeData()), place.team)

    def _aim_at(self, place: Place | None) -> None:
        self._drop_team = place.team if place else None
        self.update()

    def _arrange(self) -> None:
        self.chart, least_width = Chart(), 0.0
        if self._roster:
            names = {name for team in self._roster.hierarchy.teams for name in team.members}
            longest = max(map(self.fontMetrics().horizontalAdvance, names)) + 1  # it is rounded
            chip_width = min(_MARKER_ROOM + longest + _STAR_ROOM, _WIDEST_CHIP)
            self.chart = lay_out(self._roster, self.width(), chip_width)
            least_width = lay_out(self._roster, 0, chip_width).width
        self.setMinimumSize(int(least_width), int(self.chart.height))
        self.update()

    def _describe(self, place: Place | None) -> str:
        if place is None or place.spacecraft is None or self._roster is None:
            return place.team if place else ""
        held = roles(self._roster.hierarchy.team(place.team), place.spacecraft) or ("relative",)
        return f"{place.spacecraft}: {' and '.join(held)} of {place.team}"

    def _paint_box(self, painter: QPainter, box: QRectF, fill: str, lit: bool, unconfirmed: bool) -> None:
        colors = theme.colors()
        style = Qt.PenStyle.DashLine if unconfirmed else Qt.PenStyle.SolidLine
        painter.setPen(QPen(QColor(colors.accent if lit or unconfirmed else colors.border), 1, style))
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)

    def _paint_text(self, painter: QPainter, box: QRectF, text: str, side: Qt.AlignmentFlag) -> None:
        painter.setPen(QColor(theme.colors().text))
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(box.width()))
        painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter, text)

    def _paint_card(self, painter: QPainter, roster: Roster, place: Place) -> None:
        colors, card = theme.colors(), self.chart.boxes[place]
        fill = colors.selection if place.team == self._drop_team else colors.panel
        lit = place.team in (self._lit_team, self._drop_team)
        self._paint_box(painter, card, fill, lit, place in roster.unconfirmed)
        head = self.chart.boxes[Place(place.team, roster.hierarchy.team(place.team).reference)]
        font = self.font()
        font.setWeight(font.Weight.DemiBold)
        painter.setFont(font)
        title = QRectF(head.right() + PAD, head.top(), card.right() - head.right() - 2 * PAD - 2, CHIP_HEIGHT)
        self._paint_text(painter, title, place.team, Qt.AlignmentFlag.AlignRight)
        painter.setFont(self.font())

    def _paint_chip(self, painter: QPainter, roster: Roster, place: Place) -> None:
        colors, chip, team = theme.colors(), self.chart.boxes[place], roster.hierarchy.team(place.team)
        name = place.spacecraft or ""
        fill = colors.selection if name in self._selection else colors.raised
        self._paint_box(painter, chip, fill, False, place in roster.unconfirmed)
        marker = QPointF(chip.left() + 11, chip.center().y())
        paint_member(painter, marker, roster.color_of(name), name == team.reference)
        words = chip.adjusted(_MARKER_ROOM, 0, -_STAR_ROOM if name == team.captain else -4, 0)
        self._paint_text(painter, words, name, Qt.AlignmentFlag.AlignLeft)
        if name == team.captain:
            self._star.paint(painter, QRect(int(chip.right()) - 18, int(chip.top()) + 4, _STAR_PX, _STAR_PX))

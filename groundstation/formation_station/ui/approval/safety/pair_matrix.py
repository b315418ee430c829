"""Every pair at a glance: least separation below the diagonal, collision probability above it."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from formation_core.formation.settings import SafetyLimits
from formation_core.safety.risk import ASSURANCE_SIGMAS, NEGLIGIBLE_PC, PairRisk, probability_text
from formation_station.ui import theme
from formation_station.ui.approval.risks import pair_name, pair_status
from formation_station.ui.status import Status, paint_status, status_color
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.row_plots import faded, small_font
from formation_station.ui.widgets.text import tooltip

NAME_PIXELS, NUMBER_PIXELS, HEADING_PIXELS = 64, 14, 16
LARGEST_CELL = QSize(120, 44)
LEGIBLE_ROW_PIXELS, MOST_LEGIBLE_ROWS = 16, 12
SHAPE_PIXELS = 9
CENTRED = Qt.AlignmentFlag.AlignCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class PairMatrix(QWidget):
    """Cells lose their figures, and then their names, as they shrink. A pair at risk keeps its shape."""

    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Pair matrix. The Pairs view has the same figures as a table.")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFont(small_font())
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.places: list[int] = []  # of the spacecraft that are shown
        self.chosen: PairRisk | None = None
        self._names: Sequence[str] = ()
        self._limits = SafetyLimits()
        self._cells: dict[tuple[int, int], PairRisk] = {}
        self._picture: QPixmap | None = None  # 4950 pairs are too many to paint at each move of the cursor

    def show_pairs(
        self, pairs: Sequence[PairRisk], names: Sequence[str], limits: SafetyLimits, places: Sequence[int]
    ) -> None:
        self._names, self._limits, self.places, self._picture = names, limits, list(places), None
        rows = {place: row for row, place in enumerate(places)}
        shown = [pair for pair in pairs if pair.first in rows and pair.second in rows]
        self._cells = {(rows[pair.first], rows[pair.second]): pair for pair in shown}
        self._cells |= {(column, row): pair for (row, column), pair in self._cells.items()}
        self.setMinimumHeight(HEADING_PIXELS + 2 + LEGIBLE_ROW_PIXELS * min(len(places), MOST_LEGIBLE_ROWS))
        self.update()

    def choose(self, pair: PairRisk) -> None:
        self.chosen = pair
        self.update()

    def box(self, row: int, column: int) -> QRectF:
        count = max(len(self.places), 1)
        longest = max((self.fontMetrics().horizontalAdvance(self._names[p]) for p in self.places), default=0)
        widest = min(longest, NAME_PIXELS)
        left = widest + 8 + NUMBER_PIXELS * self._is_numbered(widest)
        width = min((self.width() - left - 2) / count, LARGEST_CELL.width())
        height = min((self.height() - HEADING_PIXELS - 2) / count, LARGEST_CELL.height())
        return QRectF(left + column * width, HEADING_PIXELS + row * height, width, height)

    def pair_at(self, point: QPointF) -> PairRisk | None:
        first = self.box(0, 0)
        offset = point - first.topLeft()
        return self._cells.get((int(offset.y() // first.height()), int(offset.x() // first.width())))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._picture is None:
            self._picture = self._paint_picture()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            if (pair := self.chosen) and {pair.first, pair.second} <= set(self.places):
                row, column = self.places.index(pair.first), self.places.index(pair.second)
                painter.setPen(QPen(QColor(theme.colors().text), 1.5))
                for box in (self.box(row, column), self.box(column, row)):
                    spare = max(0.0, (13 - min(box.height(), box.width())) / 2)
                    painter.drawRect(box.adjusted(-spare, -spare, spare - 1, spare - 1))

    def _paint_picture(self) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(Qt.GlobalColor.transparent)
        first = self.box(0, 0)
        cells = [(pair_status(pair, self._limits), cell, pair) for cell, pair in self._cells.items()]
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            self._paint_names(painter, first)
            for status, (row, column), pair in sorted(cells, key=lambda cell: cell[0]):
                box = first.translated(column * first.width(), row * first.height())
                self._paint_cell(painter, box, status, pair, above=row < column)
        return picture

    def _paint_cell(
        self, painter: QPainter, box: QRectF, status: Status, pair: PairRisk, above: bool
    ) -> None:
        at_risk, gap = status > Status.NORMAL, 1.0 * (min(box.width(), box.height()) > 6)
        nearness = 1.0 if at_risk else min(1.0, self._limits.keep_out_m / max(pair.assured_m, 1e-3))
        box = box.adjusted(0, 0, -gap, -gap)
        painter.fillRect(box, faded(status_color(status), 105 if at_risk else round(14 + 62 * nearness)))
        if box.height() < 12 and not at_risk:
            return
        text = _probability(pair.pc) if above else _metres(pair.least_m)
        needed = painter.fontMetrics().horizontalAdvance(text) + SHAPE_PIXELS * at_risk
        written = box.height() >= 12 and box.width() >= needed
        if at_risk:
            shape = QRectF(0, 0, SHAPE_PIXELS, SHAPE_PIXELS)
            shape.moveCenter(box.center() - QPointF(written * (needed - SHAPE_PIXELS) / 2, 0))
            paint_status(painter, shape, status)
        if written:
            quiet = pair.pc < NEGLIGIBLE_PC if above else pair.least_m >= 1000 and not at_risk
            painter.setPen(QColor(theme.colors().muted if quiet else theme.colors().text))
            painter.drawText(box.adjusted(SHAPE_PIXELS * at_risk, 0, 0, 0), CENTRED, text)

    def _paint_names(self, painter: QPainter, first: QRectF) -> None:
        """As many as fit, evenly spaced. Where the columns are too narrow for names, both get numbers."""
        metrics, names = painter.fontMetrics(), [self._names[place] for place in self.places]
        widest = min(max(map(metrics.horizontalAdvance, names), default=0), NAME_PIXELS)
        numbered = self._is_numbered(widest)
        across, down = int(18 // first.width()) + 1, int(12 // first.height()) + 1
        for row, (place, name) in enumerate(zip(self.places, names, strict=True)):
            centre = first.center() + QPointF(row * first.width(), row * first.height())
            painter.setPen(theme.spacecraft_color(place))
            text = metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, widest + 1)
            if row % down == 0:
                box = QRectF(0, centre.y() - 8, first.left() - 5, 16)
                painter.drawText(box, RIGHT, text)
                if numbered:
                    painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, str(row + 1))
            if row % across == 0:
                box = QRectF(centre.x() - NAME_PIXELS, 0, 2 * NAME_PIXELS, HEADING_PIXELS)
                painter.drawText(box, CENTRED, str(row + 1) if numbered else text)

    def _is_numbered(self, name_pixels: int) -> bool:
        return (self.width() - name_pixels - 10) / max(len(self.places), 1) < name_pixels + 3

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if pair := self.pair_at(event.position()):
            self.picked.emit(pair)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (pair := self.pair_at(QPointF(event.pos()))):
            lines = (
                pair_name(pair, self._names),
                f"Least separation {formats.length(pair.least_m)}",
                f"Less {ASSURANCE_SIGMAS:g} σ of error {formats.length(pair.assured_m)}",
                f"Collision probability {probability_text(pair.pc)}",
                f"Ellipsoid bound {probability_text(pair.ellipsoid_bound)}",
            )
            QToolTip.showText(event.globalPos(), tooltip("\n".join(lines)), self)
            return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._picture = None

    def minimumSizeHint(self) -> QSize:
        return QSize(160, 70)


def _metres(least_m: float) -> str:
    if least_m >= 1000:
        return f"{least_m / 1000:.{int(least_m < 9950)}f}k"
    return f"{least_m:.{int(least_m < 100)}f}"


def _probability(pc: float) -> str:
    return "·" if pc < NEGLIGIBLE_PC else f"{pc:.0e}".replace("e-0", "e-").replace("nan", "?")

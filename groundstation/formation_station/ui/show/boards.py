"""Paints the words: a card on the left, or else the masthead, the headline figures and the caption."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter

from formation_station.ops.show.narrator import Caption
from formation_station.ui.show import lettering as ink
from formation_station.ui.show.cards import Card, Figure
from formation_station.ui.show.lettering import MARGIN, eased, faded, fitted, font, measure, one_line, write

CARD_WIDTH = 740.0
MASTHEAD_HEIGHT, CAPTION_HEIGHT = 150.0, 190.0

_TONES = {"plain": ink.WHITE, "good": ink.GREEN, "warning": ink.AMBER, "bad": ink.RED}
_FIGURE_WIDTH, _FIGURE_GAP = 250.0, 48.0
_CAPTION_WIDTH = 1640.0
_PLAIN_HEADING = 68


def draw_shade(painter: QPainter, page: QRectF, aside: float) -> None:
    """Darkens the Earth behind the words."""
    foot = QRectF(0, page.height() - 270, page.width(), 270)
    side = QRectF(0, 0, CARD_WIDTH + 3 * MARGIN, page.height())
    for box, start, end, strength in (
        (foot, foot.bottomLeft(), foot.topLeft(), 0.74 * (1 - aside)),
        (side, side.topLeft(), side.topRight(), 0.88 * aside),
    ):
        if strength > 0.01:
            shade = QLinearGradient(start, end)
            steps = ((0.0, 1.0), (0.45, 0.9), (0.7, 0.5), (0.88, 0.12), (1.0, 0.0))
            shade.setStops([(at, faded(ink.SKY, strength * share)) for at, share in steps])
            painter.fillRect(box, shade)


def draw_masthead(painter: QPainter, page: QRectF, title: str, line: str, figures: Sequence[Figure]) -> None:
    face = font(46, strong=True, counting=True)
    widths = [max(_FIGURE_WIDTH, measure(each.value, face).width() + _FIGURE_GAP) for each in figures]
    left = page.width() - MARGIN - sum(widths)
    box = QRectF(MARGIN, 56, left - MARGIN, 0)
    write(painter, box, one_line(title, font(36, strong=True), box.width()), font(36, strong=True), ink.WHITE)
    write(painter, box.translated(0, 52), line, font(24, counting=True), ink.SOFT)
    for figure, width in zip(figures, widths, strict=True):
        box, left = QRectF(left, 48, width, 0), left + width
        write(painter, box, figure.value, face, _TONES[figure.tone], ink.RIGHT)
        write(painter, box.translated(0, 60), figure.label, font(24), ink.SOFT, ink.RIGHT)


def draw_caption(painter: QPainter, page: QRectF, caption: Caption, opacity: float) -> None:
    face = font(46, strong=True)
    text = fitted(caption.text, face, _CAPTION_WIDTH, 2)
    width, height = _CAPTION_WIDTH, measure(text, face, _CAPTION_WIDTH).height()
    while text and width > 600 and measure(text, face, width - 40).height() == height:
        width -= 40  # so that two lines are of a length
    box = QRectF((page.width() - width) / 2, page.height() - 118 - height / 2, width, 0)
    write(painter, box, text, face, faded(ink.AMBER if caption.trouble else ink.WHITE, opacity), ink.CENTRE)


def draw_footer(painter: QPainter, page: QRectF, left: str, right: str) -> None:
    box = QRectF(MARGIN, page.height() - 48, page.width() - 2 * MARGIN, 0)
    write(painter, box, left, font(19), faded(ink.SOFT, 0.85))
    write(painter, box, right, font(19), faded(ink.SOFT, 0.85), ink.RIGHT)


def draw_card(painter: QPainter, page: QRectF, card: Card, age_s: float) -> None:
    opacity = painter.opacity()
    painter.setOpacity(0)
    height = _lay_out(painter, 0, card, age_s)
    painter.setOpacity(opacity)
    _lay_out(painter, (page.height() - height) / 2 - 20, card, age_s)


def _heading_size(text: str) -> int:
    """The largest at which no word is cut short."""
    for size in (112, 96, 80) if len(text) < 26 else ():
        if fitted(text, font(size, strong=True), CARD_WIDTH, 3) == " ".join(text.split()):
            return size
    return _PLAIN_HEADING


def _lay_out(painter: QPainter, top: float, card: Card, age_s: float) -> float:
    def put(
        text: str, y: float, pixels: int, color: QColor, lines: int = 1, *, strong: bool = False
    ) -> float:
        face = font(pixels, strong=strong)
        return write(
            painter, QRectF(MARGIN, y, CARD_WIDTH, 0), fitted(text, face, CARD_WIDTH, lines), face, color
        )

    kicker = font(24, strong=True, spaced=True)
    y = write(painter, QRectF(MARGIN, top, CARD_WIDTH, 0), card.kicker.upper(), kicker, ink.BLUE)
    size = _heading_size(card.heading) if card.large else _PLAIN_HEADING
    y = put(card.heading, y + 16, size, _TONES[card.tone], 3, strong=True)
    if card.text:
        y = put(card.text, y + 20, 38 if card.large else 31, ink.SOFT, 4 if card.rows else 8)
    y += 40 * bool(card.rows)
    for row in card.rows:
        painter.fillRect(QRectF(MARGIN, y, CARD_WIDTH, 1.5), faded(ink.FAINT, 0.6))
        put(row.label, y + 25, 29, ink.SOFT)
        box = QRectF(MARGIN, y + 18, CARD_WIDTH, 0)
        write(painter, box, row.value, font(38, strong=True), _TONES[row.tone], ink.RIGHT)
        y += 82
    for place, figure in enumerate(card.headlines):
        box = QRectF(MARGIN + place * CARD_WIDTH / 2, y + 26, CARD_WIDTH / 2, 0)
        size = 132 if len(figure.value) < 5 else 90
        write(painter, box, figure.value, font(size, strong=True), _TONES[figure.tone])
        write(painter, box.translated(4, 150), figure.label, font(36), ink.WHITE)
    y += 268 * bool(card.headlines)
    for bar in card.bars:
        put(bar.label, y, 27, ink.SOFT)
        write(
            painter, QRectF(MARGIN, y, CARD_WIDTH, 0), bar.value, font(27, strong=True), ink.WHITE, ink.RIGHT
        )
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(ink.FAINT if bar.tone == "plain" else _TONES[bar.tone])
        painter.drawRoundedRect(QRectF(MARGIN, y + 43, CARD_WIDTH * bar.share * eased(age_s / 1.6), 20), 5, 5)
        y += 90
    return put(card.footnote, y + 14, 22, ink.SOFT, 4) if card.footnote else y

"""A status shape with a few words beside it."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from formation_station.ui.status import Status, paint_status, status_icon
from formation_station.ui.widgets.text import ElidedLabel, Label, literal, set_tooltip

SHAPE_PIXELS = 16
BUTTON_TEXT_PIXELS = 190


class StatusBadge(QWidget):
    """Its text wraps if asked to, and is otherwise elided. `role` is the label's."""

    def __init__(
        self, status: Status = Status.OFF, text: str = "", *, role: str = "", wrap: bool = False
    ) -> None:
        super().__init__()
        self.status = status
        self.label = Label(text, role, wrap=True) if wrap else ElidedLabel(text, role)
        self.setMinimumHeight(SHAPE_PIXELS)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(SHAPE_PIXELS + 6, 0, 0, 0)
        layout.addWidget(self.label)

    def text(self) -> str:
        return self.label.text()

    def set(self, status: Status, text: str, tip: str = "") -> None:
        self.label.setText(text)
        set_tooltip(self, tip)
        if status != self.status:
            self.status = status
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            box = QRectF(0, (self.height() - SHAPE_PIXELS) // 2, SHAPE_PIXELS, SHAPE_PIXELS)
            paint_status(painter, box, self.status)


class StatusButton(QToolButton):
    """A badge that can be clicked. Long text is elided."""

    def __init__(self) -> None:
        super().__init__(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setMinimumHeight(28)
        self.status = Status.OFF
        self.setIcon(status_icon(self.status))

    def set(
        self, status: Status, text: str, tip: str, tail: str = "", pixels: int = BUTTON_TEXT_PIXELS
    ) -> None:
        """The `tail` follows the text, and is never cut off."""
        metrics = self.fontMetrics()
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, pixels - metrics.horizontalAdvance(tail))
        self.setText(literal(text + tail))
        set_tooltip(self, tip)
        if status != self.status:
            self.status = status
            self.setIcon(status_icon(status))

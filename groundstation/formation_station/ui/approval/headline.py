"""The card that always shows the verdict, the planning or the flight."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout

from formation_station.ui.approval.standing import Stage, Standing
from formation_station.ui.approval.wording import request_text
from formation_station.ui.status import status_color
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import thin_progress_bar
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

STEPS = 1000
MESSAGE_CHARACTERS = 190
REFUSAL_CHARACTERS = 700


class Headline(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.badge = StatusBadge(role="figure")
        self.number = Label(role="muted")
        self.subject = ElidedLabel(role="caption")
        self.message = Label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.progress = thin_progress_bar(STEPS)
        top = QHBoxLayout()
        top.addWidget(self.badge, 1)
        top.addWidget(self.number)
        column = QVBoxLayout(self)
        column.setContentsMargins(14, 8, 10, 9)
        column.setSpacing(3)
        column.addLayout(top)
        for part in (self.subject, self.message, self.progress):
            column.addWidget(part)

    def show_standing(self, standing: Standing) -> None:
        self.badge.set(standing.status, standing.title)
        self.number.setText("" if standing.number is None else f"Plan {standing.number}")
        self.subject.setText(request_text(standing.request) if standing.request else "")
        self.subject.setVisible(standing.request is not None)
        set_tooltip(self.subject, self.subject.text())
        # A long message must not push the buttons out of a short dock.
        most = REFUSAL_CHARACTERS if standing.stage is Stage.REFUSED else MESSAGE_CHARACTERS
        cut = len(standing.message) > most
        self.message.setText(f"{standing.message[:most]}…" if cut else standing.message)
        set_tooltip(self.message, standing.message if cut else "")
        self.progress.setVisible(standing.share is not None)
        self.progress.setUpdatesEnabled(False)  # or it would repaint the window at once
        self.progress.setValue(round(STEPS * (standing.share or 0)))
        self.progress.setUpdatesEnabled(True)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(0, 0, 4, self.height())
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(status_color(self.badge.status))
            painter.drawRoundedRect(QRectF(self.rect()), 6, 6)

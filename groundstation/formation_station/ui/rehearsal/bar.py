"""The striped bar that marks a rehearsal's window, with its checkpoints."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QToolBar, QWidget

from formation_station.studies.rehearsal import LONGEST_NAME
from formation_station.ui.widgets.controls import Choice, button
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

# No mode and no status has this colour.
COLOR, STRIPE_COLOR, DIMMED_COLOR = "#a3126f", "#8a0d5d", "#e3a9cd"
_STRIPE_PIXELS = 14


class RehearsalBar(QToolBar):
    def __init__(self) -> None:
        super().__init__(movable=False)
        self.setObjectName("rehearsal_bar")
        self.toggleViewAction().setVisible(False)
        self.badge, self.origin = Label("REHEARSAL"), ElidedLabel()
        self.badge.setStyleSheet(
            f"color: {COLOR}; background: white; border-radius: 4px; padding: 4px 10px; font-weight: 600;"
        )
        self.origin.setStyleSheet("color: white; background: transparent; font-weight: 600;")
        self.setStyleSheet(f"QPushButton:disabled {{ color: {DIMMED_COLOR}; border-color: {DIMMED_COLOR}; }}")
        self.assumed = button("Assumptions", "What telemetry does not tell, and was assumed")
        self.name = QLineEdit(placeholderText="Checkpoint's name", maxLength=LONGEST_NAME)
        self.name.setFixedWidth(140)
        set_tooltip(self.name, "A name for the next checkpoint. Left empty, it gets a number")
        self.mark = button("Set checkpoint", icon="flag-outline")
        self.points = Choice("The checkpoint to rewind to")
        self.points.setFixedWidth(160)
        self.rewind = button(
            "Rewind", "Go back to that checkpoint, paused. Every checkpoint stays.", icon="rewind"
        )
        self.take_back = button("Take the goals back", icon="keyboard-return")
        self.name.returnPressed.connect(self.mark.click)
        holder = QWidget()
        holder.setMinimumWidth(1)  # else a tool bar that is too narrow hides it altogether
        row = QHBoxLayout(holder)
        row.setContentsMargins(10, 3, 10, 3)
        row.addWidget(self.badge)
        row.addWidget(self.origin, 1)
        for group in ((self.assumed,), (self.name, self.mark), (self.points, self.rewind), (self.take_back,)):
            row.addSpacing(8)
            for control in group:
                row.addWidget(control)
        self.addWidget(holder)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(COLOR))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(STRIPE_COLOR), _STRIPE_PIXELS, c=Qt.PenCapStyle.SquareCap))
            for left in range(-self.height(), self.width(), 3 * _STRIPE_PIXELS):
                painter.drawLine(left, self.height(), left + self.height(), 0)

"""The bar that moves a replay's cursor. Pause and speed are the top bar's."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QSlider, QStyle, QToolBar, QWidget

from formation_core.errors import InputError
from formation_station.ops.replay import ReplaySession
from formation_station.ops.telemetry.contact import TICK_S
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets.controls import tool_button
from formation_station.ui.widgets.text import Label, set_style, set_tooltip

REFRESH_MS = 100
HANDLE_PIXELS = 14
GO_TO = "Type a UTC time, such as 14:30 or 2027-03-01 14:30:00, and press Enter"


class _Slider(QSlider):
    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click goes straight to its place."""
        along, room = round(event.position().x()) - HANDLE_PIXELS // 2, self.width() - HANDLE_PIXELS
        self.setValue(QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), along, room))
        super().mousePressEvent(event)


class ReplayBar(QToolBar):
    def __init__(self, context: Context) -> None:
        super().__init__(movable=False)
        self.setObjectName("replay_bar")
        self._context = context
        self.to_start = tool_button("page-first", "Go to the start of the record")
        self.to_end = tool_button("page-last", "Go to the end of the record")
        self.start, self.end = Label(role="caption"), Label(role="caption")
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setSingleStep(round(60 / TICK_S))
        self.slider.setPageStep(round(3600 / TICK_S))
        self.slider.setAccessibleName("Replay cursor")
        set_tooltip(self.slider, "Drag to seek. The arrow keys move a minute, Page Up and Page Down an hour.")
        self.go_to = QLineEdit(placeholderText="Go to UTC time", maxLength=40)
        self.go_to.setFixedWidth(165)
        set_tooltip(self.go_to, GO_TO)
        holder = QWidget()
        row = QHBoxLayout(holder)
        row.setContentsMargins(6, 2, 10, 4)
        for part in (self.to_start, self.start, self.slider, self.end, self.to_end, self.go_to):
            row.addWidget(part, part is self.slider)
        self.addWidget(holder)
        self.to_start.clicked.connect(lambda: self._seek(-float("inf")))
        self.to_end.clicked.connect(lambda: self._seek(float("inf")))
        self.slider.valueChanged.connect(lambda ticks: self._seek(ticks * TICK_S))
        self.go_to.returnPressed.connect(self._go)
        self.go_to.textEdited.connect(lambda _: set_style(self.go_to, "invalid", False))
        self._timer = QTimer(self, interval=REFRESH_MS)
        self._timer.timeout.connect(self.refresh)
        context.session_replaced.connect(self._take_session)
        self._take_session()

    @property
    def _replay(self) -> ReplaySession | None:
        return session if isinstance(session := self._context.session, ReplaySession) else None

    def _take_session(self) -> None:
        self.setVisible(self._replay is not None)
        (self._timer.start if self._replay else self._timer.stop)()
        self.refresh()

    def refresh(self) -> None:
        if (replay := self._replay) is None:
            return
        playhead, utc = replay.playhead, replay.cluster.utc_text
        self.start.setText(utc(playhead.start_s))
        self.end.setText(utc(playhead.end_s) + (", still being written" if playhead.growing else ""))
        self.setEnabled(playhead.failure is None)
        self.slider.blockSignals(True)
        self.slider.setRange(round(playhead.start_s / TICK_S), round(playhead.end_s / TICK_S))
        if not self.slider.isSliderDown():
            self.slider.setValue(int(playhead.t_s / TICK_S))
        self.slider.blockSignals(False)

    def _seek(self, t_s: float) -> None:
        if replay := self._replay:
            self._context.cursor_s = None
            replay.playhead.seek(t_s)
            self.refresh()

    def _go(self) -> None:
        if (replay := self._replay) is None:
            return
        try:
            t_s = replay.cluster.clock.parse(self.go_to.text(), replay.playhead.t_s)
            if not replay.playhead.start_s <= t_s <= replay.playhead.end_s:
                raise InputError(f"The record runs from {self.start.text()} to {self.end.text()}")
        except InputError as error:
            set_style(self.go_to, "invalid", True)
            self._context.notify(str(error), Status.CAUTION)
        else:
            self.go_to.clear()
            self._seek(t_s)

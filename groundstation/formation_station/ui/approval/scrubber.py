"""Plays a plan by moving the time cursor that all panels share."""

from PySide6.QtCore import QElapsedTimer, Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QSlider, QWidget

from formation_core.planning.proposal import Proposal
from formation_station.ui import theme
from formation_station.ui.approval.wording import short_time
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import Choice, button, set_available, tool_button
from formation_station.ui.widgets.row_plots import span_s
from formation_station.ui.widgets.text import Label, set_tooltip

FRAME_MS = 40
SPEEDS = (10, 30, 100, 300, 1000, 3000, 10000)
SHOWING_S = 40  # the default speed plays a whole prediction in about this time, or less


class Scrubber(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._proposal: Proposal | None = None
        self._start_s = self._end_s = 0.0
        self._played_s: float | None = None
        self.play_button = tool_button("play", "Play the plan in the 3-D view", checkable=True)
        self.play_button.toggled.connect(self._set_playing)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Time in the plan")
        set_tooltip(self.slider, "Drag to see where the spacecraft will be at any time in the plan")
        self.slider.valueChanged.connect(self._on_slide)
        self.time = Label(role="caption")
        self.time.setFixedWidth(68)
        self.speed = Choice("How much faster than real time the plan plays")
        self.speed.setFixedWidth(86)
        for speed in SPEEDS:
            self.speed.addItem(f"{speed}×", speed)
        self.now_button = button("Now", role="flat")
        self.now_button.clicked.connect(self.back_to_now)
        self._timer = QTimer(self, interval=FRAME_MS)
        self._timer.timeout.connect(self._on_frame)
        self._stopwatch = QElapsedTimer()
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(6)
        for part in (self.play_button, self.slider, self.time, self.speed, self.now_button):
            row.addWidget(part, part is self.slider)
        context.cursor_changed.connect(self._on_cursor)

    def set_proposal(self, proposal: Proposal | None) -> None:
        if proposal is self._proposal:
            return
        if self._proposal is not None:
            self.back_to_now()
        self._proposal = proposal
        if proposal is not None:
            self._start_s, self._end_s = span_s(proposal)
            length_s = self._end_s - self._start_s
            self.slider.blockSignals(True)
            self.slider.setRange(0, int(length_s))
            self.slider.blockSignals(False)
            self.slider.setSingleStep(max(1, int(length_s / 500)))
            self.slider.setPageStep(max(1, int(length_s / 20)))
            self.speed.choose(next((speed for speed in SPEEDS if length_s / speed <= SHOWING_S), SPEEDS[-1]))
            self.refresh()

    def back_to_now(self) -> None:
        self.play_button.setChecked(False)
        self._context.cursor_s = None

    def refresh(self) -> None:
        session, cursor_s = self._context.session, self._context.cursor_s
        if session is None or self._proposal is None:
            return
        t_s = session.cluster.now_s if cursor_s is None else cursor_s
        if not self.slider.isSliderDown():
            self.slider.blockSignals(True)
            self.slider.setValue(round(min(max(t_s, self._start_s), self._end_s) - self._start_s))
            self.slider.blockSignals(False)
        utc = session.cluster.utc_text(t_s)
        self.time.setText("now" if cursor_s is None else short_time(utc, self._end_s - self._start_s))
        after = formats.duration(t_s - self._start_s)
        set_tooltip(self.time, f"{utc[:10]} {utc[11:19]} UTC, {after} from the start of the plan")
        why_not = "The panels already show the present" if cursor_s is None else None
        set_available(self.now_button, "Back to the present", why_not)

    def advance(self, wall_s: float) -> None:
        """Moves on by so much playing time, and stops at the end."""
        assert self._played_s is not None
        self._played_s = min(self._played_s + wall_s * self.speed.currentData(), self._end_s)
        self._context.cursor_s = self._played_s
        if self._played_s == self._end_s:
            self.play_button.setChecked(False)

    def _set_playing(self, playing: bool) -> None:
        self.play_button.setIcon(theme.icon("pause" if playing else "play"))
        if not playing:
            self._timer.stop()
            return
        t_s = self._start_s + self.slider.value()
        self._played_s = self._start_s if self.slider.value() == self.slider.maximum() else t_s
        self._context.cursor_s = self._played_s
        self._stopwatch.start()
        self._timer.start()

    def _on_frame(self) -> None:
        self.advance(self._stopwatch.restart() / 1000)

    def _on_slide(self, value: int) -> None:
        self._context.cursor_s = self._start_s + value

    def _on_cursor(self) -> None:
        if self._context.cursor_s != self._played_s:  # someone else has taken the cursor
            self.play_button.setChecked(False)
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.play_button.setChecked(False)

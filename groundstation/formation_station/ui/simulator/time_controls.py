"""The simulator's controls: pause, step, skip and speed."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from formation_station.ops.changes import Change
from formation_station.ops.refusal import RefusedError
from formation_station.ops.rehearsal.simulator import Simulator
from formation_station.ops.telemetry.contact import TICK_S
from formation_station.ui import theme
from formation_station.ui.actions import action, with_keys
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import set_available

SPEEDS = {1.0: "1×", 10.0: "10×", 100.0: "100×", 1000.0: "1000×", math.inf: "Max"}
NO_SESSION = "No cluster is flying."
HELD = (
    "Time runs no faster than real time until the proposal is approved or rejected. Then your speed returns."
)


class TimeControls(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.pause = action(self, "Pause", partial(self._do, _toggle_pause), "Ctrl+P", "pause")
        self.step = action(self, "Step", partial(self._do, Simulator.step), "Ctrl+.", "step-forward")
        self.skip = action(
            self, "Skip to next burn", partial(self._do, Simulator.skip), "Ctrl+B", "skip-forward"
        )
        self.faster = action(self, "Faster", partial(self._do, partial(_shift_speed, 1)), "Ctrl+]")
        self.slower = action(self, "Slower", partial(self._do, partial(_shift_speed, -1)), "Ctrl+[")
        self.speeds = {
            speed: action(self, text, partial(self._do, partial(_run_at, speed)))
            for speed, text in SPEEDS.items()
        }
        group = QActionGroup(self)
        for item in self.speeds.values():
            group.addAction(item).setCheckable(True)
        self.note = StatusBadge(role="caption")  # the top bar puts it under the clock
        self.note.setParent(self)
        self.buttons: dict[QAction, QToolButton] = {}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        for items in ((self.pause, self.step, self.skip), self.speeds.values()):
            for item in items:
                self.buttons[item] = QToolButton()
                self.buttons[item].setIconSize(QSize(20, 20))
                self.buttons[item].setMinimumHeight(28)
                self.buttons[item].setDefaultAction(item)
                layout.addWidget(self.buttons[item])
            layout.addSpacing(10)
        layout.addStretch()
        context.session_replaced.connect(self._refresh)
        context.changed.connect(self._on_change)
        self._refresh()

    def menu_actions(self) -> list[QAction | None]:
        return [self.pause, self.step, self.skip, None, self.faster, self.slower, *self.speeds.values()]

    def _do(self, act: Callable[[Simulator], None]) -> None:
        if (session := self._context.session) is not None:
            try:
                act(session.simulator)
            except RefusedError as refusal:
                self._context.notify(str(refusal), Status.CAUTION)
            self._refresh()

    def _on_change(self, change: Change) -> None:
        if change & Change.SIMULATOR:
            self._refresh()

    def _refresh(self) -> None:
        simulator = self._context.session.simulator if self._context.session else None
        why_not = simulator.why_not_control() if simulator else NO_SESSION
        paused = simulator is not None and simulator.paused
        self.pause.setText("Resume" if paused else "Pause")
        self.pause.setIcon(theme.icon("play", "accent") if paused else theme.icon("pause"))
        for item in (self.pause, self.faster, self.slower):
            set_available(item, with_keys(item.text(), item), why_not)
        set_available(self.step, with_keys(f"Fly {TICK_S:g} s and pause", self.step), why_not)
        why_no_skip = simulator.why_not_skip() if simulator else NO_SESSION
        set_available(
            self.skip, with_keys("Skip to just before the next planned burn", self.skip), why_no_skip
        )
        for speed, item in self.speeds.items():
            tip = f"{speed:g} times real time" if math.isfinite(speed) else "As fast as this computer can"
            set_available(item, tip, why_not)
            item.setChecked(simulator is not None and simulator.speed == speed)
        note = _note(simulator) if simulator and not why_not else None
        self.note.setVisible(note is not None)
        if note:
            self.note.set(Status.STANDBY, *note)


def _note(simulator: Simulator) -> tuple[str, str] | None:
    """A few words, and a tooltip, for when time does not pass at the chosen speed."""
    if simulator.paused:
        return "Paused", ""
    if simulator.held:
        return "Held at real time", HELD
    return ("Skipping to the burn", "") if simulator.skipping else None


def _toggle_pause(simulator: Simulator) -> None:
    if simulator.paused:
        simulator.resume()
    else:
        simulator.pause()


def _run_at(speed: float, simulator: Simulator) -> None:
    simulator.set_speed(speed)
    simulator.resume()


def _shift_speed(direction: int, simulator: Simulator) -> None:
    beyond = [speed for speed in list(SPEEDS)[::direction] if (speed - simulator.speed) * direction > 0]
    if beyond:
        simulator.set_speed(beyond[0])

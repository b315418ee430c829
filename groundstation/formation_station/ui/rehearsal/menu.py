"""The menu items that start a rehearsal and open the debrief, and what paces an exercise."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QAction

from formation_station.ops.rehearsal.debrief import FIGURES
from formation_station.ops.rehearsal.debriefing import Debriefing
from formation_station.ops.session import Session
from formation_station.studies.fork import Fork, can_copy, why_not_fork
from formation_station.studies.simulated import open_simulation
from formation_station.ui.actions import action
from formation_station.ui.rehearsal.taking import ForkTaker
from formation_station.ui.simulator.time_controls import NO_SESSION
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.text import confirm

if TYPE_CHECKING:
    from formation_station.ui.rehearsal.debrief_dialog import DebriefDialog
    from formation_station.ui.rehearsal.window import RehearsalWindow
    from formation_station.ui.shell.window import StationWindow

FORK_TIP = "Try a plan or a fault on a simulated copy, in a second window. This one goes on."
DEBRIEF_TIP = "The flight against its pass criteria, and what happened beside what was done"
REVEAL = "The debrief shows the faults that this scenario hides. They cannot be hidden again."
OVER = "The exercise's time is up."
SLOWED = "Back to real time, since your answer to this alarm is timed."


def briefing(debriefing: Debriefing) -> str:
    stated = debriefing.criteria.model_dump(exclude_none=True)
    limits = [
        f"{title.lower()} {'≥' if key.startswith('min_') else '≤'} {stated[key]:g} {unit}"
        for key, (_, title, unit) in FIGURES.items()
        if key in stated
    ]
    hidden = ", with hidden faults" if debriefing.hiding else ""
    to_pass = f" To pass: {', '.join(limits)}." if limits else ""
    pace = " Hurry at up to 100×." if "max_response_s" in stated else ""
    return f"An exercise until T+ {formats.clock(debriefing.ends_s)}{hidden}.{to_pass}{pace}"


class Rehearsals(QObject):
    """`open` makes the session for a Fork. One rehearsal window is kept, since a 3-D view must outlive it."""

    def __init__(self, window: "StationWindow") -> None:
        super().__init__(window)
        self._window, self._context = window, window.context
        self.open = open_simulation
        self.second: RehearsalWindow | None = None
        self.dialog: DebriefDialog | None = None
        self._taker = ForkTaker(window.context, self)
        self._briefed = self._told_over = False
        self._request: object = None
        self._timed: set[tuple[object, float]] = set()
        self.fork_action = action(self, "Rehearse from here", self.rehearse, "Ctrl+Shift+F", "source-fork")
        self.debrief_action = action(
            self, "Debrief…", self.debrief, "Ctrl+Shift+B", "clipboard-check-outline"
        )
        window.context.changed.connect(self._refresh)
        window.context.session_replaced.connect(self._start_again)
        window.installEventFilter(self)
        self._refresh()

    def menu_actions(self) -> list[QAction]:
        return [self.fork_action, self.debrief_action]

    def rehearse(self) -> None:
        question = "The rehearsal that is open, and its checkpoints, will be dropped."
        running = self.second is not None and self.second.context.session is not None
        if running and not confirm(self._window, "Rehearse from here", question, "Drop it"):
            return
        if session := self._context.session:
            self._taker.take(
                lambda fork: self._show(replace(fork, source=session.mode)), exact=can_copy(session)
            )

    def debrief(self) -> None:
        from formation_station.ui.rehearsal.debrief_dialog import DebriefDialog

        session = self._context.session
        if session is None or (
            session.debriefing.hiding
            and not confirm(self._window, "End the exercise?", REVEAL, "Reveal them")
        ):
            return
        self._window.banners.withdraw("exercise")
        self.dialog = self.dialog or DebriefDialog(self._context, self._window)
        self.dialog.present()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Close and self.second:
            QTimer.singleShot(0, self._close_second)  # the window may yet refuse to close
        return False

    def _close_second(self) -> None:
        if self.second and self._window.isHidden():
            self.second.close()

    def _show(self, fork: Fork) -> None:
        from formation_station.ui.rehearsal.window import RehearsalWindow

        self.second = self.second or RehearsalWindow(self._window, self.open)
        self.second.begin(fork)

    def _start_again(self) -> None:
        self._briefed = self._told_over = False
        self._timed = set()
        self._refresh()

    def _refresh(self) -> None:
        session = self._context.session
        why_not = why_not_fork(session, exact=can_copy(session)) if session else NO_SESSION
        set_available(self.fork_action, FORK_TIP, why_not)
        set_available(
            self.debrief_action, DEBRIEF_TIP, session.debriefing.why_not() if session else NO_SESSION
        )
        if session and (request := session.approval.request) is not self._request:
            self._request = request
            self._window.banners.withdraw("rehearsed")  # it asks for the preview that has now begun
        if session and session.cluster.ready and session.debriefing.ends_s < math.inf:
            self._pace_exercise(session)

    def _pace_exercise(self, session: Session) -> None:
        debriefing, banners = session.debriefing, self._window.banners
        if not self._briefed:
            self._briefed = True
            banners.post("exercise", Status.STANDBY, briefing(debriefing))
        if not self._told_over and session.cluster.t_s >= debriefing.ends_s:
            self._told_over = True
            banners.post("exercise", Status.STANDBY, OVER, [("Open the debrief", self.debrief)])
        known, self._timed = self._timed, debriefing.timed_alarms()
        presenting = self._window.presenter.screen is not None
        hurrying = session.simulator.speed > 1 and not session.simulator.why_not_control()
        if self._timed - known and hurrying and not presenting:
            session.simulator.set_speed(1)
            self._context.notify(SLOWED, Status.CAUTION)

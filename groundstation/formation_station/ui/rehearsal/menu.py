"""The menu items that start a rehearsal and open the debrief."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QAction

from formation_station.studies.fork import Fork, can_copy, why_not_fork
from formation_station.studies.simulated import open_simulation
from formation_station.ui.actions import action
from formation_station.ui.rehearsal.exercise import Exercise
from formation_station.ui.rehearsal.taking import ForkTaker
from formation_station.ui.simulator.time_controls import NO_SESSION
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.text import confirm

if TYPE_CHECKING:
    from formation_station.ui.rehearsal.debrief_dialog import DebriefDialog
    from formation_station.ui.rehearsal.window import RehearsalWindow
    from formation_station.ui.shell.window import StationWindow

FORK_TIP = "Try a plan or a fault on a simulated copy, in a second window. This one goes on."
DEBRIEF_TIP = "The flight against its pass criteria, and what happened beside what was done"
REVEAL = "The debrief shows the faults that this scenario hides. They cannot be hidden again."


class Rehearsals(QObject):
    """`open` makes the session for a Fork. One rehearsal window is kept, since a 3-D view must outlive it."""

    def __init__(self, window: "StationWindow") -> None:
        super().__init__(window)
        self._window, self._context = window, window.context
        self.open = open_simulation
        self.second: RehearsalWindow | None = None
        self.dialog: DebriefDialog | None = None
        self._taker = ForkTaker(window.context, self)
        self._request: object = None
        Exercise(window, self.debrief)
        self.fork_action = action(self, "Rehearse from here", self.rehearse, "Ctrl+Shift+F", "source-fork")
        self.debrief_action = action(
            self, "Debrief…", self.debrief, "Ctrl+Shift+B", "clipboard-check-outline"
        )
        window.context.changed.connect(self._refresh)
        window.context.session_replaced.connect(self._refresh)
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
        if session is None:
            return
        if session.debriefing.hiding:
            was_flying = not session.simulator.paused
            session.simulator.pause()  # or hours could pass behind the question, and count in the debrief
            if not confirm(self._window, "End the exercise?", REVEAL, "Reveal them"):
                if was_flying and not session.simulator.died:
                    session.simulator.resume()
                return
        self._window.banners.withdraw("exercise")
        if self.dialog is None:
            self.dialog = DebriefDialog(self._context, self._window)
            self.dialog.report_button.clicked.connect(self._window.campaigns.reports.run.trigger)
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

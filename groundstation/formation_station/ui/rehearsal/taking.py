"""Takes a fork of a window's session without making the window wait for the simulator."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

from formation_core.errors import InputError
from formation_station.studies.fork import Fork, Forking, why_not_fork
from formation_station.ui.context import POLL_MS, Context
from formation_station.ui.simulator.time_controls import NO_SESSION
from formation_station.ui.status import Status


class ForkTaker(QObject):
    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._context = context
        self._waiting: tuple[Forking, Callable[[Fork], None]] | None = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        context.session_replaced.connect(self._stop)

    def why_not(self, *, exact: bool) -> str | None:
        if (session := self._context.session) is None:
            return NO_SESSION
        return "The simulator is being copied." if self._waiting else why_not_fork(session, exact=exact)

    def take(self, then: Callable[[Fork], None], *, exact: bool) -> None:
        if reason := self.why_not(exact=exact):
            self._context.notify(reason, Status.CAUTION)
        elif session := self._context.session:
            self._waiting = Forking(session, exact=exact), then
            self._timer.start()
            self._poll()

    def _poll(self) -> None:
        if self._waiting is None:
            return
        forking, then = self._waiting
        try:
            if fork := forking.poll():
                self._stop()
                then(fork)
        except (InputError, OSError) as error:
            self._stop()
            self._context.notify(f"The state could not be forked: {error}", Status.SERIOUS)

    def _stop(self) -> None:
        self._waiting = None
        self._timer.stop()

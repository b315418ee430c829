"""Keeps routine work out of a turn of the event loop that is long already."""

import time
from collections.abc import Callable
from functools import cache

from PySide6.QtCore import QAbstractEventDispatcher, QObject, QTimer

LATE_S = 0.008  # of the window's processor time, since the turn began
MOST_PUT_OFF = 3


class _Turn:
    def __init__(self) -> None:
        self.since_work = 0  # how many turns have begun since the last such work
        self.begin()
        QAbstractEventDispatcher.instance().awake.connect(self.begin)

    def begin(self) -> None:
        self.began_s = time.thread_time()
        self.since_work += 1


@cache
def _turn() -> _Turn:
    return _Turn()


class GivingWay(QObject):
    """Late in a turn, `run` puts its work off to the next, so that several jobs do not add up to a stall."""

    def __init__(self, parent: QObject, work: Callable[[], None]) -> None:
        super().__init__(parent)
        self._work, self._put_off = work, 0
        self._again = QTimer(self, singleShot=True, interval=1)
        self._again.timeout.connect(self.run)

    def run(self) -> None:
        turn = _turn()
        late = time.thread_time() - turn.began_s > LATE_S
        # Even overdue work does not follow other work, or the painting that this caused in the next turn.
        if late and (self._put_off < MOST_PUT_OFF or turn.since_work < 2):
            self._put_off += 1
            self._again.start()
        else:
            self._put_off = turn.since_work = 0
            self._again.stop()
            self._work()

"""Times the turns of the event loop."""

import time

from PySide6.QtCore import QEventLoop, Qt, QTimer

PATIENCE_S = 900


class Watch:
    """The main thread's processor time between ticks of a timer that is due at every turn."""

    def __init__(self):
        self.worst_s = {}

    def during(self, step, act=lambda: None, until=lambda: True, least_s=1.0):
        """`act` runs inside the loop, as a click does."""
        loop, began_s, last_s = QEventLoop(), time.monotonic(), time.thread_time()
        ticks = 0

        def tick():
            nonlocal last_s, ticks
            self.note(step, time.thread_time() - last_s)
            ticks += 1
            waited_s = time.monotonic() - began_s
            if ticks > 10 and waited_s > least_s and (until() or waited_s > PATIENCE_S):
                loop.quit()
            last_s = time.thread_time()

        timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start()
        QTimer.singleShot(0, act)
        loop.exec()
        timer.stop()
        if not until():
            raise TimeoutError(step)

    def note(self, step, gap_s):
        self.worst_s[step] = max(self.worst_s.get(step, 0), gap_s)

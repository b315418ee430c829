"""One job in a process of its own, for work that belongs to no session."""

from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from formation_station.ops.work.jobs import Job, JobState
from formation_station.ops.work.worker import Worker

POLL_MS = 50


class Background(QObject):
    done = Signal(object)
    failed = Signal(str)
    stepped = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: tuple[Worker, Job] | None = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return self._running is not None

    def start(self, function: str, *arguments: Any) -> None:
        self.stop()
        worker = Worker()
        self._running = worker, worker.submit(function, *arguments)
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        if self._running:
            self._running[0].close()
            self._running = None

    def _poll(self) -> None:
        if self._running is None:
            return
        worker, job = self._running
        before = job.progress
        worker.poll()
        if job.state is JobState.RUNNING:
            if job.progress != before:
                self.stepped.emit(job.progress[1])
            return
        self.stop()
        if job.error:
            self.failed.emit(str(job.error))
        else:
            self.done.emit(job.result)

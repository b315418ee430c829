"""A report on its way to a file, for a window that must not wait for it."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

from formation_core.errors import InputError
from formation_station.ops.session import Session
from formation_station.ops.work.jobs import Job, JobState
from formation_station.ops.work.worker import Worker
from formation_station.reports.document import Report
from formation_station.reports.run import may_debrief, session_run_report
from formation_station.reports.saving import WRITE, check_report_path

DEBRIEF_PATIENCE_S = 10.0


class Export:
    """`fuller` gives None until it has a better report than `report`. It is waited for only so long."""

    def __init__(self, report: Report, path: Path, fuller: Callable[[], Report | None] | None = None) -> None:
        check_report_path(path)
        self.path, self._report, self._fuller = path, report, fuller
        self._until_s = time.monotonic() + DEBRIEF_PATIENCE_S
        self._job: Job | None = None
        self._worker = Worker(background=True)

    @classmethod
    def of_run(cls, session: Session, path: Path) -> Self:
        """With the debrief, if the simulator gives it in time."""
        without = session_run_report(session)
        if not may_debrief(session):
            return cls(without, path)
        session.debriefing.ask()

        def debriefed() -> Report | None:
            debrief = session.debriefing.result()
            return session_run_report(session, debrief) if debrief else None

        return cls(without, path, debriefed)

    def hurry(self) -> None:
        """For when its session ends: it takes the report that it has."""
        self._fuller = None

    def poll(self) -> Job | None:
        """The writing, once it has begun."""
        try:
            waiting = self._fuller if time.monotonic() < self._until_s else None
            if self._job is None and (report := waiting() if waiting else self._report):
                self._job = self._worker.submit(WRITE, report, self.path)
        except InputError as error:
            self._job = Job(WRITE, (), JobState.FAILED, error=error)
        self._worker.poll()
        if self._job and self._job.state is not JobState.RUNNING:
            self._worker.close()
        return self._job

    def finish(self) -> None:
        self.hurry()
        while (job := self.poll()) is None or job.state is JobState.RUNNING:
            time.sleep(0.02)

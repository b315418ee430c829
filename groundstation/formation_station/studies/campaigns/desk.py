"""A campaign for the window: it outlives sessions, never waits, and can fly one run again to replay it."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from formation_core.errors import InputError
from formation_core.scenario.campaign import Campaign
from formation_core.scenario.setup import Setup
from formation_station.archive.location import new_archive_path
from formation_station.ops.refusal import refuse_if
from formation_station.ops.work.jobs import Job, JobState, Runner
from formation_station.ops.work.worker import Worker
from formation_station.studies.campaigns.driver import CampaignDriver
from formation_station.studies.campaigns.figures import CampaignResult, RunFigures

RECORD = "formation_station.studies.campaigns.flight:record_seed"


class _Recording(NamedTuple):
    runner: Runner
    job: Job
    path: Path
    run: RunFigures


class CampaignDesk:
    """`result` is of the runs so far, and `problem` tells why the last piece of work stopped short."""

    def __init__(self, make_runner: Callable[[], Runner] | None = None) -> None:
        self._make_runner = make_runner or partial(Worker, background=True)
        self._driver: CampaignDriver | None = None
        self._recording: _Recording | None = None
        self.result: CampaignResult | None = None
        self.problem = ""

    @property
    def progress(self) -> tuple[float, str] | None:
        """None while it is idle."""
        if again := self._recording:
            return again.job.progress[0], f"Flying seed {again.run.seed} again, to replay it"
        return (self._driver.share_done, self._driver.step) if self._driver else None

    def why_not_start(self) -> str | None:
        return "Wait for the present work, or cancel it." if self.progress else None

    def start(
        self,
        setup: Setup,
        terms: Campaign,
        jobs: int | None = None,
        scheduler: str | None = None,
        results: Path | None = None,
    ) -> None:
        """It resumes from whatever was flown of the same campaign. Raises InputError."""
        refuse_if(self.why_not_start())
        self._driver = CampaignDriver(
            setup, terms, jobs=jobs, scheduler=scheduler, results=results, make_runner=self._make_runner
        )
        self.result, self.problem = self._driver.result(), ""

    def why_not_record(self, run: RunFigures | None) -> str | None:
        if self._recording:
            return "A run is being flown again."
        return None if run and run.flown else "There is no such run yet."

    def record(self, run: RunFigures) -> None:
        """A campaign that is running goes on meanwhile."""
        refuse_if(self.why_not_record(run))
        assert self.result is not None
        runner, path = self._make_runner(), new_archive_path()
        job = runner.submit(RECORD, self.result.setup, self.result.terms.dispersions, run.seed, path)
        self._recording, self.problem = _Recording(runner, job, path, run), ""

    def poll(self) -> tuple[Path, RunFigures, RunFigures] | None:
        """Once a run is recorded: its archive, and its figures in the campaign and as flown again."""
        if driver := self._driver:
            try:
                driver.poll()
            except InputError as error:
                self.problem = str(error)
                self._stop_campaign()
            if self.result is None or driver.count != len(self.result.runs):
                self.result = driver.result()
            if not driver.running:
                self._stop_campaign()
        if self._recording is None:
            return None
        runner, job, path, run = self._recording
        runner.poll()
        if job.state is not JobState.RUNNING:
            self._stop_recording()
        if job.error:
            self.problem = f"Seed {run.seed} could not be flown again: {job.error}"
        return (path, run, job.result) if job.state is JobState.DONE else None

    def cancel(self) -> None:
        """The work that `progress` tells of. What has been flown stays."""
        self._stop_recording() if self._recording else self._stop_campaign()

    def close(self) -> None:
        self._stop_recording()
        self._stop_campaign()

    def _stop_campaign(self) -> None:
        if self._driver:
            self._driver.close()
        self._driver = None

    def _stop_recording(self) -> None:
        if self._recording:
            runner, job, path, _ = self._recording
            runner.close()
            for part in path.parent.glob(f"{path.name}*") if job.state is not JobState.DONE else ():
                with suppress(OSError):
                    part.unlink()
        self._recording = None

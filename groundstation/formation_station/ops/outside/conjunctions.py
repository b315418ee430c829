"""Assesses a Conjunction Data Message: at once for scripts, or through a runner for the window."""

from dataclasses import replace
from pathlib import Path

from formation_core.planning.proposal import Progress, no_progress
from formation_core.safety.conjunction.analysis import analyse
from formation_core.safety.conjunction.monte_carlo import check_samples, monte_carlo
from formation_core.scenario.setup import Setup
from formation_station.files.cdm import Cdm, read_cdm
from formation_station.ops.outside.conjunction_report import ConjunctionReport
from formation_station.ops.refusal import refuse_if
from formation_station.ops.work.jobs import Job, JobState, Runner

PLACE = "formation_station.studies.cluster_round:cluster_round"


def assess_cdm(
    path: Path | str,
    hbr_m: float,
    *,
    window_s: float | None = None,
    samples: int | None = None,
    progress: Progress = no_progress,
) -> ConjunctionReport:
    """As `groundstation pc`. With `samples`, a Monte Carlo checks the result."""
    cdm = read_cdm(path)
    found = analyse(cdm.encounter, hbr_m, window_s)
    run = None if samples is None else monte_carlo(cdm.encounter, hbr_m, window_s, samples, progress)
    return ConjunctionReport(cdm, found, run)


class ConjunctionDesk:
    """One message and its report. A new question drops the last answer, so no figure outlives its inputs."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._job: Job | None = None
        self._placing: Job | None = None
        self.cdm: Cdm | None = None
        self.report: ConjunctionReport | None = None
        self.error: Exception | None = None

    @property
    def sampling(self) -> bool:
        return self._job is not None and self.report is not None

    @property
    def share_done(self) -> float:
        return self._job.progress[0] if self._job else 0.0

    def take(self, cdm: Cdm) -> None:
        self.clear()
        self.cdm = cdm

    def clear(self) -> None:
        self.cancel()
        self.report = None

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self.error = None

    def assess(self, radius_m: float, window_s: float | None = None) -> None:
        refuse_if(None if self.cdm else "No message is open.")
        assert self.cdm is not None
        self.clear()
        self.cdm.encounter.checked_window_s(radius_m, window_s)
        self._job = self._runner.submit(
            f"{analyse.__module__}:analyse", self.cdm.encounter, radius_m, window_s
        )

    def why_not_sample(self) -> str | None:
        return None if self.report else "There is no probability to check yet."

    def sample(self, samples: int) -> None:
        refuse_if(self.why_not_sample())
        assert self.report is not None
        check_samples(samples)
        self.cancel()
        found = self.report.analysis
        question = found.encounter, found.radius_m, found.window_s, samples
        self._job = self._runner.submit(f"{monte_carlo.__module__}:monte_carlo", *question)

    def why_not_place(self) -> str | None:
        if self._job or self._placing:
            return "Wait for the computation to end."
        return None if self.cdm else "No message is open."

    def place(self, lead_s: float) -> None:
        """Start placing a cluster round the first object, so long before closest approach."""
        refuse_if(self.why_not_place())
        self._placing = self._runner.submit(PLACE, self.cdm, lead_s)

    def placed(self) -> Setup | None:
        """Once, when it is ready. Raises the error that stopped it."""
        job = self._placing
        if job is None or job.state is JobState.RUNNING:
            return None
        self._placing = None
        if job.error:
            raise job.error
        return job.result if job.state is JobState.DONE else None

    def poll(self) -> bool:
        """True when a piece of work has ended."""
        self._runner.poll()
        job = self._job
        if job is None or job.state is JobState.RUNNING:
            return False
        self._job, self.error = None, job.error
        if job.state is JobState.DONE and self.report:
            self.report = replace(self.report, monte_carlo=job.result)
        elif job.state is JobState.DONE and self.cdm:
            self.report = ConjunctionReport(self.cdm, job.result)
        return True

    def close(self) -> None:
        self.cancel()
        self._runner.close()

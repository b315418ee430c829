"""The scenario flown under several control laws, one after another in a process of their own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from formation_core.formation.settings import Keeping
from formation_core.scenario.setup import Setup
from formation_station.ops.changes import Change, Changes
from formation_station.ops.laws.figures import Causes, LawResult, checked_duration_s
from formation_station.ops.refusal import refuse_if
from formation_station.ops.work.jobs import Job, JobState, Runner

FLY = "formation_station.studies.compare:fly_law"
EXPLAIN = "formation_station.studies.compare:fuel_causes"


@dataclass(eq=False)
class Trial:
    """One row: a law's flight, and its breakdown once that is asked for."""

    keeping: Keeping
    flight: Job
    breakdown: Job | None = None

    @property
    def result(self) -> LawResult | None:
        result: LawResult | None = self.flight.result
        return result

    @property
    def causes(self) -> Causes | None:
        causes: Causes | None = self.breakdown.result if self.breakdown else None
        return causes


class Comparer:
    """It needs a scenario, which only a simulation has: see `use`."""

    def __init__(self, changes: Changes) -> None:
        self._changes = changes
        self._make_runner: Callable[[], Runner] | None = None
        self._runner: Runner | None = None
        self._jobs: list[Job] = []  # since it was last idle
        self.setup: Setup | None = None
        self.trials: list[Trial] = []
        self.duration_s = 0.0
        self.why_not_now: Callable[[], str | None] = lambda: None  # as while faults are hidden

    def use(self, setup: Setup, make_runner: Callable[[], Runner]) -> None:
        self.setup, self._make_runner = setup, make_runner

    @property
    def running(self) -> Job | None:
        return next((job for job in self._jobs if job.state is JobState.RUNNING), None)

    @property
    def share_done(self) -> float:
        shares = [job.progress[0] if job.state is JobState.RUNNING else 1.0 for job in self._jobs]
        return sum(shares) / len(shares) if shares else 0.0

    def why_not_start(self) -> str | None:
        if self.setup is None:
            return "A comparison flies a scenario, and a live cluster or a replay has none. Open one."
        return self.why_not_now() or ("A comparison is running." if self.running else None)

    def start(
        self, candidates: Sequence[Keeping], duration_s: float | None = None, coordination: str | None = None
    ) -> None:
        """From the scenario's start, whatever has been flown since."""
        refuse_if(self.why_not_start() or (None if candidates else "Choose at least one law."))
        assert self.setup is not None
        self.duration_s = checked_duration_s(self.setup, duration_s)
        self.trials = [
            Trial(each, self._submit(FLY, each, coordination, self.duration_s)) for each in candidates
        ]

    def why_not_explain(self, trial: Trial | None) -> str | None:
        if trial is None or trial.result is None or trial.result.refusal:
            return "Choose a law that has been flown."
        if trial.breakdown and trial.breakdown.state in (JobState.RUNNING, JobState.DONE):
            return "Its fuel has been broken down." if trial.causes else "Its fuel is being broken down."
        return None

    def explain(self, trial: Trial) -> None:
        refuse_if(self.why_not_explain(trial))
        trial.breakdown = self._submit(EXPLAIN, trial.result)

    def cancel(self) -> None:
        """What has been flown stays."""
        for job in self._jobs:
            job.cancel()

    def update(self) -> None:
        if self._runner:
            self._runner.poll()
        if self._jobs:
            self._changes.mark(Change.COMPARISON)
            if not self.running:  # its process is too large to keep for nothing
                self.close()

    def close(self) -> None:
        self.cancel()
        if self._runner:
            self._runner.close()
        self._runner, self._jobs = None, []

    def _submit(self, function: str, *arguments: object) -> Job:
        assert self._make_runner is not None
        self._runner = self._runner or self._make_runner()
        self._jobs.append(self._runner.submit(function, self.setup, *arguments))
        self._jobs[-1].report(0.0, "Starting")
        return self._jobs[-1]

"""Hands a campaign's seeds to a pool, and keeps each run as it ends."""

import logging
import math
import time
from collections import Counter, deque
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from formation_core.errors import InputError
from formation_core.planning.proposal import Progress, no_progress
from formation_core.scenario.campaign import Campaign
from formation_core.scenario.setup import Setup
from formation_station.ops.work.jobs import InlineRunner, Job, JobState, Runner
from formation_station.ops.work.worker import Worker
from formation_station.studies.campaigns.dask_pool import DaskPool, checked_scheduler
from formation_station.studies.campaigns.dispersing import check_dispersions
from formation_station.studies.campaigns.figures import CampaignResult, RunFigures
from formation_station.studies.campaigns.pools import MOST_JOBS, LocalPool, Pool, local_cores
from formation_station.studies.campaigns.results_file import Heading, ResultsFile

FLY = "formation_station.studies.campaigns.flight:fly_seed"
MOST_ATTEMPTS = 3  # at one seed, so that a run which kills its worker cannot hold up the rest
POLL_S = 0.02


class CampaignDriver:
    """Nothing happens except in `poll`. Closing it early cancels, and what was flown can be resumed.

    Without `results`, the runs are kept in the user's state folder until the campaign is complete.
    """

    def __init__(
        self,
        setup: Setup,
        terms: Campaign,
        *,
        jobs: int | None = None,
        scheduler: str | None = None,
        results: Path | None = None,
        fresh: bool = False,
        make_runner: Callable[[], Runner] = Worker,
    ) -> None:
        _check_place(jobs, scheduler)
        check_dispersions(setup, terms)
        self.setup, self.terms = setup, terms
        self._heading, self._named = Heading.of(setup, terms.dispersions), results is not None
        self.file = ResultsFile(results, self._heading, fresh) if results else _own_file(self._heading, fresh)
        earlier = self.file.runs if self.file else ()
        self._runs = {run.seed: run for run in earlier if run.flown and 1 <= run.seed <= terms.runs}
        self._holds_more = any(run.seed > terms.runs for run in earlier)
        self.resumed = len(self._runs)
        self.losses = Counter[int]()  # of workers, by seed
        self._waiting = deque(seed for seed in range(1, terms.runs + 1) if seed not in self._runs)
        self._flying: dict[int, Job] = {}
        self._began_s = time.monotonic()
        self.pool: Pool = DaskPool(scheduler) if scheduler else LocalPool(jobs or local_cores(), make_runner)

    @property
    def count(self) -> int:
        return len(self._runs)

    @property
    def running(self) -> bool:
        return bool(self._waiting or self._flying)

    @property
    def share_done(self) -> float:
        return (self.count + sum(job.progress[0] for job in self._flying.values())) / self.terms.runs

    @property
    def step(self) -> str:
        text = f"{self.count:,} of {self.terms.runs:,} runs, {self.pool.note}"
        if (flown := self.count - self.resumed) > 1:
            left_s = (time.monotonic() - self._began_s) / flown * (self.terms.runs - self.count)
            text += f"; about {math.ceil(left_s / 60):,} min left"
        return text

    def result(self) -> CampaignResult:
        """So far."""
        runs = tuple(run for _, run in sorted(self._runs.items()))
        return CampaignResult(self.setup, self.terms, runs, self.resumed)

    def poll(self) -> None:
        """Raises InputError for a fault in the scenario, a lost scheduler or a file it cannot write."""
        while self._waiting and self.pool.has_room:
            seed = self._waiting.popleft()
            arguments = self.setup, self.terms.dispersions, seed, self._heading.version
            self._flying[seed] = self.pool.submit(FLY, *arguments)
        self.pool.poll()
        for seed in [seed for seed, job in self._flying.items() if job.state is not JobState.RUNNING]:
            self._take(seed, self._flying.pop(seed))

    def close(self) -> None:
        self._waiting.clear()
        self._flying.clear()
        self.pool.close()
        if self.file and not (self._named or self._holds_more) and self.count in (0, self.terms.runs):
            self.file.remove()

    def _take(self, seed: int, job: Job) -> None:
        if isinstance(job.error, InputError):
            raise job.error
        if job.error is None:
            self._runs[seed] = job.result
            if self.file and job.result.flown:
                self.file.add([job.result])
            return
        self.losses[seed] += 1
        if self.losses[seed] < MOST_ATTEMPTS:
            self._waiting.appendleft(seed)
            return
        hopeless = self.count + 1 >= min(MOST_ATTEMPTS, self.terms.runs)
        if hopeless and not any(run.flown for run in self._runs.values()):
            raise InputError(
                "every worker has died before it finished a run. Is there memory enough? "
                'A script must call `campaign` under `if __name__ == "__main__":`, or with jobs=1'
            )
        self._runs[seed] = RunFigures(seed, problems=(f"Not flown: it lost {MOST_ATTEMPTS} workers.",))


def _check_place(jobs: int | None, scheduler: str | None) -> None:
    if jobs is not None and (type(jobs) is not int or not 1 <= jobs <= MOST_JOBS):
        raise InputError(f"the number of jobs should be from 1 to {MOST_JOBS}, not {jobs!r}")
    if scheduler is not None:
        if jobs is not None:
            raise InputError("give either a number of local jobs or a scheduler, not both")
        checked_scheduler(scheduler)


def _own_file(heading: Heading, fresh: bool) -> ResultsFile | None:
    try:
        heading.own_path.parent.mkdir(parents=True, exist_ok=True)
        if fresh:
            heading.own_path.unlink(missing_ok=True)
        return ResultsFile(heading.own_path, heading)
    except (InputError, OSError) as error:
        logging.getLogger(__name__).warning("This campaign cannot be resumed after a crash: %s", error)
        return None


def campaign(
    setup: Setup,
    terms: Campaign,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    results: Path | None = None,
    fresh: bool = False,
    progress: Progress = no_progress,
) -> CampaignResult:
    """Flies to the end, unless `progress` raises. One job flies in this process."""
    runner: Callable[[], Runner] = InlineRunner if jobs == 1 else Worker
    driver = CampaignDriver(
        setup, terms, jobs=jobs, scheduler=scheduler, results=results, fresh=fresh, make_runner=runner
    )
    with closing(driver):
        while driver.running:
            driver.poll()
            progress(driver.share_done, driver.step)
            time.sleep(0 if jobs == 1 else POLL_S)
        return driver.result()

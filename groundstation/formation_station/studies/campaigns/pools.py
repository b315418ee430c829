"""Where a campaign's runs are flown."""

import os
from collections.abc import Callable
from typing import Any, Protocol

from formation_station.ops.work.jobs import Job, JobState, Runner

MOST_JOBS = 256


class Pool(Protocol):
    """A job that fails with anything but an InputError has lost its worker."""

    @property
    def has_room(self) -> bool: ...

    @property
    def note(self) -> str:
        """Who is flying, for people."""
        ...

    def submit(self, function: str, *arguments: Any) -> Job: ...
    def poll(self) -> None: ...
    def close(self) -> None: ...


def local_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_JOBS)


class LocalPool:
    """Up to `size` runners, each started when it is first needed and given one job at a time."""

    def __init__(self, size: int, make_runner: Callable[[], Runner]) -> None:
        self._size, self._make_runner = size, make_runner
        self.jobs: dict[Runner, Job] = {}  # each runner's latest

    @property
    def has_room(self) -> bool:
        return len(self.jobs) < self._size or self._idle() is not None

    @property
    def note(self) -> str:
        return "on 1 core" if len(self.jobs) == 1 else f"on {len(self.jobs)} cores"

    def submit(self, function: str, *arguments: Any) -> Job:
        runner = self._idle() or self._make_runner()
        self.jobs[runner] = runner.submit(function, *arguments)
        return self.jobs[runner]

    def poll(self) -> None:
        for runner in self.jobs:
            runner.poll()

    def close(self) -> None:
        while self.jobs:
            self.jobs.popitem()[0].close()

    def _idle(self) -> Runner | None:
        return next((runner for runner, job in self.jobs.items() if job.state is not JobState.RUNNING), None)

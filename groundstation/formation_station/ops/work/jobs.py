"""A piece of slow work, and what runs it."""

import pkgutil
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Protocol

from formation_core.errors import InputError
from formation_core.planning.proposal import Progress
from formation_station.files.error_log import log_error


class JobState(Enum):
    RUNNING = auto()
    DONE = auto()
    FAILED = auto()
    CANCELLED = auto()


@dataclass(eq=False)
class Job:
    function: str
    arguments: tuple[Any, ...]
    state: JobState = JobState.RUNNING
    progress: tuple[float, str] = (0.0, "Starting the planner")  # the share done, and the present step
    result: Any = None
    error: Exception | None = None

    def cancel(self) -> None:
        """Takes effect at once: whatever the work still yields is dropped."""
        if self.state is JobState.RUNNING:
            self.state = JobState.CANCELLED

    def report(self, share: float, step: str) -> None:
        self.progress = (share, step)

    def finish(self, outcome: Any) -> None:
        """Take what `attempt` returned."""
        if self.state is not JobState.RUNNING:
            return
        if isinstance(outcome, Exception):
            self.state, self.error = JobState.FAILED, outcome
        else:
            self.state, self.result = JobState.DONE, outcome

    def fail(self, reason: str) -> None:
        self.finish(RuntimeError(reason))


class Runner(Protocol):
    def submit(self, function: str, *arguments: Any) -> Job: ...
    def poll(self) -> None: ...
    def close(self) -> None: ...


def attempt(function: str, arguments: tuple[Any, ...], progress: Progress) -> Any:
    """The function's result, or its error in a form that can be shown and can cross a pipe."""
    try:
        return pkgutil.resolve_name(function)(*arguments, progress)
    except InputError as error:
        return error
    except Exception as error:
        log_error(f"{function} failed", error)
        return RuntimeError(f"Planning failed unexpectedly: {type(error).__name__}: {error}")


class InlineRunner:
    """Does the work in this process when polled, while everything else stands still."""

    def __init__(self) -> None:
        self._waiting: list[Job] = []

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def submit(self, function: str, *arguments: Any) -> Job:
        self._waiting.append(Job(function, arguments))
        return self._waiting[-1]

    def poll(self) -> None:
        while self._waiting:
            if (job := self._waiting.pop(0)).state is JobState.RUNNING:
                job.finish(attempt(job.function, job.arguments, job.report))

    def close(self) -> None:
        self._waiting.clear()

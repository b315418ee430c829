"""Runs planning in a child process, so that the window neither imports the solvers nor waits for them."""

import multiprocessing
import threading
import time
from collections import deque
from typing import Any

from formation_station.files.error_log import log_error
from formation_station.ops.work import worker_child
from formation_station.ops.work.filing import keep_filing
from formation_station.ops.work.jobs import Job, JobState

# A cancelled job that reports no progress for this long is stuck, and its process is replaced.
CANCEL_GRACE_S = 0.5


class _Child:
    """One process. A thread carries each job's traffic, so that no size of message blocks the caller."""

    def __init__(self, warmed: bool, background: bool) -> None:
        context = multiprocessing.get_context("spawn")
        self._jobs, their_jobs = context.Pipe()
        their_signals, self._signals = context.Pipe(duplex=False)
        arguments, name = (their_jobs, their_signals, warmed, background), ("planner", "watcher")[background]
        self.process = context.Process(target=worker_child.serve, args=arguments, name=name, daemon=True)
        self.process.start()
        their_jobs.close()
        their_signals.close()
        self.replies: deque[tuple[str, Any]] = deque()
        self._carrier: threading.Thread | None = None
        self._started = 0

    def start(self, job: Job) -> None:
        self._started += 1
        request = (self._started, job.function, job.arguments)
        self._carrier = threading.Thread(target=self._carry, args=(request,), daemon=True)
        self._carrier.start()

    def interrupt(self) -> None:
        try:
            self._signals.send(self._started)
        except OSError:
            self.process.kill()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        if self._carrier:
            self._carrier.join()
        self._jobs.close()
        self._signals.close()

    def _carry(self, request: object) -> None:
        try:
            self._jobs.send(request)
            while (reply := self._jobs.recv())[0] == "progress":
                self.replies.append(reply)
        except (EOFError, OSError):
            reply = ("died", None)
        except Exception as error:  # of pickling, which leaves the pipe sound; the job must still end
            log_error("A job could not pass between processes", error)
            reply = ("outcome", (RuntimeError(f"The work could not pass between processes: {error}"), ()))
        self.replies.append(reply)


class Worker:
    """Runs one job at a time, in the order given. Each process of a `warmed` one first loads the planner.

    A `background` worker yields the processor to the others, where the system allows that.
    """

    def __init__(self, *, warmed: bool = False, background: bool = False) -> None:
        self._warmed, self._background = warmed, background
        self._child = _Child(warmed, background)
        self._waiting: deque[Job] = deque()
        self._running: Job | None = None
        self._replace_at: float | None = None

    @property
    def pid(self) -> int | None:
        return self._child.process.pid

    def submit(self, function: str, *arguments: Any) -> Job:
        """Run `function(*arguments, progress)`, named as "module:name"."""
        job = Job(function, arguments)
        self._waiting.append(job)
        return job

    def poll(self) -> None:
        """Bring the jobs up to date. Never waits."""
        if self._running:
            self._follow(self._running)
        while self._waiting and not self._running:
            if (job := self._waiting.popleft()).state is JobState.RUNNING:
                if not self._child.process.is_alive():
                    self._replace_child()
                self._running, self._replace_at = job, None
                self._child.start(job)

    def close(self) -> None:
        self._child.stop()

    def _follow(self, job: Job) -> None:
        while self._child.replies:
            kind, content = self._child.replies.popleft()
            if kind == "progress":
                job.report(*content)
            elif kind == "died":
                self._replace_child()
                job.fail("The planning process stopped unexpectedly. It has been restarted; try again.")
            else:
                outcome, filings = content
                for proposal, filing in filings:
                    keep_filing(proposal, filing)
                job.finish(outcome)
                self._running = None
        if self._running and job.state is JobState.CANCELLED:
            if self._replace_at is None:
                self._child.interrupt()
                self._replace_at = time.monotonic() + CANCEL_GRACE_S
            elif time.monotonic() > self._replace_at:
                self._replace_child()

    def _replace_child(self) -> None:
        self._child.stop()
        self._child, self._running = _Child(self._warmed, self._background), None

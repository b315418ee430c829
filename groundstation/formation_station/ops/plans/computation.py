"""Slow work on the cluster as it is now: ask for a fresh frame, then hand its snapshot to the runner."""

import math
from collections.abc import Callable
from typing import Generic, TypeVar

from formation_core.errors import InputError
from formation_core.formation.goals import Request
from formation_core.formation.snapshot import Snapshot
from formation_core.messages.commands import ReportNow
from formation_station.archive.records import CommandState
from formation_station.ops.changes import Change, Changes
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.refusal import refuse_if
from formation_station.ops.uplink.ledger import Ledger
from formation_station.ops.work.jobs import Job, JobState, Runner

Result = TypeVar("Result")


class Computation(Generic[Result]):
    """Runs `function(snapshot, request, progress)`. Starting it again cancels the last run.

    It ends with a `result` or an `error` (an InputError where the request is at fault), unless cancelled.
    """

    def __init__(
        self, function: str, cluster: KnownCluster, ledger: Ledger, runner: Runner, changes: Changes
    ) -> None:
        self._function, self._cluster, self._ledger = function, cluster, ledger
        self._runner, self._changes = runner, changes
        self._frame_command = 0
        self.at_next_pass = False  # between passes: from the cluster as predicted for then, and not for now
        self.predicted = False  # whether the latest run began from a prediction
        self._job: Job | None = None
        self._arguments: Callable[[], tuple[object, ...]] = tuple
        self.request: Request | None = None
        self.snapshot: Snapshot | None = None  # that the latest run began from
        self.progress: tuple[float, str] | None = None  # while it runs: the share done, and the present step
        self.result: Result | None = None
        self.error: Exception | None = None

    @property
    def running(self) -> bool:
        return self.progress is not None

    def why_not_start(self) -> str | None:
        why_not = self._ledger.why_not_send() if self._ledger.reaches_cluster else None
        return why_not or self._cluster.why_no_snapshot()

    def start(self, request: Request) -> None:
        self.run(lambda: (request,))
        self.request = request

    def run(self, arguments: Callable[[], tuple[object, ...]]) -> None:
        """For a function that takes no request. `arguments` is called once the frame is in."""
        refuse_if(self.why_not_start())
        self.cancel()
        # The answer comes after any backlog of telemetry, so the snapshot is of the present at any speed.
        in_contact = self._cluster.in_contact and self._ledger.reaches_cluster
        self._frame_command = self._ledger.send(None, "Report now", ReportNow) if in_contact else 0
        self._arguments, self.progress = arguments, (0.0, "Asking the cluster for its state")

    def cancel(self) -> None:
        """Stops at once, and forgets any result or error."""
        if self._job:
            self._job.cancel()
        self._job = self.progress = self.result = self.error = None
        self._changes.mark(Change.PLANNING)

    def give_way(self) -> None:
        """Free the runner. Work that is not finished starts afresh at the next `update`."""
        if self._job and self._job.state is JobState.RUNNING:
            self._job.cancel()
            self._job, self.progress = None, (0.0, "Waiting for the proposal")
            self._changes.mark(Change.PLANNING)

    def update(self) -> None:
        if not self.running:
            return
        if self._job is None:
            self._submit_when_fresh()
        elif self._job.state is not JobState.RUNNING:
            self._end(self._job.result, self._job.error)
        elif self._job.progress != self.progress:
            self.progress = self._job.progress
            self._changes.mark(Change.PLANNING)

    def _submit_when_fresh(self) -> None:
        cluster = self._cluster
        record = self._ledger.record(self._frame_command) if self._frame_command else None
        if not (record and cluster.in_contact) or self._ledger.frame_followed(record.id, cluster.frame_s):
            ahead = self.at_next_pass and math.isfinite(cluster.next_uplink_s)
            self.snapshot = cluster.snapshot(cluster.next_uplink_s if ahead else None)
            self.predicted = not cluster.in_contact
            self._job = self._runner.submit(self._function, self.snapshot, *self._arguments())
        elif reason := self._ledger.why_not_send():
            self._end(None, InputError(reason))
        elif record.settled and record.state is not CommandState.DONE:
            self._end(None, InputError(f"The cluster did not report its state: {record.reason}."))

    def _end(self, result: Result | None, error: Exception | None) -> None:
        self.cancel()
        self.result, self.error = result, error

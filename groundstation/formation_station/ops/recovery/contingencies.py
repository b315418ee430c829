"""A recovery for each burn of the present plan, prepared first burn first in a process of its own."""

from collections.abc import Callable
from dataclasses import dataclass

from formation_core.planning.contingency import LEAD_S, Contingency, burns_in_order
from formation_core.planning.proposal import Proposal
from formation_station.archive.packing import pack
from formation_station.archive.store import Archive
from formation_station.ops.changes import Change, Changes
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans.approval import Approval
from formation_station.ops.work.jobs import InlineRunner, Job, JobState, Runner

PREPARE = "formation_core.planning.contingencies:prepare"
_KEY = "contingencies"
_RECORDED_EVERY = 16

Which = tuple[str, int]  # a spacecraft, and the place of one of its burns


@dataclass(frozen=True)
class _Record:
    made_s: float
    number: int
    prepared: tuple[Contingency, ...]


class Contingencies:
    """Of the open proposal, or else of the latest flight. Without `in_background`, only on `start`."""

    def __init__(self, cluster: KnownCluster, archive: Archive, approval: Approval, changes: Changes) -> None:
        self._cluster, self._archive, self._approval, self._changes = cluster, archive, approval, changes
        self._make_runner: Callable[[], Runner] = InlineRunner
        self._automatic = False
        self._runner: Runner | None = None
        self._jobs: dict[Which, Job] = {}
        self._number = 0
        self.proposal: Proposal | None = None
        self.prepared: dict[Which, Contingency] = {}
        self.errors: dict[Which, str] = {}

    def in_background(self, make_runner: Callable[[], Runner]) -> None:
        self._make_runner, self._automatic = make_runner, True

    @property
    def running(self) -> bool:
        return bool(self._jobs)

    @property
    def burns(self) -> list[Which]:
        return burns_in_order(self.proposal.plan) if self.proposal else []

    @property
    def hopeless(self) -> list[Contingency]:
        return [each for each in self.prepared.values() if each.kind is None]

    def start(self) -> None:
        """Whatever is not prepared yet."""
        self._follow()
        if (proposal := self.proposal) is None or self._cluster.why_read_only:
            return
        lead_s = terms.least_lead_s if (terms := proposal.snapshot.ground_only) else LEAD_S
        for which in self.burns:
            if which not in self.prepared and which not in self._jobs:
                self._runner = self._runner or self._make_runner()
                self._jobs[which] = self._runner.submit(
                    PREPARE, proposal.snapshot, proposal.plan, *which, lead_s
                )

    def update(self) -> None:
        if self._follow() and self._automatic:
            self.start()
        if self._runner is None:
            return
        self._runner.poll()
        for which, job in list(self._jobs.items()):
            if job.state is not JobState.RUNNING:
                self._take(which, self._jobs.pop(which))
        approval = self._approval
        if not self._jobs or not (approval.proposal or approval.in_flight):
            self.close()

    def recall(self) -> None:
        """As an archive has them."""
        self._follow()
        record, proposal = self._archive.recall(_KEY, _Record), self.proposal
        if record and proposal and (record.number, record.made_s) == (self._number, proposal.plan.made_s):
            self.prepared = {(each.spacecraft, each.burn): each for each in record.prepared}

    def close(self) -> None:
        """Its process is too large to keep for nothing."""
        if self._runner:
            self._runner.close()
        self._runner, self._jobs = None, {}

    def _follow(self) -> bool:
        approval, flight = self._approval, self._approval.flight
        proposal = approval.proposal or (flight.proposal if flight else None)
        if proposal is self.proposal:
            return False
        for job in self._jobs.values():
            job.cancel()
        self._number = flight.number if flight and not approval.proposal else approval.number
        self.proposal, self.prepared, self.errors, self._jobs = proposal, {}, {}, {}
        return bool(approval.proposal or approval.in_flight)

    def _take(self, which: Which, job: Job) -> None:
        assert self.proposal is not None
        if job.error:
            self.errors[which] = str(job.error)
        else:
            self.prepared[which] = job.result
        if not self._jobs or len(self.prepared) % _RECORDED_EVERY == 0:
            record = _Record(self.proposal.plan.made_s, self._number, tuple(self.prepared.values()))
            self._archive.set_state(_KEY, self._cluster.t_s, pack(record))
        self._changes.mark(Change.PLANNING)

"""Screening an outside object against the open proposal, the plan in flight or the coasting cluster."""

from typing import Annotated

from pydantic import Field

from formation_core.astro.constants import DAY_S
from formation_core.formation.cluster_move import Text
from formation_core.formation.entry import Entry, Number, Positive
from formation_core.formation.plan import Plan
from formation_core.formation.snapshot import Snapshot
from formation_core.safety.outside_risk import Screening
from formation_station.ops.refusal import refuse_if
from formation_station.ops.session import Session
from formation_station.ops.work.jobs import Job, JobState, Runner

SCREEN = "formation_station.studies.screening:screen"


class ScreeningRequest(Entry):
    file: Text
    object: Text | None = None
    radius_m: Annotated[Number, Field(ge=0, le=5000)] = Field(default=5, description="Of the outside object")
    span_s: Positive = DAY_S
    within_m: Positive = 10_000


def subject(session: Session, *, with_plan: bool = True) -> tuple[Snapshot, Plan | None, bool]:
    """The cluster, its plan if it has one, and whether that is in flight."""
    approval = session.approval
    if with_plan and approval.proposal:
        return approval.proposal.snapshot, approval.proposal.plan, False
    flight = approval.in_flight if with_plan else None
    return session.cluster.snapshot(), flight.still_flown if flight else None, flight is not None


class ScreeningDesk:
    """One question at a time. A new one drops the last answer."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._job: Job | None = None
        self.result: Screening | None = None
        self.error: Exception | None = None

    @property
    def progress(self) -> tuple[float, str] | None:
        return self._job.progress if self._job else None

    def start(self, session: Session, request: ScreeningRequest, *, with_plan: bool = True) -> None:
        refuse_if(session.cluster.why_no_snapshot())
        self.clear()
        self._job = self._runner.submit(SCREEN, *subject(session, with_plan=with_plan), request)

    def clear(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self.result = self.error = None

    def poll(self) -> bool:
        """True when the work has ended."""
        self._runner.poll()
        if self._job is None or self._job.state is JobState.RUNNING:
            return False
        self.result, self.error, self._job = self._job.result, self._job.error, None
        return True

    def close(self) -> None:
        self.clear()
        self._runner.close()

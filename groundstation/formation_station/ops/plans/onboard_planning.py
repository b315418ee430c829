"""Has the cluster plan for itself, and then surveys what it offers from the ground's own states."""

from functools import partial

import numpy as np

from formation_core.astro.constants import DAY_S
from formation_core.errors import InputError, UnreachableError
from formation_core.formation.goals import Request
from formation_core.messages.autonomy import CancelPlanning, Ending, OnboardOffer, OnboardOutcome, PlanOnboard
from formation_core.messages.commands import Abort
from formation_core.messages.crosslink import Step
from formation_core.messages.telemetry import NO_PLAN, Housekeeping, Telemetry
from formation_core.planning.proposal import Assignment, Offered, Origin, Proposal
from formation_station.archive.records import CommandState
from formation_station.ops.changes import Change, Changes
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans.computation import Computation
from formation_station.ops.plans.envelope import tightened
from formation_station.ops.uplink.ledger import Ledger
from formation_station.ops.work.jobs import Runner

REVIEW = "formation_core.planning.review:review"
PATIENCE_S = 300.0  # with no spacecraft at work on it
PLANNING_IDS = 1 << 23  # apart from the ids of the ground's own plans

_CLUSTER_SHARE = 0.7  # of the progress; the rest is the ground's survey
_STEPS = {
    Step.STATES: "gathering states",
    Step.COSTS: "costing the goals",
    Step.BURNS: "planning burns",
    Step.SURVEY: "surveying the burns",
    Step.PREPARE: "loading the plan",
    Step.GO: "starting the plan",
}


class OnboardPlanning:
    """Like a `Computation`, it ends with a `result` or an `error`. Time must pass while it is `waiting`."""

    def __init__(self, cluster: KnownCluster, ledger: Ledger, runner: Runner, changes: Changes) -> None:
        self._cluster, self._ledger, self._changes = cluster, ledger, changes
        self._review = Computation[Proposal](REVIEW, cluster, ledger, runner, changes)
        self._offers: dict[str, OnboardOffer] = {}
        self._outcome: tuple[str, OnboardOutcome] | None = None  # heard, and not yet taken up
        self._offered: Offered | None = None
        self._request: Request | None = None
        self._command_id, self._at_work_s, self._step = 0, 0.0, Step.IDLE
        self.plan_id = NO_PLAN  # while the cluster may still act on it, and no flight follows it
        self.running = False
        self.result: Proposal | None = None
        self.error: Exception | None = None

    @property
    def waiting(self) -> bool:
        return self.running and self._offered is None

    @property
    def started(self) -> bool:
        """Whether the cluster flies the plan that the ground is still surveying."""
        return self.running and self._offered is not None and self._offered.origin.started

    @property
    def progress(self) -> tuple[float, str] | None:
        if not self.running:
            return None
        if self.waiting:
            doing = f"The cluster is {_STEPS[self._step]}" if self._step else "Asking the cluster to plan"
            return _CLUSTER_SHARE * self._step / Step.CANCEL, doing
        share, step = self._review.progress or (0.0, "Waiting for the link")
        about = "The cluster has started" if self.started else "The cluster's plan is in"
        return _CLUSTER_SHARE + (1 - _CLUSTER_SHARE) * share, f"{about}. {step}"

    def start(self, request: Request, expires_s: float | None = None) -> None:
        """With an envelope this is an authority to burn, which the caller has had signed."""
        self.cancel()
        self._outcome = None
        self._request, self._offers, self._offered, self._step = request, {}, None, Step.IDLE
        if request.envelope:
            request = request.changed(envelope=tightened(request.envelope, self._cluster.limits))
        plan_id = self._ledger.id_base + PLANNING_IDS + self._ledger.count + 1
        title = "Plan on board" + (", and fly inside the envelope" if request.envelope else "")
        make = partial(PlanOnboard, plan_id=plan_id, request=request)
        self._command_id = self._ledger.send(None, title, make, expires_s or self._cluster.t_s + PATIENCE_S)
        self.plan_id, self.running, self._at_work_s = plan_id, True, self._cluster.t_s

    def cancel(self) -> None:
        """Frees the cluster's keeping, ends any envelope, and forgets any result or error."""
        if self.plan_id and not self._ledger.why_not_queue():
            self._ledger.withdraw(self._command_id)
            send = partial(self._ledger.send, expires_s=self._cluster.t_s + DAY_S)  # longer than an outage
            send(None, "Cancel planning", partial(CancelPlanning, plan_id=self.plan_id))
            if self.started or (self.waiting and self._request and self._request.envelope):
                # It may have started since the last word, and a cancellation does not stop that.
                for name in self._cluster.names:
                    send(name, "Abort the cluster's plan", partial(Abort, plan_id=self.plan_id))
        self.hand_over()

    def hand_over(self) -> None:
        """A flight takes it from here, so nothing is called off."""
        self._review.cancel()
        self.plan_id, self.running, self.result, self.error = NO_PLAN, False, None, None

    def hear(self, name: str, message: Telemetry) -> None:
        if not self.waiting:
            return
        if isinstance(message, Housekeeping) and message.guidance_step in _STEPS:
            self._at_work_s, self._step = message.t_s, max(self._step, message.guidance_step)
            self._changes.mark(Change.PLANNING)
        elif isinstance(message, OnboardOffer) and message.plan_id == self.plan_id:
            self._offers[message.spacecraft] = message
        elif isinstance(message, OnboardOutcome) and message.plan_id == self.plan_id:
            self._outcome = name, message

    def update(self) -> None:
        if self.waiting and self._outcome:
            self._take(*self._outcome)
        if self.waiting:
            self._mind_the_wait()
        elif self.running:
            self._survey()

    def _take(self, leader: str, outcome: OnboardOutcome) -> None:
        self._changes.mark(Change.PLANNING)
        if outcome.ending is Ending.FAILED:
            kind = UnreachableError if "unreachable" in outcome.reason else InputError
            self._fail(kind(f"{leader} gave up planning on board: {outcome.reason.rstrip('.')}."))
        elif not self._offers or any(len(o.costs_m_s) != len(outcome.labels) for o in self._offers.values()):
            self._fail(InputError(f"The plan of {leader} did not reach the ground whole."))
        else:
            self._offered = _offered(leader, list(self._offers.values()), outcome)

    def _mind_the_wait(self) -> None:
        record = self._ledger.record(self._command_id)
        if record.state is CommandState.FAILED:
            self.plan_id = NO_PLAN
            self._fail(InputError(f"The cluster would not plan: {record.reason}."))
        elif self._cluster.t_s > self._at_work_s + PATIENCE_S:
            self._fail(
                InputError(
                    f"No plan came from the cluster, and nobody has worked on it for {PATIENCE_S:.0f} s. "
                    "Its leader may have fallen silent."
                )
            )

    def _survey(self) -> None:
        review, offered = self._review, self._offered
        assert offered is not None
        if not review.running:
            if not review.why_not_start():
                review.run(lambda: (self._request, offered))
            return
        review.update()
        if review.result:
            self.result, self.running = review.result, False
        elif review.error and not review.why_not_start():  # without the link, it is tried again later
            self._fail_survey(offered, review.error)

    def _fail_survey(self, offered: Offered, error: Exception) -> None:
        if self.started and self._cluster.t_s >= offered.opens_s:
            self.hand_over()  # to stop half-way, unseen, could be worse than to fly on
            self.error = InputError(f"The cluster flies its plan, which the ground cannot follow: {error}")
        else:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        self.cancel()
        self.error = error


def _offered(leader: str, offers: list[OnboardOffer], outcome: OnboardOutcome) -> Offered:
    assignment = Assignment(
        tuple(offer.spacecraft for offer in offers),
        outcome.labels,
        np.reshape(outcome.targets, (-1, 6)),
        np.array([offer.costs_m_s for offer in offers]),
        np.array([offer.weight for offer in offers]),
        tuple(offer.target for offer in offers),
        outcome.formation,
    )
    origin = Origin(
        leader,
        sum(burn.dv_m_s for offer in offers for burn in offer.burns),
        outcome.assured_m,
        outcome.pc,
        outcome.reason,
        started=outcome.ending is Ending.STARTED,
        outside_envelope=outcome.ending is Ending.OUTSIDE_ENVELOPE,
    )
    burns = {offer.spacecraft: offer.burns for offer in offers}
    return Offered(outcome.opens_s, outcome.arrival_s, assignment, burns, origin)

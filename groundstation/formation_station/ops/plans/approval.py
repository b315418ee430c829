"""From a request to a plan in flight. Nothing is sent up that the gate has not passed twice."""

from collections.abc import Callable

from formation_core.formation.goals import Request
from formation_core.formation.snapshot import Snapshot
from formation_core.messages.telemetry import Telemetry
from formation_core.planning.proposal import Proposal
from formation_core.safety.verdict import Verdict
from formation_station.ops import signing
from formation_station.ops.changes import Change, Changes
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans import pass_gate
from formation_station.ops.plans.computation import Computation
from formation_station.ops.plans.envelope import EnvelopeDesk
from formation_station.ops.plans.flight import Flight, FlightState
from formation_station.ops.plans.onboard_planning import OnboardPlanning
from formation_station.ops.plans.plan_log import PlanLog
from formation_station.ops.refusal import refuse_if
from formation_station.ops.signing import Signature, Terms
from formation_station.ops.uplink.ledger import Ledger
from formation_station.ops.work.jobs import Runner

PROPOSE = "formation_core.planning.propose:propose"
OPERATOR_ASKED = "the operator asked"
SEQUEL_INSTEAD = "The plan that follows the abort has taken its place."
NO_PROPOSAL = "There is no proposal."
NO_TELEMETRY = "No telemetry is coming from the cluster."
SAFE_MODE = "The cluster is in safe mode, and flies no plan. Leave it first: click Safe mode in the top bar."


class Approval:
    """One plan at a time: `planning`, then an open `proposal` or an `error`, then once signed a `flight`.

    A request with an envelope waits in `envelope` for its signatures before planning begins.
    Between passes a signed proposal stays open, `awaiting_pass`, and is checked again on fresh telemetry.
    Each action raises RefusedError with the sentence that its `why_not_…` gives.
    """

    flight_kind = Flight
    can_follow_a_stop = True  # with a new plan at once, as parking needs

    def __init__(
        self,
        cluster: KnownCluster,
        ledger: Ledger,
        runner: Runner,
        log: PlanLog,
        changes: Changes,
        slow_down: Callable[[], None],
    ) -> None:
        self._cluster, self._ledger, self._log, self._changes = cluster, ledger, log, changes
        self._planner = Computation[Proposal](PROPOSE, cluster, ledger, runner, changes)
        self.onboard = OnboardPlanning(cluster, ledger, runner, changes)
        self.envelope = EnvelopeDesk(cluster, log)
        self.request: Request | None = None  # the latest that was asked for, unless it was withdrawn
        self._slow_down = slow_down
        self.watched: list[Flight] = []  # the latest flight, and those whose abort is not confirmed
        self.why_not_now: Callable[[], str | None] = lambda: None  # as when another station's plan flies
        self._checked_s = self._asked_s = 0.0
        self.operator = signing.login_name()  # who acts where no other name is given
        self.terms = Terms()  # changed through `Rules`
        self.proposal: Proposal | None = None  # awaiting a decision
        self.signatures: list[Signature] = []  # that stand on the open proposal
        self.voided: tuple[int, str, str] | None = None  # the last struck off: its plan, name and cause
        self.number = 0  # of the latest proposal, counting from 1
        self.flight: Flight | None = None  # the latest approved plan; it stays when it is no longer `active`

    @property
    def planning(self) -> bool:
        return self._planner.running or self.onboard.running

    @property
    def progress(self) -> tuple[float, str] | None:
        """While planning: the share done, and the present step."""
        return self._planner.progress or self.onboard.progress

    @property
    def error(self) -> Exception | None:
        """Why the latest request has no plan: UnreachableError, another InputError, or a crash."""
        return self._planner.error or self.onboard.error

    @property
    def standing_signatures(self) -> list[Signature]:
        """On whichever is open: a proposal or an envelope."""
        return self.signatures or self.envelope.signatures

    @property
    def in_flight(self) -> Flight | None:
        return self.flight if self.flight and self.flight.active else None

    @property
    def open_or_flying(self) -> Proposal | None:
        """The open proposal, or else that of the plan in flight."""
        return self.proposal or (self.in_flight.proposal if self.in_flight else None)

    @property
    def needs_real_time(self) -> bool:
        deciding = (self.proposal is not None and not self.awaiting_pass) or self.envelope.request is not None
        working = self.planning and not self.onboard.waiting
        return working or deciding or bool(self.flight and self.flight.uplinking and self._cluster.in_contact)

    @property
    def awaiting_pass(self) -> bool:
        """Whether the open proposal has all its signatures, and waits only for contact."""
        return self.proposal is not None and len(self.signatures) > self.terms.second_approver

    def why_not_propose(self) -> str | None:
        if self._cluster.safe_mode:
            return SAFE_MODE
        if flight := self.in_flight:
            return f"Plan {flight.number} is in flight. Let it finish, or abort it."
        if self.onboard.started:
            return "The cluster has started its own plan. Let it finish, or abort it."
        return self._planner.why_not_start() or self.why_not_now()

    def propose(self, request: Request) -> None:
        """Start planning. It replaces any planning under way, and any open proposal."""
        refuse_if(self.why_not_propose() or pass_gate.why_not_request(request, self._cluster))
        self._close("replaced", "The plan was replaced.")
        self._stop_planning("It was replaced.")
        self.request, self._asked_s = request, self._cluster.t_s
        if request.planned_by == "ground":
            self._slow_down()
            self._planner.start(pass_gate.after_uplink(request, self._cluster))
        elif request.envelope:
            self._slow_down()
            self.envelope.open(request)
        else:
            self.onboard.start(request)

    def why_not_authorize(self, name: str | None = None) -> str | None:
        return (
            self.envelope.why_not_sign(self.operator if name is None else name)
            or (None if self._cluster.link_up else NO_TELEMETRY)
            or pass_gate.why_not_now(self._cluster)
            or self.why_not_propose()
        )

    def authorize(self, name: str | None = None) -> None:
        """Sign the envelope; the last signature sends it up. Inside it, the cluster burns without asking."""
        self.envelope.review()
        refuse_if(self.why_not_authorize(name))
        assert self.request is not None
        if signatures := self.envelope.sign(name or self.operator, self.terms):
            self._asked_s = self._cluster.t_s
            self.onboard.start(self.request, min(each.expires_s for each in signatures))

    def withdraw(self, why: str = "The request has changed.") -> None:
        """Drop any planning, open proposal or error, because of an edit. A flight goes on."""
        self._close("withdrawn", why)
        if not self.onboard.started:
            self._stop_planning(why)
        self.request = None

    def why_not_cancel(self) -> str | None:
        return None if self.planning or self.envelope.request else "Nothing is being planned."

    def cancel(self) -> None:
        """It also ends an envelope, and stops whatever the cluster has only just started under it."""
        refuse_if(self.why_not_cancel())
        self._stop_planning("Planning was cancelled.")

    def verdict(self) -> Verdict | None:
        """Of the open proposal, checked against the cluster as it is now."""
        return self.present_verdict(self.proposal, self._cluster.snapshot()) if self.proposal else None

    def present_verdict(self, proposal: Proposal, now: Snapshot) -> Verdict:
        return pass_gate.with_contact(signing.present_verdict(proposal, now), proposal.plan, self._cluster)

    def why_not_sign(self, verdict: Verdict | None, *, overriding: bool) -> str | None:
        """What stops everybody from signing a plan with this present verdict."""
        if verdict is None:
            return NO_PROPOSAL
        if self._cluster.safe_mode:
            return SAFE_MODE
        if self.awaiting_pass:
            return "The plan is signed, and waits for the next pass."
        if not verdict.go and not overriding:
            return f"The plan is no-go. {' '.join(verdict.reasons)}"
        return (
            signing.why_not_overridable(verdict)
            or (None if self._cluster.link_up else NO_TELEMETRY)
            or self._why_not_send()
        )

    def _why_not_send(self) -> str | None:
        return (self._ledger.why_not_send() if self._ledger.reaches_cluster else None) or self.why_not_now()

    def why_not_approve(self, name: str | None = None, reason: str | None = None) -> str | None:
        verdict = self.verdict()
        return (
            self._cluster.why_read_only
            or self.why_not_sign(verdict, overriding=reason is not None)
            or signing.why_not_name(self.operator if name is None else name, self.signatures)
            or (None if verdict and verdict.go else signing.why_not_reason(reason or ""))
        )

    def approve(self, name: str | None = None, reason: str | None = None) -> None:
        """Sign the open proposal; the last signature releases it. A `reason` overrides a no-go."""
        refuse_if(self._cluster.why_read_only)
        self._review_signatures()
        refuse_if(self.why_not_approve(name, reason))
        assert self.proposal is not None
        self.signatures.append(self.signature(self.proposal, name, reason))
        self._log.signed(self.number, self.signatures[-1])
        self._release_if_due()

    def signature(
        self, proposal: Proposal, name: str | None, reason: str | None, now: Snapshot | None = None
    ) -> Signature:
        """Made now, over whatever is no-go now. It runs from the next uplink to the first burn at most."""
        t_s, plan = self._cluster.t_s, proposal.plan
        verdict = self.present_verdict(proposal, now or self._cluster.snapshot())
        overrides = tuple(check.name for check in signing.failed(verdict))
        expires_s = min(self._cluster.next_uplink_s + self.terms.valid_s, plan.first_burn_s, plan.arrival_s)
        name, reason = signing.tidy(name or self.operator), signing.tidy(reason or "") if overrides else ""
        return Signature(name, t_s, expires_s, signing.digest(proposal), overrides, reason)

    def file_sequel(self, proposal: Proposal) -> int:
        """Puts what follows an abort on record, and returns its number."""
        self.withdraw(SEQUEL_INSTEAD)
        return self._log.proposed(proposal)

    def release_signed(self, number: int, proposal: Proposal, signature: Signature) -> str | None:
        """What follows an abort, on one signature. If that is void, it stays open and this says why."""
        self.withdraw(SEQUEL_INSTEAD)
        self.request = proposal.request
        self.proposal, self.number = proposal, number
        self.signatures = [signature]
        self._log.signed(self.number, signature)
        if not self._cluster.link_up:
            self.void(NO_TELEMETRY)
            return NO_TELEMETRY
        if not (why_void := self._review_signatures()):
            self._release()
        return why_void

    def void(self, why: str) -> None:
        """Strike every signature off the open proposal or envelope."""
        self.envelope.void(why)
        for signature in self.signatures:
            self._log.voided(self.number, signature, why)
            self.voided = self.number, signature.name, why
        self.signatures = []

    def why_not_reject(self) -> str | None:
        return self._cluster.why_read_only or (None if self.proposal else NO_PROPOSAL)

    def reject(self) -> None:
        refuse_if(self.why_not_reject())
        self._close("rejected", "The plan was rejected.")
        self.onboard.cancel()

    def why_not_abort(self) -> str | None:
        if self.in_flight is None:
            return "No plan is in flight."
        if self.in_flight.state is FlightState.ABORTING:
            return "The abort has been sent."
        return self._ledger.why_not_queue()

    def abort(self, detail: str = "Stop now.", cause: str = OPERATOR_ASKED) -> None:
        """Every spacecraft drops the plan, cuts off any burn, and coasts with no goal. Nobody has to sign."""
        refuse_if(self.why_not_abort())
        assert self.flight is not None
        self._log.decided(self.flight.number, "abort ordered", self.operator, detail)
        self.flight.abort(cause)

    def follow(self, flight: Flight) -> None:
        """One that has just been approved, or that was in flight when the station stopped."""
        self.flight, self.watched = flight, [*(each for each in self.watched if each.unconfirmed), flight]
        self._cluster.follow(flight.plan_id, flight.plan)

    def hear(self, name: str, message: Telemetry) -> None:
        self.onboard.hear(name, message)
        for flight in self.watched:
            if flight.hear(name, message):
                self._changes.mark(Change.PLANNING)

    def update(self) -> None:
        for planner in (self._planner, self.onboard):
            if planner.running and (planner is self._planner or self._cluster.in_contact):
                planner.update()
                if planner.result:
                    self._take(planner.result)
                elif planner.error:
                    self._log.failed(planner.error)
        if self._checked_s != self._cluster.t_s and not self._cluster.playing_back:
            self._checked_s = self._cluster.t_s
            self._review_signatures()
            self.envelope.review()
        self._release_if_due()
        for flight in self.watched:
            flight.update(self._cluster.t_s)
            if flight.state in (FlightState.LOADING, FlightState.ARMING) and not self._cluster.in_contact:
                flight.abort("the pass ended before every spacecraft had confirmed it")

    def _release_if_due(self) -> None:
        if not (self.awaiting_pass and self._cluster.can_uplink and self._cluster.link_up):
            return
        if not (self._why_not_send() or self._review_signatures()):
            assert self.proposal is not None
            self._did(self.proposal, self.signatures[-1].t_s, self.signatures[-1].reason or None)
            self._release()

    def _take(self, proposal: Proposal) -> None:
        self.number = self._log.proposed(proposal)
        if proposal.origin and proposal.origin.started:
            flight = Flight(self.number, proposal, self.envelope.granted, self._ledger, self._log.progressed)
            flight.adopt(self.onboard.plan_id)
            self._did(proposal)
            self.onboard.hand_over()
            self.follow(flight)
        else:
            self.proposal = proposal

    def _did(self, proposal: Proposal, approved_s: float | None = None, override: str | None = None) -> None:
        request = self.request or proposal.request
        if approved_s is not None and request.envelope:  # the cluster's plan was outside it
            request = request.changed(envelope=None)
        at_s = proposal.snapshot.t_s if request.planned_by == "ground" else self._asked_s
        after_s = 0.0 if approved_s is None else max(approved_s - at_s, 0.0)
        self._log.did("command", request=request, at_s=at_s, approve_after_s=after_s, override=override)

    def _stop_planning(self, why: str) -> None:
        in_force = self.onboard.waiting or self.onboard.started
        self.envelope.close(self.operator, why, in_force=in_force)
        self._planner.cancel()
        self.onboard.cancel()

    def _review_signatures(self) -> str | None:
        """A signature that has once been void stays so, even if the cluster comes back."""
        if self.signatures and self.proposal and (verdict := self.verdict()):
            signature = self.signatures[0]
            other = "It is for another plan." if signature.digest != signing.digest(self.proposal) else None
            other = other or (SAFE_MODE if self.awaiting_pass and self._cluster.safe_mode else None)
            if why := other or signature.why_void(verdict, self._cluster.t_s):
                self.void(why)
                return why
        return None

    def _release(self) -> None:
        assert self.proposal is not None
        signatures, self.signatures = tuple(self.signatures), []
        flight = self.flight_kind(self.number, self.proposal, signatures, self._ledger, self._log.progressed)
        self.follow(flight)
        self.onboard.hand_over()
        self.proposal = None
        self._log.decided(self.number, "approved", " and ".join(each.name for each in signatures))
        flight.load(self._cluster.t_s)

    def _close(self, decision: str, why: str) -> None:
        if self.proposal and not self._cluster.why_read_only:
            self.void(why)
            self.proposal = None
            self._log.decided(self.number, decision, self.operator, why if decision == "withdrawn" else "")

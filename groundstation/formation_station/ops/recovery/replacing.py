"""Burns by hand in place of what is left of a plan in flight. That plan flies on until they are signed."""

from dataclasses import replace

from formation_core.formation.goals import Request
from formation_core.planning.proposal import Proposal
from formation_core.safety.verdict import Check, Verdict
from formation_station.ops import signing
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans import pass_gate
from formation_station.ops.plans.approval import PROPOSE, Approval
from formation_station.ops.plans.computation import Computation
from formation_station.ops.plans.flight import Flight, FlightState
from formation_station.ops.plans.hand_plan import pinned, why_not_edit
from formation_station.ops.recovery.abort import AbortPreview
from formation_station.ops.refusal import refuse_if
from formation_station.ops.uplink.ledger import Ledger
from formation_station.ops.work.jobs import Runner

SWAP_S = 60.0  # to stop, hear back, load and arm
NO_PREVIEW = "Preview the edited burns first."


class Replacement:
    """`preview`, then `approve`: the last signature stops everybody, and then sends the new burns."""

    def __init__(
        self,
        cluster: KnownCluster,
        ledger: Ledger,
        runner: Runner,
        journal: Journal,
        changes: Changes,
        approval: Approval,
        abort: AbortPreview,
    ) -> None:
        self._cluster, self._journal, self._changes = cluster, journal, changes
        self._approval, self._abort = approval, abort
        self.work = Computation[Proposal](PROPOSE, cluster, ledger, runner, changes)
        self.signatures: list[signing.Signature] = []
        self._flight: Flight | None = None

    @property
    def proposal(self) -> Proposal | None:
        return self.work.result

    @property
    def is_open(self) -> bool:
        return self.work.running or self.proposal is not None

    def why_not_preview(self) -> str | None:
        flight = self._approval.in_flight
        if flight is None or flight.state not in (FlightState.FLYING, FlightState.ARRIVED):
            return "No plan is in flight."
        if flight.plan.reference != self._cluster.reference:
            return "The cluster has changed its reference since this plan began. Abort it instead."
        return why_not_edit(flight.proposal) or self.work.why_not_start()

    def preview(self, request: Request) -> None:
        refuse_if(None if request.by_hand else "Only burns by hand can replace a plan in flight.")
        refuse_if(self.why_not_preview())
        self.work.start(request)
        self._flight, self.signatures = self._approval.flight, []

    def discard(self) -> None:
        self._flight, self.signatures = None, []
        self.work.cancel()

    def verdict(self) -> Verdict | None:
        """Unlike a new plan, an edit cannot wait for a pass: the plan that it replaces flies on meanwhile."""
        if self.proposal is None:
            return None
        verdict = self._approval.present_verdict(self.proposal, self._cluster.snapshot())
        if why_not := pass_gate.why_not_swap(self._cluster):
            others = (check for check in verdict.checks if check.name != pass_gate.CONTACT)
            return Verdict((*others, Check(pass_gate.CONTACT, "no-go", why_not)))
        return verdict

    def why_not_approve(self, name: str | None = None, reason: str | None = None) -> str | None:
        if (verdict := self.verdict()) is None:
            return NO_PREVIEW
        return (
            self._why_untimely()
            or self._approval.why_not_abort()
            or self._approval.why_not_sign(verdict, overriding=reason is not None)
            or signing.why_not_name(self._approval.operator if name is None else name, self.signatures)
            or (None if verdict.go else signing.why_not_reason(reason or ""))
        )

    def approve(self, name: str | None = None, reason: str | None = None) -> None:
        """A `reason` overrides a no-go."""
        self._review_signatures()
        refuse_if(self.why_not_approve(name, reason))
        assert self.proposal is not None
        self.signatures.append(self._approval.signature(self.proposal, name, reason))
        self._changes.mark(Change.PLANNING)
        if len(self.signatures) > self._approval.terms.second_approver:
            self._swap(self.proposal)

    def update(self) -> None:
        if self._flight and (self._flight is not self._approval.in_flight or self._flight.uplinking):
            self.discard()
        self.work.update()
        self._review_signatures()

    def _why_untimely(self) -> str | None:
        """The preview supposes a stop at its own moment."""
        assert self.proposal is not None and self._flight is not None
        t_s, seen_s, number = self._cluster.t_s, self.proposal.snapshot.t_s, self._flight.number
        for burn in (burn for part in self._flight.still_flown.maneuvers for burn in part.burns):
            if burn.end_s > seen_s and burn.start_s < t_s:
                return (
                    f"A burn of plan {number} has fired since this preview. Preview again once it has ended."
                )
            if t_s <= burn.start_s < t_s + SWAP_S:
                return f"A burn of plan {number} is due within {SWAP_S:g} s: too soon to be sure to stop it."
        if self.proposal.plan.first_burn_s < t_s + SWAP_S:
            return f"The first new burn is due within {SWAP_S:g} s: too soon to stop, load and arm."
        return None

    def _review_signatures(self) -> None:
        verdict = self.verdict() if self.signatures else None
        if verdict and (why := self.signatures[0].why_void(verdict, self._cluster.t_s)):
            name, self.signatures = self.signatures[0].name, []
            self._journal.station(f"The signature of {name} on the edited burns is void. {why}", "caution")
            self._changes.mark(Change.PLANNING)

    def _swap(self, proposal: Proposal) -> None:
        first, t_s = self.signatures[0], self._cluster.t_s
        signature = replace(first, name=" and ".join(each.name for each in self.signatures))
        self._abort.stop_then(proposal, signature, f"Replaced by burns that {signature.name} signed.")
        # As a scenario does it: the abort, then a command that waits for the abort to end.
        request = pinned(proposal.request, proposal.snapshot.t_s)
        window_s = proposal.plan.arrival_s - t_s
        request = request.changed(window_s=window_s, lead_s=min(request.lead_s, window_s / 2))
        self._journal.did("abort")
        self._journal.did("command", request=request, at_s=t_s, override=first.reason or None)
        self.discard()

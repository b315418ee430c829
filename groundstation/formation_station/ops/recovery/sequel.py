"""Stops the plan in flight and sends a signed one in its place, a step at a time as the cluster answers."""

from dataclasses import dataclass, replace

from formation_core.formation.reorganizing import handed_to
from formation_core.formation.snapshot import Snapshot
from formation_core.formation.teams import Hierarchy
from formation_core.messages.commands import ReportNow
from formation_core.planning.proposal import Proposal
from formation_station.ops import signing
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.flight import Flight
from formation_station.ops.standing.organization import Organization
from formation_station.ops.uplink.ledger import Ledger

SLOW_TO_FILE = 40  # spacecraft; a larger plan is sent in the next turn, so that the window does not stall


@dataclass(eq=False)
class Sequel:
    """A signed plan that waits for the stop, for any rollover, and for a frame from after both."""

    flight: Flight
    proposal: Proposal
    signature: signing.Signature
    stop: tuple[str, str] | None = None  # the detail and cause of a stop that waits for the next pass
    rolled_from: Hierarchy | None = None
    frame_command: int | None = None
    number: int | None = None  # once it is on record


def after_hand_over(cluster: KnownCluster, proposal: Proposal) -> Snapshot:
    """The cluster as it will be once the plan's reference has taken over."""
    now = cluster.snapshot(max(proposal.snapshot.t_s, cluster.t_s))
    steps = handed_to(now.hierarchy, proposal.plan.reference)
    return replace(now, hierarchy=steps[-1][1]) if steps else now


class SequelSender:
    def __init__(
        self,
        cluster: KnownCluster,
        ledger: Ledger,
        journal: Journal,
        changes: Changes,
        approval: Approval,
        organization: Organization,
    ) -> None:
        self._cluster, self._ledger, self._journal, self._changes = cluster, ledger, journal, changes
        self._approval, self._organization = approval, organization
        self.waiting: Sequel | None = None
        self.failure: tuple[Flight, str] | None = None  # the flight whose sequel was not sent, and why

    def update(self) -> bool:
        """Whether the sequel was given up before anybody was stopped, so that the choice is open again."""
        if (sequel := self.waiting) is None:
            return False
        if sequel.stop:
            self._stop_if_it_holds(sequel, sequel.stop)
            return self.waiting is None
        if not sequel.flight.active:
            self._send(sequel)
        return False

    def _stop_if_it_holds(self, sequel: Sequel, stop: tuple[str, str]) -> None:
        """It was chosen on a prediction, and nobody is stopped for a plan that could not then be sent."""
        cluster, proposal, why_not = self._cluster, sequel.proposal, None
        if cluster.t_s > sequel.signature.expires_s:
            why_not = "Its signature lapsed before a pass."
        elif not cluster.in_contact or self._ledger.why_not_send():
            return
        elif sequel.frame_command is None:
            sequel.frame_command = self._ledger.send(None, "Report now", ReportNow)
            return
        elif not self._ledger.frame_followed(sequel.frame_command, cluster.frame_s):
            return
        else:
            verdict = self._approval.present_verdict(proposal, after_hand_over(cluster, proposal))
            faults = (each for each in signing.failed(verdict) if each.name not in sequel.signature.overrides)
            why_not = next((each.detail for each in faults), None)
        sequel.stop = sequel.frame_command = None
        if why_not:
            self.waiting, sequel.flight.answered = None, 0
            self._journal.station(
                f"Nobody was stopped, since the chosen plan no longer holds. {why_not}", "critical"
            )
        elif not self._approval.why_not_abort():
            self._approval.abort(*stop)

    def _send(self, sequel: Sequel) -> None:
        cluster, late = self._cluster, self._cluster.t_s > sequel.signature.expires_s
        if not (cluster.in_contact or late):
            return
        if sequel.flight.unconfirmed:
            self._end(sequel, f"{listed(sequel.flight.unconfirmed)} did not confirm the stop.")
        elif steps := handed_to(cluster.hierarchy, reference := sequel.proposal.plan.reference):
            if why_not := "It came too late." if late else self._hand_over(sequel, steps[0][0]):
                self._end(sequel, f"{reference} was not made the reference. {why_not}")
        elif sequel.frame_command is None:
            sequel.frame_command = self._ledger.send(None, "Report now", ReportNow)
        elif self._ledger.frame_followed(sequel.frame_command, cluster.frame_s):
            self._release(sequel)
        elif late or self._ledger.record(sequel.frame_command).reason:
            self._end(sequel, "The cluster did not report its state.")

    def _release(self, sequel: Sequel) -> None:
        if sequel.number is None:
            sequel.number = self._approval.file_sequel(sequel.proposal)
            if len(self._cluster.names) > SLOW_TO_FILE:
                return
        self._end(sequel, self._approval.release_signed(sequel.number, sequel.proposal, sequel.signature))

    def _hand_over(self, sequel: Sequel, team: str) -> str | None:
        """Sends the next rollover once the last has been confirmed, or says why it cannot."""
        hierarchy = self._cluster.hierarchy
        if sequel.rolled_from == hierarchy or self._organization.pending:
            return None
        sequel.rolled_from = hierarchy
        return self._organization.hand_over(sequel.proposal.plan.reference, team)

    def _end(self, sequel: Sequel, failure: str | None) -> None:
        self.waiting = None
        self._changes.mark(Change.PLANNING)
        if failure:
            self.failure = sequel.flight, failure
            self._journal.station(f"The plan that was to follow the stop was not sent. {failure}", "critical")

"""Puts each plan, and every decision about it, on record."""

from formation_core.formation.entry import Entry
from formation_core.planning.proposal import Proposal
from formation_core.safety.findings import CrossCheck
from formation_core.safety.risk import probability_text
from formation_station.archive.records import Decision, Severity
from formation_station.archive.store import Archive
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.plans.flight import Flight, FlightState
from formation_station.ops.signing import Signature
from formation_station.ops.work.filing import filing_of

_NEWS: dict[FlightState, tuple[str, Severity]] = {
    FlightState.ARMING: ("is loaded on every spacecraft", "info"),
    FlightState.FLYING: ("is armed on every spacecraft", "info"),
    FlightState.ARRIVED: ("has arrived; only trims are left", "info"),
    FlightState.COMPLETED: ("is complete", "info"),
    FlightState.ABORTING: ("is being aborted", "serious"),
    FlightState.ABORTED: ("was aborted", "serious"),
    FlightState.INCOMPLETE: ("ended incomplete", "serious"),
}


class PlanLog:
    def __init__(self, archive: Archive, cluster: KnownCluster, journal: Journal, changes: Changes) -> None:
        self._archive, self._cluster, self._journal, self._changes = archive, cluster, journal, changes
        self._digests = {each.plan: each.digest for each in archive.decisions() if each.plan}

    def proposed(self, proposal: Proposal) -> int:
        """Returns the plan's number."""
        number, filing = len(self._digests) + 1, filing_of(proposal)
        self._digests[number] = filing.digest
        self._archive.add_plan(number, self._cluster.t_s, filing.summary, filing.packed)
        verdict, origin = proposal.verdict, proposal.origin
        leader, started = (origin.leader, origin.started) if origin else ("", False)
        news = "started" if started else "proposed"
        text = f"Plan {number} {news}{leader and f' by {leader}'}, {proposal.plan.dv_m_s:.4g} m/s"
        self._record(number, news, leader, " ".join(["Go." if verdict.go else "No-go.", *verdict.reasons]))
        if origin and origin.outside_envelope:
            self._record(number, "outside its envelope", leader, origin.objection)
        if origin and origin.repaired:
            self._record(
                number, "repaired", "", f"The ground changed the burns of {listed([*origin.repaired])}."
            )
        if verdict.go:
            self._journal.station(f"{text}: go")
        else:
            self._journal.station(
                f"{text}: no-go. {' '.join(verdict.reasons)}", "critical" if started else "caution"
            )
        return number

    def did(self, kind: str, /, **keys: object) -> None:
        self._journal.did(kind, **keys)

    def failed(self, error: Exception) -> None:
        self._journal.station(f"No plan: {error}", "caution")

    def decided(self, number: int, decision: str, name: str, detail: str = "") -> None:
        self._record(number, decision, name, detail)
        self._journal.operator(f"Plan {number} {decision} by {name}" + (f". {detail}" if detail else ""))

    def signed(self, number: int, signature: Signature) -> None:
        name, valid = signature.name, f"Valid for {signature.expires_s - signature.t_s:.0f} s."
        if signature.overrides:
            detail = f"Overrides {', '.join(signature.overrides).lower()}. Reason: {signature.reason}"
            self._record(number, "overridden", name, detail)
            self._journal.operator(f"Plan {number} is no-go, and {name} signed it. {detail}", "serious")
        else:
            self.decided(number, "signed", name, valid)

    def voided(self, number: int, signature: Signature, why: str) -> None:
        self._record(number, "void", signature.name, why)
        self._journal.station(f"The signature of {signature.name} on plan {number} is void. {why}", "caution")

    def envelope(self, decision: str, name: str, digest: str, detail: str) -> None:
        """It has no plan yet, and so no number."""
        self._archive.add_decision(
            Decision(None, self._cluster.t_s, f"envelope {decision}", detail, name, digest)
        )
        self._journal.operator(f"Envelope #{digest} {decision} ({name}). {detail}".strip())
        self._changes.mark(Change.PLANNING)

    def cross_checked(self, number: int, name: str, found: CrossCheck) -> None:
        low, high = map(probability_text, found.interval)
        radius = f" at a radius of {found.radius_m:g} m" if found.radius_m else ""
        detail = (
            f"{found.hits} of {found.runs} runs collide{radius}: {low} to {high} at 99%. The preview's "
            f"{probability_text(found.predicted_pc)} lies {'inside' if found.agrees else 'outside'}."
        )
        self._record(number, "cross-checked", name, detail)
        self._journal.operator(
            f"Plan {number} cross-checked. {detail}", "info" if found.agrees else "caution"
        )

    def changed(self, what: str, name: str, before: Entry, after: Entry) -> None:
        """The gate's "limits" or "terms"."""
        old = dict(before)
        detail = ", ".join(
            f"{key} from {_value(old[key])} to {_value(new)}" for key, new in after if new != old[key]
        )
        self._record(None, f"{what} changed", name, detail)
        self._journal.operator(f"The gate's {what} were changed by {name}: {detail}", "caution")

    def law(self, decision: str, name: str, detail: str, digest: str, severity: Severity = "info") -> None:
        """A decision about a control law's envelope, which has no plan's number."""
        self._archive.add_decision(Decision(None, self._cluster.t_s, decision, detail, name, digest))
        if decision == "void":
            self._journal.station(f"The signature of {name} on a control law is void. {detail}", severity)
        else:
            self._journal.operator(f"Control law {decision} by {name}: {detail}", severity)
        self._changes.mark(Change.PLANNING)

    def progressed(self, flight: Flight) -> None:
        self._record(flight.number, flight.state.value, "", flight.reason)
        news, severity = _NEWS[flight.state]
        text = f"Plan {flight.number} {news}" + (f": {flight.reason}" if flight.reason else "")
        if flight.unconfirmed:
            text, severity = f"{text}. {listed(flight.unconfirmed)} may still be flying it", "critical"
        self._journal.station(text, severity)

    def _record(self, number: int | None, decision: str, name: str, detail: str) -> None:
        digest = self._digests.get(number or 0, "")
        self._archive.add_decision(Decision(number, self._cluster.t_s, decision, detail, name, digest))
        self._changes.mark(Change.PLANNING)


def _value(setting: float) -> str:
    return ("off", "on")[setting] if isinstance(setting, bool) else f"{setting:g}"

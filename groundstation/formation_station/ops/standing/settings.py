"""Commands that change a setting of the whole cluster: its teams, its standing authorities and safe mode."""

from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from formation_core.astro.constants import DAY_S
from formation_core.errors import InputError
from formation_core.formation.entry import Entry
from formation_core.formation.settings import Avoidance, Keeping
from formation_core.formation.teams import Hierarchy
from formation_core.messages.autonomy import SetAvoidance, SetSafeMode
from formation_core.messages.commands import SetHierarchy, SetKeeping
from formation_station.archive.records import CommandState
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans.approval import Approval
from formation_station.ops.refusal import refuse_if
from formation_station.ops.uplink.ledger import CommandMaker, Ledger

Value = TypeVar("Value")

REFERENCE_IN_FLIGHT = "The cluster reference cannot change while a plan is in flight."
TEAMS_CHANGED = "The teams have changed."
REVOKE_KEEPING, REVOKE_AVOIDANCE = "Revoke keeping", "Revoke avoidance"
REVOCATION_LASTS_S = 30 * DAY_S  # it waits out any outage


class Setting(Generic[Value]):
    """`pending` has been sent and not yet answered. `error` tells why the last change did not take."""

    _change: Change

    def __init__(self, cluster: KnownCluster, ledger: Ledger, journal: Journal, changes: Changes) -> None:
        self._cluster, self._ledger, self._journal, self._changes = cluster, ledger, journal, changes
        self._command_id = 0
        self.pending: Value | None = None
        self.error: str | None = None

    def update(self) -> None:
        if self.pending is None or not (record := self._ledger.record(self._command_id)).settled:
            return
        if record.state is CommandState.FAILED:
            self.error = f"The cluster refused it: {record.reason}"
        elif record.state is CommandState.UNKNOWN:
            self.error = f"The cluster has not confirmed it: {record.reason}"
        self.pending = None
        self._changes.mark(self._change)

    def _send(self, value: Value, title: str, make: CommandMaker, *, revoking: bool = False) -> int:
        self._ledger.withdraw(self._command_id)
        expires_s = self._cluster.t_s + REVOCATION_LASTS_S if revoking else None
        self._command_id = self._ledger.send(None, title, make, expires_s)
        self.pending, self.error = value, None
        self._journal.operator(title)
        self._changes.mark(self._change)
        return self._command_id


class PlannedOn(Setting[Value]):
    """A setting that plans rest on, so that a change to it withdraws any that is being made or is open."""

    def __init__(
        self, cluster: KnownCluster, ledger: Ledger, journal: Journal, changes: Changes, approval: Approval
    ) -> None:
        super().__init__(cluster, ledger, journal, changes)
        self._approval = approval

    def _withdraw(self, why: str) -> None:
        if self._approval.proposal or self._approval.planning:
            self._approval.withdraw(why)

    def _why_not_rearrange(self, change: Callable[[Hierarchy], Hierarchy], refusal: str) -> str | None:
        """`change` gives the teams as they would be, or raises InputError, whose words follow `refusal`."""
        if reason := self._ledger.why_not_send():
            return reason
        if self.pending is not None:
            return "The last change has not been confirmed yet."
        try:
            after = change(self._cluster.hierarchy)
        except InputError as error:
            return f"{refusal}: {error}."
        moves = after.reference != self._cluster.reference
        return REFERENCE_IN_FLIGHT if moves and self._approval.in_flight else None


class Teams(PlannedOn[Hierarchy]):
    _change = Change.TEAMS

    @property
    def confirmed(self) -> Hierarchy:
        """What the cluster last said that it flies."""
        return self._cluster.hierarchy

    def why_not_apply(self, hierarchy: Hierarchy) -> str | None:
        checked = partial(Hierarchy.checked, hierarchy.teams, self._cluster.names, hierarchy.free)
        return self._why_not_rearrange(lambda _: checked(), "The teams are not valid")

    def apply(self, hierarchy: Hierarchy) -> None:
        refuse_if(self.why_not_apply(hierarchy))
        self._withdraw(TEAMS_CHANGED)
        self._journal.did("teams", teams=hierarchy.teams, free=hierarchy.free or None)
        self._send(
            hierarchy, "Set the teams", partial(SetHierarchy, teams=hierarchy.teams, free=hierarchy.free)
        )


class KeepingAuthority(Setting[Keeping]):
    """The standing authority to burn for formation keeping."""

    _change = Change.CLUSTER
    on_revoke: Callable[[], None] | None = None

    @property
    def confirmed(self) -> Keeping:
        return self._cluster.keeping

    @property
    def granted(self) -> bool:
        return self.confirmed.deadband_m > 0

    def budget_left_m_s(self, name: str) -> float | None:
        """What a spacecraft may still spend in these 24 hours; None if it has never said."""
        report = self._cluster.status(name).report
        return report.keeping_budget_m_s if report else None

    def why_not_change(self) -> str | None:
        return self._ledger.why_not_send()

    def change(self, keeping: Keeping) -> None:
        """Grant the authority, or change its terms. It overtakes a change that is still pending."""
        before = self.pending or self.confirmed
        self.send(keeping)
        if values := changed_keys(before, keeping):
            self._journal.did("keeping", values=values)

    def send(self, keeping: Keeping) -> None:
        """For terms that have been signed, and so recorded, elsewhere."""
        revoking = not keeping.deadband_m
        refuse_if(self._ledger.why_not_queue() if revoking else self.why_not_change())
        how = f"within {keeping.deadband_m:g} m" if keeping.law == "impulsive" else f"by {keeping.law}"
        terms = f"Keep {how}, for up to {keeping.daily_budget_m_s:g} m/s a day"
        make = partial(SetKeeping, keeping=keeping)
        self._send(keeping, REVOKE_KEEPING if revoking else terms, make, revoking=revoking)
        if self.on_revoke and revoking:
            self.on_revoke()

    def why_not_revoke(self) -> str | None:
        return self._ledger.why_not_queue() or (
            None if self.granted or self.pending else "Keeping is already off."
        )

    def revoke(self) -> None:
        refuse_if(self.why_not_revoke())
        self.change(self.confirmed.changed(deadband_m=0))


class AvoidanceAuthority(Setting[Avoidance]):
    """The standing authority to dodge a collision."""

    _change = Change.CLUSTER

    @property
    def confirmed(self) -> Avoidance:
        return self._cluster.avoidance

    @property
    def granted(self) -> bool:
        return self.confirmed.enabled

    def budget_left_m_s(self, name: str) -> float | None:
        """What a spacecraft may still spend in these 24 hours; None if it has never said."""
        report = self._cluster.status(name).report
        return report.avoidance_budget_m_s if report else None

    def why_not_change(self) -> str | None:
        return self._ledger.why_not_send()

    def change(self, avoidance: Avoidance) -> int:
        """Grant the authority, or change its terms. It overtakes a change that is still pending."""
        refuse_if(self.why_not_change() if avoidance.enabled else self._ledger.why_not_queue())
        title = f"Allow avoidance {avoidance_terms(avoidance)}" if avoidance.enabled else REVOKE_AVOIDANCE
        if values := changed_keys(self.pending or self.confirmed, avoidance):
            self._journal.did("avoidance", values=values)
        return self._send(
            avoidance, title, partial(SetAvoidance, avoidance=avoidance), revoking=not avoidance.enabled
        )

    def why_not_revoke(self) -> str | None:
        on = self.granted or self.pending
        return self._ledger.why_not_queue() or (None if on else "Avoidance is already off.")

    def revoke(self) -> int:
        refuse_if(self.why_not_revoke())
        return self.change(self.confirmed.changed(enabled=False))


class SafeMode(PlannedOn[bool]):
    """No plans and no keeping. The crosslink, navigation and avoidance go on."""

    _change = Change.CLUSTER

    @property
    def on(self) -> bool:
        return self._cluster.safe_mode

    def why_not_change(self, on: bool) -> str | None:
        settled = on == self.on and self.pending is None
        already = f"The cluster is {'already' if on else 'not'} in safe mode."
        return self._ledger.why_not_send() or (already if settled else None)

    def change(self, on: bool) -> int:
        """Entering stops any plan in flight, and withdraws a proposal."""
        refuse_if(self.why_not_change(on))
        if on:
            self._withdraw("The cluster was put in safe mode.")
        self._journal.did("safe-mode", on=on)
        return self._send(on, f"{'Enter' if on else 'Leave'} safe mode", partial(SetSafeMode, on=on))


def changed_keys(before: Entry, after: Entry) -> dict[str, object]:
    return {key: value for key, value in after if value != getattr(before, key) and value is not None}


def avoidance_terms(terms: Avoidance) -> str:
    return (
        f"from a probability of {terms.threshold:g}, with burns of up to {terms.max_burn_m_s:g} m/s "
        f"and {terms.daily_budget_m_s:g} m/s a day"
    )

"""Inhibits and revoked trims. Each is an order that stands until its spacecraft has confirmed it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from formation_core.messages.autonomy import InhibitThrust, LiftInhibit, RevokeTrims
from formation_core.messages.telemetry import NO_PLAN
from formation_station.archive.packing import pack
from formation_station.archive.records import CommandState
from formation_station.archive.store import Archive
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster, Names, listed
from formation_station.ops.plans.pass_gate import why_not_now
from formation_station.ops.refusal import refuse_if
from formation_station.ops.standing.settings import REVOCATION_LASTS_S
from formation_station.ops.uplink.ledger import CommandMaker, Ledger

_KEY = "restraints"
_ANSWERED_WITHIN_S = 30.0
_LIFT = "Lift the inhibit"


@dataclass(frozen=True)
class _Order:
    spacecraft: str
    plan_id: int  # whose trims are revoked; NO_PLAN for an inhibit
    command: int = 0


@dataclass(frozen=True)
class _Orders:
    unconfirmed: tuple[_Order, ...] = ()


class Restraints:
    """Each action returns its commands' numbers."""

    def __init__(
        self, archive: Archive, cluster: KnownCluster, ledger: Ledger, journal: Journal, changes: Changes
    ) -> None:
        self._archive, self._cluster, self._ledger = archive, cluster, ledger
        self._journal, self._changes = journal, changes
        self._kept = self._recall()

    @property
    def inhibited(self) -> tuple[str, ...]:
        """As each last reported."""
        reports = zip(self._cluster.names, self._cluster.reports, strict=True)
        return tuple(name for name, report in reports if report and report.inhibited)

    @property
    def awaited(self) -> tuple[str, ...]:
        """Those who have been told to inhibit, and may still burn."""
        return tuple(order.spacecraft for order in self._orders if order.plan_id == NO_PLAN)

    @property
    def overdue(self) -> tuple[str, ...]:
        """Of the awaited, those whose answer is not simply on its way."""
        stuck = self.why_waits() and not self._cluster.why_read_only
        records = (self._ledger.record(order.command) for order in self._orders if order.plan_id == NO_PLAN)
        return tuple(
            each.spacecraft
            for each in records
            if stuck or each.reason or self._cluster.t_s > each.sent_s + _ANSWERED_WITHIN_S
        )

    @property
    def awaited_trims(self) -> tuple[str, ...]:
        return tuple(order.spacecraft for order in self._orders if order.plan_id != NO_PLAN)

    def why_waits(self) -> str | None:
        """Why an inhibit would not act at once."""
        return self._ledger.why_not_send() or (
            None if self._cluster.in_contact else why_not_now(self._cluster)
        )

    def why_not_inhibit(self, names: Names = None) -> str | None:
        return self._ledger.why_not_queue() or (None if self._free(names) else "Thrust is inhibited already.")

    def inhibit(self, names: Names = None) -> list[int]:
        """Nobody has to sign. With the link down, it waits for the link."""
        refuse_if(self.why_not_inhibit(names))
        chosen = self._free(names)
        for record in self._ledger.records:
            if record.title == _LIFT and record.spacecraft in chosen:
                self._ledger.withdraw(record.id)
        self._record("inhibit", "Thrust inhibit ordered", names, chosen)
        return self._order([_Order(name, NO_PLAN) for name in chosen])

    def why_not_lift(self, names: Names = None) -> str | None:
        """Between passes, only an inhibit that has not gone up yet can be taken back."""
        if not (held := self._held(names)):
            return self._ledger.why_not_send() or "Thrust is not inhibited."
        return self.why_waits() if set(held) & set(self.inhibited) else self._ledger.why_not_send()

    def lift(self, names: Names = None) -> list[int]:
        """It never waits for a link, since things may have changed by the time that it would act."""
        refuse_if(self.why_not_lift(names))
        chosen = self._held(names)
        undone = [each for each in self._orders if each.plan_id == NO_PLAN and each.spacecraft in chosen]
        for order in undone:
            self._ledger.withdraw(order.command)
        self._keep([order for order in self._orders if order not in undone])
        self._record("lift-inhibit", "Thrust inhibit lifted", names, chosen)
        return [self._ledger.send(name, _LIFT, LiftInhibit) for name in chosen]

    def why_not_revoke_trims(self, names: Names = None) -> str | None:
        return self._ledger.why_not_queue() or (None if self._trimming(names) else "No trims are left.")

    def revoke_trims(self, names: Names = None) -> list[int]:
        """For the rest of the plan in flight, whose other burns go ahead."""
        refuse_if(self.why_not_revoke_trims(names))
        plans = self._trimming(names)
        self._record("revoke-trims", "Trims revoked", names, list(plans))
        return self._order([_Order(name, plan_id) for name, plan_id in plans.items()])

    def update(self) -> None:
        if self._kept:
            self._keep([pursued for order in self._kept if (pursued := self._pursue(order))])

    @property
    def _orders(self) -> tuple[_Order, ...]:
        return self._recall() if self._cluster.why_read_only else self._kept

    def _recall(self) -> tuple[_Order, ...]:
        return (self._archive.recall(_KEY, _Orders) or _Orders()).unconfirmed

    def _held(self, names: Names) -> list[str]:
        held = {*self.inhibited, *self.awaited}
        return [name for name in self._cluster.chosen(names) if name in held]

    def _free(self, names: Names) -> list[str]:
        """One whose inhibit may be about to be lifted counts as free."""
        held = set(self.inhibited)
        if held:
            last = {each.spacecraft: each for each in self._ledger.records if each.title == _LIFT}
            for name, lift in last.items():
                report = self._cluster.status(name).report
                outrun = report is not None and report.t_s > lift.updated_s
                if not lift.settled or self._ledger.awaits(lift.id) or (lift.reason and not outrun):
                    held.discard(name)
        held.update(self.awaited)
        return [name for name in self._cluster.chosen(names) if name not in held]

    def _trimming(self, names: Names) -> dict[str, int]:
        awaited = self.awaited_trims
        reports = ((name, self._cluster.status(name).report) for name in self._cluster.chosen(names))
        return {
            n: r.plan_id for n, r in reports if r and r.plan_id and r.trim_budget_m_s and n not in awaited
        }

    def _record(self, kind: str, text: str, asked: Names, chosen: list[str]) -> None:
        for name in (None,) if asked is None else chosen:
            self._journal.did(kind, spacecraft=name)
        self._journal.operator(f"{text}: {listed(chosen)}", "caution")

    def _order(self, orders: list[_Order]) -> list[int]:
        sent = [self._send(order) for order in orders]
        self._keep([*self._kept, *sent])
        return [order.command for order in sent]

    def _send(self, order: _Order) -> _Order:
        title = "Revoke trims" if order.plan_id else "Inhibit thrust"
        make: CommandMaker = partial(RevokeTrims, plan_id=order.plan_id) if order.plan_id else InhibitThrust
        expires_s = self._cluster.t_s + REVOCATION_LASTS_S
        return replace(order, command=self._ledger.send(order.spacecraft, title, make, expires_s))

    def _pursue(self, order: _Order) -> _Order | None:
        """One that the ledger has given up goes again when its spacecraft is next heard."""
        record, report = self._ledger.record(order.command), self._cluster.status(order.spacecraft).report
        if record.state is CommandState.DONE:
            return None
        if self._ledger.awaits(order.command) or report is None or report.t_s <= record.updated_s:
            return order
        if report.plan_id != order.plan_id if order.plan_id else report.inhibited:
            return None
        return order if self._ledger.why_not_send() else self._send(order)

    def _keep(self, orders: Sequence[_Order]) -> None:
        if tuple(orders) != self._kept:
            self._kept = tuple(orders)
            self._archive.set_state(_KEY, self._cluster.t_s, pack(_Orders(self._kept)))
            self._changes.mark(Change.COMMANDS)

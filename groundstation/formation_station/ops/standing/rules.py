"""What the gate holds plans to: the safety limits, and the terms of signing."""

from formation_core.formation.settings import SafetyLimits
from formation_station.ops.changes import Change, Changes
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.plan_log import PlanLog
from formation_station.ops.refusal import refuse_if
from formation_station.ops.signing import Terms
from formation_station.ops.standing.settings import changed_keys

LOOSEST_LIVE_PC = 1e-3


class Rules:
    """They stay on the ground. A change voids any signature, and new limits withdraw the open proposal."""

    def __init__(
        self, mode: str, cluster: KnownCluster, approval: Approval, log: PlanLog, changes: Changes
    ) -> None:
        self._mode, self._cluster, self._approval = mode, cluster, approval
        self._log, self._changes = log, changes

    @property
    def limits(self) -> SafetyLimits:
        return self._cluster.limits

    @property
    def terms(self) -> Terms:
        return self._approval.terms

    def why_not_limits(self, limits: SafetyLimits) -> str | None:
        """Only a simulation may have the gate off, or limits so loose that they come to the same."""
        if reason := self._cluster.why_not_change():
            return reason
        if self._mode == "SIM":
            return None
        refusal = f"{self._mode} cannot turn the gate off"
        if limits.keep_out_m < self._touching_m():
            return (
                f"{refusal}: the keep-out is at least {self._touching_m():g} m, where two spacecraft touch."
            )
        if limits.pc_limit > LOOSEST_LIVE_PC:
            return f"{refusal}: the probability limit is at most {LOOSEST_LIVE_PC:.0e}."
        return None

    def set_limits(self, limits: SafetyLimits) -> None:
        refuse_if(self.why_not_limits(limits))
        if values := changed_keys(self.limits, limits):
            self._log.did("limits", values=values)
        self._set_limits(limits, self._approval.operator)

    def set_terms(self, terms: Terms) -> None:
        refuse_if(self._cluster.why_read_only)
        if terms != self.terms:
            self._log.did("signing", **changed_keys(self.terms, terms))
            self._log.changed("terms", self._approval.operator, self.terms, terms)
            self._approval.void("The terms of signing have changed.")
            self._approval.terms = terms
            self._changes.mark(Change.PLANNING)

    def update(self) -> None:
        """A real cluster that describes itself with the gate off gets the default limits in their place."""
        if self._cluster.ready and self.why_not_limits(limits := self.limits):
            default, touching_m = SafetyLimits(), self._touching_m()
            if limits.keep_out_m < touching_m:
                limits = limits.changed(keep_out_m=max(default.keep_out_m, touching_m))
            if limits.pc_limit > LOOSEST_LIVE_PC:
                limits = limits.changed(pc_limit=default.pc_limit)
            self._set_limits(limits, f"the {self._mode} rule")

    def _touching_m(self) -> float:
        return sum(sorted(craft.radius_m for craft in self._cluster.spacecraft)[-2:])

    def _set_limits(self, limits: SafetyLimits, name: str) -> None:
        if limits != self.limits:
            self._log.changed("limits", name, self.limits, limits)
            self._cluster.limits = limits
            self._approval.withdraw("The safety limits have changed.")
            self._changes.mark(Change.CLUSTER | Change.PLANNING)

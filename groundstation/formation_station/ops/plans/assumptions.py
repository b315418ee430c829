"""Limits that the operator adds for planning. They stay on the ground, so keeping does not heed them."""

from collections.abc import Sequence

from formation_core.errors import InputError
from formation_core.formation.spacecraft import Spacecraft
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.plans.approval import Approval
from formation_station.ops.refusal import refuse_if


class Assumptions:
    """Any change withdraws an open proposal, which was made without it."""

    def __init__(self, cluster: KnownCluster, approval: Approval, journal: Journal, changes: Changes) -> None:
        self._cluster, self._approval, self._journal, self._changes = cluster, approval, journal, changes

    def spacecraft(self, name: str) -> Spacecraft:
        """As planning sees it."""
        return self._cluster.assumed.get(name) or self._own(name)

    def change(
        self,
        names: Sequence[str],
        no_burn_s: Sequence[tuple[float, float]] | None = None,
        fuel_reserve_kg: float | None = None,
    ) -> None:
        """Change all or none. A spacecraft's own intervals stay, and its reserve cannot be lowered."""
        changed = {}
        for name in names:
            own, craft = self._own(name), self.spacecraft(name)
            if no_burn_s is not None:
                craft = craft.changed(no_burn_s=sorted({*own.no_burn_s, *map(tuple, no_burn_s)}))
            if fuel_reserve_kg is not None:
                craft = craft.changed(fuel_reserve_kg=fuel_reserve_kg)
            if craft.fuel_reserve_kg < own.fuel_reserve_kg:
                raise InputError(
                    f"{name} keeps a reserve of {own.fuel_reserve_kg:g} kg; it cannot be lowered"
                )
            changed[name] = craft
        self._assume(changed, "changed")

    def restore(self, names: Sequence[str]) -> None:
        self._assume({name: self._own(name) for name in names}, "restored")

    def _own(self, name: str) -> Spacecraft:
        return self._cluster.spacecraft[self._cluster.index(name)]

    def _assume(self, spacecraft: dict[str, Spacecraft], verb: str) -> None:
        refuse_if(self._cluster.why_read_only)
        if names := [name for name, craft in spacecraft.items() if craft != self.spacecraft(name)]:
            self._cluster.assumed |= spacecraft
            self._approval.withdraw("The planning limits have changed.")
            self._journal.operator(f"Planning limits {verb} for {listed(names)}")
            self._changes.mark(Change.CLUSTER)

"""From each spacecraft's burns to a whole plan, with trims and their budgets."""

from collections.abc import Sequence

import numpy as np

from formation_core.arrays import Array, vector6
from formation_core.formation.figures import held_after
from formation_core.formation.plan import Burn, Maneuver, Plan
from formation_core.planning.legs import Leg, pointed
from formation_core.planning.situation import Situation
from formation_core.planning.trims import design_trims, trim_budget_m_s
from formation_core.safety.dispersion import ErrorModel
from formation_core.transfers.shooting import Voyager


class Assembly:
    """Remembers each part, since deconfliction changes only a few of them at a time."""

    def __init__(self, situation: Situation) -> None:
        self._situation, snapshot, window = situation, situation.snapshot, situation.window
        self._origin = vector6(situation.reference.state) if situation.request.cluster else None
        until_s = window.arrival_s + 2 * window.orbit.period_s
        self._errors = ErrorModel(snapshot, window, until_s, frame_left=self._origin is not None)
        self._parts: dict[tuple[str, tuple[Burn, ...]], Maneuver] = {}
        self._firm: set[str] = set()
        self._trim_sigmas_m_s: dict[Maneuver, Array] = {}

    def trim_firmly(self, name: str) -> None:
        self._firm.add(name)
        self._parts = {key: part for key, part in self._parts.items() if key[0] != name}

    def plan(self, legs: Sequence[Leg]) -> Plan:
        """A bystander that holds a goal gets a part with no burns, so that it stays on its surveyed path."""
        situation, moved = self._situation, {leg.name: leg for leg in legs}
        snapshot, parts = situation.snapshot, []
        for member in snapshot.members:
            if leg := moved.get(member.name):
                parts.append(self._part(leg.voyager, leg.transfer.burns, leg.goal))
            elif (
                member.goal is not None
                and member.can_maneuver
                and member.name != snapshot.hierarchy.reference
            ):
                goal = held_after(np.array(member.goal), situation.window.orbit, situation.request.window_s)
                parts.append(self._part(situation.voyagers[member.name], (), goal))
        arrival_s = situation.window.arrival_s
        return Plan(snapshot.t_s, arrival_s, snapshot.hierarchy.reference, tuple(parts), self._origin)

    def _part(self, voyager: Voyager, burns: tuple[Burn, ...], goal: Array) -> Maneuver:
        situation, thruster = self._situation, voyager.thruster
        name = thruster.spacecraft.name
        if (name, burns) not in self._parts:
            spare = thruster.spacecraft.dv_available(thruster.fuel_kg) > 0
            trimmed = situation.snapshot.world.errors and spare and self._may_trim(name)
            trims = (
                design_trims(voyager, situation.reference, situation.window, burns, name in self._firm)
                if trimmed
                else ()
            )
            dispersion = self._errors.dispersion(situation.snapshot.member(name), burns, trims)
            budget = trim_budget_m_s(dispersion, thruster.least_dv)
            part = Maneuver(name, pointed(voyager, burns), vector6(goal), trims, budget)
            self._parts[name, burns], self._trim_sigmas_m_s[part] = part, dispersion.trim_sigmas_m_s
        return self._parts[name, burns]

    def _may_trim(self, name: str) -> bool:
        """A trim steers by the reference's beacon, which one that is in no team cannot count on."""
        if self._situation.snapshot.ground_only:
            return False
        request = self._situation.request
        leaves = request.retire is not None and request.retire.spacecraft == name
        return request.trims and not leaves and name not in self._situation.snapshot.hierarchy.free

    def expected_trim_m_s(self, part: Maneuver) -> float:
        """Of a part that it made. A Gaussian vector's mean length is about 0.87 of its root mean square."""
        return 0.87 * float(self._trim_sigmas_m_s[part].sum())

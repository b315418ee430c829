"""Correcting linear burns against the nonlinear motion, so that they arrive."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from formation_core.arrays import Array, norm, vector3
from formation_core.astro.forces import Forces
from formation_core.astro.propagation import propagate
from formation_core.astro.relative import state_eci_to_roe
from formation_core.formation.plan import Burn, burn_rows
from formation_core.transfers.planners import Planner
from formation_core.transfers.sizing import Sized, Sizing
from formation_core.transfers.thruster import Thruster

_MOST_CORRECTIONS = 14
_MOST_HELD_PATTERNS = 4
# The linear model aims this far inside the tolerance, which leaves room for its own error.
AIM = 0.3


@dataclass(frozen=True, eq=False)
class Voyager:
    """One spacecraft at the start, and where its reference will be at arrival."""

    thruster: Thruster
    state: Array
    t_s: float
    forces: Forces
    arrival_s: float
    reference_at_arrival: Array

    @property
    def surface(self) -> tuple[float, float]:
        return self.thruster.spacecraft.surface(self.thruster.fuel_kg)

    def arrives_at(self, burns: Sequence[Burn]) -> Array:
        """Its relative elements at arrival."""
        state = propagate(
            [self.state], self.t_s, [self.arrival_s], self.forces, [self.surface], burn_rows(burns)
        )
        with np.errstate(all="ignore"):  # a wild trial may escape or fall
            return state_eci_to_roe(self.reference_at_arrival, state[0, 0], self.forces)

    @cached_property
    def coasts_to(self) -> Array:
        return self.arrives_at(())

    def burns(self, sized: Sized) -> tuple[Burn, ...]:
        craft, fuel_kg, burns = self.thruster.spacecraft, self.thruster.fuel_kg, []
        for place in sorted(np.flatnonzero(norm(sized.dv)), key=lambda place: sized.slots[place].start_s):
            slot, size = sized.slots[place], float(norm(sized.dv[place]))
            duration_s = min(craft.burn_duration(size, fuel_kg), slot.room_s)
            burns.append(
                Burn(slot.start_s + (slot.room_s - duration_s) / 2, duration_s, vector3(sized.dv[place]))
            )
            fuel_kg = max(0.0, fuel_kg - craft.fuel_for(size, fuel_kg))
        return tuple(burns)


@dataclass(frozen=True, eq=False)
class Transfer:
    burns: tuple[Burn, ...]
    sized: Sized
    miss_m: float  # over the orbit after arrival, in nonlinear motion
    change: Array  # of the elements, as the linear model has it: what a lower bound applies to


def fly_to(voyager: Voyager, goal: Array, planner: Planner, tolerance_m: float) -> Transfer:
    """The planner's burns to a goal. The caller checks the miss."""
    wanted = goal - voyager.coasts_to
    if (miss_m := planner.window.miss_m(wanted)) <= tolerance_m:
        return Transfer((), Sized((), np.zeros((0, 3)), 0.0, 0.0, np.zeros(6)), miss_m, np.zeros(6))
    transfer = correct(
        voyager, goal, planner, planner.draft(voyager.thruster, wanted, AIM * tolerance_m), tolerance_m
    )
    ideal = float(planner.estimate(transfer.change))
    moved = planner.window.miss_m(transfer.change - wanted) > tolerance_m
    if moved and (transfer.miss_m > tolerance_m or transfer.sized.dv_m_s > 1.002 * ideal) and transfer.burns:
        # The corrections have moved the target, and other times may suit the new one better.
        draft = planner.draft(voyager.thruster, transfer.change, AIM * tolerance_m)
        again = correct(voyager, goal, planner, draft, tolerance_m)
        return min(transfer, again, key=lambda one: (max(one.miss_m, tolerance_m), one.sized.merit))
    return transfer


def correct(
    voyager: Voyager,
    goal: Array,
    planner: Planner,
    sized: Sized,
    tolerance_m: float,
    stiffness: float | None = None,
) -> Transfer:
    """Resize the burns in their slots until they arrive, or can do no better."""
    aim_m, stiffness = AIM * tolerance_m, stiffness or planner.stiffness

    def corrected(first: Sized, step: Callable[[Sizing, Array], Sized]) -> list[Transfer]:
        return _corrections(voyager, goal, planner, first, tolerance_m, step)

    tried = corrected(sized, lambda sizing, change: sizing.economize(change, aim_m, stiffness))
    if tried[-1].miss_m > tolerance_m:
        # Each correction may move fuel between burns that cost alike, or under a least impulse choose
        # others. They then err in another way, so one set is held.
        patterns = {
            norm(one.sized.dv).astype(bool).tobytes(): one.sized for one in tried if one.sized.reaches
        }
        for pattern in sorted(patterns.values(), key=lambda one: one.dv_m_s)[:_MOST_HELD_PATTERNS]:
            held = corrected(pattern, lambda sizing, change: sizing.resize(change, aim_m))[-1]
            if held.miss_m <= tolerance_m:
                return held
    return min(tried, key=lambda transfer: transfer.miss_m)


def _corrections(
    voyager: Voyager,
    goal: Array,
    planner: Planner,
    sized: Sized,
    tolerance_m: float,
    step: Callable[[Sizing, Array], Sized],
) -> list[Transfer]:
    """Each that is flown. `step` sizes the next, for the change of elements that would have arrived."""
    tried: list[Transfer] = []
    for _ in range(_MOST_CORRECTIONS):
        burns = voyager.burns(sized)
        residual = goal - voyager.arrives_at(burns)
        sizing = Sizing(planner.window, voyager.thruster, sized.slots, planner.prices, sized.dv)
        change = np.einsum("kij,kj->i", sizing.responses, sized.dv)
        if not np.isfinite(residual).all():
            tried.append(Transfer(burns, sized, np.inf, change))
            break
        tried.append(Transfer(burns, sized, planner.window.miss_m(residual), change))
        stuck = not sized.reaches and (len(tried) > 2 or not sized.slots)
        if tried[-1].miss_m <= tolerance_m or stuck:
            break
        sized = step(sizing, change + residual)
    return tried

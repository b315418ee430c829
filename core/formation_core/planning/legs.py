"""Each spacecraft's flyable way to its target."""

from dataclasses import dataclass, replace

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.bodies import moon_position, sun_position
from formation_core.astro.propagation import propagate
from formation_core.errors import UnreachableError
from formation_core.formation.plan import Burn
from formation_core.planning.attitude import burn_attitude
from formation_core.planning.proposal import Assignment, Progress
from formation_core.planning.refusal import refusal
from formation_core.planning.situation import Situation
from formation_core.transfers.planners import Planner
from formation_core.transfers.shooting import Transfer, Voyager, fly_to

# Ending early pays where a burn's error would otherwise leave the spacecraft further off than this.
_NOTICEABLE_M = 1.0
_POINTING_TRIES = 24
_AVOIDED_ORBITS = 0.02


@dataclass(frozen=True, eq=False)
class Leg:
    voyager: Voyager
    planner: Planner
    label: str
    goal: Array
    transfer: Transfer

    @property
    def name(self) -> str:
        return self.voyager.thruster.spacecraft.name


def plan_legs(
    situation: Situation, assignment: Assignment, progress: Progress, *, explain: bool = True
) -> list[Leg]:
    """Raises UnreachableError for the first target out of reach. Explaining that takes many more trials."""
    early, tolerance_m = situation.early_planner(), situation.request.arrival_tolerance_m
    legs: list[Leg] = []
    for row, column in assignment.pairs:
        name, label, goal = (
            assignment.spacecraft[row],
            assignment.targets[column],
            assignment.elements[column],
        )
        progress(len(legs) / len(assignment.pairs), f"Planning the burns of {name}")
        voyager = situation.voyagers[name]
        craft, estimate = voyager.thruster.spacecraft, float(assignment.dv_m_s[row, column])
        available = craft.dv_available(voyager.thruster.fuel_kg)
        noticeable = craft.burn_sigma * estimate / situation.window.orbit.n > _NOTICEABLE_M
        for planner in [early, situation.planner] if early and noticeable else [situation.planner]:
            leg = _pointable(voyager, planner, label, goal, tolerance_m)
            if leg.transfer.miss_m <= tolerance_m and leg.transfer.sized.dv_m_s <= available:
                break
        else:
            if not explain:
                raise UnreachableError(f"{label} is unreachable for {name}")
            others = [
                (situation.voyagers[assignment.spacecraft[other]], assignment.elements[target])
                for other, target in assignment.pairs
                if other != row
            ]
            raise refusal(leg.voyager, planner, label, goal, leg.transfer, situation.request, others)
        legs.append(leg)
    return legs


def pointed(voyager: Voyager, burns: tuple[Burn, ...]) -> tuple[Burn, ...]:
    """The burns with their attitudes."""
    times = np.array([(burn.start_s, burn.mid_s, burn.end_s) for burn in burns]).ravel()
    places = propagate([voyager.state], voyager.t_s, times, voyager.forces, [voyager.surface])[:, 0, :3]
    with_attitude = []
    for burn, positions in zip(burns, places.reshape(-1, 3, 3), strict=True):
        tt_s = voyager.forces.epoch_tt_s + burn.mid_s
        bodies = np.array(sun_position(tt_s)), np.array(moon_position(tt_s))
        attitude = burn_attitude(voyager.thruster.spacecraft, positions, np.array(burn.dv_eci_m_s), *bodies)
        with_attitude.append(replace(burn, attitude=attitude))
    return tuple(with_attitude)


def blinded(voyager: Voyager, burns: tuple[Burn, ...]) -> list[Burn]:
    """The burns in which no roll keeps the star tracker clear."""
    if not voyager.thruster.spacecraft.has_exclusion_cones:
        return []
    return [
        burn for burn in pointed(voyager, burns) if burn.attitude and burn.attitude.tracker_margin_deg < 0
    ]


def _pointable(voyager: Voyager, planner: Planner, label: str, goal: Array, tolerance_m: float) -> Leg:
    """Times at which the tracker would be blinded are given up, and the transfer is planned again."""
    first = leg = Leg(voyager, planner, label, goal, fly_to(voyager, goal, planner, tolerance_m))
    for attempt in range(_POINTING_TRIES):
        if leg.transfer.miss_m > tolerance_m:
            break
        if not (blind := blinded(voyager, leg.transfer.burns)):
            return leg
        pad_s = _AVOIDED_ORBITS * (1 + attempt / 4) * planner.window.orbit.period_s
        avoided = (
            *voyager.thruster.avoided_s,
            *((burn.start_s - pad_s, burn.end_s + pad_s) for burn in blind),
        )
        voyager = replace(voyager, thruster=replace(voyager.thruster, avoided_s=avoided))
        leg = Leg(voyager, planner, label, goal, fly_to(voyager, goal, planner, tolerance_m))
    return first  # the verdict names the cone

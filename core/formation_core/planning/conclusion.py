"""From the burns of every spacecraft to a proposal: trims, survey, any detours and the verdict."""

import numpy as np

from formation_core.astro.linear import path
from formation_core.formation.plan import Maneuver
from formation_core.planning.assembly import Assembly
from formation_core.planning.deconfliction.repair import repair
from formation_core.planning.legs import Leg
from formation_core.planning.proposal import Assignment, Outlook, Progress, Proposal, part_of
from formation_core.planning.situation import Situation
from formation_core.safety.assessment import assess
from formation_core.safety.lone_flights import partial_arming
from formation_core.transfers.planners import Planner


def conclude(
    situation: Situation,
    assignment: Assignment,
    cheapest: list[Leg],
    progress: Progress,
    *,
    repairs: bool = True,
) -> Proposal:
    """Without `repairs` the burns stay as they are given, whatever the verdict."""
    snapshot, request, assembly = situation.snapshot, situation.request, Assembly(situation)
    progress(0.5, "Surveying the plan")
    legs, found = cheapest, assess(snapshot, assembly.plan(cheapest))
    if repairs and (found.unsafe or found.excused):
        progress(0.6, "Looking for a safe way round")
        legs, found = repair(situation, assembly, legs, found, part_of(progress, 0.6, 1))
    by_name = {leg.name: leg for leg in legs}
    outlooks = tuple(
        _outlook(situation, assembly, part, by_name.get(part.spacecraft)) for part in found.plan.maneuvers
    )
    safety_dv_m_s = found.plan.dv_m_s - sum(leg.transfer.sized.dv_m_s for leg in cheapest)
    return Proposal(
        request,
        snapshot,
        assignment,
        found.plan,
        outlooks,
        found.prediction,
        found.survey,
        found.passive,
        found.verdict,
        found.idle,
        safety_dv_m_s if safety_dv_m_s > 1e-9 else 0.0,
        partial_arming(found.forecast),
    )


def lower_bound_m_s(planner: Planner, leg: Leg) -> float:
    """No burns within the planner's window make the same change for less."""
    change = leg.transfer.change
    return max(0.0, float(planner.bounding_dual(change) @ change)) if leg.transfer.burns else 0.0


def _outlook(situation: Situation, assembly: Assembly, part: Maneuver, leg: Leg | None) -> Outlook:
    member = situation.snapshot.member(part.spacecraft)
    return Outlook(
        part.spacecraft,
        leg.label if leg else "Stays",
        fuel_left_kg=member.fuel_kg - member.spacecraft.fuel_for(part.dv_m_s, member.fuel_kg),
        miss_m=leg.transfer.miss_m if leg else 0.0,
        lower_bound_m_s=lower_bound_m_s(situation.planner, leg) if leg else 0.0,
        expected_trim_m_s=assembly.expected_trim_m_s(part),
        goal_path_m=path(situation.window.orbit, np.array(part.goal)),
    )

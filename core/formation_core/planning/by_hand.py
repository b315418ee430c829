"""Burns that an operator gives, through the same survey and gate as any plan. They are never changed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from formation_core.arrays import Array, vector3
from formation_core.astro.hill import hill_axes
from formation_core.astro.linear import without_drift
from formation_core.astro.propagation import propagate
from formation_core.errors import InputError
from formation_core.formation.by_hand import TimedBurn, timed, why_not_burn
from formation_core.formation.figures import least_separation
from formation_core.formation.geometry import to_elements
from formation_core.formation.goals import Request
from formation_core.formation.plan import Burn, burn_rows
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.conclusion import conclude
from formation_core.planning.legs import Leg
from formation_core.planning.proposal import Assignment, Progress, Proposal, no_progress
from formation_core.planning.review import offered_leg
from formation_core.planning.situation import Situation
from formation_core.safety.verdict import Check
from formation_core.transfers.shooting import Voyager

GOAL_CHECK = "Goal afterwards"
OWN_PATH, GIVEN_GOAL, NO_GOAL = "Where its burns leave it", "Its given goal", "No goal"
# A smaller miss is what trims and keeping live with anyway.
_NOTABLE_MISS_M = 10.0


def propose_burns(snapshot: Snapshot, request: Request, progress: Progress = no_progress) -> Proposal:
    """Exactly `request.burns`. One that breaks a thruster's limit makes the plan no-go.

    Raises InputError for a burn that cannot be surveyed: in the past, beyond the window or the fuel.
    """
    burns, goals = timed(snapshot, request.burns), {str(goal.spacecraft): goal for goal in request.goals}
    named = {*(each.typed.spacecraft for each in burns), *goals, *request.stay}
    _refuse_unsurveyable(snapshot, request, burns, sorted(named))
    # No trim comes before the first burn, so that the operator has until then to sign.
    lead_s = min((each.burn.start_s - snapshot.t_s for each in burns), default=request.lead_s)
    situation, legs = Situation.of(snapshot, request.changed(lead_s=lead_s)), list[Leg]()
    orbit = situation.window.orbit
    for name in (name for name in snapshot.names if name in named):
        progress(0.5 * len(legs) / len(named), f"Following the burns of {name}")
        voyager = situation.voyagers[name]
        own = _inertial(voyager, [each for each in burns if each.typed.spacecraft == name])
        reached = voyager.arrives_at(own)
        situation.stage.refuse_impossible([f"The end of the burns of {name}"], reached[None])
        if name in snapshot.hierarchy.free:
            label, goal = NO_GOAL, reached
        elif name in goals:
            label, goal = GIVEN_GOAL, to_elements(goals[name].trajectory, orbit)
        else:
            label, goal = OWN_PATH, without_drift(orbit, reached)
        legs.append(offered_leg(situation, name, label, goal, own))
    proposal = conclude(situation, named_assignment(legs), legs, progress, repairs=False)
    return replace(proposal, request=request).with_check(_goal_check(situation, proposal, legs))


def named_assignment(legs: Sequence[Leg]) -> Assignment:
    """For legs that nobody had to assign."""
    costs = np.full((len(legs), len(legs)), np.inf)
    np.fill_diagonal(costs, [leg.transfer.sized.dv_m_s for leg in legs])
    names, labels = tuple(leg.name for leg in legs), tuple(leg.label for leg in legs)
    goals = np.array([leg.goal for leg in legs])
    return Assignment(names, labels, goals, costs, np.ones(len(legs)), tuple(range(len(legs))))


def _refuse_unsurveyable(
    snapshot: Snapshot, request: Request, burns: list[TimedBurn], names: list[str]
) -> None:
    for name in names:
        if why_not := why_not_burn(snapshot, name):
            raise InputError(why_not)
    spent_m_s = dict.fromkeys(names, 0.0)
    for number, each in enumerate(burns, start=1):
        member, burn = snapshot.member(each.typed.spacecraft), each.burn
        spent_m_s[member.name] += burn.dv_m_s
        available_m_s = member.spacecraft.dv_available(member.fuel_kg)
        which, late_s = f"burn {number} ({member.name})", burn.end_s - snapshot.t_s - request.window_s
        if burn.start_s < snapshot.t_s:
            raise InputError(f"{which} was due {snapshot.t_s - burn.start_s:.0f} s ago")
        if spent_m_s[member.name] > available_m_s:
            raise InputError(f"{which} takes it past the {available_m_s:.4g} m/s that its fuel gives")
        if late_s > 1e-3:
            raise InputError(f"{which} ends {late_s:.0f} s after window_s = {request.window_s:g}")


def _inertial(voyager: Voyager, given: list[TimedBurn]) -> tuple[Burn, ...]:
    burns: list[Burn] = []
    for each in sorted(given, key=lambda each: each.burn.start_s):
        burn = each.burn
        if each.typed.axes == "hill":
            flown = voyager.forces, [voyager.surface], burn_rows(burns)
            state = propagate([voyager.state], voyager.t_s, [burn.mid_s], *flown)[0, 0]
            burn = replace(burn, dv_eci_m_s=vector3(np.array(burn.dv_eci_m_s) @ hill_axes(state)))
        burns.append(burn)
    return tuple(burns)


def _goal_check(situation: Situation, proposal: Proposal, legs: list[Leg]) -> Check:
    """The survey follows the burns. Where they miss a goal, keeping takes the spacecraft somewhere else."""
    worst = max(legs, key=lambda leg: leg.transfer.miss_m)
    miss_m, keep_out_m = worst.transfer.miss_m, situation.snapshot.limits.keep_out_m
    trims = "Trims fly" if any(part.trims for part in proposal.plan.maneuvers) else "No trims fly"
    if miss_m <= _NOTABLE_MISS_M:
        return Check(GOAL_CHECK, "go", f"The burns end within {miss_m:.1f} m of every goal. {trims}.")
    how = "drifts" if worst.label == OWN_PATH else "strays"
    detail = f"{worst.name} {how} {miss_m:.0f} m from its goal in the orbit after arrival"
    if (room_m := _room_m(situation, proposal, legs)) < keep_out_m:
        detail += f", and a missed goal lies {room_m:.0f} m from another; the keep-out is {keep_out_m:g} m."
        return Check(GOAL_CHECK, "no-go", detail)
    if situation.snapshot.ground_only:
        return Check(GOAL_CHECK, "caution", f"{detail}. Only a later plan stops that.")
    return Check(GOAL_CHECK, "caution", f"{detail}. Keeping, if granted, then burns to hold it. {trims}.")


def _room_m(situation: Situation, proposal: Proposal, legs: list[Leg]) -> float:
    """The least distance from a goal that is missed to any other goal, or to the reference."""
    free = situation.snapshot.hierarchy.free
    goals: dict[str, Array] = {proposal.plan.reference: np.zeros(6)} | {
        part.spacecraft: np.array(part.goal)
        for part in proposal.plan.maneuvers
        if part.spacecraft not in free
    }
    missed = (leg for leg in legs if leg.transfer.miss_m > _NOTABLE_MISS_M)
    apart = [[goal - leg.goal] for leg in missed for name, goal in goals.items() if name != leg.name]
    return float(least_separation(situation.window.orbit, np.array(apart)).min())

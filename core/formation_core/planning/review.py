"""Burns that somebody else planned, taken through the same survey and gate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from formation_core.arrays import Array, apply
from formation_core.astro.elements import Orbit
from formation_core.errors import InputError
from formation_core.formation.figures import chord_distances
from formation_core.formation.goals import Request
from formation_core.formation.plan import Burn, Maneuver
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.conclusion import conclude
from formation_core.planning.legs import Leg, plan_legs
from formation_core.planning.proposal import Offered, Progress, Proposal, no_progress
from formation_core.planning.situation import Situation
from formation_core.safety.forecast import flown_states
from formation_core.safety.remainder import burns_after
from formation_core.transfers.planners import Planner
from formation_core.transfers.shooting import Transfer, correct
from formation_core.transfers.sizing import Sized
from formation_core.transfers.thruster import Agenda, Slot

_LEAST_LEAD_S = 60.0
# Beyond so many keep-outs and metres, no error or stall of a plan is likely to bring two together.
_NEAR_KEEP_OUTS, _NEAR_M = 3.0, 150.0


def review(
    snapshot: Snapshot, request: Request, offered: Offered, progress: Progress = no_progress
) -> Proposal:
    """The cluster's plan, surveyed afresh from the ground's own states, and repaired if it is unsafe.

    Its burns are resized by the little that the estimates have moved. A spacecraft whose burns are too soon
    to send, or no longer arrive, is planned again. A plan that has started is only surveyed.
    """
    started, planned_again = offered.origin.started, []
    window_s, lead_s = offered.arrival_s - snapshot.t_s, max(offered.opens_s - snapshot.t_s, 0.0)
    lead_s = lead_s if started else max(lead_s, min(request.lead_s, _LEAST_LEAD_S))
    if window_s <= lead_s:
        raise InputError("the window closed before the cluster's plan reached the ground")
    situation = Situation.of(snapshot, request.changed(window_s=window_s, lead_s=lead_s))
    assignment, tolerance_m, legs = offered.assignment, request.arrival_tolerance_m, []
    for row, column in assignment.pairs:
        name, goal = assignment.spacecraft[row], assignment.elements[column]
        progress(0.5 * row / len(assignment.spacecraft), f"Checking the burns of {name}")
        burns = offered.burns.get(name, ())
        if started:  # word of the start may reach the ground after the first burns
            burns = tuple(burns_after(burns, snapshot.t_s))
        leg = offered_leg(situation, name, assignment.targets[column], goal, burns)
        if not started:
            in_time = all(burn.start_s >= situation.window.opens_s - 1e-3 for burn in burns)
            if burns and in_time:
                leg = replace(
                    leg, transfer=correct(leg.voyager, goal, leg.planner, _loosened(leg), tolerance_m, 300)
                )
            if not in_time or leg.transfer.miss_m > tolerance_m:
                alone = tuple(
                    taken if place == row else None for place, taken in enumerate(assignment.chosen)
                )
                (leg,) = plan_legs(situation, replace(assignment, chosen=alone), no_progress)
                planned_again.append(name)
        legs.append(leg)
    proposal = conclude(situation, assignment, legs, progress, repairs=not started)
    before = {leg.name: _pushes(leg.transfer.burns) for leg in legs}
    repaired = tuple(
        part.spacecraft
        for part in proposal.plan.maneuvers
        if _pushes(part.burns) != before.get(part.spacecraft, [])
    )
    origin = replace(offered.origin, planned_again=tuple(planned_again), repaired=repaired)
    return replace(proposal, request=request, origin=origin)


def _pushes(burns: Sequence[Burn]) -> list[Burn]:
    return [replace(burn, attitude=None) for burn in burns]


def offered_leg(situation: Situation, name: str, label: str, goal: Array, burns: tuple[Burn, ...]) -> Leg:
    """Exactly these burns."""
    voyager, window = situation.voyagers[name], situation.window
    slots = tuple(Slot(burn.start_s, burn.duration_s) for burn in burns)
    dv = np.reshape([burn.dv_eci_m_s for burn in burns], (-1, 3))
    mids, lengths = np.reshape([(burn.mid_s, burn.duration_s) for burn in burns], (-1, 2)).T
    sized = Sized(slots, dv, sum(burn.dv_m_s for burn in burns), 0.0, np.zeros(6))
    change, miss_m = (
        apply(window.burn(mids, lengths), dv).sum(axis=0),
        window.miss_m(goal - voyager.arrives_at(burns)),
    )
    return Leg(voyager, Planner(window), label, goal, Transfer(burns, sized, miss_m, change))


def _loosened(leg: Leg) -> Sized:
    """Each burn with a little room to grow, where the thruster's limits leave any."""
    sized, window, thruster = leg.transfer.sized, leg.planner.window, leg.voyager.thruster
    slots = list(sized.slots)
    for place, slot in enumerate(sized.slots):
        agenda = Agenda(thruster, window.opens_s, window.closes_s)
        agenda.slots += slots[:place] + slots[place + 1 :]
        room_s = min(1.02 * slot.room_s + thruster.room_for(2e-3), thruster.spacecraft.max_burn_s or np.inf)
        if (wider := agenda.book(slot.mid_s, room_s)) and abs(
            wider.mid_s - slot.mid_s
        ) < room_s - slot.room_s:
            slots[place] = wider
    return replace(sized, slots=tuple(slots))


def neighbours(snapshot: Snapshot, parts: Sequence[Maneuver], name: str, end_s: float) -> set[str]:
    """A spacecraft, the cluster reference, its nearest other, and all whose paths come near its own."""
    names, own = snapshot.names, snapshot.names.index(name)
    orbit = Orbit.of(snapshot.reference.state, snapshot.forces, snapshot.t_s)
    times = orbit.sample_times(snapshot.t_s, end_s + orbit.period_s, 48)
    states = flown_states(snapshot, parts, times)
    least_m = chord_distances((states - states[:, [own]])[..., :3])[0].min(axis=0)
    near_m = max(_NEAR_KEEP_OUTS * snapshot.limits.keep_out_m + _NEAR_M, float(np.sort(least_m)[1]))
    if snapshot.limits.passive_orbits:  # a stalled spacecraft can drift anywhere
        near_m = np.inf
    return {
        snapshot.hierarchy.reference,
        *(other for other, m in zip(names, least_m, strict=True) if m <= near_m),
    }

"""One plan in which everybody burns, the cluster reference too: to another height, or clear of an object."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from formation_core.arrays import norm
from formation_core.astro.constants import EARTH_RADIUS, MU
from formation_core.astro.elements import Orbit
from formation_core.astro.relative import state_eci_to_roe
from formation_core.errors import InputError, UnreachableError
from formation_core.formation.cluster_move import MOST_HEIGHT_CHANGE_M, ClusterMove
from formation_core.formation.goals import Request
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.assembly import Assembly
from formation_core.planning.by_hand import named_assignment
from formation_core.planning.conclusion import conclude
from formation_core.planning.proposal import Progress, Proposal, no_progress, part_of
from formation_core.planning.sidestep import choices, last_burn_s, sized
from formation_core.planning.situation import Situation
from formation_core.planning.together import Convoy, Push
from formation_core.safety.outside import Outside, outside_check
from formation_core.safety.outside_risk import OrbitChange
from formation_core.safety.risk import probability_text

MOST_TRIES = 4
# Errors and trims are linear about the point that the cluster has left, so it must stay this near.
MOST_LEAD_RAD = 0.15
_LEAST_CHANGE_M = 0.5
_MOST_PAIRS = 30
_STARTS_PER_ORBIT = 24


def propose_move(snapshot: Snapshot, request: Request, progress: Progress = no_progress) -> Proposal:
    """The first way that is go, or else the cheapest with its reasons. Raises InputError if there is none."""
    move, convoy = request.cluster, Convoy(Situation.of(snapshot, request))
    assert move is not None
    progress(0.02, "Assessing the outside object" if move.conjunction else "Planning the burns")
    outside = Outside(snapshot, move) if move.conjunction or move.cdm else None
    ways = _avoidances(convoy, outside) if outside and not move.changes_height else _climbs(convoy, move)
    tried: list[Proposal] = []
    for pushes in islice(ways, MOST_TRIES):
        share = 1 - 0.5 ** len(tried)
        tried.append(_concluded(convoy, pushes, outside, part_of(progress, share, (1 + share) / 2)))
        if tried[-1].verdict.go:
            return tried[-1]
    return min(tried, key=lambda proposal: len(proposal.verdict.reasons))


def _concluded(convoy: Convoy, pushes: list[Push], outside: Outside | None, progress: Progress) -> Proposal:
    situation, arrived = convoy.situation, convoy.reference_at_arrival(pushes)
    reference, orbit = situation.reference, situation.window.orbit
    moved = state_eci_to_roe(reference.reference_at_arrival, arrived, reference.forces)
    situation.stage.refuse_impossible(["The cluster's new orbit"], moved[None])
    if abs(moved[1]) > MOST_LEAD_RAD * orbit.a:
        raise InputError(
            f"the cluster would end {abs(moved[1]) / 1e3:,.0f} km along the track from its old place, and a "
            f"plan may take it {MOST_LEAD_RAD * orbit.a / 1e3:,.0f} km; shorten the window, or move in steps"
        )
    legs = convoy.legs(pushes)
    proposal = conclude(situation, named_assignment(legs), legs, progress, repairs=False)
    risk = outside.risk(outside.passes(proposal.plan)) if outside else None
    if risk and outside and convoy.ends_s(pushes) > last_burn_s(convoy, outside):
        raise InputError("the burns would not be over before the closest approach, so it cannot be checked")
    sizes = Orbit.of(reference.state, reference.forces).a, orbit.a, orbit.a + float(moved[0])
    now_m, coasting_m, after_m = (a - EARTH_RADIUS for a in sizes)
    change = OrbitChange(now_m, coasting_m, after_m, float(moved[1]), risk)
    proposal = replace(proposal, orbit_change=change)
    return proposal.with_check(outside_check(risk)) if risk else proposal


def _avoidances(convoy: Convoy, outside: Outside) -> Iterator[list[Push]]:
    riskiest = max((each.analysis for each in outside.before), key=lambda found: found.pc)
    if riskiest.pc < outside.limit:
        raise InputError(
            f"no burn is needed: the highest probability is {probability_text(riskiest.pc)}, and the "
            f"limit is {outside.limit:.2g}"
        )

    assembly = Assembly(convoy.situation)

    def quick_pc(pushes: list[Push]) -> float:
        return outside.highest_2d(assembly.plan(convoy.legs(pushes)))

    def full_pc(pushes: list[Push]) -> float:
        found = [each.analysis for each in outside.passes(assembly.plan(convoy.legs(pushes)))]
        # Others will judge a brief encounter by the 2-D figure, so that must be under the limit too.
        return max(max(each.pc, each.plane.pc if each.plane and each.brief else 0.0) for each in found)

    for choice in choices(convoy, outside):
        rough = sized(convoy, outside, choice, quick_pc) if riskiest.valid_2d else choice
        fine = sized(convoy, outside, rough, full_pc)
        yield convoy.in_pieces(fine.start_s, fine.dv_m_s)


def _climbs(convoy: Convoy, move: ClusterMove) -> Iterator[list[Push]]:
    """Pairs of pushes half an orbit apart, which leave the eccentricity. Smaller pushes err less."""
    situation, orbit = convoy.situation, convoy.situation.window.orbit
    now_m = Orbit.of(situation.reference.state, situation.reference.forces).a
    target_m = now_m + (move.raise_m or 0.0) if move.altitude_m is None else EARTH_RADIUS + move.altitude_m
    if abs(target_m - now_m) > MOST_HEIGHT_CHANGE_M * (1 + 1e-9):
        raise InputError(
            f"the mean altitude is {(now_m - EARTH_RADIUS) / 1e3:.3f} km, and one plan may change it by "
            f"{MOST_HEIGHT_CHANGE_M / 1e3:g} km, not {abs(target_m - now_m) / 1e3:,.1f} km"
        )
    if abs(target_m - orbit.a) < _LEAST_CHANGE_M:
        raise InputError(
            f"no burn is needed: the mean altitude will be {(orbit.a - EARTH_RADIUS) / 1e3:.3f} km"
        )
    slowest_m_s = orbit.n * orbit.a * math.sqrt((1 - orbit.e) / (1 + orbit.e))
    half_m_s = abs(target_m - orbit.a) * MU / (4 * orbit.a**2 * slowest_m_s)
    pairs = max(1, math.ceil(1.03 * half_m_s / convoy.largest_m_s))
    if pairs > _MOST_PAIRS:
        raise InputError(
            f"the weakest thruster would need {2 * pairs} burns, and {2 * _MOST_PAIRS} is the most"
        )
    yield _climb(convoy, target_m, pairs, half_m_s)
    while (pairs := pairs + max(1, pairs // 2)) <= _MOST_PAIRS:
        try:
            yield _climb(convoy, target_m, pairs, half_m_s)
        except InputError:
            return


def _climb(convoy: Convoy, target_m: float, pairs: int, half_m_s: float) -> list[Push]:
    """As early as everybody can fly it: from any point of a circular orbit, or else from an apsis."""
    situation, orbit = convoy.situation, convoy.situation.window.orbit
    first_s, step_s = (
        convoy.opens_s + convoy.room_s(1.03 * half_m_s / pairs) / 2,
        orbit.period_s / _STARTS_PER_ORBIT,
    )
    half_s = math.pi / (orbit.anomaly_rate + orbit.argp_rate)
    if orbit.e >= max(situation.request.eccentricity_tolerance, 1e-4):
        half_s = step_s = math.pi / orbit.anomaly_rate
        first_s += -orbit.at(first_s).mean_anomaly % math.pi / orbit.anomaly_rate
    fault = None
    for start_s in first_s + step_s * np.arange(2 * _STARTS_PER_ORBIT):
        times = start_s + half_s * np.arange(2 * pairs)
        speeds = norm(np.array([orbit.at(t_s).state[3:] for t_s in times]))
        sizes = (target_m - orbit.a) / len(times) * MU / (2 * orbit.a**2 * speeds)
        pushes = [Push(float(t_s), np.array([0, size, 0])) for t_s, size in zip(times, sizes, strict=True)]
        if (ends_s := convoy.ends_s(pushes)) > situation.window.closes_s:
            needed_s = math.ceil((ends_s - situation.snapshot.t_s) / 100 + 1) * 100
            cause = fault or f"its {len(times)} burns need a window of {needed_s} s"
            error = UnreachableError(f"the height is unreachable: {cause}")
            error.window_s = None if fault else needed_s
            raise error
        if (fault := convoy.why_not(pushes)) is None:
            for _ in range(2):  # long burns lose a little
                reached_m = Orbit.of(convoy.reference_at_arrival(pushes), situation.snapshot.forces).a
                scale = (target_m - orbit.a) / (reached_m - orbit.a)
                pushes = [replace(push, dv_m_s=scale * push.dv_m_s) for push in pushes]
            return pushes
    raise UnreachableError(f"the height is unreachable: {fault}")

"""What the orbit files that came after a plan say of its burns, and of its goals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.astro.constants import DAY_S
from formation_core.astro.elements import Orbit
from formation_core.astro.linear import position_response, transition
from formation_core.astro.relative import state_eci_to_roe
from formation_core.formation.figures import held_after
from formation_core.formation.plan import Burn, Maneuver
from formation_core.planning.proposal import Proposal
from formation_station.ops.known.burn_errors import burn_covariance, usual_covariance
from formation_station.ops.mission.picture import Picture
from formation_station.ops.mission.tracks import (
    burn_response,
    flown,
    to_elements,
    unmodelled_effect,
)

# What is believed of a burn before the file: so little that one which never fired is found.
_PRIOR_SIZE_SIGMA, _PRIOR_POINTING_RAD = 0.5, 0.05
_MOST_CHI_SQUARED = 22.5  # of six elements, once in a thousand
_MOVE_SHARE = 0.2  # of its move, by which the whole cluster may miss: the drag that all share is not modelled


@dataclass(frozen=True)
class BurnOutcome:
    """The achieved delta-v is along the planned direction. It is None until a file shows the burn."""

    start_s: float
    planned_m_s: float
    achieved_m_s: float | None = None
    sigma_m_s: float | None = None


@dataclass(frozen=True)
class Outcome:
    """One spacecraft's. `miss_m` is the greatest distance from its goal path in the orbit after arrival.

    Until it is `settled`, the miss counts on the burns that no file has shown yet. Where the whole cluster
    moves, the reference's goal path is its planned one.
    """

    spacecraft: str
    burns: tuple[BurnOutcome, ...]
    miss_m: float
    miss_sigma_m: float
    settled: bool
    reached: bool

    @property
    def planned_m_s(self) -> float:
        return sum(burn.planned_m_s for burn in self.burns)

    @property
    def achieved_m_s(self) -> float | None:
        seen = [burn.achieved_m_s for burn in self.burns if burn.achieved_m_s is not None]
        return sum(seen) if len(seen) == len(self.burns) else None


def reconcile(proposal: Proposal, picture: Picture, earlier: Sequence[Outcome] = ()) -> tuple[Outcome, ...]:
    """Against each spacecraft's latest solution. A day after arrival, only the miss is still renewed."""
    plan = proposal.plan
    t_s = max(plan.arrival_s, *(each.t_s for each in picture.latest))
    reference = picture.track(plan.reference).state_at(t_s)
    orbit = Orbit.of(reference, picture.forces, t_s)
    if earlier and all(each.settled for each in earlier) and t_s > plan.arrival_s + DAY_S:
        burns = [each.burns for each in earlier]
    else:
        # A reference that coasts shows what the force model lacks for all of them.
        coasts = not _burns_of(proposal, plan.reference)
        common = _surprise(proposal, picture, plan.reference, orbit) if coasts else None
        burns = [_achieved(proposal, picture, part, orbit, common) for part in plan.maneuvers]
    pairs = zip(plan.maneuvers, burns, strict=True)
    outcomes = {part.spacecraft: _outcome(proposal, picture, part, orbit, own) for part, own in pairs}
    if _burns_of(proposal, name := plan.reference):
        # Once the move is seen to be made, later drag is no miss.
        made = next((each for each in earlier if each.spacecraft == name and each.reached), None)
        outcomes[name] = made or _with_the_move(proposal, picture, orbit, outcomes[name])
    return tuple(outcomes.values())


def _with_the_move(proposal: Proposal, picture: Picture, orbit: Orbit, outcome: Outcome) -> Outcome:
    """The formation keeps its shape even if nobody burns, so only the reference's own path can tell."""
    craft = picture.track(name := outcome.spacecraft).craft
    (surprise, spread), move = _surprise(proposal, picture, name, orbit), np.zeros(6)
    for burn in _burns_of(proposal, name):
        response = burn_response(orbit, burn, -math.inf, math.inf)
        noise = usual_covariance(burn.dv_eci_m_s, craft)
        move, spread = move + response @ burn.dv_eci_m_s, spread + response @ noise @ response.T
    ahead = position_response(orbit, orbit.sample_times(orbit.t_s, orbit.t_s + orbit.period_s, 72))
    miss_m, move_m = (float(norm(ahead @ each).max()) for each in (surprise, move))
    sigma_m = math.sqrt(np.trace(ahead @ spread @ ahead.mT, axis1=1, axis2=2).max())
    allowed_m = max(picture.mission.goal_tolerance_m, _MOVE_SHARE * move_m, 3 * sigma_m)
    reached = outcome.settled and miss_m <= allowed_m
    return replace(outcome, miss_m=miss_m, miss_sigma_m=sigma_m, reached=reached)


def _burns_of(proposal: Proposal, name: str) -> tuple[Burn, ...]:
    return part.burns if (part := proposal.plan.maneuver(name)) else ()


def _surprise(proposal: Proposal, picture: Picture, name: str, orbit: Orbit) -> tuple[Array, Array]:
    """The file's elements about those of the plan flown perfectly, and their spread without burn errors."""
    member, track = proposal.snapshot.member(name), picture.track(name)
    seen = track.solution
    if seen.t_s <= member.t_s:
        return np.zeros(6), np.zeros((6, 6))
    expected = flown(member.state, member.t_s, seen.t_s, _burns_of(proposal, name), picture.forces)
    onward = transition(orbit, seen.t_s, orbit.t_s)
    before, after = to_elements(orbit, member.t_s, member.state), to_elements(orbit, seen.t_s, seen.state)
    pushed = onward @ unmodelled_effect(
        orbit, np.array(seen.t_s - member.t_s), picture.mission.unmodelled_m_s2
    )
    spread = before @ member.covariance @ before.T + after @ track.covariance @ after.T
    return onward @ state_eci_to_roe(expected, seen.state, picture.forces), spread + np.outer(pushed, pushed)


def _outcome(
    proposal: Proposal, picture: Picture, part: Maneuver, orbit: Orbit, burns: tuple[BurnOutcome, ...]
) -> Outcome:
    plan, name, t_s = proposal.plan, part.spacecraft, orbit.t_s
    tracks = picture.track(name), picture.track(plan.reference)
    states, spread = [track.state_at(t_s) for track in tracks], np.zeros((6, 6))
    for track, state in zip(tracks, states, strict=True) if name != plan.reference else ():
        turn = to_elements(orbit, t_s, state)
        spread += turn @ track.covariances_at(np.array([t_s]), state[None])[0] @ turn.T
    goal = held_after(np.array(part.goal), orbit, t_s - plan.arrival_s)
    ahead = position_response(orbit, orbit.sample_times(t_s, t_s + orbit.period_s, 72))
    miss_m = float(norm(ahead @ (state_eci_to_roe(states[1], states[0], picture.forces) - goal)).max())
    sigma_m = math.sqrt(np.trace(ahead @ spread @ ahead.mT, axis1=1, axis2=2).max())
    settled = all(
        track.solution.t_s
        >= max([plan.made_s + 1, *(b.end_s for b in _burns_of(proposal, track.craft.name))])
        for track in tracks
    )
    return Outcome(
        name, burns, miss_m, sigma_m, settled, settled and miss_m <= picture.mission.goal_tolerance_m
    )


def _achieved(
    proposal: Proposal, picture: Picture, part: Maneuver, orbit: Orbit, common: tuple[Array, Array] | None
) -> tuple[BurnOutcome, ...]:
    """Least squares. Six elements cannot tell many burns apart, so one scale for all is tried first."""
    track = picture.track(part.spacecraft)
    craft, seen_s, found = track.craft, track.solution.t_s, {}
    if begun := [burn for burn in part.burns if burn.start_s < seen_s and burn.dv_m_s]:
        surprise, spread = _surprise(proposal, picture, part.spacecraft, orbit)
        if common:
            surprise, spread = surprise - common[0], spread + common[1]
        response = np.hstack([burn_response(orbit, burn, -math.inf, seen_s) for burn in begun])
        planned = np.ravel([burn.dv_eci_m_s for burn in begun])
        usual = craft.thrust_sigma, math.radians(craft.pointing_sigma_deg)
        for sigmas in (usual, (_PRIOR_SIZE_SIGMA, _PRIOR_POINTING_RAD)):
            prior = _PRIOR_SIZE_SIGMA**2 * np.outer(planned, planned)
            for k, burn in enumerate(begun):
                prior[3 * k : 3 * k + 3, 3 * k : 3 * k + 3] += burn_covariance(burn.dv_eci_m_s, *sigmas)
            total = spread + response @ prior @ response.T
            if surprise @ np.linalg.solve(total, surprise) < _MOST_CHI_SQUARED:
                break
        gain = np.linalg.solve(total, response @ prior).T
        errors, left = gain @ surprise, prior - gain @ response @ prior
        for k, burn in enumerate(begun):
            own, along = slice(3 * k, 3 * k + 3), np.array(burn.dv_eci_m_s) / burn.dv_m_s
            if burn.end_s <= seen_s:
                sigma = math.sqrt(max(along @ left[own, own] @ along, 0))
                found[burn] = burn.dv_m_s + float(along @ errors[own]), sigma
    return tuple(BurnOutcome(burn.start_s, burn.dv_m_s, *found.get(burn, ())) for burn in part.burns)

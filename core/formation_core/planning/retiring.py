"""Takes one spacecraft out of the cluster, to a lower orbit that draws ahead or a higher one that lags."""

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.constants import DAY_S
from formation_core.astro.linear import without_drift
from formation_core.astro.relative import state_roe_to_eci
from formation_core.errors import InputError, UnreachableError
from formation_core.formation.by_hand import why_not_retire
from formation_core.formation.goals import Request
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.conclusion import conclude
from formation_core.planning.legs import plan_legs
from formation_core.planning.proposal import Assignment, Progress, Proposal, no_progress, part_of
from formation_core.planning.situation import Situation
from formation_core.safety.departure import (
    DEPARTURE_CHECK,
    Band,
    adrift,
    departure_check,
    drag_cases,
    drift_doubt_m_s,
)
from formation_core.safety.drift import ROOM

_SENSES = {"ahead": 1, "behind": -1}
_LEAST_STEP_M = 50.0  # of height: in low orbit, 7 km of drift a day
_MARGIN = 1.3  # over the step in height that drag would only just use up
_LARGER_STEPS = (1.0, 1.7, 3.0)
_PROBE_ORBITS = 20
# Another way out may clear these checks, and no others.
_OF_THE_WAY = {DEPARTURE_CHECK, "Separation", "Collision probability", "Passive safety"}


def propose_retirement(snapshot: Snapshot, request: Request, progress: Progress = no_progress) -> Proposal:
    """The cheapest way out that is go, or else the first that was tried."""
    assert request.retire is not None
    name, horizon_s = request.retire.spacecraft, request.retire.horizon_days * DAY_S
    if why_not := why_not_retire(snapshot, name):
        raise InputError(why_not)
    situation = Situation.of(snapshot, request)
    band, sides = _band(situation, name), [request.retire.side] if request.retire.side else list(_SENSES)
    progress(0.0, "Weighing drag against the drift")
    steps_m = _least_steps_m(situation, name, horizon_s)
    ways = [
        _way_out(situation, name, band, side, factor * steps_m[side])
        for side in sides
        for factor in _LARGER_STEPS
    ]
    tried: list[Proposal] = []
    for place, way in enumerate(sorted(ways, key=lambda way: way.total_dv_m_s)):
        share = part_of(progress, 1 - 0.5**place, 1 - 0.5 ** (place + 1))
        try:
            situation.stage.refuse_impossible(list(way.targets), way.elements)
            legs = plan_legs(situation, way, part_of(share, 0, 0.5), explain=not tried)
        except UnreachableError:
            if not tried:
                raise
            break
        proposal = conclude(situation, way, legs, share)
        share(0.9, f"Following {name} for {request.retire.horizon_days:g} days")
        tried.append(proposal.with_check(departure_check(snapshot, proposal.plan, name, band, horizon_s)))
        if tried[-1].verdict.go:
            return tried[-1]
        if not {check.name for check in tried[-1].verdict.checks if check.outcome == "no-go"} <= _OF_THE_WAY:
            break
    return tried[0]


def _band(situation: Situation, name: str) -> Band:
    """Both where the others are and where their goals are."""
    snapshot, apart = situation.snapshot, (name, *adrift(situation.snapshot))
    staying = [member for member in snapshot.members if member.name not in apart]
    places = [situation.voyagers[member.name].coasts_to for member in staying]
    return Band.of(situation.window.orbit, np.array([*places, *(m.goal for m in staying if m.goal)]))


def _least_steps_m(situation: Situation, name: str, horizon_s: float) -> dict[str, float]:
    """Drag that wears a step in height away brings it back in twice the time that this takes."""
    snapshot, voyager, orbit = situation.snapshot, situation.voyagers[name], situation.window.orbit
    origin = voyager.reference_at_arrival
    start = np.array([origin, state_roe_to_eci(origin, voyager.coasts_to, snapshot.forces)])
    span_s = _PROBE_ORBITS * orbit.period_s
    heights_m = drag_cases(snapshot, name, start, orbit.t_s, orbit.t_s + np.array([0.0, span_s]))[..., 0]
    climbs_m = np.nan_to_num(heights_m[1] - heights_m[0]) * horizon_s / span_s
    return {
        side: max(_LEAST_STEP_M, _MARGIN * float((sense * climbs_m).max()) / 2)
        for side, sense in _SENSES.items()
    }


def _way_out(situation: Situation, name: str, band: Band, side: str, step_m: float) -> Assignment:
    """It keeps its relative eccentricity and inclination, and arrives beyond the band, already drifting."""
    snapshot, window, sense = situation.snapshot, situation.window, _SENSES[side]
    coasts_to, span_s = situation.voyagers[name].coasts_to, window.arrival_s - window.opens_s
    orbit, planner = window.orbit, situation.early_planner() or situation.planner
    drifting_s, cost_m_s = max(span_s - orbit.period_s / 2, span_s / 2), 0.0
    for _ in range(5):  # going further costs more, which leaves more doubt, which takes more room
        doubt_m_s = drift_doubt_m_s(snapshot, name, cost_m_s)
        goal: Array = without_drift(orbit, coasts_to)
        goal[0] -= sense * max(step_m, 2 * doubt_m_s / (1.5 * orbit.n))
        # As far as a step taken in the first half orbit carries it anyway.
        goal[1] += 1.5 * orbit.n * (coasts_to[0] - goal[0]) * drifting_s
        margin_m = snapshot.limits.keep_out_m / band.slowest + doubt_m_s * situation.request.window_s
        goal[1] = sense * max(
            sense * goal[1], band.edge_m(sense) + float(band.reach_m(goal)) + ROOM * margin_m
        )
        cost_m_s = float(planner.estimate(goal - coasts_to))
    return Assignment((name,), (f"Drifts {side}",), goal[None], np.array([[cost_m_s]]), np.ones(1), (0,))

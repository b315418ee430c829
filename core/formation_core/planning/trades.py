"""What an operator weighs before choosing: the three planners, and delta-v against duration."""

import math
from typing import get_args

import numpy as np

from formation_core.errors import InputError
from formation_core.formation.goals import MAX_WINDOW_ORBITS, PlannerName, Request
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.conclusion import lower_bound_m_s
from formation_core.planning.guidance import assign
from formation_core.planning.legs import plan_legs
from formation_core.planning.proposal import DurationTrade, PlannerResult, Progress, no_progress, part_of
from formation_core.planning.situation import Situation


def compare_planners(
    snapshot: Snapshot, request: Request, progress: Progress = no_progress
) -> tuple[PlannerResult, ...]:
    """Each with its own assignment, and before anything is spent on keeping clear."""
    _refuse_without_goals(request)
    results, names = [], get_args(PlannerName)
    for place, name in enumerate(names):
        step = part_of(progress, place / len(names), (place + 1) / len(names))
        try:
            situation = Situation.of(snapshot, request.changed(planner=name))
            legs = plan_legs(situation, assign(situation, part_of(step, 0, 0.4)), part_of(step, 0.4, 1))
        except InputError as error:
            results.append(PlannerResult(name, math.nan, 0, math.nan, math.nan, str(error)))
            continue
        burns = [burn for leg in legs for burn in leg.transfer.burns]
        last_s = max((burn.end_s for burn in burns), default=snapshot.t_s)
        bound = sum(lower_bound_m_s(situation.planner, leg) for leg in legs)
        results.append(PlannerResult(name, sum(burn.dv_m_s for burn in burns), len(burns), last_s, bound))
    return tuple(results)


def trade_duration(snapshot: Snapshot, request: Request, progress: Progress = no_progress) -> DurationTrade:
    """From half an orbit to twice the request's window. Thruster limits count; the keep-out does not."""
    _refuse_without_goals(request)
    period_s = snapshot.period_s
    longest_s = min(max(2 * request.window_s, 6 * period_s), 0.99 * MAX_WINDOW_ORBITS * period_s)
    count = 23 if len(snapshot.members) <= 16 else 9
    windows = np.linspace(min(request.lead_s + period_s / 2, request.window_s), longest_s, count).round()
    windows[np.abs(windows - request.window_s).argmin()] = request.window_s
    costs = []
    for place, window_s in enumerate(windows.tolist()):
        progress(place / count, f"Trying {window_s / period_s:.1f} orbits")
        try:
            situation = Situation.of(snapshot, request.changed(window_s=window_s))
            legs = plan_legs(situation, assign(situation, no_progress), no_progress, explain=False)
            costs.append(sum(leg.transfer.sized.dv_m_s for leg in legs))
        except InputError:
            costs.append(math.nan)
    return DurationTrade(windows, np.array(costs))


def _refuse_without_goals(request: Request) -> None:
    if not request.is_for_goals:
        raise InputError("only a request for goals can be planned in other ways")

"""Requests, costs and times in a few words."""

from formation_core.formation.goals import PlannerName, Request
from formation_station.ui.widgets import formats

PLANNERS: dict[PlannerName, str] = {
    "optimal": "Fuel-optimal",
    "lp": "Linear program",
    "four-burn": "Four-burn law",
}


DATED_FROM_S = 20 * 3600


def short_time(utc_text: str, span_s: float) -> str:
    """The time of day; in a plan so long that it could come twice, the day and the minute."""
    return utc_text[11:19] if span_s < DATED_FROM_S else f"{utc_text[5:10]} {utc_text[11:16]}"


def goal_text(request: Request) -> str:
    if request.cluster:
        return "A move of the whole cluster"
    if request.retire:
        return f"Retire {request.retire.spacecraft}"
    if request.by_hand:
        return f"{formats.counted(len(request.burns), 'burn')} by hand"
    if formation := request.formation:
        what = f"{formation.type.replace('-', ' ').capitalize()}, {formats.length(formation.size_m)}"
    else:
        what = formats.counted(sum(goal.slots for goal in request.goals), "target")
    return f"{what} for {request.team}" if request.team else what


def request_text(request: Request) -> str:
    planner = PLANNERS[request.planner].lower() + ("" if request.planned_by == "ground" else ", on board")
    if request.by_hand:
        planner = "with trims" if request.trims else "no trims"
    return f"{goal_text(request)} · over {formats.duration(request.window_s)} · {planner}"


def excess(dv_m_s: float, bound_m_s: float) -> str:
    """How far a cost lies above its lower bound: as a share, unless the bound is next to nothing."""
    extra_m_s = dv_m_s - bound_m_s
    if bound_m_s < 1e-6 or extra_m_s > 10 * bound_m_s:
        return formats.delta_v(round(extra_m_s, 6))
    percent = round(100 * extra_m_s / bound_m_s, 2) + 0.0
    return f"{percent:.{2 if abs(percent) < 10 else 0}f} %"

"""Why a goal cannot be reached, and what window would do."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from formation_core.arrays import Array, norm, solve
from formation_core.astro.linear import transition
from formation_core.errors import UnreachableError
from formation_core.formation.goals import MAX_WINDOW_ORBITS, Request
from formation_core.transfers.planners import Planner
from formation_core.transfers.shooting import AIM, Transfer, Voyager
from formation_core.transfers.thruster import Thruster
from formation_core.transfers.window import Window

# Each limit, and the value that lifts it. They are lifted one by one, and then cumulatively.
_LIMITS: dict[str, Any] = {
    "no_burn_s": (),
    "min_impulse_n_s": 0,
    "slew_s": 0,
    "gap_per_burn": 0,
    "min_gap_s": 0,
    "max_burn_s": None,
    "thrust_n": None,
}
Planned = TypeVar("Planned")

_GROWTH = 1.25
_MARGIN = 1.05
_GRID_DOUBT = 1.02


def refusal(
    voyager: Voyager,
    planner: Planner,
    label: str,
    goal: Array,
    transfer: Transfer,
    request: Request,
    others: Sequence[tuple[Voyager, Array]] = (),
) -> UnreachableError:
    """The window that it advises also does for the others, each with its goal."""
    thruster, aim_m = voyager.thruster, AIM * request.arrival_tolerance_m
    craft, wanted = thruster.spacecraft, goal - voyager.coasts_to
    available, ideal = craft.dv_available(thruster.fuel_kg), float(planner.estimate(wanted))
    arrives = transfer.miss_m <= request.arrival_tolerance_m
    if math.isinf(ideal):
        cause = (
            "the four-burn law needs a whole orbit after it has waited for its first burn"
            if planner.name == "four-burn"
            else "the window is too short"
        )
    elif arrives or ideal > available:
        needed = transfer.sized.dv_m_s if arrives else ideal
        cause = f"it takes {needed:.3g} m/s, and its fuel gives {available:.3g} m/s above the reserve"
    elif planner.draft(thruster, wanted, aim_m).reaches:
        cause = (
            f"the burns found miss it by {transfer.miss_m:.3g} m, "
            f"over arrival_tolerance_m = {request.arrival_tolerance_m:g}"
        )
    else:
        cause = _binding_limit(planner, thruster, wanted, aim_m)
    window_s = _window_that_would_do([(voyager, goal), *others], planner, aim_m)
    advice = f"No window up to {MAX_WINDOW_ORBITS} orbits would do."
    if window_s is not None:
        advice = (
            f"A window of {window_s:.0f} s ({window_s / planner.window.orbit.period_s:.2f} orbits) would do."
        )
    error = UnreachableError(
        f"{label} is unreachable for {craft.name} in {request.window_s:g} s: {cause}. {advice}"
    )
    error.window_s = window_s
    return error


def following_advice(attempt: Callable[[float | None], Planned]) -> Planned:
    """Tried with no window given, and if that is refused, with the window that the refusal advises."""
    try:
        return attempt(None)
    except UnreachableError as error:
        if error.window_s is None:
            raise
        return attempt(error.window_s)


def _binding_limit(planner: Planner, thruster: Thruster, wanted: Array, aim_m: float) -> str:
    craft = thruster.spacecraft

    def reaches_without(keys: list[str]) -> bool:
        freed = replace(thruster, spacecraft=craft.model_copy(update={key: _LIMITS[key] for key in keys}))
        ready_s = -math.inf if "slew_s" in keys else thruster.ready_s
        return planner.draft(replace(freed, ready_s=ready_s), wanted, aim_m).reaches

    def stated(key: str) -> str:
        return (
            "the no-burn intervals (no_burn_s)" if key == "no_burn_s" else f"{key} = {getattr(craft, key):g}"
        )

    present = [key for key in _LIMITS if getattr(craft, key)]
    if alone := [key for key in present if reaches_without([key])]:
        return f"the limit that binds is {' with '.join(map(stated, alone))}"
    for count in range(2, len(present) + 1):
        if reaches_without(present[:count]):
            return f"the limits that bind together are {', '.join(map(stated, present[:count]))}"
    if thruster.ready_s > planner.window.opens_s:
        return f"its thruster is not ready until {thruster.ready_s:.0f} s"
    return "the window is too short"


def _window_that_would_do(
    voyages: list[tuple[Voyager, Array]], planner: Planner, aim_m: float
) -> float | None:
    window, now_s = planner.window, voyages[0][0].t_s
    period_s, window_s = window.orbit.period_s, window.arrival_s - now_s
    longest_s = 10.0 * math.floor(0.099 * MAX_WINDOW_ORBITS * period_s)
    while window_s < longest_s:
        grown_s = max(window_s * _GROWTH, window_s + 0.1 * period_s) * (
            1.3 if window_s > 10 * period_s else 1
        )
        window_s = min(longest_s, 10.0 * math.floor(grown_s / 10))
        arrival_s = now_s + window_s
        longer = replace(planner, window=Window(window.orbit.at(arrival_s), window.opens_s, arrival_s))
        coast = transition(window.orbit, window.arrival_s, arrival_s)
        for place, (voyager, goal) in enumerate(voyages):
            # With a little to spare, since the nonlinear transfer is not quite this one.
            if not _reaches(longer, voyager.thruster, _MARGIN * (goal - coast @ voyager.coasts_to), aim_m):
                voyages.insert(0, voyages.pop(place))  # the likeliest to fail next time too
                break
        else:
            return window_s
    return None


def _reaches(planner: Planner, thruster: Thruster, wanted: Array, aim_m: float) -> bool:
    available, window = thruster.spacecraft.dv_available(thruster.fuel_kg), planner.window
    if window.miss_m(wanted) <= aim_m:
        return True
    if planner.estimate(wanted) > min(available, thruster.acceleration * (window.closes_s - window.opens_s)):
        return False
    if _too_weak(planner, thruster, wanted, aim_m):
        return False
    draft = planner.draft(thruster, wanted, aim_m)
    return draft.reaches and draft.dv_m_s <= available


def _too_weak(planner: Planner, thruster: Thruster, wanted: Array, aim_m: float) -> bool:
    """Whether even thrust along the primer, for as long as the limits allow, falls short."""
    window, longest_s = planner.window, thruster.spacecraft.max_burn_s
    if math.isinf(thruster.acceleration):
        return False
    dual, times = planner.bounding_dual(wanted), window.grid(48, 200)
    primer = norm(dual @ window.impulse(times))
    useful_s = float(np.trapezoid(primer, times))
    if longest_s:
        burns = 1 + (window.closes_s - window.opens_s) / thruster.gap_after(0)
        useful_s = min(useful_s, burns * longest_s * primer.max())
    excused = 2 * aim_m * norm(solve(window.miss_metric.T, dual))
    return bool(dual @ wanted - excused > _GRID_DOUBT * thruster.acceleration * useful_s)

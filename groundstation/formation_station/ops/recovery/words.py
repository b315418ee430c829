"""Recoveries in words, for the window, the command line and reports."""

from collections.abc import Callable, Iterable

from formation_core.planning.contingency import Contingency
from formation_station.ops.known.cluster import listed
from formation_station.ops.known.passes import STOP_AND_UPLINK_S, Passes
from formation_station.ops.recovery.contingencies import Contingencies

_ALWAYS = Passes()
_NOTICED_AFTER_S = 60.0
SEQUEL_WAITS = (
    "At the next pass everybody stops for the signed plan, if fresh telemetry bears it out. Otherwise you "
    "are asked again, so be at the pass."
)
WAYS = {"carry-on": "Carry on", "stop": "Stop all", "park": "Park", "replan": "Replan", None: "None is safe"}


def last_chance_s(found: Contingency, passes: Passes) -> float | None:
    """Its deadline, brought forward into the last pass. None if it has none, or no pass comes in time."""
    if found.decide_by_s is None:
        return None
    noticed_s = min(found.start_s + _NOTICED_AFTER_S, found.decide_by_s)
    return passes.last_chance_s(noticed_s, found.decide_by_s, STOP_AND_UPLINK_S)


def next_lull_s(burns_s: Iterable[tuple[float, float]], t_s: float, length_s: float) -> float:
    """When no thruster fires for so long, at `t_s` or later. Each burn is its start and its end."""
    for start_s, end_s in sorted(burns_s):
        if start_s >= t_s + length_s:
            break
        t_s = max(t_s, end_s)
    return t_s


def out_of_reach(found: Contingency, passes: Passes) -> bool:
    return found.decide_by_s is not None and last_chance_s(found, passes) is None


def overview(service: Contingencies, passes: Passes = _ALWAYS) -> str:
    ready, burns, hopeless = len(service.prepared), len(service.burns), len(service.hopeless)
    if hopeless:
        return f"No safe recovery for {hopeless} of {burns} burns"
    if late := sum(out_of_reach(each, passes) for each in service.prepared.values()):
        return f"No pass in time to recover {late} of {burns} burns"
    if ready < burns:
        return f"Recoveries are prepared for {ready} of {burns} burns"
    return "Every burn has a safe recovery" if burns else "Nobody burns, so no burn can fail"


def changes_text(moved: tuple[str, ...], reference: str | None) -> str:
    """What a replan does besides flying to the plan's goals."""
    text = f" {reference} becomes the reference, and the formation is made about it." if reference else ""
    return text + (f" To keep clear, these get new goals: {listed(list(moved))}." if moved else "")


def recovery_text(found: Contingency, utc: Callable[[float], str], passes: Passes = _ALWAYS) -> str:
    if found.kind == "carry-on":
        return f"The others fly on, and {found.spacecraft} drifts clear of them. Nothing need be sent."
    text = f"Carrying on is no-go. {found.why}"
    if found.decide_by_s is None:
        return f"{text} No other way is safe either; the best keeps {found.least_m:.0f} m."
    way, changes = WAYS[found.kind], changes_text(found.moved, found.reference)
    if (by_s := last_chance_s(found, passes)) is None:
        late = (
            f"{way} would do until {utc(found.decide_by_s)}, but no pass comes between the failure and then"
        )
        return f"{text} {late}, so nothing can be sent in time. Only avoidance on board is left."
    return f"{text} {way} by {utc(by_s)}{', as the last pass ends' * (by_s < found.decide_by_s)}.{changes}"

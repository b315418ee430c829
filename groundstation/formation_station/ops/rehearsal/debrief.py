"""A simulated flight held against its pass criteria."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from formation_core.astro.elements import Orbit
from formation_core.astro.relative import state_eci_to_roe
from formation_core.control.keeping import goal_distance
from formation_core.formation.figures import held_after
from formation_core.scenario.criteria import Criteria
from formation_core.scenario.resumption import Flown
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.rehearsal.timeline import URGENT, Moment, Response

# By its key in `[criteria]`: the figure that it limits, its title and its unit.
FIGURES = {
    "min_separation_m": ("min_separation_m", "Least separation", "m"),
    "max_dv_m_s": ("dv_m_s", "Delta-v of all", "m/s"),
    "max_final_error_m": ("final_error_m", "Final error", "m"),
    "max_response_s": ("response_s", "Slowest response", "s"),
}

Finding = tuple[float | None, str]  # a figure, or None if it is unknown; and a few words on it


@dataclass(frozen=True)
class Judged:
    """Without a `limit` it is only a figure, and passes. An unknown `value` meets no limit."""

    key: str
    title: str
    unit: str
    limit: float | None
    value: float | None
    detail: str

    @property
    def at_least(self) -> bool:
        return self.key.startswith("min_")

    @property
    def passed(self) -> bool:
        if self.limit is None or self.value is None:
            return self.limit is None
        return self.value >= self.limit if self.at_least else self.value <= self.limit


@dataclass(frozen=True)
class Debrief:
    """`measures` has all four figures, and `criteria` those that the scenario limits."""

    t_s: float
    measures: tuple[Judged, ...]
    timeline: tuple[Moment, ...]

    @property
    def criteria(self) -> tuple[Judged, ...]:
        return tuple(each for each in self.measures if each.limit is not None)

    @property
    def passed(self) -> bool:
        """True if there are no criteria."""
        return all(each.passed for each in self.measures)

    @property
    def figures(self) -> dict[str, float | None]:
        return {FIGURES[each.key][0]: each.value for each in self.measures}

    def as_json(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "criteria": [asdict(each) | {"passed": each.passed} for each in self.criteria],
            "figures": self.figures,
            "timeline": [asdict(each) for each in self.timeline],
        }


def measure(
    criteria: Criteria, flown: Flown, cluster: KnownCluster, answers: list[Response] | None
) -> tuple[Judged, ...]:
    """`answers` is None where no alarms were kept."""
    found: dict[str, Finding] = {
        "min_separation_m": (flown.min_separation_m, ""),
        "max_dv_m_s": (flown.dv_m_s, ""),
        "max_final_error_m": _final_error(flown, cluster),
        "max_response_s": (None, "Alarms were not kept") if answers is None else _slowest(answers),
    }
    return tuple(
        Judged(key, title, unit, getattr(criteria, key), *found[key])
        for key, (_, title, unit) in FIGURES.items()
    )


def _final_error(flown: Flown, cluster: KnownCluster) -> Finding:
    """One that has lost its goal, as by an abort, is held to the last that a plan gave it."""
    origin = flown.states[cluster.index(cluster.reference)]
    orbit, goals = Orbit.of(origin, cluster.forces, flown.t_s), cluster.goals()
    plans = [plan for plan in reversed(cluster.plans.values()) if plan.reference == cluster.reference]
    for place, name in enumerate(cluster.names):
        parts = ((part, plan.arrival_s) for plan in plans if (part := plan.maneuver(name)))
        lost = np.isnan(goals[place, 0]) and name not in cluster.hierarchy.free
        if lost and (last := next(parts, None)):
            goals[place] = held_after(np.array(last[0].goal), orbit, flown.t_s - last[1])
    aiming = np.flatnonzero(~np.isnan(goals[:, 0]))
    if not len(aiming):
        return None, "No spacecraft has a goal"
    elements = state_eci_to_roe(origin, flown.states[aiming], cluster.forces)
    errors_m = goal_distance(elements, goals[aiming], orbit, flown.t_s)
    worst = int(np.argmax(errors_m))
    error_m, name = float(errors_m[worst]), cluster.names[aiming[worst]]
    return (
        (error_m, f"{name} is farthest from its goal")
        if math.isfinite(error_m)
        else (None, f"{name} is lost")
    )


def _slowest(answers: list[Response]) -> Finding:
    urgent = [each for each in answers if each.raised.severity in URGENT]
    if not urgent:
        return 0.0, "No serious or critical alarm"
    worst = max(urgent, key=lambda each: each.waited_s)
    return worst.waited_s, worst.alarm + ("" if worst.answer else " (not answered)")

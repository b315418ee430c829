"""What planning hands to the operator. Light to import: the window reads these without the solvers."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

import numpy as np

from formation_core.arrays import Array
from formation_core.formation.goals import Formation, PlannerName, Request
from formation_core.formation.plan import Burn, Plan
from formation_core.formation.prediction import Prediction
from formation_core.formation.snapshot import Snapshot
from formation_core.safety.arming import PartialArming
from formation_core.safety.outside_risk import OrbitChange
from formation_core.safety.risk import PassiveSafety, Survey
from formation_core.safety.verdict import Check, Verdict

# Told the share done and the present step. It may raise to stop the work.
Progress: TypeAlias = Callable[[float, str], None]


def no_progress(share: float, step: str) -> None:
    """For callers that do not watch."""


def part_of(progress: Progress, first: float, last: float) -> Progress:
    """For a step that takes the work from one share to another."""
    return lambda share, step: progress(first + share * (last - first), step)


@dataclass(frozen=True, eq=False)
class Assignment:
    """Who takes which target. The matrix has a row for each spacecraft and a column for each target."""

    spacecraft: tuple[str, ...]
    targets: tuple[str, ...]  # labels
    elements: Array  # each target's relative elements, at the phase that was chosen
    dv_m_s: Array  # impulsive estimates; infinite where a spacecraft may not take a target
    weights: Array  # of each spacecraft's delta-v: its fuel fraction to the minus fuel exponent
    chosen: tuple[int | None, ...]  # each spacecraft's column; None where it stays as it is
    formation: Formation | None = None  # with the orientation that guidance settled on

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return [(row, column) for row, column in enumerate(self.chosen) if column is not None]

    @property
    def total_dv_m_s(self) -> float:
        return sum(float(self.dv_m_s[pair]) for pair in self.pairs)

    @property
    def weighted_cost(self) -> float:
        return sum(float(self.dv_m_s[pair] * self.weights[pair[0]]) for pair in self.pairs)


@dataclass(frozen=True)
class Origin:
    """Who planned on board, the cluster's own figures, and what the ground then changed."""

    leader: str
    dv_m_s: float
    assured_m: float
    pc: float
    objection: str = ""  # of a member's survey, or what is outside the envelope
    started: bool = False  # inside its envelope
    outside_envelope: bool = False
    planned_again: tuple[str, ...] = ()  # whose burns were too soon to send, or no longer arrived
    repaired: tuple[str, ...] = ()  # whose burns were changed to keep clear


@dataclass(frozen=True, eq=False)
class Offered:
    """A plan that the cluster made, as it reaches the ground."""

    opens_s: float
    arrival_s: float
    assignment: Assignment
    burns: Mapping[str, tuple[Burn, ...]]
    origin: Origin


@dataclass(frozen=True, eq=False)
class Outlook:
    """What a plan means for one spacecraft that it moves."""

    spacecraft: str
    target: str
    fuel_left_kg: float  # after the planned burns
    miss_m: float  # greatest distance from the goal path over the orbit after arrival, without errors
    lower_bound_m_s: float  # no plan reaches this target within the window for less
    expected_trim_m_s: float
    goal_path_m: Array  # one orbit of the goal, (time, 3) in the Hill frame


@dataclass(frozen=True, eq=False)
class Proposal:
    request: Request
    snapshot: Snapshot
    assignment: Assignment
    plan: Plan
    outlooks: tuple[Outlook, ...]  # in the order of the plan's maneuvers
    prediction: Prediction
    survey: Survey
    passive: PassiveSafety
    verdict: Verdict
    idle: Survey | None = None  # of doing nothing, where the plan had to be judged against that
    safety_dv_m_s: float = 0.0  # spent to keep clear, over the cheapest plan
    arming: PartialArming | None = None  # None where it was not studied
    origin: Origin | None = None  # None where the ground planned it
    orbit_change: OrbitChange | None = None  # only where the whole cluster moves

    @property
    def lower_bound_m_s(self) -> float:
        return sum(outlook.lower_bound_m_s for outlook in self.outlooks)

    def with_check(self, check: Check) -> Self:
        return replace(self, verdict=self.verdict.with_check(check))


AbortKind: TypeAlias = Literal["carry-on", "stop", "park", "replan"]


@dataclass(frozen=True, eq=False)
class AbortOption:
    """One way on from a plan in flight. Where there is a refusal, there are no figures."""

    kind: AbortKind
    dv_m_s: float = math.nan
    prediction: Prediction | None = None
    survey: Survey | None = None
    verdict: Verdict | None = None
    proposal: Proposal | None = None  # to fly once everybody has stopped
    refusal: str | None = None
    breach_s: float = math.inf  # when it first puts a pair at risk
    moved: tuple[str, ...] = ()  # whose goals had to give way to a drifting spacecraft

    @classmethod
    def flying(cls, kind: AbortKind, proposal: Proposal) -> Self:
        found = proposal.prediction, proposal.survey, proposal.verdict
        return cls(kind, proposal.plan.dv_m_s, *found, proposal)

    @property
    def safe(self) -> bool:
        """A plan is judged against a stop, which can excuse a close pass. This needs no excuse."""
        return (
            self.verdict is not None
            and self.verdict.go
            and not any(
                each.name == "Separation" and each.outcome == "caution" for each in self.verdict.checks
            )
        )


def recommended(
    options: Iterable[AbortOption], preference: Sequence[str] = ("park", "stop", "carry-on", "replan")
) -> AbortOption:
    """The most preferred of those that are safe. Otherwise the one that keeps most room."""

    def rank(option: AbortOption) -> tuple[int, float]:
        if option.survey is None:
            return 2, 0
        if option.safe:
            return 0, preference.index(option.kind)
        return 1, -min(pair.assured_m + 1e-3 * pair.least_m for pair in option.survey.pairs)

    return min(options, key=rank)


@dataclass(frozen=True)
class PlannerResult:
    """One row of the comparison of planners. Where there is a refusal, the figures are NaN."""

    planner: PlannerName
    dv_m_s: float
    burns: int
    last_burn_s: float
    lower_bound_m_s: float
    refusal: str | None = None


@dataclass(frozen=True, eq=False)
class DurationTrade:
    """Estimated delta-v for each length of window; NaN where the goal is out of reach."""

    windows_s: Array
    dv_m_s: Array

    def weighted(self, exponent: float) -> Array:
        """Eq. 45 of Mueller and Thomas: delta-v times (T / T_min) to the exponent."""
        return np.asarray(self.dv_m_s * (self.windows_s / self.windows_s[0]) ** exponent)

    def best_window_s(self, exponent: float) -> float | None:
        """The shortest that costs within 0.2% of the least: no one waits hours to save less."""
        costs = self.weighted(exponent)
        if not np.isfinite(costs).any():
            return None
        return float(self.windows_s[costs <= 1.002 * np.nanmin(costs)][0])

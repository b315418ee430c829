"""What is known of one spacecraft, and how far it can be trusted."""

import math
from dataclasses import dataclass
from enum import StrEnum

from formation_core.messages.telemetry import HOUSEKEEPING_PERIOD_S, Fitness, Housekeeping, Mode

STALE_AFTER_S = 2 * HOUSEKEEPING_PERIOD_S

_VARIANCES = (0, 6, 11)  # of x, y and z, in the covariance's upper triangle

FITNESS_TEXT = {
    Fitness.FIT: "fit",
    Fitness.WEAK: "weak thrust",
    Fitness.SEEMS_DEAD: "seems dead",
    Fitness.CONFIRMED_DEAD: "thrust dead",
    Fitness.ISOLATED: "stuck, shut",
    Fitness.NO_FUEL: "no fuel",
    Fitness.NO_POWER: "low battery",
    Fitness.TOO_HOT: "too hot",
    Fitness.NOT_POINTING: "cannot point",
}


class Condition(StrEnum):
    """From the worst to the best. The values are for people."""

    UNHEARD = "never heard"
    STALE = "stale"
    NO_NAVIGATION = "no navigation"
    CANNOT_MANEUVER = "cannot maneuver"
    NOMINAL = "nominal"


@dataclass(frozen=True)
class SpacecraftStatus:
    name: str
    report: Housekeeping | None  # the last one: mode, fuel_kg, dv_spent_m_s, next_burn_s, budgets and more
    age_s: float  # of that report; infinite without one
    link_up: bool
    predicted: bool = False  # between passes. The age is then as it was when the last one ended

    @property
    def stale(self) -> bool:
        return self.age_s > STALE_AFTER_S or not self.link_up

    @property
    def condition(self) -> Condition:
        if self.report is None:
            return Condition.UNHEARD
        if self.stale:
            return Condition.STALE
        if self.report.t_s - self.report.measured_s > STALE_AFTER_S:
            return Condition.NO_NAVIGATION
        return Condition.NOMINAL if self.report.can_maneuver else Condition.CANNOT_MANEUVER

    @property
    def thruster_in_doubt(self) -> bool:
        """Whether the spacecraft has found a fault, on which the operator has not yet given the word."""
        suspect = (Fitness.WEAK, Fitness.SEEMS_DEAD, Fitness.ISOLATED)
        return self.report is not None and self.report.fitness in suspect

    @property
    def text(self) -> str:
        """A few words: what it is doing, or what is wrong."""
        if self.report is not None and self.condition is Condition.NOMINAL:
            mode = self.report.mode
            text = "safe mode" if mode is Mode.SAFE else mode.name.lower().replace("_", " ")
            return f"{text} (last pass)" if self.predicted else text
        if self.condition is Condition.STALE:
            return f"stale: last heard {self.age_s:.0f} s ago" if self.link_up else "stale: no link"
        if self.report is not None and self.report.inhibited and self.condition is Condition.CANNOT_MANEUVER:
            return "thrust inhibited"
        return self.condition.value


def position_sigma_m(report: Housekeeping) -> float:
    """Root sum square of the three position sigmas."""
    return math.sqrt(max(sum(report.covariance_upper[place] for place in _VARIANCES), 0))

"""The checklist that an operator signs."""

from dataclasses import dataclass
from typing import Literal

Outcome = Literal["go", "caution", "no-go", "off"]


@dataclass(frozen=True)
class Check:
    name: str
    outcome: Outcome
    detail: str  # a sentence that stands alone, with the figure and the limit


@dataclass(frozen=True)
class Verdict:
    checks: tuple[Check, ...]

    def with_check(self, check: Check) -> "Verdict":
        """Listed after separation and probability."""
        return Verdict((*self.checks[:2], check, *self.checks[2:]))

    @property
    def go(self) -> bool:
        return all(check.outcome != "no-go" for check in self.checks)

    @property
    def reasons(self) -> tuple[str, ...]:
        """Why the plan is no-go."""
        return tuple(check.detail for check in self.checks if check.outcome == "no-go")

    @property
    def cautions(self) -> tuple[str, ...]:
        return tuple(check.detail for check in self.checks if check.outcome == "caution")

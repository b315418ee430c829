"""A Monte Carlo check of the open proposal's collision probability."""

from typing import Any

from formation_core.planning.proposal import Proposal
from formation_core.safety.findings import CrossCheck
from formation_core.safety.risk import probability_text
from formation_station.ops.changes import Change, Changes
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.plan_log import PlanLog
from formation_station.ops.refusal import refuse_if
from formation_station.ops.work.jobs import Job, JobState, Runner

CROSS_CHECK = "formation_core.safety.monte_carlo:cross_check"


class CrossChecker:
    """`result` and `error` belong to `proposal`. The work stops when that is decided, to free the planner."""

    def __init__(self, runner: Runner, log: PlanLog, changes: Changes, approval: Approval) -> None:
        self._runner, self._log, self._changes, self._approval = runner, log, changes, approval
        self._job: Job | None = None
        self.proposal: Proposal | None = None
        self.progress: tuple[float, str] | None = None
        self.result: CrossCheck | None = None
        self.error: Exception | None = None

    def why_not_start(self) -> str | None:
        return self._approval.why_not_reject()  # the same need: an open proposal that can be acted on

    def start(self, runs: int, radius_m: float | None = None) -> None:
        """`radius_m` stands in for each pair's combined radius, so that a safe plan has hits to count."""
        refuse_if(self.why_not_start())
        self.cancel()
        self.proposal = proposal = self._approval.proposal
        assert proposal is not None
        self._job = self._runner.submit(CROSS_CHECK, proposal.snapshot, proposal.plan, runs, radius_m)
        self.progress, self.result, self.error = (0.0, "Starting"), None, None

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self.progress = None
        self._changes.mark(Change.PLANNING)

    def update(self) -> None:
        if (job := self._job) is None:
            return
        if self._approval.proposal is not self.proposal:
            self.cancel()
        elif job.state is not JobState.RUNNING:
            self.cancel()
            self.result, self.error = job.result, job.error
            if self.result:
                self._log.cross_checked(self._approval.number, self._approval.operator, self.result)
        elif job.progress != self.progress:
            self.progress = job.progress
            self._changes.mark(Change.PLANNING)


def cross_check_text(found: CrossCheck) -> str:
    low, high = found.interval
    radius = f" within {found.radius_m:g} m" if found.radius_m else ""
    interval = f"{low:.3f} to {high:.3f}" if low >= 0.01 else f"{f'{low:.1e}' if low else 0} to {high:.1e}"
    predicted = (
        f"{found.predicted_pc:.3g}" if found.predicted_pc >= 0.01 else probability_text(found.predicted_pc)
    )
    text = f"{found.hits:,} of {found.runs:,} runs come{radius or ' into contact'}: {interval} at 99%."
    if not found.agrees:
        side = "low" if found.predicted_pc < low else "high"
        return f"{text} The preview's method gives {predicted}, which is too {side}."
    if not found.hits:
        return f"{text} That allows the preview's {predicted}, but is too coarse to confirm it."
    return f"{text} The preview's method gives {predicted}, which agrees."


def cross_check_json(found: CrossCheck) -> dict[str, Any]:
    return {
        "pc": found.pc,
        "interval": list(found.interval),
        "confidence": 0.99,
        "hits": found.hits,
        "runs": found.runs,
        "hbr_m": found.radius_m,
        "predicted_pc": found.predicted_pc,
        "agrees": found.agrees,
        "keep_out_breaches": found.keep_out_breaches,
        "method": found.method,
    }

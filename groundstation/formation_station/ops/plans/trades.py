"""Studies that help to choose a request. They send nothing that could burn."""

from formation_core.planning.proposal import DurationTrade, PlannerResult
from formation_station.ops.changes import Changes
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.computation import Computation
from formation_station.ops.uplink.ledger import Ledger
from formation_station.ops.work.jobs import Runner


class Trades:
    """Each has `start(request)`, `why_not_start()`, `cancel()`, `progress`, `result` and `error`.

    They give way to a proposal that is being made, and are dropped when a plan is approved.
    """

    def __init__(
        self, cluster: KnownCluster, ledger: Ledger, runner: Runner, changes: Changes, approval: Approval
    ) -> None:
        parts = (cluster, ledger, runner, changes)
        module = "formation_core.planning.trades"
        self.planners = Computation[tuple[PlannerResult, ...]](f"{module}:compare_planners", *parts)
        self.duration = Computation[DurationTrade](f"{module}:trade_duration", *parts)
        self._approval, self._flight = approval, approval.flight

    def update(self) -> None:
        approved, self._flight = self._approval.flight is not self._flight, self._approval.flight
        for trade in (self.planners, self.duration):
            if approved:
                trade.cancel()
            elif self._approval.planning:
                trade.give_way()
            else:
                trade.update()

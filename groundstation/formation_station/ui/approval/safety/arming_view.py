"""What follows if the plan is armed on only one of a pair, and how long there is to stop that one."""

import math

from formation_core.planning.proposal import Proposal
from formation_core.safety.arming import LoneFlight
from formation_station.ops.plans.flight import confirm_by_s
from formation_station.ui.approval.tab import Tab
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.table import Column, Table

REACT_TIP = (
    "Time left to stop the one that flies. After that it starts the burn that takes it inside the keep-out, "
    "even if it is stopped later."
)


class ArmingView(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._names: tuple[str, ...] = ()
        self._t_s = 0.0
        self.summary = StatusBadge(wrap=True)
        self.table = Table("Pairs with only one flying", self._columns())
        self.table.picked.connect(self._pick)
        self.column.addWidget(self.summary)
        self.column.addWidget(self.table, 1)

    def _columns(self) -> list[Column]:
        return [
            Column(
                "Flies",
                "It was armed. The most urgent come first.",
                lambda pair: self._names[pair.flying],
                icon=lambda pair: status_icon(Status.CAUTION if pair.enters_s < math.inf else Status.NORMAL),
            ),
            Column("Coasts", "The command to arm did not reach it", lambda pair: self._names[pair.coasting]),
            Column(
                "Least",
                "On the paths without errors, if nobody reacts",
                lambda pair: formats.length(pair.least_m),
                lambda pair: pair.least_m,
                detail=self._when,
            ),
            Column("To react", REACT_TIP, self._time_left, lambda pair: pair.stop_by_s),
        ]

    def draw(self, proposal: Proposal) -> None:
        self._names = proposal.prediction.names
        self.update_live(proposal)
        self.table.set_rows(proposal.arming.pairs if proposal.arming else ())

    def update_live(self, proposal: Proposal) -> None:
        self._t_s = self.context.session.cluster.t_s if self.context.session else proposal.plan.made_s
        self.summary.set(*self._summary(proposal))
        self.table.viewport().update()

    def follow_selection(self, proposal: Proposal) -> None:
        def is_selected(pair: LoneFlight) -> bool:
            return (
                set() < set(self.context.selection) <= {self._names[pair.flying], self._names[pair.coasting]}
            )

        self.table.update_rows(self.table.given, is_selected)

    def _summary(self, proposal: Proposal) -> tuple[Status, str]:
        arming, by_s = proposal.arming, confirm_by_s(proposal)
        if arming and not arming.pairs:
            return Status.OFF, "Fewer than two spacecraft burn, so arming cannot reach only some."
        if by_s == math.inf:
            return Status.NORMAL, "Every pair stays clear if arming reaches only one of the two."
        rule = f"The station calls the plan off unless all confirm by {self.short_time(by_s)} UTC."
        if arming is None:
            return Status.CAUTION, f"Partial arming was not studied. {rule}"
        first = arming.pairs[0]
        pair = f"If {self._names[first.flying]} is armed and {self._names[first.coasting]} is not"
        return Status.CAUTION, f"{pair}, they come within {formats.length(first.least_m)}. {rule}"

    def _time_left(self, pair: LoneFlight) -> str:
        if pair.stop_by_s == math.inf:
            return "stays clear"
        return formats.duration(pair.stop_by_s - self._t_s) if pair.stop_by_s > self._t_s else "passed"

    def _when(self, pair: LoneFlight) -> str:
        enters = f"\nInside the keep-out from {self.utc(pair.enters_s)}" if pair.enters_s < math.inf else ""
        return f"At {self.utc(pair.least_at_s)}{enters}"

    def _pick(self, pair: LoneFlight) -> None:
        self.context.selection = (self._names[pair.flying], self._names[pair.coasting])

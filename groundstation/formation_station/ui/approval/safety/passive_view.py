"""What follows if one thruster stops for good, before or during each burn."""

import numpy as np
from PySide6.QtGui import QHideEvent, QShowEvent

from formation_core.formation.settings import SafetyLimits
from formation_core.planning.proposal import Proposal
from formation_core.safety.risk import Failure, PairRisk
from formation_station.ui.approval.risks import (
    failure_status,
    failure_text,
    selected_pair,
    stall_distance,
    stop_text,
)
from formation_station.ui.approval.safety.end_on_plot import EndOnPlot
from formation_station.ui.approval.tab import Halves, Tab, scrolled, stacked
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.view3d.what_if import WhatIf
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import ElidedLabel, set_tooltip

PLANE_TIP = (
    "Outside the circle the pair is clear whatever its error along the track. Inside it, only the "
    "along-track distance keeps the two apart."
)
SHOWN_PAST_CLOSEST = 0.08  # of the stalled path


class PassiveView(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.failure: Failure | None = None
        self._pair: PairRisk | None = None
        self._names: tuple[str, ...] = ()
        self._limits = SafetyLimits()
        self._what_if: WhatIf | None = None
        self.worst = StatusBadge(wrap=True)
        self.title = ElidedLabel(role="heading")
        self.plot = EndOnPlot(context)
        self.table = Table("Failures", self._columns())
        self.table.picked.connect(self._pick)
        self.column.addWidget(self.worst)
        self.column.addWidget(scrolled(Halves(stacked(self.title, self.plot), self.table, (13, 7))), 1)
        context.cursor_changed.connect(self._follow_cursor)

    def _columns(self) -> list[Column]:
        return [
            Column(
                "Stalled",
                "Its thruster stops for good while the others fly on. The closest come first.",
                lambda failure: self._names[failure.spacecraft],
                icon=lambda failure: status_icon(failure_status(failure, self._limits)),
            ),
            Column("Stops", "The worst moment of each burn", stop_text, detail=lambda f: self.utc(f.stops_s)),
            Column("Nears", "The spacecraft that it comes closest to", lambda f: self._names[f.other]),
            Column(
                "Least",
                "On the paths without errors",
                stall_distance,
                lambda failure: failure.least_m,
                detail=lambda failure: f"At {self.utc(failure.least_at_s)}",
            ),
        ]

    def draw(self, proposal: Proposal) -> None:
        passive = proposal.passive
        self._names, self._limits = proposal.prediction.names, proposal.snapshot.limits
        if self.failure not in passive.failures:
            self.failure, self._pair = passive.worst, None
        self.table.set_rows(passive.failures)
        if (worst := passive.worst) is None:
            self.worst.set(Status.OFF, "Nobody burns, so no thruster can stop.")
            return
        rule = "Enforced" if self._limits.keep_out_m and self._limits.passive_orbits else "Not enforced"
        self.worst.set(
            failure_status(worst, self._limits),
            f"{failure_text(worst, self._names)}, it comes within {stall_distance(worst)} of "
            f"{self._names[worst.other]} in {passive.orbits:g} orbits. {rule}.",
        )

    def follow_selection(self, proposal: Proposal) -> None:
        """The worst failure among the selected spacecraft; without one, their path as planned."""
        places = {self._names.index(name) for name in self.context.selection if name in self._names}
        failures = filter(None, (self.failure, *proposal.passive.failures))
        self.failure = failure = next((f for f in failures if places <= {f.spacecraft, f.other}), None)
        self._pair = pair = selected_pair(proposal, self.context.selection, self._pair)
        mover, other = (failure.spacecraft, failure.other) if failure else (pair.second, pair.first)
        least = f"{self.plot.draw(proposal, mover, other, failure):,.1f} m"
        self.title.setText(
            f"{self._names[mover]} about {self._names[other]}: {least} in this plane after arrival"
        )
        set_tooltip(self.title, PLANE_TIP)
        self.table.select(lambda row: row is failure)
        self._follow_cursor()
        self._show_in_view(failure)

    def _show_in_view(self, failure: Failure | None) -> None:
        if failure:
            times_s, paths_m = failure.times_s, np.stack([failure.hill_m, failure.other_hill_m], axis=1)
            until_s = failure.least_at_s + SHOWN_PAST_CLOSEST * (times_s[-1] - times_s[0])
            title, owners = failure_text(failure, self._names), (failure.spacecraft, failure.other)
            self.context.what_if = self._what_if = WhatIf(title, owners, times_s, paths_m, until_s, drawn=1)
        elif self.context.what_if is self._what_if:
            self.context.what_if = None

    def _follow_cursor(self) -> None:
        if self.is_drawn:
            self.plot.mark(self.context.cursor_s)

    def _pick(self, failure: Failure) -> None:
        assert self.proposal is not None
        self.failure = failure
        self.context.selection = (self._names[failure.spacecraft], self._names[failure.other])
        self.context.cursor_s = failure.least_at_s
        self.follow_selection(self.proposal)

    def showEvent(self, event: QShowEvent) -> None:
        self.redraw()

    def hideEvent(self, event: QHideEvent) -> None:
        self._show_in_view(None)

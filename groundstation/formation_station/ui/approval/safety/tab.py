"""The evidence for the verdict, in five views."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QStackedWidget, QToolButton

from formation_core.planning.proposal import Proposal
from formation_station.ui.approval.safety.arming_view import ArmingView
from formation_station.ui.approval.safety.methods_view import MethodsView
from formation_station.ui.approval.safety.pairs_view import PairsView
from formation_station.ui.approval.safety.passive_view import PassiveView
from formation_station.ui.approval.tab import Tab
from formation_station.ui.context import Context
from formation_station.ui.widgets.deferred import Deferred
from formation_station.ui.widgets.text import set_tooltip

View = TypeVar("View", bound=Tab)

VIEWS = {
    "Matrix": "Every pair, coloured by risk",
    "Pairs": "Every pair as a table, the riskiest first",
    "Passive": "What follows if a thruster stops, and the radial and cross-track view",
    "Arming": "Each pair with only one of them flying, and the time to react",
    "Methods": "How each figure was found, what it assumes, and a Monte Carlo cross-check",
}


class SafetyTab(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._pairs, self._passive = self._deferred(PairsView), self._deferred(PassiveView)
        self._arming, self._methods = self._deferred(ArmingView), self._deferred(MethodsView)
        self._views: tuple[Deferred[Tab], ...] = (self._pairs, self._passive, self._arming, self._methods)
        self._stack = QStackedWidget()
        for view in self._views:
            self._stack.addWidget(view)
        self.buttons: dict[str, QToolButton] = {}
        group, row = QButtonGroup(self), QHBoxLayout()
        row.setSpacing(2)
        for title, tip in VIEWS.items():
            made = self.buttons[title] = QToolButton()
            made.setText(title)
            made.setCheckable(True)
            made.setMinimumWidth(64)
            made.setChecked(title == "Matrix")
            made.toggled.connect(self._turn)
            set_tooltip(made, tip)
            group.addButton(made)
            row.addWidget(made)
        row.addStretch()
        self.column.setContentsMargins(0, 5, 0, 0)
        self.column.addLayout(row)
        self.column.addWidget(self._stack, 1)

    @property
    def pairs(self) -> PairsView:
        return self._pairs.content()

    @property
    def passive(self) -> PassiveView:
        return self._passive.content()

    @property
    def arming(self) -> ArmingView:
        return self._arming.content()

    @property
    def methods(self) -> MethodsView:
        return self._methods.content()

    def set_proposal(self, proposal: Proposal | None) -> None:
        for view in self._built():
            view.set_proposal(proposal)
        super().set_proposal(proposal)

    def update_live(self, proposal: Proposal) -> None:
        for view in self._built():
            view.refresh()

    def _built(self) -> list[Tab]:
        return [view.built for view in self._views if view.built]

    def _deferred(self, kind: Callable[[Context], View]) -> Deferred[View]:
        def build() -> View:
            view = kind(self.context)
            view.column.setContentsMargins(0, 0, 0, 0)
            view.set_proposal(self.proposal)
            return view

        return Deferred(build)

    def _turn(self) -> None:
        title = next((title for title, each in self.buttons.items() if each.isChecked()), "Matrix")
        if title in ("Matrix", "Pairs"):
            self.pairs.show_as_table(title == "Pairs")
        others = {"Passive": self._passive, "Arming": self._arming, "Methods": self._methods}
        self._stack.setCurrentWidget(others.get(title, self._pairs))

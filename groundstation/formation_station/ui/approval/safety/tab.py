"""The evidence for the verdict, in five views."""

from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QStackedWidget, QToolButton

from formation_core.planning.proposal import Proposal
from formation_station.ui.approval.safety.arming_view import ArmingView
from formation_station.ui.approval.safety.methods_view import MethodsView
from formation_station.ui.approval.safety.pairs_view import PairsView
from formation_station.ui.approval.safety.passive_view import PassiveView
from formation_station.ui.approval.tab import Tab
from formation_station.ui.context import Context
from formation_station.ui.widgets.text import set_tooltip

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
        self.pairs, self.passive, self.methods = (
            PairsView(context),
            PassiveView(context),
            MethodsView(context),
        )
        self.arming = ArmingView(context)
        self._views = (self.pairs, self.passive, self.arming, self.methods)
        self._stack = QStackedWidget()
        for view in self._views:
            view.column.setContentsMargins(0, 0, 0, 0)
            self._stack.addWidget(view)
        self.buttons: dict[str, QToolButton] = {}
        group, row = QButtonGroup(self), QHBoxLayout()
        row.setSpacing(2)
        for title, tip in VIEWS.items():
            made = self.buttons[title] = QToolButton()
            made.setText(title)
            made.setCheckable(True)
            made.setMinimumWidth(64)
            made.toggled.connect(self._turn)
            set_tooltip(made, tip)
            group.addButton(made)
            row.addWidget(made)
        row.addStretch()
        self.column.setContentsMargins(0, 5, 0, 0)
        self.column.addLayout(row)
        self.column.addWidget(self._stack, 1)
        self.buttons["Matrix"].setChecked(True)

    def set_proposal(self, proposal: Proposal | None) -> None:
        for view in self._views:
            view.set_proposal(proposal)
        super().set_proposal(proposal)

    def update_live(self, proposal: Proposal) -> None:
        for view in self._views:
            view.refresh()

    def _turn(self) -> None:
        title = next((title for title, each in self.buttons.items() if each.isChecked()), "Matrix")
        self.pairs.show_as_table(title == "Pairs")
        self._stack.setCurrentWidget(
            {"Passive": self.passive, "Arming": self.arming, "Methods": self.methods}.get(title, self.pairs)
        )

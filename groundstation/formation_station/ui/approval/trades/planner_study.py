"""The three planners side by side."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy

from formation_core.formation.goals import PlannerName, Request
from formation_core.planning.proposal import PlannerResult
from formation_station.ui.approval.trades.study import Study
from formation_station.ui.approval.wording import PLANNERS, excess
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

RIGHT = Qt.AlignmentFlag.AlignRight
HEADINGS = {
    "Δv": "Of all spacecraft, without trims",
    "Excess": "How far it lies above the proven lower bound",
    "Burns": "Of all spacecraft",
}


class PlannerStudy(Study[tuple[PlannerResult, ...]]):
    def __init__(self) -> None:
        super().__init__(
            "Planners", "Plans this goal with each of the three planners, to compare them.", "planner"
        )
        self.cells = {name: [Label() for _ in HEADINGS] for name in PLANNERS}
        self.refusals = {name: ElidedLabel(role="error") for name in PLANNERS}
        self.buttons = {name: button("Use", role="flat") for name in PLANNERS}
        grid = QGridLayout()
        grid.setVerticalSpacing(0)
        for column, (heading, tip) in enumerate(HEADINGS.items(), 1):
            grid.addWidget(Label(heading, "caption", tip=tip), 0, column, RIGHT)
            grid.setColumnStretch(column, 1)
        for row, (name, title) in enumerate(PLANNERS.items(), 1):
            grid.addWidget(Label(title), row, 0)
            for column, cell in enumerate(self.cells[name], 1):
                grid.addWidget(cell, row, column, RIGHT)
            self.refusals[name].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            grid.addWidget(self.refusals[name], row, 1, 1, len(HEADINGS))
            grid.addWidget(self.buttons[name], row, len(HEADINGS) + 1)
            self.buttons[name].clicked.connect(partial(self._use, name))
        self.body_column.addLayout(grid)
        self.body_column.addStretch()

    def draw(self, result: tuple[PlannerResult, ...], request: Request) -> None:
        for row in result:
            name, in_use = row.planner, row.planner == request.planner
            self.refusals[name].setText(row.refusal or "")
            self.refusals[name].setVisible(row.refusal is not None)
            set_tooltip(self.refusals[name], row.refusal or "")
            texts = ("", "", "") if row.refusal else _figures(row)
            for cell, text in zip(self.cells[name], texts, strict=True):
                cell.setText(text)
            self.buttons[name].setText("In use" if in_use else "Use")
            why_not = row.refusal or ("This request already uses it" if in_use else None)
            set_available(self.buttons[name], "Plan again with this planner", why_not)

    def _use(self, name: PlannerName) -> None:
        if self.request is not None:
            self.picked.emit(self.request.changed(planner=name))


def _figures(row: PlannerResult) -> tuple[str, str, str]:
    return formats.delta_v(row.dv_m_s), excess(row.dv_m_s, row.lower_bound_m_s), str(row.burns)

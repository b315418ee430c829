"""Other planners and other windows for the same goal. They are offered after a refusal too."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from formation_station.ui.approval.trades.duration_study import DurationStudy
from formation_station.ui.approval.trades.planner_study import PlannerStudy
from formation_station.ui.context import Context
from formation_station.ui.widgets.controls import rule


class TradesTab(QWidget):
    picked = Signal(object)  # the Request to plan instead

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.planners = PlannerStudy()
        self.duration = DurationStudy(context)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 6, 0, 0)
        column.setSpacing(4)
        for part in (self.planners, rule(), self.duration):
            column.addWidget(part, part is self.duration)
        for study in (self.planners, self.duration):
            study.picked.connect(self.picked)
        context.theme_changed.connect(self._redraw)

    def refresh(self, *, redraw: bool = False) -> None:
        session = self._context.session
        if self.isVisible() and session and (request := session.approval.request):
            self.planners.follow(session.trades.planners, request, redraw=redraw)
            self.duration.follow(session.trades.duration, request, redraw=redraw)

    def _redraw(self) -> None:
        self.refresh(redraw=True)

    def showEvent(self, event: QShowEvent) -> None:
        self._redraw()

"""The debrief: each criterion against the truth, over what happened and what was done."""

import math
from collections.abc import Callable

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from formation_station.ops.rehearsal.debrief import Debrief, Judged
from formation_station.ops.rehearsal.timeline import Moment
from formation_station.ui.context import POLL_MS, Context
from formation_station.ui.status import SEVERITY_STATUS, Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, frame
from formation_station.ui.widgets.placing import place_in_the_middle
from formation_station.ui.widgets.text import Label

MOST_MOMENTS = 500
_TEXT: dict[str, Callable[[float | None], str]] = {
    "m": formats.length,
    "m/s": formats.delta_v,
    "s": formats.duration,
}


class _Card:
    def __init__(self, row: QHBoxLayout) -> None:
        self.title, self.value = Label(role="muted"), Label(role="title")
        self.limit, self.detail = StatusBadge(), Label(role="caption", wrap=True)
        card = frame("card")
        column = QVBoxLayout(card)
        column.setSpacing(3)
        for line in (self.title, self.value, self.limit, self.detail):
            column.addWidget(line)
        column.addStretch()
        row.addWidget(card, 1)

    def show(self, judged: Judged) -> None:
        text = _TEXT[judged.unit]
        self.title.setText(judged.title)
        self.value.setText(text(judged.value))
        self.detail.setText(judged.detail)
        if judged.limit is None:
            self.limit.set(Status.OFF, "No criterion")
            return
        status, word = (Status.NORMAL, "Passed") if judged.passed else (Status.CRITICAL, "Failed")
        self.limit.set(
            status, f"{word}: must be at {'least' if judged.at_least else 'most'} {text(judged.limit)}"
        )


class DebriefDialog(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Debrief")
        self._context = context
        self.verdict, self.span = StatusBadge(role="title"), Label(role="muted", wrap=True)
        cards = QHBoxLayout()
        self.cards = [_Card(cards) for _ in range(4)]
        self.table = table = QTableWidget(0, 4)
        table.setHorizontalHeaderLabels(["T+", "What happened", "What the operator did", "Answered in"])
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.setAlternatingRowColors(True)
        table.setShowGrid(False)
        table.setTabKeyNavigation(False)
        table.setAccessibleName("What happened, and what was done")
        table.verticalHeader().hide()
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header = table.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        for place in (1, 2):
            header.setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)
        header.sectionResized.connect(lambda *_: table.resizeRowsToContents())
        close = button("Close")
        close.clicked.connect(self.close)
        self.report_button = button("Export report…", "The flight with this debrief, as PDF or HTML")
        column, foot = QVBoxLayout(self), QHBoxLayout()
        foot.addStretch()
        foot.addWidget(self.report_button)
        foot.addWidget(close)
        column.addWidget(self.verdict)
        column.addWidget(self.span)
        column.addLayout(cards)
        column.addWidget(table, 1)
        column.addLayout(foot)
        close.setDefault(True)
        place_in_the_middle(self, QSize(1100, 640))
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._look)
        context.session_replaced.connect(self._timer.stop)
        context.session_replaced.connect(self.hide)

    def present(self) -> None:
        """It pauses the simulator, so that the truth and the station's goals are of one moment."""
        if session := self._context.session:
            session.simulator.pause()
            session.debriefing.ask()
            self.verdict.set(Status.STANDBY, "Asking the simulator…")
            self._timer.start()
            self._look()
            self.show()
            self.raise_()

    def _look(self) -> None:
        if (session := self._context.session) is None:
            return
        if reason := session.debriefing.why_not():
            self._timer.stop()
            self.verdict.set(Status.CRITICAL, reason)
        elif debrief := session.debriefing.result():
            self._timer.stop()
            self._show(debrief, session.debriefing.since_s, session.debriefing.ends_s)

    def _show(self, debrief: Debrief, since_s: float, ends_s: float) -> None:
        count, failed = len(debrief.criteria), sum(not each.passed for each in debrief.criteria)
        if not count:
            self.verdict.set(Status.OFF, "No pass criteria apply to this flight")
        else:
            status, word = (Status.CRITICAL, "Failed") if failed else (Status.NORMAL, "Passed")
            self.verdict.set(status, f"{word}: {count - failed} of {count} met")
        moments = debrief.timeline[-MOST_MOMENTS:]
        cut = (
            f" Only the last {MOST_MOMENTS} lines are shown." if len(moments) < len(debrief.timeline) else ""
        )
        early = (
            f" The exercise runs until T+ {formats.clock(ends_s)}." if debrief.t_s < ends_s < math.inf else ""
        )
        self.span.setText(
            f"From T+ {formats.clock(since_s)} to T+ {formats.clock(debrief.t_s)}, by the simulator's truth. "
            f"The simulator is paused.{early}{cut}"
        )
        for card, judged in zip(self.cards, debrief.measures, strict=True):
            card.show(judged)
        self.table.setRowCount(0)
        self.table.setRowCount(len(moments))
        for row, moment in enumerate(moments):
            self._fill(row, moment)

    def _fill(self, row: int, moment: Moment) -> None:
        told = QTableWidgetItem(moment.text)
        if moment.kind != "action":
            told.setIcon(status_icon(SEVERITY_STATUS[moment.severity]))
        if moment.kind == "fault":
            font = told.font()
            font.setBold(True)
            told.setFont(font)
        self.table.setItem(row, 0, QTableWidgetItem(formats.clock(moment.t_s)))
        self.table.setItem(row, 2 if moment.kind == "action" else 1, told)
        if moment.after_s is not None:
            self.table.setItem(row, 3, QTableWidgetItem(formats.duration(moment.after_s)))

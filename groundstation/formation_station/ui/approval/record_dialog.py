"""The approval record: who decided what, and why."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QVBoxLayout, QWidget

from formation_station.archive.records import Decision
from formation_station.ops.changes import Change
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import Label

NOTABLE = {
    "approved": Status.NORMAL,
    "completed": Status.NORMAL,
    "envelope authorized": Status.NORMAL,
    **dict.fromkeys(("void", "envelope signature void", "outside its envelope", "repaired"), Status.CAUTION),
    "limits changed": Status.CAUTION,
    "terms changed": Status.CAUTION,
    **dict.fromkeys(("overridden", "abort ordered", "aborting", "aborted", "incomplete"), Status.SERIOUS),
}
HINT = "Pick a line to read it whole. Ctrl+C copies the record."


class RecordDialog(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Approval record")
        self._context = context
        self.table = Table(
            "Approval record",
            [
                Column("Time (UTC)", "By the cluster's clock", self._time),
                Column("Plan", "Its number", lambda line: str(line.plan or ""), lambda line: line.plan or 0),
                Column(
                    "Decision",
                    "What was done",
                    lambda line: line.decision,
                    icon=lambda line: status_icon(NOTABLE.get(line.decision, Status.OFF)),
                ),
                Column("Name", "Empty for what the station or the spacecraft did", lambda line: line.name),
                Column("Digest", "Of the plan and all that it was judged by", lambda line: line.digest),
                Column("Detail", "An override's reason, or the cause", lambda line: line.detail),
            ],
        )
        self.detail = Label(HINT, "muted", wrap=True)
        self.detail.setMinimumHeight(52)
        self.table.picked.connect(lambda line: self.detail.setText(line.detail or HINT))
        column = QVBoxLayout(self)
        column.addWidget(self.table, 1)
        column.addWidget(self.detail)
        self.resize(940, 460)
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.hide)

    def _time(self, line: Decision) -> str:
        session = self._context.session
        return session.cluster.utc_text(line.t_s)[:19].replace("T", " ") if session else ""

    def _on_change(self, change: Change) -> None:
        session = self._context.session
        if not (session and self.isVisible() and change & Change.EVENTS):
            return
        if len(lines := session.history.decisions()) != len(self.table.given):
            self.table.set_rows(lines)
            self.table.scrollToBottom()

    def showEvent(self, event: QShowEvent) -> None:
        self.table.set_rows(())
        self._on_change(Change.EVENTS)

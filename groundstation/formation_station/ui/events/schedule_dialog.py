"""Time-tagged commands: those that wait on the cluster, and a form for another."""

from collections.abc import Callable

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.messages.link import Activity
from formation_station.ops.changes import Change
from formation_station.ops.refusal import refuse_if
from formation_station.ops.session import Session
from formation_station.ops.uplink.ledger import WHOLE_CLUSTER
from formation_station.ops.uplink.time_tagged import FOR_SPACECRAFT, KINDS
from formation_station.ui.context import Context
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import Label, set_tooltip

ABOUT = "These wait on the cluster and act at their time, even while the link is down."
FIRST_OFFER_S = 3600.0


class ScheduleDialog(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Time-tagged commands")
        self._context = context
        self._shown: tuple[Activity, ...] = ()
        self.table = Table("Waiting commands", self._columns())
        self.kind, self.target = Choice("The command that the cluster carries out at that time"), Choice()
        self.time, self.note = QLineEdit(), Label(role="error", wrap=True)
        set_tooltip(self.time, "UTC, as 14:30 or 2027-03-01 14:30:00")
        self.add_button, self.delete_button = button("Send", role="primary"), button("Delete")
        for kind, title in KINDS.items():
            self.kind.addItem(title, kind)
        self.add_button.clicked.connect(lambda: self._act(self._add))
        self.delete_button.clicked.connect(
            lambda: self._act(lambda s: s.time_tagged.delete(self.table.current))
        )
        for signal in (self.kind.currentIndexChanged, self.time.textChanged, self.table.picked):
            signal.connect(lambda _: self._refresh())
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.hide)
        self._lay_out()

    def _columns(self) -> list[Column]:
        def of_session(text: Callable[[Session, Activity], str]) -> Callable[[Activity], str]:
            return lambda each: text(self._context.session, each) if self._context.session else ""

        return [
            Column("UTC", "When it acts", of_session(lambda s, each: s.cluster.utc_text(each.release_s))),
            Column(
                "To",
                "The spacecraft that the command is for",
                of_session(lambda s, each: s.time_tagged.target(each)),
            ),
            Column("Command", "What it does", of_session(lambda s, each: s.time_tagged.title(each))),
        ]

    def _lay_out(self) -> None:
        close, form, buttons = button("Close"), QHBoxLayout(), QHBoxLayout()
        close.clicked.connect(self.hide)
        self.add_button.setDefault(True)
        self.time.setMinimumWidth(160)
        for each in (self.kind, self.target, Label("at"), self.time, Label("UTC"), self.add_button):
            form.addWidget(each)
        buttons.addWidget(self.delete_button)
        buttons.addStretch()
        buttons.addWidget(close)
        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addWidget(Label(ABOUT, "muted", wrap=True))
        column.addLayout(form)
        column.addWidget(self.note)
        column.addWidget(self.table, 1)
        column.addLayout(buttons)
        self.resize(640, 360)

    def showEvent(self, event: QShowEvent) -> None:
        if (session := self._context.session) and not event.spontaneous():
            self.target.clear()
            for name in (None, *session.cluster.names):
                self.target.addItem(name or WHOLE_CLUSTER, name)
            self.time.setText(session.cluster.utc_text(session.cluster.t_s + FIRST_OFFER_S)[:16])
        self._refresh()

    def _on_change(self, change: Change) -> None:
        if self.isVisible():
            self._refresh()

    def _typed(self, session: Session) -> tuple[str, float, str | None]:
        kind, cluster = self.kind.currentData(), session.cluster
        at_s = cluster.clock.parse(self.time.text(), cluster.t_s)
        return kind, at_s, self.target.currentData() if kind in FOR_SPACECRAFT else None

    def _refresh(self) -> None:
        if (session := self._context.session) is None:
            return
        schedule, why_not = session.time_tagged, None
        if schedule.waiting != self._shown:
            self._shown = schedule.waiting
            self.table.set_rows(schedule.waiting)
        try:
            refuse_if(schedule.why_not_add(*self._typed(session)))
        except InputError as error:
            why_not = str(error)
        self.note.setText(why_not or "")
        whole = None if self.kind.currentData() in FOR_SPACECRAFT else "Keeping is set for the whole cluster."
        if whole:
            self.target.setCurrentIndex(0)
        set_available(self.target, "The spacecraft that the command is for", whole)
        set_available(self.add_button, "Put it in the cluster's schedule", why_not)
        unchosen = None if self.table.current else "Choose a waiting command."
        set_available(
            self.delete_button, "Take it out of the schedule", schedule.why_not_delete() or unchosen
        )

    def _add(self, session: Session) -> None:
        session.time_tagged.add(*self._typed(session))

    def _act(self, act: Callable[[Session], None]) -> None:
        if session := self._context.session:
            try:
                act(session)
            except InputError as error:
                self.note.setText(str(error))

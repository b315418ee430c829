"""The command ledger: every command to every spacecraft, and the last that was heard of it."""

from collections.abc import Sequence

from formation_core.messages.commands import Ping
from formation_station.archive.records import CommandRecord, CommandState
from formation_station.ops.changes import Change
from formation_station.ops.known.cluster import NOT_READY
from formation_station.ui.context import Context
from formation_station.ui.events.schedule_dialog import ScheduleDialog
from formation_station.ui.events.table import Column, RecordPanel
from formation_station.ui.status import Status
from formation_station.ui.widgets.controls import set_available, tool_button

STATE_STATUS = {
    CommandState.QUEUED: Status.CAUTION,
    CommandState.SENT: Status.STANDBY,
    CommandState.ACCEPTED: Status.STANDBY,
    CommandState.STARTED: Status.STANDBY,
    CommandState.DONE: Status.NORMAL,
    CommandState.FAILED: Status.CRITICAL,
    CommandState.UNKNOWN: Status.SERIOUS,
}
KINDS = {
    "All commands": tuple(CommandState),
    "Waiting": (CommandState.QUEUED, CommandState.SENT, CommandState.ACCEPTED, CommandState.STARTED),
    "Failed or unknown": (CommandState.FAILED, CommandState.UNKNOWN),
    "Done": (CommandState.DONE,),
}


class CommandsPanel(RecordPanel[CommandRecord]):
    def __init__(self, context: Context) -> None:
        columns: list[Column[CommandRecord]] = [
            Column("Entered (UTC)", 118, lambda record: self.utc(record.sent_s)),
            Column("No.", 44, lambda record: str(record.id)),
            Column("To", 80, lambda record: record.spacecraft),
            Column("Command", 170, lambda record: record.title),
            Column("State", 80, lambda record: record.outcome, lambda record: STATE_STATUS[record.state]),
        ]
        super().__init__(context, columns, Change.COMMANDS | Change.LINK | Change.CLUSTER, "commands")
        self.schedule = ScheduleDialog(context, self)
        self.ping_button = tool_button("access-point", "", text="Ping")
        self.schedule_button = tool_button("clock-outline", "", text="Time-tagged…")
        self.ping_button.clicked.connect(self._ping)
        self.schedule_button.clicked.connect(self.schedule.show)
        self.filters.insertWidget(3, self.ping_button)
        self.filters.insertWidget(4, self.schedule_button)
        for title in KINDS:
            self.kind.addItem(title, title)

    def records(self) -> Sequence[CommandRecord]:
        return self.context.session.ledger.records if self.context.session else ()

    def is_of_kind(self, record: CommandRecord, kind: str) -> bool:
        return record.state in KINDS[kind]

    def refresh(self) -> None:
        super().refresh()
        session = self.context.session
        tip = "Test the link to the selected spacecraft, or to all"
        set_available(self.ping_button, tip, session.ledger.why_not_send() if session else NOT_READY)
        ready, waiting = (
            bool(session and session.cluster.ready),
            session.time_tagged.waiting if session else (),
        )
        self.schedule_button.setText(f"Time-tagged ({len(waiting)})…" if waiting else "Time-tagged…")
        set_available(self.schedule_button, "Commands that act at a set time", None if ready else NOT_READY)

    def _ping(self) -> None:
        if (session := self.context.session) and not session.ledger.why_not_send():
            for name in self.context.selection or session.cluster.names:
                session.ledger.send(name, "Ping", Ping)

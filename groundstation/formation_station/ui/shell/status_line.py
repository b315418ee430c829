"""The line at the foot of the window: passing messages, or else the latest event, and what comes next."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStatusBar

from formation_station.ops.changes import Change
from formation_station.ui.context import Context
from formation_station.ui.status import SEVERITY_STATUS, Status
from formation_station.ui.timeline.countdown import NextEvent
from formation_station.ui.widgets.badge import StatusBadge

MESSAGE_MS = 6000


class StatusLine(QStatusBar):
    def __init__(self, context: Context) -> None:
        super().__init__(sizeGripEnabled=False)
        self._context = context
        self._latest = (Status.OFF, "")
        self.badge = StatusBadge(role="caption")
        self.addWidget(self.badge, 1)
        self.next_event = NextEvent(context)
        self.addPermanentWidget(self.next_event)
        self.setContentsMargins(6, 0, 6, 0)
        self._message_timer = QTimer(self, singleShot=True, interval=MESSAGE_MS)
        self._message_timer.timeout.connect(self._show_latest)
        context.notified.connect(self._on_notified)
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self._start_again)
        self._show_latest()

    def _on_notified(self, text: str, status: Status) -> None:
        if status < Status.SERIOUS:
            self._show(status, text)
            self._message_timer.start()

    def _on_change(self, change: Change) -> None:
        session = self._context.session
        if session and change & Change.EVENTS and (events := session.history.latest_events(1)):
            event = events[-1]
            time = session.cluster.utc_text(event.t_s)[11:] if session.cluster.ready else ""
            parts = (time, event.spacecraft, event.text)
            self._latest = (SEVERITY_STATUS[event.severity], "   ".join(filter(None, parts)))
            if not self._message_timer.isActive():
                self._show_latest()

    def _start_again(self) -> None:
        self._latest = (Status.OFF, "")
        self._show_latest()

    def _show_latest(self) -> None:
        self._show(*self._latest)

    def _show(self, status: Status, text: str) -> None:
        self.badge.set(status, text, text)
        self.badge.setVisible(bool(text))

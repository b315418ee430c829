"""What is always in sight: the mode, the clock, the simulator's controls, keeping, the link and alarms."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QToolBar, QVBoxLayout, QWidget

from formation_station.ops.alarms.causes import Alarm
from formation_station.ops.live_session import LiveSession
from formation_station.ops.session import Session
from formation_station.ops.telemetry.contact import LinkState
from formation_station.studies.simulated import BASILISK
from formation_station.ui.authorities.wording import keeping_words, protection
from formation_station.ui.context import Context
from formation_station.ui.live.controls import LiveControls
from formation_station.ui.shift.inhibit import InhibitButton
from formation_station.ui.simulator.time_controls import TimeControls
from formation_station.ui.status import SEVERITY_STATUS, Status
from formation_station.ui.timeline.countdown import contact_state
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import SHAPE_PIXELS, StatusButton
from formation_station.ui.widgets.controls import frame
from formation_station.ui.widgets.text import ElidedLabel, Label, set_style, set_tooltip

REFRESH_MS = 200
ROOMY_PIXELS, LIVE_LINE_PIXELS = 1450, 140
LEAST_ALARM_PIXELS, MOST_ALARM_PIXELS, SLACK_PIXELS = 130, 420, 8
LINKS = {
    LinkState.CONNECTING: (Status.STANDBY, "Connecting"),
    LinkState.CATCHING_UP: (Status.CAUTION, "Catching up"),
    LinkState.UP: (Status.NORMAL, "Link up"),
    LinkState.SILENT: (Status.SERIOUS, "Link silent"),
    LinkState.LOST: (Status.CRITICAL, "Link lost"),
}


class TopBar(QToolBar):
    def __init__(self, context: Context) -> None:
        super().__init__(movable=False)
        self.setObjectName("top_bar")
        self._context = context
        self._alarms: list[Alarm] = []
        self.for_files: Callable[[Session], None] = lambda session: None
        self.mode = Label(role="mode")
        self.name, self.size_line = ElidedLabel(role="strong"), ElidedLabel(role="caption")
        self.name.setMaximumWidth(200)
        self.clock, self.elapsed = Label(role="figure"), Label(role="caption")
        self.time_controls = TimeControls(context)
        self.live_controls = LiveControls(context)
        self.keeping, self.link, self.alarm = StatusButton(), StatusButton(), StatusButton()
        self.avoidance, self.inhibit = StatusButton(), InhibitButton(context)
        self.link.clicked.connect(self._show_link)
        self.alarm.clicked.connect(self._show_alarm)
        self.elapsed.setMinimumHeight(SHAPE_PIXELS)  # or the bar would grow with the note beside it
        self._lay_out()
        self._timer = QTimer(self, interval=REFRESH_MS)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()
        context.session_replaced.connect(self.refresh)

    def _lay_out(self) -> None:
        holder = QWidget()
        holder.setMinimumWidth(1)  # else a tool bar that is too narrow hides it altogether
        self.row = row = QHBoxLayout(holder)
        row.setContentsMargins(10, 4, 6, 4)
        row.setSpacing(9)
        self.mode.setFixedHeight(26)
        row.addWidget(self.mode)
        for upper, *lower in (
            (self.name, self.size_line),
            (self.clock, self.elapsed, self.time_controls.note),
        ):
            pair, line = QVBoxLayout(), QHBoxLayout()
            pair.setSpacing(0)
            line.setSpacing(8)
            for each in lower:
                line.addWidget(each)
            line.addStretch()
            pair.addWidget(upper)
            pair.addLayout(line)
            row.addLayout(pair)
            rule = frame("rule")
            rule.setFixedSize(1, 28)
            row.addWidget(rule)
        row.addWidget(self.time_controls, 1)
        row.addWidget(self.live_controls, 1)
        statuses = QHBoxLayout()
        statuses.setSpacing(2)
        for each in (self.inhibit, self.keeping, self.avoidance, self.link, self.alarm):
            statuses.addWidget(each)
        row.addLayout(statuses)
        self.addWidget(holder)

    def refresh(self) -> None:
        session = self._context.session
        if session is None:
            return
        cluster = session.cluster
        self.mode.setText(session.mode)
        set_style(self.mode, "replay", session.mode == "REPLAY")
        if session.mode == "REPLAY":
            set_tooltip(self.mode, f"{session.cluster.why_read_only}\n{session.archive.path}")
        elif session.mode == "SIM":
            set_tooltip(self.mode, "A simulated cluster: no command leaves this computer")
        starting = "Connecting…" if session.mode == "LIVE" else "Starting the simulator…"
        self.name.setText(cluster.name or starting)
        set_tooltip(self.name, cluster.name)
        plant = " in Basilisk" if session.simulator.plant == BASILISK else ""
        self.size_line.setText(f"{len(cluster.names)} spacecraft{plant}" if cluster.ready else "")
        self.clock.setText(f"{cluster.utc_text(cluster.now_s) if cluster.ready else formats.UNKNOWN} UTC")
        self.elapsed.setText(f"T+ {formats.clock(cluster.now_s)}" if cluster.ready else "")
        self.link.set(*LINKS[session.link_state], "Click for the command ledger")
        if cluster.network and cluster.link_up:
            status, text, sentence = contact_state(cluster)
            self.link.set(status, text, f"{sentence}\nClick for the Timeline")
        self._show_live(session)
        self._alarms = session.alarm_board.standing()
        self._show_keeping(session)
        self._show_protection(session)
        self.inhibit.refresh(session, roomy=self.width() >= ROOMY_PIXELS)
        self._show_worst(session)
        self.for_files(session)

    def _show_keeping(self, session: Session) -> None:
        status, text = keeping_words(session)
        alarmed = self._alarms and SEVERITY_STATUS[self._alarms[0].severity] >= Status.CAUTION
        crowded = alarmed and self.width() < ROOMY_PIXELS and status is Status.NORMAL
        tip = f"{text}\nThe authority to burn for formation keeping. Click to change it."
        self.keeping.set(status, "Keeping" if crowded else text, tip)

    def _show_protection(self, session: Session) -> None:
        status, text, sentence = protection(session)
        if session.safe_mode.on and session.cluster.link_up:
            status, text, sentence = Status.SERIOUS, "Safe mode", f"In safe mode. Avoidance: {sentence}"
        roomy = self.width() >= ROOMY_PIXELS or status is not Status.NORMAL
        self.avoidance.set(
            status, text if roomy else "Avoidance", f"{sentence}\nClick for avoidance and safe mode."
        )

    def _show_live(self, session: Session) -> None:
        live = session.mode == "LIVE"
        set_style(self.mode, "live", live)
        files = session.mode == "FILES"
        set_style(self.mode, "files", files)
        self.time_controls.setVisible(not (live or files))
        self.keeping.setVisible(not files)
        self.avoidance.setVisible(not files)
        self.live_controls.setVisible(live)
        if isinstance(session, LiveSession):
            set_tooltip(self.mode, f"Commands go to the cluster at {session.address}")
            self.live_controls.refresh(session)
            if session.link.deaf:
                self.link.set(Status.CRITICAL, "Uplink dead", "The cluster does not hear this station")

    def _show_worst(self, session: Session) -> None:
        entries, tip = session.alarm_board.entries, "Click for the Alarms panel"
        if self._alarms:
            worst, more = self._alarms[0], sum(each.severity != "info" for each in self._alarms[1:])
            tip, tail = "\n".join(each.text for each in self._alarms), f" (+{more})" if more else ""
            self.alarm.set(SEVERITY_STATUS[worst.severity], worst.text, tip, tail, self._room_for_alarm())
        elif shelved := sum(each.shelved for each in entries):
            self.alarm.set(Status.STANDBY, f"{formats.counted(shelved, 'alarm')} shelved", tip)
        elif entries:
            self.alarm.set(Status.STANDBY, f"{formats.counted(len(entries), 'alarm')} cleared", tip)
        elif session.cluster.ready:
            self.alarm.set(Status.NORMAL, "No alarms", tip)
        else:
            self.alarm.set(Status.OFF, "No data", "The cluster has not reported yet")

    def _room_for_alarm(self) -> int:
        """For its text, in pixels: what it has now, and what the rest of the bar leaves over."""
        self.row.invalidate()
        taken = self.alarm.fontMetrics().horizontalAdvance(self.alarm.text())
        line = self.live_controls.line
        if line.isVisible():  # the address and what follows it give way
            taken += max(line.sizeHint().width() - LIVE_LINE_PIXELS, 0)
        room = taken + self.width() - self.row.sizeHint().width() - SLACK_PIXELS
        return min(max(room - room % SLACK_PIXELS, LEAST_ALARM_PIXELS), MOST_ALARM_PIXELS)

    def _show_link(self) -> None:
        cluster = session.cluster if (session := self._context.session) else None
        self._context.show_panel(
            "timeline" if cluster and cluster.network and cluster.link_up else "commands"
        )

    def _show_alarm(self) -> None:
        if self._alarms and self._alarms[0].spacecraft:
            self._context.selection = self._alarms[0].spacecraft
        self._context.show_panel("alarms")

"""While a mission folder is open: its panel, its part of the top bar, its banners and its actions."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QDockWidget, QFileDialog, QHBoxLayout, QWidget

from formation_core.formation.goals import Request
from formation_station.files.mission_file import Mission
from formation_station.ops.changes import Change
from formation_station.ops.known.cluster import listed
from formation_station.ops.mission.example import fly_example, why_not_fly_example
from formation_station.ops.mission.session import MissionSession
from formation_station.ops.session import Session
from formation_station.ui.mission.dialog import CLOCK_TIP, CLOCKS
from formation_station.ui.mission.menu import BRING_IN, CORRECT, EXPORT, FLY_ON, READ_NOW, SETTINGS, Missions
from formation_station.ui.mission.panel import MissionPanel
from formation_station.ui.shell.docks import BOTTOM
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import Choice, set_available
from formation_station.ui.widgets.text import ElidedLabel, set_tooltip

if TYPE_CHECKING:
    from formation_station.ui.shell.window import StationWindow

MODE_TIP = "Ground-only: states come from the orbit files in {folder}. Nothing is sent: burns leave as files."
FIRST_STEP = "These orbit files are an example. Choose a goal in Goals, on the left, then press Preview."
_LINK_PANELS = ("commands", "messages")
_TIPS = {
    EXPORT: "An OPM for each spacecraft and a CSV, in the mission's burns folder",
    BRING_IN: "Put the maneuvers of your own OPM files through the gate",
    CORRECT: "Take those that missed to their goals",
    READ_NOW: "New files are otherwise read once they have stood still for 2 s",
    FLY_ON: "Stand in for the team: fly any exported burns, with errors, and write the next orbit files",
    SETTINGS: "Thrust, mass, limits, the reference and the greatest age",
}


class MissionDesk(QObject):
    def __init__(self, window: "StationWindow", missions: Missions) -> None:
        super().__init__(window)
        self._window, self._context, self._missions = window, window.context, missions
        self._posted: dict[str, object] = {}
        self._hidden: list[QDockWidget] = []
        window.installEventFilter(self)
        actions = missions.actions
        for text, act in (
            (EXPORT, self._export),
            (BRING_IN, self._browse_maneuvers),
            (CORRECT, lambda session: self._propose(session, session.correction())),
            (READ_NOW, MissionSession.refresh),
            (FLY_ON, fly_example),
            (SETTINGS, lambda session: missions.edit(session.mission, session.folder, self._change)),
        ):
            actions[text].triggered.connect(lambda _=False, act=act: self._run(act))
        shortly = {"Export": EXPORT, "Bring in…": BRING_IN, "Correct": CORRECT, "Settings…": SETTINGS}
        self.panel = MissionPanel(self._context, {text: actions[key] for text, key in shortly.items()})
        self.dock: QDockWidget = window.workspace.add_panel("mission", self.panel)
        self.clock, self.line, self._strip = (
            Choice(CLOCK_TIP),
            ElidedLabel(role="caption"),
            QWidget(),
        )
        for key, text in CLOCKS.items():
            self.clock.addItem(text, key)
        self.clock.activated.connect(lambda _: self._run(self._choose_clock))
        row, bar = QHBoxLayout(self._strip), window.top_bar
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.clock)
        row.addWidget(self.line, 1)
        bar.row.insertWidget(bar.row.indexOf(bar.live_controls), self._strip, 1)
        bar.for_files = self._dress_top_bar
        bar.link.clicked.connect(self._show_panel)
        self._context.changed.connect(self._on_change)

    @property
    def _session(self) -> MissionSession | None:
        return session if isinstance(session := self._context.session, MissionSession) else None

    def take_session(self) -> None:
        self._posted, shown = {}, self._session is not None
        self._strip.setVisible(shown)
        self.panel.tabs.setCurrentIndex(0)
        self.dock.setVisible(shown)
        self._hide_link_panels(shown)
        QTimer.singleShot(0, self, self._show_panel)  # once the window has laid its panels out
        self._refresh()

    def bring_in(self, paths: Sequence[str]) -> None:
        self._run(lambda session: self._propose(session, session.maneuvers_in(map(Path, paths))))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Close:  # before the layout is remembered
            self._hide_link_panels(False)
        return False

    def _hide_link_panels(self, hide: bool) -> None:
        for dock in self._hidden:
            dock.show()
        docks = (self._window.workspace.docks[name] for name in _LINK_PANELS)
        self._hidden = [dock for dock in docks if hide and not dock.isHidden()]
        for dock in self._hidden:
            dock.hide()

    def _show_panel(self) -> None:
        if self._session:
            workspace = self._window.workspace
            if not (self.dock.isFloating() or workspace.tabifiedDockWidgets(self.dock)):
                workspace.addDockWidget(BOTTOM, self.dock)
                workspace.tabifyDockWidget(workspace.docks["telemetry"], self.dock)
            self._hide_link_panels(True)
            self.dock.show()
            self.dock.raise_()

    def _run(self, act: Callable[[MissionSession], object]) -> None:
        if session := self._session:
            self._missions.attempt(partial(act, session))
            self._refresh()

    def _export(self, session: MissionSession) -> None:
        paths = session.export_burns()
        self._context.notify(f"{formats.counted(len(paths) - 1, 'OPM')} and a CSV are in {paths[0].parent}")

    def _browse_maneuvers(self, session: MissionSession) -> None:
        kinds = "OPM files (*.opm *.kvn *.xml *.txt);;All files (*)"
        if paths := QFileDialog.getOpenFileNames(
            self._window, "Bring in maneuvers", str(session.folder), kinds
        )[0]:
            self.bring_in(paths)

    def _propose(self, session: MissionSession, request: Request) -> None:
        if request.is_for_goals:
            self._context.request_offered.emit(request)
        session.approval.propose(request)

    def _choose_clock(self, session: MissionSession) -> None:
        wanted = self.clock.currentData()
        self.clock.setCurrentText(CLOCKS[session.clock])
        if wanted != session.clock:
            session.choose_clock(wanted)
            self._missions.reopen(session)

    def _change(self, mission: Mission) -> None:
        if session := self._session:
            session.change_mission(mission)
            self._missions.reopen(session)

    def _on_change(self, change: Change) -> None:
        if change & (Change.TELEMETRY | Change.PLANNING | Change.LINK | Change.CLUSTER):
            self._refresh()

    def _dress_top_bar(self, _: Session) -> None:
        if session := self._session:
            bar, age_s = self._window.top_bar, max(map(session.age_s, session.mission.names))
            set_tooltip(bar.mode, MODE_TIP.format(folder=session.folder))
            self.line.setText(f"Ground-only · {session.folder.name}")
            old = age_s > session.mission.greatest_age_s or session.inbox.failure
            text = f"Orbits {formats.duration(age_s // 60 * 60)} old" if age_s >= 60 else "Orbits fresh"
            tip = session.inbox.failure or "The age of the oldest. Click for the Mission panel"
            bar.link.set(Status.SERIOUS if old else Status.NORMAL, text, tip)

    def _refresh(self) -> None:
        if (session := self._session) is None:
            return
        why_not = {
            EXPORT: session.why_not_export(),
            BRING_IN: session.approval.why_not_propose(),
            CORRECT: session.why_no_correction(),
            FLY_ON: why_not_fly_example(session),
        }
        for text, item in self._missions.actions.items():
            set_available(item, _TIPS[text], why_not.get(text))
        self.clock.setCurrentText(CLOCKS[session.clock])
        self.panel.refresh()
        outcome, text = session.coarseness
        status = Status.SERIOUS if outcome == "no-go" else Status.CAUTION
        self._post("coarse", outcome, status, "" if outcome == "go" else text)
        problem = session.clock_problem
        self._post(
            "clock", problem, Status.STANDBY, f"{problem} You work as of the newest file." if problem else ""
        )
        self._post_next_step(session)

    def _post_next_step(self, session: MissionSession) -> None:
        flight, approval = session.flight, session.approval
        status, text, offer = Status.STANDBY, "", ""
        if approval.proposal or approval.planning:
            pass
        elif flight is None:
            text = FIRST_STEP if session.mission.example else ""
        elif flight.active and not flight.exported and not session.why_not_export():
            text, offer = f"Plan {flight.number} is approved. Nothing has been sent.", EXPORT
        elif flight.active and session.mission.example:
            text, offer = "A team would now fly the burns, and deliver its next orbit files.", FLY_ON
        elif not session.why_no_correction():
            far = f"over {formats.length(session.mission.goal_tolerance_m)} from the goal"
            status, offer = Status.CAUTION, CORRECT
            text = f"After plan {flight.number}, the orbit files put {listed(flight.missed)} {far}."
        if self._post("step", text, status, text, offer) and offer:
            self.panel.tabs.setCurrentWidget(self.panel.burns)

    def _post(self, topic: str, key: object, status: Status, text: str, offer: str = "") -> bool:
        """Only when `key` changes, so that a banner which was dismissed stays so."""
        if topic in self._posted and self._posted[topic] == key:
            return False
        self._posted[topic] = key
        self._window.banners.withdraw(topic)
        if text:
            offers = [(offer, self._missions.actions[offer].trigger)] if offer else []
            self._window.banners.post(topic, status, text, offers)
        return True

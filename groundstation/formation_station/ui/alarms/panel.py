"""The Alarms panel."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QVBoxLayout, QWidget

from formation_station.ops.alarms.board import AlarmBoard, AlarmEntry
from formation_station.ops.changes import Change
from formation_station.ui.actions import action
from formation_station.ui.alarms.limits_dialog import LimitsDialog
from formation_station.ui.alarms.lists import AlarmList, TeamList
from formation_station.ui.context import Context
from formation_station.ui.simulator.time_controls import NO_SESSION
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.placing import bring_up
from formation_station.ui.widgets.text import ElidedLabel

SHELVES_S = (900.0, 3600.0, 8 * 3600.0, 86400.0)
TEAM_PIXELS, ROOMY_PIXELS = 175, 740
PICK_ONE = "Pick an alarm first."


class AlarmsPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.teams, self.list = TeamList(), AlarmList()
        self.limits = LimitsDialog(context, self)
        self.acknowledge_button, self.all_button = button("Acknowledge"), button("Acknowledge all")
        self.shelve_button = button("Shelve")
        self.unshelve = action(self, "Unshelve", lambda: self._act(AlarmBoard.unshelve, self.list.chosen))
        self.limits_button = button("Limits…", "Raise an alarm when a channel leaves its range", role="flat")
        self.count = ElidedLabel(role="caption")
        self._all_action = action(self, "Acknowledge all alarms", self._acknowledge_all)
        shelves = QMenu(self, toolTipsVisible=True)
        for seconds in SHELVES_S:
            shelves.addAction(f"For {formats.duration(seconds)}", partial(self._shelve, seconds))
        shelves.addSeparator()
        shelves.addAction(self.unshelve)
        self.shelve_button.setMenu(shelves)
        self._lay_out()
        self.acknowledge_button.clicked.connect(lambda: self._act(AlarmBoard.acknowledge, self.list.chosen))
        self.all_button.clicked.connect(self._acknowledge_all)
        self.limits_button.clicked.connect(self._show_limits)
        self.teams.itemSelectionChanged.connect(self._list_alarms)
        self.list.itemSelectionChanged.connect(self._offer_actions)
        self.list.activated.connect(self._select_spacecraft)
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.refresh)
        context.theme_changed.connect(self.refresh)
        self.refresh()

    def menu_actions(self) -> list[QAction]:
        return [self._all_action, action(self, "Limits on channels…", self._show_limits, "Ctrl+Shift+A")]

    def _lay_out(self) -> None:
        bar = QHBoxLayout()
        for each in (self.acknowledge_button, self.all_button, self.shelve_button):
            bar.addWidget(each)
        bar.addSpacing(6)
        bar.addWidget(self.count, 1)
        bar.addWidget(self.limits_button)
        self.teams.setFixedWidth(TEAM_PIXELS)
        lists = QHBoxLayout()
        lists.addWidget(self.teams)
        lists.addWidget(self.list, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 6, 8, 8)
        layout.addLayout(bar)
        layout.addLayout(lists)

    def refresh(self) -> None:
        self.teams.show_session(self._context.session)
        self._offer_teams()
        self._list_alarms()

    def _offer_teams(self) -> None:
        """In a narrow dock, the roll-up of a single team is not worth the alarms' room."""
        session = self._context.session
        several = bool(session and len(session.cluster.hierarchy.teams) > 1)
        self.teams.setVisible(several or self.width() >= ROOMY_PIXELS or self.teams.currentIndex().row() > 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._offer_teams()

    def _list_alarms(self) -> None:
        if session := self._context.session:
            self.list.show_entries(self.teams.chosen, session.cluster)
        else:
            self.list.clear()
            self.list.entries = []
        entries = self.list.entries
        counts = {
            "standing": sum(each.standing for each in entries),
            "shelved": sum(each.shelved for each in entries),
            "cleared": sum(not each.standing and not each.shelved for each in entries),
        }
        self.count.setText(", ".join(f"{n} {what}" for what, n in counts.items() if n) or "No alarms")
        self._offer_actions()

    def _offer_actions(self) -> None:
        session, chosen = self._context.session, self.list.chosen
        why_not = session.alarm_board.why_not_handle() if session else NO_SESSION
        unpicked = why_not or (None if chosen else PICK_ONE)
        all_seen = None if any(each.unseen for each in self.list.entries) else "No alarm is new."
        seen = None if any(not each.acknowledged_by for each in chosen) else "It is acknowledged already."
        unshelved = None if any(each.shelved for each in chosen) else "It is not shelved."
        set_available(self.acknowledge_button, "Put on record that you have seen it", unpicked or seen)
        set_available(
            self.shelve_button, "Take it off the top bar for a time, unless it gets worse", unpicked
        )
        set_available(self.unshelve, "Bring it back now", unpicked or unshelved)
        for control in (self.all_button, self._all_action):
            set_available(control, "Acknowledge every new alarm in the list", why_not or all_seen)

    def _on_change(self, change: Change) -> None:
        if change & (Change.ALARMS | Change.TEAMS | Change.CLUSTER | Change.LINK):
            self.refresh()

    def _act(
        self, act: Callable[[AlarmBoard, list[AlarmEntry], str], None], entries: list[AlarmEntry]
    ) -> None:
        if session := self._context.session:
            act(session.alarm_board, entries, session.approval.operator)
            self.refresh()

    def _acknowledge_all(self) -> None:
        self._context.show_panel("alarms")
        self._act(AlarmBoard.acknowledge, [each for each in self.list.entries if each.unseen])

    def _shelve(self, seconds: float) -> None:
        self._act(lambda board, entries, name: board.shelve(entries, seconds, name), self.list.chosen)

    def _select_spacecraft(self) -> None:
        self._context.selection = [each.spacecraft for each in self.list.chosen if each.spacecraft]

    def _show_limits(self) -> None:
        bring_up(self.limits)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

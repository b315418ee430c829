"""The Alarms panel's two lists: the teams with their worst alarm, and the alarms themselves."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QFont, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from formation_station.ops.alarms.board import AlarmEntry, Identity
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.session import Session
from formation_station.ui import theme
from formation_station.ui.status import SEVERITY_STATUS, Status, status_icon
from formation_station.ui.widgets.text import tooltip

ALL, STATION = "All", "Station"
_RAISED = 2
_NARROW_PIXELS = 520  # under this, the time raised would leave the alarm's name no room


def _fill(item: QTreeWidgetItem, status: Status, *texts: str) -> None:
    item.setIcon(0, status_icon(status))
    for column, text in enumerate(texts):
        item.setText(column, text)
        item.setToolTip(column, tooltip(text))


class _List(QTreeWidget):
    def __init__(self, name: str, titles: Sequence[str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setHeaderLabels(titles)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

    def rows(self, count: int) -> list[QTreeWidgetItem]:
        """Exactly so many, keeping those that there are."""
        while self.topLevelItemCount() > count:
            self.takeTopLevelItem(count)
        self.addTopLevelItems([QTreeWidgetItem() for _ in range(count - self.topLevelItemCount())])
        return [item for row in range(count) if (item := self.topLevelItem(row))]


class TeamList(_List):
    """A team shows the worst alarm of its members, and of the teams below it."""

    def __init__(self) -> None:
        super().__init__("Alarms by team", ("Team", "Standing"))
        self._groups: list[list[AlarmEntry]] = []

    @property
    def chosen(self) -> list[AlarmEntry]:
        return self._groups[max(self.currentIndex().row(), 0)] if self._groups else []

    def show_session(self, session: Session | None) -> None:
        groups: list[tuple[str, list[AlarmEntry], Sequence[str]]] = []
        if session:
            board, cluster = session.alarm_board, session.cluster
            members = {team.name: team.members for team in cluster.hierarchy.teams}
            groups = [(ALL, board.entries, cluster.names)]
            groups.append((STATION, [each for each in board.entries if each.spacecraft is None], ()))
            groups += [(team, entries, members[team]) for team, entries in board.by_team().items()]
        self._groups = [entries for _, entries, _ in groups]
        for item, (title, entries, names) in zip(self.rows(len(groups)), groups, strict=True):
            assert session is not None
            standing = [SEVERITY_STATUS[each.severity] for each in entries if each.standing]
            unknown = not session.cluster.ready or any(session.cluster.status(name).stale for name in names)
            quiet = Status.OFF if unknown else Status.STANDBY if entries else Status.NORMAL
            _fill(item, max(standing, default=quiet), title, str(len(standing) or ""))
        if groups and not self.currentIndex().isValid():
            self.setCurrentIndex(self.model().index(0, 0))


class AlarmList(_List):
    """One that nobody has acknowledged is bold, and one that is cleared or shelved is grey."""

    def __init__(self) -> None:
        super().__init__("Alarms", ("Alarm", "On", "Raised (UTC)", "State"))
        self.setAlternatingRowColors(True)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.entries: list[AlarmEntry] = []

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setColumnHidden(_RAISED, self.width() < _NARROW_PIXELS)
        super().resizeEvent(event)

    @property
    def chosen(self) -> list[AlarmEntry]:
        return [self.entries[index.row()] for index in self.selectionModel().selectedRows()]

    def show_entries(self, entries: list[AlarmEntry], cluster: KnownCluster) -> None:
        chosen: set[Identity] = {each.identity for each in self.chosen}
        self.blockSignals(True)
        self.entries = entries
        for item, entry in zip(self.rows(len(entries)), entries, strict=True):
            status = SEVERITY_STATUS[entry.severity] if entry.standing else Status.OFF
            raised = cluster.utc_text(entry.raised_s)[5:19] if cluster.ready else ""
            _fill(item, status, entry.cause, entry.spacecraft or STATION, raised, _state(entry, cluster))
            item.setToolTip(0, tooltip(f"{entry.cause}\nRaised {raised} UTC" if raised else entry.cause))
            font = QFont(self.font())
            font.setWeight(QFont.Weight.DemiBold if entry.unseen else QFont.Weight.Normal)
            ink = QBrush(QColor(theme.colors().text if entry.standing else theme.colors().muted))
            for column in range(self.columnCount()):
                item.setFont(column, font)
                item.setData(column, Qt.ItemDataRole.ForegroundRole, ink)
            item.setSelected(entry.identity in chosen)
        self.blockSignals(False)


def _state(entry: AlarmEntry, cluster: KnownCluster) -> str:
    if entry.shelved_until_s is not None:
        return f"Shelved until {cluster.utc_text(entry.shelved_until_s)[11:16]}"
    if entry.cleared_s is not None:
        return f"Cleared {cluster.utc_text(entry.cleared_s)[11:19]}" if cluster.ready else "Cleared"
    return f"Seen by {entry.acknowledged_by}" if entry.acknowledged_by else "New"

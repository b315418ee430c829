"""The hierarchy as a tree: each team's members, and then the teams beneath it."""

from collections.abc import Collection

from PySide6.QtCore import QPoint, QPointF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QDragEnterEvent, QDragMoveEvent, QDropEvent, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from formation_core.formation.teams import Team
from formation_station.ops.standing.team_draft import roles
from formation_station.ui import theme
from formation_station.ui.teams.roster import (
    SPACECRAFT_MIME,
    Place,
    Roster,
    drag_names,
    paint_member,
    unpack_names,
)
from formation_station.ui.widgets.text import tooltip

_PLACE = Qt.ItemDataRole.UserRole


class TeamTree(QTreeWidget):
    picked = Signal(object, list)  # the present Place or None, and the names selected
    dropped = Signal(list, str)  # spacecraft, and the team that they were dropped on
    menu_wanted = Signal(QPoint)

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[Place, QTreeWidgetItem] = {}
        self._members: dict[str, tuple[str, ...]] = {}
        self.setAccessibleName("Teams as a tree")
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setIndentation(16)
        self.setUniformRowHeights(True)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.setDefaultDropAction(Qt.DropAction.MoveAction)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._ask_for_menu)
        self.itemSelectionChanged.connect(self._pick)

    def show_roster(self, roster: Roster | None) -> None:
        folded = {place for place, row in self.rows.items() if not (place.spacecraft or row.isExpanded())}
        scrolled = self.verticalScrollBar().value()
        with QSignalBlocker(self):
            self.rows, self._members = {}, {}
            self.clear()
            if roster is None:
                return
            mode = QTreeWidget.DragDropMode
            self.setDragDropMode(mode.DragDrop if roster.editable else mode.NoDragDrop)
            for team, above in roster.walk():
                row = self._add_team(
                    roster, team, self.rows[Place(above.name)] if above else self.invisibleRootItem()
                )
                row.setExpanded(Place(team.name) not in folded)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def show_selection(self, names: Collection[str], present: Place | None) -> None:
        with QSignalBlocker(self):
            if present in self.rows:
                self.setCurrentItem(self.rows[present], 0, self.selectionModel().SelectionFlag.NoUpdate)
            if set(names) == set(self._selected_names()):
                return
            whole = present is not None and present.spacecraft is None and present in self.rows
            seats = {place.spacecraft: place for place in reversed(self.rows) if place.spacecraft in names}
            if present and present.spacecraft in seats:
                seats[present.spacecraft] = present
            chosen = {present} if whole else set(seats.values())
            for place, row in self.rows.items():
                row.setSelected(place in chosen)

    def mimeTypes(self) -> list[str]:
        return [SPACECRAFT_MIME]

    def startDrag(self, actions: Qt.DropAction) -> None:
        if names := [name for row in self.selectedItems() if (name := row.data(0, _PLACE).spacecraft)]:
            drag_names(self, list(dict.fromkeys(names)))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        super().dragEnterEvent(event)
        event.setAccepted(event.mimeData().hasFormat(SPACECRAFT_MIME))

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        super().dragMoveEvent(event)  # scrolls at the edges
        event.setAccepted(self.itemAt(event.position().toPoint()) is not None)

    def dropEvent(self, event: QDropEvent) -> None:
        self.stopAutoScroll()
        self.setState(QTreeWidget.State.NoState)
        if row := self.itemAt(event.position().toPoint()):
            event.accept()
            self.dropped.emit(unpack_names(event.mimeData()), row.data(0, _PLACE).team)
        self.viewport().update()

    def _add_team(self, roster: Roster, team: Team, parent: QTreeWidgetItem) -> QTreeWidgetItem:
        self._members[team.name] = team.members
        row = self._add_row(roster, parent, Place(team.name), f"{len(team.members)} spacecraft")
        row.setIcon(0, theme.icon("sitemap-outline", "muted"))
        row.setFlags(row.flags() & ~Qt.ItemFlag.ItemIsDragEnabled)
        font = row.font(0)
        font.setWeight(font.Weight.DemiBold)
        row.setFont(0, font)
        for name in team.members:
            seat = self._add_row(roster, row, Place(team.name, name), ", ".join(roles(team, name)))
            seat.setIcon(0, _member_icon(roster.color_of(name), name == team.reference))
        return row

    def _add_row(self, roster: Roster, parent: QTreeWidgetItem, place: Place, note: str) -> QTreeWidgetItem:
        name, unconfirmed = place.spacecraft or place.team, place in roster.unconfirmed
        row = self.rows[place] = QTreeWidgetItem(parent, [f"{name} *" if unconfirmed else name, note])
        row.setData(0, _PLACE, place)
        row.setToolTip(0, tooltip(f"{name}: not confirmed by the cluster" if unconfirmed else name))
        row.setForeground(1, QColor(theme.colors().muted))
        row.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if unconfirmed:
            row.setForeground(0, QColor(theme.colors().accent))
        return row

    def _selected_names(self) -> list[str]:
        places = [row.data(0, _PLACE) for row in self.selectedItems()]
        return [
            name for at in places for name in ([at.spacecraft] if at.spacecraft else self._members[at.team])
        ]

    def _pick(self) -> None:
        rows = self.selectedItems()
        self.picked.emit(rows[-1].data(0, _PLACE) if rows else None, self._selected_names())

    def _ask_for_menu(self, at: QPoint) -> None:
        self.menu_wanted.emit(self.viewport().mapToGlobal(at))


def _member_icon(color: QColor, is_reference: bool) -> QIcon:
    pixmap = QPixmap(32, 32)
    pixmap.setDevicePixelRatio(2)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint_member(painter, QPointF(8, 8), color, is_reference)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon

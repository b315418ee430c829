"""Each member's role, health, link and guidance step, as the cluster reports them."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from formation_core.messages.crosslink import Step
from formation_core.messages.telemetry import Fitness, Mode
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.known.status import FITNESS_TEXT, Condition, SpacecraftStatus
from formation_station.ops.standing.team_draft import roles
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.teams.roster import Place, Roster
from formation_station.ui.widgets.formats import UNKNOWN
from formation_station.ui.widgets.search import HeaderSearch, matches
from formation_station.ui.widgets.text import tooltip

FREE = ""  # in the place of a team's name
NAME, HEALTH, LINK, STEP = range(4)
MARKS = {"reference": "◆", "captain": "★", "supervisor": "▲"}
_HEADERS = {
    "Name": "With its roles",
    "Health": "What it is doing, or what is wrong",
    "Link": "The teammates that it hears on the crosslink, of all that it has",
    "Step": "Of planning on board: states, costs, burns, survey, prepare, go",
}
_OLD = " (last pass)"  # said once, above the table, which leaves room for the names
_WIDEST_HEALTH_PIXELS, _CELL_MARGIN_PIXELS = 130, 10
_PLACE, _TITLE, _WORDS = (Qt.ItemDataRole.UserRole + offset for offset in range(3))
_MODES = {
    Mode.AVOIDING: (Status.CRITICAL, "dodging"),
    Mode.SAFE: (Status.CAUTION, "safe mode"),
    Mode.FALLEN_BACK: (Status.SERIOUS, "fallen back"),
}


def health(status: SpacecraftStatus) -> tuple[Status, str]:
    report = status.report
    if report is None or status.stale:
        return (Status.SERIOUS, "silent") if status.link_up else (Status.OFF, "unknown")
    if report.fitness is not Fitness.FIT:
        return Status.SERIOUS if status.thruster_in_doubt else Status.CAUTION, FITNESS_TEXT[report.fitness]
    if status.condition is not Condition.NOMINAL:
        return Status.SERIOUS, status.text
    return _MODES.get(report.mode, (Status.NORMAL, status.text))


def link(status: SpacecraftStatus) -> tuple[Status, str]:
    if (report := status.report) is None or status.stale or not report.teammates:
        return Status.OFF, UNKNOWN
    heard = report.teammates_heard
    level = Status.NORMAL if heard == report.teammates else Status.CAUTION if heard else Status.SERIOUS
    return level, f"{heard}/{report.teammates}"


def held_roles(cluster: KnownCluster, place: Place) -> tuple[str, ...]:
    name = place.spacecraft or ""
    in_team = roles(cluster.hierarchy.team(place.team), name) if place.team else ()
    return (*in_team, "supervisor") if name == cluster.supervisor else in_team


class MemberTable(QTreeWidget):
    """A click on a team folds it. A folded team shows the worst health among its members."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setIndentation(0)
        self._context = context
        self._layout: object = None
        self._shown: dict[Place, object] = {}
        self.rows: dict[Place, QTreeWidgetItem] = {}
        self._heads: dict[str, QTreeWidgetItem] = {}
        self._health: dict[Place, Status] = {}
        self._name_pixels = self._step_pixels = 0
        self.setAccessibleName("Members, as they report")
        self.setHeaderLabels(list(_HEADERS))
        for column, tip in enumerate(_HEADERS.values()):
            self.headerItem().setToolTip(column, tooltip(tip))
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        self.search = HeaderSearch(self.header(), "Name", "By name, team, role, health or step.")
        self.search.textChanged.connect(self._filter)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setExpandsOnDoubleClick(False)
        self.itemClicked.connect(lambda row: row.setExpanded(not row.isExpanded()))
        self.itemExpanded.connect(self._mark_heads)
        self.itemCollapsed.connect(self._mark_heads)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.itemSelectionChanged.connect(self._pick)
        context.theme_changed.connect(self.forget)

    @property
    def place(self) -> Place | None:
        """The seat that commands apply to, while exactly one spacecraft is selected."""
        places = [row.data(NAME, _PLACE) for row in self.selectedItems()]
        return places[0] if len(places) == 1 and len(self._context.selection) == 1 else None

    def fold_all(self) -> None:
        """Or unfold them, if all are folded."""
        folding = any(head.isExpanded() for head in self._heads.values())
        (self.collapseAll if folding else self.expandAll)()
        self._mark_heads()

    def forget(self) -> None:
        self._layout = None

    def show_cluster(self, cluster: KnownCluster | None) -> None:
        with QSignalBlocker(self):
            layout = (cluster.hierarchy, cluster.supervisor) if cluster else ()
            if layout != self._layout:
                self._layout = layout
                self._build(cluster)
            if cluster and sum(self._fill(at, cluster.status(at.spacecraft or "")) for at in self.rows):
                self._fit_columns()
                self._filter()
                self._mark_heads()
            self._follow_selection()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The details below the table take its last rows, where a new selection may just have come."""
        super().resizeEvent(event)
        self._spare_the_names()
        for row in self.selectedItems()[:1]:
            if 0 <= self.visualItemRect(row).top() < event.oldSize().height():
                self.scrollToItem(row)

    def _fit_columns(self) -> None:
        """Once: a column that follows its contents would measure every row at every cell's change."""
        self.showColumn(STEP)
        for column in (HEALTH, LINK, STEP):
            self.resizeColumnToContents(column)
        self.setColumnWidth(HEALTH, min(self.columnWidth(HEALTH), _WIDEST_HEALTH_PIXELS))
        self._step_pixels = self.columnWidth(STEP)
        self._spare_the_names()

    def _spare_the_names(self) -> None:
        """Steps that are all idle give way to names that would be cut."""
        needed = self._name_pixels + self.columnWidth(HEALTH) + self.columnWidth(LINK) + self._step_pixels
        idle = all(row.text(STEP) in (UNKNOWN, Step.IDLE.name.lower()) for row in self.rows.values())
        self.setColumnHidden(STEP, idle and needed > self.viewport().width())

    def _build(self, cluster: KnownCluster | None) -> None:
        scrolled = self.verticalScrollBar().value()
        folded = {team for team, head in self._heads.items() if not head.isExpanded()}
        self.rows, self._shown, self._heads, self._health = {}, {}, {}, {}
        self.clear()
        self.search.offer(len(cluster.names) if cluster else 0)
        if cluster is None:
            return
        roster = Roster(cluster.hierarchy, frozenset(), self._context.color_of, editable=False)
        groups = [
            (team.name, f"{team.name}, under {above.name}" if above else team.name, team.members)
            for team, above in roster.walk()
        ]
        if cluster.hierarchy.free:
            groups.append((FREE, "Flying free", cluster.hierarchy.free))
        for team, title, names in groups:
            head = self._heads[team] = QTreeWidgetItem(self, [title])
            head.setData(NAME, _TITLE, title)
            head.setToolTip(NAME, tooltip("Click to fold or unfold the team"))
            head.setFlags(Qt.ItemFlag.ItemIsEnabled)
            head.setFirstColumnSpanned(True)
            head.setBackground(NAME, QColor(theme.colors().raised))
            head.setForeground(NAME, QColor(theme.colors().muted))
            for name in names:
                held = held_roles(cluster, place := Place(team, name))
                row = self.rows[place] = QTreeWidgetItem(
                    head, [f"{name} {''.join(MARKS[role] for role in held)}"]
                )
                row.setData(NAME, _PLACE, place)
                row.setData(NAME, _WORDS, " ".join((name, *held)))
                row.setForeground(NAME, self._context.color_of(name))
                row.setToolTip(NAME, tooltip(", ".join((name, *held))))
            head.setExpanded(team not in folded)
        widths = (self.fontMetrics().horizontalAdvance(row.text(NAME)) for row in self.rows.values())
        self._name_pixels = max(widths, default=0) + _CELL_MARGIN_PIXELS
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def _fill(self, place: Place, status: SpacecraftStatus) -> bool:
        """Whether the row changed."""
        report = None if status.stale else status.report
        step = UNKNOWN if report is None else report.guidance_step.name.lower()
        level, text = health(status)
        cells = {HEALTH: (level, text.removesuffix(_OLD)), LINK: link(status)}
        if self._shown.get(place) == (cells, step):
            return False
        self._health[place] = cells[HEALTH][0]
        self._shown[place], row = (cells, step), self.rows[place]
        for column, (level, text) in cells.items():
            row.setIcon(column, status_icon(level))
            row.setText(column, text)
            row.setToolTip(column, tooltip(text))
        busy = report is not None and report.guidance_step is not Step.IDLE
        row.setText(STEP, step)
        row.setForeground(STEP, QColor(theme.colors().accent if busy else theme.colors().muted))
        return True

    def _filter(self) -> None:
        query, found = self.search.text(), set()
        for place, row in self.rows.items():
            words = (place.team, row.data(NAME, _WORDS), row.text(HEALTH), row.text(STEP))
            row.setHidden(not matches(query, words))
            found |= set() if row.isHidden() else {place.team}
        for team, head in self._heads.items():
            head.setHidden(team not in found)
            head.setExpanded(head.isExpanded() or bool(query.strip()))

    def _mark_heads(self) -> None:
        for team, head in self._heads.items():
            title = head.data(NAME, _TITLE)
            if head.isExpanded():
                head.setIcon(NAME, theme.icon("chevron-down", "muted"))
            else:
                levels = [level for place, level in self._health.items() if place.team == team]
                # Unknown is never green.
                worst = max(levels, key=lambda level: (level is not Status.NORMAL, level), default=Status.OFF)
                head.setIcon(NAME, status_icon(worst))
                title += f" · {len(levels)} folded"
            head.setText(NAME, title)

    def _follow_selection(self) -> None:
        wanted = set(self._context.selection)
        if wanted != set(self._selected_names()):
            seats = {at.spacecraft or "": at for at in reversed(self.rows) if at.spacecraft in wanted}
            for place, row in self.rows.items():
                row.setSelected(place in seats.values())
            if seats:
                self.scrollToItem(self.rows[seats.popitem()[1]])
                self._mark_heads()  # that unfolds its team

    def _selected_names(self) -> list[str]:
        return [row.data(NAME, _PLACE).spacecraft for row in self.selectedItems()]

    def _pick(self) -> None:
        self._context.selection = self._selected_names()

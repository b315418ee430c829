"""The Teams panel: the members as they report, and a draft of the hierarchy."""

from PySide6.QtCore import QPoint, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QHBoxLayout,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from formation_core.errors import InputError
from formation_station.ops.changes import Change
from formation_station.ops.known.cluster import listed
from formation_station.ops.session import Session
from formation_station.ops.standing.team_draft import TeamDraft
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.teams.diagram import TeamDiagram
from formation_station.ui.teams.editor import TeamEditor
from formation_station.ui.teams.members_page import NO_CLUSTER, MembersPage
from formation_station.ui.teams.roster import Place, Roster
from formation_station.ui.teams.tree import TeamTree
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.formats import counted
from formation_station.ui.widgets.text import Label

_UNCHANGED = "These are the teams that the cluster confirmed"
_REFRESHED_ON = (
    Change.CLUSTER | Change.TEAMS | Change.PLANNING | Change.LINK | Change.SIMULATOR | Change.COMMANDS
)


class TeamsPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._roster: Roster | None = None
        self._place: Place | None = None
        self.draft: TeamDraft | None = None
        self.members, self.edit_page, self.tabs = MembersPage(context), QWidget(), QTabWidget()
        self.editor = TeamEditor(self.edit_page)
        self.free_line = Label(role="muted", wrap=True)
        self.tree, self.diagram = TeamTree(), TeamDiagram()
        self.refusal = Label("", "error", wrap=True)
        self.refusal.hide()
        self.state = StatusBadge(wrap=True)
        self.confirmed_box = QCheckBox("Show confirmed")
        self.revert_button, self.apply_button = button("Revert"), button("Apply", role="primary")
        self._lay_out()
        for view in (self.tree, self.diagram):
            view.picked.connect(self._pick)
            view.dropped.connect(self.editor.move)
            view.menu_wanted.connect(self._show_menu)
        self.editor.edited.connect(self._after_edit)
        self.confirmed_box.toggled.connect(self._refresh)
        self.revert_button.clicked.connect(lambda: self.editor.edit(TeamDraft.revert))
        self.apply_button.clicked.connect(self._apply)
        context.session_replaced.connect(self._start_afresh)
        context.changed.connect(self._on_change)
        context.selection_changed.connect(self._reveal_selection)
        # A turn later, once the diagram has been laid out at its width.
        self.tabs.currentChanged.connect(lambda: QTimer.singleShot(0, self, self._reveal_selection))
        context.theme_changed.connect(self._recolour)
        self._refresh()

    def menu_actions(self) -> list[QAction | None]:
        editor = self.editor
        drafting = [*editor.team_actions, None, *editor.role_actions, None, *editor.history_actions]
        return [*self.members.menu_items, None, *drafting]

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _lay_out(self) -> None:
        tools, editor = QHBoxLayout(), self.editor
        tools.setSpacing(2)
        tools.addWidget(_tool(editor.new, "New team"))
        for action in (editor.rename, editor.dissolve, *editor.role_actions, *editor.history_actions):
            if action is editor.undo:
                tools.addStretch()
            tools.addWidget(_tool(action))
        self._scroller = scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(self.diagram)
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.tree)
        splitter.addWidget(scroller)
        splitter.setSizes([1000, 1000])
        buttons = QHBoxLayout()
        buttons.addWidget(self.confirmed_box, 1)
        buttons.addWidget(self.revert_button)
        buttons.addWidget(self.apply_button)
        layout = QVBoxLayout(self.edit_page)
        layout.setContentsMargins(10, 6, 10, 10)
        layout.addLayout(tools)
        layout.addWidget(splitter, 1)
        layout.addWidget(self.free_line)
        layout.addWidget(Label("◆ reference    ★ captain    Drag to change team", "caption", wrap=True))
        layout.addWidget(self.refusal)
        layout.addWidget(self.state)
        layout.addLayout(buttons)
        self.tabs.addTab(self.members, "Members")
        self.tabs.addTab(self.edit_page, "Edit")
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.addWidget(self.tabs)

    def _start_afresh(self) -> None:
        self.draft = self._place = None
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        self._after_edit("")

    def _on_change(self, change: Change) -> None:
        if change & _REFRESHED_ON:
            self._refresh()

    def _recolour(self) -> None:
        self._roster = None
        self._refresh()

    def _after_edit(self, refusal: str) -> None:
        self.refusal.setText(refusal)
        self.refusal.setVisible(bool(refusal))
        if self.draft and self.draft.modified and not self.edit_page.isVisible():
            self._context.show_panel("teams")  # the edit came from the menu bar
            self.tabs.setCurrentWidget(self.edit_page)
        self._refresh()

    def _apply(self) -> None:
        if (session := self._context.session) and self.draft:
            try:
                session.teams.apply(self.draft.hierarchy)
            except InputError as error:
                self._after_edit(str(error))
            else:
                self._after_edit("")

    def _pick(self, place: Place | None, names: list[str]) -> None:
        self._place = place
        self._context.selection = names
        self._show_selection()

    def _show_menu(self, at: QPoint) -> None:
        self.editor.context_menu().popup(at)

    def _refresh(self) -> None:
        session = self._context.session
        if session and session.cluster.ready:
            self.draft = self.draft or TeamDraft(session.cluster.hierarchy, session.cluster.names)
            self.draft.follow(session.cluster.hierarchy)
        if not (self.draft and self.draft.modified):
            self.confirmed_box.setChecked(False)
        roster = self._make_roster()
        if roster is None or roster != self._roster:
            self._roster = roster
            self.tree.show_roster(roster)
            self.diagram.show_roster(roster)
        free = list(roster.hierarchy.free) if roster else []
        self.free_line.setText(f"Flying free: {listed(free)}. Under Members, each can join a team.")
        self.free_line.setVisible(bool(free))
        self.tabs.setTabText(1, "Edit *" if self.draft and self.draft.modified else "Edit")
        self._show_selection()
        self._show_state()

    def _make_roster(self) -> Roster | None:
        draft, color_of = self.draft, self._context.color_of
        if draft is None:
            return None
        if self.confirmed_box.isChecked():
            return Roster(draft.confirmed, frozenset(), color_of, editable=False)
        seats = [(team, name) for team in draft.hierarchy.teams for name in (None, *team.members)]
        unconfirmed = frozenset(
            Place(team.name, name) for team, name in seats if draft.is_changed(team, name)
        )
        return Roster(draft.hierarchy, unconfirmed, color_of, editable=True)

    def _reveal_selection(self) -> None:
        self._show_selection()
        if self._place in self.diagram.chart.boxes and not self.diagram.underMouse():
            corner = self.diagram.chart.boxes[self._place].topLeft().toPoint()
            self._scroller.ensureVisible(corner.x(), corner.y())

    def _show_selection(self) -> None:
        selection = self._context.selection
        self._place = self._roster.place_of(selection, self._place) if self._roster else None
        self.tree.show_selection(selection, self._place)
        self.diagram.show_selection(selection, self._place)
        editable = self._roster is not None and self._roster.editable
        locked = "Untick “Show confirmed” to edit" if self.draft else NO_CLUSTER
        self.editor.work_on(self.draft if editable else None, self._place, selection, locked)

    def _show_state(self) -> None:
        session, draft = self._context.session, self.draft
        unchanged: str | None = NO_CLUSTER
        why_not_apply = None
        status, text = Status.OFF, NO_CLUSTER
        if session and draft:
            unchanged = None if draft.modified else _UNCHANGED
            why_not_apply = session.teams.why_not_apply(draft.hierarchy)
            status, text = _standing(session, draft)
        self.state.set(status, text)
        hidden = "Untick “Show confirmed” to see the draft first" if self.confirmed_box.isChecked() else None
        set_available(self.confirmed_box, "Look at the teams that the cluster flies now", unchanged)
        set_available(self.revert_button, "Go back to the confirmed teams", unchanged or hidden)
        set_available(
            self.apply_button, "Send these teams to the cluster", unchanged or hidden or why_not_apply
        )


def _standing(session: Session, draft: TeamDraft) -> tuple[Status, str]:
    if session.teams.pending is not None:
        return Status.STANDBY, "Sent. Waiting for the cluster to confirm."
    if draft.modified:
        if session.teams.error:
            return Status.SERIOUS, session.teams.error
        return Status.STANDBY, "Edited (*), and not yet applied."
    if draft.overtaken:
        return Status.CAUTION, "The cluster changed the same teams. Undo brings your edits back."
    teams = f"{counted(len(draft.confirmed.teams), 'team')} about {draft.confirmed.reference}"
    if not session.cluster.link_up:
        return Status.OFF, f"No link. Last confirmed: {teams}."
    return Status.NORMAL, f"Confirmed by the cluster: {teams}."


def _tool(action: QAction, text: str = "") -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(action)
    made.setIconSize(QSize(18, 18))
    if text:
        action.setIconText(text)
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return made

"""The edits that the operator can make, as actions that say why when they are unavailable."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu, QWidget

from formation_core.errors import InputError
from formation_station.ops.standing.team_draft import TeamDraft
from formation_station.ui import theme
from formation_station.ui.teams.dialogs import NewTeamDialog, RenameDialog
from formation_station.ui.teams.roster import Place
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.text import literal


class TeamEditor(QObject):
    edited = Signal(str)  # why the edit was refused; empty where it was made

    def __init__(self, panel: QWidget) -> None:
        super().__init__(panel)
        self._panel = panel
        self._draft: TeamDraft | None = None
        self._place = Place("")
        self._selection: Sequence[str] = ()
        self.new = self._action("New team…", "plus-box-outline", self._ask_new)
        self.rename = self._action("Rename team…", "pencil-outline", self._ask_name, "F2")
        self.dissolve = self._action("Dissolve team", "ungroup", self._dissolve, "Del")
        self.reference = self._action("Make reference", "rhombus-outline", self._make_reference)
        self.captain = self._action("Make captain", "star-outline", self._make_captain)
        self.undo = self._action("Undo", "undo", partial(self.edit, TeamDraft.undo), "Ctrl+Z")
        self.redo = self._action("Redo", "redo", partial(self.edit, TeamDraft.redo), "Ctrl+Shift+Z")
        self.team_actions = [self.new, self.rename, self.dissolve]
        self.role_actions = [self.reference, self.captain]
        self.history_actions = [self.undo, self.redo]

    def work_on(
        self, draft: TeamDraft | None, place: Place | None, selection: Sequence[str], locked: str
    ) -> None:
        """Without a draft nothing can be edited, and `locked` says why."""
        self._draft, self._place, self._selection = draft, place or Place(""), selection
        if draft is None:
            for action in (*self.team_actions, *self.role_actions, *self.history_actions):
                set_available(action, "", locked)
            return
        team_name, member = self._place.team, self._place.spacecraft
        no_team = None if place else "Select a team first"
        set_available(self.new, "New team, of the selected spacecraft", None)
        set_available(self.rename, f"Rename {team_name} (F2)", no_team)
        set_available(
            self.dissolve, f"Dissolve {team_name}: its relatives join the team above (Del)", no_team
        )
        for action, role in ((self.reference, "reference"), (self.captain, "captain")):
            why_not = None if member and len(selection) == 1 else f"Select one spacecraft to make it {role}"
            if why_not is None and getattr(draft.hierarchy.team(team_name), role) == member:
                why_not = f"{member} is already {role} of {team_name}"
            set_available(action, f"Make {member} {role} of {team_name}", why_not)
        set_available(self.undo, f"Undo: {draft.undo_text}", None if draft.undo_text else "Nothing to undo")
        set_available(self.redo, f"Redo: {draft.redo_text}", None if draft.redo_text else "Nothing to redo")

    def edit(self, change: Callable[[TeamDraft], None]) -> None:
        if self._draft is None:
            return
        try:
            change(self._draft)
        except InputError as error:
            self.edited.emit(f"Refused: {error}.")
        else:
            self.edited.emit("")

    def move(self, spacecraft: Sequence[str], team_name: str) -> None:
        self.edit(lambda draft: draft.move(spacecraft, team_name))

    def context_menu(self) -> QMenu:
        menu = QMenu(self._panel)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.setToolTipsVisible(True)
        if self._draft and self._place.spacecraft:
            teams = menu.addMenu("Move to")
            for team in self._draft.hierarchy.teams:
                teams.addAction(literal(team.name), partial(self.move, self._selection, team.name))
        elif self._draft and self._place.team:
            references = menu.addMenu("Reference")
            for name in self._draft.names:
                references.addAction(literal(name), partial(self._set_reference, name))
        for group in (self.role_actions, self.team_actions, self.history_actions):
            menu.addActions(group)
            menu.addSeparator()
        return menu

    def _action(self, title: str, icon: str, act: Callable[[], None], key: str = "") -> QAction:
        action = QAction(theme.icon(icon), title, self)
        action.setShortcut(QKeySequence(key))
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        action.triggered.connect(lambda: act())
        self._panel.addAction(action)
        return action

    def _ask_new(self) -> None:
        if self._draft:
            self._ask(NewTeamDialog(self._panel, self._draft, self._selection))

    def _ask_name(self) -> None:
        if self._draft:
            self._ask(RenameDialog(self._panel, self._draft, self._place.team))

    def _ask(self, dialog: QDialog) -> None:
        dialog.accepted.connect(lambda: self.edited.emit(""))
        dialog.open()

    def _dissolve(self) -> None:
        self.edit(lambda draft: draft.dissolve(self._place.team))

    def _make_reference(self) -> None:
        self._set_reference(self._place.spacecraft or "")

    def _set_reference(self, name: str) -> None:
        self.edit(lambda draft: draft.set_reference(self._place.team, name))

    def _make_captain(self) -> None:
        self.edit(lambda draft: draft.set_captain(self._place.team, self._place.spacecraft or ""))

"""The File menu's ways into the scenario editor, which loads only when it is first wanted."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QWidget

from formation_core.errors import InputError
from formation_core.scenario.setup import Setup
from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.ops.rehearsal.deeds import scenario_of, why_no_scenario
from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.shell.opener import FILE_FILTER, Opener
from formation_station.ui.simulator.time_controls import NO_SESSION
from formation_station.ui.status import Status
from formation_station.ui.widgets.controls import set_available

if TYPE_CHECKING:
    from formation_station.ui.editor.dialog import ScenarioEditor


class Scenarios(QObject):
    def __init__(self, context: Context, window: QWidget, opener: Opener) -> None:
        super().__init__(window)
        self._context, self._window, self._opener = context, window, opener
        self._flown: Setup | None = None  # from the editor
        self._flown_from: ScenarioDocument | None = None
        self.editor: ScenarioEditor | None = None
        self.new_action = action(self, "New scenario…", self.new, "Ctrl+Shift+N", "file-plus-outline")
        self.edit_action = action(self, "Edit this scenario…", self.edit_present, "Ctrl+E", "pencil-outline")
        self.browse_action = action(self, "Edit a scenario file…", self.browse)
        self.record_action = action(self, "Save what I did as a scenario…", self.record)
        context.session_replaced.connect(self._refresh)
        context.changed.connect(self._refresh)
        self._shown: object = None
        self._refresh()

    def menu_actions(self) -> list[QAction | None]:
        return [self.new_action, self.edit_action, self.browse_action, self.record_action]

    def new(self) -> None:
        self._edit(ScenarioDocument)

    def browse(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self._window, "Edit a scenario", "", FILE_FILTER)
        if path:
            self.open(path)

    def open(self, source: str) -> None:
        self._edit(partial(ScenarioDocument.open, source))

    def edit_present(self) -> None:
        setup = self._context.session.comparer.setup if self._context.session else None
        if setup is None:
            return
        if self.editor and setup is self._flown and self.editor.document is self._flown_from:
            self.editor.present()
        elif setup is not self._flown and Path(setup.path).is_file():
            self.open(setup.path)
        else:
            self._edit(partial(ScenarioDocument.of, setup))

    def record(self) -> None:
        if (session := self._context.session) and self._edit(partial(scenario_of, session)) and self.editor:
            self.editor.save()

    def may_close(self) -> bool:
        return self.editor is None or self.editor.may_drop()

    def _edit(self, make: Callable[[], ScenarioDocument]) -> bool:
        from formation_station.ui.editor.dialog import ScenarioEditor

        if self.editor is None:
            self.editor = ScenarioEditor(self._window)
            self.editor.fly_wanted.connect(self._fly)
            self.editor.saved.connect(self._opener.remember)
            self._context.theme_changed.connect(self.editor.refresh)
        if not self.editor.may_drop():
            return False
        try:
            self.editor.edit(make())
        except InputError as error:
            self._context.notify(str(error), Status.SERIOUS)
            return False
        return True

    def _fly(self, setup: Setup) -> None:
        before = self._context.session
        self._opener.fly(setup)
        if self._context.session is not before and self.editor:
            self._flown, self._flown_from = setup, self.editor.document
            # Unsaved work stays in the editor, and closing the station asks about it.
            self.editor.hide()
            self._context.notify("Flying the edited scenario. Ctrl+E goes back to the editor.")

    def _refresh(self) -> None:
        session = self._context.session
        reason = why_no_scenario(session) if session else NO_SESSION
        mine = session is not None and self._flown is not None and session.comparer.setup is self._flown
        if (reason, mine) != self._shown:
            self._shown = reason, mine
            set_available(self.edit_action, "Open it in the editor", None if mine else reason)
            tip = "The plans that were approved, the actions and the injected faults, up to now"
            set_available(self.record_action, tip, reason)

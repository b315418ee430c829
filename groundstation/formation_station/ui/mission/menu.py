"""The menu that opens mission folders, and makes example ones."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QMenu

from formation_core.errors import InputError
from formation_station.files.loading import load_setup
from formation_station.files.scenarios.bundled import SELF_FLYING_KEYS, bundled_scenarios
from formation_station.ui.actions import action, fill_when_opened
from formation_station.ui.status import Status
from formation_station.ui.widgets.controls import set_available

if TYPE_CHECKING:
    from formation_station.files.mission_file import Mission
    from formation_station.ops.mission.session import MissionSession
    from formation_station.ui.mission.desk import MissionDesk
    from formation_station.ui.mission.dialog import MissionDialog
    from formation_station.ui.shell.window import StationWindow

NO_MISSION = "No mission folder is open."
EXPORT, BRING_IN, CORRECT = "Export the burns", "Bring in maneuvers…", "Plan a correction"
SETTINGS, READ_NOW, FLY_ON = "Mission settings…", "Read the folder now", "Simulate the next files"
_NO_EXAMPLE = (*SELF_FLYING_KEYS, "ring")


class Missions(QObject):
    """All the rest is loaded when the first folder is opened."""

    def __init__(self, window: "StationWindow") -> None:
        super().__init__(window)
        self._window, self._context = window, window.context
        self.workers = True
        self.desk: MissionDesk | None = None
        self.dialog: MissionDialog | None = None
        self.menu = QMenu("Mission folder", window, toolTipsVisible=True)
        self.menu.addAction(action(self, "Open a folder of orbit files…", self.browse, "Ctrl+M"))
        fill_when_opened(self.menu.addMenu("Make an example folder"), self._list_examples)
        self.menu.addSeparator()
        self.actions = {
            text: QAction(text, self) for text in (EXPORT, BRING_IN, CORRECT, READ_NOW, FLY_ON, SETTINGS)
        }
        self.menu.addActions(list(self.actions.values()))
        window.opener.folder_wanted.connect(self.open)
        self._context.session_replaced.connect(self._on_session_replaced)
        self._on_session_replaced()

    def browse(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self._window, "Open a folder of orbit files"):
            self.open(folder)

    def open(self, folder: str) -> None:
        """One without a mission file gets the dialog that makes it."""
        self.attempt(partial(self._open, Path(folder).absolute()))

    def make_example(self, folder: Path, scenario: str) -> None:
        from formation_station.ops.mission.example import make_example

        make_example(folder, load_setup(scenario))
        self._open(folder)

    def attempt(self, act: Callable[[], object]) -> None:
        try:
            act()
        except InputError as error:
            self._context.notify(str(error), Status.SERIOUS)

    def edit(self, mission: "Mission", folder: Path, save: Callable[["Mission"], None]) -> None:
        from formation_station.ops.mission.opening import strangers_in
        from formation_station.ui.mission.dialog import MissionDialog

        self.dialog = MissionDialog(self._window, mission, strangers_in(folder, mission), save)
        self.dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.dialog.open()

    def reopen(self, session: "MissionSession") -> None:
        try:
            self._context.replace_session(session.reopen())
        except InputError as error:
            self._context.replace_session(None)
            self._context.notify(str(error), Status.SERIOUS)

    def _open(self, folder: Path) -> None:
        from formation_station.files.mission_file import has_mission, load_mission
        from formation_station.ops.mission import opening
        from formation_station.ops.mission.session import MissingOrbitsError, MissionSession

        session = self._context.session
        if isinstance(session, MissionSession) and session.folder.resolve() == folder.resolve():
            self.reopen(session)
        elif not has_mission(folder):
            self.edit(opening.draft_mission(folder), folder, partial(self._begin, folder))
        elif self._window.opener.may_leave():
            try:
                self._context.replace_session(opening.open_mission(folder, workers=self.workers))
            except MissingOrbitsError:  # the spacecraft without a file can be unticked
                self.edit(load_mission(folder), folder, partial(self._begin, folder))
                raise
            self._window.opener.remember(str(folder))

    def _begin(self, folder: Path, mission: "Mission") -> None:
        from formation_station.files.mission_file import save_mission

        save_mission(folder, mission)
        self.open(str(folder))

    def _list_examples(self, menu: QMenu) -> None:
        for scenario in (each for each in bundled_scenarios() if each.key not in _NO_EXAMPLE):
            menu.addAction(action(self, f"{scenario.name}…", partial(self._ask_example, scenario.key)))

    def _ask_example(self, scenario: str) -> None:
        if parent := QFileDialog.getExistingDirectory(self._window, "Where to make the example's folder"):
            self.attempt(partial(self.make_example, Path(parent) / f"{scenario}-mission", scenario))

    def _on_session_replaced(self) -> None:
        for item in self.actions.values():
            set_available(item, "", NO_MISSION)
        if self.desk is None and (session := self._context.session) and session.mode == "FILES":
            from formation_station.ui.mission.desk import MissionDesk

            self.desk = MissionDesk(self._window, self)
        if self.desk:
            self.desk.take_session()

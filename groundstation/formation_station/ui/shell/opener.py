"""Opens scenarios and orbit files. The running session is replaced only once the new one has started."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QFileDialog, QProgressDialog, QWidget

from formation_core.errors import InputError
from formation_core.scenario.setup import Setup
from formation_station.archive.location import archive_folder
from formation_station.archive.opening import is_archive
from formation_station.files.cdm import is_cdm
from formation_station.files.loading import is_orbit_file, load_setup
from formation_station.files.orbits.objects import OrbitObject
from formation_station.files.orbits.reading import read_orbit_file
from formation_station.files.scenarios.bundled import BUNDLED_KEYS
from formation_station.ops.known.cluster import listed
from formation_station.ops.outside.orbit_reading import READ, is_long, read_all
from formation_station.ops.replay import ReplaySession, open_replay
from formation_station.ops.session import Session
from formation_station.studies.simulated import BUILT_IN
from formation_station.ui.background import Background
from formation_station.ui.conjunction.opener import ConjunctionOpener
from formation_station.ui.context import Context
from formation_station.ui.shell.preferences import Preferences
from formation_station.ui.start.orbit_dialog import OrbitDialog
from formation_station.ui.status import Status
from formation_station.ui.widgets.text import Label, confirm

_ORBIT_FILES = "*.tle *.2le *.3le *.omm *.opm *.oem *.cdm *.kvn *.xml *.csv *.json *.txt"
FILE_FILTER = f"Scenarios and orbit files (*.toml {_ORBIT_FILES});;All files (*)"

Contents = Setup | tuple[OrbitObject, ...]


def read_source(source: str) -> Contents:
    """A scenario ready to fly, or an orbit file's objects to choose from. Raises InputError."""
    return read_orbit_file(source) if is_orbit_file(source) else load_setup(source)


def _left_behind(session: Session) -> list[str]:
    """What a live cluster would go without, if this station left it now."""
    parts = []
    if session.approval.awaiting_pass or session.abort.sending:
        parts.append("A signed plan waits for a pass. It goes up only if this station stays connected.")
    if queued := session.ledger.queued:
        titles = listed(list(dict.fromkeys(f"“{record.title}”" for record in queued)))
        parts.append(f"Still queued, and not sent while this station is away: {titles}.")
    if flight := session.approval.in_flight:
        parts.append(f"Plan {flight.number} flies on without this station, and nobody may be watching it.")
    return parts


class Opener(QObject):
    recent_changed = Signal()
    plant_chosen = Signal()
    folder_wanted = Signal(str)

    def __init__(
        self, context: Context, window: QWidget, preferences: Preferences, start: Callable[..., Session]
    ) -> None:
        super().__init__(window)
        self._context, self._window, self._preferences, self._start = context, window, preferences, start
        self.plant = BUILT_IN
        self.conjunctions = ConjunctionOpener(context, window)
        self.conjunctions.opened.connect(self.remember)
        self.conjunctions.cluster_wanted.connect(self.fly)

    def browse(self) -> None:
        folder = str(Path(self._preferences.recent[0]).parent) if self._preferences.recent else ""
        title = "Open a scenario, or orbit files"
        if paths := QFileDialog.getOpenFileNames(self._window, title, folder, FILE_FILTER)[0]:
            self.open_all(paths)

    def open_all(self, paths: Sequence[str]) -> None:
        """One file of any kind, or several orbit files."""
        if len(paths) == 1:
            self.open(paths[0])
        elif paths and all(map(is_orbit_file, paths)):
            self._read_orbits(paths, self._window, partial(self.take, paths[0]), self._refuse)
        else:
            self._refuse(f"Open one file at a time, not {len(paths)}; only orbit files go together.")

    def export_orbits(self) -> None:
        from formation_station.ui.exports.orbits_dialog import ExportDialog

        if session := self._context.session:
            ExportDialog(self._context, session, self._window).open()

    def browse_archives(self) -> None:
        kinds = "Archives (*.sqlite);;All files (*)"
        path, _ = QFileDialog.getOpenFileName(self._window, "Replay an archive", str(archive_folder()), kinds)
        if path:
            self.replay(path)

    def replay(self, path: str) -> None:
        try:
            session = open_replay(path)
        except InputError as error:
            self._context.notify(str(error), Status.SERIOUS)
            return
        self.remember(path)
        if self.may_leave():
            self._context.replace_session(session)
        else:
            session.close()

    def open(self, source: str) -> None:
        """A path, or the name of a bundled scenario."""
        if source not in BUNDLED_KEYS and os.path.isdir(source):  # noqa: PTH112 (Path raises on a bad name)
            self.folder_wanted.emit(source)
            return
        if is_archive(source):
            self.replay(source)
            return
        if is_cdm(source):
            self.conjunctions.open(source)
            return
        if is_orbit_file(source):
            self._read_orbits([source], self._window, partial(self.take, source), self._refuse)
            return
        try:
            contents = read_source(source)
        except InputError as error:
            self._context.notify(str(error), Status.SERIOUS)
        else:
            self.take(source, contents)

    def take(self, source: str, contents: Contents) -> None:
        if isinstance(contents, Setup):
            self._fly(source, contents)
            return
        dialog = OrbitDialog(contents, self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.chosen.connect(lambda setup: self._fly(source, setup))
        dialog.more_wanted.connect(lambda: self._add_to(dialog, source))
        dialog.open()

    def _add_to(self, dialog: OrbitDialog, source: str) -> None:
        kinds = f"Orbit files ({_ORBIT_FILES});;All files (*)"
        if paths := QFileDialog.getOpenFileNames(dialog, "Add orbit files", str(Path(source).parent), kinds)[
            0
        ]:
            self._read_orbits(paths, dialog, dialog.add, dialog.show_problem)

    def _read_orbits(
        self,
        paths: Sequence[str],
        parent: QWidget,
        take: Callable[[tuple[OrbitObject, ...]], None],
        refuse: Callable[[str], None],
    ) -> None:
        """Long files are read in another process, while the window goes on drawing."""
        if not is_long(paths):
            try:
                take(read_all(paths))
            except InputError as error:
                refuse(str(error))
            return
        waiting = QProgressDialog("", "Cancel", 0, 0, parent)
        waiting.setLabel(Label(f"Reading {Path(paths[0]).name}…"))
        waiting.setWindowTitle("Reading orbits")
        waiting.setMinimumWidth(360)
        reading = Background(waiting)
        reading.stepped.connect(waiting.setLabelText)
        for signal, then in ((reading.done, take), (reading.failed, refuse)):
            signal.connect(waiting.close)
            signal.connect(then)
        for signal in (waiting.canceled, waiting.finished):
            signal.connect(reading.stop)
            signal.connect(waiting.deleteLater)
        reading.start(READ, list(paths))
        waiting.open()

    def _refuse(self, problem: str) -> None:
        self._context.notify(problem, Status.SERIOUS)

    def restart(self) -> None:
        if (session := self._context.session) and session.mode != "LIVE" and self.may_leave():
            self._replace(session.simulator.restart)

    def choose_plant(self, plant: str) -> None:
        """For every scenario from now on. One that is flying starts again in it."""
        session = self._context.session
        if session is None or session.mode != "SIM":
            self.plant = plant
        elif plant != self.plant and self.may_leave():
            self._replace(lambda: session.simulator.restart(plant))
            if self._context.session is not session:
                self.plant = plant
        self.plant_chosen.emit()

    def close_session(self) -> None:
        if self.may_leave():
            self._context.replace_session(None)

    def remember(self, source: str) -> None:
        if source not in BUNDLED_KEYS and Path(source).exists():
            self._preferences.remember(Path(source))
            self.recent_changed.emit()

    def _fly(self, source: str, setup: Setup) -> None:
        self.remember(source)
        self.fly(setup)

    def fly(self, setup: Setup) -> None:
        if self.may_leave():
            self._replace(lambda: self._start(setup, plant=self.plant))

    def _replace(self, start: Callable[[], Session]) -> None:
        try:
            session = start()
        except (InputError, OSError) as error:
            self._context.notify(f"The simulator could not be started: {error}", Status.CRITICAL)
        else:
            self._context.replace_session(session)

    def may_leave(self, *, quitting: bool = False) -> bool:
        session = self._context.session
        if session and session.mode == "LIVE":
            verb, left = "Quit" if quitting else "Disconnect", _left_behind(session)
            return not left or confirm(self._window, "Leave the cluster?", "\n\n".join(left), verb)
        flight = session.approval.in_flight if session and not session.simulator.died else None
        if flight is None or isinstance(session, ReplaySession) or (session and session.mode == "FILES"):
            return True
        question = f"Plan {flight.number} is still in flight. End this simulation?"
        return confirm(self._window, "End the simulation", question, "End it")

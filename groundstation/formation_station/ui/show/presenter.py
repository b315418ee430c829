"""The Present menu. The presentation itself loads only when it is asked for."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDialog, QFileDialog, QMenu, QWidget

from formation_core.errors import InputError
from formation_station.files.loading import load_setup
from formation_station.files.scenarios.bundled import bundled_scenarios
from formation_station.ops.refusal import refuse_if
from formation_station.ops.show.films import OPENING_TOUR
from formation_station.ops.work.jobs import Runner
from formation_station.ops.work.worker import Worker
from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.shell.opener import Opener
from formation_station.ui.simulator.time_controls import NO_SESSION
from formation_station.ui.status import Status
from formation_station.ui.widgets.controls import set_available

if TYPE_CHECKING:
    from formation_station.ops.show.show import Show
    from formation_station.ui.show.screen import Screen


class Presenter(QObject):
    def __init__(self, context: Context, window: QWidget, opener: Opener) -> None:
        super().__init__(window)
        self._context, self._window, self._opener = context, window, opener
        self.new_runner: Callable[[], Runner] = partial(Worker, background=True)
        self.screen: Screen | None = None
        self._runner: Runner | None = None
        self._toured: str | None = None  # the scenario of the tour on the screen
        self._resetting = False
        self.present_action = action(self, "Present", self.present, "F5", "presentation-play")
        self.film_action = action(
            self, "Export this flight as a film…", partial(self._attempt, self.export_film)
        )
        self.replay_action = action(self, "Tour this replay", partial(self._attempt, self.tour_the_replay))
        context.session_replaced.connect(self._on_session_replaced)
        self._on_session_replaced()

    def menu_actions(self) -> list[QAction | None]:
        tours = QMenu("Guided tour of", self._window)
        for scenario in bundled_scenarios():
            if scenario.has_command:
                tours.addAction(action(tours, scenario.name, partial(self.tour, scenario.key)))
        tours.addSeparator()
        tours.addAction(action(tours, "A scenario file…", self._browse))
        tour = action(self, "Play the guided tour", self.tour, "Shift+F5", "play-circle-outline")
        return [
            self.present_action,
            None,
            tour,
            tours.menuAction(),
            self.replay_action,
            None,
            self.film_action,
        ]

    def present(self) -> None:
        """The session as it is. Nothing about it changes until the presenter acts."""
        from formation_station.ops.show.show import Show

        if self.screen:
            self.screen.activateWindow()
        elif session := self._context.session:
            self._put_up(Show(session, self._own_runner()), None)

    def tour(self, source: str = OPENING_TOUR) -> None:
        """Always in a new simulation, which takes the place of the session."""
        self._attempt(partial(self._tour, source))

    def tour_the_replay(self) -> None:
        from formation_station.ops.show.tour import Tour

        if (session := self._context.session) and session.mode == "REPLAY":
            self._put_up(Tour(session, self._own_runner()), None)

    def export_film(self) -> None:
        from formation_station.files.show_script import script_path
        from formation_station.ui.show.export_dialogs import FilmDialog

        if (session := self._context.session) is None:
            return
        if self._toured and not session.faults.standing:
            about, source = "The whole guided tour, flown afresh.", self._toured
        else:
            refuse_if(None if session.archive.path else "This flight's record is not in a file.")
            about, source = (
                "This flight as recorded so far: its last plan, or else all of it.",
                str(session.archive.path),
            )
        script = script_path(session.cluster.name)
        own = [f"--script={script}"] if script.is_file() else []
        FilmDialog(self.screen or self._window, about, [*own, "--", source]).show()

    def _attempt(self, act: Callable[[], None]) -> None:
        try:
            act()
        except InputError as error:
            if self.screen:
                self.screen.say(str(error))
            else:
                self._context.notify(str(error), Status.SERIOUS)

    def _browse(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self._window, "Tour a scenario", "", "Scenarios (*.toml)")
        if path:
            self.tour(path)

    def _tour(self, source: str) -> None:
        from formation_station.ops.show.tour import Tour, why_no_tour

        setup, before = load_setup(source), self._context.session
        if reason := why_no_tour(setup.scenario.commands):
            raise InputError(f"{source}: {reason}")
        self._opener.take(source, setup)
        if (session := self._context.session) and session is not before:
            self._put_up(Tour(session, self._own_runner()), source)

    def _own_runner(self) -> Runner:
        self._runner = self._runner or self.new_runner()
        return self._runner

    def _put_up(self, show: "Show", toured: str | None) -> None:
        from formation_station.ui.show.screen import Screen

        self._toured = toured
        if self.screen:
            self.screen.present(show)
            return
        self.screen = screen = Screen(self._window, show)
        screen.closed.connect(self._take_down)
        screen.reset_wanted.connect(partial(self._attempt, self._reset))
        screen.film_wanted.connect(partial(self._attempt, self.export_film))
        screen.covering.connect(self._rest_the_window)
        screen.showFullScreen()
        screen.activateWindow()

    def _rest_the_window(self, covering: bool) -> None:
        """Panels that nobody can see would take half the frames."""
        hidden = covering and self.screen is not None and self.screen.screen() is self._window.screen()
        self._window.setUpdatesEnabled(not hidden)

    def _reset(self) -> None:
        from formation_station.ops.show.tour import Tour

        assert self.screen is not None
        show = self.screen.current
        if show.session.mode == "REPLAY":
            (self.tour_the_replay if isinstance(show, Tour) else show.rewind)()
            return
        self._resetting = True
        try:
            if self._toured:  # the tour's own simulation, which holds nobody's work
                self._context.replace_session(show.session.simulator.restart())
            else:
                self._opener.restart()
        finally:
            self._resetting = False
        if (session := self._context.session) and session is not show.session:
            self._put_up(type(show)(session, self._own_runner()), self._toured)

    def _take_down(self) -> None:
        screen, self.screen, self._toured = self.screen, None, None
        self._rest_the_window(False)
        if screen:
            screen.current.close()
            for dialog in screen.findChildren(QDialog):
                dialog.close()
            screen.timer.stop()
            screen.deleteLater()
        if self._runner:
            self._runner.close()
            self._runner = None

    def _on_session_replaced(self) -> None:
        session = self._context.session
        if self.screen and self._resetting:
            self.screen.current.close()
        elif self.screen:
            self.screen.close()
        for item, tip in (
            (self.present_action, "Full screen, with captions"),
            (self.film_action, "From its record"),
        ):
            set_available(item, tip, None if session else NO_SESSION)
        replaying = session is not None and session.mode == "REPLAY"
        set_available(
            self.replay_action, "Tell its last plan", None if replaying else "No archive is being replayed."
        )

"""The presenter's controls: a bar that shows when the mouse moves, and keys that always work."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMenu, QToolButton

from formation_station.files.show_script import BOOKMARKS
from formation_station.ui import theme
from formation_station.ui.actions import action, with_keys
from formation_station.ui.widgets.controls import set_available

if TYPE_CHECKING:
    from formation_station.ui.show.screen import Screen

_TURNS = (("Shift+Left", -25, 0), ("Shift+Right", 25, 0), ("Shift+Up", 0, -20), ("Shift+Down", 0, 20))


class Desk(QFrame):
    """A key that cannot act says why on the screen, and its button is disabled with the same reason."""

    def __init__(self, screen: "Screen") -> None:
        super().__init__(screen)
        self.setProperty("role", "card")
        self._screen, self._row = screen, QHBoxLayout(self)
        self._row.setContentsMargins(8, 1, 8, 1)
        self._row.setSpacing(2)
        self.buttons: dict[str, QToolButton] = {}
        self._guards: list[tuple[QToolButton, str, Callable[[], str | None]]] = []

        def control() -> str | None:
            return screen.current.why_not_control()

        add = self._add
        add("Pause", "pause", "Space", "Pause, or play on", screen.switch_pause, control)
        add(
            "Next",
            "skip-next",
            "Right",
            "Hurry to the next event",
            lambda: screen.current.skip(),
            lambda: screen.current.why_not_skip(),
        )
        add("Slower", "rewind", "Down", "Halve the speed", partial(screen.change_speed, 0.5), control)
        add("Faster", "fast-forward", "Up", "Double the speed", partial(screen.change_speed, 2), control)
        add(
            "Earth",
            "earth",
            "E",
            "About the Earth, or back to the cluster",
            lambda: screen.picture.rig.switch_view(),
        )
        cameras = add(
            "Cameras",
            "camera-outline",
            "F",
            "Turn with a drag or Shift+arrows, and zoom with the wheel or + and −.\n"
            "Here are the bookmarks, and the automatic camera",
            lambda: screen.picture.rig.let_go(),
        )
        add("Captions", "subtitles-outline", "C", "Edit the captions", screen.edit_script)
        add(
            "Figures",
            "chart-bar",
            "G",
            "Show or hide the closing figures",
            lambda: screen.current.switch_figures(),
            lambda: screen.current.why_not_figures(),
        )
        fail = add(
            "Fail",
            "fire-off",
            "X",
            "Fail a thruster; the key takes whoever burns next",
            lambda: screen.current.fail_thruster(),
            lambda: screen.current.why_not_fail(),
        )
        add("Reset", "restart", "R", "Start again", screen.reset, lambda: screen.current.why_not_reset())
        add("Picture", "image-outline", "P", "Save a picture", screen.save_picture)
        add("Film", "movie-outline", "V", "Export a film", screen.film_wanted.emit)
        add("Leave", "close", "Esc", "Back to the station", screen.close)
        self._key("PgDown", lambda: screen.current.skip())  # what a presenter's clicker sends
        self._key("F11", screen.switch_full_screen)
        for keys, right_px, down_px in _TURNS:
            self._key(keys, partial(screen.turn_camera, right_px, down_px)).setAutoRepeat(True)
        for keys, notches in (("+", 1), ("=", 1), ("-", -1)):
            self._key(keys, partial(screen.zoom_camera, notches)).setAutoRepeat(True)
        for key in BOOKMARKS:
            self._key(str(key), partial(screen.recall_camera, key))
            self._key(f"Ctrl+{key}", partial(screen.bookmark_camera, key))
        for tool, fill in ((cameras, self._list_cameras), (fail, self._list_thrusters)):
            menu = QMenu(tool)
            menu.aboutToShow.connect(partial(fill, menu))
            tool.setMenu(menu)
            tool.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._paused = False

    def refresh(self) -> None:
        for tool, tip, why_not in self._guards:
            set_available(tool, tip, why_not())
        if self._paused != (paused := self._screen.current.paused):
            self._paused = paused
            self.buttons["Pause"].setText("Play" if paused else "Pause")
            self.buttons["Pause"].setIcon(theme.icon("play" if paused else "pause"))

    def _key(self, keys: str, act: Callable[[], object]) -> QAction:
        item = action(self, "", partial(self._screen.attempt, act))
        item.setShortcut(QKeySequence(keys))
        item.setAutoRepeat(False)
        self._screen.addAction(item)
        return item

    def _add(
        self,
        text: str,
        icon: str,
        keys: str,
        tip: str,
        act: Callable[[], object],
        why_not: Callable[[], str | None] = lambda: None,
    ) -> QToolButton:
        item, tool = self._key(keys, act), QToolButton()
        tool.setText(text)
        tool.setIcon(theme.icon(icon))
        tool.setIconSize(QSize(18, 18))
        tool.setMinimumWidth(66)
        tool.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        tool.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        tool.clicked.connect(item.trigger)
        self._row.addWidget(tool)
        self._guards.append((tool, with_keys(tip, item), why_not))
        self.buttons[text] = tool
        return tool

    def _offer(self, menu: QMenu, text: str, act: Callable[[], object]) -> None:
        menu.addAction(action(menu, text, partial(self._screen.attempt, act)))

    def _list_cameras(self, menu: QMenu) -> None:
        screen = self._screen
        menu.clear()
        self._offer(menu, "Automatic\tF", screen.picture.rig.let_go)
        for mark in screen.current.script.bookmarks:
            self._offer(menu, f"Camera {mark.key}\t{mark.key}", partial(screen.recall_camera, mark.key))
        if key := next((key for key in BOOKMARKS if not screen.current.script.bookmark(key)), None):
            menu.addSeparator()
            self._offer(
                menu, f"Bookmark this as camera {key}\tCtrl+{key}", partial(screen.bookmark_camera, key)
            )

    def _list_thrusters(self, menu: QMenu) -> None:
        show = self._screen.current
        menu.clear()
        self._offer(menu, "Whoever burns next\tX", show.fail_thruster)
        menu.addSeparator()
        for name in show.session.cluster.names:
            self._offer(menu, name, partial(show.fail_thruster, name))

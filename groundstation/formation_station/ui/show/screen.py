"""The presentation's own window."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from formation_core.errors import InputError
from formation_station.files.show_script import Bookmark, Script, save_script, script_path
from formation_station.ops.refusal import refuse_if
from formation_station.ops.show.show import Show
from formation_station.ops.show.story import load_script
from formation_station.ui.show.desk import Desk
from formation_station.ui.show.export_dialogs import PictureDialog
from formation_station.ui.show.picture import Picture
from formation_station.ui.show.script_dialog import ScriptDialog
from formation_station.ui.widgets.text import Label

_FRAME_MS = 16
_LONGEST_STEP_S = 0.5
_DESK_S, _REMARK_S = 3.0, 5.0


class Screen(QWidget):
    closed = Signal()
    reset_wanted = Signal()
    film_wanted = Signal()
    covering = Signal(bool)  # whether it fills its screen, in front of all else

    def __init__(self, parent: QWidget | None, show: Show) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Presentation")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.resize(1280, 720)
        self.remark = Label(wrap=True)
        self.remark.setParent(self)
        self.remark.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.remark.setStyleSheet(
            "background:#1e2a3a; color:#f4f7fc; padding:10px; font-size:16px; border-radius:6px"
        )
        self.remark.hide()
        self._remark_s, self._desk_s, self._ticked_s = 0.0, _DESK_S, time.monotonic()
        self._dragged_to: QPointF | None = None
        self.present(show)
        self.desk = Desk(self)
        self.timer = QTimer(self, interval=_FRAME_MS)
        self.timer.timeout.connect(self._tick)
        self.timer.start()

    def present(self, show: Show) -> None:
        self.current, self.picture = show, Picture(show)
        self.script_file: Path | None = None  # until the cluster has given its name
        self._unreadable = ""

    def advance(self, elapsed_s: float) -> None:
        if self.script_file is None and self.current.session.cluster.ready:
            self._read_script()
        self.current.step(elapsed_s)
        self.picture.step(elapsed_s)
        self._remark_s -= elapsed_s
        self.remark.setVisible(self._remark_s > 0)
        in_use = self.desk.underMouse() or QApplication.activePopupWidget() is not None
        self._desk_s = _DESK_S if in_use else self._desk_s - elapsed_s
        if self.desk.isHidden() == (self._desk_s > 0):
            self.desk.setVisible(self._desk_s > 0)
            self.setCursor(Qt.CursorShape.ArrowCursor if self._desk_s > 0 else Qt.CursorShape.BlankCursor)
        if self._desk_s > 0:
            self.desk.refresh()
        self.update()

    def attempt(self, act: Callable[[], object]) -> None:
        try:
            act()
        except InputError as error:
            self.say(str(error))

    def say(self, text: str) -> None:
        """To the presenter. It is in no picture or film."""
        self.remark.setText(text)
        self._remark_s = _REMARK_S
        self._arrange()

    def switch_pause(self) -> None:
        self.current.pause(not self.current.paused)

    def change_speed(self, factor: float) -> None:
        self.current.set_speed(self.current.speed * factor)

    def reset(self) -> None:
        refuse_if(self.current.why_not_reset())
        self.reset_wanted.emit()

    def switch_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def turn_camera(self, right_px: float, down_px: float) -> None:
        self.picture.rig.turn(right_px, down_px)

    def zoom_camera(self, notches: float) -> None:
        self.picture.rig.zoom(1.2**notches)

    def bookmark_camera(self, key: int) -> None:
        script = self.current.script
        at_s = old.at_s if (old := script.bookmark(key)) else None
        self._keep(script.with_bookmark(Bookmark(**dict(self.picture.rig.shot), key=key, at_s=at_s)))
        self.say(f"Press {key} to come back to this camera.")

    def recall_camera(self, key: int) -> None:
        if mark := self.current.script.bookmark(key):
            self.picture.rig.go_to(mark)
        else:
            self.say(f"There is no camera {key} yet. Ctrl+{key} bookmarks this one.")

    def edit_script(self) -> None:
        dialog = ScriptDialog(self, self.current.script, self.current.t_s, self._keep, self.script_file)
        dialog.accepted.connect(lambda: self.say("Saved. What has a time comes when the flight reaches it."))
        dialog.open()

    def save_picture(self) -> None:
        """The picture holds still until it is saved."""
        dialog = PictureDialog(self, "presentation", self.picture.image)
        self.timer.stop()
        dialog.finished.connect(lambda: self.timer.start())
        dialog.saved.connect(self.say)
        dialog.open()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.ActivationChange, QEvent.Type.WindowStateChange):
            self.covering.emit(self.isFullScreen() and QApplication.activeWindow() is self)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.picture.paint(painter, self.size())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._dragged_to = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._desk_s = _DESK_S
        if event.buttons() and self._dragged_to is not None:
            step, self._dragged_to = event.position() - self._dragged_to, event.position()
            self.turn_camera(step.x(), step.y())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_camera(event.angleDelta().y() / 120)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.timer.stop()
        self.closed.emit()

    def _tick(self) -> None:
        was_s, self._ticked_s = self._ticked_s, time.monotonic()
        self.advance(min(self._ticked_s - was_s, _LONGEST_STEP_S))

    def _arrange(self) -> None:
        if desk := self.findChild(Desk):
            desk.adjustSize()
            desk.move((self.width() - desk.width()) // 2, self.height() - desk.height() - 4)
        width = min(self.width() - 40, 720)
        self.remark.setGeometry(
            (self.width() - width) // 2, self.height() // 7, width, self.remark.heightForWidth(width)
        )

    def _read_script(self) -> None:
        self.script_file = script_path(self.current.session.cluster.name)
        try:
            if self.script_file.exists():
                self.current.script = load_script(self.script_file)
        except (InputError, OSError) as error:
            self._unreadable = str(error)
            self.say(f"{error}. The usual captions are shown.")

    def _keep(self, script: Script) -> None:
        """It applies at once. A file that could not be read is never replaced."""
        self.current.script = script
        if self._unreadable or self.script_file is None:
            raise InputError(
                f"In use, but not saved. {self._unreadable or 'The cluster has not reported yet.'}"
            )
        save_script(self.script_file, script)

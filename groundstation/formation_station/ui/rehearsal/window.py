"""The second window, in which a fork flies. It can open nothing else, and so never has a live link."""

from collections.abc import Callable
from itertools import count
from typing import NoReturn

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QCloseEvent, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QDialog, QMenu, QMessageBox

from formation_core.errors import InputError
from formation_station.ops.refusal import RefusedError
from formation_station.ops.session import Session
from formation_station.studies.fork import Fork
from formation_station.studies.rehearsal import NO_GOALS, START, Checkpoints, rehearsed_goals
from formation_station.ui.actions import action
from formation_station.ui.rehearsal.bar import COLOR, RehearsalBar
from formation_station.ui.rehearsal.menu import Rehearsals
from formation_station.ui.rehearsal.taking import ForkTaker
from formation_station.ui.shell.window import TITLE, StationWindow
from formation_station.ui.simulator.plant_menu import PlantMenu
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.text import set_tooltip

BORDER_PIXELS = 4
MOST_ASSUMED = 10
OFFSET = QPoint(40, 40)
EXACT = "It is an exact copy of the simulator, so nothing is assumed."
TAKEN_BACK = "The rehearsal's goals are in Goals. Preview them afresh: nothing has been planned or approved."


def _refuse(*_: object, **__: object) -> NoReturn:
    raise RefusedError("A rehearsal's window opens nothing else. Use the first window")


class RehearsalWindow(StationWindow):
    def __init__(self, first: StationWindow, open_fork: Callable[..., Session]) -> None:
        super().__init__(_refuse)
        self._first, self._open_fork = first, open_fork
        self.checkpoints, self._taker = Checkpoints(), ForkTaker(self.context, self)
        self.preferences.values.hint_dismissed = True
        self.connector.open = _refuse
        self.setAcceptDrops(False)
        self.setContentsMargins(*[BORDER_PIXELS] * 4)
        self.bar = bar = RehearsalBar()
        self.insertToolBar(self.top_bar, bar)
        self.insertToolBarBreak(self.top_bar)
        self.assumptions = QMessageBox(
            QMessageBox.Icon.NoIcon, "What this rehearsal assumes", "", parent=self
        )
        self.assumptions.setTextFormat(Qt.TextFormat.PlainText)
        self.assumptions.addButton("Close", QMessageBox.ButtonRole.RejectRole)
        self._trim_menus()
        bar.assumed.clicked.connect(self._show_assumed)
        bar.mark.clicked.connect(self._set_checkpoint)
        bar.rewind.clicked.connect(lambda: self.rewind(bar.points.currentData()))
        bar.take_back.clicked.connect(self._take_back)
        self.context.changed.connect(self._refresh)
        self.context.theme_changed.connect(self._share_theme)
        first.context.theme_changed.connect(self._share_theme)
        first.context.session_replaced.connect(self._refresh)
        self._sharing = False

    def begin(self, fork: Fork) -> None:
        self.checkpoints = Checkpoints()
        self.bar.points.clear()
        self._add(START, fork)
        if not self.isVisible():
            self._take_place()
        self.rewind(START)
        if session := self.context.session:
            cluster = session.cluster
            self.setWindowTitle(f"REHEARSAL: {cluster.name} – {TITLE}")
            self.bar.origin.setText(f"Simulated from {fork.source} at {cluster.utc_text(fork.t_s)[11:]} UTC")
            set_tooltip(self.bar.origin, "Nothing that is done here reaches the first window's cluster")
            self.show()
            self.raise_()
            self.activateWindow()
            if fork.assumed:
                self._show_assumed()

    def rewind(self, name: str) -> None:
        try:
            session = self._open_fork(self.checkpoints.get(name), paused=True)
        except (InputError, OSError) as error:
            shown = self if self.isVisible() else self._first
            shown.context.notify(f"The simulator could not be started: {error}", Status.CRITICAL)
            return
        self.context.replace_session(session)
        self.context.notify(f"Paused at the checkpoint “{name}”. Press play to fly on.")
        self._refresh()

    def _take_place(self) -> None:
        """Beside the first window's corner, where the screen has room for that."""
        room = self.screen().availableGeometry()
        place = self._first.geometry().translated(OFFSET)
        self.setWindowState(Qt.WindowState.WindowNoState)
        self.setGeometry(place if room.contains(place) else room)
        if not room.contains(place):
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _trim_menus(self) -> None:
        bar, own = self.menuBar(), QMenu("&File", self)
        own.addAction(action(own, "Set a checkpoint", self._set_checkpoint, "Ctrl+S", "flag-outline"))
        own.addAction(
            action(own, "Rewind to the chosen checkpoint", self.bar.rewind.click, "Ctrl+Shift+R", "rewind")
        )
        own.addSeparator()
        own.addAction(action(own, "End the rehearsal", self.close, "Ctrl+W"))
        whole = bar.actions()[0]
        bar.insertMenu(whole, own)
        bar.removeAction(whole)
        for menu in self.findChildren(PlantMenu):
            menu.menuAction().setVisible(False)
        self.campaigns.action.setVisible(False)
        for rehearsals in self.findChildren(Rehearsals):
            rehearsals.fork_action.setVisible(False)

    def _set_checkpoint(self) -> None:
        numbered = (f"Checkpoint {number}" for number in count(1))
        name = self.bar.name.text().strip() or next(n for n in numbered if n not in self.checkpoints.forks)
        if reason := self.checkpoints.why_not_add(name):
            self.context.notify(reason, Status.CAUTION)
        else:
            self._taker.take(lambda fork: self._add(name, fork), exact=True)

    def _add(self, name: str, fork: Fork) -> None:
        self.checkpoints.add(name, fork)
        points, when = self.bar.points, f"T+ {formats.clock(fork.t_s)}"
        points.addItem(name, name)
        points.setItemData(points.count() - 1, when, Qt.ItemDataRole.ToolTipRole)
        self.context.notify(f"The checkpoint “{name}” is set at {when}.")
        self.bar.points.choose(name)
        self.bar.name.clear()
        self._refresh()

    def _show_assumed(self) -> None:
        assumed = self.checkpoints.get(START).assumed
        more = "\n\nThe event log has the rest." if len(assumed) > MOST_ASSUMED else ""
        self.assumptions.setText("\n\n".join(assumed[:MOST_ASSUMED]) + more or EXACT)
        self.assumptions.open()

    def _why_not_take_back(self) -> str | None:
        here, there = self.context.session, self._first.context.session
        if here is None or rehearsed_goals(here) is None:
            return NO_GOALS
        if there is None or there.cluster.names != here.cluster.names:
            return "The first window no longer shows this cluster."
        return None

    def _take_back(self) -> None:
        if (session := self.context.session) and not self._why_not_take_back():
            self._first.context.request_offered.emit(rehearsed_goals(session))
            self._first.banners.post("rehearsed", Status.STANDBY, TAKEN_BACK)
            self._first.raise_()
            self._first.activateWindow()

    def _refresh(self) -> None:
        tip = "Put the goals that were last previewed here into the first window's Goals. Nothing is sent."
        set_available(self.bar.take_back, tip, self._why_not_take_back())
        set_available(self.bar.mark, "Keep the whole state, to rewind to", self._taker.why_not(exact=True))

    def _share_theme(self) -> None:
        """The theme is the application's, so both windows must draw again."""
        if not self._sharing:
            self._sharing = True
            for context in {self.context, self._first.context} - {self.sender()}:
                context.theme_changed.emit()
            self._sharing = False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setClipRegion(event.region().subtracted(self.contentsRect()))
            painter.fillRect(self.rect(), QColor(COLOR))

    def closeEvent(self, event: QCloseEvent) -> None:
        """The first window's preferences are the ones that are kept."""
        self.campaigns.close()
        for dialog in self.findChildren(QDialog):
            dialog.close()
        self.context.replace_session(None)
        self.checkpoints = Checkpoints()

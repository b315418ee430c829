"""The station's window: a top bar and banners, over either the panels or the start page."""

from collections.abc import Callable

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QStackedWidget

from formation_station.ops.session import Session
from formation_station.studies.simulated import open_simulation
from formation_station.ui import theme
from formation_station.ui.authorities.avoidance_dialog import AvoidanceDialog
from formation_station.ui.authorities.keeping_dialog import KeepingDialog
from formation_station.ui.by_hand.menu import ByHand
from formation_station.ui.campaign.menu import Campaigns
from formation_station.ui.context import Context
from formation_station.ui.editor.menu import Scenarios
from formation_station.ui.laws.menu import Laws
from formation_station.ui.live.connector import Connector
from formation_station.ui.mission.menu import Missions
from formation_station.ui.shell import keyboard
from formation_station.ui.shell.docks import Workspace
from formation_station.ui.shell.menus import Menus
from formation_station.ui.shell.notices import Notices
from formation_station.ui.shell.opener import Opener
from formation_station.ui.shell.preferences import PreferenceFile, preferences_path
from formation_station.ui.shell.replay_bar import ReplayBar
from formation_station.ui.shell.status_line import StatusLine
from formation_station.ui.shell.top_bar import TopBar
from formation_station.ui.show.presenter import Presenter
from formation_station.ui.start.page import StartPage
from formation_station.ui.status import Status
from formation_station.ui.view3d.panel import ViewPanel
from formation_station.ui.widgets.banners import Banners
from formation_station.ui.widgets.deferred import Deferred
from formation_station.ui.widgets.drops import local_files
from formation_station.ui.widgets.focus import ring_the_focus

TITLE = "Formation Station"
DEFAULT_SIZE = QSize(1600, 900)
_FRAME = QSize(16, 48)  # the desktop's border and title bar, which are not known until the window shows


class StationWindow(QMainWindow):
    """`start` makes the session for a Setup and a `plant`. Closing the window closes the session."""

    def __init__(self, start: Callable[..., Session] = open_simulation) -> None:
        self.preferences = PreferenceFile(preferences_path())
        remembered = self.preferences.values
        theme.apply_theme(remembered.theme)
        super().__init__()
        self.setWindowTitle(TITLE)
        self.setWindowIcon(theme.station_icon())
        self.setAcceptDrops(True)
        ring_the_focus()
        self._arranged = False
        self.context = context = Context(self)
        self.opener = Opener(context, self, remembered, start)
        self.scenarios = Scenarios(context, self, self.opener)
        self.top_bar, self.banners = TopBar(context), Banners()
        self.replay_bar = ReplayBar(context)
        self.notices = Notices(context, self.banners, remembered, self.opener.restart)
        self.connector = Connector(context, self, self.banners, self.opener.may_leave)
        self.keeping_dialog = KeepingDialog(context, self)
        self.avoidance_dialog = AvoidanceDialog(context, self)
        self.laws = Laws(context, self)
        self.by_hand = ByHand(context, self)
        self.campaigns = Campaigns(context, self, self.opener.replay)
        self.presenter = Presenter(context, self, self.opener)
        self._start = Deferred(self._make_start_page)
        self.view = ViewPanel(context)
        self.workspace = Workspace(context, self.view)
        self.status_line = StatusLine(context)
        self.missions = Missions(self)
        self._pages = QStackedWidget()
        self._lay_out()
        self._connect()
        if not self.restoreGeometry(QByteArray.fromBase64(remembered.geometry.encode())):
            self._take_default_size()
        self._on_session_replaced()

    def _take_default_size(self) -> None:
        available, framed = self.screen().availableSize(), DEFAULT_SIZE + _FRAME
        self.resize(DEFAULT_SIZE.boundedTo(available))
        if framed.boundedTo(available) != framed:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _lay_out(self) -> None:
        self._pages.addWidget(self._start)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(self._pages)
        self.setMenuBar(Menus(self))
        self.addToolBar(self.top_bar)
        self.addToolBarBreak()
        self.addToolBar(self.replay_bar)
        self.addToolBarBreak()
        self.addToolBar(self.banners)
        self.setStatusBar(self.status_line)
        for bar in (self.top_bar, self.replay_bar, self.banners):
            bar.toggleViewAction().setVisible(False)

    def _connect(self) -> None:
        self._pages.currentChanged.connect(lambda _: self.notices.set_panels_in_sight(self._start.isHidden()))
        self.top_bar.keeping.clicked.connect(self.show_keeping)
        self.top_bar.avoidance.clicked.connect(self.avoidance_dialog.present)
        self.context.session_replaced.connect(self._on_session_replaced)
        self.context.panel_wanted.connect(lambda _: self._show_workspace())
        self.context.notified.connect(self._on_notified)

    @property
    def start_page(self) -> StartPage:
        return self._start.content()

    def _make_start_page(self) -> StartPage:
        page = StartPage()
        page.chosen.connect(self.opener.open)
        page.browse_wanted.connect(self.opener.browse)
        page.replay_wanted.connect(self.opener.browse_archives)
        page.connect_wanted.connect(self.connector.dialog.open)
        page.tour_wanted.connect(self.presenter.tour)
        page.new_wanted.connect(self.scenarios.new)
        page.mission_wanted.connect(self.missions.browse)
        page.back_wanted.connect(self._show_workspace)
        self._update_start_page(page)
        return page

    def _update_start_page(self, page: StartPage) -> None:
        page.show_recent(self.preferences.values.recent)
        page.back_button.setVisible(self.context.session is not None)

    def show_start_page(self) -> None:
        """A running session flies on behind it."""
        if self._start.built:
            self._update_start_page(self._start.built)
        self._pages.setCurrentWidget(self._start)

    def show_keeping(self) -> None:
        self.keeping_dialog.show()
        self.keeping_dialog.raise_()

    def switch_theme(self) -> None:
        self.preferences.values.theme = "light" if theme.colors().dark else "dark"
        self.context.set_theme(self.preferences.values.theme)

    def switch_full_screen(self) -> None:
        if self.isFullScreen():
            self.showNormal()
        else:
            self.showFullScreen()

    def go_to_panel(self, name: str) -> None:
        self.context.show_panel(name)
        dock = self.workspace.docks[name]
        QTimer.singleShot(0, dock, lambda: keyboard.enter(dock))  # once a new panel is laid out

    def go_to_next_part(self, forward: bool) -> None:
        keyboard.step_part(self, self.view if self._start.isHidden() else self._start, forward)

    def focusNextPrevChild(self, forward: bool) -> bool:
        keyboard.step(self, forward)
        return True

    def _show_workspace(self) -> None:
        if self.context.session is not None:
            self._pages.setCurrentWidget(self.workspace)
            self._arrange_once()

    def _arrange_once(self) -> None:
        """Docks keep the sizes that they are given only once they are on the screen."""
        if not self._arranged and self.workspace.isVisible():
            self._arranged = True
            record = self.preferences.values.layout
            if not (record and self.workspace.restore_layout(record)):
                self.workspace.reset_layout()

    def _on_session_replaced(self) -> None:
        flying = self.context.session is not None
        self.top_bar.setVisible(flying)
        if flying:
            self._show_workspace()
        else:
            self.show_start_page()

    def _on_notified(self, text: str, status: Status) -> None:
        if status >= Status.SERIOUS:
            self.banners.post("problem", status, text)

    def showEvent(self, event: QShowEvent) -> None:
        self._arrange_once()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.banners.refit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = local_files(event.mimeData())
        event.acceptProposedAction()
        self.opener.open_all(paths)

    def quit(self) -> None:
        if self._may_quit():
            self.close()

    def _may_quit(self) -> bool:
        """A live cluster flies on, so leaving it asks as disconnecting does. A signal does not ask."""
        session = self.context.session
        return session is None or session.mode != "LIVE" or self.opener.may_leave(quitting=True)

    def closeEvent(self, event: QCloseEvent) -> None:
        if (event.spontaneous() and not self._may_quit()) or not self.scenarios.may_close():
            event.ignore()
            return
        remembered = self.preferences.values
        remembered.geometry = bytes(self.saveGeometry().toBase64().data()).decode()
        if self._arranged:
            remembered.layout = self.workspace.layout_record()
        self.preferences.save()
        for dialog in self.findChildren(QDialog):
            dialog.close()
        self.campaigns.close()
        self.context.replace_session(None)

"""Starts the application, and ends it cleanly."""

import gc
import signal
import sys
import time
from importlib import import_module
from pathlib import Path
from typing import cast

from PySide6.QtCore import QCoreApplication, QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from formation_core.errors import InputError
from formation_core.scenario.setup import Setup
from formation_station.archive.opening import is_archive
from formation_station.files.cdm import is_cdm
from formation_station.files.loading import load_setup
from formation_station.files.saved_clusters import Target
from formation_station.files.scenarios.bundled import OPENING
from formation_station.ops.live_session import LiveSession
from formation_station.studies.simulated import BUILT_IN
from formation_station.ui import theme
from formation_station.ui.approval.panel import ApprovalPanel
from formation_station.ui.shell.errors import ErrorReporter
from formation_station.ui.shell.opener import read_source
from formation_station.ui.shell.window import TITLE, StationWindow
from formation_station.ui.status import Status
from formation_station.ui.widgets.deferred import build_ahead

WAKE_MS = 200
LINK_PATIENCE_S = 15.0
SETTLE_MS = 1000  # for the camera to fit, and for every panel to draw


def application() -> QApplication:
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    # Without this, the 3-D view loses its geometry when a panel is floated.
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
    app = QApplication(sys.argv[:1])
    app.setApplicationName(TITLE)
    return app


def first_window(app: QApplication) -> StationWindow:
    gc.disable()
    try:
        with theme.sheet_last(app):
            return StationWindow()
    finally:
        gc.freeze()  # all this lasts as long as the process, and searching it for garbage stalls the window
        gc.enable()


def finish_building(window: StationWindow) -> None:
    """After the first frame. Of the lazy parts, only the abort page and Formation are slow to build."""
    build_ahead(
        window,
        lambda: cast(ApprovalPanel, window.workspace.panels["approval"]).abort_page,
        lambda: import_module("formation_station.ui.formation.panel"),
        lambda: window.workspace.panels["formation"],
    )


def open_station(
    source: str | None, screenshot: Path | None, plant: str = BUILT_IN, target: Target | None = None
) -> int:
    """Runs the window until it is closed, or until a screenshot is saved. Returns the exit status.

    Raises InputError, before any window opens, for a source that cannot be read.
    """
    source = source or OPENING
    # Nobody is there to tick an orbit file's objects for a screenshot, so all of them fly.
    read = load_setup if screenshot else read_source
    opens_itself = Path(source).is_dir() or is_archive(source) or is_cdm(source)
    contents = None if target or opens_itself else read(source)
    app = application()
    window = first_window(app)
    window.opener.choose_plant(plant)
    sys.excepthook = ErrorReporter(window)
    _close_on_signals(window)
    try:
        if isinstance(contents, Setup):  # before it shows, so that the start page need not be built
            window.opener.take(source, contents)
        window.show()
        if target:
            window.connector.connect_to(target)
        elif contents is None:
            window.opener.open(source)
        elif not isinstance(contents, Setup):
            window.opener.take(source, contents)
        if screenshot:
            _wait_for_link(window)
            return _save_screenshot(window, screenshot)
        if window.preferences.problem:
            window.context.notify(window.preferences.problem, Status.CAUTION)
        finish_building(window)
        return app.exec()
    finally:
        window.context.replace_session(None)


def _wait_for_link(window: StationWindow) -> None:
    until_s = time.monotonic() + LINK_PATIENCE_S
    while isinstance(session := window.context.session, LiveSession) and not session.cluster.link_up:
        if session.link.connected:
            until_s = time.monotonic() + LINK_PATIENCE_S
        elif time.monotonic() > until_s:
            raise InputError(f"--connect {session.address}: {session.link.failure or 'no answer'}")
        _run_for(WAKE_MS)


def _save_screenshot(window: StationWindow, path: Path) -> int:
    while (session := window.context.session) and not session.simulator.died and not session.history.span_s:
        _run_for(WAKE_MS)
    _run_for(SETTLE_MS)
    if session is None or session.simulator.died or not window.isVisible():
        reason = session.simulator.died if session else None
        print(f"No screenshot was saved. {reason or 'No cluster is flying.'}", file=sys.stderr)
        return 1
    if not window.grab().save(str(path), "PNG"):
        raise InputError(f"{path}: the screenshot cannot be written there")
    return 0


def _run_for(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def _close_on_signals(window: StationWindow) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        # Not at once: the signal may have come in the middle of a poll.
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.close))
    # Python runs a signal's handler only when Qt next calls into it.
    wake = QTimer(window, interval=WAKE_MS)
    wake.timeout.connect(lambda: None)
    wake.start()

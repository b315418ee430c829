"""Remakes docs/images by following docs/tutorial.md in the real window. It needs a display.

Name some of `flight`, `failure` and `tour` to remake only their pictures.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSize, QTimer
from PySide6.QtGui import QImage

from formation_station.files.scenarios.bundled import OPENING
from formation_station.ops.session import Session
from formation_station.ops.show.show import Chapter
from formation_station.ui.app import application
from formation_station.ui.shell.window import StationWindow

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
PATIENCE_S = 300
DRAWING_MS = 2500
QUALITY = 91  # above 90, Qt keeps colour at full resolution, which thin lines and text need
TOUR_SIZE = QSize(1280, 720)


def run_for(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"Gave up waiting for {what}.")
        run_for(20)


def write(image: QImage, name: str) -> None:
    path = IMAGES / f"{name}.jpg"
    if not image.save(str(path), quality=QUALITY):
        sys.exit(f"{path} cannot be written.")
    print(path, flush=True)


def save(window: StationWindow, name: str) -> None:
    run_for(DRAWING_MS)
    write(window.grab().toImage(), name)


def fly(window: StationWindow, scenario: str) -> Session:
    window.opener.open(scenario)
    session = window.context.session
    wait_for(lambda: session.history.span_s, "telemetry")
    return session


def preview(window: StationWindow) -> None:
    approval = window.context.session.approval
    window.workspace.panels["goals"].preview()
    wait_for(lambda: not approval.planning, "the plan")
    if reason := approval.why_not_approve():
        sys.exit(f"The plan cannot be flown: {approval.error or reason}")


def flight(window: StationWindow) -> None:
    save(window, "start")
    session, goals = fly(window, OPENING), window.workspace.panels["goals"]
    goals.choose_formation("projected-circle")
    preview(window)
    save(window, "proposal")
    session.approval.approve()
    session.simulator.set_speed(1000)
    wait_for(lambda: session.approval.flight and not session.approval.in_flight, "the arrival")
    session.simulator.set_speed(1)
    window.switch_theme()
    save(window, "arrived-light")
    window.switch_theme()

    # A second proposal, so that the plots have a flight to show.
    window.banners.shown["guide"].close_button.click()
    goals.choose_formation("concentric-rings")
    preview(window)
    save(window, "station")
    session.approval.reject()

    window.context.selection = ("Sat-2",)
    session.shift.restraints.inhibit(["Sat-2"])
    session.simulator.set_speed(10)
    wait_for(lambda: session.shift.restraints.inhibited, "the inhibit")
    session.simulator.set_speed(1)
    window.context.show_panel("shift")
    save(window, "shift")


def failure(window: StationWindow) -> None:
    window.preferences.values.hint_dismissed = True
    session = fly(window, "thruster-failure")
    wait_for(lambda: "scripted" in window.banners.shown, "the scenario's command")
    window.banners.shown["scripted"].buttons["Open it in Goals"].click()
    preview(window)
    session.approval.approve()
    window.context.show_panel("timeline")
    session.simulator.set_speed(100)  # any faster, and the pass may be over before time slows
    abort, failed = session.abort, session.approval.number

    def can_replan() -> bool:
        return abort.is_open and not abort.working and not abort.why_not_choose("replan")

    wait_for(can_replan, "the ways on")
    save(window, "failure")
    wait_for(can_replan, "the ways on")
    abort.choose("replan")
    session.simulator.set_speed(1000)
    wait_for(lambda: session.approval.flight.number > failed, "the recovery's plan")
    wait_for(lambda: not session.approval.in_flight, "the recovery")
    session.simulator.set_speed(1)
    window.context.show_panel("events")
    save(window, "recovered")


def tour(window: StationWindow) -> None:
    window.presenter.tour()
    screen = window.presenter.screen
    show = screen.current
    wait_for(lambda: show.share_done > 0.55 and show.narrator.caption.text, "a caption in flight")
    run_for(1000)
    write(screen.picture.image(TOUR_SIZE), "tour")
    wait_for(lambda: show.chapter is Chapter.CLOSING and show.chapter_s > 4, "the closing figures")
    write(screen.picture.image(TOUR_SIZE), "presenting")


SCENES = {scene.__name__: scene for scene in (flight, failure, tour)}


def main(names: list[str]) -> None:
    if not set(names) <= set(SCENES):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        # The pictures show a newcomer's window, and leave the user's own files alone.
        for variable in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
            os.environ[variable] = folder
        os.environ["LOGNAME"] = "operator"  # the name under "Sign as"
        application()
        window = StationWindow()
        window.resize(1600, 900)
        window.show()
        try:
            for name in names or SCENES:
                SCENES[name](window)
        finally:
            window.close()


if __name__ == "__main__":
    main(sys.argv[1:])

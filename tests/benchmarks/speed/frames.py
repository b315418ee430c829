"""A frame of the 3-D view, from the session to the screen, against pyqtgraph's view with nothing in it."""

import statistics
import time

from pyqtgraph.opengl import GLViewWidget
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from formation_core.astro.constants import DAY_S
from formation_station.ops.changes import Change
from formation_station.studies.headless import open_headless
from formation_station.ui.context import Context
from formation_station.ui.view3d.panel import ViewPanel
from formation_station.ui.view3d.scene import CROWD
from tests.benchmarks.speed.closed_loop import helix_in_teams
from tests.benchmarks.speed.timing import Row

ROUNDS, FRAMES = 5, 7
_KEPT = []  # collecting a GL view would clear the context of another


def frame_s(window, view, redraw, prepare=lambda: None):
    """Of all threads, since Mesa draws on its own. `prepare` is not timed."""
    swaps, costs_s = [], []
    window.show()
    QTest.qWaitForWindowExposed(window)
    counting = view.frameSwapped.connect(lambda: swaps.append(True))
    for _ in range(FRAMES):
        QApplication.processEvents()
        prepare()
        began_s, drawn = time.process_time(), len(swaps)
        redraw()
        while len(swaps) == drawn:
            QApplication.processEvents()
        costs_s.append(time.process_time() - began_s)
    view.disconnect(counting)
    window.hide()
    return statistics.median(costs_s)


def flying_session(count):
    """Until the trails are at their full length, which in a crowd is 0.3 of an orbit."""
    session = open_headless(helix_in_teams(count, DAY_S))
    session.advance(session.cluster.orbit.period_s * (0.3 if count > CROWD else 1))
    return session


def compare(session, empty, most):
    """Every layer is on, and the cluster flies on between frames, so that no frame is like the last."""
    context = Context()
    context.replace_session(session)
    session.poll = lambda: Change.NONE  # only the view is timed
    _KEPT.extend((empty, context, panel := ViewPanel(context)))
    panel.stage.setFixedSize(1600, 900)
    canvas = panel.findChild(QOpenGLWidget)
    sides = ((panel, canvas, panel.redraw, session.tick), (empty, empty, empty.update))
    times_s = [[frame_s(*side) for side in sides] for _ in range(ROUNDS)]
    count, drawn = len(session.cluster.names), len(panel.stage.frame.scene.crafts)
    context.replace_session(None)  # or its timer would run on into the later rows
    medians_s = map(statistics.median, zip(*times_s, strict=True))
    return Row(f"A 3-D frame, {count}", "An empty view", *medians_s, most, sound=drawn == count)


def rows():
    empty = GLViewWidget()
    empty.resize(1600, 900)
    for count, most in ((16, 2), (100, 3)):
        with flying_session(count) as session:
            yield compare(session, empty, most)

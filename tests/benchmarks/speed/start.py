"""From a new interpreter to a usable window, against a bare pyqtgraph window of the same size.

Both are timed to their first frame. The station's has its menus and panels, with the opening scenario open.
Its simulator is still starting then, so the note gives the time until the cluster is drawn too.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.speed.timing import Row

ROUNDS = 7
BARE = """
import time
import pyqtgraph as pg
from pyqtgraph.opengl import GLGridItem, GLViewWidget
from PySide6.QtWidgets import QHBoxLayout, QWidget

app, window = pg.mkQApp(), QWidget()
plot, view, row = pg.PlotWidget(), GLViewWidget(), QHBoxLayout(window)
plot.plot([0, 1, 0])
view.addItem(GLGridItem())
row.addWidget(plot, 1)
row.addWidget(view, 1)
view.frameSwapped.connect(lambda: (print(time.process_time(), flush=True), app.quit()))
window.resize(1600, 900)
window.show()
app.exec()
"""
STATION = """
import time
from formation_station.cli import display
from formation_station.cli.main import main

def watch(check=display.require_display):
    check()  # the station's own first use of Qt
    from PySide6.QtWidgets import QApplication
    QApplication.exec = lambda app, run=QApplication.exec: watched(app, run)

def watched(app, run):
    from PySide6.QtOpenGLWidgets import QOpenGLWidget
    window = next(each for each in app.topLevelWidgets() if hasattr(each, "workspace"))
    frames_s = []
    def drawn():
        frames_s.append(time.process_time())
        if window.view.stage.frame.scene.crafts:
            print(frames_s[0], frames_s[-1], flush=True)
            app.quit()
    window.view.findChild(QOpenGLWidget).frameSwapped.connect(drawn)
    return run()

display.require_display = watch
main([])
"""


def start_s(program, environment):
    """The processor times of its own process that it prints, and the wall time until then."""
    began = time.monotonic()
    with subprocess.Popen([sys.executable, "-c", program], env=environment, stdout=subprocess.PIPE) as child:
        times_s = *map(float, child.stdout.readline().split()), time.monotonic() - began
        child.communicate()
    return times_s


def rows():
    with tempfile.TemporaryDirectory() as folder:
        # Both sides have their bytecode, as after an installation. The first round writes it.
        environment = {"PYTHONPYCACHEPREFIX": folder, **os.environ, "PYTHONDONTWRITEBYTECODE": ""}
        rounds = [[*start_s(STATION, environment), *start_s(BARE, environment)] for _ in range(1 + ROUNDS)]
    ours_s, drawn_s, wall_s, bare_s, bare_wall_s = map(statistics.median, zip(*rounds[1:], strict=True))
    note = (
        f"The cluster is drawn at {drawn_s:.2f} s; in wall time {wall_s:.1f} s, against {bare_wall_s:.1f} s"
    )
    yield Row("Start to a usable window", "A bare pyqtgraph window", ours_s, bare_s, 2, note)

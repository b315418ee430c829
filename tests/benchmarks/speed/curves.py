"""Redrawing 96 curves (6 channels of 16 spacecraft) from an archive on disk, painting included.

The samples are made up: an orbit's swing on a slow drift. A million of them take 1.3 GB of temporary disk.
"""

import math
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from formation_station.ops.changes import Change
from formation_station.ops.telemetry.channels import HILL_CHANNELS
from formation_station.studies.headless import open_headless
from formation_station.ui.context import Context
from formation_station.ui.telemetry.panel import TelemetryPanel
from tests.benchmarks.speed.timing import Row
from tests.benchmarks.station import line_of

COUNT, CHUNK = 16, 10_000


def filled_session(path, points):
    session, places = open_headless(line_of(COUNT, 60), path), np.arange(COUNT)
    for first in range(1, points, CHUNK):
        times_s = 60.0 * np.arange(first, min(first + CHUNK, points))[:, None]
        for shift, key in enumerate(HILL_CHANNELS):
            swing = 100 * np.sin(math.tau * times_s / 5739 + places + shift)
            session.archive.samples.add(key, times_s[:, 0], 200 * places + swing + times_s / points)
        session.archive.commit()
    session.cluster.t_s = 60.0 * points
    session.poll = lambda: Change.NONE  # the simulator's own clock still stands at 0
    return session


def plotted(session):
    context = Context()
    context.replace_session(session)
    panel = TelemetryPanel(context)
    panel.model.set_channels(HILL_CHANNELS)
    panel.resize(1600, 800)
    return context, panel


def redraw_s(context, panel):
    panel.show()
    QTest.qWaitForWindowExposed(panel)
    QTest.qWait(300)
    costs_s = []
    for _ in range(3):
        context.session.archive.samples.revision += 1  # as a new frame does, so that the disk is read again
        began = time.process_time()
        panel.redraw()
        for _ in range(4):  # a scene takes more than one turn to reach the screen
            QApplication.processEvents()
        costs_s.append(time.process_time() - began)
    panel.hide()
    return statistics.median(costs_s)


def rows():
    with tempfile.TemporaryDirectory() as folder:
        sides = [plotted(filled_session(Path(folder, f"{n}.sqlite"), n)) for n in (10**6, 10**4)]
        times_s = [[redraw_s(*side) for side in sides] for _ in range(5)]
        drawn = [
            sum(len(c.x) > 0 for plot in panel.grid.plots for c in plot.chart.curves) for _, panel in sides
        ]
        for context, _ in sides:
            context.replace_session(None)
    medians_s = map(statistics.median, zip(*times_s, strict=True))
    yield Row("96 curves of 10⁶ points", "The same with 10⁴", *medians_s, 2, sound=drawn == [96, 96])

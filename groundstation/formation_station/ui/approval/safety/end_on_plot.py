"""A pair seen along the track. Outside the circle it is clear whatever its along-track error."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from formation_core.arrays import Array
from formation_core.formation.figures import chord_distances
from formation_core.planning.proposal import Proposal
from formation_core.safety.risk import Failure
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_color
from formation_station.ui.widgets.hairlines import Trace
from formation_station.ui.widgets.plot import Plot
from formation_station.ui.widgets.row_plots import faded

END_ON = [2, 0]  # cross-track to the right, radial up


class EndOnPlot(Plot):
    def __init__(self, context: Context) -> None:
        super().__init__(context, utc=False)
        self.setAspectLocked(True)
        self.setMinimumHeight(185)
        self.set_axis_title("bottom", "Cross-track", "m")
        self.set_axis_title("left", "Radial", "m")
        self.circle, self.transfer, self.settled, self.stalled = curves = [
            Trace(antialias=True) for _ in range(4)
        ]
        self.centre, self.marker = pg.ScatterPlotItem(), pg.ScatterPlotItem()
        for item in (*curves, self.centre, self.marker):
            self.addItem(item)
        legend = self.addLegend(offset=(1, 1), colCount=4, horSpacing=0, labelTextSize="8pt")
        for curve, title in zip(curves, ("Keep-out", "Transfer", "Arrived", "Stalled"), strict=True):
            legend.addItem(curve, title)
        self._followed: tuple[Array, Array] | None = None
        self._mover = 0

    def draw(self, proposal: Proposal, mover: int, other: int, failure: Failure | None) -> float:
        """The mover about the other. Returns their least distance in this plane after arrival."""
        colors, prediction, self._mover = theme.colors(), proposal.prediction, mover
        path_m = (prediction.hill_m[:, mover] - prediction.hill_m[:, other])[:, END_ON]
        arrived = int(np.searchsorted(prediction.times_s, proposal.plan.arrival_s - 1e-5))
        turn, red = np.linspace(0, 2 * np.pi, 91), status_color(Status.CRITICAL)
        ring_m = proposal.snapshot.limits.keep_out_m * np.array([np.cos(turn), np.sin(turn)])
        dashed = pg.mkPen(red, style=Qt.PenStyle.DashLine)
        self.circle.setData(*ring_m, pen=dashed, fillLevel="enclosed", brush=faded(red, 28))
        self.transfer.setData(*path_m[: arrived + 1].T, pen=pg.mkPen(colors.muted))
        self.settled.setData(*path_m[arrived:].T, pen=pg.mkPen(colors.accent, width=1.6))
        stalled_m = (failure.hill_m - failure.other_hill_m)[:, END_ON] if failure else np.empty((0, 2))
        self.stalled.setData(*stalled_m.T, pen=pg.mkPen(status_color(Status.SERIOUS), width=1.6))
        self.centre.setData([0], [0], symbol="+", size=11, pen=None, brush=theme.spacecraft_color(other))
        self._followed = (failure.times_s, stalled_m) if failure else (prediction.times_s, path_m)
        self.getPlotItem().legend.setLabelTextColor(colors.muted)
        self.getPlotItem().legend.setBrush(faded(colors.canvas, 200))
        self.marker.clear()
        self.autoRange(padding=0.16)  # the top of it is for the legend
        return float(chord_distances(np.pad(path_m[arrived:], [(0, 0), (0, 1)]))[0].min())

    def mark(self, t_s: float | None) -> None:
        self.marker.clear()
        if self._followed and t_s is not None and self._followed[0][0] <= t_s <= self._followed[0][-1]:
            times_s, path_m = self._followed
            across, up = ([np.interp(t_s, times_s, axis)] for axis in path_m.T)
            self.marker.setData(across, up, size=9, pen=None, brush=theme.spacecraft_color(self._mover))

"""A quantity of pairs of spacecraft against time."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg

from formation_core.arrays import Array
from formation_core.formation.prediction import Prediction
from formation_core.planning.proposal import Proposal
from formation_core.safety.risk import NEGLIGIBLE_PC, PairRisk
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_color
from formation_station.ui.widgets.hairlines import Trace
from formation_station.ui.widgets.plot import Plot
from formation_station.ui.widgets.row_plots import TimeMarks, faded, marked_line, span_s

NEAREST_DRAWN_M = 0.1
AXIS_PIXELS = 50


def separation_curve(pair: PairRisk, prediction: Prediction) -> tuple[Array, Array]:
    """Times and distances, with the closest approach, which falls between the samples."""
    place = int(np.searchsorted(prediction.times_s, pair.least_at_s))
    times_s = np.insert(prediction.times_s, place, pair.least_at_s)
    distances_m = np.insert(pair.distance_m(prediction), place, pair.least_m)
    return times_s, np.maximum(distances_m, NEAREST_DRAWN_M)


def probability_curve(pair: PairRisk, prediction: Prediction) -> tuple[Array, Array]:
    return prediction.times_s, np.maximum(pair.accumulated_pc(prediction), NEGLIGIBLE_PC)


class PairPlot(Plot):
    """One quantity on a logarithmic scale: the chosen pair in front, and others behind it."""

    def __init__(
        self, context: Context, curve: Callable[[PairRisk, Prediction], tuple[Array, Array]]
    ) -> None:
        super().__init__(context)
        self._curve = curve
        self.marks = TimeMarks(self, context)
        self.chosen = Trace(antialias=True, connect="finite")
        self.getAxis("left").setWidth(AXIS_PIXELS)
        self.setMinimumHeight(76)

    def draw(self, proposal: Proposal, pairs: Sequence[PairRisk], *, labelled: bool) -> Array:
        """Returns the values that were drawn."""
        self.clear()
        curves = np.array([self._curve(pair, proposal.prediction) for pair in pairs])
        joined = np.ones(curves[:, 0].shape, bool)
        joined[:, -1] = False
        times_s, values = curves[:, 0].ravel(), curves[:, 1].ravel()
        pen = faded(theme.colors().muted, 70)
        self.addItem(Trace(times_s, np.log10(values), connect=joined.ravel(), pen=pen))
        self.addItem(self.chosen)
        self.marks.draw(proposal, span_s(proposal)[1], labelled=labelled)
        return np.asarray(values[np.isfinite(values)])

    def choose(self, pair: PairRisk, prediction: Prediction) -> None:
        times_s, values = self._curve(pair, prediction)
        self.chosen.setData(times_s, np.log10(values), pen=pg.mkPen(theme.colors().accent, width=1.6))

    def add_limit(self, value: float, label: str, status: Status, *, below: bool = False) -> None:
        color = status_color(status).darker(100 if theme.colors().dark else 140)
        anchor = (0, 0.15 if below else 0.85)
        self.addItem(marked_line(math.log10(value), label, color, position=0.02, anchors=[anchor, anchor]))

    def set_scale(self, low: float, high: float, ticks: Sequence[tuple[float, str]]) -> None:
        self.setYRange(math.log10(low), math.log10(high), padding=0.04)
        self.getAxis("left").setTicks([[(math.log10(value), label) for value, label in ticks]])


def distance_ticks(low_m: float, high_m: float) -> list[tuple[float, str]]:
    decades = math.log10(high_m / low_m)
    steps = (1,) if decades > 2.6 else (1, 3) if decades > 1.5 else (1, 2, 5)
    values_m = [step * 10.0**power for power in range(-2, 10) for step in steps]
    return [(m, f"{m / 1000:g} km" if m >= 1000 else f"{m:g} m") for m in values_m if low_m <= m <= high_m]

"""The compared laws against time, and one law's fuel by cause."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from formation_core.arrays import Array
from formation_station.ops.laws.checks import LAW_TITLES
from formation_station.ops.laws.comparison import Trial
from formation_station.ops.laws.figures import CAUSES, CAUSES_METHOD
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.hairlines import Trace
from formation_station.ui.widgets.plot import Plot, style_plot
from formation_station.ui.widgets.text import set_tooltip

# Each curve's title, unit, and that unit's size.
_AXES = {
    "error_m": ("Worst error", "m", 1.0),
    "dv_m_s": ("Delta-v of all", "m/s", 1.0),
    "fuel_spread_m_s": ("Fuel spread", "m/s", 1.0),
    "thrust_n": ("Peak thrust", "N", 1.0),
    "crosslink_bytes": ("Crosslink", "kB", 1000.0),
}
_LEAST_ERROR_M = 0.001  # the error's axis is logarithmic
_DIMMED = 0.6
_THRUST_SPANS = 50


def law_color(law: str) -> QColor:
    return theme.spacecraft_color(list(LAW_TITLES).index(law))


def _span_peaks(values: Array) -> Array:
    """A pulse at every step would otherwise be a comb that hides the other laws."""
    width = math.ceil(len(values) / _THRUST_SPANS)
    return np.maximum.reduceat(values, np.arange(0, len(values), width)).repeat(width)[: len(values)]


class _DecadeAxis(pg.AxisItem):  # type: ignore[misc]
    """Takes logarithms, and labels few enough of them to read in a small plot."""

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        factors = (1, 2, 5) if high - low < 2.5 else (1,)
        decades = range(max(math.floor(low), -9), min(math.ceil(high), 12) + 1)
        return [(1, [decade + math.log10(factor) for decade in decades for factor in factors])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [f"{10**value:g}" for value in values]


class CauseBars(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[tuple[str, float | None]] = []
        self.note, self._color = "", QColor()
        set_tooltip(self, CAUSES_METHOD)

    def show_trial(self, trial: Trial | None) -> None:
        self.rows, self.note = [], "Choose a row, and Break down fuel, to see what its delta-v goes on."
        if trial and (causes := trial.causes):
            self.rows = [(CAUSES[cause], share) for cause, share in causes.shares_m_s.items()]
            self.rows += [("Baseline", causes.baseline_m_s), ("Remainder", causes.remainder_m_s)]
            self.note = f"{trial.keeping.law}: {formats.delta_v(causes.total_m_s)} by cause"
            self.note += "" if causes.sound else ". Unsound: a flight gave up"
            self._color = law_color(trial.keeping.law)
        elif trial and trial.breakdown and trial.breakdown.error:
            self.note = f"No breakdown: {trial.breakdown.error}"
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, align = theme.colors(), Qt.AlignmentFlag
        box = QRectF(self.rect()).adjusted(10, 4, -10, -4)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colors.canvas))
            painter.setPen(QColor(colors.text if self.rows else colors.muted))
            if not self.rows:
                painter.drawText(box, align.AlignCenter | Qt.TextFlag.TextWordWrap, self.note)
                return
            height = box.height() / (len(self.rows) + 1)
            painter.drawText(
                QRectF(box.left(), box.top(), box.width(), height), align.AlignVCenter, self.note
            )
            shares = [0.0, *(share or 0.0 for _, share in self.rows)]
            scale = (box.width() - 200) / max(max(shares) - min(shares), 1e-9)
            zero = box.left() + 112 - min(shares) * scale
            for place, (title, share) in enumerate(self.rows, start=1):
                row = QRectF(box.left(), box.top() + place * height, box.width(), height)
                bar = QRectF(zero, row.top() + 0.2 * height, (share or 0.0) * scale, 0.6 * height)
                painter.fillRect(
                    bar.normalized(), self._color if place <= len(CAUSES) else QColor(colors.muted)
                )
                painter.fillRect(QRectF(zero, row.top(), 1, height), QColor(colors.border))
                painter.setPen(QColor(colors.muted))
                painter.drawText(row, align.AlignVCenter, title)
                painter.setPen(QColor(colors.muted if share is None else colors.text))
                text = "not present" if share is None else formats.delta_v(round(share, 7))
                painter.drawText(row, align.AlignVCenter | align.AlignRight, text)


class ComparePlots(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self.plots = {key: Plot(context, utc=False) for key in _AXES}
        self.plots["error_m"].setAxisItems({"left": _DecadeAxis("left")})
        self.plots["error_m"].getAxis("left").setGrid(self.plots["dv_m_s"].getAxis("left").grid)
        style_plot(self.plots["error_m"].getPlotItem())
        self.causes = CauseBars()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        parts: list[QWidget] = [*self.plots.values(), self.causes]
        for place, part in enumerate(parts):
            part.setMinimumSize(250, 140)
            grid.addWidget(part, *divmod(place, 3))
            grid.setColumnStretch(place % 3, 1)
            grid.setRowStretch(place // 3, 1)
        for key, plot in self.plots.items():
            plot.set_axis_title("left", *_AXES[key][:2])
            plot.set_axis_title("bottom", "Time", "h")
            plot.getAxis("left").setWidth(58)

    def draw(self, trials: Sequence[Trial], chosen: Trial | None) -> None:
        """The chosen law is drawn last, and the others are dimmed."""
        self.causes.show_trial(chosen)
        for key, plot in self.plots.items():
            plot.clear()
            for trial in sorted(trials, key=lambda each: each is chosen):
                if (result := trial.result) is None or result.refusal:
                    continue
                values, color = result.curves[key] / _AXES[key][2], law_color(trial.keeping.law)
                color.setAlphaF(1.0 if chosen in (None, trial) else _DIMMED)
                values = np.log10(values.clip(_LEAST_ERROR_M)) if key == "error_m" else values
                values = _span_peaks(values) if key == "thrust_n" else values
                if np.isfinite(values).any():
                    plot.addItem(Trace(result.times_s / 3600, values, pen=color, connect="finite"))
            plot.enableAutoRange()

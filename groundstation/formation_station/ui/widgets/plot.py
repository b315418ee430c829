"""Plots in the theme's colours, with a UTC axis."""

import html
import math
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from formation_station.ui import theme
from formation_station.ui.context import Context

DAY_S = 86400
UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
TICK_PIXELS = 90
TICK_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY_S)


class UtcAxis(pg.AxisItem):  # type: ignore[misc]
    """Takes seconds since the cluster's epoch, and ticks on round UTC times. Midnight shows the date."""

    def __init__(self, context: Context, orientation: str = "bottom") -> None:
        super().__init__(orientation)
        self._context = context
        self.enableAutoSIPrefix(False)

    def _utc(self, t_s: float) -> tuple[str, str] | None:
        """The date and the time of day."""
        session = self._context.session
        if session is None or not session.cluster.ready or abs(t_s) > 1e9:
            return None
        text = session.cluster.utc_text(t_s)
        return text[:10], text[11:19]

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        session = self._context.session
        if session is None or not (
            pixels > 0 and math.isfinite(high - low) and self._utc(low) and self._utc(high)
        ):
            return []
        least_s = (high - low) * TICK_PIXELS / pixels
        step_s = next((step for step in TICK_STEPS_S if step >= least_s), math.ceil(least_s / DAY_S) * DAY_S)
        # Counted on the calendar, so that ticks stay round after a leap second.
        clock = session.cluster.clock
        first, last = (math.floor(clock.utc(end).timestamp() / step_s) for end in (low, high))
        moments = (UNIX_EPOCH + timedelta(seconds=count * step_s) for count in range(first, last + 1))
        return [(step_s, [t_s for t_s in map(clock.seconds, moments) if low <= t_s <= high])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        stamps = [self._utc(value) or ("", "") for value in values]
        return [date if time == "00:00:00" else time[: 8 if spacing < 60 else 5] for date, time in stamps]


def style_plot(item: pg.PlotItem) -> None:
    """Gives a plot's axes and legend the present theme."""
    colors = theme.colors()
    font = theme.base_font()
    font.setPixelSize(11)
    for side in ("left", "bottom", "right", "top"):
        axis = item.getAxis(side)
        axis.setPen(colors.border)
        axis.setTickPen(colors.disabled)
        axis.setTextPen(colors.muted)
        axis.setTickFont(font)
        axis.label.setFont(font)
    if item.legend is not None:
        item.legend.setLabelTextColor(colors.text)


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """With `utc`, x is seconds since the cluster's epoch. Recolour your own curves on `theme_changed`."""

    def __init__(self, context: Context, *, utc: bool = True, **options: Any) -> None:
        super().__init__(axisItems={"bottom": UtcAxis(context)} if utc else None, enableMenu=False, **options)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # it takes no keys
        item = self.getPlotItem()
        item.hideButtons()
        item.showGrid(x=True, y=True, alpha=0.25)
        item.layout.setContentsMargins(2, 6, 8, 2)
        context.theme_changed.connect(self._restyle)
        self._restyle()

    def set_axis_title(self, side: str, title: str, unit: str = "") -> None:
        """Plain text. The numbers stay in this unit: no prefix is added."""
        axis = self.getPlotItem().getAxis(side)
        axis.enableAutoSIPrefix(False)
        axis.setLabel(html.escape(f"{title} ({unit})" if unit else title))

    def _restyle(self) -> None:
        self.setBackground(theme.colors().canvas)
        style_plot(self.getPlotItem())

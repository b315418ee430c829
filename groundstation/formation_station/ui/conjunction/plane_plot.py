"""The encounter plane: the hard-body disc, and the ellipses of the combined error."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem

from formation_core.arrays import Array
from formation_station.ops.outside.conjunction_report import ConjunctionReport
from formation_station.ui import theme
from formation_station.ui.conjunction.chart import Chart
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats

FIT, TRUE_SCALE, HARD_BODY = "Fit each axis", "True scale", "Hard body"
_ANGLES = np.linspace(0, math.tau, 721)
_CIRCLE = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=-1)


class PlanePlot(Chart):
    def __init__(self, context: Context) -> None:
        tip = "Errors are often far longer than wide, so the first view scales each axis on its own."
        super().__init__(context, "ENCOUNTER PLANE", (FIT, TRUE_SCALE, HARD_BODY), tip)
        self._report: ConjunctionReport | None = None
        self.view.activated.connect(lambda _: self.draw(self._report))

    def draw(self, report: ConjunctionReport | None) -> None:
        self._report = report
        self.clear(stays_empty=report is None or report.analysis.plane is None)
        if report is None:
            return
        if (plane := report.analysis.plane) is None:
            self.caption.setText("The two have the same velocity, so there is no encounter plane.")
            return
        view, radius_m = self.view.currentText(), report.analysis.radius_m
        low = np.minimum(plane.miss_m - 3 * plane.sigma_m, -radius_m)
        high = np.maximum(plane.miss_m + 3 * plane.sigma_m, radius_m)
        if view == HARD_BODY:
            low, high = np.full(2, -3 * radius_m), np.full(2, 3 * radius_m)
        reach = np.maximum(-low, high) if view == FIT else np.full(2, max(*-low, *high))
        scale = np.where(reach > 5000, 1000, 1)
        miss, sigma = plane.miss_m / scale, plane.sigma_m / scale
        first, second = theme.spacecraft_color(2), theme.spacecraft_color(1)
        for sigmas in (3, 2, 1):
            self._shape(miss + sigmas * sigma * _CIRCLE, second, 26)
            if view == FIT:
                self._label(f"{sigmas}σ", miss + sigmas * sigma * _CIRCLE[90], second, (0, 1))
        self._shape(radius_m / scale * _CIRCLE, first, 110)
        self.plot.plot(
            *miss[:, None], pen=None, symbol="+", symbolSize=11, symbolBrush=second, symbolPen=None
        )
        self.plot.plot([0], [0], pen=None, symbol="o", symbolSize=5, symbolBrush=first, symbolPen=None)
        self._label("1", np.array([0, -radius_m]) / scale, first, (0.5, 0))
        self._label("2", miss, second, (0.5, 1.15))
        for side, axis, per_unit in zip(("bottom", "left"), ("major", "minor"), scale, strict=True):
            self.plot.set_axis_title(side, f"Along the error's {axis} axis", "m" if per_unit == 1 else "km")
        self.plot.setAspectLocked(view != FIT)
        x_range, y_range = zip(low / scale, high / scale, strict=True)
        self.plot.setRange(xRange=x_range, yRange=y_range, padding=0.09)
        sigma_text = " × ".join(map(formats.length, plane.sigma_m))
        stretched = " The two scales differ, which stretches the disc." if view == FIT else ""
        self.caption.setText(
            f"Seen along the relative velocity at TCA. Object 1 is in the hard-body disc, of radius "
            f"{formats.length(radius_m)}. Round object 2 is the combined error, with 1σ of {sigma_text}. "
            f"The 2-D formula is the share of it that falls on the disc.{stretched}"
        )

    def _shape(self, outline: Array, color: QColor, alpha: int) -> None:
        shape = QGraphicsPolygonItem(QPolygonF([pg.Point(*point) for point in outline]))
        shape.setPen(QPen(color, 0))
        shape.setBrush(QColor(color.red(), color.green(), color.blue(), alpha))
        self.plot.addItem(shape)

    def _label(self, text: str, place: Array, color: QColor, anchor: tuple[float, float]) -> None:
        label = pg.TextItem(text, color, anchor=anchor)
        label.setPos(*place)
        self.plot.addItem(label, ignoreBounds=True)

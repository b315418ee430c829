"""One way on from a plan in flight: its verdict, its figures and its paths."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QSizePolicy, QVBoxLayout

from formation_core.arrays import Array
from formation_core.planning.proposal import AbortOption
from formation_core.safety.risk import probability_text
from formation_core.safety.verdict import Verdict
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.plot import Plot
from formation_station.ui.widgets.text import ElidedLabel, set_tooltip

MOST_PATHS = 12
TITLES = {"least": "Closest", "pc": "Probability", "dv": "Δv to come"}


def verdict_words(verdict: Verdict | None) -> tuple[Status, str]:
    if verdict is None:
        return Status.OFF, "Unknown"
    if not verdict.go:
        return Status.CRITICAL, "NO-GO"
    separation = {check.outcome for check in verdict.checks if check.name == "Separation"}
    if "off" in separation:
        return Status.CAUTION, "Gate off"
    if "caution" in separation:  # inside the keep-out, and excused only because a stop is no better
        return Status.SERIOUS, "Too close"
    return (Status.CAUTION, "Caution") if verdict.cautions else (Status.NORMAL, "GO")


class AbortCard(QPushButton):
    """Pressing it only shows the option. It sends nothing."""

    def __init__(self, context: Context, title: str, tip: str) -> None:
        super().__init__()
        self.setCheckable(True)
        self.setAutoExclusive(True)
        self.setProperty("role", "card")
        self.setAccessibleName(f"Show: {title}")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        set_tooltip(self, f"{tip} Click to see it in the 3-D view.")
        self.advice = ElidedLabel(role="caption")
        self.badge = StatusBadge(role="strong")
        self.values = {key: ElidedLabel(role="strong") for key in TITLES}
        self.paths = Plot(context, utc=False)
        self.paths.setFixedHeight(88)
        self.paths.getPlotItem().layout.setContentsMargins(2, 2, 2, 2)
        self.paths.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        for side in ("left", "bottom"):
            self.paths.hideAxis(side)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 6)
        column.setSpacing(0)
        for part in (ElidedLabel(title, "strong"), self.advice, self.badge):
            column.addWidget(part)
        column.addSpacing(4)
        column.addWidget(self.paths)
        for key, value in self.values.items():
            column.addSpacing(3)
            column.addWidget(ElidedLabel(TITLES[key], "caption"))
            column.addWidget(value)

    def draw(self, option: AbortOption | None, paths_m: Array | None, tag: str) -> None:
        survey = option.survey if option else None
        self.advice.setText(tag)
        self.values["least"].setText(formats.length(survey.closest.least_m if survey else None))
        self.values["pc"].setText(probability_text(survey.pc) if survey else formats.UNKNOWN)
        self.values["dv"].setText(formats.delta_v(option.dv_m_s if option else None))
        self.paths.clear()
        if survey and paths_m is not None:
            riskiest = dict.fromkeys(place for pair in survey.pairs for place in (pair.first, pair.second))
            for place in list(riskiest)[:MOST_PATHS]:
                radial_m, along_m, _ = np.transpose(paths_m[:, place])
                color = theme.spacecraft_color(place)
                self.paths.addItem(pg.PlotCurveItem(along_m, radial_m, pen=color, antialias=True))
                self.paths.addItem(
                    pg.ScatterPlotItem(along_m[:1], radial_m[:1], size=4, pen=None, brush=color)
                )
        self.setFixedHeight(self.layout().sizeHint().height())  # type: ignore[union-attr]

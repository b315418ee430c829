"""One way on from a plan in flight: its verdict, its figures and its paths."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QVBoxLayout, QWidget

from formation_core.arrays import Array
from formation_core.planning.proposal import AbortOption
from formation_core.safety.risk import probability_text
from formation_core.safety.verdict import Verdict
from formation_station.ui import theme
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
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


class Thumbnail(QWidget):
    """Paths in the orbit's plane, with a dot where each begins. Four plots would be slow to build."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(88)
        self.bounds_m = np.zeros(3), np.ones(3)  # the least and the most in view, in the Hill frame
        self.paths_m: dict[int, Array] = {}

    def draw(self, paths_m: dict[int, Array]) -> None:
        """By each spacecraft's place in the cluster."""
        self.paths_m = paths_m
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        (low, high), box = self.bounds_m, QRectF(self.rect()).adjusted(4, 4, -4, -4)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colors().canvas)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place, path_m in self.paths_m.items():
                up, right, _ = ((path_m - low) / (high - low)).T
                x, y = box.left() + right * box.width(), box.bottom() - up * box.height()
                painter.setPen(color := theme.spacecraft_color(place))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawPath(pg.arrayToQPath(x, y))
                painter.setBrush(color)
                painter.drawEllipse(QPointF(x[0], y[0]), 1.5, 1.5)


class AbortCard(QPushButton):
    """Pressing it only shows the option. It sends nothing."""

    def __init__(self, title: str, tip: str) -> None:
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
        self.paths = Thumbnail()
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

    def draw(self, option: AbortOption | None, reference: str, tag: str) -> None:
        """The riskiest paths are drawn about the present `reference`, like all else in the window."""
        survey = option.survey if option else None
        self.advice.setText(tag)
        self.values["least"].setText(formats.length(survey.closest.least_m if survey else None))
        self.values["pc"].setText(probability_text(survey.pc) if survey else formats.UNKNOWN)
        self.values["dv"].setText(formats.delta_v(option.dv_m_s if option else None))
        shown = {}
        if survey and option and (prediction := option.prediction):
            paths_m, origin = prediction.hill_m, prediction.names.index(reference)
            riskiest = dict.fromkeys(place for pair in survey.pairs for place in (pair.first, pair.second))
            shown = {place: paths_m[:, place] - paths_m[:, origin] for place in list(riskiest)[:MOST_PATHS]}
        self.paths.draw(shown)
        self.setFixedHeight(self.layout().sizeHint().height())  # type: ignore[union-attr]

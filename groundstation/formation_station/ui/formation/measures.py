"""The figures that the panel offers, each with the tolerance that it is judged by."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from formation_core.errors import InputError
from formation_station.ops.figures import formation_figures as figures
from formation_station.ops.figures.formation_figures import Figure
from formation_station.ops.figures.formation_records import Record
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label

FARTHEST_M = 1e8


@dataclass(frozen=True)
class Subject:
    origin: str
    other: str
    corners: Sequence[str]


@dataclass(frozen=True)
class Measure:
    title: str
    unit: str
    description: str
    compute: Callable[[Record, Subject], Figure]
    text: Callable[[float], str]
    blank: str  # says why there may be no curve
    limit_words: str
    limit: float
    greatest_limit: float
    band: Callable[[float, float], tuple[float, float]]  # from the limit and the wanted value
    has_wanted: bool = False


def _fixed(pattern: str) -> Callable[[float], str]:
    return lambda value: pattern.format(value) if math.isfinite(value) else formats.UNKNOWN


def _metres(value: float) -> str:
    """Finer than `formats.length`, since a long baseline is held to a few metres."""
    return f"{value:.{int(abs(value) < 1e4)}f} m" if abs(value) >= 100 else formats.length(value)


GOAL_ERROR = Measure(
    "Error from goal",
    "m",
    "Distance of the spacecraft from their places on their goal paths",
    lambda record, _: figures.goal_error(record),
    _metres,
    "No goal was held in this span",
    "At most",
    20,
    FARTHEST_M,
    lambda limit, _: (0, limit),
)
BASELINE = Measure(
    "Baseline",
    "m",
    "The straight line between the pair, along the cluster reference's Hill axes",
    lambda record, subject: figures.baseline(record, subject.origin, subject.other),
    _metres,
    "No samples in this span",
    "±",
    20,
    FARTHEST_M,
    lambda limit, wanted: (wanted - limit, wanted + limit),
    has_wanted=True,
)
MISALIGNMENT = Measure(
    "e/i alignment",
    "°",
    "How far the pair's e and i vectors are from parallel or antiparallel. At 90° the paths can cross.",
    lambda record, subject: figures.misalignment(record, subject.origin, subject.other),
    _fixed("{:.1f}°"),
    f"No angle: it needs both vectors to be at least {figures.SHORTEST_VECTOR_M:g} m long",
    "At most",
    20,
    90,
    lambda limit, _: (0, limit),
)
TETRAHEDRON = Measure(
    "Tetrahedron",
    "",
    "Quality of four spacecraft's tetrahedron: 1 when regular, 0 when flat",
    lambda record, subject: figures.tetrahedron(record, subject.corners),
    _fixed("{:.3f}"),
    "No samples in this span",
    "At least",
    0.7,
    1,
    lambda limit, _: (limit, 1 + 1e-9),  # a regular one may round to just over 1
)
SPACING = Measure(
    "Spacing",
    "m",
    "How much wider or narrower than even the gaps between neighbours are, round a ring or along a string",
    lambda record, _: figures.spacing(record),
    _metres,
    "No spacing: it needs every spacecraft to report",
    "At most",
    100,
    FARTHEST_M,
    lambda limit, _: (0, limit),
)
MEASURES = (GOAL_ERROR, BASELINE, MISALIGNMENT, TETRAHEDRON, SPACING)


class ToleranceForm(QWidget):
    """One for each measure, so that each keeps what was typed."""

    edited = Signal()

    def __init__(self, measure: Measure) -> None:
        super().__init__()
        self._measure = measure
        self.limit = NumberField(
            measure.unit,
            measure.limit,
            tip="How far the measure may stray. The plot shades what is allowed",
            ratio=not measure.unit,
            minimum=0,
            maximum=measure.greatest_limit,
            step=1 if measure.unit else 0.05,
        )
        tip = "The length that is wanted. Left empty, it is the middle of the least and the greatest."
        self.wanted = NumberField(
            measure.unit, None, tip=tip, minimum=0, maximum=FARTHEST_M, ratio=not measure.unit, optional=True
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for widget in (self.wanted, Label(measure.limit_words, "muted"), self.limit):
            layout.addWidget(widget)
        self.wanted.setVisible(measure.has_wanted)
        self.wanted.edited.connect(self.edited)
        self.limit.edited.connect(self.edited)

    def band(self, middle: float) -> tuple[float, float]:
        """`middle` stands in for a wanted value that was left empty."""
        self.wanted.setPlaceholderText(f"{middle:.0f}" if math.isfinite(middle) else "")
        limit, wanted = self.limit.value(), self.wanted.value()
        if limit is None or self.wanted.error:
            raise InputError(self.limit.error or self.wanted.error)
        return self._measure.band(limit, middle if wanted is None else wanted)

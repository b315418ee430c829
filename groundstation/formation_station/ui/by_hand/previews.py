"""Drafts side by side: their figures, and their paths to one scale."""

import html
import math
from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QGridLayout, QWidget

from formation_core.planning.proposal import Proposal
from formation_station.ops.plans.drafts import DraftPreview
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.hairlines import Trace
from formation_station.ui.widgets.plot import Plot
from formation_station.ui.widgets.table import Column, Table

PLANES = {"Radial": 0, "Cross-track": 2}
_MOST_POINTS = 600
_ACROSS = 4


def verdict_of(preview: DraftPreview) -> tuple[Status, str, str]:
    """Its status, a word, and the reason."""
    if preview.proposal is None:
        return Status.SERIOUS, "no plan", preview.refusal
    verdict = preview.proposal.verdict
    if not verdict.go:
        return Status.CRITICAL, "no-go", " ".join(verdict.reasons)
    if verdict.cautions:
        return Status.CAUTION, "caution", " ".join(verdict.cautions)
    return Status.NORMAL, "go", "No check stands against it."


def previews_table() -> Table:
    def figure(
        title: str, tip: str, value: Callable[[Proposal], float], text: Callable[[float | None], str]
    ) -> Column:
        return Column(
            title,
            tip,
            lambda each: text(value(each.proposal) if each.proposal else None),
            lambda each: value(each.proposal) if each.proposal else math.inf,
        )

    columns = [
        Column("Draft", "Its name", lambda each: each.name),
        Column(
            "Verdict",
            "The gate's, for this preview",
            lambda each: verdict_of(each)[1],
            icon=lambda each: status_icon(verdict_of(each)[0]),
            detail=lambda each: verdict_of(each)[2],
        ),
        figure("Δv", "Of all spacecraft, without trims", lambda p: p.plan.dv_m_s, formats.delta_v),
        figure("Closest", "The least separation", lambda p: p.survey.closest.least_m, formats.length),
        figure("Pc", "The probability of any collision", lambda p: p.survey.pc, formats.probability),
        figure("Duration", "To its last trim", lambda p: p.plan.end_s - p.plan.made_s, formats.duration),
        Column(
            "Fuel spread",
            "Most less least fuel afterwards, among the spacecraft that plans move",
            lambda each: formats.mass(each.fuel_spread_kg),
            lambda each: math.inf if each.fuel_spread_kg is None else each.fuel_spread_kg,
        ),
    ]
    return Table("Drafts compared", columns)


class PathPlots(QWidget):
    """A dot marks where each spacecraft ends."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.plots: list[Plot] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)

    def draw(self, previews: Sequence[DraftPreview], plane: str) -> None:
        planned = [(each.name, each.proposal) for each in previews if each.proposal]
        while len(self.plots) < max(len(planned), 1):
            self.plots.append(Plot(self._context, utc=False))
            self._grid.addWidget(self.plots[-1], *divmod(len(self.plots) - 1, _ACROSS))
        for place, plot in enumerate(self.plots):
            plot.clear()
            plot.setTitle(None)
            plot.setVisible(place < max(len(planned), 1))
            plot.set_axis_title("bottom", "Along-track", "m")
            plot.set_axis_title("left", plane, "m")
        drawn = [
            self._draw(plot, *each, PLANES[plane]) for plot, each in zip(self.plots, planned, strict=False)
        ]
        if drawn:
            points_m = np.concatenate(drawn)
            low_m, high_m = points_m.min(axis=0) - 5, points_m.max(axis=0) + 5
            for plot in self.plots:
                plot.setRange(xRange=(low_m[0], high_m[0]), yRange=(low_m[1], high_m[1]), padding=0.05)

    def _draw(self, plot: Plot, name: str, proposal: Proposal, axis: int) -> np.ndarray:
        prediction, free = proposal.prediction, proposal.snapshot.hierarchy.free
        paths_m = prediction.hill_m[prediction.times_s <= proposal.plan.end_s][..., [1, axis]]
        paths_m = paths_m[:: -(1 + len(paths_m) // _MOST_POINTS)]
        shown = [
            k for k, each in enumerate(prediction.names) if each not in free or proposal.plan.maneuver(each)
        ]
        plot.setTitle(html.escape(name), color=theme.colors().text, size="9pt")
        for place in shown:
            color = self._context.color_of(prediction.names[place])
            plot.addItem(Trace(*paths_m[:, place].T, pen=pg.mkPen(color)))
            plot.addItem(pg.ScatterPlotItem(*paths_m[:1, place].T, brush=color, pen=None, size=7))
        return np.asarray(paths_m[:, shown].reshape(-1, 2))

"""A burn timeline on which each burn can be dragged to another time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QBrush

from formation_core.formation.by_hand import TimedBurn
from formation_core.formation.snapshot import Snapshot
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.widgets.row_plots import RowPlot, faded, marked_line

LEGEND = (
    "Drag a burn to move it. Double-click a row to add one.    "
    "● burn    ✕ breaks a limit    ▨ no burns    ▮ pass"
)


class _Handles(pg.ScatterPlotItem):  # type: ignore[misc]
    """Each point's data is its burn's place in the list."""

    dragged = Signal(int, float)  # the place, and the time under the mouse

    def __init__(self) -> None:
        super().__init__()
        self.held: int | None = None
        self._grip_s = 0.0

    def mouseDragEvent(self, event: Any) -> None:
        if event.isStart() and event.button() == Qt.MouseButton.LeftButton:
            for point in self.pointsAt(event.buttonDownPos())[:1]:
                self.held, self._grip_s = point.data(), point.pos().x() - event.buttonDownPos().x()
        if (place := self.held) is None:
            event.ignore()
            return
        event.accept()
        self.held = None if event.isFinish() else place
        self.dragged.emit(place, event.pos().x() + self._grip_s)


class DragTimeline(RowPlot):
    picked = Signal(int)
    moved = Signal(int, float)  # a burn's place and its new start, all through a drag
    wanted = Signal(str, float)  # a new burn's spacecraft and start

    def __init__(self, context: Context) -> None:
        super().__init__(context, utc=True)
        self.setAccessibleName("Burn timeline")
        self.handles = _Handles()
        self.handles.sigClicked.connect(lambda _, points: self.picked.emit(points[0].data()))
        self.handles.dragged.connect(lambda place, t_s: self.moved.emit(place, float(round(t_s))))
        self.plot.scene().sigMouseClicked.connect(self._on_double_click)
        self._passing: list[Any] = []
        self._chosen_name: str | None = None

    def draw(
        self, snapshot: Snapshot, burns: Sequence[TimedBurn], chosen: int | None, arrival_s: float
    ) -> None:
        """The span stands still during a drag."""
        if tuple(self.names) != snapshot.names:
            self.start(snapshot.names)
            self.plot.addItem(self.handles)
        for item in self._passing:
            self.plot.removeItem(item)
        colors, now_s = theme.colors(), snapshot.t_s
        placing: dict[str, Any] = {"angle": 90, "position": 0.0}
        self._passing = [
            marked_line(now_s, "now", colors.accent, anchors=[(0, 0), (0, 0)], **placing),
            marked_line(arrival_s, "arrival", colors.disabled, anchors=[(1, 0), (1, 0)], **placing),
            *self._no_burn(snapshot),
            *self._passes(now_s, len(snapshot.names)),
        ]
        for item in self._passing:
            self.plot.addItem(item, ignoreBounds=True)
        shown = [(k, each) for k, each in enumerate(burns) if each.typed.spacecraft in snapshot.names]
        self.handles.setData(
            x=[each.burn.start_s for _, each in shown],
            y=[snapshot.names.index(each.typed.spacecraft) for _, each in shown],
            data=[place for place, _ in shown],
            symbol=["x" if each.problem else "o" for _, each in shown],
            size=[16 if place == chosen else 12 for place, _ in shown],
            brush=[
                pg.mkBrush(colors.danger if each.problem else self.context.color_of(each.typed.spacecraft))
                for _, each in shown
            ],
            pen=[
                pg.mkPen(colors.text if place == chosen else colors.canvas, width=1.5) for place, _ in shown
            ],
        )
        if self.handles.held is None:
            first_s = min([now_s, *(each.burn.start_s for each in burns)])
            self.plot.setXRange(first_s, arrival_s, padding=0.04)
        name = next((each.typed.spacecraft for place, each in shown if place == chosen), None)
        if name != self._chosen_name:  # or it would scroll back at each tick
            self._chosen_name = name
            self.highlight([name] if name else [], now_s, arrival_s)

    def _passes(self, now_s: float, rows: int) -> list[pg.BarGraphItem]:
        session = self.context.session
        spans = (
            [(each.start_s, each.end_s) for each in session.cluster.passes.from_on(now_s)] if session else []
        )
        if not spans:
            return []
        (starts_s, ends_s), shade = np.array(spans).T, faded(theme.colors().accent, 45)
        bars = pg.BarGraphItem(x0=starts_s, x1=ends_s, y0=-1, y1=rows, brush=shade, pen=pg.mkPen(None))
        bars.setZValue(-2)
        return [bars]

    def _no_burn(self, snapshot: Snapshot) -> list[pg.BarGraphItem]:
        spans = [
            (k, *span) for k, member in enumerate(snapshot.members) for span in member.spacecraft.no_burn_s
        ]
        if not spans:
            return []
        (rows, starts_s, ends_s), color = np.array(spans).T, theme.colors().muted
        hatch = QBrush(faded(color, 130), Qt.BrushStyle.BDiagPattern)
        bars = pg.BarGraphItem(x0=starts_s, x1=ends_s, y=rows, height=0.8, brush=hatch, pen=faded(color, 70))
        bars.setZValue(-1)
        return [bars]

    def _on_double_click(self, event: Any) -> None:
        at = self.plot.getViewBox().mapSceneToView(event.scenePos())
        if event.double() and 0 <= round(at.y()) < len(self.names) and not len(self.handles.pointsAt(at)):
            self.wanted.emit(self.names[round(at.y())], float(round(at.x())))

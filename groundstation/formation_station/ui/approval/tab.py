"""What the tabs of the Approval panel share."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QScrollArea, QSizePolicy, QSplitter, QVBoxLayout, QWidget

from formation_core.planning.proposal import Proposal
from formation_station.ui.approval.wording import short_time
from formation_station.ui.context import LARGE_CLUSTER, Context
from formation_station.ui.turns import GivingWay
from formation_station.ui.widgets.formats import UNKNOWN
from formation_station.ui.widgets.row_plots import span_s
from formation_station.ui.widgets.table import Column, swatch

SIDE_BY_SIDE_PIXELS = 860


class Tab(QWidget):
    """One side of a proposal. It draws only while it is shown, and catches up when it is shown again."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context = context
        self.proposal: Proposal | None = None
        self._drawn = self._followed = False
        self._gently = GivingWay(self, self._catch_up)
        self._session = context.session  # whose proposal it is
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 8, 0, 0)
        self.column.setSpacing(6)
        context.theme_changed.connect(self.redraw)
        context.selection_changed.connect(self._on_selection)

    @property
    def is_drawn(self) -> bool:
        return self._drawn and self.isVisible()

    def set_proposal(self, proposal: Proposal | None) -> None:
        self._session = self.context.session
        if proposal is not self.proposal:
            self.proposal = proposal
            self.redraw()

    def redraw(self) -> None:
        self._drawn = False
        self.refresh()

    def refresh(self) -> None:
        if not self._drawn and self.proposal and len(self.proposal.snapshot.members) > LARGE_CLUSTER:
            if self.isVisible():
                self._gently.run()
        else:
            self._catch_up()

    def _catch_up(self) -> None:
        # Leaving the start page shows a tab before its panel has heard of the new session.
        if self.proposal is None or not self.isVisible() or self._session is not self.context.session:
            return
        if not self._drawn:
            self._drawn, self._followed = True, False
            self.draw(self.proposal)
        if not self._followed:
            self._followed = True
            self.follow_selection(self.proposal)
        self.update_live(self.proposal)

    def draw(self, proposal: Proposal) -> None:
        """Fills in what is fixed for a proposal."""

    def update_live(self, proposal: Proposal) -> None:
        """Fills in what changes with the clock and with telemetry."""

    def follow_selection(self, proposal: Proposal) -> None:
        """Brings the selected spacecraft forward."""

    def craft_column(
        self, tip: str, name_of: Callable[[Any], str], detail: Callable[[Any], str] | None = None
    ) -> Column:
        """A row's spacecraft, with its colour."""
        color_of = self.context.color_of
        return Column("Craft", tip, name_of, icon=lambda row: swatch(color_of(name_of(row))), detail=detail)

    def short_time(self, t_s: float) -> str:
        session = self.context.session
        if session is None or self.proposal is None:
            return UNKNOWN
        start_s, end_s = span_s(self.proposal)
        return short_time(session.cluster.utc_text(t_s), end_s - start_s)

    def utc(self, t_s: float) -> str:
        session = self.context.session
        return f"{session.cluster.utc_text(t_s)[:19].replace('T', ' ')} UTC" if session else UNKNOWN

    def _on_selection(self) -> None:
        if self.proposal is not None and self.is_drawn:
            self.follow_selection(self.proposal)
        else:
            self._followed = False

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()


class Halves(QSplitter):
    """Two parts, one above the other in a dock and side by side where there is room."""

    def __init__(self, first: QWidget, second: QWidget, shares: tuple[int, int] = (1, 1)) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.setChildrenCollapsible(False)
        self.setHandleWidth(8)
        self.addWidget(first)
        self.addWidget(second)
        self.setSizes([1000 * share for share in shares])

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= SIDE_BY_SIDE_PIXELS
        self.setOrientation(Qt.Orientation.Horizontal if wide else Qt.Orientation.Vertical)
        super().resizeEvent(event)


def stacked(*parts: QWidget) -> QWidget:
    """The parts in a column, where plots and tables share the spare height evenly."""
    box = QWidget()
    column = QVBoxLayout(box)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(4)
    for part in parts:
        column.addWidget(part, part.sizePolicy().verticalPolicy() is QSizePolicy.Policy.Expanding)
    return box


def scrolled(content: QWidget) -> QScrollArea:
    """In a short dock the content scrolls, and is not squeezed past its least height."""
    scroller = QScrollArea(widgetResizable=True)
    scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    scroller.setWidget(content)
    return scroller


def in_a_row(*parts: QWidget) -> QWidget:
    """The first part takes the spare width."""
    box = QWidget()
    row = QHBoxLayout(box)
    row.setContentsMargins(0, 0, 0, 0)
    for place, part in enumerate(parts):
        row.addWidget(part, place == 0)
    return box

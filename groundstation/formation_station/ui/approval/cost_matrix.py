"""What each target would cost each spacecraft, shaded from cheap to dear."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QSize, Qt
from PySide6.QtGui import QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QTableView

from formation_core.planning.proposal import Assignment
from formation_station.ui import theme
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.row_plots import faded, small_font
from formation_station.ui.widgets.table import ROW_PIXELS, Index, Role
from formation_station.ui.widgets.text import tooltip

NARROWEST_PIXELS = 38
NAME_PIXELS = 96


class Costs(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.assignment: Assignment | None = None
        self.unit = "m/s"
        self._costs = self._shades = np.zeros((0, 0))

    def show(self, assignment: Assignment, *, weighted: bool) -> None:
        self.beginResetModel()
        self.assignment = assignment
        costs = assignment.dv_m_s * (assignment.weights[:, None] if weighted else 1)
        allowed = np.isfinite(costs)
        low, high = (costs[allowed].min(), costs[allowed].max()) if allowed.any() else (0.0, 0.0)
        scale, self.unit = (1, "m/s") if high >= 0.1 else (1000, "mm/s")
        self._costs = costs * scale
        self._shades = np.where(allowed, (high - np.where(allowed, costs, 0)) / ((high - low) or 1), 0)
        self.endResetModel()

    def is_chosen(self, index: Index) -> bool:
        return self.assignment is not None and self.assignment.chosen[index.row()] == index.column()

    def rowCount(self, parent: Index | None = None) -> int:
        return int(self._costs.shape[0])

    def columnCount(self, parent: Index | None = None) -> int:
        return int(self._costs.shape[1])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if self.assignment is None:
            return None
        across = orientation is Qt.Orientation.Horizontal
        name = (self.assignment.targets if across else self.assignment.spacecraft)[section]
        if role == Role.DisplayRole:
            return name
        return tooltip(name) if role == Role.ToolTipRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        cell = index.row(), index.column()
        if role == Role.DisplayRole:
            cost = float(self._costs[cell])
            return f"{cost:.{2 if cost < 10 else 1 if cost < 100 else 0}f}" if math.isfinite(cost) else "×"
        if role == Role.BackgroundRole:
            return faded(
                theme.colors().primary, round((170 if theme.colors().dark else 110) * self._shades[cell])
            )
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        if role == Role.ToolTipRole and self.assignment:
            dv_m_s = float(self.assignment.dv_m_s[cell])
            text = formats.delta_v(dv_m_s) if math.isfinite(dv_m_s) else "not allowed"
            return tooltip(
                f"{self.assignment.spacecraft[cell[0]]} to {self.assignment.targets[cell[1]]}: {text}"
            )
        return None


class _Outline(QStyledItemDelegate):
    """Boxes the chosen cells."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        costs = index.model()
        if isinstance(costs, Costs) and costs.is_chosen(index):
            painter.save()
            painter.setPen(QPen(faded(theme.colors().text, 255), 2))
            painter.drawRect(option.rect.adjusted(1, 1, -1, -1))
            painter.restore()


class CostMatrix(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.costs = Costs(self)
        self.setModel(self.costs)
        self.setAccessibleName("Cost matrix")
        self.setItemDelegate(_Outline(self))
        self.setFont(small_font())
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.horizontalHeader().setStyleSheet("QHeaderView::section { padding: 3px 0; font-size: 11px; }")
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.verticalHeader().setMaximumWidth(NAME_PIXELS)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.verticalHeader().setDefaultSectionSize(ROW_PIXELS - 2)
        self.costs.modelReset.connect(self._share_width)

    def _share_width(self) -> None:
        share = self.viewport().width() // max(1, self.costs.columnCount())
        labels = self.costs.assignment.targets if self.costs.assignment else ()
        widest = max(map(self.horizontalHeader().fontMetrics().horizontalAdvance, labels), default=0)
        self.horizontalHeader().setDefaultSectionSize(
            max(NARROWEST_PIXELS, min(widest + 6, NAME_PIXELS), share)
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 3 * ROW_PIXELS)

"""Tables that read as lists, with whole rows and no grid, over a model of their owner's."""

from collections.abc import Iterable

from PySide6.QtCore import QAbstractItemModel, Qt
from PySide6.QtWidgets import QHeaderView, QTableView


def read_as_a_list(table: QTableView, row_pixels: int) -> None:
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(row_pixels)
    table.horizontalHeader().setHighlightSections(False)


def row_table(
    model: QAbstractItemModel,
    column_pixels: Iterable[int],
    row_pixels: int,
    header: QHeaderView | None = None,
) -> QTableView:
    table = QTableView()
    if header:
        table.setHorizontalHeader(header)
    table.setModel(model)
    table.setAlternatingRowColors(True)
    read_as_a_list(table, row_pixels)
    header = table.horizontalHeader()
    header.setStretchLastSection(True)
    header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    for place, pixels in enumerate(column_pixels):
        table.setColumnWidth(place, pixels)
    return table

"""A sortable table of any rows. Cells are worded only when seen, so 4950 pairs cost no more than one."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QApplication, QTableView

from formation_station.ui.widgets.row_table import read_as_a_list
from formation_station.ui.widgets.search import HeaderSearch, matches
from formation_station.ui.widgets.text import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROW_PIXELS, ICON_PIXELS, MEASURED_ROWS = 24, 18, 32
WIDEST_NAME_PIXELS, SEARCH_PIXELS = 170, 100
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_DIGITS = re.compile(r"\d+")
_ANSWERED = {Role.DisplayRole, Role.TextAlignmentRole, Role.DecorationRole, Role.ToolTipRole}


@dataclass(frozen=True)
class Column:
    """A column with a `value` holds numbers: it is set to the right and sorted by that value."""

    title: str
    tip: str
    text: Callable[[Any], str]
    value: Callable[[Any], float] | None = None
    icon: Callable[[Any], QIcon | None] | None = None
    detail: Callable[[Any], str] | None = None  # a cell's tooltip

    def sort_key(self, row: Any) -> Any:
        """Numbers within a text count as numbers, so that sc2 comes before sc10."""
        return self.value(row) if self.value else _DIGITS.sub(lambda run: run[0].zfill(12), self.text(row))


def swatch(color: QColor) -> QIcon:
    """A spacecraft's colour as a bar, a shape that no status has."""
    pixmap = QPixmap(24, 24)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.fillRect(8, 0, 8, 24, color)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon


class _Rows(QAbstractTableModel):
    def __init__(self, columns: Sequence[Column], parent: QTableView) -> None:
        super().__init__(parent)
        self.columns = columns
        self.rows: list[Any] = []

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation is Qt.Orientation.Vertical:
            return None
        column = self.columns[section]
        if role == Role.TextAlignmentRole:
            return RIGHT if column.value else LEFT
        if role == Role.ToolTipRole:
            return tooltip(column.tip)
        return column.title if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in _ANSWERED:
            return None
        column, row = self.columns[index.column()], self.rows[index.row()]
        if role == Role.DisplayRole:
            return column.text(row)
        if role == Role.TextAlignmentRole:
            return RIGHT if column.value else LEFT
        if role == Role.DecorationRole and column.icon:
            return column.icon(row)
        return tooltip((column.detail or column.text)(row)) if role == Role.ToolTipRole else None


class Table(QTableView):
    """`picked` gives the row that the operator moves to. Copy takes every row that the search leaves."""

    picked = Signal(object)

    def __init__(self, name: str, columns: Sequence[Column]) -> None:
        super().__init__()
        self._model = _Rows(columns, self)
        self.given: Sequence[Any] = ()
        self._natural_widths: list[int] = []
        self._quiet = self._to_reveal = False
        self._place: int | None = None  # of the row that was last selected
        self.setModel(self._model)
        self.setAccessibleName(name)
        read_as_a_list(self, ROW_PIXELS)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setIconSize(QSize(12, 12))
        self.setAlternatingRowColors(True)
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._sort)
        self.search = HeaderSearch(header, columns[0].title, columns[0].tip)
        self.search.textChanged.connect(self._sort)
        self.selectionModel().selectionChanged.connect(self._on_pick)

    @property
    def rows(self) -> Sequence[Any]:
        """In the order shown."""
        return self._model.rows

    @property
    def current(self) -> Any:
        chosen = self.selectionModel().selectedRows()
        return self.rows[chosen[0].row()] if chosen else None

    def set_rows(self, rows: Sequence[Any]) -> None:
        self.given = rows
        self.search.offer(len(rows))
        self._arrange()
        self.fit_columns()

    def update_rows(self, rows: Sequence[Any], chosen: Callable[[Any], bool]) -> None:
        """For figures that keep changing. The operator's place is kept, until another row is chosen."""
        kept = self.current is not None and chosen(self.current)
        if rows != self.given:
            bar, to_reveal = self.verticalScrollBar(), self._to_reveal
            place = bar.value()
            self.set_rows(rows)
            self.select(chosen)
            bar.setValue(place)
            self._to_reveal = to_reveal if kept else self.current is not None
        elif not kept:
            self.select(chosen)

    def fit_columns(self) -> None:
        metrics = self.horizontalHeader().fontMetrics()
        self._natural_widths = [
            max(metrics.horizontalAdvance(column.title) + 12, self._cell_width(place) + 4)
            for place, column in enumerate(self._model.columns)
        ]
        least = 0 if self.search.isHidden() else SEARCH_PIXELS
        self._natural_widths[0] = min(max(self._natural_widths[0], least), WIDEST_NAME_PIXELS)
        self._share_width()

    def _cell_width(self, place: int) -> int:
        """Of the widest near the top of the view. Qt's own search asks the model many times a cell."""
        column, advance, top = (
            self._model.columns[place],
            self.fontMetrics().horizontalAdvance,
            max(self.rowAt(0), 0),
        )
        widths = {
            number: advance(column.text(row)) + (ICON_PIXELS if column.icon and column.icon(row) else 0)
            for number, row in enumerate(self.rows[top : top + MEASURED_ROWS], top)
        }
        widest = max(widths, key=widths.__getitem__, default=None)
        return 0 if widest is None else self.sizeHintForIndex(self._model.index(widest, place)).width()

    def select(self, wanted: Callable[[Any], bool]) -> None:
        """Moves to the first such row, or to none, without `picked`."""
        place = next((place for place, row in enumerate(self.rows) if wanted(row)), None)
        self._quiet = True
        if place is None:
            self.clearSelection()
        else:
            self.selectRow(place)
            self._to_reveal |= place != self._place or self.visibleRegion().isEmpty()
        self._place, self._quiet = place, False

    def as_text(self) -> str:
        """Tab-separated. A text cell that a spreadsheet would run as a formula gets a leading quote."""
        columns = self._model.columns
        lines = [[column.title for column in columns]]
        lines += [[_inert(column, row) for column in columns] for row in self.rows]
        return "".join("\t".join(line) + "\n" for line in lines)

    def _arrange(self) -> None:
        header = self.horizontalHeader()
        rows = list(self.given)
        if query := self.search.text().strip():
            worded = [
                each.text for place, each in enumerate(self._model.columns) if not (place and each.value)
            ]
            rows = [row for row in rows if matches(query, (text(row) for text in worded))]
        if (place := header.sortIndicatorSection()) >= 0:
            column = self._model.columns[place]
            falling = header.sortIndicatorOrder() is Qt.SortOrder.DescendingOrder
            rows.sort(key=column.sort_key, reverse=falling)
        header.setSortIndicatorShown(place >= 0)
        self._model.beginResetModel()
        self._model.rows = rows
        self._model.endResetModel()

    def _sort(self) -> None:
        current = self.current
        self._arrange()
        self.select(lambda row: row is current)
        self._to_reveal = False
        self.scrollToTop()

    def _on_pick(self) -> None:
        if not self._quiet and self.current is not None:
            self._place = self.currentIndex().row()
            self.picked.emit(self.current)

    def _share_width(self) -> None:
        spare = max(0, self.viewport().width() - sum(self._natural_widths))
        for place, width in enumerate(self._natural_widths):
            self.setColumnWidth(place, width + spare // len(self._natural_widths))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt does not scroll to a selected row while the table is out of sight, or just filled."""
        if self._to_reveal:
            self._to_reveal = False
            self.scrollTo(self.currentIndex())
        super().paintEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText(self.as_text())
        else:
            super().keyPressEvent(event)

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 3 * ROW_PIXELS)


def _inert(column: Column, row: Any) -> str:
    text = column.text(row)
    return f"'{text}" if column.value is None and text.startswith(("=", "+", "-", "@", '"')) else text

"""The table beside the plots: their legend, the choice of spacecraft, and the values at the cursor."""

from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QSize,
    Qt,
)
from PySide6.QtWidgets import QHeaderView, QTableView

from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.telemetry.readout_model import ReadoutModel
from formation_station.ui.widgets.row_table import read_as_a_list
from formation_station.ui.widgets.search import HeaderSearch, matches

ROW_PIXELS = 19


class Readout(QTableView):
    """Its selected rows are the window's selection."""

    def __init__(self, context: Context, model: ReadoutModel) -> None:
        super().__init__()
        self._context, self._model = context, model
        self._mirroring = False
        self.setModel(model)
        self._tighten()
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setAccessibleName("Read-out")
        self.search = HeaderSearch(self.horizontalHeader(), "Name", "Enter plots only those that are found.")
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(lambda: model.show_only(self._found()))
        model.modelReset.connect(self._filter)
        self.selectionModel().selectionChanged.connect(self._share_selection)
        context.selection_changed.connect(self._mirror_selection)
        model.modelReset.connect(self._fit_columns)
        model.modelReset.connect(self._mirror_selection)

    def sizeHint(self) -> QSize:
        return QSize(self.horizontalHeader().length() + 13, 100)

    def _found(self) -> list[str]:
        return [name for name in self._model.names if matches(self.search.text(), [name])]

    def _filter(self) -> None:
        model, found = self._model, set(self._found())
        self.search.offer(len(model.names))
        for row, shown in enumerate([True] * len(model.pairs) + [name in found for name in model.names]):
            self.setRowHidden(row, not shown)

    def _fit_columns(self) -> None:
        model, advance = self._model, self.fontMetrics().horizontalAdvance
        widest = max(map(advance, model.names), default=0)
        self.setColumnWidth(0, min(widest + 34, 170) if model.channels else 220)
        self.clearSpans()
        for row in range(len(model.pairs) if model.channels else 0):
            self.setSpan(row, 0, 1, model.columnCount())
        for column in range(1, model.columnCount()):
            title = model.headerData(column, Qt.Orientation.Horizontal)
            self.setColumnWidth(column, max(advance(title) + 12, advance("-00000.00") + 8))
        self.updateGeometry()

    def _share_selection(self) -> None:
        if not self._mirroring:
            members = [*self._model.pairs, *((name,) for name in self._model.names)]
            self._mirroring = True
            rows = self.selectionModel().selectedRows()
            self._context.selection = tuple(name for index in rows for name in members[index.row()])
            self._mirroring = False

    def _mirror_selection(self) -> None:
        if self._mirroring:
            return
        model, wanted = self._model, QItemSelection()
        for row, name in enumerate(model.names, len(model.pairs)):
            if name in self._context.selection:
                wanted.select(model.index(row, 0), model.index(row, model.columnCount() - 1))
        self._mirroring = True
        self.selectionModel().select(wanted, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._mirroring = False
        if not wanted.isEmpty():
            self.scrollTo(wanted.indexes()[0])

    def _tighten(self) -> None:
        """Close rows and no grid, for a low dock."""
        font = theme.base_font()
        font.setPixelSize(12)
        self.setFont(font)
        self.verticalHeader().setMinimumSectionSize(ROW_PIXELS)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        read_as_a_list(self, ROW_PIXELS)

"""A table of records, newest first, with a search field. The event log and the ledger are both one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QTableView, QVBoxLayout, QWidget

from formation_station.archive.records import CommandRecord, Event
from formation_station.ops.changes import Change
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets.controls import Choice, tool_button
from formation_station.ui.widgets.row_table import row_table
from formation_station.ui.widgets.text import ElidedLabel, set_tooltip, tooltip

ROW_PIXELS = 22
ROOT = QModelIndex()

Record = TypeVar("Record", Event, CommandRecord)
Index = QModelIndex | QPersistentModelIndex


@dataclass(frozen=True)
class Column(Generic[Record]):
    title: str
    pixels: int
    text: Callable[[Record], str]
    status: Callable[[Record], Status] | None = None


class RecordModel(QAbstractTableModel, Generic[Record]):
    def __init__(self, columns: Sequence[Column[Record]]) -> None:
        super().__init__()
        self.columns: Sequence[Column[Record]] = columns
        self.records: list[Record] = []  # oldest first

    def show(self, records: list[Record]) -> None:
        """Where records were only added or updated, the selection stays on its rows."""
        old, added = self.records, len(records) - len(self.records)
        if added < 0 or any(before.id != now.id for before, now in zip(old, records, strict=False)):
            self.beginResetModel()
            self.records = records
            self.endResetModel()
            return
        if added:
            self.beginInsertRows(ROOT, 0, added - 1)
        self.records = records
        if added:
            self.endInsertRows()
        if old:
            self.dataChanged.emit(self.index(added, 0), self.index(len(records) - 1, len(self.columns) - 1))

    def record(self, row: int) -> Record:
        return self.records[-1 - row]

    def row_text(self, row: int) -> list[str]:
        return [column.text(self.record(row)) for column in self.columns]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.records)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        wanted = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.columns[section].title if wanted else None

    def data(self, index: Index, role: int = 0) -> Any:
        column, record = self.columns[index.column()], self.record(index.row())
        if role == Qt.ItemDataRole.DisplayRole:
            return column.text(record)
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(column.text(record))
        if role == Qt.ItemDataRole.DecorationRole and column.status:
            return status_icon(column.status(record))
        return None


class RecordPanel(QWidget, Generic[Record]):
    """Subclasses give the records, and say which of them their `kind` filter lets through."""

    def __init__(self, context: Context, columns: Sequence[Column[Record]], news: Change, noun: str) -> None:
        super().__init__()
        self.context, self._news, self._noun = context, news, noun
        self.model: RecordModel[Record] = RecordModel(columns)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setAccessibleName(f"Search {noun}")
        set_tooltip(self.search, f"Shows only the {noun} that have these words")
        self.search.setMaximumWidth(260)
        self.kind = Choice(f"Which {noun} to show")
        self.only_selected = tool_button("target", "Only the selected spacecraft", checkable=True)
        self.count = ElidedLabel(role="caption")
        self.table = self._table(columns)
        self.filters = filters = QHBoxLayout()
        filters.addWidget(self.search, 3)
        filters.addWidget(self.kind)
        filters.addWidget(self.only_selected)
        filters.addStretch(1)
        filters.addWidget(self.count)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 6, 8, 8)
        layout.addLayout(filters)
        layout.addWidget(self.table)
        for signal in (self.search.textChanged, self.kind.currentIndexChanged, self.only_selected.toggled):
            signal.connect(lambda _: self.refresh())
        context.selection_changed.connect(self.refresh)
        context.session_replaced.connect(self._start_again)
        context.changed.connect(self._on_change)

    def _table(self, columns: Sequence[Column[Record]]) -> QTableView:
        table = row_table(self.model, (column.pixels for column in columns), ROW_PIXELS)
        copy = QAction("Copy", table)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self._copy)
        table.addAction(copy)
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        table.activated.connect(self._select_spacecraft)
        return table

    def records(self) -> Sequence[Record]:
        """All of the session's, oldest first."""
        raise NotImplementedError

    def is_of_kind(self, record: Record, kind: str) -> bool:
        raise NotImplementedError

    def utc(self, t_s: float) -> str:
        session = self.context.session
        return session.cluster.utc_text(t_s)[5:19] if session and session.cluster.ready else ""

    def refresh(self) -> None:
        if self.isVisible():
            shown, total = self.matching()
            self.model.show(list(shown))
            self.count.setText(f"{len(shown)} of {total}" if total else f"No {self._noun} yet")

    def matching(self) -> tuple[Sequence[Record], int]:
        """Those that the filters let through, oldest first, and how many there are in all."""
        everything, kind = self.records(), self.kind.currentData()
        shown = [record for record in everything if self.is_of_kind(record, kind)]
        if self.only_selected.isChecked():
            shown = [record for record in shown if record.spacecraft in self.context.selection]
        if words := self.search.text().casefold().split():
            shown = [record for record in shown if self._mentions(record, words)]
        return shown, len(everything)

    def _mentions(self, record: Record, words: list[str]) -> bool:
        line = " ".join(column.text(record) for column in self.model.columns[1:]).casefold()
        return all(word in line for word in words)

    def _on_change(self, change: Change) -> None:
        if change & self._news:
            self.refresh()

    def _start_again(self) -> None:
        self.model.show([])
        self.refresh()

    def _copy(self) -> None:
        rows = sorted(index.row() for index in self.table.selectionModel().selectedRows())
        QGuiApplication.clipboard().setText("\n".join("\t".join(self.model.row_text(row)) for row in rows))

    def _select_spacecraft(self, index: QModelIndex) -> None:
        if name := self.model.record(index.row()).spacecraft:
            self.context.selection = (name,)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

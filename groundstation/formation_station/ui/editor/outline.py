"""The list of the editor's pages."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QIcon
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from formation_core.scenario.problems import KeyPath, ScenarioError
from formation_station.files.scenarios.document import LISTS, ScenarioDocument
from formation_station.files.scenarios.timeline import Mark
from formation_station.ui import theme
from formation_station.ui.editor.wording import SECTIONS
from formation_station.ui.widgets.text import tooltip

TEXT: KeyPath = ("text",)


def page_of(problem: ScenarioError) -> KeyPath:
    path = problem.path
    if not path or path[0] not in SECTIONS or path[0] == "text":
        return () if path and not problem.cause.startswith("unknown key") else TEXT
    if problem.cause.startswith("unknown key"):  # it has no field
        return TEXT
    return path[:2] if path[0] in LISTS else path[:1]


class Outline(QTreeWidget):
    chosen = Signal(object)  # a KeyPath

    def __init__(self) -> None:
        super().__init__()
        self.setHeaderHidden(True)
        self.setUniformRowHeights(True)
        self.setIndentation(16)
        self.setAccessibleName("Parts of the scenario")
        self.setFixedWidth(215)
        self.ensurePolished()  # else the rows change their height when the first list opens
        self.items: dict[KeyPath, QTreeWidgetItem] = {}
        for key, (title, tip) in SECTIONS.items():
            item = self.items[(key,) if key else ()] = QTreeWidgetItem(self, [title])
            item.setToolTip(0, tooltip(tip))
        self.currentItemChanged.connect(self._on_current)

    def show_document(
        self, document: ScenarioDocument, marks: Sequence[Mark], page: KeyPath, wrong: Collection[KeyPath]
    ) -> None:
        with QSignalBlocker(self):
            for table in LISTS:
                titles = [mark.title for mark in marks if mark.table == table] or document.names(table)
                self._list(table, titles)
            for path, item in self.items.items():
                marked = any(each[: len(path) or None] == path for each in wrong)
                item.setIcon(0, theme.icon("alert-circle-outline") if marked else QIcon())
                item.setForeground(0, QBrush(QColor(theme.colors().danger)) if marked else QBrush())
            if self.currentItem() is not self.items[page]:
                self.items[page[:1]].setExpanded(True)
                self.setCurrentItem(self.items[page])
                self.scrollToItem(self.items[page])
        self.viewport().update()

    def _list(self, table: str, titles: Sequence[str]) -> None:
        parent = self.items[table,]
        parent.setText(0, f"{SECTIONS[table][0]} ({len(titles)})")
        for index in range(parent.childCount(), len(titles)):
            self.items[table, index] = QTreeWidgetItem(parent)
        for index in reversed(range(len(titles), parent.childCount())):
            parent.removeChild(self.items.pop((table, index)))
        for index, title in enumerate(titles):
            self.items[table, index].setData(0, Qt.ItemDataRole.DisplayRole, title)

    def _on_current(self, current: QTreeWidgetItem | None) -> None:
        for path, item in self.items.items():
            if item is current:
                self.chosen.emit(path)
                return

"""The short lists of the Goals panel: of targets, and of spacecraft to tick."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QHeaderView, QListWidget, QListWidgetItem, QTreeWidget, QTreeWidgetItem

from formation_core.formation.geometry import TECHSAT_TYPES, techsat_type
from formation_station.ui.goals.scope import Scope
from formation_station.ui.goals.target_draft import TargetDraft
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.search import HeaderSearch, matches
from formation_station.ui.widgets.text import tooltip

MOST_ROWS = 5


def check_state(checked: bool) -> Qt.CheckState:
    return Qt.CheckState.Checked if checked else Qt.CheckState.Unchecked


class TargetList(QTreeWidget):
    def __init__(self, first_heading: str) -> None:
        super().__init__()
        self.setHeaderLabels([first_heading, "Type", "Range"])
        self.headerItem().setToolTip(1, "The path's TechSat type")
        self.headerItem().setToolTip(2, "The path's greatest distance from its reference")
        self.setAccessibleName("Targets")
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setColumnWidth(1, 72)
        self.setColumnWidth(2, 72)
        self.search = HeaderSearch(self.header(), first_heading)
        self.search.textChanged.connect(self._filter)

    @property
    def place(self) -> int:
        return self.currentIndex().row()

    def row(self, place: int) -> QTreeWidgetItem:
        item = self.topLevelItem(place)
        assert item is not None
        return item

    def _filter(self) -> None:
        for item in map(self.row, range(self.topLevelItemCount())):
            item.setHidden(not matches(self.search.text(), [item.text(0)]))

    def reset_rows(self, count: int, current: int) -> None:
        with QSignalBlocker(self):
            self.clear()
            self.addTopLevelItems([QTreeWidgetItem(["", " "]) for _ in range(count)])
            if count:
                self.setCurrentItem(self.row(min(max(current, 0), count - 1)))
        self.search.offer(count)
        row_pixels = max(self.sizeHintForRow(0), self.fontMetrics().height() + 5)
        rows = min(max(count, 2), MOST_ROWS + 0.5)  # half a row shows that there are more
        self.setFixedHeight(self.header().sizeHint().height() + round(rows * row_pixels) + 4)

    def describe(self, place: int, title: str, scope: Scope, target: TargetDraft | None) -> None:
        """No target means that the spacecraft stays as it is."""
        item = self.row(place)
        elements = None if target is None else scope.elements(target)
        code = "" if elements is None else techsat_type(elements, scope.orbit)
        faulty = target is not None and elements is None
        with QSignalBlocker(self):
            item.setText(0, title)
            item.setToolTip(0, tooltip(title))
            item.setText(1, "Stays" if target is None else code or "Error")
            item.setIcon(1, status_icon(Status.CRITICAL) if faulty else QIcon())
            item.setToolTip(1, tooltip(TECHSAT_TYPES.get(code, "")))
            item.setText(2, "" if elements is None else formats.length(scope.range_m(elements)))
            item.setHidden(not matches(self.search.text(), [title]))


class NameList(QListWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemChanged.connect(self.edited)

    def show_names(self, names: Sequence[str], ticked: Sequence[str]) -> None:
        with QSignalBlocker(self):
            self.clear()
            for name in dict.fromkeys([*names, *ticked]):
                QListWidgetItem(name, self).setCheckState(check_state(name in ticked))
        self.setFixedHeight(round(min(self.count(), MOST_ROWS - 0.5) * self.sizeHintForRow(0)) + 4)

    def ticked(self) -> tuple[str, ...]:
        items = map(self.item, range(self.count()))
        return tuple(item.text() for item in items if item.checkState() == Qt.CheckState.Checked)

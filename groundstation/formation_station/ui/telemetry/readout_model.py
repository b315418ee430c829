"""What the Telemetry panel plots, and the values at the cursor."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor

from formation_core.arrays import Array
from formation_station.ops.telemetry.channels import CHANNELS
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.widgets.formats import UNKNOWN
from formation_station.ui.widgets.text import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
Pair = tuple[str, str]

MOST_DIGITS = 7
DECIMALS = {"m": 2, "m/s": 4, "kg": 4, "°": 4, "count": 0, "kB": 1}
SHORT_TITLES = {
    "goal_error": "error",
    "sigma": "σ",
    "dv": "Δv",
    "teammates_heard": "teammates",
    "crosslink_sent": "sent",
    "crosslink_heard": "heard",
}
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def pair_title(pair: Pair) -> str:
    return f"{pair[0]} – {pair[1]}"


def _number(value: float, unit: str) -> str:
    """A large one gives up decimals, so that it still fits its column."""
    if not math.isfinite(value):
        return UNKNOWN
    decimals = min(DECIMALS[unit], MOST_DIGITS - len(f"{abs(value):.0f}"))
    return f"{value:z.{max(decimals, 0)}f}"


class ReadoutModel(QAbstractTableModel):
    """What is plotted. A row for each pair, then for each spacecraft; a column for each channel."""

    choice_changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.names: tuple[str, ...] = ()
        self.channels: list[str] = []
        self.pairs: list[Pair] = []
        self._hidden: set[str] = set()
        self._columns: list[tuple[str, str, str]] = []  # short title, unit, full title
        self._values: Array = np.empty((0, 0))
        self._ranges_m: list[float] = []
        self._stale: dict[str, str] = {}  # whose present values cannot be trusted, and why

    @property
    def shown(self) -> list[str]:
        return [name for name in self.names if name not in self._hidden]

    def set_cluster(self, names: Sequence[str]) -> None:
        self._hidden = set()
        self._reshape(tuple(names), self.channels, [])

    def set_channels(self, channels: Sequence[str]) -> None:
        self._reshape(self.names, list(channels), self.pairs)

    def add_pair(self, first: str, second: str) -> None:
        if {first, second} not in map(set, self.pairs):
            self._reshape(self.names, self.channels, [*self.pairs, (first, second)])

    def show_only(self, names: Iterable[str]) -> None:
        self._hidden = set(self.names) - set(names)
        self.choice_changed.emit()

    def pair_color(self, pair: Pair) -> QColor:
        """One that no spacecraft of this cluster has."""
        return theme.spacecraft_color(len(self.names) + self.pairs.index(pair))

    def read(self, t_s: float) -> None:
        if self._context.session is None or not self.names:
            return
        history, cluster = self._context.session.history, self._context.session.cluster
        present = map(cluster.status, self.names if self._context.cursor_s is None else ())
        self._stale = {status.name: status.text for status in present if status.stale or status.predicted}
        self._ranges_m = [history.range_at(*pair, t_s) for pair in self.pairs]
        for column, key in enumerate(self.channels):
            self._values[:, column] = history.values_at(key, t_s)
        self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))

    def _reshape(self, names: tuple[str, ...], channels: list[str], pairs: list[Pair]) -> None:
        self.beginResetModel()
        self.names, self.channels, self.pairs = names, channels, pairs
        self._columns = []
        for channel in map(CHANNELS.__getitem__, channels):
            short = channel.title if len(channel.title) <= 4 else SHORT_TITLES.get(channel.key, channel.key)
            self._columns.append((short, channel.unit, channel.title))
        self._values = np.full((len(names), len(channels)), np.nan)
        self._ranges_m = [math.nan] * len(pairs)
        self.endResetModel()
        self.choice_changed.emit()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.pairs) + len(self.names)

    def columnCount(self, parent: Index | None = None) -> int:
        return 1 + len(self._columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or not 0 < section <= len(self._columns):
            return None
        short, unit, title = self._columns[section - 1]
        answers: dict[int, Any] = {
            Role.DisplayRole: f"{short} ({unit})",
            Role.ToolTipRole: title,
            Role.TextAlignmentRole: RIGHT,
        }
        return answers.get(role)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsUserCheckable if index.column() == 0 else flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column() - 1
        if column < 0:
            return self._legend(row, role)
        if role == Role.TextAlignmentRole:
            return RIGHT
        if row < len(self.pairs):
            return None
        name, value = self.names[row - len(self.pairs)], self._values[row - len(self.pairs), column]
        if role != Role.DisplayRole:
            return self._stale_look(name, role)
        return (
            "stale" if name in self._stale and math.isnan(value) else _number(value, self._columns[column][1])
        )

    def _stale_look(self, name: str, role: int) -> Any:
        if name not in self._stale:
            return None
        slanted = theme.base_font()
        slanted.setItalic(True)
        looks: dict[int, Any] = {
            Role.ForegroundRole: QColor(theme.colors().disabled),
            Role.FontRole: slanted,
            Role.ToolTipRole: tooltip(f"{name}: {self._stale[name]}"),
        }
        return looks.get(role)

    def _legend(self, row: int, role: int) -> Any:
        pair = self.pairs[row] if row < len(self.pairs) else None
        name = pair_title(pair) if pair else self.names[row - len(self.pairs)]
        stale = next((each for each in pair or (name,) if each in self._stale), None)
        match role:
            case Role.ToolTipRole | Role.FontRole | Role.ForegroundRole if stale:
                return self._stale_look(stale, role)
            case Role.DisplayRole:
                return f"{name}:  {_number(self._ranges_m[row], 'm')} m" if pair else name
            case Role.ToolTipRole:
                return tooltip(name)
            case Role.ForegroundRole:
                return self.pair_color(pair) if pair else self._context.color_of(name)
            case Role.CheckStateRole:
                return Qt.CheckState.Checked if pair or name not in self._hidden else Qt.CheckState.Unchecked
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role != Role.CheckStateRole:
            return False
        row = index.row()
        if row < len(self.pairs):
            self._reshape(self.names, self.channels, self.pairs[:row] + self.pairs[row + 1 :])
        else:
            self._hidden ^= {self.names[row - len(self.pairs)]}
            self.choice_changed.emit()
        return True

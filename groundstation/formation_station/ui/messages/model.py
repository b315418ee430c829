"""Crosslink messages as rows: when, what and how it fared. The last column is left to the diagram."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from formation_station.ops.telemetry.message_flow import Exchange, Fate
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.text import tooltip

TIME, ROUTE, SUBJECT, OUTCOME, DIAGRAM = range(5)
_HEADERS = ("UTC", "From → to", "Message", "Outcome", "")
_STATUS = {
    Fate.BROADCAST: Status.OFF,
    Fate.SENT: Status.STANDBY,
    Fate.RECEIVED: Status.STANDBY,
    Fate.ACKNOWLEDGED: Status.NORMAL,
    Fate.LOST: Status.CRITICAL,
}
_MOST_STEADY_LANES = 10
_ROOT = QModelIndex()

Index = QModelIndex | QPersistentModelIndex


def status_of(exchange: Exchange) -> Status:
    return max(_STATUS[exchange.fate], Status.CAUTION if exchange.troubled else Status.OFF)


def outcome(exchange: Exchange) -> str:
    fate = "delivered" if exchange.fate is Fate.ACKNOWLEDGED else exchange.fate.value
    return f"{fate} ×{exchange.attempts}" if exchange.repeated else fate


def _route(exchange: Exchange) -> str:
    return f"{exchange.sender} → {exchange.receiver or 'all'}"


def _story(exchange: Exchange) -> str:
    lines = [f"{_route(exchange)}: {exchange.subject}, {exchange.size_bytes} bytes, {outcome(exchange)}"]
    ends = {
        "Received": exchange.received_s,
        "Acknowledged": exchange.acknowledged_s,
        "Given up": exchange.expired_s,
    }
    lines += [
        f"{k} after {formats.duration(t_s - exchange.t_s)}" for k, t_s in ends.items() if t_s is not None
    ]
    if exchange.acknowledged_s is not None or exchange.expired_s is not None:
        lines.append(formats.counted(exchange.attempts, "attempt"))
    return "\n".join(lines)


def _taking_part(exchanges: list[Exchange], names: tuple[str, ...]) -> tuple[str, ...]:
    ends = {name for each in exchanges for name in (each.sender, each.receiver)}
    return tuple(name for name in names if name in ends)


class FlowModel(QAbstractTableModel):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.exchanges: list[Exchange] = []
        self._taking_part: tuple[str, ...] = ()
        self.lanes: dict[str, int] = {}  # of the spacecraft that take part, in the cluster's order

    def set_exchanges(self, exchanges: list[Exchange], names: tuple[str, ...]) -> None:
        self.beginResetModel()
        self.exchanges, self._taking_part = exchanges, _taking_part(exchanges, names)
        self.look_at(slice(None))
        self.endResetModel()

    @property
    def taking_part(self) -> int:
        return len(self._taking_part)

    def look_at(self, rows: slice) -> None:
        """Where lifelines would crowd each other, only the spacecraft of these rows keep one."""
        names = self._taking_part
        if len(names) > _MOST_STEADY_LANES:
            names = _taking_part(self.exchanges[rows], names)
        self.lanes = {name: lane for lane, name in enumerate(names)}

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.exchanges)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_HEADERS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        wanted = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return _HEADERS[section] if wanted else None

    def data(self, index: Index, role: int = 0) -> Any:
        exchange, column = self.exchanges[index.row()], index.column()
        if role == Qt.ItemDataRole.DisplayRole and (session := self._context.session):
            if column == TIME:
                return session.cluster.utc_text(exchange.t_s)[11:19]
            return {ROUTE: _route(exchange), SUBJECT: exchange.subject, OUTCOME: outcome(exchange)}.get(
                column
            )
        if role == Qt.ItemDataRole.DecorationRole and column == OUTCOME:
            return status_icon(status_of(exchange))
        return tooltip(_story(exchange)) if role == Qt.ItemDataRole.ToolTipRole else None

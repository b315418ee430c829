"""The Messages panel: who told whom what on the crosslink."""

from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QTableView, QVBoxLayout, QWidget

from formation_station.ops.changes import Change
from formation_station.ops.telemetry.message_flow import KEPT_S, Exchange, Fate
from formation_station.ui.context import Context
from formation_station.ui.messages.diagram import Arrows, LaneHeader
from formation_station.ui.messages.model import DIAGRAM, OUTCOME, ROUTE, FlowModel
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import Choice
from formation_station.ui.widgets.row_table import row_table
from formation_station.ui.widgets.text import ElidedLabel, set_tooltip

_COLUMN_PIXELS = (68, 132, 122, 112)
_ROW_PIXELS = 21
_NARROW_PIXELS = 680  # under this, the arrows stand in for a column
_MOST_NAMED_IF_NARROW = 4  # lifelines
_SOON_MS, _IDLE_MS = 300, 5000  # with no new message, old ones still pass out of the span
_ABOUT = (
    "Beacons are left out. Messages flow when the cluster plans on board, forms teams or holds an election."
)


class MessagesPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._names: tuple[str, ...] | None = None
        self.model = FlowModel(context)
        self.who = Choice("Only what this spacecraft sent or was sent")
        self.who.setMinimumWidth(140)
        self.troubled = QCheckBox("Only repeated or lost")
        set_tooltip(self.troubled, "Hide the messages that arrived at the first try")
        self.summary = ElidedLabel(role="muted")
        set_tooltip(self.summary, _ABOUT)
        self.table = row_table(self.model, _COLUMN_PIXELS, _ROW_PIXELS, LaneHeader(context, self.model))
        self.table.setAccessibleName("Crosslink messages")
        self.table.setItemDelegateForColumn(DIAGRAM, Arrows(context, self.model))
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        tools, layout = QHBoxLayout(), QVBoxLayout(self)
        tools.addWidget(self.who)
        tools.addWidget(self.troubled)
        tools.addWidget(self.summary, 1)
        layout.setContentsMargins(10, 6, 10, 8)
        layout.addLayout(tools)
        layout.addWidget(self.table, 1)
        self._due = QTimer(self, singleShot=True)
        self._due.timeout.connect(self.refresh)
        self._following = True
        bar = self.table.verticalScrollBar()
        bar.actionTriggered.connect(self._note_scroll)
        bar.rangeChanged.connect(self._follow)
        bar.valueChanged.connect(self._show_lanes)
        self.who.activated.connect(self.refresh)
        self.troubled.toggled.connect(self.refresh)
        self.table.clicked.connect(self._select_ends)
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.refresh)
        context.selection_changed.connect(self.table.horizontalHeader().viewport().update)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_columns()

    def _fit_columns(self) -> None:
        narrow, all_named = self.width() < _NARROW_PIXELS, self.model.taking_part <= _MOST_NAMED_IF_NARROW
        self.table.setColumnHidden(ROUTE, narrow and all_named)
        self.table.setColumnHidden(OUTCOME, narrow and not all_named)

    def _note_scroll(self) -> None:
        bar = self.table.verticalScrollBar()
        self._following = bar.sliderPosition() >= bar.maximum()

    def _follow(self) -> None:
        if self._following:
            self.table.verticalScrollBar().setValue(self.table.verticalScrollBar().maximum())
        self._show_lanes()

    def _show_lanes(self) -> None:
        table = self.table
        first = max(table.rowAt(0), 0)
        self.model.look_at(slice(first, first + table.viewport().height() // _ROW_PIXELS + 2))
        table.viewport().update()
        table.horizontalHeader().viewport().update()

    def _on_change(self, change: Change) -> None:
        wait_ms = _SOON_MS if change & (Change.MESSAGES | Change.CLUSTER) else _IDLE_MS
        if self.isVisible() and not 0 <= self._due.remainingTime() <= wait_ms:
            self._due.start(wait_ms)

    def refresh(self) -> None:
        session = self._context.session
        names = session.cluster.names if session else ()
        if names != self._names:
            self._names = names
            self.who.clear()
            for name in (None, *names):
                self.who.addItem(name or "All spacecraft", name)
        chosen = self.who.currentData()
        found = session.messages.exchanges([chosen] if chosen else ()) if session else []
        self.summary.setText(_summary(found))
        shown = [each for each in found if each.troubled] if self.troubled.isChecked() else found
        if shown != self.model.exchanges:
            bar = self.table.verticalScrollBar()
            scrolled = bar.value()
            self.model.set_exchanges(shown, names)
            self._fit_columns()
            self.table.doItemsLayout()
            bar.setValue(bar.maximum() if self._following else scrolled)
            self._show_lanes()

    def _select_ends(self, index: QModelIndex) -> None:
        exchange = self.model.exchanges[index.row()]
        self._context.selection = [
            n for n in (exchange.sender, exchange.receiver) if n in (self._names or ())
        ]


def _summary(exchanges: list[Exchange]) -> str:
    if not exchanges:
        return f"No messages but beacons in the last {formats.duration(KEPT_S)}."
    repeated = sum(each.repeated for each in exchanges)
    lost = sum(each.fate is Fate.LOST for each in exchanges)
    return f"{formats.counted(len(exchanges), 'message')}: {repeated} repeated, {lost} lost"

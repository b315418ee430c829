"""The Timeline panel: a countdown to the next of each kind of event, beside its lane."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from formation_station.ops.shift.agenda import Kind, agenda, next_of
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.telemetry.timeline import CursorButton, ready_session
from formation_station.ui.timeline.countdown import REFRESH_MS, contact_state, countdown, item_tip
from formation_station.ui.timeline.lanes import AXIS_PIXELS, Lanes
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import Choice
from formation_station.ui.widgets.text import Label, set_style, set_tooltip

SPANS_H = (1, 3, 6, 12, 24)
FIRST_SPAN_H = 6
_ROW_PIXELS = 15
_MEANINGS = {
    Kind.PASS: "When a ground station sees the cluster. Commands and telemetry cross only then",
    Kind.ECLIPSE: "When the cluster is in the Earth's shadow",
    Kind.BURN: "Those flown, and those of the open proposal or the plan in flight",
    Kind.UPLINK: "The last moment at which the open proposal can be signed and still be sent",
    Kind.CANCEL: "The last moment at which an abort stops the next burn that can be stopped",
    Kind.DECIDE: "After a failed burn, the last moment at which a recovery can be sent",
}


class TimelinePanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.contact = StatusBadge()
        self.span = Choice("How much time the lanes show")
        self.span.setAccessibleName("Time span")
        for hours in SPANS_H:
            self.span.addItem(f"{hours} h", 3600.0 * hours)
        self.span.choose(3600.0 * FIRST_SPAN_H)
        self.countdowns = {kind: Label(formats.UNKNOWN) for kind in Kind}
        self.lanes = Lanes(context)
        self._lay_out()
        self._timer = QTimer(self, interval=REFRESH_MS)
        for signal in (self._timer.timeout, self.span.activated, context.session_replaced):
            signal.connect(lambda *_: self.refresh())

    def _lay_out(self) -> None:
        header, grid = QHBoxLayout(), QGridLayout()
        header.addWidget(self.contact, 1)
        header.addWidget(CursorButton(self._context))
        header.addWidget(self.span)
        grid.setVerticalSpacing(0)
        grid.setHorizontalSpacing(8)
        for row, (kind, figure) in enumerate(self.countdowns.items()):
            title = Label(kind.value, role="muted")
            set_tooltip(title, _MEANINGS[kind])
            figure.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            figure.setMinimumWidth(figure.fontMetrics().horizontalAdvance("ends in 00:00:000"))
            for column, label in enumerate((title, figure)):
                label.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
                label.setMinimumHeight(_ROW_PIXELS)
                grid.addWidget(label, row, column)
            grid.setRowStretch(row, 1)
        grid.setRowMinimumHeight(len(Kind), AXIS_PIXELS)
        grid.addWidget(self.lanes, 0, 2, len(Kind) + 1, 1)
        grid.setColumnStretch(2, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 2)
        layout.setSpacing(2)
        layout.addLayout(header)
        layout.addLayout(grid, 1)

    def refresh(self) -> None:
        session = ready_session(self._context)
        items = agenda(session) if session else []
        if session is None or not session.cluster.link_up:
            self.contact.set(Status.OFF, "Contact is unknown: nothing is coming from the cluster's link")
        else:
            status, _, sentence = contact_state(session.cluster)
            self.contact.set(status, sentence, sentence)
        for kind, figure in self.countdowns.items():
            item = next_of(items, kind, session.cluster.now_s) if session else None
            figure.setText(countdown(item, session.cluster.now_s) if session and item else formats.UNKNOWN)
            set_tooltip(figure, item_tip(item, session.cluster) if session and item else "None is ahead")
            set_style(figure, "role", "muted" if item is None else "error" if kind is Kind.DECIDE else "")
        self.lanes.items, self.lanes.span_s = items, self.span.currentData()
        self.lanes.update()

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

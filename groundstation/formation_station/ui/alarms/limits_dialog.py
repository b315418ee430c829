"""The operator's limits on channels: those that are set, and a form for one more."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from formation_core.astro.constants import DAY_S
from formation_core.errors import InputError
from formation_station.ops.alarms.limits import ChannelLimit
from formation_station.ops.changes import Change
from formation_station.ops.telemetry.channels import CHANNELS
from formation_station.ui.context import Context
from formation_station.ui.status import SEVERITY_STATUS, Status, status_icon
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label

PERSISTENCE = "How long a value has to stay outside to raise the alarm, and inside to clear it"


class LimitsDialog(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Limits on channels")
        self._context = context
        self._limits: list[ChannelLimit] = []
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setAlternatingRowColors(True)
        self.channel, self.whom = (
            Choice("The telemetry channel that the alarm watches"),
            Choice("Whom to watch. A team means its present members."),
        )
        self.severity = Choice("How grave its alarm is")
        self.low = NumberField(value=None, optional=True, tip="Alarm below this. Leave it empty for none.")
        self.high = NumberField(value=None, optional=True, tip="Alarm above this. Leave it empty for none.")
        self.persistence = NumberField("s", 120, tip=PERSISTENCE, minimum=0, maximum=DAY_S, step=60)
        self.problem = Label(role="error", wrap=True)
        self.add_button, self.remove_button = button("Add", role="primary"), button("Remove")
        for channel in CHANNELS.values():
            self.channel.addItem(f"{channel.title} ({channel.unit})", channel.key)
        for severity in ("caution", "serious", "critical"):
            self.severity.addItem(status_icon(SEVERITY_STATUS[severity]), severity.capitalize(), severity)
        self._lay_out()
        self.channel.currentIndexChanged.connect(self._take_unit)
        self.channel.choose("nearest")
        self.add_button.clicked.connect(self._add)
        self.remove_button.clicked.connect(self._remove)
        self.list.currentRowChanged.connect(self._offer_actions)
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.hide)

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        for title, field in self._fields().items():
            field.setFixedWidth(230)
            form.addRow(title, field)
        close = button("Close")
        close.clicked.connect(self.hide)
        self.add_button.setDefault(True)
        left, right, both, buttons = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(), QHBoxLayout()
        left.addWidget(Label("LIMITS THAT ARE SET", "heading"))
        left.addWidget(self.list)
        right.addWidget(Label("NEW LIMIT", "heading"))
        right.addLayout(form)
        right.addWidget(self.problem)
        right.addStretch()
        both.setSpacing(16)
        both.addLayout(left, 1)
        both.addLayout(right)
        for column in (left, right):
            column.setSpacing(6)
        buttons.addWidget(self.remove_button)
        buttons.addStretch()
        buttons.addWidget(close)
        buttons.addWidget(self.add_button)
        layout = QVBoxLayout(self)
        layout.addLayout(both)
        layout.addLayout(buttons)
        self.resize(760, 350)

    def _fields(self) -> dict[str, QWidget]:
        return {
            "Channel": self.channel,
            "Spacecraft": self.whom,
            "Low limit": self.low,
            "High limit": self.high,
            "Persistence": self.persistence,
            "Severity": self.severity,
        }

    def showEvent(self, event: QShowEvent) -> None:
        if (session := self._context.session) and not event.spontaneous():
            self.whom.clear()
            self.whom.addItem("All", [])
            for team in session.cluster.hierarchy.teams:
                self.whom.addItem(f"Team {team.name}", list(team.members))
            for name in session.cluster.names:
                self.whom.addItem(name, [name])
            self.problem.clear()
        self._refresh()

    def _on_change(self, change: Change) -> None:
        if self.isVisible() and change & Change.ALARMS:
            self._refresh()

    def _take_unit(self) -> None:
        for field in (self.low, self.high):
            field.set_unit(CHANNELS[self.channel.currentData()].unit)

    def _refresh(self) -> None:
        if (session := self._context.session) is None:
            return
        if session.limits.all != self._limits:
            self._limits = session.limits.all
            self.list.clear()
            for limit in self._limits:
                self.list.addItem(QListWidgetItem(status_icon(Status.OFF), limit.text))
        broken = dict(session.limits.broken())
        for row, limit in enumerate(self._limits):
            status = SEVERITY_STATUS[limit.severity] if limit in broken else Status.OFF
            self.list.item(row).setIcon(status_icon(status))
        self._offer_actions()

    def _offer_actions(self) -> None:
        if session := self._context.session:
            why_not = session.limits.why_not_change()
            unpicked = "Pick a limit first." if self.list.currentRow() < 0 else None
            set_available(self.add_button, "Watch this from the next frame on", why_not)
            set_available(self.remove_button, "Stop watching it. Its alarms clear.", why_not or unpicked)

    def _add(self) -> None:
        if (session := self._context.session) is None:
            return
        try:
            for title, field in self._fields().items():
                if isinstance(field, NumberField) and field.error:
                    raise InputError(f"{title}: {field.error}")
            limit = ChannelLimit.checked(
                channel=self.channel.currentData(),
                low=self.low.value(),
                high=self.high.value(),
                persistence_s=self.persistence.value(),
                severity=self.severity.currentData(),
                spacecraft=self.whom.currentData() or (),
            )
            session.limits.add(limit, session.approval.operator)
        except InputError as error:
            self.problem.setText(str(error)[:1].upper() + str(error)[1:])
        else:
            self.problem.clear()
        self._refresh()

    def _remove(self) -> None:
        if session := self._context.session:
            session.limits.remove(self._limits[self.list.currentRow()], session.approval.operator)
            self._refresh()

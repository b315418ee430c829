"""The standing authority to burn for formation keeping: its terms, its use, and how to change it."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from formation_core.astro.constants import DAY_S
from formation_core.errors import InputError
from formation_core.formation.trajectories import MAX_OFFSET_M
from formation_station.ops.changes import Change
from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label

COLUMNS = ("Spacecraft", "State", "Off its goal", "Spent in 24 h", "Budget left")
ABOUT = "Under this authority each spacecraft burns to stay on its goal path, with no further approval."


class KeepingDialog(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keeping authority")
        self._context = context
        self.state = StatusBadge(role="strong", wrap=True)
        self.deadband = NumberField(
            "m", tip="How far a spacecraft may stray from its goal path", minimum=0.01, maximum=MAX_OFFSET_M
        )
        self.budget = NumberField(
            "m/s",
            tip="The most delta-v that each spacecraft may spend on keeping in any 24 hours",
            minimum=1e-6,
            step=0.1,
        )
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setAlternatingRowColors(True)
        self.table.setHeaderLabels(COLUMNS)
        self.table.setColumnWidth(1, 150)
        self.problem = Label(role="error", wrap=True)
        self.apply_button = button("Grant", role="primary")
        self.revoke_button = button("Revoke", role="danger")
        self._lay_out()
        self.apply_button.clicked.connect(self._apply)
        self.revoke_button.clicked.connect(self._revoke)
        for field in (self.deadband, self.budget):
            field.setFixedWidth(130)
            field.edited.connect(self._refresh)
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.hide)

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        form.addRow("Deadband", self.deadband)
        form.addRow("Daily budget for each", self.budget)
        close = button("Close")
        close.clicked.connect(self.hide)
        self.apply_button.setDefault(True)
        buttons = QHBoxLayout()
        buttons.addWidget(self.revoke_button)
        buttons.addStretch()
        buttons.addWidget(close)
        buttons.addWidget(self.apply_button)
        layout = QVBoxLayout(self)
        layout.setSpacing(10)
        layout.addWidget(self.state)
        layout.addWidget(Label(ABOUT, "muted", wrap=True))
        layout.addLayout(form)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.problem)
        layout.addLayout(buttons)
        self.resize(600, 470)

    def showEvent(self, event: QShowEvent) -> None:
        if (session := self._context.session) and not event.spontaneous():
            terms = session.keeping.confirmed
            self.deadband.set_value(terms.deadband_m or type(terms)().deadband_m)
            self.budget.set_value(terms.daily_budget_m_s)
        self._refresh()

    def _on_change(self, change: Change) -> None:
        if self.isVisible() and change & (Change.CLUSTER | Change.TELEMETRY | Change.LINK):
            self._refresh()

    def _refresh(self) -> None:
        if (session := self._context.session) is None:
            return
        authority = session.keeping
        self.state.set(*_state(session))
        fields = {"Deadband": self.deadband, "Daily budget": self.budget}
        typo = next((f"{title}: {field.error}" for title, field in fields.items() if field.error), None)
        self.apply_button.setText("Change" if authority.granted else "Grant")
        unsigned = session.laws.why_not_unsigned()
        set_available(
            self.apply_button,
            "Send these terms to the cluster",
            authority.why_not_change() or unsigned or typo,
        )
        set_available(
            self.revoke_button, "No spacecraft burns for keeping any more", authority.why_not_revoke()
        )
        self._show_problem(typo or authority.error or unsigned or "")
        self._fill_table(session)

    def _fill_table(self, session: Session) -> None:
        cluster, span_s = session.cluster, session.history.span_s
        if self.table.topLevelItemCount() != len(cluster.names):
            self.table.clear()
            self.table.addTopLevelItems([QTreeWidgetItem() for _ in cluster.names])
        errors_m = session.history.values_at("goal_error", span_s[1]) if span_s else None
        spent_m_s = dict.fromkeys(cluster.names, 0.0)
        for burn in session.history.burns(from_s=cluster.t_s - DAY_S):
            if burn.purpose == "keeping":
                spent_m_s[burn.spacecraft] += burn.dv_m_s
        for place, name in enumerate(cluster.names):
            texts = (
                name,
                cluster.status(name).text,
                formats.length(None if errors_m is None else errors_m[place]),
                formats.delta_v(spent_m_s[name]),
                formats.delta_v(session.keeping.budget_left_m_s(name)),
            )
            if row := self.table.topLevelItem(place):
                for column, text in enumerate(texts):
                    row.setText(column, text)
                row.setDisabled(cluster.status(name).stale)

    def _show_problem(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))

    def _apply(self) -> None:
        if session := self._context.session:
            terms = {"deadband_m": self.deadband.value(), "daily_budget_m_s": self.budget.value()}
            try:
                session.keeping.change(session.keeping.confirmed.changed(**terms))
            except InputError as error:
                self._show_problem(str(error))

    def _revoke(self) -> None:
        if session := self._context.session:
            session.keeping.revoke()


def _state(session: Session) -> tuple[Status, str]:
    terms = session.keeping.confirmed
    if not session.cluster.link_up:
        return Status.OFF, "Unknown: no telemetry is coming from the cluster."
    if session.keeping.pending is not None:
        return Status.STANDBY, "Sent. Waiting for the cluster to confirm."
    if not session.keeping.granted:
        return Status.OFF, "Not granted: the spacecraft coast between plans."
    if session.safe_mode.on:
        return Status.OFF, "Granted, but paused while the cluster is in safe mode."
    return (
        Status.NORMAL,
        f"Granted: within {terms.deadband_m:g} m, for up to {terms.daily_budget_m_s:g} m/s a day.",
    )

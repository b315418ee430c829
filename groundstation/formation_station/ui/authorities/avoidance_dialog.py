"""What the cluster may do to protect itself: the standing authority to dodge, and safe mode."""

from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from formation_core.astro.constants import DAY_S
from formation_core.formation.settings import Avoidance
from formation_station.ops.changes import Change
from formation_station.ops.known.cluster import listed
from formation_station.ops.session import Session
from formation_station.ops.standing.settings import avoidance_terms
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, frame, set_available
from formation_station.ui.widgets.list_table import list_table
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, confirm

COLUMNS = ("Spacecraft", "State", "Spent in 24 h", "Budget left")
ABOUT = "Under this authority a spacecraft dodges a collision with two burns, with no further approval."
SAFE_MODE = "Any plan in flight stops, and so does keeping. The crosslink, navigation and avoidance go on."

_TERMS = {
    "threshold": ("From a probability of", "", 1e-12, 0.999),
    "max_burn_m_s": ("Largest burn", "m/s", 1e-6, 1e3),
    "daily_budget_m_s": ("Daily budget for each", "m/s", 1e-6, 1e3),
}


def protection(session: Session) -> tuple[Status, str, str]:
    """The status, a few words for the top bar, and a sentence."""
    authority = session.avoidance
    if not session.cluster.link_up:
        return Status.OFF, "Avoidance unknown", "Unknown: no telemetry is coming from the cluster."
    if authority.pending is not None:
        return Status.STANDBY, "Avoidance: sent", "Sent. Waiting for the cluster to confirm."
    if authority.error:
        return Status.SERIOUS, "Avoidance not changed", authority.error
    if not authority.granted:
        return Status.CAUTION, "Avoidance off", "Not granted: no spacecraft dodges by itself."
    if not session.cluster.limits.keep_out_m:
        return Status.OFF, "Avoidance idle", "Granted, but a keep-out of 0 turns it off."
    if held := session.shift.restraints.inhibited:
        text = "Avoidance held" if len(held) == len(session.cluster.names) else "Avoidance"
        return Status.CAUTION, text, f"Granted, but inhibited on {listed(list(held))}, which cannot dodge."
    return Status.NORMAL, "Avoidance on", f"Granted {avoidance_terms(authority.confirmed)}."


def _safe_mode(session: Session) -> tuple[Status, str]:
    safe_mode = session.safe_mode
    if not session.cluster.link_up:
        return Status.OFF, "Safe mode is unknown."
    if safe_mode.pending is not None:
        return Status.STANDBY, "Sent. Waiting for the cluster to confirm."
    if safe_mode.error:
        return Status.SERIOUS, safe_mode.error
    return (Status.SERIOUS, "In safe mode.") if safe_mode.on else (Status.NORMAL, "Not in safe mode.")


class AvoidanceDialog(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Avoidance and safe mode")
        self._context = context
        self.state, self.safe_state = (StatusBadge(role="strong", wrap=True) for _ in range(2))
        self.fields = {
            key: NumberField(
                unit,
                tip=Avoidance.model_fields[key].description or "",
                minimum=low,
                maximum=high,
                step=0.01,
                ratio=not unit,
            )
            for key, (_, unit, low, high) in _TERMS.items()
        }
        self.table = list_table(COLUMNS)
        self.table.setColumnWidth(1, 180)
        self.apply_button, self.revoke_button = (
            button("Grant", role="primary"),
            button("Revoke", role="danger"),
        )
        self.safe_button = button("Enter safe mode", role="danger")
        self._lay_out()
        self.apply_button.clicked.connect(self._apply)
        self.revoke_button.clicked.connect(self._revoke)
        self.safe_button.clicked.connect(self._switch_safe_mode)
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.hide)

    def _lay_out(self) -> None:
        card = frame("card")
        safe, words = QHBoxLayout(card), QVBoxLayout()
        words.addWidget(self.safe_state)
        words.addWidget(Label(SAFE_MODE, "muted", wrap=True))
        safe.addLayout(words, 1)
        safe.addWidget(self.safe_button)
        form = QFormLayout()
        for key, field in self.fields.items():
            field.setFixedWidth(130)
            field.edited.connect(self._refresh)
            form.addRow(_TERMS[key][0], field)
        close, buttons, layout = button("Close"), QHBoxLayout(), QVBoxLayout(self)
        close.clicked.connect(self.hide)
        buttons.addWidget(self.revoke_button)
        buttons.addStretch()
        buttons.addWidget(close)
        buttons.addWidget(self.apply_button)
        layout.setSpacing(10)
        for each in (card, self.state, Label(ABOUT, "muted", wrap=True)):
            layout.addWidget(each)
        layout.addLayout(form)
        layout.addWidget(self.table, 1)
        layout.addLayout(buttons)
        self.apply_button.setDefault(True)
        self.resize(620, 560)

    def present(self) -> None:
        if session := self._context.session:
            for key, field in self.fields.items():
                field.set_value(getattr(session.avoidance.confirmed, key))
            self._refresh()
            self.show()
            self.raise_()

    def _on_change(self, change: Change) -> None:
        if self.isVisible() and change & (Change.CLUSTER | Change.TELEMETRY | Change.LINK):
            self._refresh()

    def _refresh(self) -> None:
        if (session := self._context.session) is None:
            return
        authority, safe_mode = session.avoidance, session.safe_mode
        status, _, sentence = protection(session)
        self.state.set(status, sentence)
        self.safe_state.set(*_safe_mode(session))
        typo = next((f"{_TERMS[key][0]}: {f.error}" for key, f in self.fields.items() if f.error), None)
        self.apply_button.setText("Change" if authority.granted else "Grant")
        set_available(
            self.apply_button, "Send these terms to the cluster", authority.why_not_change() or typo
        )
        set_available(self.revoke_button, "No spacecraft dodges any more", authority.why_not_revoke())
        self.safe_button.setText("Leave safe mode" if safe_mode.on else "Enter safe mode")
        set_available(self.safe_button, "For the whole cluster", safe_mode.why_not_change(not safe_mode.on))
        self._fill_table(session)

    def _fill_table(self, session: Session) -> None:
        cluster = session.cluster
        if self.table.topLevelItemCount() != len(cluster.names):
            self.table.clear()
            self.table.addTopLevelItems([QTreeWidgetItem() for _ in cluster.names])
        spent_m_s = dict.fromkeys(cluster.names, 0.0)
        for burn in session.history.burns(from_s=cluster.t_s - DAY_S):
            if burn.purpose == "avoidance":
                spent_m_s[burn.spacecraft] += burn.dv_m_s
        for place, name in enumerate(cluster.names):
            status, figures = cluster.status(name), (spent_m_s[name], session.avoidance.budget_left_m_s(name))
            if row := self.table.topLevelItem(place):
                for column, text in enumerate((name, status.text, *map(formats.delta_v, figures))):
                    row.setText(column, text)
                row.setDisabled(status.stale)

    def _apply(self) -> None:
        if session := self._context.session:
            terms = {key: field.value() for key, field in self.fields.items()}
            session.avoidance.change(session.avoidance.confirmed.changed(enabled=True, **terms))

    def _revoke(self) -> None:
        if session := self._context.session:
            session.avoidance.revoke()

    def _switch_safe_mode(self) -> None:
        if (session := self._context.session) is None:
            return
        on = not session.safe_mode.on
        stops_a_plan = on and session.approval.in_flight
        text = "The plan in flight stops at once, and nobody is parked."
        if stops_a_plan and not confirm(self, "Enter safe mode", text, "Enter safe mode"):
            return
        if not session.safe_mode.why_not_change(on):
            session.safe_mode.change(on)

"""What the cluster may do to protect itself: the standing authority to dodge, and safe mode."""

from PySide6.QtWidgets import (
    QHBoxLayout,
    QVBoxLayout,
    QWidget,
)

from formation_core.formation.settings import Avoidance
from formation_station.ops.session import Session
from formation_station.ui.authorities.terms_dialog import LEFT, SPENT, TermsDialog, spent_in_a_day_m_s
from formation_station.ui.authorities.wording import protection, safe_mode_sentence
from formation_station.ui.context import Context
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, frame, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.placing import bring_up
from formation_station.ui.widgets.text import Label, confirm

ABOUT = "Under this authority a spacecraft dodges a collision with two burns, with no further approval."
SAFE_MODE = "Any plan in flight stops, and so does keeping. The crosslink, navigation and avoidance go on."

_TERMS = {
    "threshold": ("From a probability of", "", 1e-12, 0.999),
    "max_burn_m_s": ("Largest burn", "m/s", 1e-6, 1e3),
    "daily_budget_m_s": ("Daily budget for each", "m/s", 1e-6, 1e3),
}


class AvoidanceDialog(TermsDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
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
        terms = {_TERMS[key][0]: field for key, field in self.fields.items()}
        super().__init__(context, parent, ABOUT, terms, SPENT, LEFT)
        self.setWindowTitle("Avoidance and safe mode")
        self.resize(620, 560)
        self.safe_state = StatusBadge(role="strong", wrap=True)
        self.safe_button = button("Enter safe mode", role="danger")
        card = frame("card")
        safe, words = QHBoxLayout(card), QVBoxLayout()
        words.addWidget(self.safe_state)
        words.addWidget(Label(SAFE_MODE, "muted", wrap=True))
        safe.addLayout(words, 1)
        safe.addWidget(self.safe_button)
        self.column.insertWidget(0, card)
        self.apply_button.clicked.connect(self._apply)
        self.revoke_button.clicked.connect(self._revoke)
        self.safe_button.clicked.connect(self._switch_safe_mode)

    def present(self) -> None:
        if session := self.context.session:
            for key, field in self.fields.items():
                field.set_value(getattr(session.avoidance.confirmed, key))
            self.refresh()
            bring_up(self)

    def show_session(self, session: Session) -> None:
        authority, safe_mode = session.avoidance, session.safe_mode
        status, _, sentence = protection(session)
        self.state.set(status, sentence)
        self.safe_state.set(*safe_mode_sentence(session))
        self.show_problem(self.typo)
        self.apply_button.setText("Change" if authority.granted else "Grant")
        set_available(
            self.apply_button, "Send these terms to the cluster", authority.why_not_change() or self.typo
        )
        set_available(self.revoke_button, "No spacecraft dodges any more", authority.why_not_revoke())
        self.safe_button.setText("Leave safe mode" if safe_mode.on else "Enter safe mode")
        set_available(self.safe_button, "For the whole cluster", safe_mode.why_not_change(not safe_mode.on))
        figures = [
            {"spent": spent_m_s, "left": authority.budget_left_m_s(name)}
            for name, spent_m_s in spent_in_a_day_m_s(session, "avoidance").items()
        ]
        self.show_figures(session, figures)

    def _apply(self) -> None:
        if session := self.context.session:
            terms = {key: field.value() for key, field in self.fields.items()}
            session.avoidance.change(session.avoidance.confirmed.changed(enabled=True, **terms))

    def _revoke(self) -> None:
        if session := self.context.session:
            session.avoidance.revoke()

    def _switch_safe_mode(self) -> None:
        if (session := self.context.session) is None:
            return
        on = not session.safe_mode.on
        stops_a_plan = on and session.approval.in_flight
        text = "The plan in flight stops at once, and nobody is parked."
        if stops_a_plan and not confirm(self, "Enter safe mode", text, "Enter safe mode"):
            return
        if not session.safe_mode.why_not_change(on):
            session.safe_mode.change(on)

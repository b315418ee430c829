"""The standing authority to burn for formation keeping: its terms, its use, and how to change it."""

import math

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QWidget,
)

from formation_core.errors import InputError
from formation_core.formation.trajectories import MAX_OFFSET_M
from formation_station.ops.session import Session
from formation_station.ui.authorities.terms_dialog import LEFT, SPENT, TermsDialog, figure, spent_in_a_day_m_s
from formation_station.ui.authorities.wording import keeping_sentence
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.number_field import NumberField

ERROR = figure("error", "Off its goal", "Its distance from its goal path", formats.length)
ABOUT = "Under this authority each spacecraft burns to stay on its goal path, with no further approval."


class KeepingDialog(TermsDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        self.deadband = NumberField(
            "m", tip="How far a spacecraft may stray from its goal path", minimum=0.01, maximum=MAX_OFFSET_M
        )
        self.budget = NumberField(
            "m/s",
            tip="The most delta-v that each spacecraft may spend on keeping in any 24 hours",
            minimum=1e-6,
            step=0.1,
        )
        terms = {"Deadband": self.deadband, "Daily budget for each": self.budget}
        super().__init__(context, parent, ABOUT, terms, ERROR, SPENT, LEFT)
        self.setWindowTitle("Keeping authority")
        self.resize(620, 470)
        self.apply_button.clicked.connect(self._apply)
        self.revoke_button.clicked.connect(self._revoke)

    def showEvent(self, event: QShowEvent) -> None:
        if (session := self.context.session) and not event.spontaneous():
            terms = session.keeping.confirmed
            self.deadband.set_value(terms.deadband_m or type(terms)().deadband_m)
            self.budget.set_value(terms.daily_budget_m_s)
        self.refresh()

    def show_session(self, session: Session) -> None:
        authority, unsigned = session.keeping, session.laws.why_not_unsigned()
        self.state.set(*keeping_sentence(session))
        self.apply_button.setText("Change" if authority.granted else "Grant")
        why_not = authority.why_not_change() or unsigned or self.typo
        set_available(self.apply_button, "Send these terms to the cluster", why_not)
        tip = "No spacecraft burns for keeping any more"
        set_available(self.revoke_button, tip, authority.why_not_revoke())
        self.show_problem(self.typo or authority.error or unsigned)
        span_s = session.history.span_s
        errors_m = session.history.values_at("goal_error", span_s[1]) if span_s else None
        figures = [
            {
                "error": None if errors_m is None or math.isnan(errors_m[place]) else errors_m[place],
                "spent": spent_m_s,
                "left": authority.budget_left_m_s(name),
            }
            for place, (name, spent_m_s) in enumerate(spent_in_a_day_m_s(session, "keeping").items())
        ]
        self.show_figures(session, figures)

    def _apply(self) -> None:
        if session := self.context.session:
            terms = {"deadband_m": self.deadband.value(), "daily_budget_m_s": self.budget.value()}
            try:
                session.keeping.change(session.keeping.confirmed.changed(**terms))
            except InputError as error:
                self.show_problem(str(error))

    def _revoke(self) -> None:
        if session := self.context.session:
            session.keeping.revoke()

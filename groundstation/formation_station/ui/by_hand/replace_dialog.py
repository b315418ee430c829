"""The verdict on burns that are to replace a plan in flight, and the signature."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QLineEdit, QScrollArea, QVBoxLayout, QWidget

from formation_core.planning.proposal import Proposal
from formation_core.safety.verdict import Verdict
from formation_station.ops.session import Session
from formation_station.ui.approval.override_dialog import ask_reason, same_risks
from formation_station.ui.approval.summary_tab import Checklist
from formation_station.ui.by_hand.acting import ActingDialog, paths_of
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, row_of, set_available
from formation_station.ui.widgets.text import Label, set_tooltip

_HOW = "The plan flies on until you sign. Then everybody stops, and these burns are loaded and armed."


class ReplaceDialog(ActingDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, parent, "Replace the plan in flight", QSize(560, 560))
        self._drawn: Proposal | None = None
        self._verdict: Verdict | None = None
        self.badge, self.figures = StatusBadge(role="strong", wrap=True), Label(wrap=True)
        self.checklist, self.why_not = Checklist(), Label(_HOW, "caption", wrap=True)
        self.name = QLineEdit(maxLength=64)
        self.name.setAccessibleName("Name")
        set_tooltip(self.name, "Your name. It goes in the archive with the signature")
        self.back_button = button("Back", "Go on editing. Nothing is sent.")
        self.override_button = button("Override…", role="danger")
        self.approve_button = button("Approve", role="primary")
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setWidget(self.checklist)
        column = QVBoxLayout(self)
        for part in (self.badge, self.figures, scroll, self.why_not, self.problem):
            column.addWidget(part, part is scroll)
        buttons = (self.back_button, self.override_button, self.approve_button)
        column.addLayout(row_of(Label("Signed by"), self.name, *buttons))
        self.name.textEdited.connect(self.refresh)
        self.back_button.clicked.connect(self.hide)
        self.approve_button.clicked.connect(lambda: self._sign(None))
        self.override_button.clicked.connect(self._override)

    def present(self, session: Session) -> None:
        self.name.setText(session.approval.operator)
        self.bring_up()

    def refresh(self) -> None:
        if (session := self.context.session) is None:
            return
        replacement = session.replacement
        proposal, verdict, work = replacement.proposal, replacement.verdict(), replacement.work
        if proposal and verdict:
            outcome = (Status.CAUTION, "GO, with caution") if verdict.cautions else (Status.NORMAL, "GO")
            self.badge.set(*(outcome if verdict.go else (Status.CRITICAL, "NO-GO")))
        elif work.progress:
            self.badge.set(Status.STANDBY, work.progress[1])
        else:
            self.badge.set(Status.SERIOUS, str(work.error or "The plan that this was to replace has ended."))
        if proposal is not self._drawn:
            self._drawn = proposal
            self.figures.setText(_figures(proposal) if proposal else "")
            self.context.what_if = paths_of("With the edited burns", proposal) if proposal else None
        if verdict != self._verdict:
            self._verdict = verdict
            self.checklist.show_verdict(verdict or Verdict(()))
        why_not = replacement.why_not_approve(self.name.text())
        first_of_two = session.approval.terms.second_approver and not replacement.signatures
        self.approve_button.setText("Sign, 1 of 2" if first_of_two else "Approve")
        set_available(self.approve_button, "Stop the plan in flight, and send these burns", why_not)
        self.override_button.setVisible(verdict is not None and not verdict.go)
        why_not_override = session.approval.why_not_sign(verdict, overriding=True)
        set_available(self.override_button, "Sign in spite of the verdict, with a reason", why_not_override)
        self.why_not.setText(why_not if why_not and verdict and verdict.go else _HOW)

    def _override(self) -> None:
        shown, proposal, session = self._verdict, self._drawn, self.context.session
        if (
            not (shown and session)
            or (reason := ask_reason(self, "The edit", self.name.text(), shown)) is None
        ):
            return
        if session.replacement.proposal is proposal and same_risks(shown, session.replacement.verdict()):
            self._sign(reason)
        else:
            self.tell("The verdict changed meanwhile, so nothing was signed.")

    def _sign(self, reason: str | None) -> None:
        signed = self.act(lambda session: session.replacement.approve(self.name.text(), reason))
        if signed and self.context.session and not self.context.session.replacement.is_open:
            self.accept()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._drawn = self.context.what_if = None
            if session := self.context.session:
                session.replacement.discard()


def _figures(proposal: Proposal) -> str:
    plan, survey = proposal.plan, proposal.survey
    burns = formats.counted(sum(len(part.burns) for part in plan.maneuvers), "burn")
    return (
        f"{burns}, {formats.delta_v(plan.dv_m_s)}. "
        f"Closest approach {formats.length(survey.closest.least_m)}; "
        f"collision probability {formats.probability(survey.pc)}. The 3-D view shows the paths."
    )

"""Selects a control law, shows whether the cluster is inside its envelope, and takes the signatures."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.formation.settings import Keeping
from formation_core.safety.verdict import Check
from formation_station.ops import signing
from formation_station.ops.changes import Change
from formation_station.ops.known.cluster import listed
from formation_station.ops.laws.checks import IMPULSIVE, LAW_TITLES, LEAST_SEPARATION, fallen_back
from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.laws.editor import LawEditor
from formation_station.ui.status import OUTCOME_STATUS, Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, frame, set_available
from formation_station.ui.widgets.text import Label, set_tooltip

_MOST_CHECKS = 5
_REFRESHED_ON = Change.CLUSTER | Change.TELEMETRY | Change.LINK | Change.PLANNING | Change.TEAMS
_ABOUT = (
    "A spacecraft that passes a bound gives the law up and coasts, with an alarm, until it is approved again."
)


class SelectDialog(QDialog):
    comparison_wanted = Signal(object)  # with the draft

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Select a control law")
        self._context, self._signed = context, -1
        self.state, self.signed = StatusBadge(role="strong", wrap=True), StatusBadge(wrap=True)
        self.editor = LawEditor()
        self.checks = [StatusBadge(wrap=True) for _ in range(_MOST_CHECKS)]
        self.name = QLineEdit(maxLength=signing.LONGEST_NAME)
        self.name.setAccessibleName("Name of whoever signs")
        self.name.setFixedWidth(150)
        set_tooltip(self.name, "Your name. It goes in the archive with each decision")
        self.reason = QLineEdit(maxLength=signing.LONGEST_REASON)
        self.reason.setAccessibleName("Reason for the override")
        set_tooltip(self.reason, "Why the law may come inside the keep-out. It is kept with your name")
        self.reason.setPlaceholderText("To override the keep-out, give a reason")
        self.digest = Label(role="caption", tip="What is signed: the law, its envelope, the limits and teams")
        self.approve_button = button("Approve", role="primary")
        self.revoke_button = button("Revoke", role="danger")
        self.compare_button = button("Compare…", icon="chart-multiple")
        self._lay_out()
        self.editor.edited.connect(self._on_edit)
        for field in (self.name, self.reason):
            field.textEdited.connect(self._refresh)
        self.approve_button.clicked.connect(self._approve)
        self.revoke_button.clicked.connect(self._revoke)
        self.compare_button.clicked.connect(lambda: self.comparison_wanted.emit(self.editor.draft()))
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.hide)

    def offer(self, keeping: Keeping | None = None) -> None:
        """With no law given: the one that awaits a signature, or else the one that flies."""
        if (session := self._context.session) is None:
            return
        if keeping or not self.isVisible():
            self._signed = -1
            self.editor.fill(keeping or session.laws.proposal or session.keeping.confirmed, session.cluster)
        self.show()
        self.raise_()
        self._refresh()

    def _lay_out(self) -> None:
        card = frame("card")
        right = QVBoxLayout(card)
        right.setSpacing(8)
        heading = Label("Envelope", "heading"), Label(_ABOUT, "muted", wrap=True), self.editor.envelope
        for part in (*heading, Label("The cluster now", "heading"), *self.checks):
            right.addWidget(part)
        right.addStretch()
        right.addWidget(self.reason)
        right.addWidget(self.signed)
        body = QHBoxLayout()
        body.addWidget(self.editor)
        body.addWidget(card, 1)
        close = button("Close")
        close.clicked.connect(self.hide)
        buttons = QHBoxLayout()
        for each in (self.revoke_button, self.compare_button, close, self.approve_button):
            each.setAutoDefault(False)  # Enter in a field must not sign or revoke
        buttons.addWidget(self.revoke_button)
        buttons.addWidget(self.compare_button)
        buttons.addStretch()
        for part in (self.digest, Label("Sign as", "muted"), self.name, close, self.approve_button):
            buttons.addWidget(part)
        layout = QVBoxLayout(self)
        layout.setSpacing(10)
        layout.addWidget(self.state)
        layout.addLayout(body, 1)
        layout.addLayout(buttons)
        self.resize(860, 600)

    def _on_change(self, change: Change) -> None:
        if self.isVisible() and change & _REFRESHED_ON:
            self._refresh()

    def _on_edit(self) -> None:
        if session := self._context.session:
            session.laws.void("The law or its envelope was edited.")
        self._refresh()

    def _refresh(self) -> None:
        if (session := self._context.session) is None:
            return
        laws = session.laws
        self.state.set(*_state(session))
        self.editor.follow(session.cluster)
        self._follow_signatures(session)
        try:
            draft, typo = self.editor.draft(), None
        except InputError as error:
            draft, typo = None, str(error)
        checks = laws.verdict(draft).checks if draft else (Check("Form", "no-go", typo or ""),)
        for place, badge in enumerate(self.checks):
            badge.setVisible(place < len(checks))
            if place < len(checks):
                badge.set(OUTCOME_STATUS[checks[place].outcome], checks[place].detail, checks[place].name)
        self.reason.setVisible(any(check.name == LEAST_SEPARATION for check in checks))
        self.digest.setText(f"#{laws.digest(draft)}" if draft else "")
        last = len(laws.signatures) >= session.approval.terms.second_approver
        self.approve_button.setText("Approve" if last else "Sign")
        why_not = laws.why_not_approve(draft, self.name.text(), self._reason()) if draft else typo
        set_available(self.approve_button, "Sign this law and its envelope", why_not)
        set_available(self.revoke_button, "Everybody coasts. It needs no signature", laws.why_not_revoke())
        set_available(self.compare_button, "Fly these settings beside other laws", typo)

    def _follow_signatures(self, session: Session) -> None:
        laws = session.laws
        if self._signed != len(laws.signatures):
            self._signed = len(laws.signatures)
            self.name.setText("" if laws.signatures else session.approval.operator)
            self.name.setPlaceholderText("Second approver" if laws.signatures else "Your name")
        self.signed.setVisible(session.approval.terms.second_approver)
        if laws.signatures:
            first = laws.signatures[0]
            left = formats.duration(max(0, int(first.expires_s - session.cluster.now_s)))
            self.signed.set(Status.STANDBY, f"Signed by {first.name}. It lapses in {left}.")
        elif laws.voided:
            self.signed.set(Status.CAUTION, "The signature of {} is void. {}".format(*laws.voided))
        else:
            self.signed.set(Status.OFF, "Two people must sign.")

    def _reason(self) -> str | None:
        return None if self.reason.isHidden() else self.reason.text() or None

    def _approve(self) -> None:
        if session := self._context.session:
            try:
                session.laws.approve(self.editor.draft(), self.name.text(), self._reason())
            except InputError as error:
                self._context.notify(str(error), Status.SERIOUS)
            self.reason.clear()
            self._refresh()

    def _revoke(self) -> None:
        if session := self._context.session:
            session.laws.revoke()
            self._refresh()


def _state(session: Session) -> tuple[Status, str]:
    cluster, authority = session.cluster, session.keeping
    terms = authority.confirmed
    if not cluster.link_up:
        return Status.OFF, "Unknown: no telemetry is coming from the cluster."
    if authority.pending is not None:
        return Status.STANDBY, "Sent. Waiting for the cluster to confirm."
    if authority.error:
        return Status.SERIOUS, authority.error
    if not authority.granted:
        return Status.OFF, "No law is approved: the spacecraft coast between plans."
    flying = f"In force: {LAW_TITLES[terms.law]}" + (f", for team {terms.team}" if terms.team else "")
    if fallen := fallen_back(cluster):
        return Status.SERIOUS, f"{flying}. Left the envelope, and coasting: {listed(list(fallen))}."
    if cluster.safe_mode:
        return Status.OFF, f"{flying}, but paused while the cluster is in safe mode."
    if terms.law == IMPULSIVE:
        return Status.NORMAL, f"{flying}, within {terms.deadband_m:g} m."
    checks = session.laws.verdict(terms).checks
    doubts = [check for check in checks if check.outcome != "go" and check.name != LEAST_SEPARATION]
    if doubts:
        return Status.CAUTION, f"{flying}. {doubts[0].detail}"
    return Status.NORMAL, f"{flying}. The cluster is inside its envelope."

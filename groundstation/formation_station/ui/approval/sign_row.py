"""Who signs, what is signed, and for how long it holds."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from formation_station.ops import signing
from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

TERMS_TIP = (
    "A signature is for the plan with the digest {digest}, and for the cluster's state within the "
    "tolerance that the State check shows. It lapses after {valid}, or at the first burn. Any edit voids it."
)
ENVELOPE_TIP = (
    "A signature is for the goal, envelope, limits and teams with the digest {digest}. "
    "It lapses unless the envelope reaches the cluster within {valid}. Any edit voids it."
)


class SignRow(QWidget):
    """The first name is the operator's, and is kept. A second approver's is asked for each time."""

    edited = Signal()

    def __init__(self, context: Context, override_button: QWidget) -> None:
        super().__init__()
        self._context = context
        self._turn: tuple[object, int] = (None, 0)
        self._digest = ""
        self.signed = StatusBadge(role="caption")
        self.name = QLineEdit(maxLength=signing.LONGEST_NAME)
        self.name.setAccessibleName("Name of whoever signs")
        self.name.setFixedWidth(124)
        set_tooltip(self.name, "Your name. It goes in the archive with each decision")
        self.name.textEdited.connect(self._on_edit)
        self.terms = ElidedLabel(role="caption")
        row = QHBoxLayout()
        for part in (Label("Sign as", "muted"), self.name, self.terms, override_button):
            row.addWidget(part, part is self.terms)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        column.addWidget(self.signed)
        column.addLayout(row)

    def follow(self, session: Session) -> None:
        approval = session.approval
        proposal, signatures = approval.proposal, approval.standing_signatures
        if (subject := proposal or approval.envelope.request) is None:
            return
        if self._turn != (turn := (subject, len(signatures))):
            self._turn, self._digest = turn, signing.digest(proposal) if proposal else ""
            second = len(signatures) == 1 and approval.terms.second_approver
            self.name.setText("" if second else signatures[-1].name if signatures else approval.operator)
            self.name.setPlaceholderText("Second approver" if second else "Your name")
        digest, tip = (self._digest, TERMS_TIP) if proposal else (approval.envelope.digest, ENVELOPE_TIP)
        self.terms.setText(f"#{digest}")
        set_tooltip(self.terms, tip.format(digest=digest, valid=formats.duration(approval.terms.valid_s)))
        self.signed.setVisible(approval.terms.second_approver)
        if signatures:
            first = signatures[0]
            left = formats.duration(max(0, int(first.expires_s - session.cluster.now_s)))
            verb = "Overridden" if first.overrides else "Signed"
            self.signed.set(Status.STANDBY, f"{verb} by {first.name}. It lapses in {left}.", first.reason)
        elif proposal and approval.voided and approval.voided[0] == approval.number:
            _, name, why = approval.voided
            text = f"The signature of {name} is void. {why}"
            self.signed.set(Status.CAUTION, text, text)
        else:
            self.signed.set(Status.OFF, f"Two people must sign this {'plan' if proposal else 'envelope'}.")

    def _on_edit(self, name: str) -> None:
        session = self._context.session
        if session and not session.approval.standing_signatures and not signing.why_not_name(name):
            session.approval.operator = signing.tidy(name)
        self.edited.emit()

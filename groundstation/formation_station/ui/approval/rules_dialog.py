"""The safety limits, and the terms of signing."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLineEdit, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.formation.settings import SafetyLimits
from formation_station.ops import signing
from formation_station.ops.refusal import refuse_if
from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.widgets.controls import button, row_of, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, set_tooltip

ABOUT = "A change is logged and voids any signature. With new limits, an open plan is made again."
GATE_OFF = "A keep-out of 0 turns the gate off: separation, probability and passive safety are not enforced."
_PC_TIP = "A plan {} if its chance of a collision between any two spacecraft is this or more"
TITLES = {
    "keep_out_m": "Keep-out",
    "pc_limit": "No-go from a probability of",
    "pc_caution": "Caution from a probability of",
    "passive_orbits": "Passive safety for",
    "valid_s": "A signature holds for",
}


class RulesDialog(QDialog):
    edited = Signal()

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Safety limits")
        self._context = context
        shortest, longest = signing.SHORTEST_VALIDITY_S, signing.LONGEST_VALIDITY_S
        self.fields = {
            "keep_out_m": NumberField(
                "m", tip="No plan may bring two spacecraft closer than this", minimum=0, maximum=1e5, step=10
            ),
            "pc_limit": NumberField(
                tip=_PC_TIP.format("is no-go"), ratio=True, minimum=1e-10, maximum=1, step=1e-5
            ),
            "pc_caution": NumberField(
                tip=_PC_TIP.format("gets a caution"), ratio=True, minimum=1e-10, maximum=1, step=1e-7
            ),
            "passive_orbits": NumberField(
                "orbits",
                tip="The keep-out must hold this long after a thruster stops. 0 only reports it.",
                minimum=0,
                maximum=20,
            ),
            "valid_s": NumberField(
                "s",
                tip="A signature lapses after this long, and at the first burn at the latest",
                minimum=shortest,
                maximum=longest,
                step=60,
            ),
        }
        self.second = QCheckBox("Require a second approver")
        set_tooltip(self.second, "Two different people sign each plan. An abort never waits for that.")
        self.name = QLineEdit(maxLength=signing.LONGEST_NAME)
        set_tooltip(self.name, "Your name, which is logged with the change")
        self.note = Label(role="error", wrap=True)
        self.apply_button = button("Apply", role="primary")
        self.apply_button.clicked.connect(self._apply)
        for field in self.fields.values():
            field.edited.connect(self._refresh)
        self.name.textEdited.connect(self._refresh)
        self.second.toggled.connect(self._refresh)
        context.session_replaced.connect(self.hide)
        self._lay_out()

    def _lay_out(self) -> None:
        form = QFormLayout()
        for key, field in self.fields.items():
            form.addRow(TITLES[key], field)
        form.addRow(self.second)
        form.addRow("Operator", self.name)
        cancel = button("Cancel")
        cancel.clicked.connect(self.hide)
        self.apply_button.setDefault(True)
        buttons = row_of(None, cancel, self.apply_button)
        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addWidget(Label(ABOUT, "muted", wrap=True))
        column.addLayout(form)
        self.note.setMinimumHeight(36)
        column.addWidget(self.note)
        column.addLayout(buttons)
        self.setMinimumWidth(400)

    def showEvent(self, event: QShowEvent) -> None:
        if (session := self._context.session) and not event.spontaneous():
            values = dict(session.rules.limits) | dict(session.rules.terms)
            for key, field in self.fields.items():
                field.set_value(values[key])
            self.second.setChecked(session.rules.terms.second_approver)
            self.name.setText(session.approval.operator)
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.edited.emit()

    def why_not_sign(self, session: Session) -> str | None:
        """A limit that is typed but not applied looks as if it were in force."""
        if not self.isVisible():
            return None
        try:
            applied = self._typed(session) == (session.rules.limits, session.rules.terms)
        except InputError:
            applied = False
        return None if applied else "Apply or cancel the changes in Safety limits first."

    def _typed(self, session: Session) -> tuple[SafetyLimits, signing.Terms]:
        for key, field in self.fields.items():
            refuse_if(field.error and f"{TITLES[key]}: {field.error}")
        values = {key: field.value() for key, field in self.fields.items()}
        terms = signing.Terms.checked(valid_s=values.pop("valid_s"), second_approver=self.second.isChecked())
        limits = session.rules.limits.changed(**values)
        refuse_if(session.rules.why_not_limits(limits) or signing.why_not_name(self.name.text()))
        return limits, terms

    def _refresh(self) -> None:
        if (session := self._context.session) is None:
            return
        try:
            why_not, note = None, "" if self._typed(session)[0].keep_out_m else GATE_OFF
        except InputError as error:
            why_not = note = str(error)
        self.note.setText(note)
        set_available(self.apply_button, "Hold plans and the collision watch to these", why_not)
        self.edited.emit()

    def _apply(self) -> None:
        if (session := self._context.session) is None:
            return
        approval = session.approval
        request = approval.request if approval.proposal or approval.planning else None
        try:
            limits, terms = self._typed(session)
            approval.operator = signing.tidy(self.name.text())
            session.rules.set_terms(terms)
            session.rules.set_limits(limits)
            if request and approval.request is None:
                approval.propose(request)
        except InputError as error:
            self.note.setText(str(error))
        else:
            self.hide()

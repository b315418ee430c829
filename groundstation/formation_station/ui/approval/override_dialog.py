"""Asks for the reason to fly a plan that is no-go."""

from PySide6.QtWidgets import QDialog, QPlainTextEdit, QVBoxLayout, QWidget

from formation_core.safety.verdict import Verdict
from formation_station.ops import signing
from formation_station.ui.approval.summary_tab import Checklist
from formation_station.ui.widgets.controls import button, row_of, set_available
from formation_station.ui.widgets.text import Label, set_tooltip


class OverrideDialog(QDialog):
    def __init__(self, parent: QWidget, subject: str, name: str, verdict: Verdict) -> None:
        super().__init__(parent)
        self.setWindowTitle("Override a no-go")
        self.checklist = Checklist()
        self.checklist.show_verdict(Verdict(tuple(signing.failed(verdict))))
        self.reason = QPlainTextEdit(placeholderText="Why is this risk acceptable?", tabChangesFocus=True)
        self.reason.setAccessibleName("Reason")
        set_tooltip(self.reason, "Why the plan should fly although it is no-go. It is kept with your name")
        self.reason.setFixedHeight(72)
        self.reason.textChanged.connect(self._refresh)
        self.sign_button, cancel = button("Override and sign", role="danger"), button("Cancel")
        self.sign_button.clicked.connect(self.accept)
        cancel.clicked.connect(self.reject)
        cancel.setDefault(True)
        self.note = Label(role="caption", wrap=True)
        buttons = row_of(None, cancel, self.sign_button)
        column = QVBoxLayout(self)
        column.setSpacing(8)
        warning = f"{subject} is no-go. {name} accepts these risks, and no others:"
        for part in (Label(warning, "strong", wrap=True), self.checklist, self.reason, self.note):
            column.addWidget(part)
        column.addLayout(buttons)
        self.resize(480, column.totalHeightForWidth(480))
        self.reason.setFocus()
        self._refresh()

    def _refresh(self) -> None:
        why_not = signing.why_not_reason(self.reason.toPlainText())
        set_available(self.sign_button, "Sign the plan in spite of its verdict", why_not)
        self.note.setText(why_not or "The reason goes in the archive, with the name.")


def ask_reason(parent: QWidget, subject: str, name: str, verdict: Verdict) -> str | None:
    dialog = OverrideDialog(parent, subject, name, verdict)
    accepted = dialog.exec()
    dialog.deleteLater()
    return dialog.reason.toPlainText() if accepted else None


def same_risks(shown: Verdict, present: Verdict | None) -> bool:
    """Whether nothing has turned no-go while the reason was being typed."""
    names = {check.name for check in signing.failed(shown)}
    return present is not None and all(check.name in names for check in signing.failed(present))

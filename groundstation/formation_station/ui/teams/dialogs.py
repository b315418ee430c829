"""Asking for a team's name and members. A refusal leaves the dialog open, with all that was entered."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from formation_core.errors import InputError
from formation_station.ops.standing.team_draft import TeamDraft
from formation_station.ui.widgets.controls import Choice, button
from formation_station.ui.widgets.text import Label, set_tooltip


class _TeamDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, verb: str, name: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(340)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.name_field = QLineEdit(name)
        set_tooltip(self.name_field, "The team's name. No two teams may share one")
        self.name_field.selectAll()
        self.refusal = Label("", "error", wrap=True)
        self.refusal.hide()
        self.ok_button, cancel = button(verb, role="primary"), button("Cancel")
        self.ok_button.clicked.connect(self.accept)
        cancel.clicked.connect(self.reject)
        self.form, buttons, layout = QFormLayout(), QHBoxLayout(), QVBoxLayout(self)
        self.form.addRow("Name", self.name_field)
        buttons.addStretch()
        buttons.addWidget(cancel)
        buttons.addWidget(self.ok_button)
        layout.addLayout(self.form, 1)
        layout.addWidget(self.refusal)
        layout.addLayout(buttons)
        self.ok_button.setDefault(True)
        self.name_field.setFocus()

    def _edit(self) -> None:
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self._edit()
        except InputError as error:
            self.refusal.setText(f"Refused: {error}.")
            self.refusal.show()
        else:
            super().accept()


class RenameDialog(_TeamDialog):
    def __init__(self, parent: QWidget, draft: TeamDraft, name: str) -> None:
        super().__init__(parent, "Rename team", "Rename", name)
        self._draft, self._name = draft, name

    def _edit(self) -> None:
        self._draft.rename(self._name, self.name_field.text())


class NewTeamDialog(_TeamDialog):
    """The first of the selection is offered as the reference, and the rest as relatives."""

    def __init__(self, parent: QWidget, draft: TeamDraft, selection: Sequence[str]) -> None:
        super().__init__(parent, "New team", "Create", draft.free_name())
        self._draft = draft
        self.reference = Choice("The others fly about it. It also stays in the team that it is in.")
        self.reference.addItems(draft.names)
        self.relatives = QListWidget()
        self.rows = {name: QListWidgetItem(name, self.relatives) for name in draft.names}
        for name, row in self.rows.items():
            row.setCheckState(Qt.CheckState.Checked if name in selection else Qt.CheckState.Unchecked)
        top = draft.hierarchy.reference
        self.reference.setCurrentText(selection[0] if selection and top not in selection else top)
        self.reference.currentTextChanged.connect(self._offer_relatives)
        self._offer_relatives()
        self.form.addRow("Reference", self.reference)
        self.form.addRow("Relatives", self.relatives)
        self.form.addRow("", Label("They leave their present teams.", "caption"))

    def _offer_relatives(self) -> None:
        for name, row in self.rows.items():
            row.setHidden(name == self.reference.currentText())

    def _edit(self) -> None:
        ticked = [name for name, row in self.rows.items() if row.checkState() == Qt.CheckState.Checked]
        reference = self.reference.currentText()
        self._draft.create(self.name_field.text(), reference, [name for name in ticked if name != reference])

"""Asks for the formation from which the spacecraft and their teams are made."""

from functools import partial

from PySide6.QtWidgets import QDialog, QFormLayout, QHBoxLayout, QLineEdit, QWidget

from formation_core.errors import InputError
from formation_core.formation.entry import MAX_SPACECRAFT
from formation_core.formation.goals import Formation
from formation_core.formation.named import CATALOGUE
from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.ui.widgets.controls import Choice, button
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, set_tooltip


class GenerateDialog(QDialog):
    def __init__(self, document: ScenarioDocument, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Generate spacecraft")
        self.setMinimumWidth(420)
        self._document = document
        self.shape = Choice("The formation in which they start")
        for key, kind in CATALOGUE.items():
            if key != "initialize":  # it is a way to stop drifting, and no shape
                self.shape.addItem(kind.title, key)
        counted = partial(NumberField, "", integer=True, minimum=2, maximum=MAX_SPACECRAFT)
        self.count = counted(9, tip="How many spacecraft, counting the reference")
        self.size_m = NumberField("m", 300, tip="How large the formation is", minimum=1, step=50)
        self.team_size = counted(None, tip="The most in one team, counting its reference", optional=True)
        self.team_size.setPlaceholderText("one team")
        self.prefix = QLineEdit("Sat-", maxLength=40)
        set_tooltip(self.prefix, "Each name is this and a number")
        self._about, self._size = Label(role="muted", wrap=True), Label()
        self.error = Label(role="error", wrap=True)
        self.go, cancel = button("Generate", role="primary"), button("Cancel")
        self.go.setDefault(True)
        self.go.clicked.connect(self._generate)
        cancel.clicked.connect(self.reject)
        self.shape.currentIndexChanged.connect(self._describe)
        buttons, form = QHBoxLayout(), QFormLayout(self)
        buttons.addStretch()
        buttons.addWidget(cancel)
        buttons.addWidget(self.go)
        form.addRow(Label("This replaces the present spacecraft and teams.", wrap=True))
        form.addRow("Formation", self.shape)
        form.addRow(self._about)
        form.addRow(self._size, self.size_m)
        form.addRow("Spacecraft", self.count)
        form.addRow("Team size", self.team_size)
        form.addRow("Names begin with", self.prefix)
        form.addRow(self.error)
        form.addRow(buttons)
        self._describe()

    def _describe(self) -> None:
        kind = CATALOGUE[self.shape.currentData()]
        self._about.setText(kind.description)
        self._size.setText(kind.size_meaning)
        self.size_m.set_value(kind.default_size_m)
        if kind.count:
            self.count.set_value(kind.count + 1)

    def _generate(self) -> None:
        titled = ((self._size.text(), self.size_m), ("Spacecraft", self.count), ("Team size", self.team_size))
        try:
            for title, field in titled:
                if field.error:
                    raise InputError(f"{title}: {field.error}")
            formation = Formation.checked(type=self.shape.currentData(), size_m=self.size_m.value())
            count, team_size = int(self.count.value() or 0), int(self.team_size.value() or 0) or None
            self._document.generate(formation, count, team_size, self.prefix.text())
        except InputError as error:
            self.error.setText(str(error))
        else:
            self.accept()

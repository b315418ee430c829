"""Chooses whom the panel is about: a pair, and the corners of a tetrahedron."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from formation_station.ui.formation.measures import Subject
from formation_station.ui.telemetry.pickers import SpacecraftChoice, menu_button
from formation_station.ui.widgets.text import Label


class SubjectBar(QWidget):
    """The corners' button is left to the panel to place."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.other = SpacecraftChoice("The spacecraft whose vectors and baseline are shown")
        self.origin = SpacecraftChoice("The spacecraft that they are measured from")
        self.corners = [
            SpacecraftChoice(f"The spacecraft at corner {number} of the tetrahedron")
            for number in range(1, 5)
        ]
        form = QWidget()
        row = QHBoxLayout(form)
        for corner in self.corners:
            row.addWidget(corner)
        tip = "Choose the four corners, or select four spacecraft in any panel"
        self.corners_button = menu_button("pyramid", "", tip, form)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for widget in (self.other, Label("from", "muted"), self.origin):
            layout.addWidget(widget)
        for choice in (self.other, self.origin, *self.corners):
            choice.currentIndexChanged.connect(self.changed)

    @property
    def subject(self) -> Subject:
        corners = [corner.currentText() for corner in self.corners]
        return Subject(self.origin.currentText(), self.other.currentText(), corners)

    def offer(self, names: Sequence[str], reference: str) -> None:
        self.origin.offer(names, names.index(reference) if names else 0)
        self.other.offer(names, 0 if self.origin.currentIndex() else 1)
        for place, corner in enumerate(self.corners):
            corner.offer(names, place)

    def follow(self, selection: Sequence[str], reference: str) -> None:
        """One spacecraft is shown from the cluster reference, two as a pair, and four as the corners."""
        if len(selection) == 4:
            for corner, name in zip(self.corners, selection, strict=True):
                corner.setCurrentText(name)
        elif len(selection) in (1, 2) and tuple(selection) != (reference,):
            origin, other = (reference, *selection)[-2:]
            self.origin.setCurrentText(origin)
            self.other.setCurrentText(other)

"""What each spacecraft holds once its burns are flown, and whether trims fly."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from formation_core.formation.snapshot import Snapshot
from formation_station.ops.plans.hand_plan import HandPlan
from formation_station.ui.widgets.text import Label, literal, set_tooltip

_TRIMS_TIP = "Small burns, sized on board, that undo errors. They hold it to your burns, and mend no burn."
_KEEP_TIP = "Ticked: keeping takes it to the original plan's goal, wherever these burns leave it."


def held_text(plan: HandPlan, name: str, snapshot: Snapshot) -> str:
    if name in snapshot.hierarchy.free:
        return "no goal"
    return "the plan's goal" if name in plan.kept else "where it ends up"


class Afterwards(QWidget):
    """Its boxes change the plan that it was last shown."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._plan, self._name = HandPlan(), ""
        self.keep, self.trims = QCheckBox(), QCheckBox("Fly trims")
        set_tooltip(self.keep, _KEEP_TIP)
        set_tooltip(self.trims, _TRIMS_TIP)
        self.note = Label(role="caption", wrap=True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for part in (Label("Afterwards", "heading"), self.keep, self.note, self.trims):
            column.addWidget(part)
        self.keep.clicked.connect(self._on_click)
        self.trims.clicked.connect(self._on_click)

    def show_plan(self, plan: HandPlan, name: str, snapshot: Snapshot) -> None:
        self._plan, self._name = plan, name
        self.trims.setChecked(plan.trims)
        self.keep.setVisible(name in plan.goals)
        self.keep.setText(literal(f"{name} still holds the plan's goal"))
        self.keep.setChecked(name in plan.kept)
        if name in snapshot.hierarchy.free:
            note = f"{name} is in no team: it makes no trims, and holds no goal."
        elif name in plan.kept:
            note = "The preview says how far these burns miss that goal."
        else:
            note = f"{name or 'Each that burns'} holds the path that it is on at arrival, less any drift."
        self.note.setText(f"{note} The others keep their goals.")

    def _on_click(self) -> None:
        self._plan.trims = self.trims.isChecked()
        self._plan.kept.discard(self._name)
        if self.keep.isChecked():
            self._plan.kept.add(self._name)
        self.edited.emit()

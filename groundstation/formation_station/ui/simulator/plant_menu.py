"""The choice of what integrates a simulated cluster's true motion."""

from functools import partial

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from formation_station.studies.simulated import BASILISK, BUILT_IN, why_not_plant
from formation_station.ui.actions import action
from formation_station.ui.shell.opener import Opener
from formation_station.ui.widgets.controls import set_available

_CHOICES = {
    BUILT_IN: ("Built-in dynamics", "The station's own propagator, which its previews also use."),
    BASILISK: ("Basilisk", "The same flight software, on spacecraft that Basilisk integrates."),
}


class PlantMenu(QMenu):
    def __init__(self, opener: Opener, parent: QWidget) -> None:
        super().__init__("Restart in", parent, toolTipsVisible=True)
        self._opener = opener
        self.choices: dict[str, QAction] = {}
        group = QActionGroup(self)
        for plant, (title, tip) in _CHOICES.items():
            self.choices[plant] = item = action(group, title, partial(opener.choose_plant, plant))
            item.setCheckable(True)
            set_available(item, f"{tip} Scenarios opened afterwards use it too.", why_not_plant(plant))
            self.addAction(group.addAction(item))
        opener.plant_chosen.connect(self._tick_chosen)
        self._tick_chosen()

    def _tick_chosen(self) -> None:
        self.choices[self._opener.plant].setChecked(True)

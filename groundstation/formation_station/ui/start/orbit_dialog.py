"""Asks which objects of an orbit file fly, and which of them is the reference."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QTableView, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.formation.entry import MAX_SPACECRAFT
from formation_station.files.loading import ASSUMED_VEHICLE, setup_from_objects
from formation_station.files.orbits.objects import OrbitObject, damage_text
from formation_station.ui.start.orbit_list import COLUMNS, OrbitList
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.formats import counted
from formation_station.ui.widgets.row_table import row_table
from formation_station.ui.widgets.text import Label, set_tooltip

TICK_ALL_UP_TO = 12  # a short file is taken to be one formation, and a long one a catalogue
COARSE = (
    "Element sets are good to about 1 km, which is too coarse for a formation closer than a few kilometres. "
    "The simulation takes them as exact, so its separations and risks are not those of the real spacecraft. "
)
ASSUMED = (
    "Each spacecraft is assumed to have a {thrust_n} N thruster and, unless its file says, {mass_kg} kg."
)


def _at_first_ticked(objects: Sequence[OrbitObject]) -> range:
    one_each = len(objects) <= MAX_SPACECRAFT and len({entry.path for entry in objects}) == len(objects)
    return range(len(objects) if one_each or len(objects) <= TICK_ALL_UP_TO else 0)


class OrbitDialog(QDialog):
    """It stays open, with the reason, if the ticked objects cannot fly together."""

    chosen = Signal(object)  # a Setup
    more_wanted = Signal()

    def __init__(self, objects: Sequence[OrbitObject], parent: QWidget) -> None:
        super().__init__(parent)
        self._path = objects[0].path
        self.model = OrbitList(objects)
        self.table = self._table()
        self.search = QLineEdit(placeholderText="Search names and numbers, such as: terrasar, tandem")
        set_tooltip(self.search, "Shows only the objects that match. A comma means “or”")
        self.search.textChanged.connect(self.model.search)
        self.tick_shown = button("Tick all shown", role="flat")
        self.tick_shown.clicked.connect(lambda: self.model.tick([*self.model.ticked, *self.model.shown]))
        self.tick_none = button("Clear ticks", role="flat")
        self.tick_none.clicked.connect(lambda: self.model.tick(()))
        self.add_button = button("Add files…", "Such as the other spacecraft's, one file each", role="flat")
        self.add_button.clicked.connect(self.more_wanted)
        self.note = Label(role="caption", wrap=True)
        self.damage = Label(role="error", wrap=True)
        self.damage.hide()
        self.reference = Choice("The spacecraft that the others are placed about. It does not burn")
        self.reference.setMinimumWidth(220)
        self.reference.activated.connect(lambda _: self.model.measure_from(self.reference.currentData()))
        self.problem = Label(role="error", wrap=True)
        self.fly_button = button("Fly", role="primary")
        self.fly_button.clicked.connect(self._fly)
        self._lay_out()
        self.model.ticks_changed.connect(self._show_ticks)
        self.model.tick(_at_first_ticked(objects))
        self._describe(objects)

    def add(self, objects: Sequence[OrbitObject]) -> None:
        before = len(self.model.objects)
        self.search.clear()
        self.model.add(objects)
        added = [before + place for place in _at_first_ticked(objects)]
        self.model.tick([*self.model.ticked, *added])
        self._describe(objects)

    def _describe(self, newest: Sequence[OrbitObject]) -> None:
        if damage := damage_text(newest):
            self.damage.setText(damage)
            self.damage.show()
        objects = self.model.objects
        files = len({id(entry.path) for entry in objects})  # each file's objects share one Path
        self.setWindowTitle(f"Choose spacecraft from {self._path.name if files == 1 else f'{files} files'}")
        coarse = any(entry.kind in ("TLE", "OMM") for entry in objects)
        self.note.setText(
            f"{counted(len(objects), 'object')}. {COARSE * coarse}{ASSUMED.format_map(ASSUMED_VEHICLE)}"
        )

    def _table(self) -> QTableView:
        table = row_table(self.model, COLUMNS.values(), row_pixels=25)
        table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        table.pressed.connect(lambda index: self.model.toggle(index.row()))
        space = QShortcut(QKeySequence(Qt.Key.Key_Space), table, context=Qt.ShortcutContext.WidgetShortcut)
        space.activated.connect(self._toggle_current)
        return table

    def _lay_out(self) -> None:
        cancel = button("Cancel")
        cancel.clicked.connect(self.reject)
        self.fly_button.setDefault(True)
        top, bottom = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.search, 1)
        top.addWidget(self.tick_shown)
        top.addWidget(self.tick_none)
        top.addWidget(self.add_button)
        bottom.addWidget(Label("Reference", "muted"))
        bottom.addWidget(self.reference)
        bottom.addStretch()
        bottom.addWidget(cancel)
        bottom.addWidget(self.fly_button)
        layout = QVBoxLayout(self)
        layout.setSpacing(10)
        layout.addLayout(top)
        layout.addWidget(self.table)
        layout.addWidget(self.note)
        layout.addWidget(self.damage)
        layout.addWidget(self.problem)
        layout.addLayout(bottom)
        self.resize(860, 460)

    def _toggle_current(self) -> None:
        if self.table.currentIndex().isValid():
            self.model.toggle(self.table.currentIndex().row())

    def _show_ticks(self) -> None:
        count = len(self.model.ticked)
        self.reference.clear()
        for place in sorted(self.model.ticked)[:MAX_SPACECRAFT]:
            self.reference.addItem(self.model.objects[place].name, place)
        self.reference.choose(self.model.reference)
        fits = 2 <= count <= MAX_SPACECRAFT
        self.fly_button.setText(f"Fly {count} spacecraft" if fits else "Fly")
        why_not = None if fits else f"Tick 2 to {MAX_SPACECRAFT} spacecraft, not {count}."
        set_available(self.fly_button, "Simulate them from the states in their files", why_not)
        self.show_problem(why_not if why_not and count > MAX_SPACECRAFT else "")
        if len(self.model.objects) == 1:
            self.show_problem("A cluster needs a second spacecraft: add its file.")

    def show_problem(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))

    def _fly(self) -> None:
        try:
            setup = setup_from_objects(self.model.chosen(), self._path.stem)
        except InputError as error:
            self.show_problem(str(error))
        else:
            self.accept()
            self.chosen.emit(setup)

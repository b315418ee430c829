"""High autonomy: a named formation, its size and its orientation."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from formation_core.formation.goals import Formation, FormationType
from formation_core.formation.named import CATALOGUE
from formation_station.ui.goals.draft import formation_values
from formation_station.ui.goals.form import Form, Note, Row, column
from formation_station.ui.goals.gallery import Gallery
from formation_station.ui.goals.scope import Scope
from formation_station.ui.goals.typed import FieldError, part_key
from formation_station.ui.widgets.number_field import NumberField

AUTOMATIC = "Automatic"
ANGLES = ("About radial", "About along-track", "About normal")
OPTION_ROWS = {
    "side": ("side",),
    "tilt": ("tilt",),
    "rings": ("rings",),
    "phase_deg": ("phase_deg",),
    "angles_deg": tuple(part_key("angles_deg", index) for index in range(3)),
}


def _optional(unit: str, tip: str, *, step: float = 5, integer: bool = False) -> NumberField:
    field = NumberField(unit, None, tip=tip, step=step, integer=integer, optional=True)
    field.setPlaceholderText(AUTOMATIC)
    return field


class FormationPage(QWidget):
    edited = Signal()
    scope: Scope

    def __init__(self) -> None:
        super().__init__()
        self.gallery = Gallery()
        self.description = Note()
        self.form = form = Form()
        self.size_field = form.add_number(
            "size_m",
            "Size",
            NumberField("m", tip="How large the formation is. The line below says what is measured", step=50),
        )
        form.add_choice(
            "orientation",
            "Orientation",
            "How planning settles what is left on Automatic. Until then, the widest is drawn",
            [("Cheapest to reach", "cheapest"), ("Widest separation", "widest")],
        )
        form.add_choice(
            "side",
            "Side",
            "Where the others fly, along the track from the reference",
            [(AUTOMATIC, None), ("Ahead", "ahead"), ("Behind", "behind"), ("Both sides", "both")],
        )
        form.add_choice(
            "tilt",
            "Tilt",
            "The formation can lie in two planes that mirror each other. This chooses one",
            [(AUTOMATIC, None), ("Up", "up"), ("Down", "down")],
        )
        form.add_number(
            "rings",
            "Rings",
            _optional("", "How many rings the spacecraft are shared among", step=1, integer=True),
        )
        form.add_number(
            "phase_deg",
            "Phase",
            _optional(
                "°",
                "How far round its path the first spacecraft is. "
                "In a helix, the direction of the relative eccentricity vector",
            ),
        )
        for key, label in zip(OPTION_ROWS["angles_deg"], ANGLES, strict=True):
            form.add_number(
                key,
                label,
                _optional("°", "Turns the tetrahedron about this axis. Give all three angles, or none"),
            )
        layout = column(self)
        for widget in (self.gallery, self.description, form):
            layout.addWidget(widget)
        self.gallery.chosen.connect(self.choose)
        form.edited.connect(self.edited)

    def show_scope(self, scope: Scope) -> None:
        self.scope = scope
        values = scope.draft.formation
        self.gallery.show_choice(values["type"] if values else None, len(scope.relatives))
        self.form.setVisible(values is not None)
        self.description.say(self._describe(values["type"]) if values else "")
        if values is None:
            return
        kind = CATALOGUE[values["type"]]
        self.form.bind(values)
        self.form.set_hint("size_m", kind.size_meaning)
        self.form.set_shown("orientation", bool(kind.options))
        for option, keys in OPTION_ROWS.items():
            for key in keys:
                self.form.set_shown(key, option in kind.options)

    def _describe(self, kind: FormationType) -> str:
        description, e = CATALOGUE[kind].description, self.scope.orbit.e
        if kind == "tetrahedron" or e < self.scope.draft.tolerance:
            return description
        return f"{description} That is on a circular orbit: at e = {e:.3g}, the shape stretches as drawn."

    def choose(self, kind: FormationType) -> None:
        draft = self.scope.draft
        if kind not in draft.other_formations:
            fresh = Formation(type=kind, size_m=self.scope.roomy_size_m(kind))
            draft.other_formations[kind] = formation_values(fresh)
        draft.formation = draft.other_formations[kind]
        self.show_scope(self.scope)
        self.edited.emit()

    def mark(self, error: FieldError | None) -> Row | None:
        return self.form.mark(error.key if error else None, str(error))

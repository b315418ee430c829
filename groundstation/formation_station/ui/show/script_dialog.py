"""Edits a presentation's captions, and the times at which its bookmarked cameras come by themselves."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from formation_core.errors import InputError
from formation_station.files.show_script import LONGEST_CAPTION, Note, Script
from formation_station.ops.show.story import HEADINGS, LINES
from formation_station.ui.widgets.controls import button, frame
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.placing import place_in_the_middle
from formation_station.ui.widgets.text import Label, set_style, set_tooltip


class ScriptDialog(QDialog):
    """`keep` is given the new script. If it raises InputError, the dialog stays open."""

    def __init__(
        self, parent: QWidget, script: Script, t_s: float, keep: Callable[[Script], None], path: Path | None
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Captions and cameras")
        place_in_the_middle(self, QSize(900, 600))
        self._script, self._keep = script, keep
        self.tabs = QTabWidget()
        self.wordings: dict[str, QLineEdit] = {}
        self.notes: list[tuple[NumberField, QLineEdit]] = []
        self.cues: dict[int, NumberField] = {}
        self._add_wordings()
        self._note_form = self._page("At a time", "A caption of your own. Clear its text to remove it.")
        self.add_button = button("Add one at this moment", icon="plus")
        self.add_button.clicked.connect(lambda: self._add_note(Note(at_s=round(t_s), text="")))
        self._note_form.addRow(_row(self.add_button))
        for note in script.notes:
            self._add_note(note)
        self._add_cues(t_s)
        self.problem = Label(f"Kept in {path}" if path else "", "caption", wrap=True)
        self.save_button, cancel = button("Save", role="primary"), button("Cancel")
        self.save_button.setDefault(True)
        self.save_button.clicked.connect(self._save)
        cancel.clicked.connect(self.reject)
        layout, foot = QVBoxLayout(self), QHBoxLayout()
        foot.addWidget(self.problem, 1)
        foot.addWidget(cancel)
        foot.addWidget(self.save_button)
        layout.addWidget(self.tabs)
        layout.addLayout(foot)

    def _page(self, title: str, about: str) -> QFormLayout:
        page, scroll = frame("panel"), QScrollArea(widgetResizable=True)
        form = QFormLayout(page)
        form.addRow(Label(about, "muted", wrap=True))
        scroll.setWidget(page)
        self.tabs.addTab(scroll, title)
        return form

    def _add_wordings(self) -> None:
        form = self._page(
            "Wording", "{who} stands for the spacecraft concerned. Clear a caption to leave it out."
        )
        for kind, when in (HEADINGS | {kind: line.when for kind, line in LINES.items()}).items():
            field = self.wordings[kind] = _words(
                self._script.captions.get(kind, _usual(kind)), f"What the audience reads: {when.lower()}"
            )
            field.setPlaceholderText("Made from the scenario" if kind in HEADINGS else "Left out")
            form.addRow(Label(when), field)

    def _add_note(self, note: Note) -> None:
        when, words = (
            _time(note.at_s, optional=False),
            _words(note.text, "What the audience reads at that time"),
        )
        self.notes.append((when, words))
        self._note_form.addRow(when, words)
        words.setFocus()

    def _add_cues(self, t_s: float) -> None:
        about = "Ctrl+1 to Ctrl+9 bookmark the camera. Give one a time, and the camera goes there by itself."
        form = self._page("Cameras", f"{about} It is now {t_s:.0f} s.")
        for mark in self._script.bookmarks:
            field = self.cues[mark.key] = _time(mark.at_s, optional=True)
            field.setPlaceholderText("by key only")
            view = "About the Earth" if mark.view == "earth" else "The cluster"
            form.addRow(Label(f"{mark.key}: {view}, magnified {mark.zoom:.1f} times"), _row(field))

    def _save(self) -> None:
        times: Sequence[NumberField] = [
            *(when for when, words in self.notes if words.text()),
            *self.cues.values(),
        ]
        texts = {kind: field.text().strip() for kind, field in self.wordings.items()}
        try:
            if wrong := next((each for each in times if each.error), None):
                raise InputError(f"A time is not valid: {wrong.error}")
            notes = [
                Note.checked(at_s=at.value(), text=w.text().strip())
                for at, w in self.notes
                if w.text().strip()
            ]
            self._keep(
                self._script.changed(
                    captions={kind: text for kind, text in texts.items() if text != _usual(kind)},
                    notes=tuple(sorted(notes, key=lambda note: note.at_s)),
                    bookmarks=tuple(
                        each.changed(at_s=self.cues[each.key].value()) for each in self._script.bookmarks
                    ),
                )
            )
        except InputError as error:
            self.problem.setText(str(error))
            set_style(self.problem, "role", "error")
        else:
            self.accept()


def _usual(kind: str) -> str:
    return LINES[kind].words if kind in LINES else ""


def _words(text: str, tip: str) -> QLineEdit:
    field = QLineEdit(text, maxLength=LONGEST_CAPTION)
    set_tooltip(field, tip)
    field.setCursorPosition(0)
    return field


def _time(at_s: float | None, *, optional: bool) -> NumberField:
    field = NumberField(
        "s", at_s, tip="The time into the flight, such as 1h 30min", minimum=0, step=60, optional=optional
    )
    field.setFixedWidth(130)
    return field


def _row(widget: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(widget)
    row.addStretch()
    return row

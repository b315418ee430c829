"""What the editor asks before it writes a scenario, or drops one."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.ui.widgets.text import confirm

Answer = QMessageBox.StandardButton


def where_to_save(parent: QWidget, document: ScenarioDocument, *, ask: bool) -> Path | None:
    """None if the operator backs out."""
    path = document.path
    if ask or path is None:
        return _new_path(parent, document)
    question = f"{path.name} has been changed by another program since it was opened here."
    if document.changed_on_disk and not confirm(parent, "Replace the file?", question, "Replace it"):
        return None
    return path


def about_unsaved_changes(parent: QWidget) -> Answer:
    text = "The scenario in the editor has changes that are not saved."
    offered = Answer.Save | Answer.Discard | Answer.Cancel
    return QMessageBox.question(parent, "Save the scenario?", text, offered, Answer.Save)


def _new_path(parent: QWidget, document: ScenarioDocument) -> Path | None:
    name = "".join(c if c.isalnum() else "-" for c in str(document.get(("name",), "scenario")).lower())
    offered = document.path or (document.folder or Path.home()) / f"{name[:60]}.toml"
    chosen, _ = QFileDialog.getSaveFileName(parent, "Save the scenario", str(offered), "Scenarios (*.toml)")
    if not chosen:
        return None
    path = Path(chosen)
    if not path.suffix and not path.exists() and not path.with_suffix(".toml").exists():
        return path.with_suffix(".toml")
    return path

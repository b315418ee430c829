"""The scenario's spacecraft from a spreadsheet."""

from functools import partial

from PySide6.QtWidgets import QWidget

from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.files.sheets import read_spacecraft, replace_spacecraft
from formation_station.ui.widgets.table_dialog import TableDialog

ABOUT = (
    "A row for each spacecraft, the reference first, under the scenario's keys: name, mass_kg, thrust_n, "
    "and a start such as y0_m, or file and object. They replace the present list; "
    "if the names differ, the teams go too."
)
EXAMPLE = "name\tmass_kg\tthrust_n\ty0_m\nChief\t180\t4\nDeputy 1\t150\t4\t300\nDeputy 2\t150\t4\t-300"


def spacecraft_table(parent: QWidget, document: ScenarioDocument) -> TableDialog:
    defaults = document.get(("defaults",))
    read = partial(read_spacecraft, defaults=defaults if isinstance(defaults, dict) else None)
    return TableDialog(
        parent, "Spacecraft from a table", ABOUT, EXAMPLE, read, partial(replace_spacecraft, document)
    )

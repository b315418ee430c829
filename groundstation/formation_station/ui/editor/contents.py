"""Which rows a page of the editor has."""

from collections.abc import Callable

from formation_core.formation.ground_stations import GroundStation
from formation_core.scenario.problems import KeyPath
from formation_station.files.scenarios.document import LISTS, ScenarioDocument
from formation_station.ui.editor import pages, scripted_pages
from formation_station.ui.editor.rows import Row, fields

_ENTRY_ROWS: dict[str, Callable[[ScenarioDocument, KeyPath], list[Row]]] = {
    "spacecraft": lambda document, path: pages.spacecraft_rows(document, int(path[1])),
    "teams": pages.team_rows,
    "ground_stations": lambda document, path: fields(document, path, GroundStation),
    "commands": scripted_pages.command_rows,
    "actions": scripted_pages.action_rows,
    "faults": scripted_pages.fault_rows,
}


def rows_of(document: ScenarioDocument, page: KeyPath) -> list[Row]:
    table = str(page[0]) if page else ""
    if len(page) == 2:
        return _ENTRY_ROWS[table](document, page)
    return [] if table in (*LISTS, "text") else pages.settings_rows(document, table)

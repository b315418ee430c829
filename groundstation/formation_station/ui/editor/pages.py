"""The rows of each page of the editor."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from formation_core.astro.elements import Orbit
from formation_core.errors import InputError
from formation_core.formation.entry import Entry
from formation_core.formation.geometry import convert
from formation_core.formation.laws import LAWS
from formation_core.formation.settings import Keeping
from formation_core.formation.spacecraft import Spacecraft
from formation_core.formation.teams import Team
from formation_core.formation.trajectories import FORMS, TRAJECTORY_KEYS, Trajectory, read_trajectory
from formation_core.scenario.model import Scenario
from formation_core.scenario.problems import KeyPath
from formation_core.scenario.starts import FileStart, InertialStart, ReferenceOrbit
from formation_core.scenario.truth import TrueSpacecraft
from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.files.scenarios.keys import as_written
from formation_station.ui.editor.rows import Field, Heading, Row, fields, switch

_TOP = ("name", "epoch", "duration_s", "seed", "hide_faults", "auto_recover", "description")
_VEHICLE = ("mass_kg", "thrust_n", "isp_s", "tank_kg", "fuel_fraction", "radius_m")
_ERRORS = ("gps_sigma_m", "thrust_sigma", "pointing_sigma_deg", "drag_sigma")
_STARTS: dict[type[Entry], tuple[str, dict[str, Any]]] = {
    InertialStart: ("Inertial state", {"eci": [6928137, 0, 0, 0, 7585, 0]}),
    FileStart: ("From an orbit file", {"file": "orbit.tle"}),
}


def settings_rows(document: ScenarioDocument, table: str) -> list[Row]:
    """The top of the file, or a table that is not in a list."""
    if not table:
        return fields(document, (), Scenario, _TOP)
    if table == "defaults":
        return _vehicle_rows(document, (table,), {})
    if table == "orbit":
        return fields(document, (table,), ReferenceOrbit)
    kind = type(Scenario.model_fields[table].default)
    return table_rows(document, (table,), kind, _table(document.get(("world",))) if table == "truth" else {})


def table_rows(
    document: ScenarioDocument, path: KeyPath, kind: type[Entry], fallbacks: Mapping[str, Any]
) -> list[Row]:
    """With its law's own settings, if it is keeping."""
    rows = fields(document, path, kind, fallbacks=fallbacks)
    if kind is not Keeping:
        return rows

    def choose(law: str | None) -> None:
        with document.one_step():
            document.put((*path, "law"), law)
            document.put((*path, "settings"), None)

    rows = [replace(r, apply=choose) if isinstance(r, Field) and r.path[-1] == "law" else r for r in rows]
    if settings := LAWS.get(str(document.get((*path, "law")))):
        rows += [Heading("The law's settings", (*path, "settings"))]
        rows += fields(document, (*path, "settings"), settings)
    return rows


def spacecraft_rows(document: ScenarioDocument, index: int) -> list[Row]:
    path = ("spacecraft", index)
    rows = fields(document, path, Spacecraft, ["name"])
    rows += [Heading("Start", (*path, "start"))]
    rows += trajectory_rows(
        document, (*path, "start"), "On the reference" if index else "On the orbit", starts=True
    )
    if index:
        rows += [Heading("What keeping holds", (*path, "hold"))]
        rows += trajectory_rows(document, (*path, "hold"), "Its start")
    return rows + _vehicle_rows(document, path, _table(document.get(("defaults",))))


def team_rows(document: ScenarioDocument, path: KeyPath) -> list[Row]:
    return fields(document, path, Team)


def trajectory_rows(
    document: ScenarioDocument, path: KeyPath, without: str = "", *, starts: bool = False
) -> list[Row]:
    """`without` names the choice of having none. A goal's own keys stand beside these, and are kept."""
    written = document.get(path)
    keys = {key for key in _table(written) if key in TRAJECTORY_KEYS or starts}
    forms: list[type[Entry]] = [*FORMS, *(_STARTS if starts else ())]
    form = None if written is None else max(forms, key=lambda each: len(keys & each.model_fields.keys()))

    def choose(chosen: type[Entry] | None) -> None:
        others = {key: value for key, value in _table(written).items() if key not in keys}
        if chosen and issubclass(chosen, Trajectory):
            same = _converted(document, {key: written[key] for key in keys}, chosen)
            document.put(path, as_written(same) | others)
        else:
            document.put(path, _STARTS[chosen][1] if chosen else None)

    options = [(each.form if issubclass(each, Trajectory) else _STARTS[each][0], each) for each in forms]
    tip = "Which set of numbers describes the path. Another form keeps the same path, where it can"
    choice = switch(
        (*path, "form"), "Form", tip, (*[(without, None)] * bool(without), *options), form, choose
    )
    return [choice, *(fields(document, path, form) if form else ())]


def _converted(document: ScenarioDocument, keys: dict[str, Any], form: type[Trajectory]) -> Trajectory:
    with suppress(InputError, ValueError):
        setup = document.setup()
        return convert(read_trajectory(keys), form, Orbit.of(setup.states[0], setup.forces))
    return form()


def _vehicle_rows(document: ScenarioDocument, path: KeyPath, shared: dict[str, Any]) -> list[Row]:
    rest = [key for key in Spacecraft.model_fields if key not in ("name", *_VEHICLE, *_ERRORS)]
    defaults = {key: each.default for key, each in Spacecraft.model_fields.items()}
    believed = defaults | shared | _table(document.get(path)) | _table(shared.get("truth"))
    return [
        Heading("As the planner believes it"),
        *fields(document, path, Spacecraft, (*_VEHICLE, *_ERRORS), shared),
        Heading("As it truly is", (*path, "truth")),
        *fields(document, (*path, "truth"), TrueSpacecraft, fallbacks=believed),
        Heading("Surfaces, limits and attitude"),
        *fields(document, path, Spacecraft, rest, shared),
    ]


def _table(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}

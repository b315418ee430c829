"""Goals and lists of spacecraft from a spreadsheet. The headings are the scenario's keys."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import ValidationError

from formation_core.errors import InputError
from formation_core.formation.entry import MAX_SPACECRAFT, Entry, describe_problem
from formation_core.formation.goals import Goal
from formation_core.formation.spacecraft import Spacecraft
from formation_core.formation.trajectories import FORMS, TRAJECTORY_KEYS
from formation_core.scenario.model import PlacedSpacecraft
from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.files.tables import Row, Table, read_table

MAX_SHEET_BYTES = 1_000_000
MAX_GOALS = 200

E = TypeVar("E", bound=Entry)

_HILL = ("x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s")
_PATH_KEYS = (*(key for key in TRAJECTORY_KEYS if key != "hill"), *_HILL[3:])
_VEHICLE_KEYS = tuple(key for key in Spacecraft.model_fields if key not in ("name", "no_burn_s"))
GOAL_COLUMNS = ("spacecraft", *_PATH_KEYS, "slots", "free_phase", "only")
SPACECRAFT_COLUMNS = ("name", *_VEHICLE_KEYS, *_PATH_KEYS, "file", "object")
_YES = ("yes", "y", "true", "1", "x", "wahr", "ja", "vrai", "oui")
_NO = ("no", "n", "false", "0", "falsch", "nein", "faux", "non")
_REMARKS = dict.fromkeys(("note", "notes", "comment", "comments", "remark", "remarks"), "notes")


def read_goals(text: str, source: str, names: Sequence[str] | None = None) -> tuple[Goal, ...]:
    """A goal for each row. `names` are the spacecraft that may take one, where they are known."""
    table = _table(text, source, GOAL_COLUMNS, {"name": "spacecraft", "satellite": "spacecraft"}, MAX_GOALS)
    goals, taken = [], dict[str, int]()
    for row in table.rows:
        keys = _path(table, row)
        if not keys:
            raise InputError(f"{source}, row {row.number}: has no trajectory, such as y0_m or a_e_m")
        if "spacecraft" in row.cells:
            keys["spacecraft"] = _known(table, row, "spacecraft", row.cells["spacecraft"], names)
            _once(table, row, "spacecraft", keys["spacecraft"], taken)
        if "only" in row.cells:
            listed = filter(None, map(str.strip, re.split("[,;|]", row.cells["only"])))
            keys["only"] = [_known(table, row, "only", name, names) for name in listed]
        if "slots" in row.cells:
            keys["slots"] = _tidy(table.number(row, "slots"))
        if (free := row.cells.get("free_phase", "no").casefold()) not in (*_YES, *_NO):
            raise table.error(row, "free_phase", f"should be yes or no, not {free[:40]!r}")
        goals.append(_checked(table, row, Goal, keys | {"free_phase": free in _YES}))
    return tuple(goals)


def read_spacecraft(
    text: str, source: str, defaults: Mapping[str, Any] | None = None
) -> list[dict[str, Any]]:
    """The keys of a [[spacecraft]] table for each row. An empty cell leaves the default."""
    aliases = {"spacecraft": "name", "satellite": "name"}
    table = _table(text, source, SPACECRAFT_COLUMNS, aliases, MAX_SPACECRAFT)
    listed, taken = [], dict[str, int]()
    shared = {key: value for key, value in (defaults or {}).items() if key in _VEHICLE_KEYS}
    for row in table.rows:
        if "name" not in row.cells:
            raise table.error(row, "name", "is empty")
        _once(table, row, "name", row.cells["name"], taken)
        keys: dict[str, Any] = {"name": row.cells["name"]}
        for key in filter(row.cells.__contains__, _VEHICLE_KEYS):
            keys[key] = _vehicle_value(table, row, key)
        start = _path(table, row) | {key: row.cells[key] for key in ("file", "object") if key in row.cells}
        if start:
            keys["start"] = start
        _checked(table, row, PlacedSpacecraft, shared | keys)
        listed.append(keys)
    if len(listed) < 2:
        raise InputError(f"{source}: a cluster has at least 2 spacecraft, and this lists 1")
    return listed


def replace_spacecraft(document: ScenarioDocument, listed: Sequence[Mapping[str, Any]]) -> None:
    """The first is the reference. Unless it has a start of its own, it stays on the scenario's orbit."""
    first, *others = map(dict, listed)
    start = first.pop("start", None)
    if not start or not any(any(each) if isinstance(each, list) else each for each in start.values()):
        start = document.get(("spacecraft", 0, "start"))  # a row of zeros is the reference's own place
    with document.one_step():
        if {each["name"] for each in listed} != set(document.names()):
            document.put(("teams",), None)
        document.put(("spacecraft",), [first | {"start": start}, *others])
        if start and "file" in start:
            document.put(("orbit",), None)


def _table(text: str, source: str, columns: Sequence[str], aliases: Mapping[str, str], most: int) -> Table:
    if len(text) > MAX_SHEET_BYTES:
        raise InputError(f"{source}: is larger than the limit of {MAX_SHEET_BYTES / 1e6:g} MB")
    # The forms label their fields so: y₀ (m), β₀ (°).
    labels = {
        f"{field.title} {key.rpartition('_')[2]}": key
        for form in FORMS[:3]
        for key, field in form.model_fields.items()
    }
    table = read_table(text, source, columns, {**labels, **aliases, **_REMARKS})
    if len(table.rows) > most:
        raise InputError(f"{source}: has {len(table.rows):,} rows, and the limit is {most}")
    return table


def _vehicle_value(table: Table, row: Row, key: str) -> str | float:
    if key == "identifier":
        return row.cells[key]
    return row.cells[key].casefold() if key == "stabilization" else _tidy(table.number(row, key))


def _path(table: Table, row: Row) -> dict[str, Any]:
    keys = {key: _tidy(table.number(row, key)) for key in _PATH_KEYS if key in row.cells}
    if keys.keys() & set(_HILL[3:]):
        return {"hill": [keys.pop(key, 0) for key in _HILL]} | keys
    if keys and keys.keys() <= set(_HILL):
        cause = "add vx_m_s, vy_m_s and vz_m_s for a Hill state, or nu_xy_deg for a path through that point"
        raise table.error(row, next(iter(keys)), f"a position alone is no trajectory; {cause}")
    return keys


def _tidy(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _known(table: Table, row: Row, column: str, name: str, names: Sequence[str] | None) -> str:
    if names is None or name in names:
        return name
    if len(alike := [each for each in names if each.casefold() == name.casefold()]) == 1:
        return alike[0]
    choices = ", ".join(names[:8]) + ("…" if len(names) > 8 else "")
    raise table.error(row, column, f"{name[:40]!r} is not one of those that can take a goal: {choices}")


def _once(table: Table, row: Row, column: str, name: str, taken: dict[str, int]) -> None:
    if taken.setdefault(name, row.number) != row.number:
        raise table.error(row, column, f"{name[:40]!r} is in row {taken[name]} already")


def _checked(table: Table, row: Row, kind: type[E], keys: Mapping[str, Any]) -> E:
    try:
        return kind(**keys)
    except ValidationError as error:
        problem = error.errors()[0]
        place = problem["loc"]
        column = _HILL[int(place[-1])] if place[-2:-1] == ("hill",) else place[-1] if place else None
        where = f", column {column}" if column in row.cells else ""
        raise InputError(f"{table.source}, row {row.number}{where}: {describe_problem(problem)}") from None

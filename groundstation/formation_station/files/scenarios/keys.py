"""Checked values, turned back into the keys that a person would write in a scenario file."""

from collections.abc import Iterator, Mapping
from typing import Any

from formation_core.formation.entry import Entry
from formation_core.formation.goals import Goal
from formation_core.formation.trajectories import Circular, Trajectory
from formation_core.scenario.problems import KeyPath

_SPACECRAFT_KEYS = ("spacecraft", "reference", "captain", "relatives", "only", "others", "free", "stay")


def as_written(value: Any) -> Any:
    """Defaults and None are left out, and a whole number loses its point."""
    if isinstance(value, Trajectory):
        # Zeros stay in the other forms, since a form is told from its keys.
        keys = {key: each for key, each in value if each or not isinstance(value, Circular)}
        return as_written(keys or {"y0_m": 0})
    if isinstance(value, Entry):
        fields = type(value).model_fields
        keys = {key: each for key, each in value if each != fields[key].default}
        if isinstance(value, Goal):
            keys.pop("trajectory", None)
            keys |= as_written(value.trajectory)
        return as_written(keys)
    if isinstance(value, Mapping):
        return {key: as_written(each) for key, each in value.items() if each is not None}
    if isinstance(value, list | tuple):
        return [as_written(each) for each in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return as_written(value.tolist()) if hasattr(value, "tolist") else value


def mentions(values: Any, table: str, name: str, path: KeyPath = ()) -> Iterator[KeyPath]:
    """Where the keys of a scenario refer to this one of its "spacecraft" or "teams"."""
    if isinstance(values, dict | list):
        for key, each in values.items() if isinstance(values, dict) else enumerate(values):
            yield from mentions(each, table, name, (*path, key))
    elif values == name:
        key = next(part for part in reversed(path) if isinstance(part, str))
        if key in (_SPACECRAFT_KEYS if table == "spacecraft" else ("team",)):
            yield path

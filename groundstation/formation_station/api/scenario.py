"""A scenario file that a script makes or changes."""

import copy
from pathlib import Path
from typing import Any

from formation_core.errors import InputError
from formation_core.formation.goals import Formation
from formation_core.scenario.problems import KeyPath
from formation_station.api.seat import Seat
from formation_station.files.scenarios.document import LISTS, ScenarioDocument
from formation_station.files.sheets import MAX_SHEET_BYTES, read_spacecraft, replace_spacecraft
from formation_station.files.text import read_text
from formation_station.ops.rehearsal.deeds import scenario_of


class Scenario:
    """A new pair of spacecraft, or a file, a bundled scenario or an orbit file. Its comments are kept.

    Keys are those of the file: `scenario["spacecraft", 1, "mass_kg"] = 200`. Lists count from 0 here, and
    a spacecraft or team may be given by its name.
    """

    def __init__(self, source: Path | str | None = None) -> None:
        self._document = ScenarioDocument() if source is None else ScenarioDocument.open(source)

    @classmethod
    def from_session(cls, station: Seat) -> "Scenario":
        """What has been done at a `Station` so far, as a scenario that does it again."""
        scenario = cls()
        scenario._document = scenario_of(station.session)
        return scenario

    @property
    def text(self) -> str:
        return self._document.text

    @property
    def problems(self) -> list[str]:
        """Each with its key. Empty once it can be flown."""
        return [str(problem) for problem in self._document.problems]

    def __getitem__(self, key: str | KeyPath) -> Any:
        """A copy of what is written there, or None."""
        return copy.deepcopy(self._document.get(self._path(key)))

    def __setitem__(self, key: str | KeyPath, value: Any) -> None:
        """None removes it. Renaming a spacecraft or team renames it everywhere."""
        path = self._path(key)
        if value is None and len(path) == 2 and isinstance(path[1], int):
            self._document.remove(str(path[0]), path[1])
        else:
            self._document.put(path, value)

    def __delitem__(self, key: str | KeyPath) -> None:
        self[key] = None

    def add(self, table: str, /, **keys: Any) -> None:
        """To "spacecraft", "teams", "ground_stations", "commands", "actions" or "faults"."""
        if table not in LISTS:
            raise InputError(f"the lists are {', '.join(LISTS)}, not {table!r}")
        self._document.add(table, keys)

    def generate(
        self, count: int, *, team_size: int | None = None, prefix: str = "Sat-", **formation: Any
    ) -> None:
        """Replace the spacecraft and teams. The other keys are a formation's, such as `type` and `size_m`."""
        self._document.generate(Formation.checked(**formation), count, team_size, prefix)

    def import_spacecraft(self, path: Path | str) -> None:
        """Replace the spacecraft by the rows of a CSV file, the reference first."""
        listed = read_spacecraft(read_text(Path(path), MAX_SHEET_BYTES), str(path), self["defaults"])
        replace_spacecraft(self._document, listed)

    def save(self, path: Path | str | None = None) -> Path:
        """By default to its own file. Raises InputError, and writes nothing, if it could not be flown."""
        if (target := self._document.path if path is None else Path(path)) is None:
            raise InputError("this scenario has no file of its own yet; give a path")
        self._document.setup()
        self._document.save(target)
        return target

    def _path(self, key: str | KeyPath) -> KeyPath:
        path: KeyPath = ()
        for part in (key,) if isinstance(key, str) else key:
            listed = self._document.get(path)
            if isinstance(part, str) and path in (("spacecraft",), ("teams",)):
                if part not in (names := self._document.names(str(path[0]))):
                    raise InputError(f"{path[0]} has none named {part!r}")
                path += (names.index(part),)
            elif isinstance(part, int):
                if not isinstance(listed, list) or not -len(listed) <= part < len(listed):
                    raise InputError(f"{'.'.join(map(str, path))} has no item {part}")
                path += (part % len(listed),)
            else:
                path += (part,)
        return path

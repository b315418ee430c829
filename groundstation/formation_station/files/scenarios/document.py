"""A scenario while it is being edited. Its text is the only state, so what is saved is what was checked."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from tomlkit.exceptions import TOMLKitError

from formation_core.astro.elements import Orbit
from formation_core.errors import InputError
from formation_core.formation.goals import Formation
from formation_core.scenario.generating import generated
from formation_core.scenario.model import Scenario
from formation_core.scenario.problems import KeyPath, ScenarioError, describe_path
from formation_core.scenario.setup import Setup
from formation_station.files.loading import is_orbit_file, load_setup, locate, set_up_in
from formation_station.files.saving import save_text
from formation_station.files.scenarios.bundled import BUNDLED_KEYS, bundled_path
from formation_station.files.scenarios.checked_text import CheckedText
from formation_station.files.scenarios.keys import as_written, mentions
from formation_station.files.scenarios.reading import MAX_FILE_BYTES, ScenarioFile
from formation_station.files.scenarios.toml_edits import TomlText
from formation_station.files.scenarios.toml_lines import deepest_present, line_of
from formation_station.files.text import read_text

LISTS = ("spacecraft", "teams", "ground_stations", "commands", "actions", "faults")
UNDO_STEPS = 200
NEW = """\
format = 1
name = "New scenario"
epoch = 2027-06-14T09:00:00Z
duration_s = 18000

[orbit]
a_m = 6928137
i_deg = 97.6

[defaults]
thrust_n = 4

[[spacecraft]]
name = "Chief"

[[spacecraft]]
name = "Deputy"
start = { y0_m = 500 }
"""
_KEYS = list(Scenario.model_fields)
_ORDER = [*_KEYS[: _KEYS.index("spacecraft")], "defaults", *_KEYS[_KEYS.index("spacecraft") :]]


class ScenarioDocument:
    """It may be wrong while it is edited: `problems` says where. `path` is None until it has a file."""

    def __init__(self, text: str = NEW, origin: Path | None = None, *, own_file: bool = False) -> None:
        """`origin` is where the text came from, which its orbit files count from."""
        self._now = CheckedText(text, origin or Path("scenario.toml").absolute())
        self.path = origin if own_file else None
        self._saved: str | None = text
        self._undo: list[str] = []
        self._redo: list[str] = []

    @classmethod
    def open(cls, source: Path | str) -> "ScenarioDocument":
        """A file, whether sound or not, or a bundled scenario, which is never written to."""
        path = locate(str(source)).absolute()
        if is_orbit_file(path):
            return cls.of(load_setup(path))
        return cls(read_text(path, MAX_FILE_BYTES), path, own_file=not _is_bundled(path))

    @classmethod
    def of(cls, setup: Setup) -> "ScenarioDocument":
        """What a flight began from, as a document that has no file."""
        if not setup.text:
            text = TomlText("format = 1", _ORDER)
            for key, value in as_written(setup.scenario).items():
                text.put((key,), value)
            return cls(str(text))
        document = cls(setup.text, Path(setup.path))
        if document.get(("seed",), 1) != setup.scenario.seed:
            document.put(("seed",), setup.scenario.seed)
        return document

    @property
    def text(self) -> str:
        return self._now.text

    @property
    def folder(self) -> Path | None:
        """Where it is best saved."""
        return None if _is_bundled(self._now.path) else self._now.path.parent

    @property
    def readable(self) -> bool:
        return self._now.file is not None

    @property
    def modified(self) -> bool:
        return self.text != self._saved

    @property
    def problems(self) -> list[ScenarioError]:
        return outcome if isinstance(outcome := self._now.outcome, list) else []

    def setup(self) -> Setup:
        """Raises InputError with the first problem and its line."""
        now = self._now
        if isinstance(now.outcome, list):
            raise now.file.explain(now.outcome[0]) if now.file else InputError(now.syntax_error)
        return replace(now.outcome, path=str(now.path), text=now.text)

    def line_of(self, problem: ScenarioError) -> int:
        if not self.readable:
            return int(found[1]) if (found := re.search(r", line (\d+)", problem.cause)) else 1
        return max(line_of(self.text, deepest_present(self.get(()), problem.path)), 1)

    def get(self, path: KeyPath, default: Any = None) -> Any:
        """As it is written."""
        value: Any = self._now.file.document if self._now.file else {}
        if deepest_present(value, path) != path:
            return default
        for part in path:
            value = value[part]
        return value

    def entries(self, *path: str | int) -> list[dict[str, Any]]:
        """The tables of a list, whatever else the text may hold there."""
        listed = self.get(path)
        return [each if isinstance(each, dict) else {} for each in listed] if isinstance(listed, list) else []

    def names(self, table: str = "spacecraft") -> list[str]:
        return [str(each.get("name", "")) for each in self.entries(table)]

    def set_text(self, text: str) -> None:
        if len(text.encode(errors="replace")) > MAX_FILE_BYTES:
            raise InputError(f"a scenario is at most {MAX_FILE_BYTES / 1e6:g} MB")
        if text != self.text:
            self._undo, self._redo = [*self._undo[1 - UNDO_STEPS :], self.text], []
            self._read(text)

    @contextmanager
    def one_step(self) -> Iterator[None]:
        """The changes inside are undone together, and an error undoes them at once."""
        before, undo, redo = self._now, list(self._undo), self._redo
        try:
            yield
        except BaseException:
            self._now, self._undo, self._redo = before, undo, redo
            raise
        changed = self.text != before.text
        self._undo, self._redo = ([*undo[1 - UNDO_STEPS :], before.text], []) if changed else (undo, redo)

    def put(self, path: KeyPath, value: Any) -> None:
        """None removes it. A new name is taken up wherever the old one was used."""
        old, table = self.get(path), str(path[0])
        if (value := as_written(value)) == old and isinstance(value, bool) == isinstance(old, bool):
            return
        with self._edit(path) as text:
            text.put(path, value)
            renamed = table in ("spacecraft", "teams") and path[2:] == ("name",) and isinstance(value, str)
            if renamed and value not in self.names(table) and self.names(table).count(old) == 1:
                for place in mentions(self.get(()), table, old):
                    text.put(place, value)

    def add(self, table: str, values: Mapping[str, Any]) -> int:
        """To one of LISTS. Gives its index."""
        index = len(self.entries(table))
        with self.one_step():
            with self._edit((table,)) as text:
                text.insert(table, index, as_written(values))
            if table == "spacecraft" and (teams := self.entries("teams")):
                self.put(("teams", 0, "relatives"), [*teams[0].get("relatives", ()), values.get("name", "")])
            return self.put_in_order(table, index)

    def remove(self, table: str, index: int) -> None:
        """A spacecraft leaves its teams' lists too. Any other mention of it becomes a problem."""
        name = self.names(table)[index]
        with self.one_step():
            self.put((table, index), None)
            if table == "spacecraft" and name not in self.names():
                for place in reversed(list(mentions(self.get(()), table, name))):
                    if place[0] == "teams" and place[2] == "relatives":
                        self.put(place, None)

    def put_in_order(self, table: str, index: int) -> int:
        """Moves a command to its place in time, and gives its new index."""
        timed = {k: _time_s(each) for k, each in enumerate(self.entries(table)) if "when" not in each}
        if table != "commands" or index not in timed:
            return index
        later = [k for k, t_s in timed.items() if k < index and t_s > timed[index]]
        earlier = [k for k, t_s in timed.items() if k > index and t_s < timed[index]]
        place = later[0] if later else earlier[-1] if earlier else index
        with self._edit((table,)) as text:
            text.move(table, index, place)
        return place

    def generate(
        self, formation: Formation, count: int, team_size: int | None = None, prefix: str = "Sat-"
    ) -> None:
        """Replaces the spacecraft and teams. The reference keeps its start."""
        start = self.get(("spacecraft", 0, "start"))
        pair = [{"name": self.get(("spacecraft", 0, "name"), "a"), "start": start}, {"name": "\u2022"}]
        frame = {key: self.get((key,)) for key in ("epoch", "orbit", "world")}
        keys = as_written(frame | {"duration_s": 1, "safety": {"keep_out_m": 0}, "spacecraft": pair})
        setup = set_up_in(self._now.path.parent, Scenario.checked(**keys))
        starts, teams = generated(
            formation, count, Orbit.of(setup.states[0], setup.forces), team_size, prefix
        )
        with self.one_step():
            self.put(("spacecraft",), [{"name": name, "start": own or start} for name, own in starts.items()])
            self.put(("teams",), teams or None)

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def undo(self) -> None:
        if self._undo:
            self._redo.append(self.text)
            self._read(self._undo.pop())

    def redo(self) -> None:
        if self._redo:
            self._undo.append(self.text)
            self._read(self._redo.pop())

    def forget_history(self) -> None:
        """It is then new work that nobody has saved."""
        self._undo, self._redo, self._saved = [], [], None

    @property
    def changed_on_disk(self) -> bool:
        """Whether someone else has written its file since it was read or saved."""
        try:
            return self.path is not None and read_text(self.path, MAX_FILE_BYTES) != self._saved
        except InputError:
            return False

    def save(self, path: Path) -> None:
        """The files that it names are still found from another folder. On InputError nothing has changed."""
        path, folder = path.absolute(), self._now.path.parent
        with self.one_step():
            for place in self._file_places() if folder != path.parent else ():
                file = self.get(place)
                if isinstance(file, str) and not (file.startswith("~") or Path(file).is_absolute()):
                    self.put(place, str(folder / file))
            save_text(path, self.text.replace("\n", _line_end(path)))
        self.path, self._saved, self._now = path, self.text, CheckedText(self.text, path)

    def _file_places(self) -> list[KeyPath]:
        """Every key that may name a file."""
        return [
            ("defaults", "start", "file"),
            *(("spacecraft", k, "start", "file") for k in range(len(self.entries("spacecraft")))),
            *(("commands", k, "cluster", "cdm") for k in range(len(self.entries("commands")))),
        ]

    def _read(self, text: str) -> None:
        self._now = CheckedText(text, self._now.path)

    @contextmanager
    def _edit(self, path: KeyPath) -> Iterator[TomlText]:
        if not self.readable:
            raise InputError(self._now.syntax_error)
        text = TomlText(self.text, _ORDER)
        try:
            yield text
            ScenarioFile.parse(self._now.path, "", str(text).encode().decode())
        except (ValueError, TypeError, AttributeError, LookupError, TOMLKitError):
            raise InputError(f"{describe_path(path)}: that value cannot be written there") from None
        self.set_text(str(text))


def _time_s(entry: Mapping[str, Any]) -> float:
    return at_s if isinstance(at_s := entry.get("at_s", 0), int | float) else math.inf


def _is_bundled(path: Path) -> bool:
    return path.stem in BUNDLED_KEYS and path == bundled_path(path.stem).absolute()


def _line_end(path: Path) -> str:
    try:
        with path.open("rb") if path.is_file() else nullcontext() as file:
            return "\r\n" if file and file.readline(1000).endswith(b"\r\n") else "\n"
    except OSError:
        return "\n"

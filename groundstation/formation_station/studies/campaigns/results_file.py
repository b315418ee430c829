"""A campaign's runs on disk, in JSON Lines: a heading, then each run as it ends."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path

import msgspec

from formation_core.errors import InputError
from formation_core.scenario.campaign import Dispersions
from formation_core.scenario.setup import Setup
from formation_station.files.saving import save_text
from formation_station.files.text import read_text
from formation_station.files.user_folders import USER
from formation_station.studies.campaigns.figures import RunFigures

FORMAT = 1
KIND = "Formation Station campaign"
MAX_FILE_BYTES = 200_000_000
_ELSEWHERE = "Name another file, or start afresh"


@dataclass(frozen=True)
class Heading:
    kind: str
    format: int
    name: str = ""
    version: str = ""
    scenario: str = ""  # a digest
    dispersions: dict[str, float] | None = None

    @classmethod
    def of(cls, setup: Setup, dispersions: Dispersions) -> "Heading":
        """The scenario's own seed and `[campaign]` decide no run. An orbit file's states do."""
        scenario = setup.scenario
        stated = scenario.model_dump_json(exclude={"seed", "campaign"}, exclude_defaults=True, warnings=False)
        digest = _digest(stated.encode() + (setup.states.round(3) + 0.0).tobytes())
        sigmas = dispersions.model_dump(exclude_defaults=True)
        return cls(KIND, FORMAT, scenario.name, version("formation-station"), digest, sigmas)

    @property
    def own_path(self) -> Path:
        """Where a campaign that names no file is kept until it is complete."""
        folder = USER.user_state_path / "campaigns"
        return folder / f"{_digest(msgspec.json.encode(self))}.jsonl"


class ResultsFile:
    """Opening it reads what was flown before. A file that is not a campaign's is never replaced."""

    def __init__(self, path: Path, heading: Heading, fresh: bool = False) -> None:
        self.path = path
        self.runs = read_runs(path, heading, fresh)
        # Written anew, so that nothing is ever appended to a line that a crash cut short.
        save_text(path, _lines([heading]) + _lines(self.runs))

    def add(self, runs: Iterable[RunFigures]) -> None:
        try:
            with self.path.open("a", encoding="utf-8", newline="") as file:
                file.write(_lines(runs))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()


def read_runs(path: Path, heading: Heading, fresh: bool = False) -> list[RunFigures]:
    """Raises InputError unless the file is missing, empty or this very campaign's."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a plain file")
        if not path.exists() or not path.stat().st_size:
            return []
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    text = read_text(path, MAX_FILE_BYTES)
    (_, first), *rest = ((number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip())
    found = None
    with suppress(msgspec.DecodeError):
        found = msgspec.json.decode(first, type=Heading)
    if found is None or found.kind != KIND:
        raise InputError(f"{path}: is not a campaign's results file, and is left as it is")
    if fresh:
        return []
    if difference := _difference(found, heading):
        raise InputError(f"{path}: cannot be resumed: {difference}. {_ELSEWHERE}")
    runs = []
    for number, line in rest:
        try:
            runs.append(msgspec.json.decode(line, type=RunFigures))
        except msgspec.DecodeError as error:
            if number != rest[-1][0]:
                raise InputError(f"{path}: line {number}: is damaged: {error}. {_ELSEWHERE}") from None
    return runs


def _difference(found: Heading, wanted: Heading) -> str | None:
    if found.format != FORMAT:
        return f"it has format {found.format}, and this version reads {FORMAT}"
    if found.version != wanted.version:
        return f"it was flown by version {found.version}, and this is {wanted.version}"
    if found.scenario != wanted.scenario:
        other = "the scenario has changed since" if found.name == wanted.name else f"{found.name!r}"
        return f"it holds runs of a different scenario ({other})"
    if found.dispersions != wanted.dispersions:
        sigmas = ", ".join(f"{key} = {sigma:g}" for key, sigma in (found.dispersions or {}).items())
        return f"it was flown with other dispersions ({sigmas or 'none'})"
    return None


def _lines(entries: Iterable[Heading | RunFigures]) -> str:
    """In ASCII, so that a crash cannot cut a character in two."""
    return "".join(f"{json.dumps(asdict(entry))}\n" for entry in entries)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]

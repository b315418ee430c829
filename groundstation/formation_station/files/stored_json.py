"""The station's small JSON files: one object, whose `format` is the version of its other keys."""

import json
from pathlib import Path
from typing import TypeVar

from formation_core.errors import InputError
from formation_core.formation.entry import Entry
from formation_station.files.text import read_text

E = TypeVar("E", bound=Entry)


def read_stored(path: Path, kind: type[E], version: int, limit_bytes: int) -> E:
    """Raises InputError, naming the file and the key."""
    text = read_text(path, limit_bytes)
    try:
        stored = json.loads(text)
        if not isinstance(stored, dict):
            raise InputError("it should hold a JSON object")
        if (found := stored.pop("format", None)) != version:
            raise InputError(f"its format is {found!r}, and this station reads {version}")
        return kind.checked(**stored)
    except (InputError, ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None

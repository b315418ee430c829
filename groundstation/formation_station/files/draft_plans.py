"""A cluster's named draft plans, as one JSON file in the user's data folder."""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal

from platformdirs import user_data_path
from pydantic import Field

from formation_core.errors import InputError
from formation_core.formation.entry import Entry, Name
from formation_core.formation.goals import Request
from formation_station.files.saving import save_text
from formation_station.files.scenarios.keys import as_written
from formation_station.files.text import read_text

FORMAT = 1
MOST_DRAFTS = 200
_LARGEST_BYTES = 8 << 20


class _Book(Entry):
    format: Literal[1]
    cluster: str = ""
    drafts: Annotated[dict[Name, Request], Field(max_length=MOST_DRAFTS)]


def drafts_path(cluster: str) -> Path:
    """The digest tells apart names that a file system would not."""
    stem = re.sub(r"[^a-z0-9]+", "-", cluster.lower()).strip("-")[:40]
    digest = hashlib.sha256(cluster.encode()).hexdigest()[:8]
    return user_data_path("formation-station", appauthor=False) / "drafts" / f"{stem}-{digest}.json"


def read_drafts(path: Path) -> dict[str, Request]:
    """Empty where there is no file yet."""
    if not path.exists():
        return {}
    text = read_text(path, _LARGEST_BYTES)
    try:
        content = json.loads(text)
        if not isinstance(content, dict):
            raise InputError("it should hold a JSON object")
        if content.get("format") != FORMAT:
            raise InputError(f"it is of format {content.get('format')!r}, and this station reads {FORMAT}")
        return dict(_Book.checked(**content).drafts)
    except (InputError, ValueError, RecursionError, TypeError) as error:
        raise InputError(f"{path}: {error}") from None


def write_drafts(path: Path, cluster: str, drafts: Mapping[str, Request]) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent}: cannot be made: {error.strerror}") from None
    written = {name: as_written(request) for name, request in drafts.items()}
    text = json.dumps({"format": FORMAT, "cluster": cluster, "drafts": written}, indent=1, ensure_ascii=False)
    if len(text.encode()) >= _LARGEST_BYTES:
        raise InputError(f"the drafts would take over {_LARGEST_BYTES >> 20} MB: delete some first")
    save_text(path, f"{text}\n")

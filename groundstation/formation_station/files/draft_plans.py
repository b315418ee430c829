"""A cluster's named draft plans, as one JSON file in the user's data folder."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from pydantic import Field

from formation_core.errors import InputError
from formation_core.formation.entry import Entry, Name
from formation_core.formation.goals import Request
from formation_station.files.saving import save_text
from formation_station.files.scenarios.keys import as_written
from formation_station.files.stored_json import read_stored
from formation_station.files.user_folders import USER, file_for

FORMAT = 1
MOST_DRAFTS = 200
_LARGEST_BYTES = 8 << 20


class _Book(Entry):
    cluster: str = ""
    drafts: Annotated[dict[Name, Request], Field(max_length=MOST_DRAFTS)]


def drafts_path(cluster: str) -> Path:
    return file_for(cluster, USER.user_data_path / "drafts", 8)


def read_drafts(path: Path) -> dict[str, Request]:
    """Empty where there is no file yet."""
    return dict(read_stored(path, _Book, FORMAT, _LARGEST_BYTES).drafts) if path.exists() else {}


def write_drafts(path: Path, cluster: str, drafts: Mapping[str, Request]) -> None:
    written = {name: as_written(request) for name, request in drafts.items()}
    text = json.dumps({"format": FORMAT, "cluster": cluster, "drafts": written}, indent=1, ensure_ascii=False)
    if len(text.encode()) >= _LARGEST_BYTES:
        raise InputError(f"the drafts would take over {_LARGEST_BYTES >> 20} MB: delete some first")
    save_text(path, f"{text}\n", make_folder=True)

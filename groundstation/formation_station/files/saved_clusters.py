"""The clusters that the Connect dialog remembers."""

import json
import os
from pathlib import Path
from typing import Annotated

from pydantic import Field

from formation_core.formation.entry import Entry, Flag, Name
from formation_station.files.saving import save_text
from formation_station.files.stored_json import read_stored
from formation_station.files.user_folders import USER

FORMAT = 1
LARGEST_FILE_BYTES = 1 << 20

_Text = Annotated[str, Field(strict=True, max_length=4096, pattern=r"^[^\x00]*$")]


class Target(Entry):
    """A cluster to connect to. Under TLS, the certificate gives the station's name."""

    address: _Text
    name: Name | None = None
    certificate: _Text | None = None  # a path
    station: Name | None = None
    take_command: Flag = True  # if nobody holds it


class _File(Entry):
    clusters: tuple[Target, ...]


def clusters_path() -> Path:
    return USER.user_config_path / "clusters.json"


def load_clusters() -> list[Target]:
    """The last used first. Raises InputError."""
    path = clusters_path()
    if not os.path.lexists(path):
        return []
    return list(read_stored(path, _File, FORMAT, LARGEST_FILE_BYTES).clusters)


def save_cluster(target: Target) -> None:
    """It replaces one of the same name. A file that cannot be read raises InputError, and is left alone."""
    if target.certificate and not target.certificate.startswith("~"):
        # The next station may be started in another folder.
        target = target.changed(certificate=str(Path(target.certificate).absolute()))
    _save([target, *(each for each in load_clusters() if each.name != target.name)])


def forget_cluster(name: str | None) -> None:
    _save([each for each in load_clusters() if each.name != name])


def _save(targets: list[Target]) -> None:
    stored = {"format": FORMAT, "clusters": [each.model_dump(exclude_none=True) for each in targets]}
    save_text(clusters_path(), json.dumps(stored, indent=2, ensure_ascii=False) + "\n", make_folder=True)

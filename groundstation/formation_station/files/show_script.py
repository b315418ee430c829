"""A presenter's own captions and camera bookmarks, in a JSON file."""

import json
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from formation_core.errors import InputError
from formation_core.formation.entry import Entry, NonNegative, Number, refuse_unknown_keys
from formation_station.files.saving import save_text
from formation_station.files.text import read_text
from formation_station.files.user_folders import USER, file_for

FORMAT = 1
LONGEST_CAPTION = 140
MOST_NOTES = 200
BOOKMARKS = range(1, 10)
ZOOMS = (0.1, 30.0)
_LIMIT_BYTES = 1_000_000

Words = Annotated[str, Field(strict=True, max_length=LONGEST_CAPTION)]


class Shot(Entry):
    """Where the camera stands. It fits any cluster, since a zoom of 1 frames the whole formation."""

    view: Literal["cluster", "earth"] = "cluster"
    azimuth_deg: Number = -44
    elevation_deg: Annotated[Number, Field(ge=-90, le=90)] = 32
    zoom: Annotated[Number, Field(ge=ZOOMS[0], le=ZOOMS[1])] = 1


class Bookmark(Shot):
    key: Annotated[int, Field(strict=True, ge=BOOKMARKS[0], le=BOOKMARKS[-1])]
    at_s: NonNegative | None = None  # when the camera goes there by itself


class Note(Entry):
    """A caption for one moment of the flight."""

    at_s: NonNegative
    text: Words


class Script(Entry):
    format: int = FORMAT
    captions: dict[str, Words] = Field(default_factory=dict)  # in place of the station's; "" says nothing
    notes: Annotated[tuple[Note, ...], Field(max_length=MOST_NOTES)] = ()
    bookmarks: Annotated[tuple[Bookmark, ...], Field(max_length=len(BOOKMARKS))] = ()

    def bookmark(self, key: int) -> Bookmark | None:
        return next((each for each in self.bookmarks if each.key == key), None)

    def with_bookmark(self, new: Bookmark) -> "Script":
        others = (each for each in self.bookmarks if each.key != new.key)
        return self.changed(bookmarks=tuple(sorted([*others, new], key=lambda each: each.key)))


def script_path(cluster_name: str) -> Path:
    """Where the window keeps the script for a cluster of this name."""
    return file_for(cluster_name, USER.user_config_path / "shows", 6)


def read_script(path: Path) -> Script:
    try:
        content = json.loads(read_text(path, _LIMIT_BYTES))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: is not JSON: {error.msg}") from None
    except (RecursionError, OverflowError):
        raise InputError(f"{path}: is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: holds a number that is too long") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{path}: format: should be {FORMAT}; it may be from a newer station")
    try:
        refuse_unknown_keys(content, Script.model_fields)
        return Script.checked(**content)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def save_script(path: Path, script: Script) -> None:
    save_text(path, json.dumps(script.model_dump(), indent=2, ensure_ascii=False) + "\n", make_folder=True)

"""Where archives are kept."""

import os
import secrets
from datetime import UTC, datetime
from pathlib import Path

from formation_station.files.user_folders import USER

FOLDER_VARIABLE = "FORMATION_STATION_ARCHIVES"


def archive_folder() -> Path:
    chosen = os.environ.get(FOLDER_VARIABLE)
    return Path(chosen) if chosen else USER.user_data_path / "archives"


def new_archive_path() -> Path:
    """A name that sorts by date, and that two stations started together do not share."""
    return archive_folder() / f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{secrets.token_hex(3)}.sqlite"

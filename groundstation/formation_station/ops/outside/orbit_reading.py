"""Reads orbit files for a window, which must not wait for a long one."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from formation_core.errors import InputError
from formation_core.planning.proposal import Progress, no_progress
from formation_station.files.orbits.objects import OrbitObject, Orbits
from formation_station.files.orbits.reading import (
    LONG_FILE_BYTES,
    MAX_FILE_BYTES,
    MAX_OBJECTS,
    read_orbit_file,
)

READ = f"{__name__}:read_all"


def is_long(paths: Sequence[str]) -> bool:
    """Whether they are worth a process of their own. One that is over the limit is refused at once."""
    with suppress(OSError):
        sizes = [Path(path).stat().st_size for path in paths]
        return sum(sizes) > LONG_FILE_BYTES and max(sizes) <= MAX_FILE_BYTES
    return False


def read_all(paths: Sequence[str], progress: Progress = no_progress) -> Orbits:
    objects, damaged = list[OrbitObject](), list[str]()
    for done, path in enumerate(paths):
        progress(done / len(paths), f"Reading {Path(path).name}")
        objects += (own := read_orbit_file(path))
        damaged += own.damaged
        if len(objects) > MAX_OBJECTS:
            raise InputError(f"the files hold more than the limit of {MAX_OBJECTS:,} objects")
    return Orbits.of(objects, damaged)

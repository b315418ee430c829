"""The window's rows. They need a display of at least 1600 x 900."""

import tempfile

from formation_station.ui import theme
from formation_station.ui.app import application
from tests.benchmarks.speed import curves, frames, stalls, start
from tests.benchmarks.speed.timing import new_user, no_slot_errors


def rows(parts=(frames, curves, start, stalls)):
    with tempfile.TemporaryDirectory() as folder, new_user(folder), no_slot_errors():
        application()
        theme.apply_theme("dark")
        for part in parts:
            yield from part.rows()

import pytest

from formation_station.studies.headless import open_headless
from formation_station.ui.shell.window import StationWindow


@pytest.fixture
def open_window(show):
    """Opens the whole window on a session in lock step; with None, on the start page."""

    def open_it(source="nine-in-line"):
        window = show(StationWindow(open_headless), 1600, 900)
        if source is not None:
            window.opener.open(str(source))
            window.context.poll()
        return window

    return open_it


@pytest.fixture
def pair_file(tmp_path):
    """Writes a scenario of two spacecraft, with more TOML at its end."""

    def write(more="", y0_m=300, name="Pair"):
        path = tmp_path / "pair.toml"
        path.write_text(
            f'name = "{name}"\nepoch = 2027-03-01T00:00:00Z\nduration_s = 20000\n'
            "[orbit]\na_m = 6928137\ni_deg = 34.5\n[defaults]\nmass_kg = 180\nthrust_n = 4\n"
            f'[[spacecraft]]\nname = "a"\n[[spacecraft]]\nname = "b"\nstart = {{ y0_m = {y0_m} }}\n{more}\n'
        )
        return path

    return write

"""Panels are tested on a real session in lock step, whose time passes only when a test says so."""

import pytest

from formation_core.scenario.setup import Setup
from formation_station.files.loading import load_setup
from formation_station.files.scenarios.bundled import OPENING
from formation_station.studies.headless import open_headless
from formation_station.ui import theme
from formation_station.ui.context import Context
from tests.station.windows import lock_step_window


@pytest.fixture
def empty_context(qtbot):
    """A context with no session, in the dark theme."""
    theme.apply_theme("dark")
    context = Context()
    yield context
    context.replace_session(None)


@pytest.fixture
def open_scenario(empty_context):
    """Puts a bundled scenario, a file or a Setup in the context, and returns the context."""

    def open_it(source=OPENING):
        empty_context.replace_session(
            open_headless(source if isinstance(source, Setup) else load_setup(source))
        )
        empty_context.poll()
        return empty_context

    return open_it


@pytest.fixture
def context(open_scenario):
    """A context on the opening scenario. One `context.poll()` finishes planning or an uplink."""
    return open_scenario()


@pytest.fixture
def fly(empty_context):
    """Flies the context's session for so many seconds, and tells the panels."""

    def fly_for(seconds):
        empty_context.session.advance(seconds)
        empty_context.poll()

    return fly_for


@pytest.fixture
def show(qtbot):
    """Shows a widget at a size, waits until it is drawn, and closes it after the test."""

    def show_it(widget, width=900, height=600):
        qtbot.addWidget(widget)
        widget.resize(width, height)
        with qtbot.waitExposed(widget):
            widget.show()
        return widget

    return show_it


@pytest.fixture
def open_window(show):
    """Opens the whole window on a session in lock step; with None, on the start page."""

    def open_it(source="nine-in-line"):
        window = show(lock_step_window(), 1600, 900)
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

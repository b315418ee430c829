import pytest

from formation_station.ui.shell.window import StationWindow
from formation_station.ui.view3d import pacer
from tests.station.windows import built


@pytest.fixture
def station(qtbot, monkeypatch):
    """The window as it ships: the simulator and the planner are child processes."""
    monkeypatch.setattr(pacer, "_PERIOD_MS", (200, 250))  # frames drawn in software would slow the children
    window = built(StationWindow)
    window.resize(1600, 900)
    with qtbot.waitExposed(window):
        window.show()
    yield window
    window.close()
    window.deleteLater()

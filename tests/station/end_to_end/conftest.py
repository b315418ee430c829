import pytest

from formation_station.ui.shell.window import StationWindow
from tests.station.windows import built


@pytest.fixture
def station(qtbot):
    """The window as it ships: the simulator and the planner are child processes."""
    window = built(StationWindow)
    window.resize(1600, 900)
    with qtbot.waitExposed(window):
        window.show()
    yield window
    window.close()
    window.deleteLater()

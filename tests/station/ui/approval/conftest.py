"""The panel on small real clusters. Every proposal comes from the real planner."""

import pytest
from PySide6.QtCore import QPointF, Qt

from formation_core.formation.goals import Request
from formation_station.ui.approval.panel import ApprovalPanel
from tests.station.windows import built

SCENARIO = """
format = 1
name = "Three in line"
epoch = 2027-03-01T00:00:00Z
duration_s = 40000
orbit = {{ a_m = 6928137, i_deg = 34.5 }}
safety = {{ keep_out_m = {keep_out_m} }}
defaults = {{ thrust_n = 4, thrust_sigma = 0.002, pointing_sigma_deg = 0.1 }}

[[spacecraft]]
name = "Ref"

[[spacecraft]]
name = "Lead"
start = {{ y0_m = 400 }}
fuel_fraction = 0.5
no_burn_s = [[2000, 2500], [900000, 900100]]

[[spacecraft]]
name = "<b>Trail"
start = {{ y0_m = -400 }}
stabilization = "spinner"
"""
WIDER = [{"y0_m": -600, "z_omega_m": 50}, {"y0_m": 700}]


@pytest.fixture
def open_panel(open_scenario, show, tmp_path):
    def open_it(keep_out_m=50):
        path = tmp_path / "three.toml"
        path.write_text(SCENARIO.format(keep_out_m=keep_out_m), encoding="utf-8")
        return show(built(ApprovalPanel, open_scenario(path)), 400, 600)

    return open_it


@pytest.fixture
def panel(open_panel):
    return open_panel()


@pytest.fixture
def propose(empty_context):
    """Plans a wider line, or whatever is given, and returns the proposal."""

    def propose_it(*, wait=True, **given):
        request = Request.checked(**{"window_s": 7000, "lead_s": 600, "goals": WIDER} | given)
        empty_context.session.approval.propose(request)
        if wait:
            empty_context.poll()
        return empty_context.session.approval.proposal

    return propose_it


@pytest.fixture
def turn_to(panel, qapp):
    """Shows the tab of this name, or one of its views, and returns it."""

    def turn(name, view=None):
        tab = panel.pages.turn_to(name)
        assert panel.pages.isTabVisible(panel.pages.currentIndex())
        if view:
            tab.buttons[view].click()
        qapp.processEvents()
        return tab

    return turn


@pytest.fixture
def click_at(qtbot):
    """Clicks a plot at a point given in the plot's own units."""

    def click(plot, x, y):
        plot.grab()  # a plot settles its ranges when it is painted
        place = plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(x, y)))
        qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=place)

    return click

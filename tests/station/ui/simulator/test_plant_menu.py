import sys

import pytest

from formation_station.host.plants import BASILISK, BUILT_IN, why_not_plant
from formation_station.ui.simulator.plant_menu import PlantMenu


@pytest.mark.skipif(why_not_plant(BASILISK) is not None, reason="needs the `basilisk` extra")
def test_the_scenario_restarts_in_basilisk_and_later_ones_follow(open_window, pair_file):
    window = open_window(pair_file())
    context, menu = window.context, window.findChild(PlantMenu)
    context.session.advance(60)
    menu.choices[BASILISK].trigger()
    assert (context.session.simulator.plant, context.session.cluster.t_s) == (BASILISK, 0)
    assert window.top_bar.size_line.text() == "2 spacecraft in Basilisk"
    for start_again in (window.opener.restart, lambda: window.opener.open("line-to-ellipse")):
        start_again()
        assert context.session.simulator.plant == BASILISK
    menu.choices[BUILT_IN].trigger()
    assert context.session.simulator.plant == BUILT_IN


def test_without_basilisk_its_entry_says_why_and_the_flight_goes_on(open_window, pair_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "Basilisk", None)
    window = open_window(pair_file())
    session, menu = window.context.session, window.findChild(PlantMenu)
    assert not menu.choices[BASILISK].isEnabled()
    assert "pip install bsk" in menu.choices[BASILISK].toolTip()
    window.opener.choose_plant(BASILISK)
    assert window.context.session is session
    assert menu.choices[BUILT_IN].isChecked()

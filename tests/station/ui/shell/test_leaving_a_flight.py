from tests.station.driving import click, menu_item
from tests.station.small_cluster import MOVE, launch, small_setup


def test_the_start_page_opens_a_scenario_over_a_plan_in_flight(open_window, monkeypatch):
    """The panels show again before they hear of the new session. pytest-qt fails on an error in a slot."""
    window = open_window(None)
    window.opener.take("", small_setup())
    launch(window.context.session, MOVE | {"window_s": 3000})
    window.context.session.advance(60)
    window.context.poll()
    window.context.show_panel("approval")
    menu_item(window, "Start page").trigger()
    monkeypatch.setattr("formation_station.ui.shell.opener.confirm", lambda *_: True)
    click(window.start_page.cards["helix"])
    assert window.context.session.cluster.name == "Radar helix"

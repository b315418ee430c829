import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

from formation_station.ui.start.orbit_dialog import OrbitDialog
from tests.station.driving import click, click_row, drop, menu_item, type_into


@pytest.fixture
def tle_file(tmp_path):
    """Three spacecraft 1.2 km apart on one orbit, and a stranger on the far side of it."""
    lines = []
    for number, (name, anomaly_deg) in enumerate({"ONE": 0, "TWO": 0.01, "THREE": 0.02, "FAR": 180}.items()):
        record = Satrec()
        record.sgp4init(
            WGS72, "i", 90001 + number, 28000.5, 0, 0, 0, 1e-4, 0, 1.7, math.radians(anomaly_deg), 0.066, 1
        )
        lines += [name, *export_tle(record)]
    path = tmp_path / "trio.tle"
    path.write_text("\n".join(lines))
    return path


def test_the_start_page_opens_a_bundled_scenario_and_then_lists_a_dropped_file(open_window, pair_file):
    window = open_window(None)
    assert not window.top_bar.isVisible() and not menu_item(window, "Restart").isEnabled()
    click(window.start_page.cards["helix"])
    assert window.view.isVisible() and len(window.context.session.cluster.names) == 2

    drop(window, pair_file())
    assert window.top_bar.name.text() == "Pair"
    menu_item(window, "Close the scenario").trigger()
    assert window.context.session is None
    (card,) = window.start_page.recent_cards
    QApplication.processEvents()
    click(card)
    assert window.context.session.cluster.names == ("a", "b")


def test_a_bad_file_is_named_and_the_session_flies_on(open_window, pair_file, tmp_path):
    window = open_window()
    session = window.context.session
    for more, named in {
        "mas_kg = 3": "mas_kg",
        'mass_kg = "heavy"': "heavy",
        "mass_kg = nan": "mass_kg",
        '[[spacecraft]]\nname = "b"': "duplicate name",
    }.items():
        drop(window, pair_file(more))
        assert named in window.banners.shown["problem"].text
        assert "pair.toml" in window.banners.shown["problem"].text
    drop(window, tmp_path / "gone.toml")
    assert "no such file" in window.banners.shown["problem"].text
    drop(window, pair_file(), tmp_path)
    assert "one file at a time" in window.banners.shown["problem"].text
    assert window.context.session is session and window.preferences.values.recent == []
    click(window.banners.shown["problem"].close_button)
    assert "problem" not in window.banners.shown


def test_ticked_element_sets_fly_about_the_chosen_reference(open_window, tle_file, qtbot):
    window = open_window(tle_file)
    dialog = window.findChild(OrbitDialog)
    assert dialog.model.index(1, 6).data() == "1.21 km"  # 0.01° of a circle of 6906 km
    click(dialog.fly_button)
    assert dialog.isVisible() and "line 11" in dialog.problem.text() and window.context.session is None

    click(dialog.tick_none)
    assert not dialog.fly_button.isEnabled()
    click_row(dialog.table, 0)
    type_into(dialog.search, "thr, 90002")
    click(dialog.tick_shown)
    qtbot.keyClick(dialog.reference, Qt.Key.Key_End)
    click(dialog.fly_button)
    assert window.context.session.cluster.names == ("THREE", "ONE", "TWO")
    assert window.preferences.values.recent == [str(tle_file)]


def test_a_scripted_command_is_offered_and_never_flown_unasked(open_window, pair_file, qtbot):
    window = open_window(pair_file("[[commands]]\nat_s = 100\nwindow_s = 9000\ngoals = [{ y0_m = 500 }]"))
    context = window.context
    assert "scripted" not in window.banners.shown
    context.session.advance(200)
    context.poll()
    with qtbot.waitSignal(context.request_offered) as offered:
        click(window.banners.shown["scripted"].buttons["Open it in Goals"])
    assert offered.args[0].goals[0].trajectory.y0_m == 500
    context.poll()
    assert "scripted" not in window.banners.shown and context.session.approval.flight is None

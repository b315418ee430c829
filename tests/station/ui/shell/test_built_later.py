"""What the first frame does not need is built after it, or when it is opened."""

from PySide6.QtWidgets import QMenu

from formation_station.files.scenarios.bundled import BUNDLED_KEYS
from formation_station.ui.approval.safety.passive_view import PassiveView
from formation_station.ui.widgets import deferred
from tests.station.driving import menu_item


def test_hidden_views_and_long_menus_wait_until_the_window_is_open(open_window, qtbot, monkeypatch):
    window = open_window()
    assert window.findChild(PassiveView) is None
    monkeypatch.setattr(deferred, "AHEAD_MS", 0)
    deferred.build_ahead(window)
    qtbot.waitUntil(lambda: window.findChild(PassiveView) is not None, timeout=60_000)
    assert not window.findChild(PassiveView).isVisible()

    (bundled,) = (menu for menu in window.findChildren(QMenu) if menu.title() == "Bundled scenarios")
    for _ in range(2):
        bundled.aboutToShow.emit()
    assert sum(not item.isSeparator() for item in bundled.actions()) == len(BUNDLED_KEYS)
    menu_item(window, "Line to ellipse").trigger()
    assert window.top_bar.name.text() == "Line to ellipse"

import json

import pytest
from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtWidgets import QMenu, QTextBrowser

from formation_station.ui import theme
from formation_station.ui.shell import window as window_module
from formation_station.ui.shell.docks import LAYOUT_VERSION
from formation_station.ui.shell.preferences import FORMAT, PreferenceFile
from tests.station.driving import click, menu_item
from tests.station.windows import lock_step_window


def test_the_layout_and_theme_are_remembered_and_can_be_reset(open_window):
    first = open_window()
    first.workspace.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, first.workspace.docks["events"])
    first.workspace.docks["teams"].close()
    click(first.banners.shown["guide"].close_button)
    menu_item(first, "Light theme").trigger()
    first.close()

    second = open_window()
    workspace, docks = second.workspace, second.workspace.docks
    assert not theme.colors().dark and "guide" not in second.banners.shown
    assert docks["teams"].isHidden()
    assert workspace.dockWidgetArea(docks["events"]) == Qt.DockWidgetArea.RightDockWidgetArea
    docks["approval"].setFloating(True)
    menu_item(second, "Reset layout").trigger()
    assert not docks["teams"].isHidden() and not docks["approval"].isFloating()
    assert docks["events"] in workspace.tabifiedDockWidgets(docks["telemetry"])

    other_version = bytes(workspace.saveState(LAYOUT_VERSION + 1).toBase64().data()).decode()
    assert not workspace.restore_layout(other_version) and not workspace.restore_layout("é?")


def test_a_layout_from_before_a_panel_existed_gives_it_its_default_place(open_window, qtbot):
    old = open_window()
    old.workspace.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, old.workspace.docks["events"])
    old.workspace.docks["timeline"].setObjectName("retired")
    old.close()

    workspace = open_window().workspace
    docks = workspace.docks
    qtbot.wait(1)
    assert workspace.dockWidgetArea(docks["events"]) == Qt.DockWidgetArea.RightDockWidgetArea
    assert docks["timeline"] in workspace.tabifiedDockWidgets(docks["telemetry"])
    assert not docks["telemetry"].visibleRegion().isEmpty() and "timeline" not in workspace.panels
    docks["timeline"].raise_()  # as a click on its tab does
    qtbot.waitUntil(lambda: "timeline" in workspace.panels and workspace.panels["timeline"].isVisible())


def test_the_window_fits_a_small_screen_and_help_lists_each_shortcut_once(open_window, qtbot):
    window = open_window()
    window.resize(1280, 720)
    for name in window.workspace.docks:
        window.context.show_panel(name)
        qtbot.wait(1)
        assert (window.width(), window.height()) == (1280, 720), name
    assert window.view.width() >= 500 and window.view.height() >= 330

    workspace, goals = window.workspace, window.workspace.docks["goals"]
    window.context.show_panel("goals")
    separator = QPoint(goals.width() + 2, 300)
    qtbot.mousePress(workspace, Qt.MouseButton.LeftButton, pos=separator)
    qtbot.mouseMove(workspace, separator + QPoint(70, 0))
    qtbot.waitUntil(lambda: goals.width() == 390)
    qtbot.mouseRelease(workspace, Qt.MouseButton.LeftButton, pos=separator + QPoint(70, 0))
    window.resize(1600, 900)
    qtbot.wait(1)
    assert goals.width() == 390

    items = {item for menu in window.menuBar().findChildren(QMenu) for item in menu.actions()}
    keys = [item.shortcut().toString() for item in items if not item.shortcut().isEmpty()]
    assert len(keys) == len(set(keys))
    menu_item(window, "Help and shortcuts").trigger()
    menu_item(window, "About Formation Station").trigger()
    pages = "".join(browser.toPlainText() for browser in window.findChildren(QTextBrowser))
    assert all(key in pages for key in keys) and "window.json" in pages


@pytest.mark.parametrize(("spare_px", "maximized"), [(0, True), (100, False)])
def test_a_screen_with_no_room_for_the_title_bar_gets_a_maximized_window(
    qapp, qtbot, monkeypatch, spare_px, maximized
):
    size = qapp.primaryScreen().availableSize() - QSize(spare_px, spare_px)
    monkeypatch.setattr(window_module, "DEFAULT_SIZE", size)
    qtbot.addWidget(window := lock_step_window())
    assert window.isMaximized() == maximized


@pytest.mark.parametrize("text", ["{", "[]", '{"theme": "pink"}', "\0\xff"])
def test_damaged_preferences_give_the_defaults(tmp_path, text):
    (path := tmp_path / "window.json").write_text(text, encoding="latin-1")
    file = PreferenceFile(path)
    assert file.values.theme == "dark" and str(path) in file.problem


def test_a_newer_versions_preferences_are_left_alone(tmp_path):
    (path := tmp_path / "window.json").write_text(text := json.dumps({"format": FORMAT + 1}))
    PreferenceFile(path).save()
    assert path.read_text() == text

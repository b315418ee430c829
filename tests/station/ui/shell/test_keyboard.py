"""The window without a mouse."""

from collections import Counter

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QMenu

from formation_station.ui.widgets.focus import FocusRing


@pytest.fixture
def window(open_window, pair_file, qtbot):
    window = open_window(pair_file())
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    return window


def press(*keys):
    for each in keys:
        QTest.keySequence(QApplication.focusWidget() or QApplication.activeWindow(), QKeySequence(each))
        QApplication.processEvents()


def tab_to(control):
    for _ in range(20):
        if control.hasFocus():
            return
        press("Tab")
    pytest.fail("Tab does not reach it")


def test_a_plan_is_made_and_approved_with_keys_alone(window):
    goals, approval = window.workspace.panels["goals"], window.workspace.panels["approval"]
    press("Ctrl+1", "Tab", "Tab", "Down", "Space", "Ctrl+Return")
    assert goals.request.formation.type == "projected-circle"
    window.context.poll()
    press("Ctrl+3")
    tab_to(approval.approve_button)
    assert approval.approve_button.findChild(FocusRing).isVisible()
    press("Space")
    window.context.poll()
    assert window.context.session.approval.in_flight is not None
    assert not isinstance(QApplication.focusWidget(), QAbstractButton)  # a second Space presses nothing

    press("Alt+1")
    window.context.show_panel("telemetry")
    QApplication.processEvents()
    assert not window.workspace.panels["shift"].isAncestorOf(QApplication.focusWidget())

    press("Tab")
    stops = []
    while (focus := QApplication.focusWidget()) not in stops:
        assert window.rect().contains(focus.mapTo(window, focus.rect().center())), focus
        stops.append(focus)
        press("Tab")
    assert focus is stops[0]
    assert {window.top_bar.alarm, window.view.stage, approval.abort_button} <= set(stops)

    window.top_bar.alarm.setFocus()
    for name in ("goals", "telemetry", "approval"):
        for _ in range(3):
            if not window.workspace.docks[name].isAncestorOf(QApplication.focusWidget()):
                press("F6")
        assert window.workspace.docks[name].isAncestorOf(QApplication.focusWidget())


def test_no_shortcut_or_mnemonic_is_ambiguous(window):
    for name in window.workspace.docks:
        window.context.show_panel(name)
    everywhere = (Qt.ShortcutContext.WindowShortcut, Qt.ShortcutContext.ApplicationShortcut)
    items = window.findChildren(QAction)
    titles = [item.text() for item in window.menuBar().actions()]
    assert all(not QKeySequence.mnemonic(title).isEmpty() for title in titles)
    titles += [each.text() for each in window.findChildren(QAbstractButton) if each.window() is window]
    titles += [
        each.text() for each in window.findChildren(QLabel) if each.buddy() and each.window() is window
    ]
    shared = [QKeySequence.mnemonic(title) for title in titles]
    shared += [keys for item in items if item.shortcutContext() in everywhere for keys in item.shortcuts()]
    assert len(shared) > 40 and not repeated(shared)
    local = [item for item in items if item.shortcutContext() not in everywhere]
    for owner in {item.parent() for item in local}:
        assert not repeated(shared + [item.shortcut() for item in local if item.parent() is owner])
    for menu in window.findChildren(QMenu):
        assert not repeated(QKeySequence.mnemonic(item.text()) for item in menu.actions())


def repeated(sequences):
    counts = Counter(each.toString() for each in sequences if not each.isEmpty())
    return [keys for keys, count in counts.items() if count > 1]

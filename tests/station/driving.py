"""Works the window as an operator does: with the mouse and the keys."""

import time

from PySide6.QtCore import QEventLoop, QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu


def click(widget):
    assert widget.isVisible() and widget.isEnabled(), widget.toolTip()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def drop(widget, *paths):
    """On the widget's middle, through its window, so that Qt chooses who gets it as for a real drag."""
    data, window = QMimeData(), widget.window()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    at = QPointF(widget.mapTo(window, widget.rect().center()))
    how = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    for event in (QDragEnterEvent(at, *how), QDragMoveEvent(at, *how), QDropEvent(at, *how)):
        QApplication.sendEvent(window.windowHandle(), event)


def click_row(table, row):
    box = table.visualRect(table.model().index(row, 0))
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=box.center())


def type_into(field, text):
    field.selectAll()
    QTest.keyClick(field, Qt.Key.Key_Delete)
    QTest.keyClicks(field, text)


def menu_item(window, text):
    menus = window.menuBar().findChildren(QMenu)
    return next(item for menu in menus for item in menu.actions() if item.text() == text)


def click_speed(window, speed):
    controls = window.top_bar.time_controls
    click(controls.buttons[controls.speeds[speed]])


def wait_for(condition, what, limit_s=90):
    """The limit only ends a hung test: a first run also compiles the propagator."""
    deadline = time.monotonic() + limit_s
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        # Unlike QTest.qWait, this lets other Python threads run.
        loop = QEventLoop()
        QTimer.singleShot(20, loop.quit)
        loop.exec()


def enter_formation(window, kind, size, window_orbits=None):
    goals = window.workspace.panels["goals"]
    card = goals.formation_page.gallery.cards[kind]
    wait_for(card.isVisible, "the cluster's first report")
    click(card)
    type_into(goals.formation_page.size_field, size)
    if window_orbits is not None:
        type_into(goals.timing.window_field, window_orbits)
    wait_for(lambda: window.context.sketch is not None, "the goal to be drawn", limit_s=30)
    return goals


def preview(window):
    approval = window.context.session.approval
    click(window.workspace.panels["goals"].footer.preview_button)
    wait_for(lambda: not approval.planning, "the plan")
    assert approval.proposal is not None, approval.error
    return approval.proposal

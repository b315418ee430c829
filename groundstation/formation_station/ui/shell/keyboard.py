"""Moves the focus through the window: Tab from control to control, and F6 from part to part."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QToolBar, QWidget

from formation_station.ui.widgets.focus import give_focus, in_reading_order, is_tab_stop, onward, pass_focus


def step(window: QMainWindow, forward: bool) -> None:
    """Qt would also stop in the panels behind a tab, where Space presses a button that nobody can see."""
    focus = window.focusWidget()
    if focus is not None and not _is_usable(focus):
        _rest_near(focus)
    else:
        pass_focus(window, forward)


def step_part(window: QMainWindow, centre: QWidget, forward: bool) -> None:
    """The parts are the bars, the panels in sight and the centre."""
    parts = [
        each
        for each in in_reading_order(window)
        if each is centre or isinstance(each, QToolBar | QDockWidget)
    ]
    focus = window.focusWidget()
    here = next((part for part in parts if focus and part.isAncestorOf(focus)), None)
    for part in onward(parts, here, forward):
        if enter(part):
            return


def enter(part: QWidget) -> bool:
    """Gives the focus to its first control, if it has any."""
    if stop := next(filter(is_tab_stop, in_reading_order(part)), None):
        part.activateWindow()  # a panel may float
        give_focus(stop)
    return stop is not None


def _is_usable(widget: QWidget) -> bool:
    return widget.isEnabled() and widget.isVisibleTo(widget.window())


def _rest_near(gone: QWidget) -> None:
    """Qt would pass the focus of a button that goes to the next, which a second Space would then press."""
    holder = gone.parentWidget()
    while holder is not None and not _is_usable(holder):
        holder = holder.parentWidget()
    if holder is not None:
        holder.setFocus(Qt.FocusReason.OtherFocusReason)

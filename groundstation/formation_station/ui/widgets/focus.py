"""Where the keyboard's focus may go, and the ring that shows where it is."""

from collections.abc import Iterator
from functools import cache

from PySide6.QtCore import QEvent, QObject, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QDockWidget, QLineEdit, QScrollArea, QTabBar, QWidget

from formation_station.ui import theme

BY_KEYBOARD = Qt.WidgetAttribute.WA_KeyboardFocusChange  # Qt sets it on a window in which Tab is pressed


def in_reading_order(parent: QWidget) -> Iterator[QWidget]:
    """It and all that is shown in it, row by row. Qt's own order is that in which they were built."""
    yield parent
    rows: list[list[QWidget]] = []
    shown = (each for each in parent.children() if isinstance(each, QWidget) and _is_shown(each))
    for child in sorted(shown, key=QWidget.y):
        if not rows or child.y() > max(each.geometry().bottom() for each in rows[-1]):
            rows.append([])
        rows[-1].append(child)
    for row in rows:
        for child in sorted(row, key=QWidget.x):
            yield from in_reading_order(child)


def _is_shown(child: QWidget) -> bool:
    return child.isVisible() and not child.isWindow() and not is_behind_a_tab(child)


def is_behind_a_tab(dock: QWidget) -> bool:
    """Such a dock still counts as visible, but lies outside the window."""
    return isinstance(dock, QDockWidget) and not dock.isFloating() and dock.geometry().right() < 0


def is_tab_stop(widget: QWidget) -> bool:
    takes_tab = bool(widget.focusPolicy().value & Qt.FocusPolicy.TabFocus.value)
    if isinstance(widget, QScrollArea) and not widget.verticalScrollBar().maximum():
        return False
    return takes_tab and widget.isEnabled() and widget.focusProxy() is None


def give_focus(widget: QWidget, reason: Qt.FocusReason = Qt.FocusReason.ShortcutFocusReason) -> None:
    """As the keyboard does: with the ring, and scrolled into sight."""
    widget.window().setAttribute(BY_KEYBOARD)
    widget.setFocus(reason)
    holder = widget.parentWidget()
    while holder is not None:
        if isinstance(holder, QScrollArea):
            holder.ensureWidgetVisible(widget, 0, 8)
        holder = holder.parentWidget()


def pass_focus(window: QWidget, forward: bool) -> None:
    ahead = onward(list(in_reading_order(window)), window.focusWidget(), forward)
    if stop := next(filter(is_tab_stop, ahead), None):
        give_focus(stop, Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason)


def onward(ring: list[QWidget], here: QWidget | None, forward: bool) -> list[QWidget]:
    ring = ring if forward else ring[::-1]
    after = ring.index(here) + 1 if here in ring else 0
    return ring[after:] + ring[:after]


class FocusRing(QWidget):
    """A child of the control that it marks, so it moves, scrolls and hides with it."""

    def __init__(self, control: QWidget) -> None:
        super().__init__(control)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.resize(control.size())
        control.installEventFilter(self)
        self.show()

    def eventFilter(self, control: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(control, QWidget):
            self.resize(control.size())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        control = self.parentWidget()
        box = control.tabRect(control.currentIndex()) if isinstance(control, QTabBar) else self.rect()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.colors().text), 2))  # the accent means "chosen"
            painter.drawRoundedRect(QRectF(box).adjusted(1, 1, -1, -1), 4, 4)


class _Ringer(QObject):
    def __init__(self, app: QApplication) -> None:
        super().__init__(app)
        self._by_keyboard = False
        app.focusChanged.connect(self._move)

    def _move(self, old: QWidget | None, new: QWidget | None) -> None:
        for ring in old.children() if old else ():
            if isinstance(ring, FocusRing):
                ring.hide()
                ring.deleteLater()
        if new is None:
            return
        clicked = QApplication.mouseButtons() != Qt.MouseButton.NoButton
        if clicked:
            new.window().setAttribute(BY_KEYBOARD, False)
        self._by_keyboard = not clicked and (self._by_keyboard or new.window().testAttribute(BY_KEYBOARD))
        # A text field has its cursor, and an outline that also tells of an error.
        if self._by_keyboard and is_tab_stop(new) and not isinstance(new, QLineEdit):
            FocusRing(new)


@cache
def ring_the_focus() -> QObject:
    """In every window and dialog, from the first use of the keyboard until the next click."""
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    return _Ringer(app)

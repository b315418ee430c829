"""Buttons and choices in the station's style."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QProgressBar, QPushButton, QToolButton, QWidget

from formation_station.ui import theme
from formation_station.ui.widgets.text import literal, set_tooltip


def button(text: str, tip: str = "", *, role: str = "", icon: str = "") -> QPushButton:
    """Roles: primary (one for each panel), danger, flat."""
    made = QPushButton(literal(text))
    made.setProperty("role", role)
    if icon:
        made.setIcon(theme.icon(icon, {"primary": "white", "flat": "accent"}.get(role, "text")))
    set_tooltip(made, tip)
    return made


def tool_button(icon: str, tip: str, *, text: str = "", checkable: bool = False) -> QToolButton:
    made = QToolButton()
    made.setIcon(theme.icon(icon))
    made.setIconSize(QSize(18, 18))
    made.setCheckable(checkable)
    made.setAccessibleName(text or tip)
    if text:
        made.setText(literal(text))
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    set_tooltip(made, tip)
    return made


def set_available(control: QWidget | QAction, tip: str, why_not: str | None) -> None:
    """Enables a control, or disables it and gives the reason as its tooltip."""
    control.setEnabled(not why_not)
    set_tooltip(control, why_not or tip)


def frame(role: str) -> QFrame:
    """Roles: card (a raised box), panel, rule (a line, once given a fixed width or height)."""
    made = QFrame()
    made.setProperty("role", role)
    return made


def rule() -> QWidget:
    """A line across a column."""
    made = frame("rule")
    made.setFixedHeight(1)
    return made


def thin_progress_bar(steps: int = 100) -> QProgressBar:
    made = QProgressBar(textVisible=False, maximum=steps)
    made.setFixedHeight(6)
    return made


def row_of(*parts: QWidget | None) -> QHBoxLayout:
    """None is a stretch."""
    row = QHBoxLayout()
    for part in parts:
        if part is None:
            row.addStretch()
        else:
            row.addWidget(part)
    return row


class Choice(QComboBox):
    """A combo box that the mouse wheel passes over until it has the focus."""

    def __init__(self, tip: str = "") -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        set_tooltip(self, tip)

    def choose(self, data: object) -> None:
        """Selects the item that holds this data, if there is one."""
        for index in range(self.count()):
            if self.itemData(index) == data:
                self.setCurrentIndex(index)
                return

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

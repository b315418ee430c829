"""Menu items, which tool buttons may share."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from formation_station.ui import theme
from formation_station.ui.widgets.text import literal


def action(parent: QObject, text: str, act: Callable[[], object], keys: str = "", icon: str = "") -> QAction:
    made = QAction(literal(text), parent)
    made.setShortcut(QKeySequence(keys))
    if icon:
        made.setIcon(theme.icon(icon))
    made.triggered.connect(lambda _=False: act())
    return made


def fill_when_opened(menu: QMenu, fill: Callable[[QMenu], None]) -> None:
    """For items that are slow to list, and have no shortcuts."""
    menu.aboutToShow.connect(lambda: fill(menu) if menu.isEmpty() else None)


def with_keys(tip: str, item: QAction) -> str:
    keys = item.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    return f"{tip} ({keys})" if keys else tip

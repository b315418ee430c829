"""The Control menu, and the two dialogs that it opens."""

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from formation_station.ui.actions import action
from formation_station.ui.context import Context

if TYPE_CHECKING:
    from formation_station.ui.laws.compare_dialog import CompareDialog
    from formation_station.ui.laws.select_dialog import SelectDialog


class Laws(QObject):
    """Each dialog is built when it is first wanted, so that the window opens no later for it."""

    def __init__(self, context: Context, window: QWidget) -> None:
        super().__init__(window)
        self._context, self._window = context, window

    @cached_property
    def select(self) -> "SelectDialog":
        from formation_station.ui.laws.select_dialog import SelectDialog

        dialog = SelectDialog(self._context, self._window)
        dialog.comparison_wanted.connect(lambda draft: self.compare.offer(draft))
        return dialog

    @cached_property
    def compare(self) -> "CompareDialog":
        from formation_station.ui.laws.compare_dialog import CompareDialog

        dialog = CompareDialog(self._context, self._window)
        dialog.approval_wanted.connect(lambda keeping: self.select.offer(keeping))
        return dialog

    def menu_actions(self) -> list[QAction | None]:
        return [
            action(self, "Select a law…", lambda: self.select.offer(), "Ctrl+Shift+L", "tune-variant"),
            action(self, "Compare laws…", lambda: self.compare.offer(), "Ctrl+Shift+M", "chart-multiple"),
        ]

"""The menu items for burns by hand, and the three dialogs that they open."""

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from formation_core.formation.goals import Request
from formation_station.ui.actions import action
from formation_station.ui.context import Context

if TYPE_CHECKING:
    from formation_station.ui.by_hand.burn_dialog import BurnDialog
    from formation_station.ui.by_hand.drafts_dialog import DraftsDialog
    from formation_station.ui.by_hand.retire_dialog import RetireDialog

_GOALS, _LATEST, _BURNS, _RETIREMENT = "The Goals form", "The latest plan", "Burns by hand", "The retirement"


class ByHand(QObject):
    """Each dialog is imported and built when it is first wanted, so that the window opens no later for it."""

    def __init__(self, context: Context, window: QWidget) -> None:
        super().__init__(window)
        self._context, self._window = context, window
        context.request_offered.connect(self._on_offer)
        context.burn_edit_wanted.connect(lambda: self.burns.edit_present())

    @cached_property
    def burns(self) -> "BurnDialog":
        from formation_station.ui.by_hand.burn_dialog import BurnDialog

        dialog = BurnDialog(self._context, self._window)
        dialog.draft_button.clicked.connect(lambda: self.drafts.present(_BURNS))
        return dialog

    @cached_property
    def retire(self) -> "RetireDialog":
        from formation_station.ui.by_hand.retire_dialog import RetireDialog

        dialog = RetireDialog(self._context, self._window)
        dialog.draft_button.clicked.connect(lambda: self.drafts.present(_RETIREMENT))
        return dialog

    @cached_property
    def drafts(self) -> "DraftsDialog":
        from formation_station.ui.by_hand.drafts_dialog import DraftsDialog

        sources = {
            _GOALS: self._goals_request,
            _LATEST: self._latest_request,
            _BURNS: lambda: self.burns.request(),
            _RETIREMENT: lambda: self.retire.request(),
        }
        return DraftsDialog(self._context, self._window, sources)

    def menu_actions(self) -> list[QAction | None]:
        return [
            action(self, "Enter or edit burns…", lambda: self.burns.present(), "Ctrl+U", "pencil-outline"),
            action(self, "Draft plans…", lambda: self.drafts.present(), "Ctrl+D", "file-multiple-outline"),
            None,
            action(self, "Retire a spacecraft…", lambda: self.retire.present(), icon="exit-run"),
        ]

    def _on_offer(self, request: Request) -> None:
        """The Goals form takes the rest."""
        if request.by_hand:
            self.burns.load(request)
        elif request.retire:
            self.retire.present(request)

    def _goals_request(self) -> Request | None:
        from formation_station.ui.goals.panel import GoalsPanel

        panel = self._window.findChild(GoalsPanel)
        return panel.request if panel else None

    def _latest_request(self) -> Request | None:
        return self._context.session.approval.request if self._context.session else None

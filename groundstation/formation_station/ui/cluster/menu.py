"""The menu items that move the whole cluster, and the two dialogs that they open."""

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from formation_core.formation.cluster_move import ClusterMove
from formation_core.formation.goals import Request
from formation_station.ops.work.worker import Worker
from formation_station.ui.actions import action
from formation_station.ui.context import Context

if TYPE_CHECKING:
    from formation_station.ui.cluster.move_dialog import MoveDialog
    from formation_station.ui.cluster.screening_dialog import ScreeningDialog


class ClusterMoves(QObject):
    """Each dialog is built when it is first wanted. The screening's process lives only while it is shown."""

    def __init__(self, context: Context, window: QWidget) -> None:
        super().__init__(window)
        self._context, self._window = context, window
        self.screening: ScreeningDialog | None = None
        context.request_offered.connect(self._on_offer)

    @cached_property
    def move(self) -> "MoveDialog":
        from formation_station.ui.cluster.move_dialog import MoveDialog

        return MoveDialog(self._context, self._window)

    def menu_actions(self) -> list[QAction | None]:
        return [
            action(
                self, "Raise or hold the orbit…", lambda: self.move.offer(), icon="arrow-up-circle-outline"
            ),
            action(self, "Screen an outside object…", self.screen, icon="radar"),
        ]

    def offer_avoidance(self, move: ClusterMove) -> None:
        self.move.offer(move)

    def screen(self) -> None:
        from formation_station.ui.cluster.screening_dialog import ScreeningDialog

        if self.screening is None:
            self.screening = ScreeningDialog(self._context, Worker(), self._window)
            self.screening.avoidance_wanted.connect(self.offer_avoidance)
            self.screening.finished.connect(self._forget)
        self.screening.show()
        self.screening.raise_()

    def _forget(self) -> None:
        if self.screening is not None:
            self.screening.deleteLater()
        self.screening = None

    def _on_offer(self, request: Request) -> None:
        if request.cluster:
            self.move.offer(request.cluster, request)

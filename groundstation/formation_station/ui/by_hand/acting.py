"""What the dialogs of this folder share."""

from collections.abc import Callable

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from formation_core.errors import InputError
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.proposal import Proposal
from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.view3d.what_if import WhatIf
from formation_station.ui.widgets.placing import bring_up
from formation_station.ui.widgets.text import Label

NOT_REPORTED = "No cluster is open, or not all of it has reported yet."
_FRAME = QSize(16, 48)  # room for the desktop's border and title bar


class ActingDialog(QDialog):
    """It stays open beside the window. `problem` tells why the last action was refused."""

    def __init__(self, context: Context, parent: QWidget, title: str, size: QSize) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.context = context
        self.problem = Label(role="error", wrap=True)
        self.problem.hide()
        self.resize(size.boundedTo(self.screen().availableSize() - _FRAME))
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.hide)

    def refresh(self) -> None:
        raise NotImplementedError

    def snapshot(self) -> Snapshot | None:
        session = self.context.session
        return session.cluster.snapshot() if session and not session.cluster.why_no_snapshot() else None

    def bring_up(self) -> None:
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # Enter in a field must not press one
        self.tell("")
        self.refresh()
        bring_up(self)

    def act(self, action: Callable[[Session], object]) -> bool:
        """The cluster may have moved on since the button was enabled."""
        problem = ""
        try:
            if self.context.session is None:
                raise InputError(NOT_REPORTED)
            action(self.context.session)
        except InputError as error:
            problem = str(error)
        self.tell(problem)
        self.refresh()
        return not problem

    def tell(self, problem: str) -> None:
        self.problem.setText(problem[:1].upper() + problem[1:])
        self.problem.setVisible(bool(problem))

    def _on_change(self) -> None:
        if self.isVisible():
            self.refresh()


def paths_of(title: str, proposal: Proposal) -> WhatIf:
    """For the 3-D view."""
    prediction, everybody = proposal.prediction, tuple(range(len(proposal.snapshot.names)))
    return WhatIf(
        title, everybody, prediction.times_s, prediction.hill_m, proposal.plan.end_s, len(everybody)
    )

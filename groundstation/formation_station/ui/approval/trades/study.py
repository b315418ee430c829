"""What the two trade studies share: a heading, a button, progress, and results that belong to one goal."""

from typing import Generic, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from formation_core.formation.goals import Request
from formation_station.ops.plans.computation import Computation
from formation_station.ui.approval.tab import in_a_row
from formation_station.ui.widgets.controls import button, set_available, thin_progress_bar
from formation_station.ui.widgets.text import ElidedLabel, Label, set_style

Result = TypeVar("Result")


class Study(QWidget, Generic[Result]):
    """`varied` is the key of the request that the study varies, so that a change of it keeps the result."""

    picked = Signal(object)  # the Request to plan instead

    def __init__(self, title: str, purpose: str, varied: str) -> None:
        super().__init__()
        self._purpose, self._varied = purpose, varied
        self._computation: Computation[Result] | None = None
        self._running = False
        self.request: Request | None = None
        self.result: Result | None = None
        self.run_button = button("Compute", role="flat")
        self.run_button.clicked.connect(self._run_or_cancel)
        self.note = Label(role="caption", wrap=True)
        self.progress = thin_progress_bar()
        self.body = QWidget()
        self.body_column = QVBoxLayout(self.body)
        self.body_column.setContentsMargins(0, 0, 0, 0)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for part in (
            in_a_row(ElidedLabel(title, "strong"), self.run_button),
            self.note,
            self.progress,
            self.body,
        ):
            column.addWidget(part, part is self.body)
        column.addStretch()

    def follow(self, computation: Computation[Result], request: Request, *, redraw: bool = False) -> None:
        asked = computation.request
        ours = asked is not None and dict(asked) | {self._varied: None} == dict(request) | {
            self._varied: None
        }
        result, error, progress = (
            (computation.result, computation.error, computation.progress) if ours else (None, None, None)
        )
        redraw = redraw or result is not self.result or request is not self.request
        self._computation, self.request, self.result = computation, request, result
        self._running = progress is not None
        self.run_button.setText("Cancel" if progress else "Compute" if result is None else "Compute again")
        set_available(self.run_button, self._purpose, None if progress else computation.why_not_start())
        self.progress.setVisible(progress is not None)
        self.progress.setValue(round(100 * progress[0]) if progress else 0)
        self.note.setText(progress[1] if progress else str(error or self._purpose))
        set_style(self.note, "role", "error" if error else "caption")
        self.note.setVisible(result is None)
        self.body.setVisible(result is not None)
        if redraw and result is not None:
            self.draw(result, request)

    def draw(self, result: Result, request: Request) -> None:
        raise NotImplementedError

    def _run_or_cancel(self) -> None:
        if self._computation is None or self.request is None:
            return
        if self._running:
            self._computation.cancel()
        elif not self._computation.why_not_start():
            self._computation.start(self.request)
        self.follow(self._computation, self.request)

"""Parts that are out of sight at the start are built later, so that the window opens sooner."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from formation_station.ui.turns import GivingWay

Content = TypeVar("Content", bound=QWidget, covariant=True)

AHEAD_MS = 50


class Deferred(QWidget, Generic[Content]):
    """Holds the place of what `build` makes, until that is shown, asked for, or built ahead."""

    def __init__(self, build: Callable[[], Content]) -> None:
        super().__init__()
        self._build = build
        self.built: Content | None = None

    def content(self) -> Content:
        if self.built is None:
            self.built = self._build()
            layout = QVBoxLayout(self)
            layout.setContentsMargins(0, 0, 0, 0)
            layout.addWidget(self.built)
            self.built.show()
        return self.built

    def showEvent(self, event: QShowEvent) -> None:
        self.content()


def build_ahead(window: QWidget, *more: Callable[[], object]) -> None:
    """Builds its deferred parts and then `more`, one in each quiet turn, so that no click has to wait."""

    others = list(more)

    def build_one() -> None:
        if waiting := [each for each in window.findChildren(Deferred) if each.built is None]:
            waiting[0].content().ensurePolished()
        elif others:
            others.pop(0)()
        else:
            timer.stop()

    timer = QTimer(window, interval=AHEAD_MS)
    timer.timeout.connect(GivingWay(window, build_one).run)
    timer.start()

"""Lines under the top bar that stay until they are dealt with."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QAbstractButton,
    QFrame,
    QHBoxLayout,
    QPushButton,
    QSizePolicy,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from formation_station.ui.status import Status
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, tool_button
from formation_station.ui.widgets.text import set_tooltip

MAX_LINES = 6
MAX_CHARACTERS = 700

Offer = tuple[str, Callable[[], object]]  # a button's text, and what it does


class Banner(QFrame):
    dismissed = Signal()

    def __init__(self, status: Status, text: str, offers: Sequence[Offer], dismissible: bool) -> None:
        super().__init__()
        self.text = text
        self.setProperty("role", "alert" if status >= Status.SERIOUS else "banner")
        shown = "\n".join(text.splitlines()[:MAX_LINES])[:MAX_CHARACTERS]
        badge = StatusBadge(status, shown if shown == text else f"{shown} …", wrap=True)
        badge.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        set_tooltip(badge, "" if shown == text else text[: 10 * MAX_CHARACTERS])
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 2, 4, 2)
        layout.addWidget(badge, 1)
        self.buttons: dict[str, QPushButton] = {}
        for title, act in offers:
            foremost = not dismissible and title == offers[-1][0]
            self.buttons[title] = button(title, role="primary" if foremost else "flat")
            self.buttons[title].clicked.connect(lambda _=False, act=act: act())
            layout.addWidget(self.buttons[title])
        if dismissible:
            self.close_button = tool_button("close", "Dismiss")
            self.close_button.clicked.connect(self.dismissed)
            layout.addWidget(self.close_button)
        # A click removes the banner, and the focus would jump to whichever control came next.
        for control in self.findChildren(QAbstractButton):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)


class Banners(QToolBar):
    """Holds one banner for each topic, so that a repeated message replaces the last."""

    def __init__(self) -> None:
        super().__init__(movable=False)
        self.setObjectName("banners")
        self.shown: dict[str, Banner] = {}
        self._holder = QWidget()
        self._holder.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._column = QVBoxLayout(self._holder)
        self._column.setContentsMargins(5, 5, 5, 5)
        self._column.setSpacing(3)
        self.addWidget(self._holder)
        self.hide()

    def post(
        self, topic: str, status: Status, text: str, offers: Sequence[Offer] = (), *, dismissible: bool = True
    ) -> Banner:
        self.withdraw(topic)
        banner = self.shown[topic] = Banner(status, text, offers, dismissible)
        banner.dismissed.connect(lambda: self.withdraw(topic))
        self._column.addWidget(banner)
        banner.show()
        self.refit()
        return banner

    def withdraw(self, *topics: str) -> None:
        for topic in topics:
            if (banner := self.shown.pop(topic, None)) is not None:
                self._column.removeWidget(banner)
                banner.hide()
                banner.deleteLater()
                self.refit()

    def refit(self) -> None:
        """A tool bar does not ask wrapped text how tall it is, so the window calls this as it resizes."""
        self.setVisible(bool(self.shown))
        if self.shown:
            self._holder.setFixedHeight(self._column.totalHeightForWidth(self.window().width()))

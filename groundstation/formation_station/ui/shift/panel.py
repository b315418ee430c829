"""The Shift panel: inhibits, authorities, burns, fuel and the hand-over."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QPaintEvent
from PySide6.QtWidgets import QTabWidget

from formation_station.ops.changes import Change
from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.shift.authorities_page import AuthoritiesPage
from formation_station.ui.shift.burns_page import BurnsPage
from formation_station.ui.shift.fuel_page import FuelPage
from formation_station.ui.shift.handover_page import HandoverPage
from formation_station.ui.shift.inhibit import ALL_KEYS, SELECTED_KEYS, inhibit
from formation_station.ui.shift.page import Page
from formation_station.ui.shift.thrust_page import ThrustPage
from formation_station.ui.status import Status

REFRESH_MS = 500
_AT_ONCE = Change.COMMANDS | Change.CLUSTER | Change.LINK


class ShiftPanel(QTabWidget):
    def __init__(self, context: Context) -> None:
        super().__init__(documentMode=True)
        self._context, self._stale = context, True
        self.thrust, self.authorities = ThrustPage(context), AuthoritiesPage(context)
        self.burns, self.fuel, self.handover = BurnsPage(context), FuelPage(context), HandoverPage(context)
        pages = (self.thrust, self.authorities, self.burns, self.fuel, self.handover)
        for page, title in zip(pages, ("Thrust", "Authorities", "Burns", "Fuel", "Hand-over"), strict=True):
            self.addTab(page, title)
        self._soon = QTimer(self, singleShot=True, interval=REFRESH_MS)
        self._soon.timeout.connect(self.refresh)
        self.currentChanged.connect(self.refresh)
        context.changed.connect(self._on_change)
        for signal in (context.session_replaced, context.selection_changed, context.theme_changed):
            signal.connect(self.refresh)

    def menu_actions(self) -> list[QAction | None]:
        context = self._context
        return [
            action(self, "Inhibit all thrust", lambda: inhibit(context, None), ALL_KEYS, "fire-off"),
            action(self, "Inhibit the selected spacecraft", self._inhibit_selected, SELECTED_KEYS),
            action(self, "Lift an inhibit…", lambda: self._present(self.thrust)),
            None,
            action(self, "Standing authorities", lambda: self._present(self.authorities)),
            action(self, "Hand-over summary", lambda: self._present(self.handover)),
        ]

    def refresh(self) -> None:
        session, page = self._context.session, self.currentWidget()
        known = bool(session and session.cluster.ready)
        page.setVisible(known)  # or it would show the cluster before this one
        self._stale = not self._in_sight
        if known and not self._stale and isinstance(page, Page):
            page.refresh()

    @property
    def _in_sight(self) -> bool:
        """A dock behind another's tab still counts as visible, but lies outside the window."""
        return not self.visibleRegion().isEmpty()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._stale:
            self._stale = False
            QTimer.singleShot(0, self, self.refresh)

    def _on_change(self, change: Change) -> None:
        if change & _AT_ONCE:
            self.refresh()
        elif not self._soon.isActive():
            self._soon.start()

    def _inhibit_selected(self) -> None:
        if self._context.selection:
            inhibit(self._context, self._context.selection)
        else:
            self._context.notify(
                f"Nothing is inhibited: no spacecraft is selected. {ALL_KEYS} inhibits all.", Status.SERIOUS
            )

    def _present(self, page: Page) -> None:
        self.setCurrentWidget(page)
        self._context.show_panel("shift")
        self.setFocus()
        self.refresh()

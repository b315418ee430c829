"""The tabs, and which of them each stage of a plan has."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QTabWidget

from formation_station.ui.approval.burns_tab import BurnsTab
from formation_station.ui.approval.flight_tab import FlightTab
from formation_station.ui.approval.fuel_tab import FuelTab
from formation_station.ui.approval.orbit_tab import OrbitTab
from formation_station.ui.approval.recovery.tab import RecoveryTab
from formation_station.ui.approval.safety.tab import SafetyTab
from formation_station.ui.approval.standing import Stage, Standing
from formation_station.ui.approval.summary_tab import SummaryTab
from formation_station.ui.approval.tab import Tab
from formation_station.ui.approval.targets_tab import TargetsTab
from formation_station.ui.approval.trades.tab import TradesTab
from formation_station.ui.context import Context
from formation_station.ui.widgets.deferred import Deferred
from formation_station.ui.widgets.text import tooltip

Page = Tab | TradesTab

_TABS: dict[str, tuple[Callable[[Context], Page], str]] = {
    "flight": (FlightTab, "Each spacecraft's progress"),
    "summary": (SummaryTab, "The main figures and the checklist"),
    "orbit": (OrbitTab, "How the whole cluster moves, and any outside object before and after"),
    "safety": (SafetyTab, "Each pair's risk, passive safety, methods and assumptions"),
    "recovery": (RecoveryTab, "What will be done if each burn fails"),
    "burns": (BurnsTab, "The timeline, and each burn's attitude"),
    "fuel": (FuelTab, "Delta-v, fuel left and arrival miss"),
    "targets": (TargetsTab, "The assignment and the cost matrix"),
    "trades": (TradesTab, "Other planners and other windows"),
}
_OF_PROPOSAL = tuple(name for name in _TABS if name not in ("flight", "trades"))


class Pages(QTabWidget):
    picked = Signal(object)  # in Trades: the Request to plan instead

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._standing = context, Standing()
        self._tabs = {name: Deferred(partial(self._build, name)) for name in _TABS}
        self._moves_all = False  # then Orbit takes the place of Targets
        self._stage = Stage.EMPTY
        self._tradable = True  # only goals can be planned another way
        self._trading = False  # a plan that was picked in Trades comes back to Trades
        self.hide()
        self.tabBar().setStyleSheet("QTabBar::tab { padding: 6px 5px; }")
        for name, (_, tip) in _TABS.items():
            self.setTabToolTip(self.addTab(self._tabs[name], name.capitalize()), tooltip(tip))

    def __getitem__(self, name: str) -> Page:
        return self._tabs[name].content()

    def turn_to(self, name: str) -> Page:
        self.setCurrentWidget(self._tabs[name])
        return self[name]

    def show_standing(self, standing: Standing) -> None:
        self._standing = standing
        built = [tab.built for tab in self._tabs.values() if tab.built]
        for page in built:
            self._tell(page)
        tradable = standing.request is None or standing.request.is_for_goals
        moves_all = standing.proposal is not None and standing.proposal.orbit_change is not None
        if (standing.stage, tradable, moves_all) != (self._stage, self._tradable, self._moves_all):
            self._tradable, self._moves_all = tradable, moves_all
            self._enter(standing.stage)
        for page in built:
            page.refresh()

    def _build(self, name: str) -> Page:
        page = _TABS[name][0](self._context)
        if isinstance(page, TradesTab):
            page.picked.connect(self._on_trade)
        self._tell(page)
        return page

    def _tell(self, page: Page) -> None:
        standing = self._standing
        if isinstance(page, SummaryTab):
            page.verdict = standing.verdict
        if isinstance(page, FlightTab):
            page.set_proposal(standing.proposal if standing.stage in (Stage.FLYING, Stage.FLOWN) else None)
        elif isinstance(page, Tab):
            page.set_proposal(standing.proposal)

    def _on_trade(self, request: object) -> None:
        self._trading = True
        self.picked.emit(request)

    def _enter(self, stage: Stage) -> None:
        of_stage: tuple[str, ...] = {
            Stage.EMPTY: (),
            Stage.AUTHORIZING: (),
            Stage.ABORT_PREVIEW: (),
            Stage.PLANNING: ("trades",) if self._trading else (),
            Stage.REFUSED: ("trades",),
            Stage.DECIDING: (*_OF_PROPOSAL, "trades"),
        }.get(stage, ("flight", *_OF_PROPOSAL))
        left_out = ("targets" if self._moves_all else "orbit", None if self._tradable else "trades")
        offered = [self._tabs[name] for name in of_stage if name not in left_out]
        landed = self._stage is Stage.FLYING and stage is Stage.FLOWN
        stays = landed or (self._trading and self._tabs["trades"] in offered)
        current = self.currentWidget() if stays else None
        self._stage, self._trading = stage, self._trading and stage is Stage.PLANNING
        self.hide()  # so that no tab is drawn on the way past
        for place, tab in enumerate(self._tabs.values()):
            self.setTabVisible(place, tab in offered)
        if offered:
            self.setCurrentWidget(current or offered[0])
            self.show()

    def minimumSizeHint(self) -> QSize:
        return QSize(300, 260)

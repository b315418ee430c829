"""The tabs, and which of them each stage of a plan has."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QTabWidget, QWidget

from formation_station.ui.approval.burns_tab import BurnsTab
from formation_station.ui.approval.flight_tab import FlightTab
from formation_station.ui.approval.fuel_tab import FuelTab
from formation_station.ui.approval.orbit_tab import OrbitTab
from formation_station.ui.approval.recovery.tab import RecoveryTab
from formation_station.ui.approval.safety.tab import SafetyTab
from formation_station.ui.approval.standing import Stage, Standing
from formation_station.ui.approval.summary_tab import SummaryTab
from formation_station.ui.approval.targets_tab import TargetsTab
from formation_station.ui.approval.trades.tab import TradesTab
from formation_station.ui.context import Context
from formation_station.ui.widgets.text import tooltip


class Pages(QTabWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self.flight = FlightTab(context)
        self.summary = SummaryTab(context)
        self.safety = SafetyTab(context)
        self.burns = BurnsTab(context)
        self.fuel = FuelTab(context)
        self.targets = TargetsTab(context)
        self.recovery = RecoveryTab(context)
        self.trades = TradesTab(context)
        self.orbit = OrbitTab(context)
        self._of_proposal = (
            *(self.summary, self.orbit, self.safety, self.recovery),
            *(self.burns, self.fuel, self.targets),
        )
        self._moves_all = False  # then Orbit takes the place of Targets
        self._stage = Stage.EMPTY
        self._tradable = True  # only goals can be planned another way
        self._trading = False  # a plan that was picked in Trades comes back to Trades
        self.trades.picked.connect(self._on_trade)
        self.hide()
        self.tabBar().setStyleSheet("QTabBar::tab { padding: 6px 5px; }")
        for page, title, tip in (
            (self.flight, "Flight", "Each spacecraft's progress"),
            (self.summary, "Summary", "The main figures and the checklist"),
            (self.orbit, "Orbit", "How the whole cluster moves, and any outside object before and after"),
            (self.safety, "Safety", "Each pair's risk, passive safety, methods and assumptions"),
            (self.recovery, "Recovery", "What will be done if each burn fails"),
            (self.burns, "Burns", "The timeline, and each burn's attitude"),
            (self.fuel, "Fuel", "Delta-v, fuel left and arrival miss"),
            (self.targets, "Targets", "The assignment and the cost matrix"),
            (self.trades, "Trades", "Other planners and other windows"),
        ):
            self.setTabToolTip(self.addTab(page, title), tooltip(tip))

    def show_standing(self, standing: Standing) -> None:
        flown = standing.stage in (Stage.FLYING, Stage.FLOWN)
        self.summary.verdict = standing.verdict
        self.flight.set_proposal(standing.proposal if flown else None)
        for tab in self._of_proposal:
            tab.set_proposal(standing.proposal)
        tradable = standing.request is None or standing.request.is_for_goals
        moves_all = standing.proposal is not None and standing.proposal.orbit_change is not None
        if (standing.stage, tradable, moves_all) != (self._stage, self._tradable, self._moves_all):
            self._tradable, self._moves_all = tradable, moves_all
            self._enter(standing.stage)
        self.flight.refresh()
        for tab in self._of_proposal:
            tab.refresh()
        self.trades.refresh()

    def _on_trade(self) -> None:
        self._trading = True

    def _enter(self, stage: Stage) -> None:
        offered: tuple[QWidget, ...] = {
            Stage.EMPTY: (),
            Stage.AUTHORIZING: (),
            Stage.ABORT_PREVIEW: (),
            Stage.PLANNING: (self.trades,) if self._trading else (),
            Stage.REFUSED: (self.trades,),
            Stage.DECIDING: (*self._of_proposal, self.trades),
        }.get(stage, (self.flight, *self._of_proposal))
        offered = tuple(page for page in offered if self._tradable or page is not self.trades)
        offered = tuple(
            page for page in offered if page is not (self.targets if self._moves_all else self.orbit)
        )
        landed = self._stage is Stage.FLYING and stage is Stage.FLOWN
        current = self.currentWidget() if landed or (self._trading and self.trades in offered) else None
        self._stage, self._trading = stage, self._trading and stage is Stage.PLANNING
        self.hide()  # so that no tab is drawn on the way past
        for place in range(self.count()):
            self.setTabVisible(place, self.widget(place) in offered)
        if offered:
            self.setCurrentWidget(current or offered[0])
            self.show()

    def minimumSizeHint(self) -> QSize:
        return QSize(300, 260)

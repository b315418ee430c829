"""The menu item that opens the campaign dialog, which loads only then."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.exports.report_menu import ReportMenu
from formation_station.ui.widgets.text import set_tooltip

if TYPE_CHECKING:
    from formation_station.ui.campaign.dialog import CampaignDialog


class Campaigns(QObject):
    """It also holds the report menu, which reports on the campaign. `replay` opens an archive."""

    def __init__(self, context: Context, window: QWidget, replay: Callable[[str], None]) -> None:
        super().__init__(window)
        self._context, self._window, self._replay = context, window, replay
        self.dialog: CampaignDialog | None = None
        self.reports = ReportMenu(context, window, lambda: self.dialog.desk.result if self.dialog else None)
        self.action = action(self, "Monte Carlo campaign…", self.offer, icon="chart-histogram")
        set_tooltip(self.action, "Fly a scenario many times, over seeds and dispersions")

    def offer(self) -> None:
        if self.dialog is None:
            from formation_station.ui.campaign.dialog import CampaignDialog

            self.dialog = CampaignDialog(self._context, self._window)
            self.dialog.recorded.connect(self._replay)
            self.dialog.report_wanted.connect(self.reports.export_campaign)
        self.dialog.offer()

    def close(self) -> None:
        if self.dialog:
            self.dialog.desk.close()
        self.reports.finish()

"""File > Export report. A report's content is taken when it is asked for, and set in another process."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from formation_core.errors import InputError
from formation_station.ops.known.cluster import NOT_READY
from formation_station.ops.work.jobs import JobState
from formation_station.reports.saving import SUFFIXES
from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.simulator.time_controls import NO_SESSION
from formation_station.ui.status import Status
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.text import confirm

if TYPE_CHECKING:
    from formation_station.reports.export import Export
    from formation_station.studies.campaigns.figures import CampaignResult

POLL_MS = 50
MOST_PLANS = 30
_KINDS = {"PDF (*.pdf)": ".pdf", "HTML (*.html)": ".html"}


class ReportMenu(QMenu):
    def __init__(
        self, context: Context, window: QWidget, campaign: Callable[[], "CampaignResult | None"]
    ) -> None:
        super().__init__("Export report", window, toolTipsVisible=True)
        self._context, self._window, self._campaign = context, window, campaign
        self._folder = Path()
        self.exports: list[Export] = []  # being written
        self.plans = QMenu("Plan", self, toolTipsVisible=True)
        self.run = action(self, "Run so far…", self._export_run)
        self.campaign = action(self, "Campaign…", self.export_campaign)
        self.handover = action(self, "Hand-over summary…", self._export_handover)
        self.addActions([self.plans.menuAction(), self.run, self.handover, self.campaign])
        context.handover_wanted.connect(self._export_handover)
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self.poll)
        self.aboutToShow.connect(self._refresh)
        context.session_replaced.connect(self._hurry)

    def poll(self) -> None:
        for export in list(self.exports):
            if (job := export.poll()) and job.state is not JobState.RUNNING:
                self.exports.remove(export)
                if job.error:
                    self._context.notify(f"No report was written. {job.error}", Status.SERIOUS)
                else:
                    self._context.notify(f"Exported the report to {export.path}")
        if not self.exports:
            self._timer.stop()

    def finish(self) -> None:
        """For a window that closes: no report that was asked for is lost."""
        while self.exports:
            self.exports.pop().finish()

    def _hurry(self) -> None:
        for export in self.exports:
            export.hurry()

    def _refresh(self) -> None:
        from formation_station.reports.plan_record import plan_standings
        from formation_station.reports.run import why_no_run_report

        session, result = self._context.session, self._campaign()
        standings = plan_standings(session) if session else {}
        self.plans.clear()
        for number in sorted(standings, reverse=True)[:MOST_PLANS]:
            title = f"Plan {number}, {standings[number]}…"
            self.plans.addAction(action(self.plans, title, partial(self._export_plan, number)))
        no_plan = None if standings else "No plan has been proposed." if session else NO_SESSION
        set_available(self.plans.menuAction(), "Its checks, paths, burns and approval record", no_plan)
        tip = "Paths, plans, alarms and the approval record, up to the time shown"
        set_available(self.run, tip, why_no_run_report(session) if session else NO_SESSION)
        unknown = None if session and session.cluster.ready else NOT_READY if session else NO_SESSION
        set_available(self.handover, "Armed burns, open alarms, overrides, authorities and notes", unknown)
        no_runs = None if result and result.runs else "No campaign has been flown."
        set_available(self.campaign, "Pass rates, histograms and the worst runs", no_runs)

    def _export_plan(self, number: int) -> None:
        from formation_station.reports.export import Export
        from formation_station.reports.plan import session_plan_report

        if session := self._context.session:
            self._export(f"plan-{number}", lambda path: Export(session_plan_report(session, number), path))

    def _export_run(self) -> None:
        from formation_station.reports.export import Export

        if session := self._context.session:
            self._export("run", partial(Export.of_run, session))

    def _export_handover(self) -> None:
        from formation_station.reports.export import Export
        from formation_station.reports.handover import handover_report

        if session := self._context.session:
            self._export("hand-over", lambda path: Export(handover_report(session), path))

    def export_campaign(self) -> None:
        from formation_station.reports.campaign import campaign_report
        from formation_station.reports.export import Export

        if result := self._campaign():
            self._export("campaign", lambda path: Export(campaign_report(result), path))

    def _export(self, stem: str, begin: Callable[[Path], "Export"]) -> None:
        if (path := self._ask(stem)) is None:
            return
        try:
            self.exports.append(begin(path))
        except InputError as error:
            self._context.notify(f"No report was written: {error}", Status.SERIOUS)
        else:
            self._context.notify(f"Writing {path.name}…", Status.STANDBY)
            self._timer.start()

    def _ask(self, stem: str) -> Path | None:
        start = str(self._folder / f"{stem}-report")
        chosen, kind = QFileDialog.getSaveFileName(self._window, self.title(), start, ";;".join(_KINDS))
        if not chosen:
            return None
        path = Path(chosen)
        self._folder = path.parent
        if path.suffix.lower() in SUFFIXES:
            return path
        path = path.with_name(path.name + _KINDS.get(kind, ".pdf"))
        question = f"{path} exists already."
        return (
            path if not path.exists() or confirm(self._window, "Replace it?", question, "Replace") else None
        )

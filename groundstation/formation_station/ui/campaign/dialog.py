"""Sets a campaign going, shows its runs as they come, and opens any of them as a replay."""

import math
import time
from pathlib import Path

from PySide6.QtCore import QSize, QTimer, Signal
from PySide6.QtWidgets import QDialog, QFileDialog, QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.scenario.setup import Setup
from formation_station.files.loading import load_setup
from formation_station.ops.rehearsal.deeds import why_no_scenario
from formation_station.studies.campaigns.desk import CampaignDesk
from formation_station.studies.campaigns.dispersing import describe
from formation_station.studies.campaigns.figures import CampaignResult, RunFigures
from formation_station.ui.campaign.findings import Findings
from formation_station.ui.campaign.form import CampaignForm
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.placing import place_in_the_middle
from formation_station.ui.widgets.text import ElidedLabel, Label, set_style

POLL_MS = 50
REDRAW_S = 1.0
_NO_SCENARIO = "Choose a scenario. A live cluster, a replay or a flight with hidden faults gives none."


class CampaignDialog(QDialog):
    recorded = Signal(str)  # the archive of a run
    report_wanted = Signal()

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Monte Carlo campaign")
        self._context, self.desk = context, CampaignDesk()
        self.setup: Setup | None = None
        self._offered: Setup | None = None  # the last that a session had
        self._drawn: CampaignResult | None = None
        self._drawn_s = -math.inf
        self.scenario = ElidedLabel("No scenario", "strong")
        self.choose_button = button("Choose…")
        self.form, self.findings = CampaignForm(), Findings(context)
        self.start_button, self.cancel_button = button("Start", role="primary", icon="play"), button("Cancel")
        self.progress, self.status = QProgressBar(textVisible=False, maximum=1000), Label(wrap=True)
        self.report_button, self.chosen_button = button("Export report…"), button("Open chosen run")
        self.worst_button = button("Open worst run")
        self._timer = QTimer(self, interval=POLL_MS)
        self._lay_out()
        self._connect()
        self._draw()

    def offer(self) -> None:
        """It takes up the window's scenario, if that is new and no campaign is running."""
        session = self._context.session
        setup = session.comparer.setup if session and not why_no_scenario(session) else None
        if setup and setup is not self._offered and not self.desk.progress:
            self._offered = setup
            self.use(setup)
        self.show()
        self.raise_()
        self._refresh()

    def use(self, setup: Setup) -> None:
        self.setup, self.desk.problem = setup, ""
        self.scenario.setText(setup.scenario.name)
        self.form.set_terms(setup.scenario.campaign)
        self._refresh()

    def poll(self) -> None:
        recorded = self.desk.poll()
        idle = self.desk.progress is None
        if self.desk.result is not self._drawn and (idle or time.monotonic() > self._drawn_s + REDRAW_S):
            self._draw()
        self._refresh()
        if recorded:
            self._open(*recorded)
        elif idle and self.isHidden():
            self._context.notify(f"Campaign: {self.desk.problem or self.findings.headline.text()}")
        if idle:
            self._timer.stop()

    def _lay_out(self) -> None:
        side, naming, going = QWidget(), QHBoxLayout(), QHBoxLayout()
        side.setFixedWidth(280)
        naming.addWidget(self.scenario, 1)
        naming.addWidget(self.choose_button)
        going.addWidget(self.start_button)
        going.addWidget(self.cancel_button)
        asked = QVBoxLayout(side)
        asked.setContentsMargins(0, 0, 8, 0)
        asked.addLayout(naming)
        asked.addWidget(self.form)
        asked.addLayout(going)
        asked.addStretch()
        close = button("Close", "A campaign that is running goes on")
        close.clicked.connect(self.hide)
        self.progress.setFixedWidth(120)
        body, foot, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        body.addWidget(side)
        body.addWidget(self.findings, 1)
        for part in (
            self.progress,
            self.status,
            self.report_button,
            self.chosen_button,
            self.worst_button,
            close,
        ):
            foot.addWidget(part, part is self.status)
        layout.addLayout(body, 1)
        layout.addLayout(foot)
        self.start_button.setDefault(True)  # only a button that is in the dialog can be its default
        self.form.runs.setFocus()
        place_in_the_middle(self, QSize(1240, 700))

    def _connect(self) -> None:
        table = self.findings.table
        self._timer.timeout.connect(self.poll)
        self._context.theme_changed.connect(self._draw)
        self.form.edited.connect(self._refresh)
        table.picked.connect(self._refresh)
        table.doubleClicked.connect(lambda: self._record(table.current))
        self.choose_button.clicked.connect(self._choose)
        self.start_button.clicked.connect(self._start)
        self.cancel_button.clicked.connect(self._cancel)
        self.report_button.clicked.connect(self.report_wanted)
        self.chosen_button.clicked.connect(lambda: self._record(table.current))
        self.worst_button.clicked.connect(lambda: self._record(self._worst))

    @property
    def _worst(self) -> RunFigures | None:
        return self._drawn.worst() if self._drawn else None

    def _draw(self) -> None:
        self._drawn, self._drawn_s = self.desk.result, time.monotonic()
        self.findings.draw(self._drawn)

    def _refresh(self) -> None:
        desk, progress, chosen = self.desk, self.desk.progress, self.findings.table.current
        why_not = desk.why_not_start() or (self.form.error if self.setup else _NO_SCENARIO)
        set_available(
            self.start_button, "Fly the runs, or resume the same campaign where it stopped", why_not
        )
        set_available(self.cancel_button, "Keep what is flown", None if progress else "Nothing is running.")
        set_available(self.choose_button, "Take another scenario file", desk.why_not_start())
        self.form.setEnabled(not progress)
        no_runs = None if self._drawn and self._drawn.runs else "No run has been flown."
        set_available(self.report_button, "As HTML or PDF", no_runs)
        why_not_chosen = (
            desk.why_not_record(chosen) if chosen else "Choose a run in the table or a histogram."
        )
        set_available(self.chosen_button, "Fly it again, and replay it in the window", why_not_chosen)
        tip = (
            "Replay the first run in the window: failed before passed, then the closest, then the most costly"
        )
        set_available(self.worst_button, tip, no_runs or desk.why_not_record(self._worst))
        self.progress.setVisible(progress is not None)
        self.progress.setValue(round(1000 * progress[0]) if progress else 0)
        set_style(self.status, "role", "error" if desk.problem else "muted")
        self.status.setText(desk.problem or (progress[1] if progress else why_not or self._standing()))

    def _standing(self) -> str:
        if (result := self.desk.result) is None:
            return ""
        flown = formats.counted(len(result.runs), "run") + (
            f", {result.resumed:,} resumed" * bool(result.resumed)
        )
        if not result.complete:
            return f"Stopped after {len(result.runs):,} of {result.terms.runs:,} runs. Start resumes it."
        return f"{result.setup.scenario.name}: {flown}. Dispersions: {describe(result.terms)}"

    def _choose(self) -> None:
        path, _ = QFileDialog.getOpenFileName(
            self, "Choose a scenario", "", "Scenarios (*.toml);;All files (*)"
        )
        try:
            if path:
                self.use(load_setup(path))
        except InputError as error:
            self.desk.problem = str(error)
            self._refresh()

    def _start(self) -> None:
        form = self.form
        assert self.setup is not None
        try:
            self.desk.start(self.setup, form.terms(), form.job_count, form.address, form.results_path)
        except InputError as error:
            self.desk.problem = str(error)
        else:
            self._timer.start()
            self._draw()
        self._refresh()

    def _cancel(self) -> None:
        self.desk.cancel()
        self.poll()

    def _record(self, run: RunFigures | None) -> None:
        if run and not self.desk.why_not_record(run):
            self.desk.record(run)
            self._timer.start()
            self._refresh()

    def _open(self, archive: Path, run: RunFigures, again: RunFigures) -> None:
        self.hide()
        before = self._context.session
        self.recorded.emit(str(archive))
        if self._context.session is before:  # the operator kept the present flight
            self.show()
            return
        if math.isclose(again.dv_m_s or 0, run.dv_m_s or 0, rel_tol=1e-6) and again.passed == run.passed:
            self._context.notify(f"This is seed {run.seed} of the campaign.")
        else:
            spent = f"{formats.delta_v(again.dv_m_s)}, against {formats.delta_v(run.dv_m_s)} in the campaign"
            self._context.notify(f"Seed {run.seed} flew differently here: {spent}.", Status.SERIOUS)

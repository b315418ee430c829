"""What a campaign is to fly, and where."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QFormLayout, QHBoxLayout, QLineEdit, QWidget

from formation_core.scenario.campaign import MAX_RUNS, Campaign
from formation_station.studies.campaigns.dask_pool import why_not_dask
from formation_station.studies.campaigns.dispersing import TITLES
from formation_station.studies.campaigns.pools import MOST_JOBS, local_cores
from formation_station.ui.widgets.controls import set_available, tool_button
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, set_tooltip

_SCHEDULER_TIP = "A Dask scheduler's address, such as tcp://127.0.0.1:8786. Empty: fly on this computer"
_JOBS_TIP = "How many runs this computer flies at a time"
_SIGMA_TIP = "How much it differs from run to run: one standard deviation. 0 leaves it alone."
_RESULTS_TIP = (
    "Keeps every run, and resumes from those already in it. "
    "Empty: the station keeps them only until the campaign is complete"
)


class CampaignForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.runs = NumberField(
            tip="How many times the scenario is flown, each with other random errors",
            minimum=1,
            maximum=MAX_RUNS,
            integer=True,
            step=10,
        )
        self.jobs = NumberField(
            value=local_cores(), tip=_JOBS_TIP, minimum=1, maximum=MOST_JOBS, integer=True
        )
        self.sigmas = {}
        for key, (_, unit, scale) in TITLES.items():
            schema = Campaign.model_json_schema()["properties"][key]
            self.sigmas[key] = NumberField(
                unit,
                tip=f"{_SIGMA_TIP}\n{schema['description']}",
                minimum=0,
                maximum=schema["maximum"] * scale,
            )
        self.scheduler = QLineEdit(placeholderText="none")
        self.results = QLineEdit(placeholderText="temporary")
        set_available(self.scheduler, _SCHEDULER_TIP, why_not_dask())
        set_tooltip(self.results, _RESULTS_TIP)
        self._numbers = {"Runs": self.runs} | {TITLES[key][0]: field for key, field in self.sigmas.items()}
        self._lay_out()
        for field in (*self._numbers.values(), self.jobs, self.scheduler, self.results):
            field.textChanged.connect(self._on_edit)
        self._on_edit()

    @property
    def error(self) -> str | None:
        fields = self._numbers | ({} if self.address else {"Cores": self.jobs})
        return next((f"{title}: {field.error}" for title, field in fields.items() if field.error), None)

    @property
    def address(self) -> str | None:
        return self.scheduler.text().strip() or None

    @property
    def job_count(self) -> int | None:
        return None if self.address else int(self.jobs.value() or 1)

    @property
    def results_path(self) -> Path | None:
        return Path(text) if (text := self.results.text().strip()) else None

    def terms(self) -> Campaign:
        sigmas = {key: (field.value() or 0) / TITLES[key][2] for key, field in self.sigmas.items()}
        # Rounded, so that 0.7% is the very 0.007 of a scenario or a results file.
        return Campaign.checked(runs=self.runs.value(), **{k: round(v, 15) for k, v in sigmas.items()})

    def set_terms(self, terms: Campaign) -> None:
        self.runs.set_value(terms.runs)
        for key, field in self.sigmas.items():
            field.set_value(getattr(terms, key) * TITLES[key][2])

    def _lay_out(self) -> None:
        form, file_row = QFormLayout(self), QHBoxLayout()
        form.setContentsMargins(0, 0, 0, 0)
        browse = tool_button("folder-open-outline", "Choose a results file, new or to resume")
        browse.clicked.connect(self._browse)
        file_row.addWidget(self.results)
        file_row.addWidget(browse)
        form.addRow(Label("Runs", "muted"), self.runs)
        form.addRow(Label("Dispersions, 1σ", "heading"))
        for key, field in self.sigmas.items():
            form.addRow(Label(TITLES[key][0], "muted"), field)
        form.addRow(Label("Where", "heading"))
        form.addRow(Label("Cores", "muted"), self.jobs)
        form.addRow(Label("Dask scheduler", "muted"), self.scheduler)
        form.addRow(Label("Results file", "muted"), file_row)

    def _on_edit(self) -> None:
        unused = "The Dask cluster flies the runs." if self.address else None
        if unused or not self.jobs.error:
            set_available(self.jobs, _JOBS_TIP, unused)
        self.edited.emit()

    def _browse(self) -> None:
        keeping = QFileDialog.Option.DontConfirmOverwrite  # it is resumed, not replaced
        start, kinds = self.results.text() or "campaign.jsonl", "Campaign results (*.jsonl);;All files (*)"
        path, _ = QFileDialog.getSaveFileName(self, "Results file", start, kinds, options=keeping)
        if path:
            self.results.setText(path)

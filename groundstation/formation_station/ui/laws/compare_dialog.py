"""The Compare view: the present scenario under several laws."""

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from formation_core.formation.laws import COORDINATIONS, LAWS
from formation_core.formation.settings import Keeping
from formation_core.scenario.model import MAX_DURATION_S
from formation_station.ops.changes import Change
from formation_station.ops.laws.checks import IMPULSIVE, LAW_TITLES
from formation_station.ops.laws.comparison import Comparer
from formation_station.ops.laws.figures import CAUSES_METHOD, SHORTEST_S, candidate
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.laws.compare_plots import ComparePlots
from formation_station.ui.laws.compare_table import compare_table, outcome
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.placing import place_in_the_middle
from formation_station.ui.widgets.table import ROW_PIXELS
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

_CHOSEN_AT_FIRST = (IMPULSIVE, "two-impulse", "lqr", "lqg")
_LONGEST_AT_FIRST_S = 86400


class CompareDialog(QDialog):
    approval_wanted = Signal(object)  # with the chosen law's Keeping

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare control laws")
        self._context = context
        self._base: Keeping | None = None  # the envelope, and the settings of its own law
        self._drawn: object = None
        self.boxes = {law: QCheckBox(title) for law, title in LAW_TITLES.items()}
        for law, box in self.boxes.items():
            box.setChecked(law in _CHOSEN_AT_FIRST)
            set_tooltip(box, LAWS[law].__doc__ or "" if law in LAWS else "A few burns at the deadband's edge")
            box.toggled.connect(self._refresh)
        self.coordination = Choice("\n".join(f"{name}: {text}" for name, text in COORDINATIONS.items()))
        for name in (None, *COORDINATIONS):
            self.coordination.addItem(name or "each law's own", name)
        tip = "How long each law flies, from the scenario's start"
        self.duration = NumberField(
            "s", _LONGEST_AT_FIRST_S, tip=tip, minimum=SHORTEST_S, maximum=MAX_DURATION_S, step=600
        )
        self.start_button, self.cancel_button = button("Compare", icon="play"), button("Cancel")
        self.progress = QProgressBar(textVisible=False, maximum=1000)
        self.status = ElidedLabel(role="muted")
        self.table, self.plots = compare_table(), ComparePlots(context)
        self.detail = Label(role="caption", wrap=True)
        self.explain_button = button("Break down fuel")
        self.approval_button = button("Take to approval…", role="primary")
        self._lay_out()
        self.duration.edited.connect(self._refresh)
        self.table.picked.connect(self._refresh)
        self.start_button.clicked.connect(self._start)
        self.cancel_button.clicked.connect(self._cancel)
        self.explain_button.clicked.connect(self._explain)
        self.approval_button.clicked.connect(
            lambda: self.approval_wanted.emit(self.table.current.result.keeping)
        )
        context.changed.connect(self._on_change)
        context.theme_changed.connect(self._refresh)
        context.session_replaced.connect(self._forget)

    def offer(self, draft: Keeping | None = None) -> None:
        """A draft gives every law its envelope, and its own law its settings."""
        if self._comparer is None:
            return
        if (setup := self._comparer.setup) and (draft or self._base is None):
            self._base = draft or setup.scenario.keeping
            self.boxes[self._base.law].setChecked(True)
            if not self._comparer.trials:
                self.duration.set_value(min(max(setup.scenario.duration_s, SHORTEST_S), _LONGEST_AT_FIRST_S))
        self.show()
        self.raise_()
        self._refresh()

    @property
    def _comparer(self) -> Comparer | None:
        return self._context.session.comparer if self._context.session else None

    def _lay_out(self) -> None:
        choices = QGridLayout()
        choices.setHorizontalSpacing(16)
        for place, box in enumerate(self.boxes.values()):
            choices.addWidget(box, *divmod(place, 5))
        choices.setColumnStretch(5, 1)
        self.duration.setFixedWidth(110)
        self.progress.setFixedWidth(120)
        controls, foot = QHBoxLayout(), QHBoxLayout()
        asked = (Label("Coordination", "muted"), self.coordination, Label("Duration", "muted"), self.duration)
        for part in (*asked, self.start_button, self.cancel_button, self.progress, self.status):
            controls.addWidget(part, part is self.status)
        close = button("Close", "A comparison that is running goes on")
        close.clicked.connect(self.hide)
        self.start_button.setDefault(True)
        self.detail.setMinimumHeight(32)
        for part in (self.detail, self.explain_button, close, self.approval_button):
            foot.addWidget(part, part is self.detail)
        layout = QVBoxLayout(self)
        layout.setSpacing(8)
        layout.addLayout(choices)
        layout.addLayout(controls)
        layout.addWidget(self.table)
        layout.addWidget(self.plots, 1)
        layout.addLayout(foot)
        place_in_the_middle(self, QSize(1200, 780))

    def _forget(self) -> None:
        self.hide()
        self._base = self._drawn = None
        self.table.set_rows(())

    def _on_change(self, change: Change) -> None:
        if self.isVisible() and change & Change.COMPARISON:
            self._refresh()

    def _refresh(self) -> None:
        if (comparer := self._comparer) is None:
            return
        running, ticked = comparer.running, any(box.isChecked() for box in self.boxes.values())
        typo = self.duration.error and f"Duration: {self.duration.error}"
        why_not = comparer.why_not_start() or typo or (None if ticked else "Tick at least one law.")
        set_available(self.start_button, "Fly the scenario under each ticked law", why_not)
        set_available(self.cancel_button, "Keep what is flown", None if running else "Nothing is running.")
        self.progress.setVisible(running is not None)
        self.progress.setValue(round(1000 * comparer.share_done))
        self.status.setText(running.progress[1] if running else why_not or self._terms(comparer))
        self._draw(comparer)
        chosen = self.table.current
        set_available(self.explain_button, CAUSES_METHOD, comparer.why_not_explain(chosen))
        flown = chosen and chosen.result and not chosen.result.refusal
        why_not = None if flown else "Choose a law that has been flown."
        set_available(self.approval_button, "Open this law, as it was flown, for signing", why_not)
        self.detail.setText(
            CAUSES_METHOD if chosen and chosen.causes else outcome(chosen)[1] if chosen else ""
        )

    def _terms(self, comparer: Comparer) -> str:
        assert comparer.setup is not None
        scenario, terms = comparer.setup.scenario, candidate(self._base or Keeping(), IMPULSIVE)
        return (
            f"{scenario.name}, seed {scenario.seed}. Deadband {terms.deadband_m:g} m, "
            f"{terms.daily_budget_m_s:g} m/s a day, error up to {formats.length(terms.max_error_m)}"
        )

    def _draw(self, comparer: Comparer) -> None:
        """Only when a job has ended or another row is chosen, since progress comes at every poll."""
        chosen = self.table.current
        states = [(t, t.flight.state, t.breakdown and t.breakdown.state) for t in comparer.trials]
        if self._drawn != (drawn := (states, chosen, theme.colors())):
            self._drawn = drawn
            self.table.set_rows(comparer.trials)
            self.table.select(lambda trial: trial is chosen)
            self.table.setFixedHeight(ROW_PIXELS * (max(len(comparer.trials), 3) + 1) + 14)
            self.plots.draw(comparer.trials, self.table.current)

    def _start(self) -> None:
        if (comparer := self._comparer) and self._base:
            laws = [candidate(self._base, law) for law, box in self.boxes.items() if box.isChecked()]
            comparer.start(laws, self.duration.value(), self.coordination.currentData())
            self._refresh()

    def _cancel(self) -> None:
        if comparer := self._comparer:
            comparer.cancel()
            self._refresh()

    def _explain(self) -> None:
        if comparer := self._comparer:
            comparer.explain(self.table.current)
            self._refresh()

"""A window of its own, so that a message can be assessed with or without a cluster."""

import math

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QHBoxLayout, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.safety.conjunction import encounter
from formation_station.files.cdm import Cdm
from formation_station.ops.outside.conjunction_report import tca_text
from formation_station.ops.outside.conjunctions import ConjunctionDesk
from formation_station.ops.work.jobs import Runner
from formation_station.ui.conjunction.answers import Answers
from formation_station.ui.conjunction.findings import Findings
from formation_station.ui.conjunction.plane_plot import PlanePlot
from formation_station.ui.conjunction.time_plots import TimePlots
from formation_station.ui.context import POLL_MS, Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.drops import local_files
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.placing import place_in_the_middle
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

SIZE = QSize(1380, 820)
TYPING_MS = 350


class ConjunctionDialog(QDialog):
    """Owns the runner, and closes it with itself. It recomputes as the radius or the window is typed."""

    browse_wanted = Signal()
    file_dropped = Signal(str)
    avoidance_wanted = Signal(object)  # a ClusterMove
    cluster_wanted = Signal(object)  # a Setup

    def __init__(self, context: Context, runner: Runner, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Conjunction")
        self.setAcceptDrops(True)
        self.desk = ConjunctionDesk(runner)
        self.heading, self.facts = ElidedLabel(role="figure"), ElidedLabel(role="muted")
        self.problem = StatusBadge(Status.SERIOUS, wrap=True)
        self.open_button = button(
            "Open another…", "Or drop a message on this window.", icon="folder-open-outline"
        )
        self.radius = NumberField(
            "m",
            None,
            tip="The radii of the spheres round the two objects, summed. They collide within this distance.",
            minimum=encounter.LEAST_RADIUS_M,
            maximum=encounter.MOST_RADIUS_M,
        )
        self.radius_source = Label(role="caption")
        self.span = NumberField(
            "s",
            None,
            tip="The time either side of closest approach, such as 600 or 2 orbits. Empty is half an orbit.",
            minimum=encounter.LEAST_WINDOW_S,
            step=60,
            optional=True,
        )
        self.samples = NumberField(
            value=100_000,
            tip="Pairs of orbits to draw. About 100 hits test the probability to 20%.",
            minimum=1,
            maximum=encounter.MOST_SAMPLES,
            step=100_000,
            integer=True,
        )
        self.sample_button = button("Run Monte Carlo")
        self.answers = Answers(context, self.desk, self.radius)
        self.findings, self.plane, self.times = Findings(), PlanePlot(context), TimePlots(context)
        self._typing = QTimer(self, interval=TYPING_MS, singleShot=True)
        self._polling = QTimer(self, interval=POLL_MS)
        self._lay_out()
        self._connect(context)
        place_in_the_middle(self, SIZE)

    def _lay_out(self) -> None:
        words = QVBoxLayout()
        words.setSpacing(2)
        words.addWidget(self.heading)
        words.addWidget(self.facts)
        top = QHBoxLayout()
        top.addLayout(words, 1)
        top.addWidget(self.open_button)
        inputs = QHBoxLayout()
        for part in (
            Label("Hard-body radius"),
            self.radius,
            self.radius_source,
            Label("  Window, TCA ±"),
            self.span,
        ):
            inputs.addWidget(part)
        inputs.addStretch()
        inputs.addWidget(Label("Samples"))
        inputs.addWidget(self.samples)
        inputs.addWidget(self.sample_button)
        for field in (self.radius, self.span, self.samples):
            field.setFixedWidth(104)
        self.sample_button.setMinimumWidth(self.sample_button.sizeHint().width())
        body = QHBoxLayout()
        body.setSpacing(12)
        body.addWidget(self.findings)
        body.addWidget(self.plane, 1)
        body.addWidget(self.times, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(16, 14, 16, 14)
        column.setSpacing(12)
        column.addLayout(top)
        column.addWidget(self.problem)
        column.addLayout(inputs)
        column.addLayout(body, 1)
        column.addWidget(self.answers)
        self.problem.hide()

    def _connect(self, context: Context) -> None:
        for each in (self.open_button, self.sample_button):
            each.setAutoDefault(False)
        for field in (self.radius, self.span):
            field.edited.connect(self._on_edit)
            field.returnPressed.connect(self.assess)
        self.samples.edited.connect(self._refresh_sampling)
        self.open_button.clicked.connect(self.browse_wanted)
        self.sample_button.clicked.connect(self._sample_or_stop)
        self.answers.avoidance_wanted.connect(self.avoidance_wanted)
        self._typing.timeout.connect(self.assess)
        self._polling.timeout.connect(self.poll)
        self._polling.start()
        context.theme_changed.connect(self._refresh)

    def take(self, cdm: Cdm) -> None:
        """A radius belongs to a pair of objects, so it is kept only for an update on the same pair."""
        last, pair = self.desk.cdm, cdm.encounter
        self.desk.take(cdm)
        self.problem.hide()
        self.setWindowTitle(f"Conjunction: {cdm.path.name}")
        self.heading.setText(f"{pair.first.name}  and  {pair.second.name}")
        set_tooltip(self.heading, f"{cdm.path}\nMessage {cdm.message_id} from {cdm.originator}")
        miss, speed = formats.length(pair.miss_distance_m), f"{formats.length(pair.relative_speed_m_s)}/s"
        self.facts.setText(
            f"Closest approach (TCA) at {tca_text(cdm)}  ·  miss {miss}  ·  relative speed {speed}"
        )
        if last is None or last.identities != cdm.identities or self.radius.value() is None:
            self.radius.set_value(cdm.stated_radius_m)
            self.span.set_value(None)
        self.span.maximum, self.span.extra_units = pair.longest_window_s, {"orbit": pair.period_s}
        self.span.set_unit("s")
        self.span.setPlaceholderText(f"{pair.period_s / 2:.0f}")
        self.radius.setFocus()
        self.assess()

    def show_problem(self, text: str) -> None:
        self.problem.set(Status.SERIOUS, text)
        self.problem.show()

    def assess(self) -> None:
        self._typing.stop()
        if (radius_m := self.radius.value()) is not None and not self.span.error:
            self.desk.assess(radius_m, self.span.value())
        self._refresh()

    def poll(self) -> None:
        if self.desk.poll():
            self._refresh()
        elif self.desk.sampling:
            self._refresh_sampling()
        try:
            if setup := self.desk.placed():
                self.cluster_wanted.emit(setup)
        except (InputError, RuntimeError) as error:
            self.show_problem(f"No cluster could be placed: {error}")

    def _on_edit(self) -> None:
        self.desk.clear()
        self._typing.start()
        self._refresh()

    def _sample_or_stop(self) -> None:
        if self.desk.sampling:
            self.desk.cancel()
        elif (samples := self.samples.value()) is not None:
            self.desk.sample(int(samples))
        self._refresh()

    def _refresh(self) -> None:
        cdm, report = self.desk.cdm, self.desk.report
        stated = (
            cdm is not None
            and cdm.stated_radius_m
            and math.isclose(self.radius.value() or 0, cdm.stated_radius_m)
        )
        self.radius_source.setText("from the message" if stated else "")
        if report is None:
            self.findings.show_waiting(cdm, *self._why_no_report())
        else:
            self.findings.show_report(report)
        self.plane.draw(report)
        self.times.draw(report)
        self.answers.refresh()
        self._refresh_sampling()

    def _why_no_report(self) -> tuple[Status, str]:
        if self.desk.error:
            return Status.CRITICAL, f"It could not be computed. {self.desk.error}"
        if not self.radius.text().strip():
            return Status.CAUTION, "Enter the hard-body radius above: the two objects' radii, summed."
        for name, field in (("Hard-body radius", self.radius), ("Window", self.span)):
            if field.error:
                return Status.CAUTION, f"{name}: {field.error}."
        return Status.STANDBY, "Computing…"

    def _refresh_sampling(self) -> None:
        desk, card = self.desk, self.findings.sampled
        self.sample_button.setText("Stop" if desk.sampling else "Run Monte Carlo")
        if desk.sampling:
            set_available(self.sample_button, "Stop the Monte Carlo.", None)
            card.set(formats.UNKNOWN, Status.STANDBY, f"Running: {desk.share_done:.0%} done.")
            return
        why_not = desk.why_not_sample() or (self.samples.error and f"Samples: {self.samples.error}.")
        set_available(self.sample_button, "Draw pairs of orbits, fly them, and count the hits.", why_not)
        if desk.report and desk.error:
            card.set(formats.UNKNOWN, Status.CRITICAL, f"It could not be run. {desk.error}")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = local_files(event.mimeData())
        if len(paths) == 1:
            event.acceptProposedAction()
            self.file_dropped.emit(paths[0])
        else:
            self.show_problem(f"Drop one file at a time, not {len(paths)}.")

    def done(self, result: int) -> None:
        self._typing.stop()
        self._polling.stop()
        self.answers.timer.stop()
        self.desk.close()
        super().done(result)

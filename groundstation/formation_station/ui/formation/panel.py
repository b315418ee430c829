"""The Formation panel."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_station.ops.changes import Change
from formation_station.ops.figures import formation_figures as figures
from formation_station.ops.figures.formation_figures import Figure
from formation_station.ops.figures.formation_records import Flown, Predicted, Record
from formation_station.ops.known.ring import is_ring
from formation_station.ops.session import Session
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.formation.legend import Entry, Legend
from formation_station.ui.formation.measures import (
    GOAL_ERROR,
    MEASURES,
    SPACING,
    TETRAHEDRON,
    Measure,
    Subject,
    ToleranceForm,
)
from formation_station.ui.formation.subject import SubjectBar
from formation_station.ui.formation.summary import SummaryTable
from formation_station.ui.formation.vector_plot import VectorPlot, Vectors
from formation_station.ui.telemetry.curves import Curve
from formation_station.ui.telemetry.pacer import Pacer
from formation_station.ui.telemetry.time_plot import Chart, TimePlot
from formation_station.ui.telemetry.timeline import CursorButton, TimeControls, Timeline, ready_session
from formation_station.ui.widgets.controls import Choice
from formation_station.ui.widgets.text import set_tooltip

MOST_POINTS = 3000
DIAL_ASPECT = 1.15
WIDEST_DIAL = 0.27


class FormationPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._pacer = Pacer(self, self._catch_up)
        self._predicted: Predicted | None = None
        self._seen = False
        self._figures: list[Figure] = []  # flown, then predicted if there is a plan
        self._vectors: list[Figure] = []
        self.timeline = Timeline(self)
        self.subject_bar = SubjectBar()
        self._subject = self.subject_bar.subject  # of what is drawn
        self.measure_choice = Choice()
        self.tolerances = [ToleranceForm(measure) for measure in MEASURES]
        self._tolerance_stack = QStackedWidget()
        for measure, form in zip(MEASURES, self.tolerances, strict=True):
            self.measure_choice.addItem(measure.title)
            self._tolerance_stack.addWidget(form)
            form.edited.connect(self._pacer.at_once)
        self.time_controls = TimeControls(self.timeline)
        self.vector_plot = VectorPlot(context)
        self.legend = Legend()
        self.time_plot = TimePlot(context, self.timeline)
        self.summary = SummaryTable()
        self._lay_out()
        for signal in (context.theme_changed, self.timeline.moved, self.subject_bar.changed):
            signal.connect(self._pacer.at_once)
        context.session_replaced.connect(self._take_session)
        context.changed.connect(self._on_change)
        context.selection_changed.connect(self._follow_selection)
        context.cursor_changed.connect(self._read_out)
        self.measure_choice.currentIndexChanged.connect(self._take_measure)
        self._take_measure()
        self._take_session()

    @property
    def measure(self) -> Measure:
        return MEASURES[self.measure_choice.currentIndex()]

    def _lay_out(self) -> None:
        bar = QHBoxLayout()
        bar.setSpacing(4)
        bar.addWidget(self.subject_bar)
        bar.addSpacing(8)
        bar.addWidget(self.measure_choice)
        bar.addWidget(self.subject_bar.corners_button)
        bar.addStretch()
        bar.addWidget(CursorButton(self._context))
        bar.addWidget(self.time_controls)
        side = QWidget()
        side.setFixedWidth(192)
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addWidget(self._tolerance_stack)
        column.addWidget(self.summary)
        column.addStretch(1)
        middle = QVBoxLayout()
        middle.setSpacing(1)
        middle.addWidget(self.legend)
        middle.addWidget(self.time_plot, 1)
        body = QHBoxLayout()
        body.setSpacing(6)
        body.addWidget(self.vector_plot)
        body.addLayout(middle, 1)
        body.addWidget(side)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.setSpacing(3)
        layout.addLayout(bar)
        layout.addLayout(body, 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        width = min((self.height() - self.time_controls.height()) * DIAL_ASPECT, self.width() * WIDEST_DIAL)
        self.vector_plot.setFixedWidth(max(round(width), 130))

    def _take_session(self) -> None:
        session = ready_session(self._context)
        self._predicted, self._figures, self._vectors = None, [], []
        self.subject_bar.offer(
            session.cluster.names if session else (), session.cluster.reference if session else ""
        )
        deadband_m = session.cluster.keeping.deadband_m if session else 0
        self.tolerances[MEASURES.index(GOAL_ERROR)].limit.set_value(deadband_m or GOAL_ERROR.limit)
        self.timeline.show_all()
        self._seen = False
        self._suit_a_ring()

    def _suit_a_ring(self) -> None:
        """Once, when the cluster is first heard."""
        if not self._seen and (session := ready_session(self._context)) and session.cluster.orbit:
            self._seen = True
            if is_ring(session.cluster):
                self.measure_choice.setCurrentIndex(MEASURES.index(SPACING))

    def _on_change(self, change: Change) -> None:
        if not self.subject_bar.origin.count() and ready_session(self._context):
            self._take_session()
        self._suit_a_ring()
        if change & (Change.TELEMETRY | Change.PLANNING):
            self._pacer.at_leisure()

    def _follow_selection(self) -> None:
        if session := ready_session(self._context):
            self.subject_bar.follow(self._context.selection, session.cluster.reference)

    def _take_measure(self) -> None:
        self._figures = []
        set_tooltip(self.measure_choice, self.measure.description)
        self._tolerance_stack.setCurrentIndex(self.measure_choice.currentIndex())
        self.subject_bar.corners_button.setVisible(self.measure is TETRAHEDRON)
        self._pacer.at_once()

    def _catch_up(self) -> None:
        """A large cluster's prediction is worked out over several turns, so that the window goes on."""
        session = ready_session(self._context)
        predicted = self._prediction(session) if session and self.measure in (GOAL_ERROR, SPACING) else None
        if predicted and predicted.work_ahead():
            if not self._figures:
                self.time_plot.draw(Chart(note="Working out the prediction…"))
            self._pacer.at_once()
        else:
            self.redraw()

    def _prediction(self, session: Session) -> Predicted | None:
        proposal = session.approval.open_or_flying
        if proposal is None:
            self._predicted = None
        elif self._predicted is None or self._predicted.proposal is not proposal:
            self._predicted = Predicted(proposal)
        return self._predicted

    def _records(self, session: Session) -> list[Record]:
        self._prediction(session)
        self.timeline.cover(session, float(self._predicted.times_s[-1]) if self._predicted else -math.inf)
        flown = Flown(session, *self.timeline.range_s)
        self.summary.set_shortened(flown.shortened)
        return [flown, self._predicted] if self._predicted else [flown]

    def redraw(self) -> None:
        session, measure = ready_session(self._context), self.measure
        subject = self._subject = self.subject_bar.subject
        records = self._records(session) if session else []
        note = "No telemetry yet"
        try:
            self._figures = [measure.compute(record, subject) for record in records]
        except InputError as error:
            self._figures, note = [], str(error)
        band = self._judge()
        self.time_plot.draw(self._chart(session, band) if session and self._figures else Chart(note=note))
        self._draw_vectors(records if subject.origin != subject.other else [])
        self._read_out()

    def _judge(self) -> tuple[float, float] | None:
        """Fills the summary, and returns the tolerance unless it is mistyped."""
        latest = figures.summarize(self._figures[-1]) if self._figures else None
        middle = (latest.least + latest.greatest) / 2 if latest else math.nan
        try:
            band, problem = self.tolerances[self.measure_choice.currentIndex()].band(middle), ""
        except InputError as error:
            band, problem = None, str(error)
        summaries = [figures.summarize(figure, *band or ()) for figure in self._figures]
        self.summary.fill(self.measure, summaries, problem)
        return band

    def _chart(self, session: Session, band: tuple[float, float] | None) -> Chart:
        reach = self.timeline.range_s
        curves = [
            Curve(f"{name}, predicted" if predicted else name, *points, _color(place), dashed=bool(predicted))
            for predicted, figure in enumerate(self._figures)
            for place, (name, points) in enumerate(figure.thinned(*reach, MOST_POINTS).items())
        ]
        burns = session.history.burn_marks(self._involved(session), *reach)
        arrival_s = self._predicted.judged_s[0] if self._predicted else None
        return Chart(curves, self.measure.unit, burns, band, arrival_s, self.measure.blank)

    def _involved(self, session: Session) -> tuple[str, ...]:
        subject = self._subject
        whole = {
            GOAL_ERROR: session.cluster.names,
            SPACING: session.cluster.names,
            TETRAHEDRON: subject.corners,
        }
        return tuple(whole.get(self.measure, (subject.origin, subject.other)))

    def _is_stale(self) -> bool:
        session = ready_session(self._context)
        if session is None or self._context.cursor_s is not None:
            return False
        involved = set(self._involved(session)).intersection(session.cluster.names)
        return any(session.cluster.status(name).stale for name in involved)

    def _draw_vectors(self, records: list[Record]) -> None:
        pair = (self._subject.origin, self._subject.other)
        self._vectors = [_vectors(record, self._subject) for record in records]
        trails = [np.array(list(figure.curves.values())) for figure in self._vectors]
        goal = figures.goal_vectors(records[-1], *pair) if records else np.full(4, np.nan)
        self.vector_plot.draw(Vectors(self.vector_plot.vectors.now, goal, *trails))

    def _read_out(self) -> None:
        if self._pacer.put_off_if_hidden():
            return
        names = list(self._figures[0].curves) if self._figures else []
        values = self._at_cursor(self._figures, self.measure.compute)
        stale = " (stale)" if self._is_stale() else ""
        self.legend.set_entries(
            [Entry(name, self.measure.text(values[at]) + stale, _color(at)) for at, name in enumerate(names)]
        )
        now = self._at_cursor(self._vectors, _vectors) or [math.nan] * 4
        self.vector_plot.draw(replace(self.vector_plot.vectors, now=np.array(now)))

    def _at_cursor(self, drawn: list[Figure], compute: Callable[[Record, Subject], Figure]) -> list[float]:
        """What was flown is read afresh, since the cursor may lie outside the span that is drawn."""
        session, cursor_s = ready_session(self._context), self._context.cursor_s
        if session is None or not drawn:
            return []
        _, last_s = session.history.span_s or (0.0, 0.0)
        t_s = last_s if cursor_s is None else cursor_s
        if t_s > last_s:
            return drawn[-1].at(t_s)
        return compute(Flown(session, t_s, t_s), self._subject).at(t_s)


def _vectors(record: Record, subject: Subject) -> Figure:
    return figures.vectors(record, subject.origin, subject.other)


def _color(place: int) -> QColor:
    return theme.spacecraft_color((0, 2, 3, 4)[place])

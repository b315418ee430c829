"""What can be done about a message: avoid it with the open cluster, or simulate a cluster round it."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from formation_core.formation.cluster_move import ClusterMove, Conjunction
from formation_station.files.clock import Clock
from formation_station.files.conjunction_requests import conjunction_of
from formation_station.ops.outside.conjunctions import ConjunctionDesk
from formation_station.ops.plans.cluster_moves import MOST_LEAD_S, why_not_avoid
from formation_station.ui.context import Context
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import ElidedLabel, Label

STANDING_MS = 1000
PLACED_LEAD_S = 21600


class Answers(QWidget):
    avoidance_wanted = Signal(object)  # a ClusterMove

    def __init__(self, context: Context, desk: ConjunctionDesk, radius: NumberField) -> None:
        super().__init__()
        self._context, self._desk, self._radius = context, desk, radius
        self.lead = NumberField(
            "s",
            PLACED_LEAD_S,
            tip="How long before closest approach the simulated cluster starts, such as 6 h.",
            minimum=600,
            maximum=MOST_LEAD_S,
            step=3600,
        )
        self.place_button = button("Open a cluster round it")
        self.avoid_button = button("Plan avoidance…", role="primary")
        self.standing = ElidedLabel(role="muted")
        self.lead.setFixedWidth(104)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.standing, 1)
        for each in (Label("Start"), self.lead, Label("before TCA"), self.place_button, self.avoid_button):
            row.addWidget(each)
        for pressed, act in ((self.place_button, self._place), (self.avoid_button, self._avoid)):
            pressed.setAutoDefault(False)
            pressed.clicked.connect(act)
        self.timer = QTimer(self, interval=STANDING_MS)  # the cluster's time runs on towards the pass
        for signal in (self.lead.edited, context.session_replaced, self.timer.timeout):
            signal.connect(self.refresh)
        self.timer.start()

    def _place(self) -> None:
        if (lead_s := self.lead.value()) and not self._desk.why_not_place():
            self._desk.place(lead_s)
        self.refresh()

    def _conjunction(self) -> tuple[Conjunction | None, str | None]:
        """The message in the open cluster's time, or why that cluster cannot answer it."""
        session, cdm = self._context.session, self._desk.cdm
        if session is None or cdm is None:
            return None, "No cluster is open."
        if why_not := session.cluster.why_read_only or session.cluster.why_no_snapshot():
            return None, why_not
        snapshot = session.cluster.snapshot()
        conjunction = conjunction_of(cdm, Clock(snapshot.epoch_tt_s))
        return conjunction, why_not_avoid(snapshot, conjunction)

    def _avoid(self) -> None:
        if conjunction := self._conjunction()[0]:
            self.avoidance_wanted.emit(ClusterMove(conjunction=conjunction, hbr_m=self._radius.value()))

    def refresh(self) -> None:
        conjunction, why_not = self._conjunction()
        self.standing.setText(
            why_not or f"{conjunction and conjunction.first.name} flies with the open cluster."
        )
        no_radius = "Enter the hard-body radius." if self._radius.value() is None else None
        set_available(self.avoid_button, "Move the whole cluster out of the way.", why_not or no_radius)
        tip = "Simulate the first object with three companions, to try an avoidance."
        bad_lead = self.lead.error and f"Start: {self.lead.error}."
        set_available(self.place_button, tip, self._desk.why_not_place() or bad_lead)

"""Asks which spacecraft retires, and takes that to the gate."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QFormLayout, QVBoxLayout, QWidget

from formation_core.formation.by_hand import LONGEST_HORIZON_DAYS, Retirement, why_not_retire
from formation_core.formation.goals import Request
from formation_station.ops.rehearsal.scripted import OPERATOR_LEAD_S
from formation_station.ui.by_hand.acting import NOT_REPORTED, ActingDialog
from formation_station.ui.context import Context
from formation_station.ui.widgets.controls import Choice, button, row_of, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.table import swatch
from formation_station.ui.widgets.text import Label

_WHAT = (
    "It goes to a slightly lower or higher orbit, and drifts away for good. Once the plan is armed it leaves "
    "its teams, and is given no more goals. Nothing is sent until you approve the preview."
)
_SIDES = (
    ("The cheaper side", None),
    ("Ahead, on a lower orbit", "ahead"),
    ("Behind, on a higher orbit", "behind"),
)
_WINDOW_ORBITS = 2


class RetireDialog(ActingDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, parent, "Retire a spacecraft", QSize(440, 300))
        self.spacecraft = Choice("The spacecraft that leaves")
        self.side = Choice("Where it drifts to. Drag may make one side much cheaper.")
        for text, side in _SIDES:
            self.side.addItem(text, side)
        tip = "For so long it must be shown to stay outside the keep-out, under drag and J2"
        days = Retirement.model_fields["horizon_days"].default
        self.horizon = NumberField("days", days, tip=tip, minimum=1, maximum=LONGEST_HORIZON_DAYS, step=10)
        self.lead = NumberField(
            "s",
            OPERATOR_LEAD_S,
            tip="No burn starts sooner, so that there is time to sign",
            minimum=0,
            step=60,
        )
        self.within = NumberField(
            "s", None, tip="How long it may take to get clear of the cluster", minimum=1, step=600
        )
        self.why_not = Label(role="error", wrap=True)
        self.draft_button, self.preview_button = button("Save as draft…"), button("Preview", role="primary")
        form = QFormLayout()
        form.addRow("Spacecraft", self.spacecraft)
        form.addRow("Drifts to", self.side)
        form.addRow("Stays clear for", self.horizon)
        form.addRow("First burn after", self.lead)
        form.addRow("Clear within", self.within)
        column = QVBoxLayout(self)
        column.addWidget(Label(_WHAT, "muted", wrap=True))
        column.addLayout(form)
        column.addWidget(self.why_not)
        column.addWidget(self.problem)
        column.addStretch()
        column.addLayout(row_of(None, self.draft_button, self.preview_button))
        self.spacecraft.activated.connect(self.refresh)
        for field in (self.horizon, self.lead, self.within):
            field.edited.connect(self.refresh)
        self.preview_button.clicked.connect(self._preview)
        context.session_replaced.connect(self.spacecraft.clear)

    def present(self, request: Request | None = None) -> None:
        if (session := self.context.session) and (orbit := session.cluster.orbit):
            names = session.cluster.names
            self.spacecraft.clear()
            for name in names:
                self.spacecraft.addItem(swatch(self.context.color_of(name)), name, name)
            self.spacecraft.choose(next(iter(self.context.selection), names[-1]))
            self.within.extra_units = {"orbit": orbit.period_s, "orbits": orbit.period_s}
            self.within.set_value(round(OPERATOR_LEAD_S + _WINDOW_ORBITS * orbit.period_s, -2))
        if request and request.retire:
            self.spacecraft.setCurrentIndex(self.spacecraft.findData(request.retire.spacecraft))
            self.side.choose(request.retire.side)
            self.horizon.set_value(request.retire.horizon_days)
            self.lead.set_value(request.lead_s)
            self.within.set_value(request.window_s)
        self.bring_up()

    def request(self) -> Request | None:
        if self._why_incomplete():
            return None
        name, side = self.spacecraft.currentData(), self.side.currentData()
        retire = Retirement.checked(spacecraft=name, side=side, horizon_days=self.horizon.value())
        return Request.checked(window_s=self.within.value(), lead_s=self.lead.value(), retire=retire)

    def refresh(self) -> None:
        session, snapshot = self.context.session, self.snapshot()
        incomplete = why_not = self._why_incomplete() if snapshot else NOT_REPORTED
        if session and snapshot and not incomplete:
            unfit = why_not_retire(snapshot, self.spacecraft.currentData())
            why_not = f"{unfit}." if unfit else session.approval.why_not_propose()
        self.why_not.setText(why_not or "")
        self.why_not.setVisible(bool(why_not))
        set_available(self.draft_button, "Keep this under a name", incomplete)
        set_available(self.preview_button, "Plan the way out, and follow it over the horizon", why_not)

    def _why_incomplete(self) -> str | None:
        if self.spacecraft.currentData() is None:
            return "Choose a spacecraft."
        if error := next(
            (field.error for field in (self.horizon, self.lead, self.within) if field.error), None
        ):
            return f"{error}."
        short = (self.within.value() or 0) <= (self.lead.value() or 0)
        return "That leaves no time after the first burn." if short else None

    def _preview(self) -> None:
        if (request := self.request()) is None:
            return
        if self.act(lambda session: session.approval.propose(request)):
            self.hide()

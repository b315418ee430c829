"""Asks how the whole cluster is to move. The plan then goes to the Approval panel like any other."""

from PySide6.QtWidgets import QDialog, QFormLayout, QHBoxLayout, QLayout, QVBoxLayout, QWidget

from formation_core.astro.constants import LOWEST_ALTITUDE_M
from formation_core.errors import InputError
from formation_core.formation import cluster_move as limits
from formation_core.formation.cluster_move import ClusterMove, Conjunction
from formation_core.formation.goals import Request
from formation_core.safety.conjunction.encounter import LEAST_RADIUS_M, MOST_RADIUS_M
from formation_core.safety.outside_risk import first_member
from formation_station.ops.plans.cluster_moves import avoidance_window_s, mean_altitude_m, present_orbit
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label

WIDTH = 460
HEIGHT_WINDOW_ORBITS = 2.5
NOTE = "Every spacecraft burns, the reference too, and the formation keeps its shape."
UNTRIMMED = " Nothing trims the burns' errors away, so a close formation must move in small steps."
AIMS = {"raise_m": "Raise or lower the orbit", "altitude_m": "Return to a mean altitude"}


class MoveDialog(QDialog):
    def __init__(self, context: Context, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Maneuver the whole cluster")
        self._context = context
        self._conjunction: Conjunction | None = None
        most_m = limits.MOST_HEIGHT_CHANGE_M
        self.facts, self.problem = Label(role="muted", wrap=True), Label(role="error", wrap=True)
        self.aim = Choice(
            "What the move is for. After a conjunction message, any aim is checked against the outside object"
        )
        self.change = NumberField(
            "m",
            500,
            tip="The change of mean altitude; negative lowers it",
            minimum=-most_m,
            maximum=most_m,
            step=100,
        )
        self.altitude = NumberField(
            "km",
            None,
            tip="Mean semi-major axis less the Earth's equatorial radius, at the end of the window",
            minimum=LOWEST_ALTITUDE_M / 1000,
            step=0.1,
        )
        self.first = Choice(
            "Which of your spacecraft is the first object in the message. The rest are placed about it"
        )
        self.radius = NumberField(
            "m",
            None,
            tip="The two objects' radii, summed. They collide within this distance",
            minimum=LEAST_RADIUS_M,
            maximum=MOST_RADIUS_M,
        )
        self.limit = NumberField(
            value=limits.DEFAULT_OUTSIDE_LIMIT,
            tip="Each spacecraft's chance of hitting the outside object must come under this",
            ratio=True,
            minimum=limits.LEAST_OUTSIDE_LIMIT,
            maximum=limits.MOST_OUTSIDE_LIMIT,
            step=1e-6,
        )
        self.span = NumberField(
            "s", None, tip="How long the move may take, such as 3 orbits", minimum=1, step=600
        )
        self.lead = NumberField(
            "s", 600, tip="No burn starts sooner, so that there is time to sign", minimum=0, step=60
        )
        self.arrival = Label(role="caption")
        self.plan_button = button("Preview", role="primary")
        self._form = QFormLayout()
        self._lay_out()
        self.aim.currentIndexChanged.connect(self._refresh)
        for field in self.findChildren(NumberField):
            field.edited.connect(self._refresh)
        self.plan_button.clicked.connect(self._plan)
        context.changed.connect(self._offer_planning)
        context.session_replaced.connect(self.reject)

    def _lay_out(self) -> None:
        for title, field in (
            ("Aim", self.aim),
            ("Raise by", self.change),
            ("Mean altitude", self.altitude),
            ("First object", self.first),
            ("Hard-body radius", self.radius),
            ("Probability limit", self.limit),
            ("Window", self.span),
            ("", self.arrival),
            ("Lead", self.lead),
        ):
            self._form.addRow(title, field)
        cancel, buttons = button("Cancel"), QHBoxLayout()
        cancel.clicked.connect(self.reject)
        buttons.addStretch()
        buttons.addWidget(cancel)
        buttons.addWidget(self.plan_button)
        self.plan_button.setDefault(True)
        self.facts.setFixedWidth(WIDTH)
        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        column.addWidget(self.facts)
        column.addLayout(self._form)
        column.addWidget(Label(NOTE, "caption", wrap=True))
        column.addWidget(self.problem)
        column.addLayout(buttons)

    def offer(self, move: ClusterMove | None = None, request: Request | None = None) -> None:
        """Filled in from whatever is given, and otherwise from the cluster."""
        if (session := self._context.session) is None:
            return
        if why_not := session.cluster.why_no_snapshot():
            self._context.notify(why_not)
            return
        snapshot = session.cluster.snapshot()
        period_s, altitude_m = present_orbit(snapshot).period_s, mean_altitude_m(snapshot)
        self._conjunction = conjunction = move.conjunction if move else None
        facts, window_s = f"The mean altitude is {altitude_m / 1000:.3f} km.", HEIGHT_WINDOW_ORBITS * period_s
        self.aim.clear()
        if move and conjunction:
            self.aim.addItem(f"Avoid {conjunction.second.name}", None)
            when, left_s = session.cluster.utc_text(conjunction.tca_s)[:19], conjunction.tca_s - snapshot.t_s
            facts += (
                f" {conjunction.second.name} passes {conjunction.first.name} at {when.replace('T', ' ')} UTC"
            )
            facts += f", in {formats.duration(left_s)}."
            window_s = avoidance_window_s(snapshot, conjunction.tca_s)
            self._take_conjunction(move, snapshot.names)
        for key, title in AIMS.items():
            self.aim.addItem(title, key)
        self.altitude.set_value(round(((move and move.altitude_m) or altitude_m) / 1000, 3))
        if move and move.raise_m is not None:
            self.change.set_value(move.raise_m)
        if move and move.changes_height:
            self.aim.choose("raise_m" if move.altitude_m is None else "altitude_m")
        for field in (self.span, self.lead):
            field.extra_units = {"orbit": period_s}
        self.span.set_value(request.window_s if request else round(window_s))
        if request:
            self.lead.set_value(request.lead_s)
        self.facts.setText(facts + (UNTRIMMED if snapshot.ground_only else ""))
        self._refresh()
        self.show()
        self.raise_()
        self.activateWindow()

    def _take_conjunction(self, move: ClusterMove, names: tuple[str, ...]) -> None:
        self.first.clear()
        if first_member(move.changed(spacecraft=None), names) is None:
            self.first.addItem("No member: it flies with them", None)
        for name in names:
            self.first.addItem(name, name)
        self.first.choose(move.spacecraft or first_member(move, names))
        self.radius.set_value(move.hbr_m)
        self.limit.set_value(move.pc_limit)

    def request(self) -> Request:
        """Raises InputError that names the field."""
        for field in self.findChildren(NumberField):
            if self._form.isRowVisible(field) and field.error:
                raise InputError(f"{self._form.labelForField(field).property('text')}: {field.error}")
        aim, keys = self.aim.currentData(), dict[str, object]()
        if aim:
            keys[aim] = self.change.value() if aim == "raise_m" else 1000 * (self.altitude.value() or 0)
        if self._conjunction:
            keys |= {"conjunction": self._conjunction, "spacecraft": self.first.currentData()}
            keys |= {"hbr_m": self.radius.value(), "pc_limit": self.limit.value()}
        move = ClusterMove.checked(**keys)
        return Request.checked(window_s=self.span.value(), lead_s=self.lead.value(), cluster=move)

    def _refresh(self) -> None:
        self.arrival.setText(f"Done within {formats.duration(self.span.value())}")
        self._form.setRowVisible(self.change, self.aim.currentData() == "raise_m")
        self._form.setRowVisible(self.altitude, self.aim.currentData() == "altitude_m")
        for field in (self.first, self.radius, self.limit):
            self._form.setRowVisible(field, self._conjunction is not None)
        try:
            self.request()
        except InputError as error:
            self._show_problem(str(error))
        else:
            self._show_problem("")

    def _show_problem(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))
        self._offer_planning()

    def _offer_planning(self) -> None:
        session = self._context.session
        why_not = self.problem.text() or (session.approval.why_not_propose() if session else None)
        set_available(self.plan_button, "Plan the burns. Nothing is sent before you approve", why_not)

    def _plan(self) -> None:
        if (session := self._context.session) is None:
            return
        try:
            session.approval.propose(self.request())
        except InputError as error:
            self._show_problem(str(error))
        else:
            self.accept()
            self._context.show_panel("approval")
            if parent := self.parentWidget():
                parent.raise_()
                parent.activateWindow()

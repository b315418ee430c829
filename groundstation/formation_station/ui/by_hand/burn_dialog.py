"""Enter, move, edit or cancel burns, and take them to the gate."""

import math

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.formation.by_hand import Axes, HandBurn, TimedBurn, timed
from formation_core.formation.goals import Request
from formation_station.ops.plans.hand_plan import NO_BURNS, HandPlan, in_axes, why_not_edit
from formation_station.ops.plans.pass_gate import why_too_early
from formation_station.ops.rehearsal.scripted import OPERATOR_LEAD_S
from formation_station.ops.session import Session
from formation_station.ui.by_hand.acting import NOT_REPORTED, ActingDialog
from formation_station.ui.by_hand.afterwards import Afterwards, held_text
from formation_station.ui.by_hand.burn_form import BurnForm
from formation_station.ui.by_hand.burn_table import burn_table
from formation_station.ui.by_hand.drag_timeline import LEGEND, DragTimeline
from formation_station.ui.by_hand.replace_dialog import ReplaceDialog
from formation_station.ui.context import Context
from formation_station.ui.widgets.controls import button, row_of, set_available
from formation_station.ui.widgets.text import ElidedLabel, Label

_FIRST_DV_M_S = (0.0, 0.01, 0.0)
_NO_PLAN = "There is no open proposal, and no plan in flight."


class BurnDialog(ActingDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, parent, "Burns by hand", QSize(940, 640))
        self.plan, self.chosen = HandPlan(), -1
        self._timed: list[TimedBurn] = []
        self._held: dict[str, str] = {}  # each spacecraft's goal afterwards, in words
        self._drawn: object = None
        self._unreadable = ""  # what is wrong with the form's text
        self._asked: Request | None = None  # of the proposal that these burns came from, or became
        self._in_hand = False  # there are edits that have not gone to the gate
        self._source = 0  # the number of the plan that they came from
        self.heading = Label(role="strong", wrap=True)
        self.timeline, self.table = (
            DragTimeline(context),
            burn_table(context, lambda name: self._held.get(name, "")),
        )
        self.form, self.afterwards = BurnForm(context), Afterwards()
        self.replace = ReplaceDialog(context, self)
        self.add_button = button("Add a burn", "A new burn, after the one that is picked", icon="plus")
        self.remove_button = button("Cancel the burn", icon="close")
        self.fresh_button = button("Start afresh", "Clear this list. No plan changes.")
        self.take_button, self.draft_button = button("Take the plan's burns"), button("Save as draft…")
        self.preview_button = button("Preview", role="primary")
        self._lay_out()
        self.timeline.picked.connect(self._choose)
        self.timeline.moved.connect(self._move)
        self.timeline.wanted.connect(self._add)
        self.table.picked.connect(self._on_row)
        self.form.edited.connect(self._read_form)
        self.form.axes_chosen.connect(self._turn)
        self.form.clock_chosen.connect(self._fix_time)
        self.afterwards.edited.connect(self._edited)
        self.add_button.clicked.connect(self._add_next)
        self.remove_button.clicked.connect(self._remove)
        self.fresh_button.clicked.connect(lambda: self._begin(HandPlan()))
        self.take_button.clicked.connect(self.edit_present)
        self.preview_button.clicked.connect(self._preview)
        self.replace.accepted.connect(self._sent)
        context.session_replaced.connect(lambda: self._begin(HandPlan()))
        context.theme_changed.connect(self._reload)

    def present(self) -> None:
        """With the present plan's burns, unless there is work in hand."""
        approval = self.context.session.approval if self.context.session else None
        own = approval and approval.proposal and approval.request is self._asked
        if not (self._in_hand or own or self._why_not_take()):
            self.edit_present()
        else:
            self._reload()
            self.bring_up()

    def edit_present(self) -> None:
        if (session := self.context.session) and not self._why_not_take():
            approval = session.approval
            if flight := approval.in_flight:
                self._begin(HandPlan.of_flight(flight, session.cluster.t_s), flight.number)
            elif approval.proposal:
                self._begin(HandPlan.of_proposal(approval.proposal), approval.number, approval.request)
        self.bring_up()
        self.tell(self._why_not_take() or "")

    def load(self, request: Request) -> None:
        self._begin(HandPlan.of_request(request))
        self._in_hand = True
        self.bring_up()

    def request(self) -> Request | None:
        snapshot = self.snapshot()
        return self.plan.request(snapshot) if snapshot and self.plan.names and not self._unreadable else None

    def refresh(self) -> None:
        session, snapshot = self.context.session, self.snapshot()
        flight = session.approval.in_flight if session else None
        if (
            snapshot
            and flight
            and flight.number == self._source
            and self.plan.drop_begun(flight, snapshot.t_s)
        ):
            self._choose(0)
            return
        shown = (snapshot and snapshot.t_s, tuple(self.plan.burns), self.chosen, frozenset(self.plan.kept))
        if snapshot and shown != self._drawn:
            self._drawn, self._timed = shown, timed(snapshot, self.plan.burns)
            self._held = {name: held_text(self.plan, name, snapshot) for name in self.plan.names}
            self.timeline.draw(snapshot, self._timed, self.chosen, self.plan.arrives_s(snapshot))
            self.table.blockSignals(True)
            self.table.set_rows(sorted(self._timed, key=lambda each: each.burn.start_s))
            self.table.select(lambda each: each is self._current)
            self.table.blockSignals(False)
        if snapshot:
            self.form.explain(self._current, snapshot, self._unreadable)
            name = self._current.typed.spacecraft if self._current else ""
            self.afterwards.show_plan(self.plan, name, snapshot)
        self.heading.setText(self._heading(session) if session else "")
        unready = None if snapshot else NOT_REPORTED
        empty = unready or self._unreadable or (None if self.plan.names else NO_BURNS)
        self.add_button.setEnabled(not unready)
        set_available(
            self.remove_button, "Take it out of this list", None if self._current else "Pick a burn."
        )
        set_available(self.take_button, "Start again from the present plan", self._why_not_take())
        set_available(self.draft_button, "Keep these burns under a name", empty)
        tip = "Survey exactly these burns. Nothing is sent until you approve."
        set_available(
            self.preview_button, tip, empty or (self._why_not_preview(session) if session else None)
        )

    @property
    def _current(self) -> TimedBurn | None:
        return self._timed[self.chosen] if 0 <= self.chosen < len(self._timed) else None

    def _heading(self, session: Session) -> str:
        if (flight := session.approval.in_flight) is None:
            return (
                f"From plan {self._source}." if self._source else "A new plan. Its burns are flown as typed."
            )
        if flight.number == self._source:
            return f"What is left of plan {flight.number}. It flies on unchanged until you sign the edit."
        return f"Once signed, these burns replace all that is left of plan {flight.number}."

    def _why_not_take(self) -> str | None:
        if (session := self.context.session) is None:
            return _NO_PLAN
        flight = session.approval.in_flight
        proposal = flight.proposal if flight else session.approval.proposal
        return why_not_edit(proposal) if proposal else _NO_PLAN

    def _why_not_preview(self, session: Session) -> str | None:
        if broken := next((each for each in self._timed if each.problem), None):
            return f"{broken.typed.spacecraft}: {broken.problem}."
        if session.approval.in_flight:
            return session.replacement.why_not_preview()
        starts_s = (each.burn.start_s for each in self._timed)
        return session.approval.why_not_propose() or why_too_early(starts_s, session.cluster)

    def _begin(self, plan: HandPlan, source: int = 0, asked: Request | None = None) -> None:
        self.plan, self._source, self._asked, self._timed = plan, source, asked, []
        self._in_hand = False
        self.replace.hide()
        self._choose(0)

    def _choose(self, place: int) -> None:
        self.chosen = min(place, len(self.plan.burns) - 1)
        self._reload()

    def _on_row(self, row: TimedBurn) -> None:
        self._choose(next(place for place, each in enumerate(self._timed) if each is row))

    def _reload(self) -> None:
        self._unreadable, self._drawn = "", None
        self.refresh()
        if snapshot := self.snapshot():
            self.form.load(self._current, snapshot)

    def _edited(self) -> None:
        """A proposal for other burns than these must not wait for approval."""
        self.replace.hide()
        self.tell("")
        session = self.context.session
        if session and self._asked is not None and session.approval.request is self._asked:
            session.approval.withdraw("Its burns were edited by hand.")
        self._asked, self._in_hand = None, True
        self.refresh()

    def _put(self, place: int, burn: HandBurn) -> None:
        self.plan.burns[place : place + 1] = [burn]
        self.chosen = place
        self._edited()
        self._reload()

    def _read_form(self) -> None:
        if snapshot := self.snapshot():
            try:
                self.plan.burns[self.chosen], self._unreadable = self.form.read(snapshot), ""
            except InputError as error:
                self._unreadable = str(error)
            self._edited()

    def _move(self, place: int, start_s: float, *, fixed: bool | None = None) -> None:
        if snapshot := self.snapshot():
            burn, start_s = self.plan.burns[place], max(start_s, snapshot.t_s)
            fixed = burn.at_s is not None if fixed is None else fixed
            times = (start_s, None) if fixed else (None, start_s - snapshot.t_s)
            self._put(place, burn.changed(at_s=times[0], after_s=times[1]))

    def _fix_time(self, fixed: bool) -> None:
        if self._current:
            self._move(self.chosen, self._current.burn.start_s, fixed=fixed)

    def _turn(self, axes: Axes) -> None:
        if self._current and (snapshot := self.snapshot()):
            self.act(lambda _: self._put(self.chosen, in_axes(self._timed[self.chosen], axes, snapshot)))

    def _add_next(self) -> None:
        if not ((session := self.context.session) and (snapshot := self.snapshot())):
            return
        sent_s = (
            snapshot.t_s if math.isinf(uplink_s := session.cluster.next_uplink_s) else math.ceil(uplink_s)
        )
        if last := self._current:
            self._add(last.typed.spacecraft, round(max(last.burn.end_s, sent_s)) + OPERATOR_LEAD_S)
            return
        able = (name for name in (*self.context.selection, *snapshot.names))
        name = next((name for name in able if name != snapshot.hierarchy.reference), snapshot.names[0])
        self._add(name, sent_s + OPERATOR_LEAD_S)

    def _add(self, name: str, start_s: float) -> None:
        burn = HandBurn(spacecraft=name, dv_m_s=_FIRST_DV_M_S, at_s=max(start_s, 0.0))
        self._put(len(self.plan.burns), burn)

    def _remove(self) -> None:
        name = self.plan.burns.pop(self.chosen).spacecraft
        if all(burn.spacecraft != name for burn in self.plan.burns):
            self.plan.kept.discard(name)  # or keeping would fly what has just been cancelled
        self._edited()
        self._choose(self.chosen)

    def _preview(self) -> None:
        def preview(session: Session) -> None:
            request = self.plan.request(session.cluster.snapshot())
            if session.approval.in_flight:
                session.replacement.preview(request)
                self.replace.present(session)
            else:
                session.approval.propose(request)
                self._asked, self._in_hand = session.approval.request, False
                self.hide()

        self.act(preview)

    def _sent(self) -> None:
        self._begin(HandPlan())
        self.hide()
        self.context.show_panel("approval")

    def _lay_out(self) -> None:
        left, right, middle = QVBoxLayout(), QVBoxLayout(), QHBoxLayout()
        left.addWidget(self.table, 1)
        left.addLayout(row_of(self.add_button, self.remove_button, None))
        right.addWidget(self.form)
        right.addStretch()
        right.addWidget(self.afterwards)
        middle.setSpacing(14)
        middle.addLayout(left, 3)
        middle.addLayout(right, 2)
        column = QVBoxLayout(self)
        column.addWidget(self.heading)
        column.addWidget(self.timeline, 2)
        column.addWidget(ElidedLabel(LEGEND, "caption"))
        column.addLayout(middle, 4)
        column.addWidget(self.problem)
        column.addLayout(
            row_of(self.fresh_button, self.take_button, None, self.draft_button, self.preview_button)
        )

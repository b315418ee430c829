"""The verdict on top, the buttons below, and the evidence between them."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QHideEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.formation.goals import Request
from formation_station.ops.changes import Change
from formation_station.ops.session import Session
from formation_station.ui.actions import action
from formation_station.ui.approval.envelope_page import EnvelopePage
from formation_station.ui.approval.headline import Headline
from formation_station.ui.approval.invitation import Invitation
from formation_station.ui.approval.offers import Deed, offers
from formation_station.ui.approval.override_dialog import ask_reason, same_risks
from formation_station.ui.approval.pages import Pages
from formation_station.ui.approval.record_dialog import RecordDialog
from formation_station.ui.approval.recovery.abort_page import AbortPage
from formation_station.ui.approval.rules_dialog import RulesDialog
from formation_station.ui.approval.safety.watch_box import WatchBox
from formation_station.ui.approval.scrubber import Scrubber
from formation_station.ui.approval.sign_row import SignRow
from formation_station.ui.approval.standing import Stage, Standing, standing_of
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.placing import bring_up
from formation_station.ui.widgets.text import confirm

COUNTDOWN_MS = 500
WANT_ATTENTION = (Stage.AUTHORIZING, Stage.PLANNING, Stage.REFUSED, Stage.DECIDING, Stage.ABORT_PREVIEW)
STOP_WARNING = (
    "Every spacecraft in the plan cuts off any burn, drops the rest, and coasts with no goal.\n\n"
    "Paths that are left half-way may drift together. Abort… compares the choices first."
)
CALL_OFF_WARNING = "The station no longer counts on its remaining burns. It cannot stop them: tell the team."


class ApprovalPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.standing = Standing()
        self.invitation = Invitation(context)
        self.headline = Headline()
        self.pages = Pages(context)
        self.pages.picked.connect(self._plan_instead)
        self.scrubber = Scrubber(context)
        self._buttons: dict[Deed, QPushButton] = {}
        self._actions: dict[Deed, QAction] = {}
        self.again_button = self._button("again", "Plan again", "Plan again", self._plan_again)
        self.goals_button = button("Open Goals", "Change the goal, or choose the next")
        self.goals_button.clicked.connect(lambda: context.show_panel("goals"))
        self.longer_button = button("", "Plan again with the window that would do", role="primary")
        self.longer_button.clicked.connect(self._plan_longer)
        self.cancel_button = self._button("cancel", "Cancel", "Cancel planning", self._cancel)
        self.reject_button = self._button("reject", "Reject", "Reject the plan", self._reject)
        self.approve_button = self._button("approve", "Approve", "Approve the plan", self._approve, "primary")
        self.authorize_button = self._button(
            "authorize", "Authorize", "Authorize the envelope", self._authorize, "primary"
        )
        self.envelope_page = EnvelopePage()
        self.override_button = self._button(
            "override", "Override…", "Override the no-go…", self._override, "danger"
        )
        self.abort_button = self._button("abort", "Abort…", "Abort the plan…", self._abort, "danger")
        self.decide_button = self._button(
            "decide", "Decide…", "Decide on the failure…", self._decide, "primary"
        )
        self.stop_action = action(self, "Stop now…", self._stop)
        self.rules, self.record = RulesDialog(context, self), RecordDialog(context, self)
        self.rules_button = self._button(
            "rules", "Limits", "Safety limits…", lambda: bring_up(self.rules), "flat"
        )
        self.record_button = self._button(
            "record", "Record", "Approval record…", lambda: bring_up(self.record), "flat"
        )
        self.watch = WatchBox(context)
        self.sign_row = SignRow(context, self.override_button)
        self.sign_row.edited.connect(self._offer_actions)
        self.rules.edited.connect(self._offer_actions)
        self._abort_page: AbortPage | None = None
        self._lay_out()
        self._countdown = QTimer(self, interval=COUNTDOWN_MS)
        self._countdown.timeout.connect(self._draw)
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.refresh)
        self.refresh()

    @property
    def abort_page(self) -> AbortPage:
        """Built when it is first needed."""
        if self._abort_page is None:
            self._abort_page = page = AbortPage(self._context)
            page.decided.connect(self._act)
            page.hide()
            self._column.insertWidget(self._column.indexOf(self.pages) + 1, page, 1)
        return self._abort_page

    def menu_actions(self) -> list[QAction | None]:
        own = self._actions
        return [
            *(own["approve"], own["override"], own["reject"], own["again"], own["authorize"], own["cancel"]),
            *(None, own["decide"], own["abort"], self.stop_action),
            *(None, own["rules"], own["record"]),
        ]

    def _button(
        self, deed: Deed, text: str, menu_text: str, act: Callable[[], None], role: str = ""
    ) -> QPushButton:
        made = self._buttons[deed] = button(text, role=role)
        made.clicked.connect(act)
        self._actions[deed] = action(self, menu_text, act)
        return made

    def _lay_out(self) -> None:
        self.approve_button.setMinimumWidth(120)
        buttons = QHBoxLayout()
        # Abort is never where Approve was, so that a double click cannot reach it.
        for each in (self.abort_button, self.again_button):
            buttons.addWidget(each)
        buttons.addStretch()
        for each in (self.goals_button, self.longer_button, self.cancel_button, self.reject_button):
            buttons.addWidget(each)
        buttons.addWidget(self.approve_button)
        buttons.addWidget(self.authorize_button)
        buttons.addWidget(self.decide_button)
        top = QHBoxLayout()
        top.setSpacing(0)
        for part in (self.watch.badge, self.rules_button, self.record_button):
            top.addWidget(part, part is self.watch.badge)
        self._column = column = QVBoxLayout(self)
        column.setContentsMargins(10, 0, 10, 10)
        column.setSpacing(6)
        column.addLayout(top)
        column.addWidget(self.watch)
        column.addWidget(self.invitation, 1)
        column.addWidget(self.headline)
        column.addWidget(self.envelope_page)
        column.addWidget(self.pages, 1)
        column.addStretch()
        column.addWidget(self.scrubber)
        column.addWidget(self.sign_row)
        column.addLayout(buttons)

    def refresh(self) -> None:
        before, self.standing = self.standing, standing_of(self._context.session)
        stage = self.standing.stage
        if before.stage in (Stage.DECIDING, Stage.ABORT_PREVIEW) and stage is not before.stage:
            self.scrubber.back_to_now()
        if session := self._context.session:
            self.sign_row.follow(session)
            if stage is Stage.AUTHORIZING:
                self.envelope_page.show_envelope(session.approval.envelope.limits)
        self._offer_actions()
        self.sign_row.setVisible(stage in (Stage.DECIDING, Stage.AUTHORIZING))
        self.envelope_page.setVisible(stage is Stage.AUTHORIZING)
        if self._abort_page or stage is Stage.ABORT_PREVIEW:
            self.abort_page.setVisible(stage is Stage.ABORT_PREVIEW)
        self.invitation.setVisible(stage is Stage.EMPTY)
        self.headline.setVisible(stage is not Stage.EMPTY)
        self.scrubber.set_proposal(
            self.standing.proposal if stage in (Stage.DECIDING, Stage.FLYING) else None
        )
        self.scrubber.setVisible(stage in (Stage.DECIDING, Stage.FLYING))
        self._draw()
        if stage is not before.stage and stage in WANT_ATTENTION:
            self._context.show_panel("approval")

    def _draw(self) -> None:
        if self.isVisible():
            self._countdown.start()  # afresh, so that telemetry and the clock do not both draw
            self.headline.show_standing(self.standing)
            self.pages.show_standing(self.standing)
            self.scrubber.refresh()
            if self._abort_page:
                self._abort_page.refresh()
            self.watch.refresh(with_table=self.standing.stage not in (Stage.DECIDING, Stage.ABORT_PREVIEW))
            if session := self._context.session:
                self.sign_row.follow(session)

    def _offer_actions(self) -> None:
        session = self._context.session
        unapplied = self.rules.why_not_sign(session) if session else None
        offered = offers(session, self.standing, self.sign_row.name.text(), unapplied)
        for deed, (shown, tip, why_not) in offered.items():
            self._buttons[deed].setVisible(shown)
            for control in (self._buttons[deed], self._actions[deed]):
                set_available(control, tip, why_not)
        if session:
            first_of_two = session.approval.terms.second_approver and not session.approval.standing_signatures
            self.approve_button.setText("Sign, 1 of 2" if first_of_two else "Approve")
            self.authorize_button.setText("Sign, 1 of 2" if first_of_two else "Authorize")
        set_available(self.stop_action, "Abort without a preview", offered["abort"].why_not)
        ended = self.standing.stage in (Stage.REFUSED, Stage.FLOWN)
        self.goals_button.setVisible(ended and not offered["decide"].shown)
        self.longer_button.setVisible(self.standing.window_s is not None)
        self.longer_button.setText(f"Allow {formats.duration(self.standing.window_s)}")

    def _on_change(self, change: Change) -> None:
        if change & (Change.PLANNING | Change.TELEMETRY | Change.LINK | Change.CLUSTER):
            self.refresh()

    def _act(self, act: Callable[[Session], None]) -> None:
        """The cluster may have moved on since the button was enabled."""
        if session := self._context.session:
            try:
                act(session)
            except InputError as error:
                self._context.notify(str(error), Status.SERIOUS)
            self.refresh()

    def _plan_again(self) -> None:
        if request := self.standing.request:
            self._act(lambda session: session.approval.propose(request))

    def _plan_longer(self) -> None:
        if request := self.standing.request:
            self._plan_instead(request.changed(window_s=self.standing.window_s))

    def _plan_instead(self, request: Request) -> None:
        self._context.request_offered.emit(request)
        self._act(lambda session: session.approval.propose(request))

    def _cancel(self) -> None:
        self._act(lambda session: session.approval.cancel())

    def _reject(self) -> None:
        self._act(lambda session: session.approval.reject())

    def _approve(self) -> None:
        if self._in_sight():
            self._act(lambda session: session.approval.approve(self.sign_row.name.text()))

    def _authorize(self) -> None:
        if self._in_sight():
            self._act(lambda session: session.approval.authorize(self.sign_row.name.text()))

    def _override(self) -> None:
        shown, name = self.standing, self.sign_row.name.text()
        if not (shown.verdict and self._in_sight()):
            return
        if (reason := ask_reason(self, f"Plan {shown.number}", name, shown.verdict)) is None:
            return
        present = standing_of(self._context.session)
        if present.proposal is shown.proposal and same_risks(shown.verdict, present.verdict):
            self._act(lambda session: session.approval.approve(name, reason))
        else:
            self._context.notify("The verdict changed meanwhile, so nothing was signed.", Status.SERIOUS)

    def _in_sight(self) -> bool:
        if self.isVisible() and not self.visibleRegion().isEmpty():
            return True
        self._context.show_panel("approval")
        self._context.notify("Look at the plan, then approve it.", Status.STANDBY)
        return False

    def _abort(self) -> None:
        if (session := self._context.session) and session.abort.work.why_not_start():
            self._stop()  # there can be no preview without the link, but the abort can be queued
        else:
            self._act(lambda session: session.abort.open())

    def _decide(self) -> None:
        self._act(lambda session: session.abort.open())

    def _stop(self) -> None:
        by_files = (session := self._context.session) and not session.ledger.reaches_cluster
        warning = CALL_OFF_WARNING if by_files else STOP_WARNING
        if confirm(self, f"Stop plan {self.standing.number} now?", warning, "Stop now"):
            self._act(lambda session: session.abort.choose("stop"))

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def hideEvent(self, event: QHideEvent) -> None:
        self._countdown.stop()

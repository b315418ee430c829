"""Decides which banners stand: a dead or hung simulator, a scripted command, and the first flight's guide."""

import math
from collections.abc import Callable

from PySide6.QtCore import QObject

from formation_core.formation.goals import Request
from formation_core.formation.named import CATALOGUE
from formation_station.ops.changes import Change
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.session import Session
from formation_station.ops.telemetry.contact import LinkState
from formation_station.ui.approval.wording import goal_text
from formation_station.ui.context import Context
from formation_station.ui.shell.preferences import Preferences
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.banners import Banners, Offer

CHOOSE = "Step 1 of 3. The cluster is flying. Choose a formation in Goals, on the left, then press Preview."
DECIDE = "Step 2 of 3. Check the paths and the collision probability in Approval, on the right, then approve."
REVISE = "This plan is no-go, and Approval says why. Change the goal or its window, then preview it again."
WATCH = "Step 3 of 3. The plan is on board. Press 1000× in the top bar to watch the cluster reconfigure."
SIGNED = "The plan is signed, and goes up at the next pass. Press 100× in the top bar to wait less."
TRIMMING = "The cluster has arrived, and trims away its last errors. Then Approval reads Completed."
HUNG = "The simulator has stopped sending. The panels show its last telemetry. Wait for it, or restart it."
ARRIVED = "The cluster has arrived. Choose another goal, or open another scenario from the File menu."


class Notices(QObject):
    def __init__(
        self, context: Context, banners: Banners, preferences: Preferences, restart: Callable[[], object]
    ) -> None:
        super().__init__(banners)
        self._context, self._banners, self._preferences, self._restart = (
            context,
            banners,
            preferences,
            restart,
        )
        self._panels_in_sight, self._guide_asked = True, False
        context.changed_lately.connect(self._on_change)  # a banner resizes every panel
        context.session_replaced.connect(self._start_again)

    def show_guide(self) -> None:
        self._preferences.hint_dismissed, self._guide_asked = False, True
        self._refresh()

    def set_panels_in_sight(self, in_sight: bool) -> None:
        """The guide points at panels, so it waits while the start page covers them."""
        self._panels_in_sight = in_sight
        self._refresh()

    def _start_again(self) -> None:
        self._banners.withdraw(*self._banners.shown)
        self._refresh()

    def _on_change(self, change: Change) -> None:
        if change & (Change.SIMULATOR | Change.LINK | Change.PLANNING | Change.CLUSTER):
            self._refresh()

    def _refresh(self) -> None:
        session = self._context.session
        if session is None:
            return
        died, due = session.simulator.died, session.scripted.due
        if session.mode in ("LIVE", "FILES"):  # see live.connector
            return
        if session.mode == "REPLAY":
            if self._is_new("died", died or ""):
                self._banners.post("died", Status.CRITICAL, died or "", [("Open it again", self._restart)])
            return
        if died and self._is_new("died", text := f"{died} The panels show its last telemetry."):
            self._banners.post("died", Status.CRITICAL, text, [("Restart", self._restart)], dismissible=False)
        hung = not died and session.link_state is LinkState.SILENT
        if self._is_new("hung", HUNG if hung else ""):
            self._banners.post("hung", Status.SERIOUS, HUNG, [("Restart", self._restart)], dismissible=False)
        if self._is_new("scripted", text := _offer(due) if due and not died else ""):
            offers: list[Offer] = [("Open it in Goals", self._take_scripted)]
            banner = self._banners.post("scripted", Status.STANDBY, text, offers)
            banner.dismissed.connect(session.scripted.dismiss)
        quiet = died or hung or due or self._preferences.hint_dismissed or not self._panels_in_sight
        examined = session.debriefing.ends_s < math.inf and not self._guide_asked  # it has its own terms
        if self._is_new("guide", text := "" if quiet or examined else _next_step(session)):
            self._banners.post("guide", Status.STANDBY, text).dismissed.connect(self._dismiss_guide)

    def _is_new(self, topic: str, text: str) -> bool:
        """Whether the text has still to be posted. No text withdraws the topic."""
        if not text:
            self._banners.withdraw(topic)
        standing = self._banners.shown.get(topic)
        return bool(text) and (standing is None or standing.text != text)

    def _dismiss_guide(self) -> None:
        self._preferences.hint_dismissed = True

    def _take_scripted(self) -> None:
        if (session := self._context.session) and (request := session.scripted.take()):
            self._banners.withdraw("scripted")
            self._context.request_offered.emit(request)


def _next_step(session: Session) -> str:
    approval = session.approval
    if session.abort.is_open or session.abort.mishap:
        return ""  # Approval has the operator's attention
    if approval.awaiting_pass or (session.abort.sending and not session.cluster.in_contact):
        return SIGNED
    if approval.proposal is not None:
        return DECIDE if approval.proposal.verdict.go else REVISE
    if approval.flight and not approval.planning:
        if approval.flight.state in (FlightState.ARRIVED, FlightState.COMPLETED):
            return TRIMMING if approval.flight.active else ARRIVED
        if approval.flight.active:
            return WATCH
    return CHOOSE


def _offer(request: Request) -> str:
    if not request.is_for_goals:
        goal = goal_text(request)
        goal = goal[:1].lower() + goal[1:]
    elif request.formation is not None:
        goal = (
            f"{CATALOGUE[request.formation.type].title.lower()} of {formats.length(request.formation.size_m)}"
        )
    else:
        goal = formats.counted(sum(each.slots for each in request.goals), "target")
    return (
        f"The scenario offers a command: {goal}, within {formats.duration(request.window_s)}. "
        "Nothing burns unless you preview and approve it."
    )

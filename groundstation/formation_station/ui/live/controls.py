"""In the top bar, in the place of the simulator's controls: who commands, and how to change that."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QWidget

from formation_core.errors import InputError
from formation_core.messages.link import Seat
from formation_station.ops.live_session import LiveSession
from formation_station.ops.session import Session
from formation_station.ops.standing.in_command import CommandAuthority
from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusButton
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.text import ElidedLabel, confirm, set_tooltip

TAKE_OVER = "The server does not hear it. Any plan of its own flies on, and it can no longer command."
UNKNOWN_TO_OTHERS = (
    "this station cannot abort it meanwhile. Only this station knows its burns: "
    "another can stop it, but cannot preview the stop or watch for collisions."
)


def attempt(context: Context, act: Callable[[LiveSession], None]) -> None:
    """The link may have changed since the control was enabled."""
    if isinstance(session := context.session, LiveSession):
        try:
            act(session)
        except InputError as error:
            context.notify(f"Nothing was done. {error}", Status.SERIOUS)


def hand_over(context: Context, parent: QWidget, seat: Seat) -> None:
    text = (
        f"This station then only watches, until {seat.name} gives command back.{left_undone(context.session)}"
    )
    if confirm(parent, f"Hand command over to {seat.name}?", text, "Hand over"):
        attempt(context, lambda session: session.authority.hand_over(seat))


def left_undone(session: Session | None) -> str:
    """What only this station can send or watch, for an operator who is about to give up command."""
    if session is None:
        return ""
    parts = []
    if session.approval.awaiting_pass or session.abort.sending:
        parts.append("A signed plan waits for a pass. Only this station can send it, and only in command.")
    if queued := len(session.ledger.queued):
        parts.append(f"{formats.counted(queued, 'queued command')} will not be carried out.")
    if flight := session.approval.in_flight:
        parts.append(f"Plan {flight.number} flies on, and {UNKNOWN_TO_OTHERS}")
    return "".join(f"\n\n{part}" for part in parts)


class LiveControls(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.authority, self.line = StatusButton(), ElidedLabel(role="caption")
        self.menu = QMenu("Command authority", self, toolTipsVisible=True)
        self.menu.aboutToShow.connect(self.fill_menu)
        self.authority.setMenu(self.menu)
        self.authority.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.authority)
        row.addWidget(self.line, 1)
        context.session_replaced.connect(self._offer_menu)
        self._offer_menu()

    def _offer_menu(self) -> None:
        """It is in the Shift menu too."""
        live = isinstance(self._context.session, LiveSession)
        set_available(self.menu.menuAction(), "", None if live else "Only a live cluster has other stations.")

    def refresh(self, session: LiveSession) -> None:
        status, text = _standing(session.authority)
        self.authority.set(status, f"{text} ▾", "One station commands, and the others watch")
        link, parts = session.link, [session.address]
        if (link.quiet or not link.connected) and (since_s := link.since_telemetry_s) is not None:
            parts.insert(0, f"No telemetry for {formats.duration(int(since_s))}")
        elif link.status:
            if link.status.speed != 1:
                parts.append(f"{link.status.speed:g}× real time")
            if others := sum(seat.heard for seat in session.authority.others):
                parts.append(formats.counted(others, "other station"))
        self.line.setText(" · ".join(parts))
        measured = link.can_send and math.isfinite(link.round_trip_s)
        set_tooltip(self.line, f"Round trip: {1000 * link.round_trip_s:.0f} ms" if measured else "")

    def fill_menu(self) -> None:
        self.menu.clear()
        if not isinstance(session := self._context.session, LiveSession):
            return
        own, run = session.authority, partial(attempt, self._context)
        if own.held:
            for seat in own.others:
                give = partial(hand_over, self._context, self, seat)
                self._offer(f"Hand over to {seat.name}…", give, own.why_not_hand_over(seat))
            if not own.others:
                self._offer("Hand over…", lambda: None, "No other station is connected.")
            self._offer("Release command…", self._release, own.why_not_release())
        else:
            self._offer("Take command", lambda: run(lambda live: live.authority.take()), own.why_not_take())
            self._offer("Ask for command", lambda: run(lambda live: live.authority.ask()), own.why_not_ask())
            self._offer("Take over…", self._take_over, own.why_not_take_over())
        self.menu.addSeparator()
        for seat in own.seats if own.known else ():
            notes = {
                "this station": seat is own.own,
                "in command": seat is own.holder,
                "asks for command": seat.asking,
                "not heard": not seat.heard,
            }
            item = action(self.menu, ", ".join([seat.name, *filter(notes.get, notes)]), lambda: None)
            item.setIcon(status_icon(Status.NORMAL if seat.heard else Status.SERIOUS))
            item.setEnabled(False)
            self.menu.addAction(item)

    def _offer(self, text: str, act: Callable[[], object], why_not: str | None) -> None:
        self.menu.addAction(item := action(self.menu, text, act))
        set_available(item, "", why_not)

    def _release(self) -> None:
        text = f"Any station can then take it.{left_undone(self._context.session)}"
        if confirm(self, "Release command?", text, "Release"):
            attempt(self._context, lambda session: session.authority.release())

    def _take_over(self) -> None:
        if confirm(self, "Take command from the absent station?", TAKE_OVER, "Take over"):
            attempt(self._context, lambda session: session.authority.take_over())


def _standing(authority: CommandAuthority) -> tuple[Status, str]:
    if not authority.known:
        return Status.OFF, "Command unknown"
    if authority.held:
        return Status.NORMAL, "In command"
    if (holder := authority.holder) is None:
        return Status.CAUTION, "Nobody commands"
    return (
        (Status.STANDBY, f"Watching {holder.name}")
        if holder.heard
        else (Status.CAUTION, f"{holder.name} is away")
    )

"""Who commands a live cluster, and this station's part in changing that."""

from functools import partial

from formation_core.messages.link import LINK_APID, NOBODY, AuthorityAction, ChangeAuthority, Seat
from formation_station.archive.records import CommandState
from formation_station.link.live import LiveLink
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.plans.approval import Approval
from formation_station.ops.refusal import refuse_if
from formation_station.ops.uplink.live_ledger import LiveLedger

_IN_COMMAND = "This station is in command."


class CommandAuthority:
    """`seats` are the stations as last heard. With `wanted`, it takes command at first if nobody has it."""

    def __init__(
        self,
        link: LiveLink,
        ledger: LiveLedger,
        approval: Approval,
        journal: Journal,
        changes: Changes,
        wanted: bool,
    ) -> None:
        self._link, self._ledger, self._approval = link, ledger, approval
        self._journal, self._changes, self._wanted = journal, changes, wanted
        self._term, self._holder_id, self._command = -1, NOBODY, 0
        self._ending_term: int | None = None  # that its last command is to end
        self.seats: tuple[Seat, ...] = ()

    @property
    def known(self) -> bool:
        return self._link.connected and self._term >= 0

    @property
    def held(self) -> bool:
        return self._ledger.in_command

    @property
    def holder(self) -> Seat | None:
        return next((seat for seat in self.seats if seat.station_id == self._holder_id), None)

    @property
    def own(self) -> Seat | None:
        return next((seat for seat in self.seats if seat.station_id == self._link.place.station_id), None)

    @property
    def others(self) -> list[Seat]:
        return [seat for seat in self.seats if seat.station_id != self._link.place.station_id]

    @property
    def settled(self) -> bool:
        """Whether no change by this station is under way, or still to be tried."""
        done = self._command != 0 and self._ledger.record(self._command).state is CommandState.DONE
        waiting = self._ledger.awaits(self._command) or (done and self._term == self._ending_term)
        return self.known and not self._wanted and not waiting

    def why_not_take(self) -> str | None:
        holder = f"{self.holder.name} holds command." if self.holder else None
        return _IN_COMMAND if self.held else self._ledger.why_not_reach() or holder

    def take(self) -> None:
        refuse_if(self.why_not_take())
        self._send(AuthorityAction.TAKE, "Take command")

    def why_not_ask(self) -> str | None:
        if self.own and self.own.asking:
            return "This station has asked. Its holder has to hand it over."
        return self._why_not_from_holder(heard=True)

    def ask(self) -> None:
        refuse_if(self.why_not_ask())
        self._send(AuthorityAction.ASK, "Ask for command")

    def why_not_take_over(self) -> str | None:
        return self._why_not_from_holder(heard=False)

    def take_over(self) -> None:
        """From a station that the server no longer hears."""
        refuse_if(self.why_not_take_over())
        self._send(AuthorityAction.TAKE_OVER, "Take over command")

    def why_not_release(self) -> str | None:
        if (flight := self._approval.in_flight) and flight.uplinking:
            return f"Plan {flight.number} is still {flight.state}."
        return self._ledger.why_not_send()

    def release(self) -> None:
        refuse_if(self.why_not_release())
        self._send(AuthorityAction.RELEASE, "Release command")

    def why_not_hand_over(self, seat: Seat) -> str | None:
        heard = any(each.station_id == seat.station_id and each.heard for each in self.others)
        return self.why_not_release() or (None if heard else f"The server does not hear {seat.name}.")

    def hand_over(self, seat: Seat) -> None:
        refuse_if(self.why_not_hand_over(seat))
        self._send(AuthorityAction.HAND_OVER, f"Hand command over to {seat.name}", seat.station_id)

    def update(self) -> None:
        if (status := self._link.status) is None:
            return
        if (status.term, status.seats) != (self._term, self.seats):
            asked, changed = (
                {seat.station_id for seat in self.seats if seat.asking},
                status.term != self._term,
            )
            self._term, self._holder_id, self.seats = status.term, status.holder_id, status.seats
            if changed:
                self._announce()
            for seat in self.others:
                if seat.asking and seat.station_id not in asked:
                    self._journal.station(f"{seat.name} asks for command", "caution" if self.held else "info")
            self._changes.mark(Change.LINK | Change.PLANNING | Change.TEAMS)
        if self._wanted and self._ledger.why_not_reach() is None:
            self._wanted = False
            if self.holder is None:
                self.take()

    def _announce(self) -> None:
        name = "This station" if self.held else self.holder.name if self.holder else "Nobody"
        self._journal.station(f"{name} holds command")
        if not self.held and (self._approval.proposal or self._approval.planning):
            self._approval.withdraw("This station no longer holds command.")

    def _why_not_from_holder(self, *, heard: bool) -> str | None:
        if reason := _IN_COMMAND if self.held else self._ledger.why_not_reach():
            return reason
        if (holder := self.holder) is None:
            return "Nobody holds command, so it can simply be taken."
        if holder.heard == heard:
            return None
        return (
            f"{holder.name} is connected: ask for it." if holder.heard else f"{holder.name} is not connected."
        )

    def _send(self, action: AuthorityAction, title: str, to_station_id: int = NOBODY) -> None:
        self._ledger.withdraw(self._command)
        self._ending_term = None if action is AuthorityAction.ASK else self._term
        make = partial(ChangeAuthority, action=action, term=self._term, to_station_id=to_station_id)
        self._command = self._ledger.send(None, title, lambda _, *own: make(LINK_APID, *own))
        self._journal.operator(f"{title}, by {self._approval.operator}")

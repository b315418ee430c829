"""Drafts that are flown one after another. Each is planned afresh in its turn, and waits to be signed."""

from collections.abc import Sequence

from formation_core.errors import InputError
from formation_core.formation.goals import Request
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.drafts import Drafts
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.refusal import refuse_if


class Chain:
    """`steps` are those not yet complete. Anything but a complete flight ends the chain."""

    def __init__(self, journal: Journal, changes: Changes, approval: Approval, drafts: Drafts) -> None:
        self._journal, self._changes, self._approval, self._drafts = journal, changes, approval, drafts
        self.steps: list[tuple[str, Request]] = []
        self.done = 0
        self.ending = ""  # how the last chain ended
        self._offered_after: int | None = None  # the latest plan's number when this step's turn came

    @property
    def text(self) -> str:
        if not self.steps:
            return self.ending
        step = f"Step {self.done + 1} of {self.done + len(self.steps)}, {self.steps[0][0]},"
        if self._offered_after is None:
            return f"{step} waits its turn. {self._why_wait() or ''}".strip()
        if self._approval.in_flight:
            return f"{step} is in flight."
        return f"{step} {'is being planned' if self._approval.planning else 'awaits a signature'}."

    def why_not_start(self, names: Sequence[str]) -> str | None:
        if self.steps:
            return "A chain is under way. End it first."
        return self._approval.why_not_propose() if names else "Choose the drafts to fly."

    def start(self, names: Sequence[str]) -> None:
        """The first step replaces any open proposal."""
        refuse_if(self.why_not_start(names))
        self.steps, self.done = list(zip(names, self._drafts.requests(names), strict=True)), 0
        self._journal.operator(f"A chain of drafts begins: {', then '.join(names)}")
        self._offer()

    def why_not_end(self) -> str | None:
        return None if self.steps else "No chain is under way."

    def end(self) -> None:
        """A plan that is open or in flight stays so. Nothing follows it."""
        refuse_if(self.why_not_end())
        self._halt(f"{self._approval.operator} ended it")

    def update(self) -> None:
        if self.steps and self._offered_after is not None:
            self._follow(self._offered_after)
        if self.steps and self._offered_after is None and not self._why_wait():
            self._offer()

    def _offer(self) -> None:
        self._offered_after = self._approval.number
        try:
            self._approval.propose(self.steps[0][1])
        except InputError as error:
            self._halt(f"it has no plan: {error}")
        else:
            self._journal.station(f"Chain: {self.text}")

    def _why_wait(self) -> str | None:
        approval = self._approval
        if approval.proposal or approval.planning or approval.envelope.request:
            return "Another plan awaits a decision."
        return approval.why_not_propose()

    def _follow(self, offered_after: int) -> None:
        approval, flight = self._approval, self._approval.flight
        if flight and flight.number > offered_after:
            if flight.state is FlightState.COMPLETED:
                self._next()
            elif flight.reason:
                self._halt(f"plan {flight.number} was not flown whole: {flight.reason}")
        elif approval.request != self.steps[0][1]:
            self._halt("its plan was withdrawn or replaced")
        elif not (approval.planning or approval.proposal or approval.envelope.request):
            self._halt(f"it has no plan: {approval.error}" if approval.error else "its plan was turned down")

    def _next(self) -> None:
        self.steps, self.done, self._offered_after = self.steps[1:], self.done + 1, None
        self._changes.mark(Change.PLANNING)
        if not self.steps:
            self.ending = "The chain is complete."
            self._journal.station(self.ending)

    def _halt(self, why: str) -> None:
        self.ending = f"The chain stopped at {self.steps[0][0]}, because {why.rstrip('.')}."
        self.steps, self._offered_after = [], None
        self._journal.station(self.ending, "caution")
        self._changes.mark(Change.PLANNING)

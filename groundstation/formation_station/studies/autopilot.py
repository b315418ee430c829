"""Enters a scenario's commands in the operator's place, and approves each plan whose verdict is go."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from formation_core.errors import InputError, UnreachableError
from formation_core.planning.proposal import Proposal
from formation_core.scenario.model import Command
from formation_core.scenario.problems import ScenarioError
from formation_station.ops.known.passes import UPLINK_S
from formation_station.ops.plans.flight import Flight
from formation_station.ops.rehearsal.actions import signers
from formation_station.ops.telemetry.contact import TICK_S
from formation_station.ops.work.plan_json import proposal_json, refusal_json
from formation_station.studies.headless import HeadlessSession


@dataclass(frozen=True, eq=False)
class PlanResult:
    """What became of one command: a `flight`, or else the `refusal`."""

    command: Command
    proposal: Proposal | None = None
    flight: Flight | None = None
    refusal: str = ""

    @property
    def succeeded(self) -> bool:
        """So far: a plan that the run's end cuts short has not failed."""
        return self.flight is not None and not self.flight.reason

    def as_json(self) -> dict[str, Any]:
        content = proposal_json(self.proposal) if self.proposal else refusal_json(self.refusal)
        flight = self.flight
        if flight is None:
            content |= {"verdict": "no-go", "reasons": content["reasons"] or [self.refusal]}
        return content | {
            "at_s": self.command.at_s,
            "outcome": flight.state.value if flight else "not flown",
            "outcome_reason": flight.reason if flight else self.refusal,
            "flown_dv_m_s": flight.dv_m_s if flight else 0.0,
            "trim_dv_m_s": flight.trim_dv_m_s if flight else 0.0,
        }


class Autopilot:
    """A command that falls due during another's flight, or between passes, waits and keeps its own deadline.

    One whose event never comes has no result. It signs a command's envelope, and approves nothing that is
    outside it.
    """

    def __init__(self, session: HeadlessSession, commands: Iterable[Command]) -> None:
        self._session = session
        session.approval.operator, setup = "autopilot", session.comparer.setup
        session.mishaps.policy = "recover" if setup is None or setup.scenario.auto_recover else "alarm"
        self._waiting = dict(enumerate(commands))
        self._entered: Command | None = None  # while it is being planned, or awaits its approval
        self._place = 0  # of that command in the scenario
        self.results: list[PlanResult] = []

    def update(self) -> None:
        """Call between ticks. A command is planned at the last tick that is not after its `at_s`."""
        t_s, approval = self._session.cluster.t_s, self._session.approval
        while not approval.planning:
            if command := self._entered:
                early = command.at_s + command.approve_after_s >= t_s + TICK_S
                if approval.proposal and (early or not self._session.cluster.can_uplink):
                    break
                self._entered = None
                self.results.append(self._decide(command))
            elif not self._held and (command := self._take(t_s + TICK_S)):
                if reason := self._enter(command):
                    self.results.append(self._refused(command, reason))
            else:
                break

    def finish(self) -> None:
        if self._entered:
            why = (
                "before its approval" if self._session.approval.proposal else "while the cluster was planning"
            )
            self.results.append(self._refused(self._entered, f"The run ended {why}."))
        while command := self._take(math.nextafter(self._session.cluster.t_s, math.inf)):
            self.results.append(self._refused(command, f"The run ended {self._why_late}."))

    @property
    def _held(self) -> bool:
        session = self._session
        return bool(session.approval.in_flight or session.abort.sending or not session.cluster.can_uplink)

    @property
    def _why_late(self) -> str:
        if self._session.cluster.network:
            return "while it waited for a pass, or for an earlier plan"
        return "while an earlier plan was still in flight"

    def _take(self, before_s: float) -> Command | None:
        """The first that is due, with the time of its event as its `at_s`."""
        times_s = {place: self._session.scripted.cues.time_of(each) for place, each in self._waiting.items()}
        if not times_s or times_s[place := min(times_s, key=times_s.__getitem__)] >= before_s:
            return None
        self._place = place
        return self._waiting.pop(place).model_copy(update={"at_s": times_s[place]})

    def _enter(self, command: Command) -> str | None:
        """Starts planning, or says why not."""
        session, approval = self._session, self._session.approval
        early_s = command.at_s - session.cluster.t_s
        lead_s, window_s = max(command.lead_s + early_s, 0.0), command.window_s + early_s
        if session.cluster.network:  # a real uplink takes part of its pass
            lead_s = max(lead_s, min(command.lead_s, UPLINK_S))
        if window_s <= lead_s:
            return f"Its window closed {self._why_late}."
        if reason := approval.why_not_propose():
            return reason
        approval.propose(command.request.changed(lead_s=lead_s, window_s=window_s))
        for name in signers(session) if command.envelope else ():
            approval.authorize(name)
        self._entered = command
        session.settle()
        return None

    def _decide(self, command: Command) -> PlanResult:
        session, approval = self._session, self._session.approval
        # A cluster may fail to plan a sound command, as when its crosslink is down.
        if isinstance(approval.error, UnreachableError if command.planned_by == "ground" else InputError):
            return PlanResult(command, refusal=str(approval.error))
        if isinstance(approval.error, InputError):
            raise ScenarioError(("commands", self._place), str(approval.error))
        if approval.error:
            raise approval.error
        if (proposal := approval.proposal) is None:
            if flight := approval.in_flight:
                return PlanResult(command, flight.proposal, flight)
            return self._refused(command, "Its planning was called off.")
        origin = proposal.origin
        outside = (
            f"It is outside its envelope. {origin.objection}" if origin and origin.outside_envelope else ""
        )
        if reason := outside or approval.why_not_approve(None, command.override):
            approval.reject()
            return PlanResult(command, proposal, refusal=reason)
        for name in signers(session):
            approval.approve(name, command.override)
        session.settle()
        return PlanResult(command, proposal, approval.flight)

    def _refused(self, command: Command, reason: str) -> PlanResult:
        self._session.journal.station(f"No plan for command {self._place + 1}: {reason}", "caution")
        return PlanResult(command, refusal=reason)

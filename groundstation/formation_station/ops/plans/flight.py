"""An approved plan: loaded and read back, then armed on all or aborted on all, and followed to its end."""

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from enum import StrEnum
from functools import partial
from typing import Any, Self

from formation_core.astro.constants import DAY_S
from formation_core.errors import InputError
from formation_core.formation.plan import Plan
from formation_core.messages.autonomy import BurnAssessment
from formation_core.messages.commands import Abort, ArmManeuver, LoadManeuver
from formation_core.messages.link import LoadedManeuver, ReadBack
from formation_core.messages.read_back import maneuver_digest
from formation_core.messages.telemetry import BurnKind, BurnReport, Event, EventCode, Housekeeping, Telemetry
from formation_core.planning.proposal import Proposal
from formation_station.archive.records import CommandState, Severity
from formation_station.ops.known.cluster import listed
from formation_station.ops.signing import Signature
from formation_station.ops.uplink.ledger import Ledger

CALL_OFF_MARGIN_S = 20.0  # for an abort to reach the spacecraft


class FlightState(StrEnum):
    LOADING = "loading"
    ARMING = "arming"
    FLYING = "flying"
    ARRIVED = "arrived"  # the window has closed, and only trims are left
    COMPLETED = "completed"
    ABORTING = "aborting"
    ABORTED = "aborted"
    INCOMPLETE = "incomplete"  # a spacecraft dropped out, and the others flew on


class PartState(StrEnum):
    """One spacecraft's part, as far as it has confirmed."""

    SENT = "sent"
    LOADED = "loaded"
    ARMED = "armed"
    ARRIVED = "arrived"
    COMPLETED = "completed"
    ABORTED = "aborted"
    UNKNOWN = "unknown"  # it has not acknowledged the abort, and may still be flying


_OVER = (FlightState.COMPLETED, FlightState.ABORTED, FlightState.INCOMPLETE)
_UNDER_WAY = (PartState.ARMED, PartState.ARRIVED)
_NEWS = {
    EventCode.PLAN_ARRIVED: PartState.ARRIVED,
    EventCode.PLAN_COMPLETED: PartState.COMPLETED,
    EventCode.PLAN_ABORTED: PartState.ABORTED,
}

_SAVED = (
    *("plan_id", "reason", "burns_flown", "dv_m_s", "trim_dv_m_s", "dropped_s", "answered"),
    *("_awaited", "_arms", "_digests", "_read", "_reading", "_released_s"),
)


def confirm_by_s(proposal: Proposal) -> float:
    """Unless all have confirmed that they are armed by then, the plan is called off. It may be infinite."""
    stop_by_s = proposal.arming.stop_by_s if proposal.arming else proposal.plan.first_burn_s
    return stop_by_s - CALL_OFF_MARGIN_S


class Flight:
    """`parts` and `burns_flown` are by spacecraft. `reason` tells why it was aborted or is incomplete."""

    def __init__(
        self,
        number: int,
        proposal: Proposal,
        signatures: tuple[Signature, ...],
        ledger: Ledger,
        on_change: Callable[["Flight"], None],
    ) -> None:
        self.signatures = signatures
        self.number, self.proposal, self.plan = number, proposal, proposal.plan
        self._ledger, self._on_change = ledger, on_change
        self.plan_id = ledger.id_base + number  # as the spacecraft know it
        self.state = FlightState.LOADING
        self.reason = ""
        self.parts = {part.spacecraft: PartState.SENT for part in self.plan.maneuvers}
        self.burns_flown = dict.fromkeys(self.parts, 0)  # planned burns only
        self.dv_m_s = self.trim_dv_m_s = 0.0  # as reported; the first includes the second
        self.dropped_s: dict[str, float] = {}  # when each that dropped out said so
        self.answered = 0  # how many had dropped out when the operator last chose to carry on
        self._awaited: dict[str, int] = {}
        self._arms: dict[str, int] = {}
        self._digests: dict[str, int] = {}  # of what was sent
        self._read: dict[str, int] = {}  # and of what was read back
        self._reading, self._released_s = False, math.inf
        # A spacecraft refuses a plan that reaches it after a signature has lapsed.
        self._expires_s = min(signature.expires_s for signature in signatures)

    @classmethod
    def restored(
        cls, saved: dict[str, Any], proposal: Proposal, ledger: Ledger, on_change: Callable[["Flight"], None]
    ) -> Self:
        signed = (Signature(**each | {"overrides": tuple(each["overrides"])}) for each in saved["signatures"])
        flight = cls(saved["number"], proposal, tuple(signed), ledger, on_change)
        flight.state = FlightState(saved["state"])
        flight.parts = {name: PartState(state) for name, state in saved["parts"].items()}
        vars(flight).update({name: saved[name] for name in _SAVED})
        return flight

    def standing(self) -> dict[str, Any]:
        """In JSON's types, all that `restored` needs."""
        saved = {name: getattr(self, name) for name in ("number", "state", "parts", *_SAVED)}
        return saved | {"signatures": [asdict(each) for each in self.signatures]}

    @property
    def active(self) -> bool:
        return self.state not in _OVER

    @property
    def uplinking(self) -> bool:
        return self.state in (FlightState.LOADING, FlightState.ARMING, FlightState.ABORTING)

    @property
    def flying(self) -> tuple[str, ...]:
        """Those who have armed it, and have not said that they are done with it."""
        return tuple(name for name, own in self.parts.items() if own in (*_UNDER_WAY, PartState.UNKNOWN))

    @property
    def dropped(self) -> list[str]:
        return self._in(PartState.ABORTED)

    @property
    def still_flown(self) -> Plan:
        """Without the parts that have been dropped or completed."""
        over = (PartState.ABORTED, PartState.COMPLETED)
        parts = tuple(part for part in self.plan.maneuvers if self.parts[part.spacecraft] not in over)
        return replace(self.plan, maneuvers=parts)

    @property
    def completed(self) -> list[str]:
        return self._in(PartState.COMPLETED)

    @property
    def needs_an_answer(self) -> bool:
        """Whether somebody has dropped out, unasked, since the operator last chose a way on."""
        flown = self.state in (FlightState.FLYING, FlightState.ARRIVED, FlightState.INCOMPLETE)
        return flown and len(self.dropped) > self.answered

    def own_words(self, t_s: float) -> tuple[Severity | None, str, str] | None:
        """A severity, a title and a message, for a flight that the spacecraft do not report."""
        return None

    def load(self, t_s: float) -> None:
        self._released_s = t_s
        for part in self.plan.maneuvers:
            make = partial(LoadManeuver.of, plan_id=self.plan_id, plan=self.plan, part=part)
            try:
                sent = self._ledger.send(part.spacecraft, f"Load plan {self.number}", make, self._expires_s)
            except InputError as error:
                self.abort(f"it could not be sent to {part.spacecraft}: {error}")
                return
            self._awaited[part.spacecraft] = sent
            self._digests[part.spacecraft] = maneuver_digest(make(0, 0, 0.0))

    def adopt(self, plan_id: int) -> None:
        """The cluster has started it, inside an envelope, so there is nothing to send."""
        self.plan_id, self.parts = plan_id, dict.fromkeys(self.parts, PartState.ARMED)
        self._enter(FlightState.FLYING)

    def abort(self, reason: str) -> None:
        # A repeat of an unanswered command must not follow the abort.
        for command_id in self._awaited.values():
            self._ledger.withdraw(command_id)
        self.reason, self._awaited = reason, {}
        for name, state in self.parts.items():
            if state is not PartState.COMPLETED:
                self._send_abort(name)
        self._enter(FlightState.ABORTING)

    def hear(self, name: str, message: Telemetry) -> bool:
        """Take a spacecraft's packet, and say whether it changed anything here."""
        if name not in self.parts:
            return False
        before = self.parts[name]
        if isinstance(message, Housekeeping):
            self._reconcile(name, message)
        elif isinstance(message, LoadedManeuver) and message.plan_id == self.plan_id:
            self._read[name] = message.digest
        elif isinstance(message, Event) and message.plan_id == self.plan_id and message.code in _NEWS:
            self.parts[name] = _NEWS[message.code]
        elif isinstance(message, BurnReport) and message.plan_id == self.plan_id:
            size_m_s = sum(part**2 for part in message.dv_eci_m_s) ** 0.5
            self.dv_m_s += size_m_s
            self.trim_dv_m_s += size_m_s * (message.kind is BurnKind.TRIM)
            self.burns_flown[name] += message.kind is BurnKind.PLANNED
            return True
        elif isinstance(message, BurnAssessment) and message.plan_id == self.plan_id and message.failed:
            self.dv_m_s -= message.lost_m_s
            self.trim_dv_m_s -= message.lost_m_s * (message.kind is BurnKind.TRIM)
            self.burns_flown[name] -= message.kind is BurnKind.PLANNED
            return True
        if self.parts[name] is PartState.ABORTED:
            self.dropped_s.setdefault(name, message.t_s)
        return self.parts[name] is not before

    def update(self, t_s: float) -> None:
        if self.state is FlightState.ARMING and self._all_confirm("arm it", PartState.ARMED):
            self._enter(FlightState.FLYING)
        if self.state in (FlightState.LOADING, FlightState.ARMING):
            self._call_off_if_late(t_s)
        if self.state is FlightState.LOADING:
            self._prepare()
        elif self.state in (FlightState.FLYING, FlightState.ARRIVED):
            self._follow()
        elif self.state in (FlightState.ABORTING, FlightState.ABORTED):
            self._follow_abort()
        for name, command_id in self._arms.items():
            if self.parts[name] in (PartState.COMPLETED, PartState.ABORTED):
                self._ledger.finish(command_id, "aborted" if self.parts[name] is PartState.ABORTED else None)

    def _call_off_if_late(self, t_s: float) -> None:
        """Within the tick of its release a plan still has its chance, however late that was."""
        late = listed(list(self._awaited))
        if t_s >= confirm_by_s(self.proposal) and t_s > self._released_s:
            self.abort(f"{late} had not confirmed while there was still time to stop the others")
        elif t_s > self._expires_s and self.state is FlightState.LOADING:
            self.abort(f"its signature lapsed before {late} had confirmed it")

    def _prepare(self) -> None:
        if not self._all_confirm("read it back" if self._reading else "load it", PartState.LOADED):
            return
        if not self._reading:
            self._reading, title = True, f"Read back plan {self.number}"
            self._awaited = {name: self._ledger.send(name, title, ReadBack) for name in self.parts}
        elif wrong := [name for name in self.parts if self._read.get(name) != self._digests[name]]:
            self.abort(f"what {listed(wrong)} read back is not what was sent")
        else:
            make, title = partial(ArmManeuver, plan_id=self.plan_id), f"Arm plan {self.number}"
            send = partial(self._ledger.send, title=title, make=make, expires_s=self._expires_s, lasting=True)
            self._arms = {name: send(name) for name in self.parts}
            self._awaited = dict(self._arms)
            self._enter(FlightState.ARMING)

    def _all_confirm(self, verb: str, after: PartState) -> bool:
        """Whether every awaited command has acted. One that is not going to aborts the plan."""
        for name, command_id in list(self._awaited.items()):
            record = self._ledger.record(command_id)
            if record.state in (CommandState.STARTED, CommandState.DONE):
                del self._awaited[name]
                if self.parts[name] in (PartState.SENT, PartState.LOADED):
                    self.parts[name] = after
            elif not self._ledger.awaits(command_id):
                self.abort(f"{name} did not {verb}: {record.reason}")
                return False
        return not self._awaited

    def _follow(self) -> None:
        states = set(self.parts.values())
        if PartState.ABORTED in states:
            self.reason = f"{listed(self._in(PartState.ABORTED))} dropped out"
            if not states.intersection(_UNDER_WAY):
                self._enter(FlightState.INCOMPLETE)
        elif PartState.ARMED not in states:
            self._enter(FlightState.ARRIVED if PartState.ARRIVED in states else FlightState.COMPLETED)

    def _follow_abort(self) -> None:
        for name, command_id in list(self._awaited.items()):
            record = self._ledger.record(command_id)
            if record.state is CommandState.DONE:
                self.parts[name] = PartState.ABORTED
            elif record.settled and self.parts[name] is not PartState.ABORTED:
                self.parts[name] = PartState.UNKNOWN
            if not self._ledger.awaits(command_id):
                del self._awaited[name]
        if all(self._ledger.record(command_id).settled for command_id in self._awaited.values()):
            self._enter(FlightState.ABORTED)

    def _reconcile(self, name: str, report: Housekeeping) -> None:
        """Housekeeping makes up for events and aborts that were lost."""
        if self.parts[name] is PartState.UNKNOWN:
            if report.plan_id != self.plan_id and report.t_s > self._expires_s:
                self.parts[name] = PartState.ABORTED  # it does not fly the plan, and can no longer arm it
            elif name not in self._awaited and not self._ledger.why_not_send():
                self._send_abort(name)
        elif self.parts[name] in _UNDER_WAY and self.state in (FlightState.FLYING, FlightState.ARRIVED):
            if report.plan_id != self.plan_id:
                done = report.t_s >= self.plan.arrival_s and report.goal is not None
                self.parts[name] = PartState.COMPLETED if done else PartState.ABORTED
            elif report.t_s >= self.plan.arrival_s:
                self.parts[name] = PartState.ARRIVED

    def _send_abort(self, name: str) -> None:
        make, expires_s = partial(Abort, plan_id=self.plan_id), self.plan.end_s + DAY_S
        self._awaited[name] = self._ledger.send(name, f"Abort plan {self.number}", make, expires_s)

    def _in(self, state: PartState) -> list[str]:
        return [name for name, own in self.parts.items() if own is state]

    @property
    def unconfirmed(self) -> list[str]:
        """Those who have not acknowledged the abort. It is sent again when they are next heard."""
        return self._in(PartState.UNKNOWN)

    def _enter(self, state: FlightState) -> None:
        if state is not self.state:
            self.state = state
            self._on_change(self)

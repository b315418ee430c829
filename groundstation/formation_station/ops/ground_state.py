"""What only the station knows, put on record whenever it changes: plans, signatures, rules and the watch."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from formation_core.formation.settings import SafetyLimits
from formation_core.planning.proposal import Proposal
from formation_core.safety.findings import CrossCheck, Watch
from formation_station.archive.packing import pack
from formation_station.archive.store import Archive
from formation_station.ops.known.reckoning import RECKONING_KEY, Reckoning
from formation_station.ops.plans.flight import Flight, FlightState, PartState
from formation_station.ops.signing import Signature, Terms
from formation_station.ops.telemetry.contact import LinkState

if TYPE_CHECKING:
    from formation_station.ops.session import Session

_GROUND, _WATCH = "ground", "watch"


@dataclass(frozen=True)
class _Flight:
    number: int
    state: str
    reason: str
    signatures: tuple[Signature, ...]
    parts: tuple[tuple[str, str, int], ...]  # each spacecraft, its state, and the burns that it has flown
    dv_m_s: float
    trim_dv_m_s: float
    not_parked: str | None
    plan_id: int
    answered: int = 0
    decide_by_s: float | None = None


@dataclass(frozen=True)
class _Ground:
    link: str
    limits: SafetyLimits
    terms: Terms
    number: int
    is_open: bool
    signatures: tuple[Signature, ...]
    voided: tuple[int, str, str] | None
    cross_check: CrossCheck | None
    flight: _Flight | None


@dataclass(frozen=True)
class _Watch:
    watch: Watch | None
    error: str | None
    current: bool


class GroundRecorder:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._last: dict[str, object] = {}

    def record(self, session: "Session") -> None:
        if not session.cluster.ready:
            return
        monitor = session.monitor
        watch = _Watch(monitor.watch, str(monitor.error) if monitor.error else None, monitor.on_course)
        for key, state in ((_GROUND, _ground_of(session)), (_WATCH, watch)):
            if state != self._last.get(key):
                self._last[key] = state
                self._archive.set_state(key, session.cluster.t_s, pack(state))


def _ground_of(session: "Session") -> _Ground:
    approval, checker, noted = session.approval, session.cross_check, None
    if flight := approval.flight:
        parts = tuple((name, state.value, flight.burns_flown[name]) for name, state in flight.parts.items())
        failure = session.abort.failure
        noted = _Flight(
            flight.number,
            flight.state.value,
            flight.reason,
            flight.signatures,
            parts,
            flight.dv_m_s,
            flight.trim_dv_m_s,
            failure[1] if failure and failure[0] is flight else None,
            flight.plan_id,
            flight.answered,
            session.mishaps.decide_by_s,
        )
    checked = checker.result if checker.proposal is approval.proposal else None
    return _Ground(
        session.link_state.value,
        session.cluster.limits,
        approval.terms,
        approval.number,
        approval.proposal is not None,
        tuple(approval.signatures),
        approval.voided,
        checked,
        noted,
    )


class GroundReader:
    """Sets a replay's services as they stood at its cursor."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._proposals: dict[int, Proposal] = {}
        self._flight: Flight | None = None  # the same object after a seek, since panels hold on to it
        self.link_state = LinkState.UP

    def recall(self, session: "Session") -> None:
        if ground := self._archive.recall(_GROUND, _Ground):
            self._set_ground(session, ground)
        if reckoning := self._archive.recall(RECKONING_KEY, Reckoning):
            session.cluster.recall(reckoning)

    def recall_watch(self, session: "Session") -> None:
        if noted := self._archive.recall(_WATCH, _Watch):
            session.monitor.recall(
                noted.watch, RuntimeError(noted.error) if noted.error else None, noted.current
            )

    def _set_ground(self, session: "Session", ground: _Ground) -> None:
        approval, noted = session.approval, ground.flight
        wanted = {ground.number} if ground.is_open else set()
        self._proposals = {
            number: self._proposals.get(number) or self._archive.proposal(number)
            for number in wanted | ({noted.number} if noted else set())
        }
        self.link_state, session.cluster.limits = LinkState(ground.link), ground.limits
        approval.terms, approval.number, approval.signatures = (
            ground.terms,
            ground.number,
            list(ground.signatures),
        )
        approval.proposal = self._proposals[ground.number] if ground.is_open else None
        approval.voided = ground.voided
        session.cross_check.proposal, session.cross_check.result = approval.proposal, ground.cross_check
        if noted is None:
            return
        proposal, flight = self._proposals[noted.number], self._flight
        if flight is None or flight.proposal is not proposal:
            flight = self._flight = Flight(
                noted.number, proposal, noted.signatures, session.ledger, lambda _: None
            )
        flight.state, flight.reason = FlightState(noted.state), noted.reason
        flight.parts = {name: PartState(state) for name, state, _ in noted.parts}
        flight.burns_flown = {name: count for name, _, count in noted.parts}
        flight.dv_m_s, flight.trim_dv_m_s = noted.dv_m_s, noted.trim_dv_m_s
        flight.answered, session.mishaps.decide_by_s = noted.answered, noted.decide_by_s
        approval.flight, session.cluster.plans = flight, {noted.plan_id: proposal.plan}
        session.abort.failure = (flight, noted.not_parked) if noted.not_parked else None

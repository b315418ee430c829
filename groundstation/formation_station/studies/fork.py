"""A session's present state, from which any number of simulations can go on."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from formation_core.scenario.setup import Setup
from formation_station.archive.past import begin_with
from formation_station.archive.store import Archive
from formation_station.host.origins import Frozen, Origin
from formation_station.host.plants import BUILT_IN
from formation_station.ops.refusal import refuse_if
from formation_station.ops.rehearsal.ground_copy import GroundCopy, copy_ground, restore_ground
from formation_station.ops.rehearsal.telling import tell
from formation_station.ops.session import Session

SEED = 1


@runtime_checkable
class Freezable(Protocol):
    def ask_copy(self) -> None: ...
    def copy(self) -> Frozen | None: ...
    def release(self) -> None: ...


@dataclass(frozen=True, eq=False)
class Fork:
    """Plain data: nothing in it leads back to the session, or to its link."""

    t_s: float
    origin: Origin
    plant: str
    ground: GroundCopy
    assumed: tuple[str, ...] = ()  # none where the simulator was copied
    setup: Setup | None = None  # the scenario that it stems from, if that is known
    source: str = ""  # the mode of the session that a rehearsal leaves; empty for a checkpoint


def why_not_fork(session: Session, *, exact: bool) -> str | None:
    approval = session.approval
    if session.mode == "FILES":
        return "A rehearsal flies our flight software, which a mission folder's spacecraft do not."
    if reason := session.simulator.died or session.cluster.why_no_snapshot():
        return reason
    if approval.planning or approval.onboard.started or session.abort.sending:
        return "A plan is being made. Wait for it, or cancel it."
    if not exact and approval.flight and approval.flight.uplinking:
        return (
            f"Plan {approval.flight.number} is {approval.flight.state.value}. Wait until that is confirmed."
        )
    return None


def can_copy(session: Session) -> bool:
    """A copy would let a trainee fly ahead, and meet the hidden faults before their time."""
    return isinstance(session.handle, Freezable) and not session.debriefing.hiding


class Forking:
    """A simulator stands still from its making until `poll` has given the fork, or `cancel` is called."""

    def __init__(self, session: Session, *, exact: bool, seed: int = SEED) -> None:
        refuse_if(why_not_fork(session, exact=exact))
        self._session, self._seed = session, seed
        self._handle = session.handle if exact and isinstance(session.handle, Freezable) else None
        if self._handle:
            self._handle.ask_copy()

    def poll(self) -> Fork | None:
        session, handle = self._session, self._handle
        if handle is None:
            known, assumed = tell(session, self._seed)
            return Fork(known.t_s, known, BUILT_IN, copy_ground(session, exact=False), assumed)
        session.catch_up()
        if reason := why_not_fork(session, exact=True):
            self.cancel()
            refuse_if(reason)
        if (frozen := handle.copy()) is None:
            return None
        ground, setup = copy_ground(session, exact=True), session.comparer.setup
        handle.release()
        return Fork(session.cluster.t_s, frozen, session.simulator.plant, ground, (), setup)

    def cancel(self) -> None:
        if self._handle:
            self._handle.release()


def origin_of(start: Setup | Fork) -> Origin:
    return start.origin if isinstance(start, Fork) else start


def prepared(archive: Archive, start: Setup | Fork) -> Archive:
    if isinstance(start, Fork):
        begin_with(archive, start.ground.past)
    return archive


def begin(session: Session, start: Setup | Fork) -> Setup | None:
    """Sets a new session going. Gives the scenario on which it may compare control laws."""
    debriefing = session.debriefing
    if isinstance(start, Fork):
        debriefing.since_s = start.t_s
        restore_ground(session, start.ground)
        setup = start.setup
        if start.source:
            _announce(session, start)
    else:
        setup, scenario = start, start.scenario
        debriefing.criteria, debriefing.hiding = scenario.criteria, scenario.hide_faults
        if scenario.hide_faults or scenario.criteria.model_fields_set:
            debriefing.ends_s = scenario.duration_s
    session.faults.why_not_end = debriefing.why_not_end_faults
    session.comparer.why_not_now = debriefing.why_hidden  # a comparison flies the faults too
    return setup


def _announce(session: Session, fork: Fork) -> None:
    """So that nobody takes the rehearsal's record for the real one."""
    session.journal.station(f"REHEARSAL, forked from {fork.source}. All that follows is simulated", "caution")
    for assumption in fork.assumed:
        session.journal.station(f"Assumed: {assumption}")

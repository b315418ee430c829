"""Any plan of a session, by its number, and what has become of it."""

from collections.abc import Sequence

from formation_core.errors import InputError
from formation_core.planning.proposal import Proposal
from formation_station.archive.records import Decision
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.session import Session

OPEN = "awaiting a decision"
_OUTCOMES = {*FlightState, "rejected"}


def recorded_standings(decisions: Sequence[Decision]) -> dict[int, str]:
    standings: dict[int, str] = {}
    for each in decisions:
        if each.plan:
            before = standings.get(each.plan, "not flown")
            standings[each.plan] = each.decision if each.decision in _OUTCOMES else before
    return standings


def plan_standings(session: Session) -> dict[int, str]:
    """What has become of each plan on record, by its number, oldest first."""
    standings = recorded_standings(session.history.decisions())
    if session.approval.proposal:
        standings[session.approval.number] = OPEN
    return standings


def plan_on_record(session: Session, number: int) -> tuple[Proposal, str]:
    """With what has become of it."""
    if (standing := plan_standings(session).get(number)) is None:
        raise InputError(f"there is no plan {number!r} on record")
    waiting = session.approval.proposal if standing == OPEN else None
    return waiting or session.archive.proposal(number), standing

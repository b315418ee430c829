"""All that a station knows, as plain data from which another session goes on. It holds no link."""

from copy import deepcopy
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

from formation_core.planning.proposal import Proposal
from formation_station.archive.past import Past, past_of
from formation_station.archive.records import CommandRecord, CommandState
from formation_station.ops.plans.flight import Flight
from formation_station.ops.session import Session
from formation_station.ops.telemetry.contact import LinkState

_SETTING = ("pending", "error", "_command_id")
# The attributes that are carried, by service. Alarms and their limits come with the archive's past.
_ALWAYS = {
    "ledger": ("_records", "_lasting"),
    "approval": ("operator", "terms", "number", "request", "proposal"),
    "monitor": ("watch", "count", "_period_s", "_watched_course"),
    "software": ("_parameters", "_modules"),
    "chain": ("steps", "done", "ending", "_offered_after"),
    "scripted": ("upcoming", "due", "cues"),
    "actions": ("upcoming", "_tried", "_parking"),
    "actions.watch": ("_cues", "_threatened"),
    "_contact": ("_stale",),
}
# These make sense only beside an exact copy of the simulator.
_IF_EXACT = {
    "ledger": ("_numbers", "_unanswered", "_due_s"),
    "software": ("_values", "_rollbacks", "_last"),
    "faults": ("_injected",),
    "limits": ("_since_s",),
    "debriefing": ("criteria", "hiding", "since_s", "ends_s"),
    "journal": ("deeds",),
    **dict.fromkeys(("teams", "keeping", "avoidance", "safe_mode"), _SETTING),
}
# While a service is at work on these, the fork does that work again.
_IF_IDLE = {
    "monitor": ("_due_s", "_asked_course"),
    "mishaps": ("_known", "decide_by_s"),
    "contingencies": ("proposal", "prepared", "_number"),
}

Values = dict[tuple[str, str], Any]  # by service and attribute
Flights = tuple[tuple[dict[str, Any], Proposal], ...]


@dataclass(frozen=True, eq=False)
class GroundCopy:
    past: Past
    values: Values
    flights: Flights


def copy_ground(session: Session, *, exact: bool) -> GroundCopy:
    """An open proposal comes along, and the signatures on it do not."""
    cluster, approval = session.cluster, session.approval
    values = {("cluster", name): value for name, value in vars(cluster).items()}
    values["cluster", "why_read_only"], values["cluster", "now_s"] = None, cluster.t_s
    values["cluster", "link_up"], values["_contact", "state"] = True, LinkState.UP  # or alarms would clear
    idle = {service: names for service, names in _IF_IDLE.items() if not _at_work(getattr(session, service))}
    for table in (_ALWAYS, idle, _IF_EXACT) if exact else (_ALWAYS, idle):
        for service, names in table.items():
            values |= {(service, name): getattr(attrgetter(service)(session), name) for name in names}
    if not exact:
        values["ledger", "_records"] = {each.id: _left_behind(each) for each in session.ledger.records}
    flights = []
    for flight in approval.watched or filter(None, [approval.flight]):
        # A replay's flight does not know its id on the link, but its cluster does.
        plan_id = next((key for key, plan in cluster.plans.items() if plan is flight.plan), flight.plan_id)
        flights.append((flight.standing() | {"plan_id": plan_id}, flight.proposal))
    return GroundCopy(past_of(session.archive, cluster.t_s), *_copied(values, tuple(flights)))


def _copied(values: Values, flights: Flights) -> tuple[Values, Flights]:
    """A proposal is large and never changes, so it is shared."""
    proposals = filter(None, [values["approval", "proposal"], *(proposal for _, proposal in flights)])
    return deepcopy((values, flights), {id(part): part for each in proposals for part in (each, each.plan)})


def _at_work(service: object) -> bool:
    return bool(vars(service).get("_job") or vars(service).get("_jobs"))


def _left_behind(command: CommandRecord) -> CommandRecord:
    reason = "it was not carried into the rehearsal"
    return command if command.settled else replace(command, state=CommandState.UNKNOWN, reason=reason)


def restore_ground(session: Session, copy: GroundCopy) -> None:
    """Into a session that has not been polled, and whose archive began with the copy's past."""
    values, flights = _copied(copy.values, copy.flights)
    for (service, name), value in values.items():
        setattr(attrgetter(service)(session), name, value)
    for saved, proposal in flights:
        session.approval.follow(Flight.restored(saved, proposal, session.ledger, session.plan_log.progressed))

"""All that the cluster may burn without asking, in one list."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal

from formation_station.ops.known.cluster import listed
from formation_station.ops.laws.checks import IMPULSIVE, fallen_back, least_separation_m
from formation_station.ops.plans.envelope import envelope_text
from formation_station.ops.refusal import refuse_if
from formation_station.ops.standing.settings import REVOKE_AVOIDANCE, REVOKE_KEEPING

if TYPE_CHECKING:
    from formation_station.ops.session import Session

Kind = Literal["trims", "keeping", "law", "avoidance", "envelope"]
State = Literal["in force", "revoking", "paused", "off"]


@dataclass(frozen=True)
class StandingAuthority:
    """`left_m_s` is each holder's budget, as last reported."""

    kind: Kind
    title: str
    state: State
    terms: str
    left_m_s: dict[str, float]
    why_not_revoke: str | None
    revoking: str  # what follows from it

    @property
    def least_left(self) -> tuple[str, float] | None:
        return min(self.left_m_s.items(), key=lambda each: each[1], default=None)


def standing_authorities(session: "Session") -> list[StandingAuthority]:
    if not session.cluster.ready:
        return []
    return [*_trims(session), *_keeping(session), _avoidance(session), *_envelope(session)]


def revoke(session: "Session", kind: str) -> None:
    """Nobody has to sign. With the link down, it waits for the link."""
    found = {each.kind: each for each in standing_authorities(session)}
    authority = next((each for each in found.values() if each.kind == kind), None)
    refuse_if(authority.why_not_revoke if authority else f"{kind!r} is not among {', '.join(found)}.")
    actions: dict[str, Callable[[], object]] = {
        "trims": session.shift.restraints.revoke_trims,
        "keeping": session.keeping.revoke,
        "law": session.laws.revoke,
        "avoidance": session.avoidance.revoke,
        "envelope": partial(_revoke_envelope, session),
    }
    actions[kind]()


def _revoke_envelope(session: "Session") -> None:
    if session.approval.planning:
        session.approval.cancel()
        session.journal.did("abort")
    else:
        session.abort.choose("stop")


def _left(session: "Session", budget: str, names: Sequence[str]) -> dict[str, float]:
    reports = ((name, session.cluster.status(name).report) for name in names)
    return {name: getattr(report, budget) for name, report in reports if report}


def _state(session: "Session", names: Sequence[str], *, granted: bool, revoking: bool) -> State:
    if not granted or revoking:
        return "revoking" if granted else "off"
    return "paused" if set(names) <= set(session.shift.restraints.inhibited) else "in force"


def _on_its_way(session: "Session", title: str) -> bool:
    """By the ledger, which outlasts a restart."""
    ledger = session.ledger
    return any(r.title == title and (ledger.awaits(r.id) or not r.settled) for r in ledger.records)


def _trims(session: "Session") -> Iterator[StandingAuthority]:
    cluster, restraints = session.cluster, session.shift.restraints
    flying = [
        name for name, report in zip(cluster.names, cluster.reports, strict=True) if report and report.plan_id
    ]
    if not flying:
        return
    left = {name: m_s for name, m_s in _left(session, "trim_budget_m_s", flying).items() if m_s}
    flight, revoking = session.approval.in_flight, set(left) <= set(restraints.awaited_trims)
    yield StandingAuthority(
        "trims",
        f"Trims of plan {flight.number}" if flight else "Trims",
        _state(session, list(left), granted=bool(left), revoking=revoking),
        f"Until {cluster.utc_text(flight.plan.end_s)[5:19]} UTC" if flight else "Until the plan ends",
        left,
        restraints.why_not_revoke_trims(),
        "The planned burns go ahead, and their errors stay uncorrected. The plan was passed with its trims, "
        "so the collision watch looks again. They cannot be granted again for this plan.",
    )


def _keeping(session: "Session") -> Iterator[StandingAuthority]:
    cluster, keeping = session.cluster, session.keeping.confirmed
    flyers = () if keeping.law == IMPULSIVE else keeping.flyers(cluster.hierarchy)
    others = [name for name in cluster.names if name not in (*flyers, cluster.reference)]
    budget, revoking = f"{keeping.daily_budget_m_s:g} m/s a day", _on_its_way(session, REVOKE_KEEPING)

    def row(kind: Kind, title: str, names: Sequence[str], terms: str) -> StandingAuthority:
        state = _state(session, names, granted=session.keeping.granted, revoking=revoking)
        return StandingAuthority(
            kind,
            title,
            "paused" if state == "in force" and cluster.safe_mode else state,
            "Not granted" if state == "off" else terms,
            {} if state == "off" else _left(session, "keeping_budget_m_s", names),
            session.keeping.why_not_revoke(),
            "Keeping ends on all, under any law. A correction under way is cut off, and they drift.",
        )

    if flyers:
        terms = (
            f"Within {keeping.max_error_m:g} m of its goal, {least_separation_m(keeping, cluster):g} m apart"
        )
        out = f". Fallen back: {listed(list(names))}" if (names := fallen_back(cluster)) else ""
        yield row("law", f"Law: {keeping.law}", flyers, f"{terms}, on {budget}{out}")
    if others or not flyers:
        yield row("keeping", "Keeping", others, f"Within {keeping.deadband_m:g} m, on {budget}")


def _avoidance(session: "Session") -> StandingAuthority:
    service, names = session.avoidance, session.cluster.names
    granted = service.confirmed
    terms = f"{granted.max_burn_m_s:g} m/s a burn, on {granted.daily_budget_m_s:g} m/s a day"
    return StandingAuthority(
        "avoidance",
        "Avoidance",
        _state(session, names, granted=service.granted, revoking=_on_its_way(session, REVOKE_AVOIDANCE)),
        terms if service.granted else "Not granted",
        _left(session, "avoidance_budget_m_s", names) if service.granted else {},
        service.why_not_revoke(),
        "Spacecraft still warn of a collision, but none dodges. A dodge under way is cut off.",
    )


def _envelope(session: "Session") -> Iterator[StandingAuthority]:
    approval = session.approval
    if approval.planning and approval.envelope.granted:
        request, spent_m_s, state = approval.request, 0.0, None
        why_not = session.ledger.why_not_queue()
    elif (flight := approval.in_flight) and flight.proposal.origin and flight.proposal.origin.started:
        request, spent_m_s = flight.proposal.request, flight.dv_m_s - flight.trim_dv_m_s
        state, why_not = flight.state, approval.why_not_abort()
    else:
        return
    if request and (envelope := request.envelope):
        yield StandingAuthority(
            "envelope",
            "Envelope",
            _state(session, session.cluster.names, granted=True, revoking=state == "aborting"),
            envelope_text(envelope).rstrip("."),
            {"all together": max(0.0, envelope.dv_m_s - spent_m_s)},
            why_not,
            "The cluster stops planning, and drops any plan that it has started. Its flyers then coast.",
        )

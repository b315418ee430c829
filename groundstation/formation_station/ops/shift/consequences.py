"""What an inhibit leads to, said before it is ordered."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from formation_station.ops.known.cluster import listed
from formation_station.ops.plans.flight import Flight
from formation_station.ops.recovery.words import recovery_text

if TYPE_CHECKING:
    from formation_station.ops.session import Session


def leaving_the_plan(session: "Session", names: Sequence[str]) -> dict[str, int]:
    """Those of them who would drop out, each with the place of its first burn that is not over."""
    flight, t_s, found = session.approval.in_flight, session.cluster.t_s, {}
    for part in flight.still_flown.maneuvers if flight else ():
        if part.spacecraft in names and part.burns and part.burns[-1].end_s > t_s:
            found[part.spacecraft] = sum(burn.end_s <= t_s for burn in part.burns)
    return found


def inhibit_warning(session: "Session", names: Sequence[str]) -> str:
    text = "No keeping, trims or dodging until it is lifted."
    flight, leaving = session.approval.in_flight, leaving_the_plan(session, names)
    if not (flight and leaving):
        return text
    lead = f"Inhibiting takes {listed(list(leaving))} out of plan {flight.number} for good."
    return f"{lead} {_outlook(session, flight, leaving)} {text}"


def _outlook(session: "Session", flight: Flight, leaving: dict[str, int]) -> str:
    prepared = session.contingencies.prepared if session.contingencies.proposal is flight.proposal else {}
    if len(leaving) == 1 and not flight.dropped:
        for found in prepared.values():
            if leaving.get(found.spacecraft) == found.burn:
                return recovery_text(found, session.cluster.utc_text, session.cluster.passes)
    if drifting := [name for name in leaving if _has_begun(flight, name, session.cluster.t_s)]:
        return f"Stopped half-way, {listed(drifting)} may drift towards others; that is surveyed at once."
    if len(leaving) == 1:
        return "It has not burned yet, so it stays on its present path; the rest is surveyed at once."
    return "No burn of theirs has begun, so they stay on their present paths; the rest is surveyed at once."


def _has_begun(flight: Flight, name: str, t_s: float) -> bool:
    part = flight.plan.maneuver(name)
    return part is not None and part.burns[0].start_s <= t_s

"""What comes next in a shift: passes, eclipses, burns, and the deadlines that they set."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from formation_core.astro.elements import Orbit
from formation_core.astro.visibility import Span, eclipses
from formation_core.formation.plan import Plan
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.known.pass_words import clock_text, stations_text
from formation_station.ops.known.passes import AHEAD_S, BEHIND_S
from formation_station.ops.plans.flight import CALL_OFF_MARGIN_S, confirm_by_s
from formation_station.ops.plans.pass_gate import first_action_s

if TYPE_CHECKING:
    from formation_station.ops.session import Session

_ECLIPSE_SAMPLE_S = 60.0


class Kind(StrEnum):
    """The values are for people."""

    PASS = "Pass"
    ECLIPSE = "Eclipse"
    BURN = "Burn"
    UPLINK = "Uplink deadline"
    CANCEL = "Last chance to cancel"
    DECIDE = "Time to decide"


@dataclass(frozen=True)
class Item:
    kind: Kind
    start_s: float
    end_s: float  # a deadline ends as it starts
    detail: str
    spacecraft: str | None = None

    def due_s(self, t_s: float) -> float:
        """Its start or, once it is under way, its end."""
        return self.start_s if t_s < self.start_s else self.end_s


def agenda(session: "Session") -> list[Item]:
    """In the order of time, from a few hours ago to a day or more ahead."""
    cluster = session.cluster
    if cluster.orbit is None:
        return []
    items = [*_passes(cluster), *_burns(session), *_deadlines(session)]
    items += (Item(Kind.ECLIPSE, *span, "In the Earth's shadow") for span in _eclipses_of(cluster))
    return sorted(items, key=lambda item: item.start_s)


def next_of(items: list[Item], kind: Kind, t_s: float) -> Item | None:
    """A decision stays due when its time is up."""
    return next(
        (each for each in items if each.kind is kind and (each.end_s > t_s or kind is Kind.DECIDE)), None
    )


def foremost(items: list[Item], t_s: float) -> Item | None:
    """A decision that is owed, or else whatever comes next. An eclipse asks nothing of the operator."""
    coming = [item for kind in Kind if (item := next_of(items, kind, t_s))]
    return min(
        coming,
        key=lambda item: (item.kind is not Kind.DECIDE, item.kind is Kind.ECLIPSE, item.due_s(t_s)),
        default=None,
    )


def _passes(cluster: KnownCluster) -> Iterator[Item]:
    for each in cluster.passes.all:
        yield Item(
            Kind.PASS, each.start_s, each.end_s, f"{stations_text(each)}, up to {each.highest_deg:.0f}°"
        )


def _eclipses_of(cluster: KnownCluster) -> list[Span]:
    """From the orbit of the passes, which changes seldom."""
    passes = cluster.passes
    return _eclipses(passes.orbit, cluster.epoch_tt_s, passes.until_s - AHEAD_S) if passes.orbit else []


@lru_cache(maxsize=4)
def _eclipses(orbit: Orbit, epoch_tt_s: float, t_s: float) -> list[Span]:
    return eclipses(orbit, epoch_tt_s, np.arange(t_s - BEHIND_S, t_s + AHEAD_S, _ECLIPSE_SAMPLE_S))


def _burns(session: "Session") -> Iterator[Item]:
    cluster, approval = session.cluster, session.approval
    for flown in session.history.burns(None, cluster.t_s - BEHIND_S, cluster.t_s):
        if flown.purpose != "keeping" or cluster.keeping.law == "impulsive":  # a law burns all the time
            detail = f"{flown.spacecraft}, {flown.dv_m_s:.3g} m/s, flown ({flown.purpose})"
            yield Item(Kind.BURN, flown.start_s, flown.start_s + flown.duration_s, detail, flown.spacecraft)
    flight = approval.in_flight
    plan = approval.proposal.plan if approval.proposal else flight.still_flown if flight else None
    for part in plan.maneuvers if plan else ():
        for burn in part.burns:
            if burn.end_s > cluster.known_s:
                state = "not yet reported" if burn.end_s <= cluster.t_s else "armed"
                detail = (
                    f"{part.spacecraft}, {burn.dv_m_s:.3g} m/s, {'proposed' if approval.proposal else state}"
                )
                yield Item(Kind.BURN, burn.start_s, burn.end_s, detail, part.spacecraft)


def _deadlines(session: "Session") -> Iterator[Item]:
    cluster, approval = session.cluster, session.approval
    if approval.awaiting_pass:
        if math.isfinite(t_s := cluster.next_uplink_s):
            yield Item(Kind.CANCEL, t_s, t_s, f"Plan {approval.number} goes up then, unless it is rejected")
    elif proposal := approval.proposal:
        deadline_s = min(confirm_by_s(proposal), first_action_s(proposal.plan))
        if terms := proposal.snapshot.ground_only:
            deadline_s = first_action_s(proposal.plan) - terms.notice_s
        if (last_s := cluster.passes.last_chance_s(cluster.t_s, deadline_s)) is not None:
            yield Item(Kind.UPLINK, last_s, last_s, f"Sign plan {approval.number} by then")
    elif (flight := approval.in_flight) and session.ledger.reaches_cluster:
        yield from filter(None, [_last_chance_to_cancel(flight.still_flown, cluster)])
    if session.mishaps.is_urgent and (by_s := session.mishaps.decide_by_s) is not None:
        yield Item(Kind.DECIDE, by_s, by_s, "Choose a recovery in the Approval panel")


def _last_chance_to_cancel(plan: Plan, cluster: KnownCluster) -> Item | None:
    """Of the first burn that an abort can still stop."""
    burns = sorted((burn.start_s, part.spacecraft) for part in plan.maneuvers for burn in part.burns)
    ahead = [burn for burn in burns if burn[0] > cluster.t_s]
    for beyond_recall, (start_s, name) in enumerate(ahead):
        last_s = cluster.passes.last_chance_s(cluster.t_s, start_s - CALL_OFF_MARGIN_S)
        if last_s is not None and last_s > cluster.t_s:
            detail = f"An abort by then stops the burn of {name} at {clock_text(cluster, start_s)}"
            lost = f". Earlier burns that no abort can reach: {beyond_recall}" if beyond_recall else ""
            return Item(Kind.CANCEL, last_s, last_s, detail + lost)
    return None

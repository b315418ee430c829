"""Burns that are being edited: begun from nothing, from a proposal, or from what is left of a flight."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from formation_core.arrays import Array, vector3
from formation_core.astro.elements import Orbit
from formation_core.formation.by_hand import Axes, HandBurn, TimedBurn, timed
from formation_core.formation.geometry import from_elements
from formation_core.formation.goals import Goal, Request
from formation_core.formation.plan import Plan
from formation_core.formation.snapshot import Snapshot
from formation_core.formation.trajectories import RelativeElements
from formation_core.planning.proposal import Proposal
from formation_station.ops.plans.cluster_moves import present_orbit
from formation_station.ops.plans.flight import Flight
from formation_station.ops.refusal import refuse_if

SETTLING_ORBITS = 0.75  # from the last burn to arrival, for trims
NO_BURNS = "Add a burn first."


@dataclass
class HandPlan:
    """`goals` are the original plan's. Those in `kept` hold theirs, and the rest hold where they end up."""

    burns: list[HandBurn] = field(default_factory=list)
    goals: dict[str, Goal] = field(default_factory=dict)
    kept: set[str] = field(default_factory=set)
    staying: set[str] = field(default_factory=set)  # they take part even without a burn
    trims: bool = True
    arrival_s: float | None = None  # the original plan's; later burns put it off
    window_s: float = 0.0  # likewise, of a request that has not been planned

    @classmethod
    def of_request(cls, request: Request) -> Self:
        goals = {str(goal.spacecraft): goal for goal in request.goals}
        staying = {*request.stay, *goals}
        return cls([*request.burns], goals, set(goals), staying, request.trims, window_s=request.window_s)

    @classmethod
    def of_proposal(cls, proposal: Proposal) -> Self:
        if proposal.request.by_hand:
            plan = cls.of_request(pinned(proposal.request, proposal.snapshot.t_s))
            plan.arrival_s, plan.window_s = proposal.plan.arrival_s, 0.0
            return plan
        return cls._of(proposal, proposal.plan, -math.inf)

    @classmethod
    def of_flight(cls, flight: Flight, now_s: float) -> Self:
        """Only the burns that have not started."""
        return cls._of(flight.proposal, flight.still_flown, now_s)

    @classmethod
    def _of(cls, proposal: Proposal, plan: Plan, from_s: float) -> Self:
        refuse_if(why_not_edit(proposal))
        orbit, request = present_orbit(proposal.snapshot).at(plan.arrival_s), proposal.request
        burns = [HandBurn.of(p.spacecraft, b) for p in plan.maneuvers for b in p.burns if b.start_s > from_s]
        goals = {
            part.spacecraft: Goal(
                spacecraft=part.spacecraft,
                trajectory=from_elements(np.array(part.goal), RelativeElements, orbit),
            )
            for part in plan.maneuvers
            if not (request.retire and request.retire.spacecraft == part.spacecraft)
        }
        burns.sort(key=lambda burn: burn.start_s(0.0))
        names = {part.spacecraft for part in plan.maneuvers}
        return cls(burns, goals, set(goals), names, request.trims, plan.arrival_s)

    @property
    def names(self) -> set[str]:
        return self.staying | {burn.spacecraft for burn in self.burns}

    def drop_begun(self, flight: Flight, now_s: float) -> bool:
        """Forgets the flight's own burns as they start, and says whether there were any."""
        parts, before = flight.plan.maneuvers, len(self.burns)
        begun = {HandBurn.of(p.spacecraft, burn) for p in parts for burn in p.burns if burn.start_s <= now_s}
        self.burns = [burn for burn in self.burns if burn not in begun]
        return len(self.burns) < before

    def arrives_s(self, snapshot: Snapshot) -> float:
        """The original arrival, for as long as every burn still ends before it."""
        last_s = max((each.burn.end_s for each in timed(snapshot, self.burns)), default=snapshot.t_s + 600)
        wanted_s = self.arrival_s or snapshot.t_s + self.window_s
        return wanted_s if wanted_s >= last_s else last_s + SETTLING_ORBITS * present_orbit(snapshot).period_s

    def request(self, snapshot: Snapshot) -> Request:
        refuse_if(None if self.names else NO_BURNS)
        window_s = float(math.ceil(self.arrives_s(snapshot) - snapshot.t_s))
        return Request.checked(
            window_s=window_s,
            lead_s=min(600.0, window_s / 2),
            burns=tuple(self.burns),
            stay=tuple(sorted(self.staying - {burn.spacecraft for burn in self.burns})),
            goals=tuple(goal for name, goal in self.goals.items() if name in self.kept),
            trims=self.trims,
        )


def why_not_edit(proposal: Proposal) -> str | None:
    moves = proposal.request.cluster is not None
    return "The whole cluster moves in this plan: plan it again instead." if moves else None


def pinned(request: Request, planned_s: float) -> Request:
    """With every burn at the time that it had when planned then."""
    burns = (burn.changed(at_s=burn.start_s(planned_s), after_s=None) for burn in request.burns)
    return request.changed(burns=tuple(burns))


def in_axes(each: TimedBurn, axes: Axes, snapshot: Snapshot) -> HandBurn:
    """The same push along the other axes, as nearly as the spacecraft's present mean orbit tells."""
    if axes == each.typed.axes:
        return each.typed
    member = snapshot.member(each.typed.spacecraft)
    to_hill: Array = Orbit.of(member.state, snapshot.forces, member.t_s).hill_axes_at(each.burn.mid_s)
    turned = (to_hill if axes == "hill" else to_hill.T) @ np.array(each.typed.dv_m_s)
    return each.typed.changed(axes=axes, dv_m_s=vector3(turned.round(7) + 0.0))

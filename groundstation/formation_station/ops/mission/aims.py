"""The goals that approved plans leave behind, and the way back to them."""

from collections.abc import Sequence

import numpy as np

from formation_core.arrays import Vector6, vector6
from formation_core.astro.elements import Orbit
from formation_core.formation.figures import held_after
from formation_core.formation.geometry import from_elements
from formation_core.formation.goals import Goal, Request
from formation_core.formation.trajectories import RelativeElements
from formation_core.messages.telemetry import NO_PLAN
from formation_station.ops.mission.handover import HandedFlight
from formation_station.ops.plans.flight import FlightState

_CORRECTION_ORBITS = 2.0


def intent_of(
    flights: Sequence[HandedFlight], reference: str, orbit: Orbit, name: str, t_s: float
) -> tuple[int, Vector6 | None]:
    """The plan that a spacecraft flies at that time, or else the goal that its last plan gave it."""
    for flight in reversed(flights):
        plan = flight.plan
        if plan.made_s <= t_s and plan.reference == reference and (part := plan.maneuver(name)):
            if flight.active:
                return flight.plan_id, None
            if flight.state is FlightState.ABORTED or name == reference:
                break
            return NO_PLAN, vector6(held_after(np.array(part.goal), orbit, t_s - plan.arrival_s))
    return NO_PLAN, None


def correction_of(flight: HandedFlight, orbit: Orbit, t_s: float, lead_s: float) -> Request:
    window_s = round(lead_s + _CORRECTION_ORBITS * orbit.period_s, 0)
    since_s, goals = t_s + window_s - flight.plan.arrival_s, []
    for part in (part for part in flight.plan.maneuvers if part.spacecraft in flight.missed):
        held = from_elements(held_after(np.array(part.goal), orbit, since_s), RelativeElements, orbit)
        goals.append(Goal(spacecraft=part.spacecraft, trajectory=held))
    return Request.checked(window_s=window_s, lead_s=lead_s, autonomy="low", goals=tuple(goals))

"""Every member of a cluster against the second object of a conjunction message.

The message knows where its first object is better than the cluster's force model does, and the cluster knows
its own shape. So each member is placed about the first object, and has that object's errors and its own.
"""

import math
from dataclasses import dataclass

import numpy as np

from formation_core.arrays import Array, cross, norm
from formation_core.astro.elements import Orbit
from formation_core.astro.linear import roe_to_hill, transition
from formation_core.astro.relative import state_eci_to_roe, state_roe_to_eci
from formation_core.errors import InputError
from formation_core.formation.cluster_move import ClusterMove, Party
from formation_core.formation.figures import held_after
from formation_core.formation.goals import MAX_WINDOW_ORBITS
from formation_core.formation.plan import Plan
from formation_core.formation.snapshot import Snapshot
from formation_core.safety.conjunction.analysis import Analysis, analyse
from formation_core.safety.conjunction.encounter import Body, Encounter
from formation_core.safety.conjunction.plane import encounter_plane
from formation_core.safety.dispersion import DRAG, Dispersion, ErrorModel
from formation_core.safety.forecast import flown_states
from formation_core.safety.outside_risk import (
    OUTSIDE_CHECK,
    Exposure,
    OutsideRisk,
    first_member,
    why_not_with,
)
from formation_core.safety.remainder import coasting
from formation_core.safety.risk import probability_text
from formation_core.safety.verdict import Check
from formation_core.transfers.window import Window

# A member that would coast further than this from its goal is judged in both places.
_OFF_GOAL_M = 2.0
_SUSPECT_SIGMAS = 4.0


@dataclass(frozen=True, eq=False)
class Pass:
    spacecraft: str
    analysis: Analysis


class Outside:
    def __init__(self, snapshot: Snapshot, move: ClusterMove) -> None:
        if move.conjunction is None or move.hbr_m is None:
            raise InputError(f"the message {move.cdm} has not been read")
        self._snapshot, self._radius_m, self.limit = snapshot, move.hbr_m, move.pc_limit
        self.tca_s = move.conjunction.tca_s
        self._first, self._second = _body(move.conjunction.first), _body(move.conjunction.second)
        self._member = first_member(move, snapshot.names)
        own, ahead_s = snapshot.reference_index, self.tca_s - snapshot.t_s
        if ahead_s <= 0:
            raise InputError(f"the closest approach passed {-ahead_s:.0f} s ago")
        if ahead_s > MAX_WINDOW_ORBITS * snapshot.period_s:
            raise InputError(f"the closest approach is more than {MAX_WINDOW_ORBITS} orbits away")
        self._coasting = coasting(snapshot, snapshot.t_s)
        states = self._states(self._coasting)
        if why_not := why_not_with(self._first.name, self._first.state, states):
            raise InputError(why_not)
        self.orbit = Orbit.of(states[own], snapshot.forces, self.tca_s)
        self._anchor = states[snapshot.names.index(self._member)] if self._member else self._first.state
        self._analysed: dict[Plan, list[Pass]] = {}
        self.before = self.passes(self._coasting)

    def passes(self, plan: Plan) -> list[Pass]:
        if plan not in self._analysed:
            self._analysed[plan] = [
                Pass(each.first.name, analyse(each, m)) for each, m in self._meetings(plan)
            ]
        return self._analysed[plan]

    def highest_2d(self, plan: Plan) -> float:
        """Quick, and right only for brief encounters."""
        planes = (encounter_plane(*meeting) for meeting in self._meetings(plan))
        return max(plane.pc if plane else 0.0 for plane in planes)

    def _meetings(self, plan: Plan) -> list[tuple[Encounter, float]]:
        """With radii. After the plan, keeping may hold a member at its goal or not, so it may have two."""
        snapshot, states = self._snapshot, self._states(plan)
        window, own = Window(self.orbit, snapshot.t_s, self.tca_s), snapshot.reference_index
        errors = ErrorModel(snapshot, window, self.tca_s, frame_left=plan.origin is not None)
        parts = plan.parts(snapshot.names)
        spreads = [
            self._spread(errors.dispersion(member, part.burns, part.trims), plan)
            for member, part in zip(snapshot.members, parts, strict=True)
        ]
        found = []
        for member, state, spread in zip(snapshot.members, states, spreads, strict=True):
            found.append(self._meeting(member.name, state, spread))
            if member.goal is not None and self.tca_s > plan.end_s:
                goal = held_after(np.array(member.goal), self.orbit, self.tca_s - snapshot.t_s)
                kept = state_roe_to_eci(states[own], goal, snapshot.forces)
                if norm((kept - state)[:3]) > _OFF_GOAL_M:
                    found.append(self._meeting(member.name, kept, spreads[own]))
        return found

    def risk(self, after: list[Pass]) -> OutsideRisk:
        gap = (self._anchor - self._first.state)[:3]
        sigma_m = math.hypot(*self._first.sigma_rtn_m, self._radius_m)
        return OutsideRisk(
            self._second.name,
            self.tca_s,
            self._radius_m,
            self.limit,
            self._member,
            float(norm(gap)),
            float(norm(gap)) / sigma_m,
            self._exposures(self.before),
            self._exposures(after),
        )

    def _exposures(self, passes: list[Pass]) -> tuple[Exposure, ...]:
        def worst(name: str) -> Exposure:
            own = [each.analysis for each in passes if each.spacecraft == name]
            pc = float(np.max([each.pc for each in own]))
            return Exposure(name, pc, min(float(each.distance_m.min()) for each in own))

        return tuple(map(worst, self._snapshot.names))

    def _states(self, plan: Plan) -> Array:
        return np.asarray(flown_states(self._snapshot, plan.maneuvers, [self.tca_s])[0])

    def _spread(self, dispersion: Dispersion, plan: Plan) -> Array:
        factor = dispersion.at(np.array([self.tca_s]))[0]
        if plan.origin is not None:
            factor[:, DRAG.start] = 0  # the message's covariance holds the air's density already
        return covariance_rtn(self.orbit, self.tca_s, factor)

    def _meeting(self, name: str, state: Array, spread: Array) -> tuple[Encounter, float]:
        snapshot = self._snapshot
        if self._member:
            offset = state_eci_to_roe(self._anchor, state, snapshot.forces)
            state = state_roe_to_eci(self._first.state, offset, snapshot.forces)
        first = snapshot.member(self._member or snapshot.hierarchy.reference)
        wider_m = max(0.0, snapshot.member(name).spacecraft.radius_m - first.spacecraft.radius_m)
        body = Body(name, state, self._first.covariance_rtn + spread)
        return Encounter(body, self._second), self._radius_m + wider_m


def covariance_rtn(orbit: Orbit, t_s: float, factor: Array) -> Array:
    """From a factor of the elements' errors at `orbit.t_s`, to a covariance at `t_s` as a CDM holds it."""
    hill, state = roe_to_hill(orbit, t_s) @ transition(orbit, orbit.t_s, t_s) @ factor, orbit.at(t_s).state
    rate = float(norm(cross(state[:3], state[3:])) / norm(state[:3]) ** 2)
    hill[3], hill[4] = hill[3] - rate * hill[1], hill[4] + rate * hill[0]
    return np.asarray(hill @ hill.T)


def outside_check(risk: OutsideRisk) -> Check:
    if not all(math.isfinite(each.pc) for each in risk.after):
        return Check(OUTSIDE_CHECK, "no-go", f"The probability with {risk.name} could not be computed.")
    worst, before = max(risk.after, key=lambda each: each.pc), max(each.pc for each in risk.before)
    detail = (
        f"The highest probability with {risk.name} is {probability_text(worst.pc)}, for {worst.spacecraft}; "
        f"without the burns, {probability_text(before)}. The limit is {risk.limit:.2g} for each."
    )
    if worst.pc >= risk.limit:
        return Check(OUTSIDE_CHECK, "no-go", detail)
    if risk.gap_sigmas > _SUSPECT_SIGMAS:
        detail += (
            f" But the message puts {risk.first} {risk.gap_m:.0f} m from the cluster's own prediction "
            f"({risk.gap_sigmas:.0f}σ): if it has burned since, ask for a new message."
        )
        return Check(OUTSIDE_CHECK, "caution", detail)
    return Check(OUTSIDE_CHECK, "go", detail)


def _body(party: Party) -> Body:
    try:
        return Body(party.name, np.array(party.state), party.covariance)
    except InputError as error:
        raise InputError(f"{party.name} {error}") from None

"""Targets, and the setting in which a request's goals become them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.constants import LOWEST_ALTITUDE_M
from formation_core.astro.elements import Orbit, perigee_altitude
from formation_core.astro.linear import transition, without_drift
from formation_core.astro.relative import state_eci_to_roe, state_roe_to_eci
from formation_core.errors import InputError, UnreachableError
from formation_core.formation.figures import held_after
from formation_core.formation.geometry import phased
from formation_core.formation.goals import MAX_WINDOW_ORBITS, Request
from formation_core.formation.periodic import Periodic
from formation_core.formation.snapshot import Snapshot


def present_elements(snapshot: Snapshot) -> Array:
    """Everybody's relative elements (N, 6), each at the time of its own estimate."""
    reference, forces = snapshot.reference, snapshot.forces
    orbit = Orbit.of(reference.state, forces, reference.t_s)
    others = {member.t_s for member in snapshot.members} - {reference.t_s}
    origins = {reference.t_s: reference.state} | {t_s: orbit.at(t_s).state_in(forces) for t_s in others}
    pairs = np.array([(origins[member.t_s], member.state) for member in snapshot.members])
    return state_eci_to_roe(pairs[:, 0], pairs[:, 1], forces)


@dataclass(frozen=True, eq=False)
class TargetGroup:
    """Targets equally phased along one trajectory, which is given about the team's reference."""

    label: str
    elements: Array
    slots: int = 1
    free_phase: bool = False
    admitted: tuple[str, ...] | None = None  # None: anybody
    required: bool = False  # it names its spacecraft, so it may not be left empty

    @property
    def labels(self) -> list[str]:
        joint = "." if self.label[-1].isdigit() else " "
        return [self.label] if self.slots == 1 else [f"{self.label}{joint}{k + 1}" for k in range(self.slots)]

    @property
    def slot_phases(self) -> Array:
        return math.tau * np.arange(self.slots, dtype=float) / self.slots


@dataclass(frozen=True, eq=False)
class Stage:
    """Who may move, and about what. Orbits are taken at the end of the window."""

    cluster_orbit: Orbit
    origin: Array  # the team's reference, about the cluster's
    tolerance: float
    movers: tuple[str, ...]
    drifting: Array  # each mover's elements about the origin, by the time that it could have been stopped

    @classmethod
    def of(cls, request: Request, snapshot: Snapshot, arrival_orbit: Orbit | None = None) -> "Stage":
        """Planning passes the orbit that it has propagated; otherwise the mean orbit is carried forward."""
        reference = snapshot.reference
        now = Orbit.of(reference.state, snapshot.forces, reference.t_s)
        if request.window_s > MAX_WINDOW_ORBITS * now.period_s:
            raise InputError(
                f"window_s = {request.window_s:g} is longer than {MAX_WINDOW_ORBITS} orbits "
                f"({MAX_WINDOW_ORBITS * now.period_s:.0f} s)"
            )
        orbit = arrival_orbit or now.at(snapshot.t_s + request.window_s)
        team = None if request.team is None else snapshot.hierarchy.team(request.team)
        apart = (reference.name, *snapshot.hierarchy.free)
        movers = team.relatives if team else tuple(name for name in snapshot.names if name not in apart)
        centre = snapshot.member(team.reference) if team else reference
        elements = present_elements(snapshot)[[snapshot.names.index(name) for name in (centre.name, *movers)]]
        if centre is reference:
            origin = np.zeros(6)
        elif centre.goal is None:
            origin = without_drift(orbit, transition(now, now.t_s, orbit.t_s) @ elements[0])
        else:
            origin = held_after(np.array(centre.goal), orbit, request.window_s)
        stopping_s = min(request.window_s / 2, request.lead_s + now.period_s / 2)
        drifting = (elements[1:] - elements[0]) @ transition(now, now.t_s, now.t_s + stopping_s).T
        return cls(orbit, origin, request.eccentricity_tolerance, movers, drifting)

    @cached_property
    def orbit(self) -> Orbit:
        """Of the spacecraft that goals are about."""
        cluster = self.cluster_orbit
        if not self.origin.any():
            return cluster
        return Orbit.of(
            state_roe_to_eci(cluster.state, self.origin, cluster.forces), cluster.forces, cluster.t_s
        )

    @cached_property
    def periodic(self) -> Periodic:
        return Periodic(self.orbit)

    def local(self, group: TargetGroup, phases: Array) -> Array:
        """The group's trajectory at each phase, about the team's reference."""
        return phased(group.elements, phases, self.orbit, self.tolerance)

    def placed(self, group: TargetGroup, phases: Array) -> Array:
        """The same about the cluster reference. Frames are joined through inertial states, not added."""
        elements = self.local(group, phases)
        if not self.origin.any():
            return elements
        forces = self.orbit.forces
        return state_eci_to_roe(
            self.cluster_orbit.state, state_roe_to_eci(self.orbit.state, elements, forces), forces
        )

    def refuse_impossible(self, labels: list[str], elements: Array) -> None:
        """Raise UnreachableError for a target (about the cluster reference) that nothing could stay on."""
        with np.errstate(all="ignore"):
            heights = perigee_altitude(
                state_roe_to_eci(self.cluster_orbit.state, elements, self.orbit.forces)
            )
        for label, height in zip(labels, heights, strict=True):
            if not height >= LOWEST_ALTITUDE_M:
                raise UnreachableError(
                    f"{label} is unreachable: its orbit dips below {LOWEST_ALTITUDE_M / 1000:.0f} km"
                )

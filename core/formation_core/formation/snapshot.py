"""The cluster as it is known at one moment: all that planning starts from."""

from dataclasses import dataclass
from functools import cached_property

from formation_core.arrays import Array, Vector6
from formation_core.astro.elements import Orbit
from formation_core.astro.forces import Forces
from formation_core.formation.ground_only import GroundOnly
from formation_core.formation.settings import SafetyLimits, World
from formation_core.formation.spacecraft import Spacecraft
from formation_core.formation.teams import Hierarchy

# What a converged filter is good to, on each axis, at the default measurement noise.
CONVERGED_POSITION_SIGMA_M = 0.05
CONVERGED_VELOCITY_SIGMA_M_S = 1e-4
NAVIGATION_PERIOD_S = 10.0


@dataclass(frozen=True, eq=False)
class Member:
    """One spacecraft's latest estimate. The state and its 6 × 6 covariance are inertial, valid at `t_s`."""

    spacecraft: Spacecraft
    t_s: float
    state: Array
    covariance: Array
    fuel_kg: float
    measured_s: float  # when navigation last had a measurement
    goal: Vector6 | None = None  # the relative elements that keeping holds
    thruster_ready_s: float = 0.0  # when the gap after its last burn ends
    can_maneuver: bool = True
    inhibited: bool = False  # which is one reason why it cannot
    may_trim: bool = True  # the plan that it flies has some trim budget left
    dodging: bool = False  # it has burns to come that no survey knows of, unless a plan takes it over

    @property
    def name(self) -> str:
        return self.spacecraft.name


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Times are seconds since the cluster's epoch. Members keep the cluster's order."""

    t_s: float
    epoch_tt_s: float  # the epoch, in TT seconds since J2000
    world: World
    limits: SafetyLimits
    hierarchy: Hierarchy
    members: tuple[Member, ...]
    ground_only: GroundOnly | None = None  # where it is known from orbit files

    @property
    def forces(self) -> Forces:
        return self.world.forces(self.epoch_tt_s)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(member.name for member in self.members)

    @property
    def reference_index(self) -> int:
        return self.names.index(self.hierarchy.reference)

    @property
    def reference(self) -> Member:
        return self.members[self.reference_index]

    @property
    def period_s(self) -> float:
        """Of the reference's mean orbit."""
        return Orbit.of(self.reference.state, self.forces).period_s

    def member(self, name: str) -> Member:
        return self.members[self.names.index(name)]

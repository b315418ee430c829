"""A plan: the immutable value that is surveyed, approved and sent up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from formation_core.arrays import Array, Quaternion, Vector3, Vector6


@dataclass(frozen=True)
class Attitude:
    """How a spacecraft points for a burn. It thrusts along its body x axis."""

    quaternion: Quaternion  # (x, y, z, w); turns body vectors into inertial ones
    right_ascension_deg: float  # of the thrust axis: all that a spinner is told
    declination_deg: float
    tracker_margin_deg: float  # least clearance of the star tracker from any exclusion cone
    nearest_body: str


@dataclass(frozen=True)
class Burn:
    """Steady thrust in one inertial direction. Times are seconds since the cluster's epoch."""

    start_s: float
    duration_s: float
    dv_eci_m_s: Vector3
    attitude: Attitude | None = None

    @property
    def mid_s(self) -> float:
        return self.start_s + self.duration_s / 2

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s

    @property
    def dv_m_s(self) -> float:
        return math.hypot(*self.dv_eci_m_s)


@dataclass(frozen=True)
class Trim:
    """A chance to correct errors, whose size is worked out on board by `control.trims.trim_burn`."""

    start_s: float
    max_dv_m_s: float
    nominal: Vector6  # the planned relative elements at start_s
    gain: tuple[Vector6, Vector6, Vector6]  # inertial delta-v for each metre of error in those elements


@dataclass(frozen=True)
class Maneuver:
    """One spacecraft's part of a plan."""

    spacecraft: str
    burns: tuple[Burn, ...]
    goal: Vector6  # relative elements about the cluster reference, at the plan's arrival
    trims: tuple[Trim, ...] = ()
    trim_budget_m_s: float = 0.0

    @property
    def dv_m_s(self) -> float:
        return sum(burn.dv_m_s for burn in self.burns)


@dataclass(frozen=True)
class Plan:
    made_s: float
    arrival_s: float  # the end of the window
    reference: str
    maneuvers: tuple[Maneuver, ...]
    # Only where the reference burns too: its inertial state at `made_s`. Everybody's trims then steer by the
    # point that coasts on from there, while goals stay about the reference itself.
    origin: Vector6 | None = None

    @cached_property
    def dv_m_s(self) -> float:
        """Planned delta-v of all spacecraft, without trims."""
        return sum(maneuver.dv_m_s for maneuver in self.maneuvers)

    @cached_property
    def first_burn_s(self) -> float:
        """Infinite where nobody has to burn."""
        return min((burn.start_s for part in self.maneuvers for burn in part.burns), default=math.inf)

    @cached_property
    def end_s(self) -> float:
        """When the window has closed and the last trim has had its chance."""
        return max([self.arrival_s, *(trim.start_s for part in self.maneuvers for trim in part.trims)])

    def maneuver(self, spacecraft: str) -> Maneuver | None:
        return self._by_spacecraft.get(spacecraft)

    def parts(self, names: Sequence[str]) -> list[Maneuver]:
        """One for each name: an empty one for a spacecraft that has none."""
        return [self.maneuver(name) or Maneuver(name, (), (0, 0, 0, 0, 0, 0)) for name in names]

    @cached_property
    def _by_spacecraft(self) -> dict[str, Maneuver]:
        return {part.spacecraft: part for part in self.maneuvers}


def burn_rows(burns: Sequence[Burn], index: int = 0) -> Array:
    """As `astro.propagation.propagate` takes them."""
    return np.array([[index, burn.start_s, burn.end_s, *burn.dv_eci_m_s] for burn in burns]).reshape(-1, 6)


def cluster_burn_rows(parts: Sequence[Maneuver], names: Sequence[str]) -> Array:
    """The same for states in the order of `names`."""
    rows = (burn_rows(part.burns, names.index(part.spacecraft)) for part in parts)
    return np.concatenate([burn_rows(()), *rows])

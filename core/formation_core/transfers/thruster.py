"""When a spacecraft may burn, and the slots of time that are set aside for its burns."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from formation_core.arrays import Array
from formation_core.astro.constants import SHORTEST_BURN_S
from formation_core.formation.spacecraft import Spacecraft
from formation_core.transfers.window import Window

# A burn points one way, so one that spans more of the orbit than this wastes over 2% and is split.
LONGEST_ARC_RAD = 0.7
# Without a pause, two burns of the longest length would be one that is too long.
_PAUSE_S = 30.0
_ROUNDING_S = 1e-4


@dataclass(frozen=True)
class Thruster:
    spacecraft: Spacecraft
    fuel_kg: float
    ready_s: float = -math.inf
    avoided_s: tuple[tuple[float, float], ...] = ()  # besides the spacecraft's own no-burn intervals

    @property
    def acceleration(self) -> float:
        return self.spacecraft.acceleration(self.fuel_kg)

    @property
    def least_dv(self) -> float:
        """It grows as the spacecraft gets lighter, so it is taken with the tank empty."""
        return self.spacecraft.least_dv(0.0) * (1 + 1e-6)

    @property
    def forbidden_s(self) -> tuple[tuple[float, float], ...]:
        return ((-math.inf, self.ready_s), *self.spacecraft.no_burn_s, *self.avoided_s)

    def gap_after(self, duration_s: float) -> float:
        pause_s = _PAUSE_S if self.spacecraft.max_burn_s else 0.0
        return max(self.spacecraft.gap_after(duration_s), pause_s) + 10 * _ROUNDING_S

    def allows(self, start_s: Array, duration_s: Array | float = 0.0) -> NDArray[np.bool_]:
        begins, ends = np.array(self.forbidden_s).T
        clear = ((start_s + duration_s)[..., None] <= begins) | (start_s[..., None] >= ends)
        return np.asarray(clear.all(axis=-1))

    def longest_s(self, window: Window, start_s: Array) -> Array:
        """The longest burn worth starting at each time."""
        orbit = window.orbit
        if math.isinf(self.acceleration):
            return np.full(np.shape(start_s), SHORTEST_BURN_S)
        limit_s = min(self.spacecraft.max_burn_s or math.inf, LONGEST_ARC_RAD / orbit.n)
        lengths = limit_s * np.geomspace(1e-3, 1, 40 if orbit.e > 0.02 else 2)
        arcs = orbit.true_anomaly_at(start_s[..., None] + lengths) - orbit.true_anomaly_at(start_s)[..., None]
        return np.asarray(np.where(arcs <= 1.05 * LONGEST_ARC_RAD, lengths, lengths[0]).max(axis=-1))

    def room_for(self, dv_m_s: float) -> float:
        return max(SHORTEST_BURN_S, max(dv_m_s, 1.05 * self.least_dv) / self.acceleration)


@dataclass(frozen=True)
class Slot:
    """Time for one burn, which is centred in it. Slots are far enough apart for any burns that fit them."""

    start_s: float
    room_s: float
    axis: int | None = None  # the one Hill axis that it may thrust along
    spare: bool = False  # there only in case the others fall short

    @property
    def mid_s(self) -> float:
        return self.start_s + self.room_s / 2

    @property
    def end_s(self) -> float:
        return self.start_s + self.room_s


class Agenda:
    """Books slots, each as near to its wanted time as the limits and earlier bookings allow."""

    def __init__(self, thruster: Thruster, opens_s: float, closes_s: float) -> None:
        self._thruster = thruster
        self._closed = [(-math.inf, opens_s), (closes_s, math.inf), *thruster.forbidden_s]
        self.slots: list[Slot] = []

    def nearest_start(self, mid_s: float, room_s: float) -> float | None:
        gap_after = self._thruster.gap_after
        taken = [
            (slot.start_s - gap_after(room_s), slot.end_s + gap_after(slot.room_s)) for slot in self.slots
        ]
        begins, ends = np.array([*self._closed, *taken]).T
        wanted_s = mid_s - room_s / 2
        starts = np.r_[wanted_s, ends + _ROUNDING_S, begins - room_s - _ROUNDING_S]
        starts = starts[np.isfinite(starts)]
        starts = starts[((starts[:, None] + room_s <= begins) | (starts[:, None] >= ends)).all(axis=1)]
        return float(starts[np.argmin(np.abs(starts - wanted_s))]) if len(starts) else None

    def book(self, mid_s: float, room_s: float, axis: int | None = None, spare: bool = False) -> Slot | None:
        if (start_s := self.nearest_start(mid_s, room_s)) is None:
            return None
        self.slots.append(Slot(start_s, room_s, axis, spare))
        return self.slots[-1]

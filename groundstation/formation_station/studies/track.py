"""A run's truth at evenly spaced times, few enough to keep with its result."""

import math
from dataclasses import dataclass, field

from formation_core.arrays import Array
from formation_station.ops.telemetry.contact import TICK_S

MOST_SAMPLES = 1000


@dataclass(eq=False)
class Track:
    duration_s: float
    times_s: list[float] = field(default_factory=list)
    states: list[Array] = field(default_factory=list)  # each (N, 6), inertial
    spent_m_s: list[Array] = field(default_factory=list)  # each (N,)

    @property
    def step_s(self) -> float:
        return TICK_S * math.ceil(self.duration_s / MOST_SAMPLES / TICK_S)

    def is_due(self, t_s: float) -> bool:
        return t_s % self.step_s == 0 or t_s >= self.duration_s

    def add(self, t_s: float, states: Array, spent_m_s: Array) -> None:
        self.times_s.append(t_s)
        self.states.append(states)
        self.spent_m_s.append(spent_m_s)

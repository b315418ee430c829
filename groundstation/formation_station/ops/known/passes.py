"""When the cluster can be reached: the passes that the station predicts, and the deadlines that they set."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from formation_core.astro.constants import DAY_S
from formation_core.astro.elements import Orbit
from formation_core.formation.ground_stations import Network, Pass

UPLINK_S = 60.0  # of a pass, to load, read back and arm a plan
STOP_AND_UPLINK_S = 2 * UPLINK_S  # where another must first be stopped, and the reference may change
BEHIND_S, AHEAD_S = DAY_S / 4, 3 * DAY_S


@dataclass(frozen=True)
class Passes:
    """Without ground stations it is not `limited`, and every moment is a chance to uplink."""

    limited: bool = False
    all: tuple[Pass, ...] = ()
    orbit: Orbit | None = None  # that they were predicted from
    until_s: float = math.inf  # nothing is known of later ones

    @classmethod
    def predicted(cls, network: Network | None, orbit: Orbit, t_s: float) -> "Passes":
        found = network.passes(orbit, t_s - BEHIND_S, t_s + AHEAD_S) if network else ()
        return cls(network is not None, found, orbit, t_s + AHEAD_S)

    def at(self, t_s: float) -> Pass | None:
        return next((each for each in self.from_on(t_s)[:1] if each.start_s <= t_s), None)

    def from_on(self, t_s: float) -> tuple[Pass, ...]:
        """The one under way, and those to come."""
        return self.all[bisect_right(self.all, t_s, key=lambda each: each.end_s) :]

    def next_chance_s(self, t_s: float) -> float:
        """The first moment from `t_s` with UPLINK_S of a pass left; infinite if none is predicted."""
        if not self.limited:
            return t_s
        starts_s = ((max(each.start_s, t_s), each) for each in self.from_on(t_s))
        return next((start_s for start_s, each in starts_s if start_s <= each.end_s - UPLINK_S), math.inf)

    def last_chance_s(self, from_s: float, deadline_s: float, needs_s: float = UPLINK_S) -> float | None:
        """The last moment between these two with `needs_s` of a pass left, if there is one."""
        if not self.limited or deadline_s > self.until_s:
            return deadline_s
        ends_s = ((min(each.end_s - needs_s, deadline_s), each) for each in reversed(self.from_on(from_s)))
        return next((end_s for end_s, each in ends_s if end_s >= max(each.start_s, from_s)), None)

"""What was flown and what a plan predicts, in one shape, so that a figure is computed alike for both."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.constants import DAY_S
from formation_core.astro.elements import Orbit
from formation_core.astro.mean import state_to_mean
from formation_core.astro.relative import state_eci_to_roe
from formation_core.control.keeping import goal_distance
from formation_core.formation.figures import held_after
from formation_core.planning.proposal import Proposal
from formation_station.ops.session import Session
from formation_station.ops.telemetry.channels import HILL_CHANNELS, INERTIAL_CHANNELS, ROE_CHANNELS

LONGEST_FLOWN_S = 3 * DAY_S  # a figure needs every sample, so more would slow each redraw
STATES_AT_ONCE = 3000  # about 15 ms of work


class Record(Protocol):
    """Arrays are (time, spacecraft, ...), in metres, about the cluster reference. Gaps are NaN."""

    reference: str
    times_s: Array
    judged_s: tuple[float, float]  # the span that a summary covers

    def inertial(self, names: Sequence[str]) -> Array: ...

    def hill(self, names: Sequence[str]) -> Array:
        """Positions with y along the orbit."""

    def elements(self, names: Sequence[str]) -> Array: ...

    def phases(self) -> tuple[Array, float]:
        """Every spacecraft's mean angle ahead of the reference, and the metres in a radian."""

    def goal_errors(self) -> Array:
        """Of those spacecraft that have a goal."""

    def goals(self, names: Sequence[str]) -> Array:
        """Relative elements (spacecraft, 6); NaN where there is no goal."""


class Flown:
    """Every sample in a span's last three days, and one beyond each end. Make a new one after each poll."""

    def __init__(self, session: Session, from_s: float = -math.inf, to_s: float = math.inf) -> None:
        self._history, self._cluster = session.history, session.cluster
        self.reference = session.cluster.reference
        first_s, last_s = self._history.span_s or (0.0, 0.0)
        earliest_s = min(to_s, last_s) - LONGEST_FLOWN_S
        self.shortened = max(from_s, first_s) < earliest_s
        self.judged_s = (max(from_s, earliest_s), to_s)
        self.times_s, _ = self._history.around("x", *self.judged_s)

    def inertial(self, names: Sequence[str]) -> Array:
        return self._read(INERTIAL_CHANNELS, names)

    def hill(self, names: Sequence[str]) -> Array:
        return self._read(HILL_CHANNELS[:3], names)

    def elements(self, names: Sequence[str]) -> Array:
        return self._read(ROE_CHANNELS, names)

    def phases(self) -> tuple[Array, float]:
        degrees, orbit = self._history.around("phase", *self.judged_s)[1], self._cluster.orbit
        if orbit is None or len(degrees) != len(self.times_s):  # an archive may be older than the channel
            return np.full((len(self.times_s), len(self._cluster.names)), np.nan), math.nan
        return np.radians(degrees), orbit.a

    def goal_errors(self) -> Array:
        names = self._cluster.names
        errors = self._read(["goal_error"], names)[..., 0]
        # One that was silent throughout still counts, so that its silence is not taken for success.
        judged = np.isfinite(errors).any(axis=0) | np.isfinite(self._cluster.goals()[:, 0])
        return np.asarray(errors[:, judged & (np.array(names) != self.reference)])

    def goals(self, names: Sequence[str]) -> Array:
        return self._cluster.goals()[[self._cluster.index(name) for name in names]]

    def _read(self, channels: Sequence[str], names: Sequence[str]) -> Array:
        places = [self._cluster.index(name) for name in names]
        return np.stack(
            [self._history.around(key, *self.judged_s)[1][:, places] for key in channels], axis=-1
        )


class Predicted:
    """A proposal's paths, without errors or keeping. It is judged from the plan's arrival on."""

    def __init__(self, proposal: Proposal) -> None:
        self.proposal = proposal
        self._prediction = proposal.prediction
        self._origin = self._prediction.states[:, proposal.snapshot.reference_index]
        self.reference = proposal.snapshot.hierarchy.reference
        self.times_s = self._prediction.times_s
        self.judged_s = (proposal.plan.arrival_s, math.inf)
        self._elements: dict[str, Array] = {}
        self._parts: list[tuple[Array, Array]] = []  # everybody's elements and errors, some times in each
        self._rows_done = 0

    def work_ahead(self) -> bool:
        """Do a short part of what `goal_errors` and `phases` need. False once nothing is left."""
        if self._rows_done >= len(self.times_s):
            return False
        rows = slice(self._rows_done, self._rows_done + max(STATES_AT_ONCE // len(self._prediction.names), 1))
        self._rows_done, times_s = rows.stop, self.times_s[rows]
        states, forces = self._prediction.states[rows], self.proposal.snapshot.forces
        roe = state_eci_to_roe(self._origin[rows, None], states, forces)
        goals, judged = self._judged_goals
        held = [held_after(goals, self._orbit, t_s - self.judged_s[0]) for t_s in times_s]
        self._parts.append((roe, goal_distance(roe[:, judged], np.array(held), self._orbit, times_s)))
        return True

    def inertial(self, names: Sequence[str]) -> Array:
        return self._prediction.states[:, self._places(names), :3]

    def hill(self, names: Sequence[str]) -> Array:
        return self._prediction.hill_m[:, self._places(names)]

    def elements(self, names: Sequence[str]) -> Array:
        for name, place in zip(names, self._places(names), strict=True):
            if name not in self._elements:
                states = self._prediction.states[:, place]
                self._elements[name] = state_eci_to_roe(self._origin, states, self.proposal.snapshot.forces)
        return np.stack([self._elements[name] for name in names], axis=1)

    def phases(self) -> tuple[Array, float]:
        a_m = state_to_mean(self._origin, self.proposal.snapshot.forces).a
        return self._whole[0][..., 1] / a_m[:, None], self._orbit.a

    def goal_errors(self) -> Array:
        return self._whole[1]

    def goals(self, names: Sequence[str]) -> Array:
        """As they stand at arrival."""
        goals = np.full((len(names), 6), np.nan)
        for place, name in enumerate(names):
            member = self.proposal.snapshot.member(name)
            if maneuver := self.proposal.plan.maneuver(name):
                goals[place] = maneuver.goal
            elif member.goal:
                goals[place] = held_after(np.array(member.goal), self._orbit, self.judged_s[0] - member.t_s)
        return goals

    @cached_property
    def _orbit(self) -> Orbit:
        row = int(abs(self.times_s - self.judged_s[0]).argmin())
        return Orbit.of(self._origin[row], self.proposal.snapshot.forces, float(self.times_s[row]))

    @cached_property
    def _judged_goals(self) -> tuple[Array, np.typing.NDArray[np.bool_]]:
        """The goals that count, and whose they are."""
        goals = self.goals(self._prediction.names)
        judged = np.isfinite(goals[:, 0]) & (np.array(self._prediction.names) != self.reference)
        return goals[judged], judged

    @cached_property
    def _whole(self) -> tuple[Array, Array]:
        while self.work_ahead():
            pass
        elements, errors = map(np.concatenate, zip(*self._parts, strict=True))
        self._parts = []
        return elements, errors

    def _places(self, names: Sequence[str]) -> list[int]:
        return [self._prediction.names.index(name) for name in names]

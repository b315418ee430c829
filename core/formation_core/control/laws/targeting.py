"""The laws that plan a few impulses at a time (Alfriend et al., Spacecraft Formation Flying, section 1.5)."""

import math
from dataclasses import dataclass, field

import numpy as np

from formation_core.arrays import Array, apply, norm
from formation_core.astro.elements import Orbit
from formation_core.astro.linear import impulse_response, transition
from formation_core.control.laws.law import Law, Settings
from formation_core.control.laws.protocol import Inputs
from formation_core.control.laws.situation import Situation
from formation_core.control.laws.tuning import perigee_rate
from formation_core.formation.figures import held_after
from formation_core.formation.laws import FourImpulse, TwoImpulse
from formation_core.formation.plan import Burn
from formation_core.transfers.thruster import LONGEST_ARC_RAD, Agenda, Slot, Thruster

# After a burn, navigation needs this long to find the velocity again.
_REST_S = 450.0
# Two burns this close are flown as one, which costs less than their sum.
_TOGETHER_RAD = 0.1
_SPARE_ROOM = 0.3  # of the largest burn
_TRANSFER_ORBITS = np.linspace(0.15, 1.25, 45)
# In units of 1/n. It keeps a near-singular geometry from asking for a huge burn to gain a little.
_DAMPING = 0.01


def solve_impulses(situation: Situation, times_s: Array, axes: Array) -> tuple[Array, Array]:
    """Impulses at times (..., burns) that leave no error at the last, and what they do leave.

    `axes` (burns, 3) is 1 where a burn may thrust along that Hill axis.
    """
    orbit, end_s = situation.local_orbit, times_s.max(axis=-1)
    coasted = transition(orbit, orbit.t_s, end_s) @ (situation.error + situation.lever)
    held = [held_after(situation.lever, orbit, each - orbit.t_s) for each in end_s.ravel()]
    wanted = np.reshape(held, coasted.shape) - coasted
    effects = transition(orbit, times_s, end_s[..., None]) @ impulse_response(orbit, times_s) * axes[:, None]
    matrix = np.moveaxis(effects, -3, -2).reshape(*end_s.shape, 6, -1)
    inverse = matrix.mT @ np.linalg.inv(matrix @ matrix.mT + (_DAMPING / orbit.n) ** 2 * np.eye(6))
    impulses = apply(inverse, wanted)
    impulses += apply(inverse, wanted - apply(matrix, impulses))  # undoes the damping where it is not needed
    return impulses.reshape(*times_s.shape, 3), wanted - apply(matrix, impulses)


@dataclass(eq=False)
class Targeting(Law[Settings]):
    """A plan that the thruster cannot fly is scaled down as a whole, and the next plan does the rest."""

    plan: list[tuple[Slot, Array]] = field(default_factory=list)
    rested_s: float = -math.inf

    def schedule(self, situation: Situation, from_s: float) -> tuple[Array, Array]:
        """The times and axes of the burns."""
        raise NotImplementedError

    def burns(self, situation: Situation, inputs: Inputs, needed: bool) -> tuple[Burn, ...]:
        if needed and not self.plan and situation.t_s >= self.rested_s:
            self.plan = self._plan(situation, inputs)
        burns, craft = [], self.spacecraft
        while self.plan and self.plan[0][0].start_s < inputs.t_s + craft.slew_s + self.tuning.step_s:
            slot, dv = self.plan.pop(0)
            self.rested_s = slot.end_s + _REST_S
            if slot.start_s < self.earliest_s(inputs):  # it was missed, so the rest would do harm
                self.plan = []
                break
            length_s = min(slot.room_s, craft.burn_duration(math.hypot(*dv), inputs.fuel_kg))
            start_s = slot.mid_s - length_s / 2
            if burn := self.burn(situation, inputs, dv, start_s, slot.end_s - start_s + 1e-9):
                burns.append(burn)
                inputs = inputs._replace(fuel_kg=inputs.fuel_kg - craft.fuel_for(burn.dv_m_s, inputs.fuel_kg))
        return tuple(burns)

    def _plan(self, situation: Situation, inputs: Inputs) -> list[tuple[Slot, Array]]:
        orbit, from_s = situation.local_orbit, self.earliest_s(inputs)
        thruster = Thruster(self.spacecraft, inputs.fuel_kg)
        times_s, axes = self.schedule(situation, from_s)
        sizes = norm(solve_impulses(situation, times_s, axes)[0])
        sizes += _SPARE_ROOM * sizes.max()  # a burn that is moved changes the others
        agenda = Agenda(thruster, from_s, math.inf)
        for time_s, size, anomaly in zip(times_s, sizes, orbit.true_anomaly_at(times_s), strict=True):
            arc_s = LONGEST_ARC_RAD * orbit.eta**3 / (orbit.n * (1 + orbit.e * math.cos(anomaly)) ** 2)
            longest_s = min(max(arc_s, thruster.room_for(0)), self.spacecraft.max_burn_s or math.inf)
            agenda.book(time_s, min(thruster.room_for(size), longest_s))
        slots = agenda.slots
        impulses = solve_impulses(situation, np.array([slot.mid_s for slot in slots]), axes)[0]
        sizes = np.maximum(norm(impulses), 1e-12)
        share = min(
            1.0,
            self.spacecraft.dv_available(inputs.fuel_kg) / sizes.sum(),
            *(thruster.acceleration * slot.room_s / size for slot, size in zip(slots, sizes, strict=True)),
        )
        self.saturated = share < 1
        return sorted(zip(slots, share * impulses, strict=True), key=lambda entry: entry[0].start_s)


class TwoImpulseLaw(Targeting[TwoImpulse]):
    def schedule(self, situation: Situation, from_s: float) -> tuple[Array, Array]:
        orbit, axes, given = situation.orbit, np.ones((2, 3)), self.settings.transfer_orbits
        arrivals_s = from_s + orbit.period_s * (np.array([given]) if given else _TRANSFER_ORBITS)
        times_s = np.stack([np.full_like(arrivals_s, from_s), arrivals_s], axis=-1)
        impulses, left = solve_impulses(situation, times_s, axes)
        return times_s[np.argmin(norm(impulses).sum(axis=-1) + 10 * orbit.n * norm(left))], axes


class FourImpulseLaw(Targeting[FourImpulse]):
    """Equations 1.2 to 1.5, solved together so that the drift between the burns is allowed for."""

    def schedule(self, situation: Situation, from_s: float) -> tuple[Array, Array]:
        orbit = situation.local_orbit.at(from_s)
        apses = [_next_time(orbit, anomaly) for anomaly in (0, math.pi)]
        crossings = [
            min(_next_time(orbit, latitude - orbit.argp + half) for half in (0, math.pi))
            for latitude in (0, math.pi / 2)
        ]
        burns = {time_s: [1.0, 1.0, 0.0] for time_s in apses}
        for time_s in crossings:
            nearest_s = apses[int(np.argmin(np.abs(np.subtract(apses, time_s))))]
            if abs(nearest_s - time_s) * perigee_rate(orbit) < _TOGETHER_RAD:
                burns[nearest_s][2] = 1.0
            else:
                burns[time_s] = [0.0, 0.0, 1.0]
        return np.array(list(burns)), np.array(list(burns.values()))


def _next_time(orbit: Orbit, true_anomaly: float) -> float:
    anomaly = math.atan2(orbit.eta * math.sin(true_anomaly), orbit.e + math.cos(true_anomaly))
    ahead = (anomaly - orbit.e * math.sin(anomaly) - orbit.mean_anomaly) % math.tau
    return orbit.t_s + ahead / orbit.anomaly_rate

"""One convex step: the cheapest burns that end on their aims and stay behind the contacts' planes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.astro.linear import transition
from formation_core.planning.deconfliction.cone_program import ConeProgram, Places
from formation_core.planning.deconfliction.contacts import Contacts
from formation_core.planning.deconfliction.traffic import Track, Traffic
from formation_core.transfers.shooting import AIM

# An intrusion of 1 m costs as much as burning n × 1 m so many times over: more than any cure.
INTRUSION_PRICE = 60.0
_USABLE_FUEL = 0.97  # the rest is for trims

Group = dict[int, Track]


@dataclass(frozen=True, eq=False)
class Program:
    traffic: Traffic
    length_m: float  # unknowns are near 1 in units of this, and of n times this

    @property
    def speed_m_s(self) -> float:
        return self.traffic.orbit.n * self.length_m

    def solve(
        self,
        group: Group,
        contacts: Sequence[Contacts],
        *,
        stiffness: float = 0.0,
        prices: Mapping[int, Array] | None = None,
        floors: Mapping[int, Array] | None = None,
    ) -> Group | None:
        """`stiffness` keeps paths near the present ones. `floors` (slots, 3) are burns to reach at least."""
        if not all(len(track.slots) for track in group.values()):
            return None
        program, speed, orbit = ConeProgram(), self.speed_m_s, self.traffic.orbit
        slots_each = sum(len(track.slots) for track in group.values()) / len(group)
        burns, changes = {}, {}
        for index, track in group.items():
            sizes = program.unknowns(prices[index] if prices else np.ones(len(track.slots)))
            burns[index], changes[index] = self._add_motion(program, track, sizes)
            self._add_limits(program, index, track, sizes, changes[index][-1])
            if floors:
                least = floors[index] / speed
                held = norm(least) > 0
                rows = program.not_negative(-(norm(least[held]) ** 2))
                program.add(rows[:, None], burns[index][held], least[held])
            if stiffness:
                straying = transition(orbit, orbit.t_s, track.mids_s)
                program.charge_squares(changes[index], stiffness / slots_each * straying.mT @ straying)
        for each in contacts:
            self._add_planes(program, each, changes)
        if (values := program.solve()) is None:
            return None
        return {index: replace(track, dv=values[burns[index]] * speed) for index, track in group.items()}

    def _add_motion(self, program: ConeProgram, track: Track, sizes: Places) -> tuple[Places, Places]:
        """The burns (slots, 3), and how the elements after each differ from the present ones (slots, 6)."""
        count, effects = len(sizes), track.responses * self.traffic.orbit.n
        burns, changes = program.unknowns(np.zeros((count, 3))), program.unknowns(np.zeros((count, 6)))
        rows = program.zero(np.einsum("kij,kj->ki", effects, track.dv / self.speed_m_s))
        program.add(rows, changes, 1.0)
        program.add(rows[1:], changes[:-1], -1.0)
        program.add(rows[:, :, None], burns[:, None], -effects)
        program.add(program.cones(np.zeros((count, 4))), np.c_[sizes, burns], 1.0)
        return burns, changes

    def _add_limits(
        self, program: ConeProgram, index: int, track: Track, sizes: Places, last_change: Places
    ) -> None:
        situation, leg = self.traffic.situation, self.traffic.legs[index]
        thruster, metric = leg.voyager.thruster, situation.window.miss_metric
        tolerance_m, miss_m = (
            AIM * situation.request.arrival_tolerance_m,
            metric @ (track.states[-1] - track.aim),
        )
        rows = program.cones(np.r_[tolerance_m, miss_m][None] / self.length_m)
        program.add(rows[0, 1:, None], last_change, metric)
        available = _USABLE_FUEL * thruster.spacecraft.dv_available(thruster.fuel_kg)
        most = max(available, 1.001 * leg.transfer.sized.dv_m_s)
        program.add(program.not_negative(np.array([most / self.speed_m_s])), sizes, -1.0)
        if np.isfinite(thruster.acceleration):
            caps = np.array([slot.room_s for slot in track.slots]) * thruster.acceleration * (1 - 1e-5)
            program.add(program.not_negative(caps / self.speed_m_s), sizes, -1.0)

    def _add_planes(self, program: ConeProgram, contacts: Contacts, changes: Mapping[int, Places]) -> None:
        count = len(contacts.short_m)
        intrusions = program.unknowns(np.full(count, INTRUSION_PRICE))
        program.add(program.not_negative(np.zeros(count)), intrusions, 1.0)
        rows = program.not_negative(-contacts.short_m / self.length_m)
        program.add(rows, intrusions, 1.0)
        sides = (contacts.first, contacts.first_flown, 1), (contacts.second, contacts.second_flown, -1)
        for index, flown, sign in sides:
            low = flown.astype(int)
            for state, weight in ((low, 1 + low - flown), (low + 1, flown - low)) if index in changes else ():
                moved = (state > 0) & (weight > 0)
                gradients = sign * weight[moved, None] * contacts.gradients[moved]
                program.add(rows[moved, None], changes[index][state[moved] - 1], gradients)

"""The times and gains of a plan's trims.

The gains are the linear-quadratic regulator's for straying from the planned path. Drift costs most there,
since it grows, so each trim cancels that first. Being linear, they let the preview carry the errors exactly.
"""

import math
from dataclasses import replace

import numpy as np

from formation_core.arrays import Array, vector6
from formation_core.astro.linear import position_response, transition
from formation_core.astro.propagation import propagate
from formation_core.astro.relative import state_eci_to_roe
from formation_core.formation.plan import Burn, Trim, burn_rows
from formation_core.safety.dispersion import Dispersion
from formation_core.transfers.shooting import Voyager
from formation_core.transfers.thruster import Agenda, Slot, Thruster
from formation_core.transfers.window import Window

SETTLING_S = 450.0  # for navigation to learn a burn's error
_LEAST_SETTLING_S = 250.0
# Neither spacing is near half an orbit, at which some errors could never be reached.
_CRUISE_ORBITS = 0.39
_FINAL_ORBITS = (-0.6, -0.35, -0.12, 0.15)
_MOST_IN_CRUISE = 40
_MOST_TRIMS = 120
# A trim of n × 1 m weighs as much as straying by 1 m for so many orbits, and so does the final error.
_FUEL_WEIGHT = 6.0
_FIRM_FUEL_WEIGHT = 0.3
_FINAL_WEIGHT = 60.0
_LARGEST_SIGMAS = 8.0


def design_trims(
    voyager: Voyager, reference: Voyager, window: Window, burns: tuple[Burn, ...], firm: bool = False
) -> tuple[Trim, ...]:
    """`firm` trims spend more to stray less, for a spacecraft that has little room."""
    thruster = voyager.thruster
    craft = thruster.spacecraft
    largest_error = craft.burn_sigma * max((burn.dv_m_s for burn in burns), default=0.0)
    largest = max(_LARGEST_SIGMAS * (largest_error + 0.01 * craft.gps_sigma_m), 1.1 * thruster.least_dv)
    slots = _book(thruster, window, burns, largest)
    if not slots:
        return ()
    times = np.array([slot.start_s for slot in slots])
    states = [
        propagate([one.state], one.t_s, times, one.forces, [one.surface], burn_rows(flown))[:, 0]
        for one, flown in ((reference, ()), (voyager, burns))
    ]
    nominal = state_eci_to_roe(states[0], states[1], voyager.forces)
    gains = _gains(window, times, _FIRM_FUEL_WEIGHT if firm else _FUEL_WEIGHT) @ transition(
        window.orbit, times, window.arrival_s
    )
    return tuple(
        Trim(
            slot.start_s,
            min(largest, slot.room_s * thruster.acceleration),
            vector6(roe),
            (vector6(x), vector6(y), vector6(z)),
        )
        for slot, roe, (x, y, z) in zip(slots, nominal, gains, strict=True)
    )


def trim_budget_m_s(dispersion: Dispersion, least_dv_m_s: float) -> float:
    """Enough for all but about one flight in a million."""
    sigmas = dispersion.trim_sigmas_m_s
    return float(2.5 * sigmas.sum() + 4 * np.sqrt((sigmas**2).sum()) + least_dv_m_s * len(sigmas) / 2)


def _book(thruster: Thruster, window: Window, burns: tuple[Burn, ...], largest_m_s: float) -> list[Slot]:
    orbit, period_s = window.orbit, window.orbit.period_s
    first_s = burns[0].end_s if burns else window.opens_s
    orbits = (window.arrival_s - window.opens_s) / period_s
    spacing_s = (_CRUISE_ORBITS + math.floor(orbits / _MOST_IN_CRUISE * 2) / 2) * period_s
    after_burns = [burn.end_s + SETTLING_S for burn in sorted(burns, key=lambda burn: -burn.dv_m_s)]
    final = [window.arrival_s + share * period_s for share in _FINAL_ORBITS]
    tail = [burns[-1].end_s + share * period_s for share in (0.3, 0.55)] if burns else []
    cruise = np.arange(window.opens_s + spacing_s, window.arrival_s, spacing_s).tolist()
    if orbit.e > 0.3:  # perigee is brief, and some errors can be reached only near it
        cruise += orbit.sample_times(first_s, window.arrival_s, min(4.3, 40 / orbits))[1:-1].tolist()
    unsettled = tuple((burn.start_s, burn.end_s + _LEAST_SETTLING_S) for burn in burns)
    agenda = Agenda(replace(thruster, avoided_s=unsettled), window.opens_s, math.inf)
    agenda.slots += [Slot(burn.start_s, burn.duration_s) for burn in burns]
    trims: list[Slot] = []
    for number, t_s in enumerate([*after_burns[: _MOST_TRIMS // 2], *tail, *final, *cruise]):
        room_s = min(thruster.room_for(largest_m_s), float(thruster.longest_s(window, np.array(t_s))) / 2)
        room_s = max(room_s, thruster.room_for(0))
        start_s = agenda.nearest_start(t_s + room_s / 2, room_s)
        if start_s is None or t_s < window.opens_s or len(trims) == _MOST_TRIMS:
            continue
        apart_s = (
            _LEAST_SETTLING_S if number < len(after_burns) else max(SETTLING_S, min(0.15 * period_s, 3000))
        )
        if all(abs(start_s - trim.start_s) > apart_s for trim in trims) and start_s < t_s + period_s:
            trims.append(Slot(start_s, room_s))
            agenda.slots.append(trims[-1])
    return sorted(trims, key=lambda slot: slot.start_s)


def _gains(window: Window, times_s: Array, fuel_weight: float) -> Array:
    """(trims, 3, 6), on the error as elements at arrival. Riccati's recursion, in which coasting is still."""
    orbit = window.orbit
    responses = window.burn(times_s, np.zeros(len(times_s)))
    ends = np.r_[times_s[1:], times_s[-1] + 1.5 * orbit.period_s]
    samples = times_s[:, None] + np.outer(ends - times_s, (np.arange(12) + 0.5) / 12)
    positions = position_response(orbit, samples)
    weights = np.r_[np.diff(times_s) / orbit.period_s, _FINAL_WEIGHT]
    straying = weights[:, None, None] * (positions.mT @ positions).mean(axis=1)
    to_go, gains = np.zeros((6, 6)), np.empty((len(times_s), 3, 6))
    for place in reversed(range(len(times_s))):
        to_go, response = to_go + straying[place], responses[place]
        effort = fuel_weight / orbit.n**2 * np.eye(3)
        gains[place] = -np.linalg.solve(effort + response.T @ to_go @ response, response.T @ to_go)
        closed = np.eye(6) + response @ gains[place]
        to_go = closed.T @ to_go @ closed + gains[place].T @ effort @ gains[place]
    return gains

"""Whether a spacecraft that drifts away stays away, over months in which drag and J2 may turn it round."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.astro.constants import DAY_S
from formation_core.astro.elements import Orbit
from formation_core.astro.linear import position_response
from formation_core.astro.propagation import propagate
from formation_core.astro.relative import state_eci_to_roe
from formation_core.formation.figures import chord_distances
from formation_core.formation.plan import Plan
from formation_core.formation.snapshot import Snapshot
from formation_core.safety.forecast import flown_states, surfaces
from formation_core.safety.risk import ASSURANCE_SIGMAS
from formation_core.safety.verdict import Check

DEPARTURE_CHECK = "Stays away"
_SAMPLES = 300  # of mean elements, which change slowly
_BETWEEN = 33
_NEAR_SAMPLES_PER_ORBIT = 24


@dataclass(frozen=True, eq=False)
class Band:
    """The stretch of the orbit that the cluster fills, in metres of mean longitude."""

    orbit: Orbit
    behind_m: float
    ahead_m: float
    thickness_m: float  # how far above or below the reference's orbit any of it reaches, at most
    slowest: float  # the least distance that a metre of longitude makes: at apogee
    swing: float  # the most longitude that a metre of relative eccentricity can make up for

    @classmethod
    def of(cls, orbit: Orbit, elements: Array) -> Self:
        """Of spacecraft that hold these elements (count, 6), the reference included."""
        slowest = math.sqrt((1 - orbit.e) / (1 + orbit.e))
        response = position_response(orbit, orbit.sample_times(orbit.t_s, orbit.t_s + orbit.period_s, 48))
        swing = float(np.linalg.norm(response[..., 2:4], 2, (1, 2)).max()) / slowest
        reach_m = swing * norm(elements[:, 2:4])
        ends = float((elements[:, 1] - reach_m).min()), float((elements[:, 1] + reach_m).max())
        return cls(orbit, *ends, float((reach_m + 2 * np.abs(elements[:, 0])).max()), slowest, swing)

    def edge_m(self, sense: int) -> float:
        """`sense` is 1 for ahead and -1 for behind. The edge is counted in that sense."""
        return self.ahead_m if sense > 0 else -self.behind_m

    def reach_m(self, elements: Array) -> Array:
        sag_m = 2 * self.orbit.e * np.abs(elements[..., 0]) / self.slowest
        return np.asarray(self.swing * norm(elements[..., 2:4]) + sag_m)

    def gap_m(self, elements: Array, sense: int, doubt_m_s: float, elapsed_s: Array) -> Array:
        """A lower bound on the distance from the band, of cases (time, case, 6) that drift in this sense.

        One that may have come round a whole lap must pass above or below the band.
        """
        out_m, spread_m = sense * elements[..., 1], self.reach_m(elements) + doubt_m_s * elapsed_s[:, None]
        between_m = np.ptp(out_m, axis=1, keepdims=True) / (_BETWEEN - 1)
        lap_m = math.tau * self.orbit.a - self.edge_m(-sense) - out_m - between_m
        doubt_of_height_m = doubt_m_s / (1.5 * self.orbit.n)
        height_m = (1 - self.orbit.e) * (-sense * elements[..., 0] - doubt_of_height_m)
        past_m = height_m - self.reach_m(elements) - self.thickness_m
        near_m = self.slowest * (out_m - self.edge_m(sense) - spread_m)
        return np.asarray(np.minimum(near_m, np.maximum(self.slowest * (lap_m - spread_m), past_m)))


def drag_cases(snapshot: Snapshot, name: str, start: Array, from_s: float, times_s: Array) -> Array:
    """Its mean relative elements (time, case, 6), from `start`: the reference's state and its own.

    The first case is as modelled. The others pair thin and thick air with the least and the most drag that
    it may have beside the reference.
    """
    world, places = snapshot.world, [snapshot.reference_index, snapshot.names.index(name)]
    cases = [(1.0, 1.0)]
    if world.drag and world.errors:
        own = ASSURANCE_SIGMAS * math.hypot(*(snapshot.members[k].spacecraft.drag_sigma for k in places))
        air = ASSURANCE_SIGMAS * world.density_sigma
        cases += [(max(1 + a, 0.0), max(1 + b, 0.0)) for a in (-air, air) for b in (-own, own)]
    areas, flown = surfaces(snapshot)[places], []
    for density, drag in cases:
        scaled = areas * [[density, 1], [density * drag, 1]]
        flown.append(propagate(start, from_s, times_s, snapshot.forces, scaled))
    states = np.stack(flown, axis=1)
    with np.errstate(all="ignore"):  # an orbit may decay
        elements = state_eci_to_roe(states[:, :, 0], states[:, :, 1], snapshot.forces)
    radius_m = Orbit.of(start[0], snapshot.forces).a
    elements[..., 1] = np.unwrap(elements[..., 1], period=math.tau * radius_m, axis=0)
    return elements


def departure_check(snapshot: Snapshot, plan: Plan, name: str, band: Band, horizon_s: float) -> Check:
    """From the plan's arrival, while the cluster stays in its band."""
    part, place, keep_out_m = plan.maneuver(name), snapshot.names.index(name), snapshot.limits.keep_out_m
    assert part is not None
    (arrived,) = flown_states(snapshot, [part], [plan.arrival_s])
    times_s = plan.arrival_s + horizon_s * np.linspace(0, 1, _SAMPLES) ** 2
    cases = drag_cases(snapshot, name, arrived[[snapshot.reference_index, place]], plan.arrival_s, times_s)
    days, sense = f"{horizon_s / DAY_S:g} days", 1 if cases[0, 0, 1] > band.ahead_m else -1
    if not np.isfinite(cases).all():
        return Check(DEPARTURE_CHECK, "no-go", f"The orbits decay within {days}: choose a shorter horizon.")
    doubt_m_s = drift_doubt_m_s(snapshot, name, part.dv_m_s)
    gaps_m = band.gap_m(_filled_in(cases), sense, doubt_m_s, times_s - snapshot.t_s).min(axis=1)
    if (inside := np.flatnonzero(gaps_m < keep_out_m)).size:
        when = f"{(times_s[inside[0]] - plan.arrival_s) / DAY_S:.1f} days after arrival"
        detail = f"{name} may be back within the {keep_out_m:g} m keep-out {when}; the horizon is {days}."
        return Check(DEPARTURE_CHECK, "no-go" if keep_out_m else "off", detail)
    for other, least_m in _passes_m(snapshot, name, arrived, plan.arrival_s, horizon_s).items():
        if not least_m >= keep_out_m:
            detail = f"Within {days}, {name} passes {least_m:.0f} m from {other}, which also drifts."
            return Check(DEPARTURE_CHECK, "no-go", detail)
    allowing = f", with {ASSURANCE_SIGMAS:g}σ of error in its burns{' and drag' * snapshot.world.drag}"
    detail = (
        f"For {days} after arrival {name} drifts {'ahead' if sense > 0 else 'behind'}, and stays at least "
        f"{gaps_m.min():.0f} m from the cluster{allowing * snapshot.world.errors}. It ends at least "
        f"{gaps_m[-1] / 1000:.0f} km away; the keep-out is {keep_out_m:g} m."
    )
    return Check(DEPARTURE_CHECK, "go", detail)


def _filled_in(cases: Array) -> Array:
    """With cases between the least and the most drag, since any of them may be the one that laps."""
    return np.concatenate([cases[:, :1], *np.linspace(cases[:, 1::2], cases[:, 2::2], _BETWEEN)], axis=1)


def drift_doubt_m_s(snapshot: Snapshot, name: str, dv_m_s: float) -> float:
    """How fast the errors of navigation and of untrimmed burns may move it along the track."""
    member, reference = snapshot.member(name), snapshot.reference
    orbit, craft = Orbit.of(reference.state, snapshot.forces), member.spacecraft
    known = np.diag(member.covariance + reference.covariance)
    perigee_rate = orbit.n / ((1 - orbit.e) ** 1.5 * math.sqrt(1 + orbit.e))
    variance = (craft.burn_sigma * dv_m_s) ** 2 + known[3:].sum() + perigee_rate**2 * known[:3].sum()
    fastest = math.sqrt((1 + orbit.e) / (1 - orbit.e))
    return 3 * fastest * ASSURANCE_SIGMAS * math.sqrt(variance) * snapshot.world.errors


def adrift(snapshot: Snapshot) -> list[str]:
    """Those who cannot be counted on to stay in the cluster's band."""
    free, reference = snapshot.hierarchy.free, snapshot.hierarchy.reference
    return [
        m.name for m in snapshot.members if m.name != reference and (m.name in free or not m.can_maneuver)
    ]


def _passes_m(snapshot: Snapshot, name: str, states: Array, from_s: float, span_s: float) -> dict[str, float]:
    """The least distance from each other drifter, as modelled."""
    if not (others := [other for other in adrift(snapshot) if other != name]):
        return {}
    places = [snapshot.names.index(each) for each in (name, *others)]
    orbit = Orbit.of(states[places[0]], snapshot.forces, from_s)
    times_s = orbit.sample_times(from_s, from_s + span_s, _NEAR_SAMPLES_PER_ORBIT)
    paths = propagate(states[places], from_s, times_s, snapshot.forces, surfaces(snapshot)[places])
    least_m = chord_distances((paths[:, 1:] - paths[:, :1])[..., :3])[0].min(axis=0)
    return dict(zip(others, least_m.tolist(), strict=True))

"""What the window needs to word a move of the whole cluster, without propagating anything."""

import numpy as np

from formation_core.astro.constants import DAY_S, EARTH_RADIUS
from formation_core.astro.elements import Orbit
from formation_core.formation.cluster_move import Conjunction
from formation_core.formation.goals import MAX_WINDOW_ORBITS
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.proposal import Proposal
from formation_core.safety.outside_risk import why_not_with

MOST_LEAD_S = 5 * DAY_S  # for a cluster that is placed round an object
LONGEST_AVOIDANCE_ORBITS = 4.0
# The mean orbit knows no drag, so it is given this much room along the track for each day squared.
_DOUBT_S = 20.0


def present_orbit(snapshot: Snapshot) -> Orbit:
    reference = snapshot.members[snapshot.reference_index]
    return Orbit.of(reference.state, snapshot.forces, reference.t_s)


def mean_altitude_m(snapshot: Snapshot) -> float:
    return present_orbit(snapshot).a - EARTH_RADIUS


def avoidance_window_s(snapshot: Snapshot, tca_s: float) -> float:
    """Until closest approach, so that trims hold the cluster; but keeping is not paused for long."""
    return float(
        round(min(tca_s - snapshot.t_s, LONGEST_AVOIDANCE_ORBITS * present_orbit(snapshot).period_s))
    )


def unchecked_outside(proposal: Proposal) -> str:
    """A warning for whoever would leave an avoidance unfinished. Empty for any other plan."""
    if not (risk := proposal.orbit_change and proposal.orbit_change.outside):
        return ""
    return (
        f"This plan avoids {risk.name}, which none of these ways on is checked against. "
        f"Without the burns, its probability is up to {max(each.pc for each in risk.before):.1e}."
    )


def why_not_avoid(snapshot: Snapshot, conjunction: Conjunction) -> str | None:
    """A first look, on the reference's mean orbit. Planning looks again, on every member's own path."""
    orbit, ahead_s = present_orbit(snapshot), conjunction.tca_s - snapshot.t_s
    if ahead_s <= 0:
        return "The closest approach lies in this cluster's past."
    if ahead_s > MAX_WINDOW_ORBITS * orbit.period_s:
        return f"The closest approach is more than {MAX_WINDOW_ORBITS} orbits ahead of this cluster."
    times = conjunction.tca_s + np.linspace(-1, 1, 41) * _DOUBT_S * (1 + (ahead_s / DAY_S) ** 2)
    states = np.array([orbit.at(t_s).state for t_s in times])
    why_not = why_not_with(conjunction.first.name, np.array(conjunction.first.state), states)
    return why_not and f"{why_not}."

"""Whether a control law suits the cluster as it is now, and whether the cluster is inside its envelope."""

import math

import numpy as np

from formation_core.arrays import Array, norm, vector6
from formation_core.control.keeping import goal_distance
from formation_core.control.laws import tuning
from formation_core.control.laws.gains import burn_weights
from formation_core.control.laws.geometric import holds_geometric
from formation_core.control.laws.protocol import Charter
from formation_core.errors import InputError
from formation_core.formation.laws import LAWS, Lqg, Lqr, Potential, Weighted
from formation_core.formation.settings import Keeping
from formation_core.safety.verdict import Check, Verdict
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.known.ring import is_ring, straightened
from formation_station.ops.known.status import Condition
from formation_station.ops.refusal import refuse_if

IMPULSIVE = "impulsive"
LAW_TITLES = {IMPULSIVE: "Impulsive keeping"} | {name: law.title for name, law in LAWS.items()}
LEAST_SEPARATION = "Least separation"  # the one check that a reason can override

_NEAR_SHARE = 0.8  # of a bound, from which it is a caution
_UNSURE = (Condition.UNHEARD, Condition.STALE, Condition.NO_NAVIGATION)


def flyers(keeping: Keeping, cluster: KnownCluster) -> tuple[str, ...]:
    if keeping.team is not None:
        cluster.hierarchy.team(keeping.team)
    return keeping.flyers(cluster.hierarchy)


def resolved_settings(keeping: Keeping, cluster: KnownCluster) -> dict[str, float | str]:
    """What the settings that are left empty come to. Raises InputError where the law does not suit."""
    refuse_if(cluster.why_no_snapshot())
    if (settings := keeping.law_settings) is None:
        if is_ring(cluster):
            raise InputError("impulsive: it cannot hold places that are spread round the whole orbit")
        return {}
    charter = _charter(flyers(keeping, cluster), keeping, cluster)
    tuned = tuning.tune(settings, charter)
    resolved = {key: getattr(tuned, key) for key in ("step_s", "settling_s", "deadband_m", "silence_s")}
    if isinstance(settings, Weighted):
        weights = burn_weights(settings, tuned, charter.orbit).tolist()
        resolved |= zip(("radial_weight", "along_track_weight", "normal_weight"), weights, strict=True)
    if isinstance(settings, Lqr):
        goals = (np.array(charter.goals[member]) for member in tuned.flyers)
        exact = {holds_geometric(settings, tuned.deadband_m, charter.orbit, goal) for goal in goals}
        resolved["path"] = "mixed" if len(exact) > 1 else "geometric" if any(exact) else "mean"
    if isinstance(settings, Lqg):
        resolved |= dict.fromkeys(("relative_sigma_m", "maneuver_s", "observation_s"), "none")
    if isinstance(settings, Potential):
        resolved["shape"] = "ring" if tuning.is_ring(settings, charter) else "close"
    return resolved


def least_separation_m(keeping: Keeping, cluster: KnownCluster) -> float:
    return cluster.limits.keep_out_m if keeping.min_separation_m is None else keeping.min_separation_m


def fallen_back(cluster: KnownCluster) -> tuple[str, ...]:
    """Those that have left their envelope, and coast."""
    return tuple(
        name
        for name, report in zip(cluster.names, cluster.reports, strict=True)
        if report and report.fallen_back
    )


def goal_errors_m(cluster: KnownCluster, elements: Array, goals: Array) -> Array:
    assert cluster.orbit is not None
    return goal_distance(elements, goals, cluster.orbit, cluster.orbit.t_s)


def on_geometric_path(keeping: Keeping, cluster: KnownCluster, goals: Array) -> list[int]:
    """The places of those whose law holds the goal's exact ellipse, and not its mean elements."""
    settings, orbit = keeping.law_settings, cluster.orbit
    if settings is None or orbit is None:
        return []
    deadband_m = keeping.deadband_m if settings.deadband_m is None else settings.deadband_m
    places = map(cluster.index, keeping.flyers(cluster.hierarchy))
    return [place for place in places if holds_geometric(settings, deadband_m, orbit, goals[place])]


def law_verdict(keeping: Keeping, cluster: KnownCluster, spent_m_s: dict[str, float]) -> Verdict:
    """`spent_m_s` is each spacecraft's keeping in the last day."""
    if reason := cluster.why_no_snapshot():
        return Verdict((Check("Telemetry", "no-go", reason),))
    try:
        names = flyers(keeping, cluster)
        resolved_settings(keeping, cluster)
    except InputError as error:
        return Verdict((Check("Suits", "no-go", f"It does not suit: {error}."),))
    unsure = [name for name in names if cluster.status(name).condition in _UNSURE]
    if unsure or cluster.orbit is None:
        detail = f"There is no present fix of {listed(unsure or [cluster.reference])}."
        return Verdict((Check("Telemetry", "no-go", detail),))
    suits = Check("Suits", "go", f"The law suits the orbit and thrusters of {listed(list(names), 3)}.")
    if unable := [name for name in names if cluster.status(name).condition is Condition.CANNOT_MANEUVER]:
        suits = Check("Suits", "caution", f"{listed(unable)} cannot maneuver. The law suits the rest.")
    if keeping.law == IMPULSIVE:
        return Verdict((suits, _budget(keeping, names, spent_m_s)))
    separation = _separation(keeping, cluster, names)
    # One that is adrift with no thruster flies no law, and must not bar it for its teammates.
    able = tuple(name for name in names if name not in unable and name != cluster.reference)
    envelope = (_budget(keeping, names, spent_m_s), _error(keeping, cluster, able or names), separation)
    return Verdict((suits, *envelope, *_margin(keeping, cluster)))


def _charter(names: tuple[str, ...], keeping: Keeping, cluster: KnownCluster) -> Charter:
    """One that has no goal stands for where it is."""
    snapshot, places = cluster.snapshot(), [cluster.index(name) for name in names]
    origin, goals = snapshot.member(cluster.reference), cluster.goals()
    goals = np.nan_to_num(np.where(np.isnan(goals), cluster.elements_now(), goals))
    return Charter(
        tuple(cluster.spacecraft[place] for place in places),
        tuple(vector6(goals[place]) for place in places),
        names.index(cluster.reference) if cluster.reference in names else None,
        vector6(origin.state),
        origin.t_s,
        cluster.forces,
        keeping.deadband_m,
        cluster.limits.keep_out_m,
    )


def _bounded(name: str, share: float, detail: str) -> Check:
    return Check(name, "go" if share < _NEAR_SHARE else "caution" if share < 1 else "no-go", detail)


def _budget(keeping: Keeping, names: tuple[str, ...], spent_m_s: dict[str, float]) -> Check:
    name = max(names, key=lambda each: spent_m_s.get(each, 0.0))
    spent, budget = spent_m_s.get(name, 0.0), keeping.daily_budget_m_s
    detail = f"{name} has spent {spent:.3g} m/s on keeping in 24 hours, of {budget:g} m/s."
    check = _bounded(
        "Delta-v", spent / budget, detail if spent else "Nothing was spent on keeping in 24 hours."
    )
    # The impulsive law only waits for its budget, so it can always be returned to.
    return Check(check.name, "caution", detail) if keeping.law == IMPULSIVE and spent >= budget else check


def _error(keeping: Keeping, cluster: KnownCluster, names: tuple[str, ...]) -> Check:
    held = np.array([report.goal if report and report.goal else (np.nan,) * 6 for report in cluster.reports])
    errors_m = goal_errors_m(cluster, cluster.elements_now(), held)
    known = {name: errors_m[cluster.index(name)] for name in names if name != cluster.reference}
    if aimless := [name for name, error_m in known.items() if math.isnan(error_m)]:
        known = {name: error_m for name, error_m in known.items() if name not in aimless}
    worst = max(known, key=known.__getitem__, default=None)
    if worst is None or (aimless and known[worst] < keeping.max_error_m):
        return Check("Error", "caution", f"No goal is held by {listed(aimless)}: the law waits for one.")
    detail = f"{worst} is {known[worst]:,.1f} m from its goal, of at most {keeping.max_error_m:g} m."
    return _bounded("Error", known[worst] / keeping.max_error_m, detail)


def _separation(keeping: Keeping, cluster: KnownCluster, names: tuple[str, ...]) -> Check:
    radius_m = math.hypot(*cluster.snapshot().member(cluster.reference).state[:3])
    positions_m, least_m = (
        straightened(cluster.positions_now(), radius_m),
        least_separation_m(keeping, cluster),
    )
    places = [cluster.index(name) for name in names]
    ranges_m = np.fmin(norm(positions_m[places, None] - positions_m), np.inf)
    ranges_m[range(len(places)), places] = np.inf
    if not np.isfinite(ranges_m).any():
        return Check("Separation", "caution", "No other spacecraft's position is known.")
    row, other = np.unravel_index(ranges_m.argmin(), ranges_m.shape)
    nearest_m, pair = float(ranges_m[row, other]), f"{names[row]} and {cluster.names[other]}"
    apart = f"{nearest_m:,.0f} m" if nearest_m < 1e5 else f"{nearest_m / 1000:,.0f} km"
    detail = f"{pair} are {apart} apart, of at least {least_m:g} m."
    return _bounded("Separation", least_m / max(nearest_m, 1e-9), detail)


def _margin(keeping: Keeping, cluster: KnownCluster) -> tuple[Check, ...]:
    least_m, keep_out_m = least_separation_m(keeping, cluster), cluster.limits.keep_out_m
    detail = f"The law could fly on to {least_m:g} m, inside the keep-out of {keep_out_m:g} m."
    return (Check(LEAST_SEPARATION, "no-go", detail),) if least_m < keep_out_m else ()

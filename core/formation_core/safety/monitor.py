"""The watch between and during maneuvers: who will come too close, and how soon."""

from collections.abc import Callable

import numpy as np

from formation_core.formation.figures import chord_distances
from formation_core.formation.plan import Plan
from formation_core.formation.snapshot import Snapshot
from formation_core.safety.findings import Threat, Watch
from formation_core.safety.forecast import Forecast
from formation_core.safety.remainder import about_reference_of, coasting, remainder
from formation_core.safety.risk import PairRisk
from formation_core.safety.survey import survey_threats

# With the forecast's own coast, the watch looks two orbits ahead at least.
_AHEAD_ORBITS = 1.0


def watch(
    snapshot: Snapshot, plan: Plan | None, progress: Callable[[float, str], None] = lambda share, step: None
) -> Watch:
    """Keeping is not counted on. Raises ArithmeticError where nothing can be predicted."""
    progress(0.0, "Watching the cluster")
    snapshot = about_reference_of(plan, snapshot)
    limits, until_s = snapshot.limits, snapshot.t_s + _AHEAD_ORBITS * snapshot.period_s
    left = remainder(snapshot, plan) if plan else coasting(snapshot, until_s)
    ahead = Plan(left.made_s, max(left.arrival_s, until_s), left.reference, left.maneuvers)
    forecast = Forecast(snapshot, ahead)
    found = survey_threats(forecast)
    threats = [
        threat_of(forecast, pair)
        for pair in found.pairs
        if pair.least_m < limits.keep_out_m or not pair.pc < min(limits.pc_caution, limits.pc_limit)
    ]
    threats.sort(key=lambda threat: threat.enters_s)
    return Watch(snapshot.t_s, float(forecast.times_s[-1]), found.pc, found.closest.least_m, tuple(threats))


def threat_of(forecast: Forecast, pair: PairRisk) -> Threat:
    limits, enters_s = forecast.snapshot.limits, pair.assured_at_s
    if pair.least_m < limits.keep_out_m:
        times = np.linspace(forecast.times_s[0], pair.least_at_s, 2000)
        inside = chord_distances(forecast.pair(pair.first, pair.second).path(times))[0] < limits.keep_out_m
        enters_s = float(times[inside.argmax()]) if inside.any() else pair.least_at_s
    breach = pair.least_m < limits.keep_out_m or not pair.pc < limits.pc_limit
    return Threat(pair.first, pair.second, enters_s, pair.least_m, pair.least_at_s, pair.pc, breach)

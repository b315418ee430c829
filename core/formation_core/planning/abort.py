"""The three ways on from a plan in flight, each surveyed: stopping half-way can be the dangerous one."""

import math

from formation_core.errors import InputError
from formation_core.formation.plan import Plan
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.parking import parking_request
from formation_core.planning.proposal import AbortKind, AbortOption, Progress, Proposal, no_progress, part_of
from formation_core.planning.propose import propose
from formation_core.planning.refusal import following_advice
from formation_core.safety.assessment import assess_course
from formation_core.safety.monitor import threat_of
from formation_core.safety.remainder import about_reference_of, coasting, remainder

# With the forecast's own coast, a stop is followed for three orbits at least.
_STOPPED_ORBITS = 2.0


def abort_options(
    snapshot: Snapshot, plan: Plan, lead_s: float, progress: Progress = no_progress
) -> tuple[AbortOption, ...]:
    """Carry on, stop now, and park. Parking is planned from a stop now; `lead_s` is for its first burn."""
    progress(0.0, "Surveying the rest of the plan")
    going_on = carry_on(about_reference_of(plan, snapshot), plan)
    progress(0.15, "Surveying a stop")
    return going_on, stop(snapshot, plan), park(snapshot, lead_s, part_of(progress, 0.3, 1))


def carry_on(snapshot: Snapshot, plan: Plan) -> AbortOption:
    return _course("carry-on", snapshot, remainder(snapshot, plan))


def stop(snapshot: Snapshot, plan: Plan) -> AbortOption:
    until_s = max(plan.end_s, snapshot.t_s + _STOPPED_ORBITS * snapshot.period_s)
    return _course("stop", snapshot, coasting(snapshot, until_s))


def park(snapshot: Snapshot, lead_s: float, progress: Progress = no_progress) -> AbortOption:
    def parked(window_s: float | None) -> Proposal:
        return propose(snapshot, parking_request(snapshot, lead_s, window_s), progress)

    try:
        proposal = following_advice(parked)
    except InputError as error:
        return AbortOption("park", refusal=str(error))
    return AbortOption.flying("park", proposal)


def _course(kind: AbortKind, snapshot: Snapshot, plan: Plan) -> AbortOption:
    found = assess_course(snapshot, plan)
    risky = (pair for pair in found.survey.pairs if (pair.first, pair.second) in found.unsafe)
    breach_s = min((threat_of(found.forecast, pair).enters_s for pair in risky), default=math.inf)
    return AbortOption(kind, plan.dv_m_s, found.prediction, found.survey, found.verdict, breach_s=breach_s)

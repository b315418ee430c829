"""Prepares the recovery from one burn's failure, by flying the plan forward to it."""

import math
from dataclasses import replace

from formation_core.formation.plan import Burn, Plan
from formation_core.formation.snapshot import Member, Snapshot
from formation_core.planning.contingency import Contingency, Mishap, advised, latest_decision_s
from formation_core.planning.proposal import Progress, no_progress
from formation_core.planning.recovery import Ways
from formation_core.safety.forecast import flown_states

_NOTICED_AFTER_S = 60.0
_DEADLINE_TRIALS = 3


def prepare(
    snapshot: Snapshot, plan: Plan, name: str, burn: int, lead_s: float, progress: Progress = no_progress
) -> Contingency:
    """A deadline is given only where the recovery has been planned from that very moment, and was safe."""
    part = plan.maneuver(name)
    assert part is not None
    parts = tuple(replace(one, burns=one.burns[:burn]) if one is part else one for one in plan.maneuvers)
    failed, mishap = replace(plan, maneuvers=parts), Mishap(plan, (name,), (name,))

    def ways_at(t_s: float) -> Ways:
        return Ways(flown_to(snapshot, failed, t_s), mishap, lead_s)

    noticed_s = part.burns[burn].end_s + _NOTICED_AFTER_S
    options = ways_at(noticed_s).until_safe(progress)
    carry_on, best = options[0], advised(options)
    assert carry_on.verdict is not None and best.survey is not None
    found = Contingency(
        name,
        burn,
        part.burns[burn].start_s,
        best.kind if best.safe else None,
        best.dv_m_s - carry_on.dv_m_s,
        best.survey.closest.least_m,
        None,
        next(iter(carry_on.verdict.reasons), ""),
    )
    if best is carry_on or not best.safe:
        return found
    period_s = snapshot.period_s
    spare_s = min(latest_decision_s(carry_on, period_s, lead_s), plan.end_s + 16 * period_s) - noticed_s
    trials_s = (noticed_s + spare_s / 2**k for k in range(_DEADLINE_TRIALS if spare_s > 0 else 0))
    in_time_s = (t_s for t_s in trials_s if ways_at(t_s).planned(best.kind, progress).safe)
    reference = best.proposal.plan.reference if best.proposal else plan.reference
    return replace(
        found,
        decide_by_s=next(in_time_s, noticed_s),
        moved=best.moved,
        reference=None if reference == plan.reference else reference,
    )


def flown_to(snapshot: Snapshot, plan: Plan, t_s: float) -> Snapshot:
    """The cluster as it would report itself then, without errors and with navigation as good as now."""
    parts = plan.parts(snapshot.names)
    (states,) = flown_states(snapshot, parts, [t_s])
    members = tuple(
        replace(_after(member, part.burns, t_s), state=state)
        for member, part, state in zip(snapshot.members, parts, states, strict=True)
    )
    return replace(snapshot, t_s=t_s, members=members)


def _after(member: Member, burns: tuple[Burn, ...], t_s: float) -> Member:
    craft, begun = member.spacecraft, [burn for burn in burns if burn.start_s < t_s]
    ready_s = (min(burn.end_s, t_s) + craft.gap_after(burn.duration_s) for burn in begun)
    return replace(
        member,
        t_s=t_s,
        measured_s=t_s,
        goal=None,
        fuel_kg=member.fuel_kg - craft.fuel_for(math.fsum(burn.dv_m_s for burn in begun), member.fuel_kg),
        thruster_ready_s=max(ready_s, default=member.thruster_ready_s),
    )

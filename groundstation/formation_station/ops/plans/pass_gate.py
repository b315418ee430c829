"""What limited contact asks of a plan: it is sent in a pass, and burns only after that."""

import math
from collections.abc import Iterable
from dataclasses import replace

from formation_core.formation.goals import Request
from formation_core.formation.plan import Plan
from formation_core.safety.verdict import Check, Verdict
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.known.pass_words import NO_PASS, clock_text
from formation_station.ops.known.passes import STOP_AND_UPLINK_S, UPLINK_S

CONTACT = "Contact"
PASS_ENDING = "Too little of this pass is left to stop one plan and send another."


def why_not_now(cluster: KnownCluster) -> str | None:
    """For what cannot wait for a pass."""
    if cluster.can_uplink:
        return None
    if math.isinf(uplink_s := cluster.next_uplink_s):
        return NO_PASS
    return f"This needs contact. The next pass begins at {clock_text(cluster, uplink_s)}."


def why_not_swap(cluster: KnownCluster) -> str | None:
    """A stop that went through without the plan to follow it would leave everybody adrift."""
    now = cluster.passes.at(cluster.t_s) if cluster.in_contact else None
    return PASS_ENDING if now and now.end_s - cluster.t_s < STOP_AND_UPLINK_S else why_not_now(cluster)


def why_too_early(starts_s: Iterable[float], cluster: KnownCluster) -> str | None:
    """Burns by hand are never moved, so no longer lead can take them into the next pass."""
    if cluster.can_uplink or min(starts_s, default=math.inf) >= cluster.next_uplink_s + UPLINK_S:
        return None
    if math.isinf(cluster.next_uplink_s):
        return NO_PASS
    at = clock_text(cluster, cluster.next_uplink_s + UPLINK_S)
    return f"No pass comes in time for the first burn. Move it to after {at}."


def why_not_request(request: Request, cluster: KnownCluster) -> str | None:
    if request.planned_by != "ground" or math.isinf(cluster.next_uplink_s):
        return why_not_now(cluster)
    if why_not := why_too_early((burn.start_s(cluster.t_s) for burn in request.burns), cluster):
        return why_not
    if _lead_s(request, cluster) >= request.window_s:
        at = clock_text(cluster, cluster.next_uplink_s)
        return f"The window closes before a plan could be sent, at {at}. Make it longer."
    return None


def after_uplink(request: Request, cluster: KnownCluster) -> Request:
    """The same arrival, with a lead that reaches into the next pass."""
    return request if cluster.can_uplink else request.changed(lead_s=_lead_s(request, cluster))


def first_action_s(plan: Plan) -> float:
    trims_s = (trim.start_s for part in plan.maneuvers for trim in part.trims)
    return min(plan.first_burn_s, plan.arrival_s, *trims_s)


def with_contact(verdict: Verdict, plan: Plan, cluster: KnownCluster) -> Verdict:
    """With one more check where contact is limited."""
    if cluster.network is None:
        return verdict
    checks = (
        replace(check, detail=f"Predicted, not measured. {check.detail.partition(', and ')[2].capitalize()}")
        if check.name == "Navigation" and check.outcome == "go" and not cluster.in_contact
        else check
        for check in verdict.checks
    )
    return Verdict((*checks, _contact_check(plan, cluster)))


def _contact_check(plan: Plan, cluster: KnownCluster) -> Check:
    if cluster.can_uplink:
        return Check(CONTACT, "go", "In contact: the plan is sent as soon as it is signed.")
    if (uplink_s := cluster.next_uplink_s) >= first_action_s(plan):
        return Check(CONTACT, "no-go", "No pass comes before the first burn; plan again.")
    detail = f"It goes up at {clock_text(cluster, uplink_s)}, if that pass's telemetry bears it out."
    return Check(CONTACT, "caution", detail)


def _lead_s(request: Request, cluster: KnownCluster) -> float:
    waits_s = 0.0 if cluster.can_uplink else cluster.next_uplink_s - cluster.t_s + 2 * UPLINK_S
    return max(request.lead_s, math.ceil(waits_s))

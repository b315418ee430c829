"""The checks that depend on the cluster's present state. They are made at preview, and again at release."""

import math

import numpy as np

from formation_core.formation.limits import why_not_flyable
from formation_core.formation.plan import Plan
from formation_core.formation.snapshot import Snapshot
from formation_core.safety.file_checks import file_navigation_check, notice_check
from formation_core.safety.verdict import Check, Outcome

FRESH_NAVIGATION_S = 120.0
STALE_NAVIGATION_S = 300.0
# Position sigmas, as a root sum square, from which navigation is doubtful and unusable.
DOUBTFUL_SIGMA_M = 5.0
UNUSABLE_SIGMA_M = 50.0
COMFORTABLE_UPLINK_S = 30.0


def readiness_checks(plan: Plan, now: Snapshot) -> tuple[Check, ...]:
    return navigation_check(now), *(check(plan, now) for check in (_fuel, _thrusters, _able, _uplink))


def navigation_check(now: Snapshot) -> Check:
    if now.ground_only:
        return file_navigation_check(now, now.ground_only)
    oldest = min(now.members, key=lambda member: member.measured_s)
    sigmas = np.sqrt([np.trace(member.covariance[:3, :3]) for member in now.members])
    age_s, worst = now.t_s - oldest.measured_s, int(np.argmax(sigmas))
    outcome: Outcome = "go"
    detail = f"Every fix is within {max(age_s, 0):.0f} s, and good to {sigmas[worst]:.2g} m (1σ)."
    for level, age_limit_s, sigma_limit_m in (
        ("caution", FRESH_NAVIGATION_S, DOUBTFUL_SIGMA_M),
        ("no-go", STALE_NAVIGATION_S, UNUSABLE_SIGMA_M),
    ):
        if not age_s <= age_limit_s:
            detail = f"The last fix of {oldest.name} is {age_s:.0f} s old; the limit is {age_limit_s:.0f} s."
        elif not sigmas[worst] <= sigma_limit_m:
            detail = f"{now.names[worst]} is known to {sigmas[worst]:.3g} m (1σ); "
            detail += f"the limit is {sigma_limit_m:g} m."
        else:
            break
        outcome = "caution" if level == "caution" else "no-go"
    return Check("Navigation", outcome, detail)


def _fuel(plan: Plan, now: Snapshot) -> Check:
    margins = []
    for part in plan.maneuvers:
        member = now.member(part.spacecraft)
        needed = part.dv_m_s + part.trim_budget_m_s
        margins.append((member.spacecraft.dv_available(member.fuel_kg) - needed, needed, member.name))
    if not margins:
        return Check("Fuel reserve", "go", "Nobody burns.")
    margin, needed, name = min(margins)
    if margin >= 0:
        return Check(
            "Fuel reserve",
            "go",
            f"After burns and trim budget, {name} has least: {margin:.3g} m/s over its reserve.",
        )
    detail = f"{name} needs {needed:.3g} m/s with its trim budget"
    return Check("Fuel reserve", "no-go", f"{detail}, and has {needed + margin:.3g} m/s over its reserve.")


def _thrusters(plan: Plan, now: Snapshot) -> Check:
    for part in plan.maneuvers:
        member = now.member(part.spacecraft)
        if fault := why_not_flyable(
            member.spacecraft, part.burns, -math.inf, member.thruster_ready_s, member.fuel_kg
        ):
            return Check("Thruster limits", "no-go", f"{member.name}: {fault}.")
        for burn in part.burns:
            if (
                burn.attitude
                and burn.attitude.tracker_margin_deg < 0
                and member.spacecraft.has_exclusion_cones
            ):
                depth_deg, body = -burn.attitude.tracker_margin_deg, burn.attitude.nearest_body
                detail = (
                    f"At {burn.start_s:.0f} s the star tracker of {member.name} is "
                    f"{depth_deg:.1f}° inside the {body}'s cone."
                )
                return Check("Thruster limits", "no-go", detail)
    return Check(
        "Thruster limits", "go", "Every burn is within thrust, length, gap, no-burn and pointing limits."
    )


def _able(plan: Plan, now: Snapshot) -> Check:
    unable = [
        part.spacecraft
        for part in plan.maneuvers
        if part.burns and not now.member(part.spacecraft).can_maneuver
    ]
    if inhibited := [name for name in unable if now.member(name).inhibited]:
        return Check("Able to maneuver", "no-go", f"Thrust is inhibited on {', '.join(inhibited)}.")
    if unable:
        return Check("Able to maneuver", "no-go", f"{', '.join(unable)} cannot maneuver.")
    if dodging := [each.name for each in now.members if each.dodging and not plan.maneuver(each.name)]:
        who = f"{', '.join(dodging)} {'are' if len(dodging) > 1 else 'is'}"
        detail = f"{who} in the middle of a dodge, which this plan does not allow for."
        return Check("Able to maneuver", "no-go", detail)
    return Check("Able to maneuver", "go", "Every spacecraft that burns reports that it can.")


def _uplink(plan: Plan, now: Snapshot) -> Check:
    trims = [trim.start_s for part in plan.maneuvers for trim in part.trims]
    left_s = min(plan.first_burn_s, plan.arrival_s, *trims) - now.t_s
    if not left_s >= 0:
        return Check("Time to uplink", "no-go", f"The first burn was due {-left_s:.0f} s ago; plan again.")
    if now.ground_only:
        return notice_check(left_s, now.ground_only)
    outcome: Outcome = "go" if left_s >= COMFORTABLE_UPLINK_S else "caution"
    return Check("Time to uplink", outcome, f"{left_s:.0f} s are left before the first burn.")

"""A proposal as plain data, for the archive and the command line. What is not a finite number is null."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from formation_core.arrays import Array
from formation_core.formation.plan import Burn, Maneuver
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.proposal import Assignment, Outlook, Proposal
from formation_core.safety.risk import ASSURANCE_SIGMAS, PairRisk
from formation_station.ops.signing import digest

FORMAT = 1
MOST_PAIRS = 50
ASSUMED = ("radius_m", "thrust_sigma", "pointing_sigma_deg", "gps_sigma_m", "drag_sigma")


def proposal_json(proposal: Proposal) -> dict[str, Any]:
    plan, verdict, closest = proposal.plan, proposal.verdict, proposal.survey.closest
    idle = proposal.idle
    burns = [_burn(part.spacecraft, burn) for part in plan.maneuvers for burn in part.burns]
    content = {
        "format": FORMAT,
        "verdict": "go" if verdict.go else "no-go",
        "reasons": verdict.reasons,
        "checks": [asdict(check) for check in verdict.checks],
        "digest": digest(proposal),
        "limits": proposal.snapshot.limits.model_dump(),
        "assumptions": _assumptions(proposal.snapshot),
        "made_s": plan.made_s,
        "arrival_s": plan.arrival_s,
        "planner": proposal.request.planner,
        "planned_by": proposal.request.planned_by,
        "onboard": asdict(proposal.origin) if proposal.origin else None,
        "dv_m_s": plan.dv_m_s,
        "lower_bound_m_s": proposal.lower_bound_m_s,
        "pc": proposal.survey.pc,
        "pc_method": proposal.survey.method,
        "min_separation_m": closest.least_m,
        "closest_pair": [proposal.snapshot.names[place] for place in (closest.first, closest.second)],
        "closest_at_s": closest.least_at_s,
        "safety_dv_m_s": proposal.safety_dv_m_s,
        "ellipsoid_bound": proposal.survey.ellipsoid_bound,
        "pairs": [_pair(pair, proposal.snapshot.names) for pair in proposal.survey.pairs[:MOST_PAIRS]],
        "passive": _passive(proposal),
        "partial_arming": _partial_arming(proposal),
        "doing_nothing": {"pc": idle.pc, "min_separation_m": idle.closest.least_m} if idle else None,
        "orbit_change": asdict(proposal.orbit_change) if proposal.orbit_change else None,
        "burns": sorted(burns, key=lambda burn: burn["t_s"]),
        "maneuvers": [_maneuver(*pair) for pair in zip(plan.maneuvers, proposal.outlooks, strict=True)],
        "assignment": _assignment(proposal.assignment),
        "request": proposal.request.model_dump(mode="json", exclude_none=True),
    }
    return dict(plain(content))


def refusal_json(reason: str) -> dict[str, Any]:
    """A no-go for which there is no plan."""
    figures = dict.fromkeys(("dv_m_s", "lower_bound_m_s", "pc", "min_separation_m", "assignment"))
    figures |= dict.fromkeys(("digest", "safety_dv_m_s", "ellipsoid_bound", "passive", "doing_nothing"))
    figures |= dict.fromkeys(("partial_arming", "onboard", "orbit_change"))
    lists: dict[str, Any] = {"checks": [], "pairs": [], "burns": [], "maneuvers": []}
    return {"format": FORMAT, "verdict": "no-go", "reasons": [reason], **figures, **lists}


def plain(value: Any) -> Any:
    """The same data in JSON's own types."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _assumptions(snapshot: Snapshot) -> dict[str, Any]:
    spacecraft = [
        {
            "name": member.name,
            "position_sigma_m": member_sigmas[0],
            "velocity_sigma_m_s": member_sigmas[1],
            **{key: getattr(member.spacecraft, key) for key in ASSUMED},
        }
        for member, member_sigmas in zip(snapshot.members, navigation_sigmas(snapshot), strict=True)
    ]
    return {"world": snapshot.world.model_dump(), "margin_sigmas": ASSURANCE_SIGMAS, "spacecraft": spacecraft}


def navigation_sigmas(snapshot: Snapshot) -> Array:
    """Of each spacecraft's position and velocity, as root sum squares: (spacecraft, 2)."""
    variances = np.array([np.diag(member.covariance) for member in snapshot.members])
    return np.asarray(np.sqrt(variances.reshape(-1, 2, 3).sum(axis=2)))


def _pair(pair: PairRisk, names: tuple[str, ...]) -> dict[str, Any]:
    return {
        "spacecraft": [names[pair.first], names[pair.second]],
        "pc": pair.pc,
        "ellipsoid_bound": pair.ellipsoid_bound,
        "min_separation_m": pair.least_m,
        "closest_at_s": pair.least_at_s,
        "assured_separation_m": pair.assured_m,
    }


def _passive(proposal: Proposal) -> dict[str, Any] | None:
    names, limits = proposal.snapshot.names, proposal.snapshot.limits
    if (worst := proposal.passive.worst) is None:
        return None
    return {
        "enforced": bool(limits.keep_out_m and limits.passive_orbits),
        "orbits": proposal.passive.orbits,
        "min_separation_m": worst.least_m,
        "closest_at_s": worst.least_at_s,
        "stalled": names[worst.spacecraft],
        "other": names[worst.other],
        "burn": worst.burn + 1,
        "share_flown": worst.share_flown,
    }


def _partial_arming(proposal: Proposal) -> dict[str, Any] | None:
    if (arming := proposal.arming) is None:
        return None
    names = proposal.snapshot.names
    pairs = [
        asdict(pair) | {"flying": names[pair.flying], "coasting": names[pair.coasting]}
        for pair in arming.pairs[:MOST_PAIRS]
    ]
    return {"stop_by_s": arming.stop_by_s, "pairs": pairs}


def _burn(spacecraft: str, burn: Burn) -> dict[str, Any]:
    return {
        "spacecraft": spacecraft,
        "t_s": burn.mid_s,
        "duration_s": burn.duration_s,
        "dv_eci_m_s": burn.dv_eci_m_s,
        "attitude": asdict(burn.attitude) if burn.attitude else None,
    }


def _maneuver(part: Maneuver, outlook: Outlook) -> dict[str, Any]:
    return {
        "spacecraft": part.spacecraft,
        "target": outlook.target,
        "goal_roe_m": part.goal,
        "dv_m_s": part.dv_m_s,
        "lower_bound_m_s": outlook.lower_bound_m_s,
        "miss_m": outlook.miss_m,
        "fuel_left_kg": outlook.fuel_left_kg,
        "trims": len(part.trims),
        "trim_budget_m_s": part.trim_budget_m_s,
        "expected_trim_m_s": outlook.expected_trim_m_s,
    }


def _assignment(assignment: Assignment) -> dict[str, Any]:
    formation = assignment.formation
    return {
        "chosen": {
            assignment.spacecraft[row]: assignment.targets[column] for row, column in assignment.pairs
        },
        "dv_m_s": assignment.total_dv_m_s,
        "weighted_cost": assignment.weighted_cost,
        "spacecraft": assignment.spacecraft,
        "targets": assignment.targets,
        "weights": assignment.weights,
        "cost_matrix_m_s": assignment.dv_m_s,
        "formation": formation.model_dump(mode="json", exclude_none=True) if formation else None,
    }

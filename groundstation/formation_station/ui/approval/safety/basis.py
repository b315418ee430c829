"""A proposal's figures with their methods, and what they assume, in words."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from formation_core.formation.snapshot import Snapshot
from formation_core.planning.proposal import Proposal
from formation_core.safety.risk import ASSURANCE_SIGMAS, probability_text
from formation_station.ops.work.plan_json import navigation_sigmas
from formation_station.ui.approval.risks import stall_distance
from formation_station.ui.widgets import formats

ELLIPSOID_METHOD = (
    "Mueller and Thomas, section 8: the chance of lying outside the largest error ellipsoid that clears the "
    "other spacecraft, at each pair's worst moment, summed over pairs. For comparison: it decides nothing."
)
GRAVITY = {"point": "point-mass gravity", "j2": "J2", "j4": "J2 to J4"}


class Line(NamedTuple):
    title: str
    value: str
    note: str = ""


def figures(proposal: Proposal) -> list[Line]:
    survey, passive, idle = proposal.survey, proposal.passive, proposal.idle
    assured_m = min(pair.assured_m for pair in survey.pairs)
    lines = [
        Line("Collision probability", probability_text(survey.pc), f"{survey.method}."),
        Line("Ellipsoid bound", probability_text(survey.ellipsoid_bound), ELLIPSOID_METHOD),
        Line(
            "Least separation",
            formats.length(survey.closest.least_m),
            f"On the nonlinear paths, between samples too. The keep-out is held against "
            f"{formats.length(assured_m)}, the least with {ASSURANCE_SIGMAS:g} σ of error taken off.",
        ),
        Line(
            "If a thruster stops",
            stall_distance(passive.worst) if passive.worst else "no burns",
            f"Each spacecraft is stopped before and during each burn, and followed for {passive.orbits:g} "
            "orbits without errors.",
        ),
        Line(
            "Cost of safety",
            formats.delta_v(proposal.safety_dv_m_s),
            "Delta-v over the cheapest plan, spent on keeping clear.",
        ),
    ]
    if idle:
        value = f"{formats.length(idle.closest.least_m)}, {probability_text(idle.pc)}"
        note = "The same survey with no burns. A danger that the plan does not add to is only a caution."
        lines.append(Line("Doing nothing", value, note))
    return lines


def assumptions(snapshot: Snapshot) -> list[Line]:
    """Where spacecraft differ, the range."""
    world, limits = snapshot.world, snapshot.limits
    craft = [member.spacecraft for member in snapshot.members]
    lines = [
        Line("Forces", forces_text(snapshot)),
        Line("Hard-body radius", _span((each.radius_m for each in craft), formats.length)),
    ]
    if world.errors:
        position_m, velocity_m_s = navigation_sigmas(snapshot).T.tolist()
        lines += [
            Line("Position, 1 σ in 3-D", _span(position_m, formats.length)),
            Line("Velocity, 1 σ in 3-D", _span(velocity_m_s, formats.delta_v)),
            Line("Thrust, 1 σ", _span((each.thrust_sigma for each in craft), _percent)),
            Line("Pointing, 1 σ", _span((each.pointing_sigma_deg for each in craft), "{:g}°".format)),
        ]
        if terms := snapshot.ground_only:
            note = "Along the track. A difference in drag that the masses and areas imply is added, as 1 σ."
            lines.append(Line("Unmodelled push, 1 σ", f"{terms.unmodelled_m_s2:g} m/s²", note))
        elif world.drag:
            lines.append(Line("Air density, 1 σ", _percent(world.density_sigma)))
            lines.append(Line("Each one's drag, 1 σ", _span((each.drag_sigma for each in craft), _percent)))
    else:
        lines.append(Line("Errors", "none", "Navigation and thrust are taken to be perfect."))
    return [
        *lines,
        Line("Keep-out", formats.length(limits.keep_out_m) if limits.keep_out_m else "off"),
        Line("Probability limits", f"caution {limits.pc_caution:.1e}, no-go {limits.pc_limit:.1e}"),
        Line(
            "Passive safety", f"{limits.passive_orbits:g} orbits" if limits.passive_orbits else "not enforced"
        ),
    ]


def forces_text(snapshot: Snapshot) -> str:
    world = snapshot.world
    others = {
        "drag": world.drag,
        "Sun": world.sun,
        "Moon": world.moon,
        "solar pressure": world.solar_pressure,
    }
    return ", ".join([GRAVITY[world.gravity], *(name for name, acts in others.items() if acts)])


def _percent(share: float) -> str:
    return f"{100 * share:g} %"


def _span(values: Iterable[float], text: Callable[[float], str]) -> str:
    low, *others = sorted(values)
    return " to ".join(dict.fromkeys(map(text, [low, *others[-1:]])))

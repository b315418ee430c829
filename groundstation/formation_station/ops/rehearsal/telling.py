"""A cluster as its telemetry tells it, for a simulator to fly on, and what has to be assumed for that."""

from collections.abc import Iterator

import numpy as np

from formation_core.astro.time import tai_from_tt
from formation_core.formation.roles import GROUND, Authority, Roles
from formation_core.messages.commands import LoadManeuver
from formation_core.messages.telemetry import Fitness, Housekeeping, Mode
from formation_core.scenario.model import MAX_DURATION_S, Fault, PlacedSpacecraft, Scenario
from formation_core.scenario.resumption import Heard, Resumption
from formation_core.scenario.setup import Setup
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.known.status import FITNESS_TEXT, STALE_AFTER_S
from formation_station.ops.session import Session

WEAK_SHARE = 0.5
_FAULT_OF = {
    Fitness.WEAK: "thruster",
    Fitness.SEEMS_DEAD: "thruster",
    Fitness.CONFIRMED_DEAD: "thruster",
    Fitness.ISOLATED: "stuck",
    Fitness.NO_POWER: "power",
    Fitness.TOO_HOT: "heat",
    Fitness.NOT_POINTING: "attitude",
}
_ALWAYS_ASSUMED = (
    "Each spacecraft is where it last reported, carried on to now. Its navigation error is not known.",
    "Errors of thrust, drag and sensors are drawn afresh, so the real flight will differ by as much.",
    "The crosslink has the default delay and no loss. Parameters and modules that were never read are the "
    "defaults.",
)


def tell(session: Session, seed: int) -> tuple[Resumption, tuple[str, ...]]:
    """Every spacecraft must have been heard."""
    cluster = session.cluster
    reports = dict(zip(cluster.names, filter(None, cluster.reports), strict=True))
    found = [each for name, report in reports.items() for each in _faults(cluster, name, report)]
    scenario = Scenario.model_construct(
        name=cluster.name,
        epoch=cluster.clock.utc(0.0),
        duration_s=MAX_DURATION_S,
        seed=seed,
        world=cluster.world,
        safety=cluster.limits,
        keeping=cluster.keeping,
        avoidance=cluster.avoidance,
        spacecraft=tuple(PlacedSpacecraft.model_construct(**dict(craft)) for craft in cluster.spacecraft),
        ground_stations=cluster.network.stations if cluster.network else (),
        faults=tuple(fault for fault, _ in found),
    )
    states, holds = np.array([report.state for report in reports.values()]), (None,) * len(reports)
    epochs = cluster.epoch_tt_s, round(tai_from_tt(cluster.epoch_tt_s), 6)
    setup = Setup(scenario, *epochs, cluster.spacecraft, states, holds, cluster.hierarchy, cluster.forces)
    roles = Roles(cluster.hierarchy, cluster.supervisor, (cluster.term, 0.0, GROUND))
    authority = Authority(cluster.keeping, cluster.avoidance, cluster.safe_mode)
    heard = {name: _heard(session, name, report) for name, report in reports.items()}
    assumed = (*(why for _, why in found), *_left_out(session, heard), *_ALWAYS_ASSUMED)
    plan = flight.plan if (flight := session.approval.in_flight) else None
    return Resumption(setup, cluster.t_s, roles, authority, tuple(heard.values()), plan), assumed


def _heard(session: Session, name: str, report: Housekeeping) -> Heard:
    plan, maneuver = session.cluster.plans.get(report.plan_id), None
    if plan and (part := plan.maneuver(name)):
        maneuver = LoadManeuver.of(report.apid, 0, plan.end_s, report.plan_id, plan, part)
    modules = session.software.modules(name).values()
    chosen = tuple((each.slot, each.variant) for each in modules if each.variant not in each.installed[:1])
    return Heard(report, maneuver, session.software.parameters(name), chosen)


def _faults(cluster: KnownCluster, name: str, report: Housekeeping) -> Iterator[tuple[Fault, str]]:
    def lasting(kind: str, why: str, strength: float = 0.0) -> tuple[Fault, str]:
        return Fault.checked(
            at_s=cluster.t_s, spacecraft=name, kind=kind, strength=strength
        ), f"{name} {why}."

    if (age_s := cluster.known_s - report.t_s) > STALE_AFTER_S:
        yield lasting("silent", f"was last heard {age_s:.0f} s ago, and stays silent")
    elif report.teammates > 1 and not report.teammates_heard:
        yield lasting("crosslink", "hears no teammate, and its crosslink stays down")
    if report.t_s - report.measured_s > STALE_AFTER_S:
        yield lasting("navigation", "has no navigation, and stays so")
    if report.fitness is Fitness.WEAK:
        yield lasting("thruster", f"has a weak thruster, taken to give {WEAK_SHARE:.0%}", WEAK_SHARE)
    elif kind := _FAULT_OF.get(report.fitness):
        yield lasting(kind, f"reports “{FITNESS_TEXT[report.fitness]}”, and stays so")


def _left_out(session: Session, heard: dict[str, Heard]) -> Iterator[str]:
    if not session.cluster.link_up:
        yield "The link is down, so this starts from the last telemetry, and not from the present."
    if unknown := [name for name, each in heard.items() if each.report.plan_id and not each.maneuver]:
        yield f"The plan on {listed(unknown)} is another station's. Its burns are not known, and not flown."
    if busy := [name for name, each in heard.items() if each.report.mode in (Mode.CORRECTING, Mode.AVOIDING)]:
        yield f"The correction or dodge under way on {listed(busy)} is worked out again."
    if session.time_tagged.waiting:
        yield "The time-tagged commands that are waiting are left out."

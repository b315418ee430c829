"""A simulated cluster round a conjunction message's first object, on which to try an avoidance."""

import math
from datetime import timedelta

from formation_core.astro.elements import Orbit
from formation_core.astro.forces import Forces
from formation_core.astro.linear import without_drift
from formation_core.astro.propagation import propagate
from formation_core.astro.time import tai_from_utc
from formation_core.errors import InputError
from formation_core.formation.entry import MAX_NAME_BYTES
from formation_core.planning.proposal import Progress, no_progress
from formation_core.scenario.model import Scenario
from formation_core.scenario.setup import Setup, build_setup
from formation_station.files.cdm import Cdm
from formation_station.files.leap_seconds import load_leap_seconds
from formation_station.ops.plans.cluster_moves import MOST_LEAD_S

COMPANIONS = 3
SPREAD_M = 250.0
_AFTER_S = 3600.0


def cluster_round(cdm: Cdm, lead_s: float, progress: Progress = no_progress) -> Setup:
    """The first object, flown back under J2, is the reference.

    The others circle it with parallel eccentricity and inclination vectors, so that drift alone is safe.
    """
    if not 0 < lead_s <= MOST_LEAD_S:
        raise InputError(
            f"the start should be up to {MOST_LEAD_S:.0f} s before closest approach, not {lead_s:g}"
        )
    first, leaps = cdm.encounter.first, load_leap_seconds()
    epoch = (cdm.tca - timedelta(seconds=lead_s)).replace(microsecond=0)
    lead_s = tai_from_utc(cdm.tca, leaps) - tai_from_utc(epoch, leaps)
    start = propagate([first.state], lead_s, [0.0], Forces("j2"), [(0, 0)])[0, 0]
    name = first.name.encode()[:MAX_NAME_BYTES].decode(errors="ignore")
    spacecraft: list[dict[str, object]] = [{"name": name, "start": {"eci": start.tolist()}}]
    for place in range(COMPANIONS):
        angle = math.tau * (place / COMPANIONS + 0.25)
        x_m, y_m = round(SPREAD_M * math.cos(angle), 1), round(SPREAD_M * math.sin(angle), 1)
        da_m = float(without_drift(Orbit.of(start, Forces("j2")), [0, 0, x_m, y_m, x_m, y_m])[0])
        elements = {"roe_da_m": da_m, "roe_dex_m": x_m, "roe_dey_m": y_m, "roe_dix_m": x_m, "roe_diy_m": y_m}
        spacecraft.append({"name": f"companion {place + 1}", "start": elements})
    scenario = Scenario.checked(
        name=f"Round {name}",
        description=f"From {cdm.path.name}. The companions, and every mass and thruster, are assumed.",
        epoch=epoch,
        duration_s=lead_s + _AFTER_S,
        defaults={"thrust_n": 4},
        spacecraft=spacecraft,
    )
    return build_setup(scenario, tai_from_utc(epoch, leaps), {})

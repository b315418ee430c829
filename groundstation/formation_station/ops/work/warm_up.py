"""Gets the planning process ready, so that the operator's first plan is as quick as any other."""

import pkgutil

import numpy as np

from formation_core.astro.constants import EARTH_RADIUS
from formation_core.astro.elements import state_from_elements
from formation_core.formation.goals import Request
from formation_core.formation.settings import SafetyLimits, World
from formation_core.formation.snapshot import CONVERGED_VELOCITY_SIGMA_M_S, Member, Snapshot
from formation_core.formation.spacecraft import Spacecraft
from formation_core.formation.teams import Hierarchy
from formation_core.planning.proposal import no_progress

PROPOSE = "formation_core.planning.propose:propose"


def warm_up() -> None:
    """Planning a small problem imports the solvers, and loads or compiles their kernels."""
    names, covariance = ("first", "second"), CONVERGED_VELOCITY_SIGMA_M_S**2 * np.eye(6)
    states = [state_from_elements(EARTH_RADIUS + 550e3, 0, 1, 0, 0, ahead) for ahead in (0, 1e-4)]
    members = tuple(
        Member(Spacecraft(name=name, thrust_n=4), 0.0, state, covariance, fuel_kg=20, measured_s=0.0)
        for name, state in zip(names, states, strict=True)
    )
    snapshot = Snapshot(0.0, 0.0, World(), SafetyLimits(), Hierarchy.flat(names), members)
    request = Request.checked(window_s=7000, goals=[{"y0_m": 700, "a_e_m": 50}])
    pkgutil.resolve_name(PROPOSE)(snapshot, request, no_progress)

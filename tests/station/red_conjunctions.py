"""An avoidance checked by other means than the product's: SciPy's integrator, and a plain 2-D quadrature."""

import json

import numpy as np

from formation_core.formation.cluster_move import ClusterMove
from formation_core.formation.goals import Request
from formation_station.files.cdm import read_cdm
from formation_station.files.clock import Clock
from formation_station.files.conjunction_requests import conjunction_of
from formation_station.studies.cluster_round import cluster_round
from tests.core.truth import J2, fly
from tests.shared_files import shared_file


def real_cases():
    cases = json.loads(shared_file("data/conjunctions/expected.json").read_text())
    return {
        name: case for name, case in cases.items() if case["kind"] == "cara_real" and name.endswith(".cdm")
    }


def placed(name, hbr_m, lead_s):
    """The message, a cluster round its first object, and the request to avoid the second."""
    cdm = read_cdm(shared_file(f"data/conjunctions/{name}"))
    setup = cluster_round(cdm, lead_s)
    conjunction = conjunction_of(cdm, Clock(setup.epoch_tt_s))
    move = ClusterMove(conjunction=conjunction, hbr_m=hbr_m)
    return cdm, setup, Request(window_s=conjunction.tca_s, lead_s=300, cluster=move)


def integrate(state, burns, times):
    """J2 and steady thrust, from t = 0 to each of the rising times."""
    return fly([state], times, [(0, b.start_s, b.duration_s, b.dv_eci_m_s) for b in burns], J2)[:, 0]


def flown_independently(setup, plan, tca_s):
    """Every state at closest approach, and the least separation until then."""
    times = np.linspace(0, tca_s, 600)[1:]
    parts = [plan.maneuver(name) for name in setup.scenario.names]
    paths = np.array([integrate(s, part.burns, times) for s, part in zip(setup.states, parts, strict=True)])
    apart = np.linalg.norm(paths[:, None, :, :3] - paths[None, :, :, :3], axis=-1).min(axis=-1)
    return paths[:, -1], apart[np.triu_indices(len(paths), 1)].min()


def plane_pc(state, encounter, hbr_m):
    """Of an object at this state that has the first object's covariance, on a polar grid over the disc."""
    offset = encounter.second.state - state
    across = np.linalg.svd(offset[None, 3:])[2][1:]
    spread = sum(across @ b.axes.T @ b.covariance_rtn[:3, :3] @ b.axes @ across.T for b in encounter.bodies)
    radii, angles = np.meshgrid((np.arange(200) + 0.5) * hbr_m / 200, np.arange(200) * 2 * np.pi / 200)
    points = np.stack([radii * np.cos(angles), radii * np.sin(angles)], axis=-1) - across @ offset[:3]
    density = np.exp(-0.5 * (points @ np.linalg.inv(spread) * points).sum(axis=-1))
    return float((density * radii).sum() * hbr_m / 200**2 / np.sqrt(np.linalg.det(spread)))

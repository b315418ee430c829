"""Avoids every real red conjunction, and compares a climb's preview with simulated flights.

Run from the root: python -m tests.benchmarks.cluster_maneuvers [reds | flights]
"""

import sys
import time

import numpy as np

from formation_core.astro.hill import hill_axes
from formation_core.planning.propose import propose
from formation_core.safety.conjunction.analysis import analyse
from formation_core.safety.conjunction.encounter import Body, Encounter
from formation_station.studies.headless import HeadlessSession
from formation_station.studies.preview import exact_snapshot
from tests.station import red_conjunctions
from tests.station.ops.test_cluster_maneuvers import RAISE, UNEQUAL
from tests.station.small_cluster import launch, small_setup

RED_PC, LEAD_S, FLIGHTS = 1e-4, 21600, 12
SAMPLED_S = (750, 2000, 3600, 4800, 6000, 7000)


def reds():
    print("objects | before | after | again, 3-D | again, 2-D | mm/s each | lead s | least m | go | CPU s")
    for name, case in red_conjunctions.real_cases().items():
        if case["expected"]["nc_3d"] < RED_PC:
            continue
        cdm, setup, request = red_conjunctions.placed(name, case["hbr_m"], LEAD_S)
        started = time.process_time()
        proposal = propose(exact_snapshot(setup), request)
        spent_s, risk, part = (
            time.process_time() - started,
            proposal.orbit_change.outside,
            proposal.plan.maneuvers[0],
        )
        states, least_m = red_conjunctions.flown_independently(setup, proposal.plan, risk.tca_s)
        first, second = cdm.encounter.bodies
        full = [
            analyse(Encounter(Body("", s, first.covariance_rtn), second), case["hbr_m"]).pc for s in states
        ]
        plane = [red_conjunctions.plane_pc(state, cdm.encounter, case["hbr_m"]) for state in states]
        pcs = [each.pc for each in risk.before], [each.pc for each in risk.after], full, plane
        figures = " | ".join(f"{max(each):.1e}" for each in pcs)
        burn = f"{part.dv_m_s * 1e3:.1f} | {risk.tca_s - part.burns[0].start_s:.0f}"
        print(
            f"{name[:24]} | {figures} | {burn} | {least_m:.0f} | {proposal.verdict.go} | {spent_s:.1f}",
            flush=True,
        )


def flights():
    """Each follower's true position about the reference, against the preview's mean and covariance."""
    squares, misses, trims = [], [], []
    for seed in range(1, FLIGHTS + 1):
        with HeadlessSession(
            small_setup(world={}, spacecraft=UNEQUAL, seed=seed), telemetry=False
        ) as session:
            flight, cluster = launch(session, RAISE), session.host.cluster
            prediction = flight.proposal.prediction
            for t_s in SAMPLED_S:
                session.advance(t_s - cluster.t_s)
                place = int(np.searchsorted(prediction.times_s, cluster.t_s + 1e-6))
                left_s = prediction.times_s[place] - cluster.t_s
                true = np.array(
                    [red_conjunctions.integrate(s, (), [left_s])[0] for s in cluster.true_states(cluster.t_s)]
                )
                errors = (true - prediction.states[place])[:, :3]
                errors = (errors[1:] - errors[0]) @ hill_axes(true[0]).T
                weighed = np.linalg.solve(prediction.covariance_m2[place, 1:], errors[..., None])[..., 0]
                squares += (errors * weighed).sum(axis=1).tolist()
            misses += np.linalg.norm(errors, axis=1).tolist()
            trims.append(flight.trim_dv_m_s)
    expected_m_s = sum(each.expected_trim_m_s for each in flight.proposal.outlooks)
    print(f"Errors over predicted sigmas, root mean square: {np.sqrt(np.mean(squares) / 3):.2f}")
    print(f"Largest, in three dimensions: {np.sqrt(max(squares)):.1f} sigmas of {len(squares)} samples")
    print(f"Miss at the end: median {np.median(misses):.2f} m, most {max(misses):.2f} m")
    print(f"Trims: {np.mean(trims) * 1e3:.1f} mm/s flown, {expected_m_s * 1e3:.1f} mm/s expected")


if __name__ == "__main__":
    for wanted in sys.argv[1:] or ("reds", "flights"):
        {"reds": reds, "flights": flights}[wanted]()

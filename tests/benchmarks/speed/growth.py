"""Each stage of the work with 100 spacecraft in teams of six, beside the same with 10."""

import tempfile
from pathlib import Path

from formation_core.formation.goals import Request
from formation_core.planning.assembly import Assembly
from formation_core.planning.guidance import assign
from formation_core.planning.legs import plan_legs
from formation_core.planning.proposal import no_progress
from formation_core.planning.situation import Situation
from formation_core.safety.assessment import assess
from formation_station.studies.headless import open_headless
from formation_station.studies.preview import exact_snapshot
from formation_station.studies.run import run
from tests.benchmarks.speed.closed_loop import helix_in_teams
from tests.benchmarks.speed.propagation import cluster, ours
from tests.benchmarks.speed.timing import Row, timed

FLOWN_S = 6 * 3600


def archived(setup):
    with tempfile.TemporaryDirectory() as folder, open_headless(setup, Path(folder, "a.sqlite")) as session:
        session.advance(FLOWN_S)


def stages(count):
    """Each one's time, and the power of the count that it may grow by."""
    setup, line = helix_in_teams(count, FLOWN_S), cluster(count)
    circle = {"a_e_m": 100 * count, "z_omega_m": -100 * count, "slots": count - 1, "free_phase": True}
    snapshot = exact_snapshot(line)
    situation = Situation.of(snapshot, Request.checked(window_s=23000, goals=[circle]))
    assign_s, assignment = timed(lambda: assign(situation, no_progress), 2)
    burns_s, plan = timed(lambda: Assembly(situation).plan(plan_legs(situation, assignment, no_progress)), 2)
    return {
        "Truth": (timed(lambda: ours(line), 3)[0], 1),
        "`run`": (timed(lambda: run(setup), 2)[0], 1),
        "The same with channels and an archive": (timed(lambda: archived(setup))[0], 1),
        "Burns and trims": (burns_s, 1),
        "Cost matrix and assignment": (assign_s, 2),
        "Pair survey": (timed(lambda: assess(snapshot, plan), 2)[0], 2),
    }


def rows():
    few, many = stages(10), stages(100)
    for work, (many_s, power) in many.items():
        yield Row(f"{work}, 100", "The same with 10", many_s, few[work][0], 10**power)

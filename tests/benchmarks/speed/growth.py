"""Each stage of the work with 100 spacecraft beside the same with 10. They fly in teams of six."""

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
from tests.benchmarks.speed.propagation import ours
from tests.benchmarks.speed.timing import Row, timed
from tests.core.flying import make_setup

FLOWN_S = 6 * 3600
# As a power of the count. Even work would give 10 or 11 times as much, since 99 burn where 9 did.
IN_STEP, IN_PAIRS = 1.1, 2


def archived(setup):
    with tempfile.TemporaryDirectory() as folder, open_headless(setup, Path(folder, "a.sqlite")) as session:
        session.advance(FLOWN_S)


def stages(count):
    """Each one's time, and the power of the count that it may grow by."""
    setup = helix_in_teams(count, FLOWN_S)
    # The line and the circle have one size for any count, so that each spacecraft's transfer is as hard.
    line = make_setup(
        spacecraft=[{"name": f"sc{k}", "start": {"y0_m": 6000 * k / count}} for k in range(count)]
    )
    circle = {"a_e_m": 2000, "z_omega_m": -2000, "slots": count - 1, "free_phase": True}
    snapshot = exact_snapshot(line)
    situation = Situation.of(snapshot, Request.checked(window_s=23000, goals=[circle]))
    assign_s, assignment = timed(lambda: assign(situation, no_progress), 2)
    burns_s, plan = timed(lambda: Assembly(situation).plan(plan_legs(situation, assignment, no_progress)), 2)
    return {
        "Truth": (timed(lambda: ours(line), 3)[0], IN_STEP),
        "`run`": (timed(lambda: run(setup), 2)[0], IN_STEP),
        "The same with channels and an archive": (timed(lambda: archived(setup))[0], IN_STEP),
        "Burns and trims": (burns_s, IN_STEP),
        "Cost matrix and assignment": (assign_s, IN_PAIRS),
        "Pair survey": (timed(lambda: assess(snapshot, plan), 2)[0], IN_PAIRS),
    }


def rows():
    few, many = stages(10), stages(100)
    for work, (many_s, power) in many.items():
        yield Row(f"{work}, 100", "The same with 10", many_s, few[work][0], 10**power)

"""One run of a campaign, as a worker flies it."""

import logging
import math
from importlib.metadata import version
from pathlib import Path

from formation_core.errors import InputError
from formation_core.planning.proposal import Progress
from formation_core.scenario.campaign import Dispersions
from formation_core.scenario.problems import ScenarioError
from formation_core.scenario.setup import Setup
from formation_station.studies.campaigns.dispersing import dispersed
from formation_station.studies.campaigns.figures import RunFigures
from formation_station.studies.run import RunResult, run


def fly_seed(
    setup: Setup, dispersions: Dispersions, seed: int, wanted_version: str, progress: Progress
) -> RunFigures:
    """A fault in the scenario is raised. Any other failure is this run's alone, and counts against it."""
    if (own := version("formation-station")) != wanted_version:
        raise InputError(f"a worker has version {own} of the station, and this is {wanted_version}")
    try:
        return figures_of(run(dispersed(setup, dispersions, seed), progress=progress))
    except ScenarioError:
        raise
    except Exception as error:
        logging.getLogger(__name__).exception("Seed %d could not be flown", seed)
        return RunFigures(seed, problems=(f"Not flown: {type(error).__name__}: {error}",))


def record_seed(
    setup: Setup, dispersions: Dispersions, seed: int, archive: Path, progress: Progress
) -> RunFigures:
    """The same flight again, with all its telemetry in an archive."""
    return figures_of(run(dispersed(setup, dispersions, seed), progress=progress, archive=archive))


def figures_of(result: RunResult) -> RunFigures:
    debrief = result.debrief
    if not math.isfinite(result.dv_m_s + result.min_separation_m):
        raise ArithmeticError("its figures are not finite")
    titles = ", ".join(each.title.lower() for each in debrief.criteria if not each.passed)
    missed = [f"Fails on {titles}."] if titles else []
    return RunFigures(
        result.setup.scenario.seed,
        result.dv_m_s,
        result.min_separation_m,
        debrief.figures["final_error_m"],
        {each.title: bool(each.passed) for each in debrief.criteria},
        (*missed, *mishaps(result)),
    )


def mishaps(result: RunResult) -> list[str]:
    """Each plan that was no-go or was aborted, and each action that was refused."""
    plans = [
        f"Command {number}, "
        + (f"{plan.flight.state}: {plan.flight.reason}" if plan.flight else f"not flown: {plan.refusal}")
        for number, plan in enumerate(result.plans, start=1)
        if not plan.succeeded
    ]
    return plans + [f"An action was refused: {each.problem}" for each in result.actions if each.problem]

"""Flies one scenario under several control laws with the same seed, and says what their fuel goes on."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from formation_core.errors import InputError
from formation_core.formation.laws import COORDINATIONS
from formation_core.formation.settings import Keeping
from formation_core.planning.proposal import Progress, no_progress
from formation_core.scenario.setup import Setup, build_setup
from formation_station.ops.laws.checks import LAW_TITLES
from formation_station.ops.laws.figures import (
    CAUSES,
    CAUSES_METHOD,
    Causes,
    LawResult,
    candidate,
    checked_duration_s,
)
from formation_station.studies.law_meter import LawMeter
from formation_station.studies.run import run

FORMAT = 1

_WORLD_WITHOUT: dict[str, dict[str, Any]] = {"j2": {"gravity": "point"}, "drag": {"drag": False}}
_SIGMAS = {"navigation": ("gps_sigma_m",), "thrust": ("thrust_sigma", "pointing_sigma_deg")}


_KEEPING_ACTIONS = ("keeping", "law", "revoke-keeping")  # they would replace the law under test


@dataclass(frozen=True, eq=False)
class Comparison:
    setup: Setup
    duration_s: float
    results: tuple[LawResult, ...]
    causes: tuple[Causes | None, ...]  # for each result

    def as_json(self) -> dict[str, Any]:
        rows = zip(self.results, self.causes, strict=True)
        return {
            "format": FORMAT,
            "name": self.setup.scenario.name,
            "seed": self.setup.scenario.seed,
            "duration_s": self.duration_s,
            "causes_method": CAUSES_METHOD if any(self.causes) else None,
            "laws": [
                law.as_json() | {"causes": causes.as_json() if causes else None} for law, causes in rows
            ],
        }


def compare(
    setup: Setup,
    laws: Sequence[str | Mapping[str, Any]] = tuple(LAW_TITLES),
    *,
    causes: bool = False,
    duration_s: float | None = None,
    coordination: str | None = None,
    progress: Progress = no_progress,
) -> Comparison:
    """A law is a name, or keys of `[keeping]` to change. One that does not suit gets a row that says why."""
    duration_s = checked_duration_s(setup, duration_s)
    if isinstance(laws, str) or not laws:
        raise InputError("give a list of at least one law")
    if coordination not in (None, *COORDINATIONS):
        raise InputError(
            f"there is no coordination {coordination!r}; the schemes are {', '.join(COORDINATIONS)}"
        )
    base = setup.scenario.keeping
    asked = [{"law": law} if isinstance(law, str) else dict(law) for law in laws]
    candidates = [candidate(base, keys.get("law", base.law)).changed(**keys) for keys in asked]
    results, found, parts = [], [], len(candidates) * (1 + causes)
    for place, keeping in enumerate(candidates):
        first = place * (1 + causes)
        result = fly_law(setup, keeping, coordination, duration_s, _part(progress, first, parts))
        wanted = causes and not result.refusal
        results.append(result)
        found.append(fuel_causes(setup, result, _part(progress, first + 1, parts)) if wanted else None)
    return Comparison(setup, duration_s, tuple(results), tuple(found))


def fly_law(
    setup: Setup, keeping: Keeping, coordination: str | None, duration_s: float, progress: Progress
) -> LawResult:
    """The scenario's commands and faults are flown too, but not its own changes to keeping."""
    try:
        keeping = candidate(keeping, keeping.law, coordination)
    except InputError as error:
        return LawResult(keeping, duration_s, refusal=str(error))
    scenario, meter = setup.scenario, LawMeter(keeping, duration_s)
    changes = {
        "keeping": keeping,
        "duration_s": duration_s,
        "commands": tuple(each for each in scenario.commands if each.at_s < duration_s),
        "actions": tuple(
            a for a in scenario.actions if a.at_s < duration_s and a.kind not in _KEEPING_ACTIONS
        ),
    }
    try:
        flown = run(
            replace(setup, scenario=scenario.model_copy(update=changes)),
            progress=lambda share, _: progress(share, f"Flying {keeping.law}"),
            observe=meter,
        )
    except InputError as error:
        if meter.started:
            raise
        return LawResult(keeping, duration_s, refusal=str(error))
    return meter.result(flown)


def fuel_causes(setup: Setup, result: LawResult, progress: Progress) -> Causes:
    """Flies again without each cause that the scenario has, and without them all."""
    present = tuple(cause for cause in CAUSES if _has(setup, cause))
    flights: dict[tuple[str, ...], LawResult] = {(): result}
    omissions = [each for each in dict.fromkeys([*((cause,) for cause in present), present]) if each]
    for place, omitted in enumerate(omissions):
        step = f"Flying {result.keeping.law} without {', '.join(omitted)}"
        part = _part(progress, place, len(omissions), step)
        flights[omitted] = fly_law(_without(setup, omitted), result.keeping, None, result.duration_s, part)
        if refusal := flights[omitted].refusal:
            raise InputError(f"without {' and '.join(omitted)}, {refusal}")
    shares = {cause: result.dv_m_s - flights[cause,].dv_m_s if cause in present else None for cause in CAUSES}
    sound = not any(flight.trouble for flight in flights.values())
    return Causes(result.dv_m_s, shares, flights[present].dv_m_s, sound)


def _has(setup: Setup, cause: str) -> bool:
    world = setup.scenario.world
    if cause in _WORLD_WITHOUT:
        return world.changed(**_WORLD_WITHOUT[cause]) != world
    return world.errors and any(getattr(craft, key) for craft in setup.spacecraft for key in _SIGMAS[cause])


def _without(setup: Setup, causes: Collection[str]) -> Setup:
    """Built afresh, since a formation's starting states depend on the gravity field."""
    scenario = setup.scenario
    forces = {key: value for cause in causes for key, value in _WORLD_WITHOUT.get(cause, {}).items()}
    sigmas = {key: 0.0 for cause in causes for key in _SIGMAS.get(cause, ())}
    spacecraft = tuple(craft.model_copy(update=sigmas) for craft in scenario.spacecraft)
    changed = scenario.model_copy(
        update={"world": scenario.world.changed(**forces), "spacecraft": spacecraft}
    )
    return build_setup(changed, setup.epoch_tai_s, dict(zip(scenario.names, setup.states, strict=True)))


def _part(progress: Progress, place: int, count: int, step: str = "") -> Progress:
    return lambda share, own_step: progress((place + share) / count, step or own_step)

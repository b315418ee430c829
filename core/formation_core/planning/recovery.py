"""The ways on after a spacecraft has dropped out of a plan. One that cannot fly is a drifting obstacle."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.elements import Orbit
from formation_core.astro.linear import without_drift
from formation_core.errors import InputError
from formation_core.formation.figures import held_after
from formation_core.formation.geometry import from_elements
from formation_core.formation.goals import Goal, Request
from formation_core.formation.plan import Plan
from formation_core.formation.reorganizing import handed_to
from formation_core.formation.snapshot import Snapshot
from formation_core.formation.trajectories import RelativeElements
from formation_core.planning import abort
from formation_core.planning.clear_goals import clear_goals
from formation_core.planning.contingency import PREFERENCE, Mishap, latest_decision_s
from formation_core.planning.parking import WINDOW_ORBITS
from formation_core.planning.proposal import (
    AbortKind,
    AbortOption,
    Progress,
    no_progress,
    part_of,
    recommended,
)
from formation_core.planning.propose import propose
from formation_core.planning.refusal import following_advice
from formation_core.safety.drift import Drift
from formation_core.safety.remainder import about_reference_of


def recovery_options(
    snapshot: Snapshot, mishap: Mishap, lead_s: float, progress: Progress = no_progress
) -> tuple[AbortOption, ...]:
    """The ways on up to the advised one, and a stop. A new plan follows a stop now, after `lead_s`.

    Where nobody has dropped out, there is nothing to replan, and the other three are all given.
    """
    if not mishap.dropped:
        return abort.abort_options(snapshot, mishap.still_flown, lead_s, progress)
    ways = Ways(snapshot, mishap, lead_s)
    progress(0.0, "Surveying the rest of the plan")
    found = ways.until_safe(part_of(progress, 0.1, 1))
    return tuple(found) if found[-1].kind == "stop" else (*found, ways.stop())


def further_option(
    snapshot: Snapshot, mishap: Mishap, lead_s: float, kind: AbortKind, progress: Progress = no_progress
) -> AbortOption:
    """One that `recovery_options` did not need. A search that fails can take long."""
    return Ways(snapshot, mishap, lead_s).planned(kind, progress)


def time_to_decide(
    snapshot: Snapshot, mishap: Mishap, lead_s: float, progress: Progress = no_progress
) -> float:
    """Infinite if carrying on is safe."""
    return latest_decision_s(Ways(snapshot, mishap, lead_s).carry_on(), snapshot.period_s, lead_s)


class Ways:
    def __init__(self, snapshot: Snapshot, mishap: Mishap, lead_s: float) -> None:
        members = tuple(
            replace(member, can_maneuver=False, goal=None) if member.name in mishap.casualties else member
            for member in snapshot.members
        )
        self._snapshot, self._mishap, self._lead_s = replace(snapshot, members=members), mishap, lead_s
        self._casualties = tuple(member.name for member in members if member.name in mishap.casualties)
        self._stopped = replace(
            snapshot,
            members=tuple(replace(m, goal=None) if mishap.plan.maneuver(m.name) else m for m in members),
        )

    def until_safe(self, progress: Progress = no_progress) -> list[AbortOption]:
        """In the order of preference, up to the first that is safe."""
        found = []
        for kind in PREFERENCE:
            found.append(self.planned(kind, progress))
            if found[-1].safe:
                break
        return found

    def planned(self, kind: AbortKind, progress: Progress) -> AbortOption:
        if kind in ("carry-on", "stop"):
            return self.stop() if kind == "stop" else self.carry_on()
        return self.replan(progress) if kind == "replan" else self.park(progress)

    def carry_on(self) -> AbortOption:
        mishap, plan = self._mishap, self._mishap.plan
        snapshot = about_reference_of(plan, self._snapshot)
        option = abort.carry_on(snapshot, mishap.still_flown)
        adrift = [name for name in snapshot.names if name in (*mishap.dropped, *self._casualties)]
        still = None if plan.origin else plan.reference
        adrift = [name for name in adrift if snapshot.member(name).goal is None and name != still]
        drift = Drift.of(snapshot, adrift, max(plan.arrival_s, snapshot.t_s), plan)
        return _checked(option, drift, _goals(plan, plan.reference, drift.orbit), snapshot)

    def stop(self) -> AbortOption:
        if not self._mishap.still_flown.maneuvers:
            return AbortOption("stop", refusal="Nobody is flying the plan any more.")
        return abort.stop(self._snapshot, self._mishap.plan)

    def park(self, progress: Progress) -> AbortOption:
        return self._with_drift(abort.park(self._stopped, self._lead_s, progress))

    def replan(self, progress: Progress) -> AbortOption:
        """The cluster reference does not burn. Where it is in the way, the casualty takes its role."""
        tried = []
        for snapshot in self._about_each_reference():
            try:
                tried.append(following_advice(partial(self._replanned, snapshot, progress)))
            except InputError as error:
                tried.append(AbortOption("replan", refusal=str(error)))
            if tried[-1].safe:
                break
        return recommended(tried)

    def _about_each_reference(self) -> Iterator[Snapshot]:
        snapshot = self._stopped
        yield snapshot
        for name in self._casualties[:1]:
            if name not in (snapshot.hierarchy.reference, *snapshot.hierarchy.free):
                members = tuple(replace(member, goal=None) for member in snapshot.members)
                yield replace(snapshot, hierarchy=handed_to(snapshot.hierarchy, name)[-1][1], members=members)

    def _replanned(self, snapshot: Snapshot, progress: Progress, window_s: float | None) -> AbortOption:
        plan, reference = self._mishap.plan, snapshot.hierarchy.reference
        period_s = snapshot.period_s
        window_s = window_s or max(plan.arrival_s - snapshot.t_s, self._lead_s + WINDOW_ORBITS * period_s)
        window_s = round(window_s, 0)  # the operator sees it in Goals
        drift = Drift.of(snapshot, self._obstacles(snapshot), snapshot.t_s + window_s)
        able = {member.name for member in snapshot.members if member.can_maneuver} - {
            *snapshot.hierarchy.free
        }
        goals = _goals(plan, reference, drift.orbit)
        goals = {name: goal for name, goal in goals.items() if name in able or name == reference}
        if len(goals) < 2:
            raise InputError("nobody else in the plan can maneuver")
        moved = clear_goals(drift, goals, [reference], snapshot.limits.keep_out_m)
        wanted = tuple(
            Goal(spacecraft=name, trajectory=from_elements(goal, RelativeElements, drift.orbit))
            for name, goal in (goals | moved).items()
            if name != reference
        )
        request = Request(window_s=window_s, lead_s=self._lead_s, autonomy="low", goals=wanted)
        option = AbortOption.flying("replan", propose(snapshot, request, progress))
        return self._with_drift(replace(option, moved=tuple(moved)))

    def _obstacles(self, snapshot: Snapshot) -> list[str]:
        return [name for name in self._casualties if name != snapshot.hierarchy.reference]

    def _with_drift(self, option: AbortOption) -> AbortOption:
        if (proposal := option.proposal) is None:
            return option
        snapshot, plan = proposal.snapshot, proposal.plan
        if not (obstacles := self._obstacles(snapshot)):
            return option
        drift = Drift.of(snapshot, obstacles, plan.arrival_s)
        return _checked(option, drift, _goals(plan, plan.reference, drift.orbit), snapshot)


def _goals(plan: Plan, reference: str, orbit: Orbit) -> dict[str, Array]:
    """The plan's formation at `orbit.t_s`, about any of its members."""
    goals = {plan.reference: np.zeros(6)} | {
        part.spacecraft: held_after(np.array(part.goal), orbit, orbit.t_s - plan.arrival_s)
        for part in plan.maneuvers
    }
    if reference == plan.reference:
        return goals
    if reference not in goals:
        raise InputError(f"the plan gave no goal to {reference}, which is now the reference")
    return {name: without_drift(orbit, goal - goals[reference]) for name, goal in goals.items()}


def _checked(option: AbortOption, drift: Drift, goals: Mapping[str, Array], now: Snapshot) -> AbortOption:
    assert option.verdict is not None
    check, breach_s = drift.check(goals, now.limits.keep_out_m)
    verdict = option.verdict.with_check(check)
    return replace(
        option,
        verdict=verdict,
        proposal=option.proposal and replace(option.proposal, verdict=verdict),
        breach_s=min(option.breach_s, float(breach_s)),
    )

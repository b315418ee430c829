"""The checks between a scenario's tables: that names exist, and that times and teams agree."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from formation_core.formation.teams import Hierarchy
from formation_core.formation.trajectories import Trajectory
from formation_core.scenario.problems import KeyPath, ScenarioError, blamed_on
from formation_core.scenario.triggers import Timed

if TYPE_CHECKING:
    from formation_core.scenario.model import Scenario


def check_consistency(scenario: "Scenario") -> None:
    """Raises ScenarioError at the first key that is at odds with another."""
    _check_spacecraft(scenario)
    _check_teams(scenario)
    _check_ground_stations(scenario)
    _check_commands(scenario)
    _check_actions(scenario)
    names = scenario.names
    for path, name in (*_mentions(scenario), *_awaited(scenario)):
        if name not in names:
            known = ", ".join(names[:12]) + ("…" if len(names) > 12 else "")
            raise ScenarioError(path, f"there is no spacecraft named {name!r}; there are {known}")


def _check_spacecraft(scenario: "Scenario") -> None:
    reference = scenario.spacecraft[0]
    for key, path in (("start", reference.start), ("hold", reference.hold)):
        if isinstance(path, Trajectory) and path != type(path)():
            raise ScenarioError(
                ("spacecraft", 0, key),
                "the first spacecraft is the cluster reference, so it cannot be offset from it",
            )
    for index, craft in enumerate(scenario.spacecraft[1:], start=1):
        if craft.name in scenario.names[:index]:
            raise ScenarioError(
                ("spacecraft", index, "name"), f"duplicate name: two spacecraft are named {craft.name!r}"
            )
        if craft.start is None and scenario.safety.keep_out_m > 0:
            raise ScenarioError(
                ("spacecraft", index, "start"),
                f"is missing, so {craft.name!r} would sit on the reference",
            )


def _check_teams(scenario: "Scenario") -> None:
    with blamed_on(("teams",)):
        root = scenario.hierarchy.reference
    if root != scenario.names[0]:
        raise ScenarioError(
            ("teams",), f"their root is {root!r}, but must be the first spacecraft, {scenario.names[0]!r}"
        )
    if scenario.keeping.team is not None:
        with blamed_on(("keeping", "team")):
            scenario.hierarchy.team(scenario.keeping.team)


def _check_ground_stations(scenario: "Scenario") -> None:
    names = [station.name for station in scenario.ground_stations]
    for index, name in enumerate(names):
        if name in names[:index]:
            raise ScenarioError(
                ("ground_stations", index, "name"), f"duplicate name: two stations are named {name!r}"
            )


def _check_commands(scenario: "Scenario") -> None:
    hierarchy, latest_s = scenario.hierarchy, 0.0
    for index, command in enumerate(scenario.commands):
        if command.at_s > scenario.duration_s:
            raise ScenarioError(
                ("commands", index, "at_s"),
                f"{command.at_s:g} s is after the scenario's end, duration_s = {scenario.duration_s:g}",
            )
        if command.when is None:
            if command.at_s < latest_s:
                raise ScenarioError(("commands", index, "at_s"), "is earlier than the command above it")
            latest_s = command.at_s
        if command.team is not None and not _teams_changed_by(scenario, command):
            with blamed_on(("commands", index, "team")):
                hierarchy.team(command.team)


def _check_actions(scenario: "Scenario") -> None:
    for index, action in enumerate(scenario.actions):
        if action.at_s > scenario.duration_s:
            raise ScenarioError(
                ("actions", index, "at_s"),
                f"{action.at_s:g} s is after the scenario's end, duration_s = {scenario.duration_s:g}",
            )
        if action.team is not None and not _teams_changed_by(scenario, action):
            with blamed_on(("actions", index, "team")):
                scenario.hierarchy.team(action.team)
        if action.teams:
            with blamed_on(("actions", index, "teams")):
                Hierarchy.checked(action.teams, scenario.names, action.free or ())


def _teams_changed_by(scenario: "Scenario", timed: Timed) -> bool:
    """The names of teams that the cluster forms are known only in flight."""
    t_s = math.inf if timed.when else timed.at_s
    return any(action.kind in ("form-teams", "teams") and action.at_s <= t_s for action in scenario.actions)


def _awaited(scenario: "Scenario") -> Iterator[tuple[KeyPath, str]]:
    """Every spacecraft whose burn or alarm something waits for."""
    for table in ("commands", "actions", "faults"):
        for index, timed in enumerate(getattr(scenario, table)):
            if timed.when and timed.when.spacecraft:
                yield (table, index, "when", "spacecraft"), timed.when.spacecraft


def _commanded(scenario: "Scenario") -> Iterator[tuple[KeyPath, str]]:
    for index, command in enumerate(scenario.commands):
        for number, goal in enumerate(command.goals):
            if goal.spacecraft:
                yield ("commands", index, "goals", number, "spacecraft"), goal.spacecraft
            for name in goal.only or ():
                yield ("commands", index, "goals", number, "only"), name
        for number, burn in enumerate(command.burns):
            yield ("commands", index, "burns", number, "spacecraft"), burn.spacecraft
        for name in command.stay:
            yield ("commands", index, "stay"), name
        if command.retire:
            yield ("commands", index, "retire", "spacecraft"), command.retire.spacecraft
        if command.cluster and command.cluster.spacecraft:
            yield ("commands", index, "cluster", "spacecraft"), command.cluster.spacecraft


def _mentions(scenario: "Scenario") -> Iterator[tuple[KeyPath, str]]:
    """Every spacecraft name that a command, an action or a fault uses."""
    yield from _commanded(scenario)
    for index, action in enumerate(scenario.actions):
        if action.spacecraft:
            yield ("actions", index, "spacecraft"), action.spacecraft
        for name in action.only or ():
            yield ("actions", index, "only"), name
    for index, fault in enumerate(scenario.faults):
        yield ("faults", index, "spacecraft"), fault.spacecraft
        for name in fault.others:
            yield ("faults", index, "others"), name

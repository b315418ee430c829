"""Plans a scenario's first command, and flies nothing."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from formation_core.astro.elements import Orbit
from formation_core.astro.propagation import propagate
from formation_core.astro.time import calendar_seconds
from formation_core.astro.visibility import Earth
from formation_core.errors import InputError, UnreachableError
from formation_core.formation.ground_stations import Network
from formation_core.formation.snapshot import Member, Snapshot
from formation_core.navigation.filter import starting_sigmas
from formation_core.planning.contingencies import prepare
from formation_core.planning.contingency import LEAD_S, Contingency, burns_in_order
from formation_core.planning.proposal import Progress, Proposal, no_progress
from formation_core.planning.propose import propose
from formation_core.scenario.problems import ScenarioError
from formation_core.scenario.setup import Setup
from formation_station.ops.known.passes import UPLINK_S, Passes
from formation_station.ops.work.plan_json import proposal_json, refusal_json


@dataclass(frozen=True, eq=False)
class PreviewResult:
    """Where the goal is out of reach there is no proposal, and `refusal` says why."""

    setup: Setup
    proposal: Proposal | None
    refusal: str = ""

    @property
    def go(self) -> bool:
        return self.proposal is not None and self.proposal.verdict.go

    @property
    def exit_status(self) -> int:
        return 0 if self.go else 1

    @property
    def passes(self) -> Passes:
        return passes_of(self.setup, self.proposal.plan.made_s if self.proposal else 0.0)

    def recoveries(self, progress: Progress = no_progress) -> list[Contingency]:
        """For each burn in order of time: what to do if it fails."""
        if (proposal := self.proposal) is None:
            return []
        burns, found = burns_in_order(proposal.plan), list[Contingency]()
        for which in burns:
            progress(len(found) / len(burns), "Preparing recoveries")
            found.append(prepare(proposal.snapshot, proposal.plan, *which, LEAD_S))
        return found

    def as_json(self) -> dict[str, Any]:
        content = proposal_json(self.proposal) if self.proposal else refusal_json(self.refusal)
        return {"name": self.setup.scenario.name, **content}


def preview(setup: Setup, progress: Progress = no_progress) -> PreviewResult:
    scenario = setup.scenario
    if not scenario.commands:
        raise ScenarioError(("commands",), "the scenario has none, so there is nothing to plan")
    command = scenario.commands[0]
    t_s, request = passes_of(setup, command.at_s).next_chance_s(command.at_s), command.request
    if waited_s := t_s - command.at_s:  # as in a run, it keeps its deadline
        lead_s = max(request.lead_s - waited_s, min(request.lead_s, UPLINK_S))
        if request.window_s - waited_s <= lead_s:
            return PreviewResult(setup, None, "No pass comes before its window closes.")
        request = request.changed(lead_s=lead_s, window_s=request.window_s - waited_s)
    try:
        return PreviewResult(setup, propose(exact_snapshot(setup, t_s), request, progress))
    except UnreachableError as error:
        return PreviewResult(setup, None, str(error))
    except InputError as error:
        raise ScenarioError(("commands", 0), str(error)) from None


def passes_of(setup: Setup, t_s: float) -> Passes:
    """Round this time, as predicted from the starting orbit."""
    if not (stations := setup.scenario.ground_stations):
        return Passes()
    network = Network(stations, Earth(setup.epoch_tt_s, calendar_seconds(setup.scenario.epoch)))
    return Passes.predicted(network, Orbit.of(setup.states[0], setup.forces), t_s)


def exact_snapshot(setup: Setup, t_s: float = 0.0) -> Snapshot:
    """The starting states, coasted to `t_s`, with a converged filter's covariance where errors are on."""
    scenario, states = setup.scenario, setup.states
    if t_s > 0:
        surfaces = [craft.surface(craft.initial_fuel_kg) for craft in setup.spacecraft]
        states = propagate(states, 0.0, [t_s], setup.forces, surfaces)[0]
    members = []
    for craft, state, hold in zip(setup.spacecraft, states, setup.holds, strict=True):
        sigmas = starting_sigmas(craft.gps_sigma_m if scenario.world.errors else 0.0)
        members.append(
            Member(craft, t_s, np.array(state), np.diag(sigmas**2), craft.initial_fuel_kg, t_s, hold)
        )
    return Snapshot(t_s, setup.epoch_tt_s, scenario.world, scenario.safety, setup.hierarchy, tuple(members))

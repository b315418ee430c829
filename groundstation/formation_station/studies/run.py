"""Flies a scenario to its end without a window."""

import gc
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from formation_core.planning.proposal import Progress, Proposal, no_progress
from formation_core.scenario.setup import Setup
from formation_station.archive.records import Decision, Event
from formation_station.host.plants import BUILT_IN
from formation_station.ops.recovery.mishaps import Recovery
from formation_station.ops.rehearsal.actions import ActionResult
from formation_station.ops.rehearsal.debrief import Debrief
from formation_station.studies.autopilot import Autopilot, PlanResult
from formation_station.studies.headless import HeadlessSession
from formation_station.studies.track import Track
from formation_station.studies.truth import TruthFile

FORMAT = 1
PROGRESS_EVERY_S = 600
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


@dataclass(frozen=True, eq=False)
class RunResult:
    """Delta-v and separation are the simulator's truth. Plans and events are as the station knew them."""

    setup: Setup
    spent_m_s: dict[str, float]  # by each spacecraft
    min_separation_m: float
    plans: tuple[PlanResult, ...]  # one for each of the scenario's commands
    events: tuple[Event, ...]
    decisions: tuple[Decision, ...]
    watches: int  # how often the monitor looked ahead
    plant: str
    actions: tuple[ActionResult, ...]
    debrief: Debrief
    track: Track
    recoveries: tuple[Recovery, ...] = ()  # after failed burns
    approved: tuple[Proposal, ...] = ()  # all approved plans, if a park or replan action made one

    @property
    def dv_m_s(self) -> float:
        return sum(self.spent_m_s.values())

    @property
    def exit_status(self) -> int:
        """1 if a plan was no-go or was aborted, an action was refused, or a criterion is not met."""
        refused = any(action.problem for action in self.actions)
        return 0 if all(plan.succeeded for plan in self.plans) and not refused and self.debrief.passed else 1

    def as_json(self) -> dict[str, Any]:
        scenario, keys = self.setup.scenario, ("t_s", "spacecraft", "text", "severity", "source")
        return {
            "format": FORMAT,
            "name": scenario.name,
            "seed": scenario.seed,
            "plant": self.plant,
            "duration_s": scenario.duration_s,
            "dv_m_s": self.dv_m_s,
            "min_separation_m": self.min_separation_m,
            "spacecraft": [{"name": name, "dv_m_s": spent} for name, spent in self.spent_m_s.items()],
            "plans": [plan.as_json() for plan in self.plans],
            "actions": [action.as_json() for action in self.actions],
            "recoveries": [_recovery_json(recovery) for recovery in self.recoveries],
            "approvals": [asdict(decision) for decision in self.decisions],
            "debrief": self.debrief.as_json(),
            "watches": self.watches,
            "events": [{key: getattr(event, key) for key in keys} for event in self.events],
        }


def _recovery_json(recovery: Recovery) -> dict[str, Any]:
    option = recovery.option
    return {
        "plan": recovery.plan,
        "t_s": recovery.t_s,
        "dropped": list(recovery.dropped),
        "kind": option and option.kind,
        "dv_m_s": option and option.dv_m_s,
        "moved": list(option.moved) if option else [],
        "reference": option.proposal.plan.reference if option and option.proposal else None,
    }


def run(
    setup: Setup,
    truth_path: Path | str | None = None,
    every_s: float = 10.0,
    progress: Progress = no_progress,
    plant: str = BUILT_IN,
    observe: Callable[[HeadlessSession], None] = lambda _: None,
    archive: Path | None = None,
) -> RunResult:
    """Time stands still while the ground plans. The same setup gives the same result."""
    scenario = setup.scenario
    with ExitStack() as opened:
        opened.enter_context(_seldom_collecting())
        truth = None
        if truth_path is not None:
            truth = TruthFile(Path(truth_path), scenario.names, every_s, scenario.duration_s)
            opened.enter_context(closing(truth))
        # Alarms come of the channels, which take time to derive.
        telemetry = archive is not None or scenario.criteria.max_response_s is not None
        session = opened.enter_context(HeadlessSession(setup, archive, telemetry, plant, offers=False))
        track = Track(scenario.duration_s)
        cluster, autopilot = session.host.cluster, Autopilot(session, scenario.commands)
        session.actions.schedule(scenario.actions)
        session.settle()
        while True:
            if cluster.t_s % PROGRESS_EVERY_S == 0:
                progress(min(cluster.t_s / scenario.duration_s, 1.0), "Flying")
            observe(session)
            autopilot.update()
            if track.is_due(cluster.t_s):
                track.add(cluster.t_s, cluster.true_states(cluster.t_s), cluster.dv_spent_m_s)
            if truth:
                truth.write_until(cluster.t_s, cluster.true_states)
            if cluster.t_s >= scenario.duration_s:
                break
            session.tick()
        autopilot.finish()
        spent = dict(zip(scenario.names, cluster.dv_spent_m_s.tolist(), strict=True))
        record = tuple(session.history.events()), tuple(session.history.decisions()), session.monitor.count
        plans, actions = tuple(autopilot.results), tuple(session.actions.results)
        least_m, debrief = float(cluster.min_separation_m), session.debriefing.now()
        recoveries = tuple(session.mishaps.taken)
        approved = _approved_if_diverted(session, actions)
        return RunResult(
            setup, spent, least_m, plans, *record, plant, actions, debrief, track, recoveries, approved
        )


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A tick's messages make no cycles, but a large cluster's are enough to set off a search for them."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _approved_if_diverted(
    session: HeadlessSession, actions: tuple[ActionResult, ...]
) -> tuple[Proposal, ...]:
    if not any(each.action.kind in ("park", "replan") for each in actions):
        return ()
    approved = (each for each in session.history.decisions() if each.decision == "approved")
    return tuple(session.archive.proposal(each.plan) for each in approved if each.plan)

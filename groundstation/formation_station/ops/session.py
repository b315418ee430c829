"""One connection to one cluster, with the services that act on it."""

import math
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Self

from formation_core.arrays import Array
from formation_core.scenario.model import Command
from formation_station.archive.store import Archive
from formation_station.link.protocol import Link
from formation_station.ops.alarms.board import AlarmBoard
from formation_station.ops.alarms.causes import Alarm, alarms
from formation_station.ops.alarms.limits import Limits
from formation_station.ops.changes import Change, Changes
from formation_station.ops.ground_state import GroundRecorder
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.laws.approval import LawApproval
from formation_station.ops.laws.comparison import Comparer
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.assumptions import Assumptions
from formation_station.ops.plans.chain import Chain
from formation_station.ops.plans.cross_check import CrossChecker
from formation_station.ops.plans.drafts import Drafts
from formation_station.ops.plans.plan_log import PlanLog
from formation_station.ops.plans.trades import Trades
from formation_station.ops.recovery.abort import AbortPreview
from formation_station.ops.recovery.contingencies import Contingencies
from formation_station.ops.recovery.mishaps import Mishaps
from formation_station.ops.recovery.monitor import Monitor
from formation_station.ops.recovery.replacing import Replacement
from formation_station.ops.rehearsal.actions import ScriptedActions
from formation_station.ops.rehearsal.debriefing import Debriefing
from formation_station.ops.rehearsal.faults import FaultInjection
from formation_station.ops.rehearsal.scripted import Scripted
from formation_station.ops.rehearsal.simulator import Simulator, SimulatorHandle
from formation_station.ops.shift.desk import Shift
from formation_station.ops.standing.organization import Organization
from formation_station.ops.standing.retiring import Retiring
from formation_station.ops.standing.rules import Rules
from formation_station.ops.standing.settings import AvoidanceAuthority, KeepingAuthority, SafeMode, Teams
from formation_station.ops.telemetry.contact import Contact, LinkState
from formation_station.ops.telemetry.downlink import Downlink
from formation_station.ops.telemetry.history import History
from formation_station.ops.telemetry.message_flow import MessageFlow
from formation_station.ops.telemetry.sampler import Sampler
from formation_station.ops.uplink.flight_software import FlightSoftware
from formation_station.ops.uplink.ledger import Ledger
from formation_station.ops.uplink.time_tagged import TimeTagged
from formation_station.ops.work.jobs import Runner
from formation_station.ops.work.worker import Worker

READ_BUDGET_S = 0.015  # of each poll, so that the window keeps drawing at any speed


class Session:
    """Nothing happens, and nothing changes, except in `poll` and in the services' actions.

    Open one with `studies.simulated.open_simulation` or `studies.headless.open_headless`. With `telemetry`
    off, packets are not archived and channels are not derived. The collision watch runs on `watcher`, or
    else shares the planner's `runner`.
    """

    mode = "SIM"
    _cluster_kind: type[KnownCluster] = KnownCluster
    _approval_kind: type[Approval] = Approval

    def __init__(
        self,
        link: Link,
        archive: Archive,
        runner: Runner,
        handle: SimulatorHandle,
        reopen: Callable[[], "Session"],
        commands: Iterable[Command] = (),
        *,
        watcher: Runner | None = None,
        telemetry: bool = True,
        stopwatch: Callable[[], float] = time.monotonic,
    ) -> None:
        self._link, self.archive = link, archive
        self._runners = (runner, watcher) if watcher else (runner,)
        self._changes = changes = Changes()
        self._closed, self._recording = False, telemetry
        self.cluster = cluster = self._cluster_kind()
        self.journal = journal = Journal(archive, cluster, changes)
        self.history = History(archive, cluster)
        self.ledger = ledger = self._new_ledger(stopwatch)
        self.simulator = Simulator(handle, reopen, journal, changes)
        self._plan_log = log = PlanLog(archive, cluster, journal, changes)
        self.approval = self._approval_kind(cluster, ledger, runner, log, changes, self.simulator.slow_down)
        self.rules = Rules(self.mode, cluster, self.approval, log, changes)
        self.organization = Organization(cluster, ledger, journal, changes, self.approval)
        self.abort = AbortPreview(cluster, ledger, runner, journal, changes, self.approval, self.organization)
        self.contingencies = Contingencies(cluster, archive, self.approval, changes)
        self.mishaps = Mishaps(
            cluster, runner, journal, changes, self.approval, self.abort, self.contingencies
        )
        if isinstance(watcher, Worker):  # somebody sits at this session, and time does not wait for them
            self.contingencies.in_background(partial(Worker, background=True))
            self.mishaps.policy = "preview"
        self.cross_check = CrossChecker(runner, log, changes, self.approval)
        self.monitor = Monitor(cluster, watcher or runner, journal, changes, self.approval, self.abort)
        self.assumptions = Assumptions(cluster, self.approval, journal, changes)
        self.trades = Trades(cluster, ledger, runner, changes, self.approval)
        self.replacement = Replacement(cluster, ledger, runner, journal, changes, self.approval, self.abort)
        self.drafts = Drafts(cluster, ledger, runner, changes, self.approval)
        self.chain = Chain(journal, changes, self.approval, self.drafts)
        self.retiring = Retiring(cluster, journal, self.approval, self.organization)
        self.teams = Teams(cluster, ledger, journal, changes, self.approval)
        self.keeping = KeepingAuthority(cluster, ledger, journal, changes)
        self.avoidance = AvoidanceAuthority(cluster, ledger, journal, changes)
        self.safe_mode = SafeMode(cluster, ledger, journal, changes, self.approval)
        self.software = FlightSoftware(cluster, ledger, journal, changes)
        self.messages = MessageFlow(cluster, changes)
        self.faults = FaultInjection(handle, self.simulator, cluster, journal, changes)
        self.handle, self.plan_log = handle, log  # for a fork
        self.debriefing = Debriefing(self, handle, keeps_alarms=telemetry)
        self.time_tagged = TimeTagged(cluster, ledger, journal, changes)
        self.keeping.on_revoke = self.time_tagged.delete_keeping
        self.laws = LawApproval(cluster, self.history, self.keeping, self.approval, log)
        self.comparer = Comparer(changes)
        self.scripted = Scripted(commands, cluster, journal, changes)
        self.actions = ScriptedActions(self)
        self._contact = self._new_contact(stopwatch)
        self.limits = Limits(archive, cluster, journal, changes)
        self.alarm_board = AlarmBoard(archive, cluster, journal, changes, stopwatch)
        self.shift = Shift(self, changes)
        self._recorder = GroundRecorder(archive)
        sampler = Sampler(archive, cluster, self._take_frame) if telemetry else None
        self._downlink = Downlink(
            link, archive, cluster, ledger, journal, changes, sampler, self.approval.hear
        )
        self._downlink.taps.append(self.shift.thrusters.hear)
        self._downlink.taps.append(self.time_tagged.hear)
        self._downlink.taps.extend((self.software.hear, self.messages.hear))
        self._downlink.taps.append(self.actions.watch.hear)

    @property
    def link_state(self) -> LinkState:
        return self._contact.state

    def link_alarms(self) -> list[Alarm]:
        """Those that only a live link can have."""
        return []

    def poll(self) -> Change:
        """Take in what has come, move every service on, and say what changed. It never waits."""
        if self._closed:
            return Change.NONE
        self._turn(READ_BUDGET_S)
        return self._finish_poll()

    def catch_up(self) -> None:
        """Read all that has come, however long it takes. The next `poll` reports the changes."""
        self._turn(math.inf)

    def close(self) -> None:
        """Ends the simulator and the planner, and closes the archive."""
        if not self._closed:
            self._closed = True
            self._record()
            self.simulator.close()
            self.comparer.close()
            self.contingencies.close()
            for runner in self._runners:
                runner.close()
            self._link.close()
            self.history.close()
            self.archive.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _new_ledger(self, stopwatch: Callable[[], float]) -> Ledger:
        return Ledger(self._link, self.archive, self.cluster, self.journal, self._changes, stopwatch)

    def _new_contact(self, stopwatch: Callable[[], float]) -> Contact:
        return Contact(self._link, self.cluster, self.journal, self._changes, stopwatch)

    def _read(self, budget_s: float) -> None:
        self._downlink.read(budget_s)

    def _turn(self, budget_s: float) -> None:
        self._record()
        self._read(budget_s)
        self._contact.update(self.simulator.rate)
        self.ledger.update()
        for runner in self._runners:
            runner.poll()
        for service in (
            self.rules,
            self.approval,
            self.abort,
            self.contingencies,
            self.mishaps,
            self.cross_check,
            self.trades,
            self.replacement,
            self.drafts,
            self.retiring,
            self.chain,
            self.teams,
            self.keeping,
            self.laws,
            self.comparer,
            self.organization,
            self.avoidance,
            self.safe_mode,
            self.shift,
            self.actions,
            self.scripted,
            self.monitor,
        ):
            service.update()
        self._record()

    def _record(self) -> None:
        if self._recording:
            self._recorder.record(self)

    def _take_frame(self, t_s: float, values: dict[str, Array]) -> None:
        """Alarms are judged at every frame too, so that none is missed at any speed."""
        self.limits.check(t_s, values)
        self.alarm_board.update(alarms(self))

    def _finish_poll(self) -> Change:
        signing = self.approval.needs_real_time or bool(self.laws.signatures)
        self.simulator.update(
            signing or self.abort.needs_real_time or self.mishaps.needs_real_time or self.replacement.is_open
        )
        if self._recording:
            self.alarm_board.update(alarms(self))
        self.archive.commit(aside=True)
        self.journal.mind_the_archive()
        return self._changes.collect()

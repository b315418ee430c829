"""A session on a folder of orbit files, for a mission that flies its own software."""

import math
import time
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from pathlib import Path

from formation_core.arrays import Vector6
from formation_core.astro.elements import Orbit
from formation_core.errors import InputError
from formation_core.formation.goals import Request
from formation_core.safety.file_checks import coarseness
from formation_core.safety.verdict import Outcome
from formation_station.archive.records import Decision
from formation_station.archive.store import Archive
from formation_station.files.mission_file import ClockKind, Mission, differences, save_mission
from formation_station.ops.alarms.causes import Alarm
from formation_station.ops.changes import Change
from formation_station.ops.known.cluster import listed
from formation_station.ops.mission import exchange
from formation_station.ops.mission.aims import correction_of, intent_of
from formation_station.ops.mission.alarms import folder_alarms
from formation_station.ops.mission.handover import HandedFlight, HandingApproval
from formation_station.ops.mission.inbox import Inbox
from formation_station.ops.mission.link import FolderLink
from formation_station.ops.mission.picture import IN_USE, REPLACED, FileNote, Picture
from formation_station.ops.mission.reconciling import reconcile
from formation_station.ops.mission.record import Record, restored_flight
from formation_station.ops.mission.stand_ins import FolderCluster, FolderLedger
from formation_station.ops.mission.tracks import ELEMENT_SETS
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.refusal import refuse_if
from formation_station.ops.rehearsal.no_simulator import NoSimulator
from formation_station.ops.session import Session
from formation_station.ops.signing import Terms
from formation_station.ops.telemetry.contact import TICK_S
from formation_station.ops.work.jobs import Runner

SCAN_EVERY_S = 1.0
_LEAP_S = 1800.0


class MissingOrbitsError(InputError):
    """A spacecraft of the mission has no usable orbit file."""


def wall_clock() -> datetime:
    return datetime.now(UTC)


def _terms_of(mission: Mission) -> Terms:
    return Terms(second_approver=mission.second_approver, valid_s=mission.signature_valid_s)


class MissionSession(Session):
    """Open one with `opening.open_mission`. `plans` are all that were ever approved, the latest last."""

    mode = "FILES"
    _cluster_kind, _approval_kind = FolderCluster, HandingApproval
    cluster: FolderCluster
    approval: HandingApproval

    def __init__(
        self,
        folder: Path,
        mission: Mission,
        record: Record,
        archive: Archive,
        runners: tuple[Runner, Runner],
        reopen: Callable[[], "MissionSession"],
        *,
        wall: Callable[[], datetime] = wall_clock,
        stopwatch: Callable[[], float] = time.monotonic,
    ) -> None:
        self.folder, self.mission, self._kept, self._reopen = folder, mission, record, reopen
        self._wall, self._stopwatch, self._scanned_s = wall, stopwatch, stopwatch()
        self.inbox, self.picture = Inbox(folder, stopwatch), Picture(mission)
        self.plans: list[HandedFlight] = []
        self.unsaved: str | None = None  # why the record or the mission file could not be written
        self._told: set[FileNote] = set()
        self._used: object = None
        self._archived: set[tuple[str, float]] = set()
        self._choose_clock()
        saved, self._feed = record.restore(archive), FolderLink(self.picture, self._intent)
        handle = NoSimulator(lambda: float(self.clock == "wall"))
        super().__init__(
            self._feed, archive, runners[0], handle, self.reopen, watcher=runners[1], stopwatch=stopwatch
        )
        self.cluster.terms = mission.terms
        if self.clock == "files" and not mission.example:
            self.approval.wall_s = self._wall_s
        self.approval.terms = _terms_of(mission)
        self.approval.number = max((each.plan or 0 for each in archive.decisions()), default=0)
        for standing, proposal in saved:
            self.plans.append(
                flight := restored_flight(standing, proposal, self.ledger, self._plan_log.progressed)
            )
            if set(flight.proposal.snapshot.names) <= set(mission.names):
                self.approval.follow(flight)
        self.catch_up()

    @property
    def flight(self) -> HandedFlight | None:
        return flight if isinstance(flight := self.approval.flight, HandedFlight) else None

    @property
    def coarseness(self) -> tuple[Outcome, str]:
        """Whether the files are good enough for the formation, in a sentence."""
        outcome, text = coarseness(self.cluster.snapshot().members)
        sources = [each.source for each in self.picture.latest]
        if sets := [each.name for each in sources if each.kind in ELEMENT_SETS]:
            text += f" Only element sets, which are good to about 1 km, give the orbit of {listed(sets)}."
            outcome = "caution" if outcome == "go" else outcome
        return outcome, text

    def age_s(self, name: str) -> float:
        return max(self.cluster.t_s - self.picture.track(name).solution.t_s, 0.0)

    def link_alarms(self) -> list[Alarm]:
        old = tuple(name for name in self.mission.names if self.age_s(name) > self.mission.greatest_age_s)
        return folder_alarms(self.inbox, self.picture, self.flight, old, unsaved=bool(self.unsaved))

    def refresh(self) -> None:
        """Read the folder now, without waiting for new files to stand still."""
        self._scan(at_once=True)

    def why_not_export(self) -> str | None:
        if (flight := self.flight) is None:
            return "No plan has been approved."
        if not flight.active:
            return f"Plan {flight.number} is over."
        return self.unsaved or (None if math.isfinite(flight.plan.first_burn_s) else "The plan has no burns.")

    def export_burns(self, folder: Path | None = None) -> list[Path]:
        """Into the mission's `burns` folder, unless another is given."""
        self._keep()
        refuse_if(self.why_not_export())
        flight = self.flight
        assert flight is not None
        paths = exchange.write_burns(flight, self.picture, folder or self.folder / exchange.FOLDER)
        flight.exported = True
        self._plan_log.decided(flight.number, "exported", self.approval.operator, f"To {paths[0].parent}.")
        self._keep()
        return paths

    def maneuvers_in(self, paths: Iterable[Path]) -> Request:
        """A team's own burns, for `approval.propose`."""
        refuse_if(self.approval.why_not_propose())
        return exchange.request_of(paths, self.picture, self.cluster.snapshot())

    def why_no_correction(self) -> str | None:
        flight = self.flight
        if not (flight and flight.state is FlightState.COMPLETED and flight.missed):
            return "No orbit file shows a spacecraft off its goal."
        if failure := flight.move_failure:
            return failure
        if flight.plan.reference != self.mission.reference:
            return f"The goals of plan {flight.number} are about another reference."
        return self.approval.why_not_propose()

    def correction(self) -> Request:
        """For `approval.propose`: those that missed go to the goals that they had."""
        refuse_if(self.why_no_correction())
        flight, orbit = self.flight, self.cluster.orbit
        assert flight is not None and orbit is not None
        return correction_of(flight, orbit, self.cluster.t_s, self.mission.terms.least_lead_s)

    def why_not_mission(self, mission: Mission) -> str | None:
        """What stops it from replacing the mission file."""
        old, flight = self.mission, self.approval.in_flight
        if flight and (mission.names, mission.reference) != (old.names, old.reference):
            return f"The spacecraft and the reference stay as they are until plan {flight.number} is over."
        if mission.epoch != old.epoch:
            return "The epoch cannot change, since the record counts from it."
        if (
            mission.clock == "wall"
            and old.clock != "wall"
            and (why_not := self.picture.why_not_at(self._wall_s()))
        ):
            return why_not
        return self.rules.why_not_limits(mission.limits)

    def change_mission(self, mission: Mission) -> None:
        """Saves it. `reopen` then gives a session that works by it."""
        refuse_if(self.why_not_mission(mission))
        save_mission(self.folder, mission)
        name, detail = self.approval.operator, differences(self.mission, mission)
        self.archive.add_decision(Decision(None, self.cluster.t_s, "mission changed", detail, name, ""))
        self.mission, self.cluster.limits = mission, mission.limits
        self.approval.terms = _terms_of(mission)

    def choose_clock(self, clock: ClockKind) -> None:
        """As `change_mission`."""
        refuse_if(self.picture.why_not_at(self._wall_s()) if clock == "wall" else None)
        self.change_mission(self.mission.changed(clock=clock))

    def reopen(self) -> "MissionSession":
        """Closes this session, and gives a new one."""
        self.close()
        session = self._reopen()
        session.approval.operator = self.approval.operator
        return session

    def close(self) -> None:
        if not self._closed:
            self.approval.withdraw("The mission was closed before a decision.")
            self._keep()
            super().close()
            self._kept.close()

    def _new_ledger(self, stopwatch: Callable[[], float]) -> FolderLedger:
        return FolderLedger(self._link, self.archive, self.cluster, self.journal, self._changes, stopwatch)

    def _choose_clock(self) -> None:
        self.inbox.scan(at_once=True)
        self.picture.take(self.inbox.arrivals.values(), None)
        if missing := self.picture.missing:
            problems = (
                f" {n.name}: {n.detail}" for n in self.picture.notes if n.outcome not in (IN_USE, REPLACED)
            )
            cause = self.inbox.failure or f"{self.folder}: no usable orbit file names {listed(missing)}."
            raise MissingOrbitsError(cause + "".join(list(problems)[:3]))
        self.clock_problem = self.picture.why_not_at(self._wall_s()) if self.mission.clock == "wall" else None
        self.clock: ClockKind = "files" if self.clock_problem else self.mission.clock
        if self.clock == "wall":
            self.picture.take(self.inbox.arrivals.values(), self._wall_s())

    def _wall_s(self) -> float:
        return self.picture.clock.seconds(self._wall())

    def _scan(self, *, at_once: bool = False) -> None:
        self._scanned_s, wall_s = self._stopwatch(), self._wall_s() if self.clock == "wall" else None
        if self.inbox.scan(at_once=at_once) or (wall_s is not None and wall_s >= self.picture.held_until_s):
            self.picture.take(self.inbox.arrivals.values(), wall_s)
            self._changes.mark(Change.LINK)

    def _read(self, budget_s: float) -> None:
        picture, feed = self.picture, self._feed
        if self._stopwatch() - self._scanned_s >= SCAN_EVERY_S:
            self._scan()
        self._take_flight()
        burns = {name: [b for each in self.plans for b in each.burns_of(name)] for name in self.mission.names}
        new_burns, new_orbits = picture.count_on(burns), picture.latest != self._used
        self._used = picture.latest
        self.approval.revision += new_orbits
        t_s = max(feed.t_s, *(each.t_s for each in picture.latest))
        if self.clock == "wall":
            t_s = max(t_s, self._wall_s() // TICK_S * TICK_S)
        if news := new_orbits or new_burns:
            reference = picture.track(self.mission.reference).solution
            self._orbit = Orbit.of(reference.state, picture.forces, reference.t_s)
        if t_s - feed.t_s > _LEAP_S:  # the last look says nothing of the new present
            self.monitor.recall(None, None, False)
        if news or t_s > feed.t_s:
            feed.tell(t_s, news=news)
            self._downlink.read()
        self._tell_of_files()
        if news and self.flight:
            self._reconcile()
            feed.tell(t_s, news=True)  # a plan that has ended leaves its goals
            self._downlink.read()
        if new_orbits:
            self.monitor.look_again()

    def _take_flight(self) -> None:
        if (flight := self.flight) and flight not in self.plans:
            self.plans.append(flight)

    def _reconcile(self) -> None:
        flight = self.flight
        if flight is None or flight.state is FlightState.ABORTED:
            return
        try:
            outcomes, was_open = reconcile(flight.proposal, self.picture, flight.outcomes), flight.active
        except InputError as error:
            self.journal.station(
                f"Plan {flight.number} cannot be reconciled: a spacecraft {error}", "caution"
            )
            return
        flight.take(outcomes)
        self._archive_burns(flight)
        if was_open and not flight.active:
            _, title, message = flight.own_words(self.cluster.t_s)
            self._plan_log.decided(flight.number, "reconciled", "the station", f"{title}. {message}")
        self._changes.mark(Change.PLANNING)

    def _archive_burns(self, flight: HandedFlight) -> None:
        """As first estimated, for the plots and the reports."""
        for burn in flight.achieved_burns():
            if (key := (burn.spacecraft, burn.start_s)) not in self._archived:
                self._archived.add(key)
                self.archive.add_burn(burn)

    def _tell_of_files(self) -> None:
        for note in reversed(self.picture.notes):
            if note not in self._told and (note.outcome == IN_USE or note.severity != "info"):
                self.journal.station(f"{note.name}: {note.outcome}. {note.detail}", note.severity)
        self._told = set(self.picture.notes)

    def _intent(self, name: str, t_s: float) -> tuple[int, Vector6 | None]:
        return intent_of(self.plans, self.mission.reference, self._orbit, name, t_s)

    def _finish_poll(self) -> Change:
        change = super()._finish_poll()
        if change & (Change.PLANNING | Change.EVENTS | Change.CLUSTER) or (self.unsaved and change):
            self._keep()
        return change

    def _keep(self) -> None:
        self._take_flight()
        terms, failed = self.approval.terms, self.unsaved
        rules = {"second_approver": terms.second_approver, "signature_valid_s": terms.valid_s}
        try:
            self._kept.save(self.archive, self.plans)
            if (
                mission := self.mission.model_copy(update={"limits": self.cluster.limits, **rules})
            ) != self.mission:
                save_mission(self.folder, mission)
                self.mission = mission
            self.unsaved = None
        except InputError as error:
            self.unsaved = f"{error}."
            if not failed:
                self.journal.station(f"The mission's record is not saved. {error}", "critical")

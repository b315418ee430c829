"""A session in lock step with a simulator in this process: time passes only when it is told to."""

import math
from functools import partial
from pathlib import Path

from formation_core.errors import InputError
from formation_core.scenario.model import Fault
from formation_core.scenario.resumption import Flown
from formation_core.scenario.setup import Setup
from formation_station.archive.store import Archive
from formation_station.host.lockstep import LockStepHost
from formation_station.host.origins import Frozen, truth_of
from formation_station.host.plants import BUILT_IN
from formation_station.ops.changes import Change
from formation_station.ops.session import Session
from formation_station.ops.telemetry.contact import TICK_S
from formation_station.ops.telemetry.playback import SKIP_LEAD_S
from formation_station.ops.work.jobs import InlineRunner
from formation_station.studies.fork import Fork, begin, origin_of, prepared

COMMIT_BYTES = 1_000_000  # so that a script which never polls does not gather its flight in memory


class _Controls:
    """The simulator's controls in lock step. Speed and pause are remembered, but no time passes by itself."""

    failure = pid = None
    skipping = False

    def __init__(self, session: "HeadlessSession", plant: str) -> None:
        self._session, self.plant = session, plant
        self.paused = self.held = False
        self.speed = 1.0

    @property
    def can_skip(self) -> bool:
        return not self.held and self._skip_s() >= TICK_S

    def pause(self) -> None:
        self.paused = True

    def resume(self) -> None:
        self.paused = False

    def step(self) -> None:
        self.pause()
        self._session.tick()

    def set_speed(self, speed: float) -> None:
        if not speed > 0:
            raise InputError(f"the speed must be above 0, not {speed}")
        self.speed = speed

    def hold_real_time(self, held: bool) -> None:
        self.held = held

    def skip_to_next_burn(self) -> None:
        self._session.advance(self._skip_s())

    def inject(self, fault: Fault) -> None:
        self._session.host.cluster.inject(fault)

    def end_faults(self, name: str) -> None:
        self._session.host.cluster.end_faults(name)

    def ask_truth(self) -> None:
        """Here every answer is at hand, and time stands still by itself."""

    ask_copy = release = ask_truth

    def truth(self) -> Flown:
        return truth_of(self._session.host.cluster)

    def copy(self) -> Frozen:
        return self._session.host.freeze()

    def close(self) -> None:
        """There is no process to end."""

    def _skip_s(self) -> float:
        flight, t_s = self._session.approval.in_flight, self._session.cluster.t_s
        parts = flight.plan.maneuvers if flight else ()
        starts_s = [burn.start_s for part in parts for burn in part.burns if burn.start_s >= t_s]
        return min(starts_s, default=t_s) - t_s - SKIP_LEAD_S


class HeadlessSession(Session):
    """Ready from the start. Planning and commands finish within one `poll`, while time stands still.

    `host.cluster` has the simulator's truth. Without `offers`, the scenario's commands are not offered.
    """

    def __init__(
        self,
        start: Setup | Fork,
        archive_path: Path | None = None,
        telemetry: bool = True,
        plant: str = BUILT_IN,
        *,
        offers: bool = True,
    ) -> None:
        plant = start.plant if isinstance(start, Fork) else plant
        self.host = host = LockStepHost(origin_of(start), plant)
        self._inline = InlineRunner()
        super().__init__(
            host.link,
            prepared(Archive.create(archive_path), start),
            self._inline,
            _Controls(self, plant),
            partial(HeadlessSession, start, None, telemetry, plant=plant),
            start.scenario.commands if isinstance(start, Setup) and telemetry and offers else (),
            telemetry=telemetry,
            stopwatch=lambda: host.cluster.t_s,
        )
        if setup := begin(self, start):
            self.comparer.use(setup, InlineRunner)
        self.settle()

    def poll(self) -> Change:
        if not self._closed:
            self.settle()
        return super().poll()

    def settle(self) -> None:
        """Do all that can be done without time passing. The next `poll` reports the changes."""
        while True:
            sent = self.ledger.transmissions
            self._turn(math.inf)
            if sent == self.ledger.transmissions and not self._inline.busy:
                break

    def tick(self) -> None:
        self.host.step()
        self.settle()
        if self.archive.database.waiting_bytes > COMMIT_BYTES:
            self.archive.commit()

    def advance(self, seconds: float) -> None:
        """Fly for this long, rounded up to whole ticks."""
        if not 0 <= seconds < math.inf:
            raise InputError(f"the time to fly should be 0 s or more, and finite, not {seconds}")
        self.settle()
        for _ in range(math.ceil(seconds / TICK_S)):
            self.tick()


def open_headless(
    start: Setup | Fork, archive_path: Path | None = None, plant: str = BUILT_IN
) -> HeadlessSession:
    """The archive is in memory unless a path is given."""
    return HeadlessSession(start, archive_path, plant=plant)

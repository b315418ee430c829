"""A session on an archive. It shows the station as it stood at a cursor, and can change nothing."""

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from formation_core.errors import InputError
from formation_station.archive.opening import damage
from formation_station.archive.store import Archive
from formation_station.ops.changes import Change
from formation_station.ops.ground_state import GroundReader
from formation_station.ops.session import Session
from formation_station.ops.telemetry import keyframes
from formation_station.ops.telemetry.contact import TICK_S, LinkState
from formation_station.ops.telemetry.playback import Playhead, RecordedLink
from formation_station.ops.work.jobs import InlineRunner

READ_ONLY = "This is a replay: nothing can be sent or changed."

_EVERYTHING = ~Change.NONE


class ReplaySession(Session):
    """Move `playhead`, directly or through `simulator`, and the next `poll` follows it."""

    mode = "REPLAY"

    def __init__(self, archive: Archive, stopwatch: Callable[[], float] = time.monotonic) -> None:
        self.archive, self.playhead = archive, Playhead(archive, stopwatch)
        self._ground = GroundReader(archive)
        self._revision = archive.outside_revision()
        self._start_over()
        self._follow(renewed=True)

    @property
    def link_state(self) -> LinkState:
        in_a_gap = self.playhead.t_s > self.cluster.t_s + 2 * TICK_S
        return LinkState.LOST if in_a_gap else self._ground.link_state

    def poll(self) -> Change:
        if self._closed or self.playhead.failure:
            return Change.NONE
        try:
            revision, self._revision = self._revision, self.archive.outside_revision()
            if grown := revision != self._revision:
                self.playhead.extend()
            self.playhead.run_on()
            jumped = not 0 <= self.playhead.t_s - self._recorded.until_s <= keyframes.PERIOD_S
            if jumped:
                history = self.history
                self._start_over()
                self.history = history.about(self.cluster)
            self._follow(renewed=grown or jumped)
        except InputError as error:
            self.playhead.failure = self.simulator.died = f"The replay has stopped. {error}."
            self.cluster.link_up = False
            return _EVERYTHING
        self.simulator.update(False)
        return self._changes.collect()

    def _start_over(self) -> None:
        """Every service is built anew, so that nothing of a later time is left in any."""
        archive, path = self.archive, self.archive.path or Path()
        archive.samples.until_s = -math.inf
        self._recorded = RecordedLink(archive, self.playhead.t_s)
        super().__init__(
            self._recorded, archive, InlineRunner(), self.playhead, lambda: open_replay(path), telemetry=False
        )
        self.cluster.why_read_only = READ_ONLY
        self._changes.mark(_EVERYTHING)

    def _follow(self, *, renewed: bool) -> None:
        cluster, playhead, was_up = self.cluster, self.playhead, self.cluster.link_up
        self._recorded.until_s = playhead.t_s
        self._downlink.read()
        for packet in self._recorded.due():
            self._downlink.hear(packet)
        if not cluster.ready:
            raise damage(self.archive.path, "its packets do not describe a cluster")
        cluster.now_s = min(playhead.t_s, cluster.t_s + TICK_S)
        moved = renewed or self.archive.until_s != cluster.t_s
        if moved:
            self.archive.samples.until_s = cluster.t_s
            self._ground.recall(self)
            self.ledger.recall()
            self.contingencies.recall()
            self.limits.recall()
            self.alarm_board.recall()
            self._changes.mark(Change.TELEMETRY | Change.EVENTS | Change.COMMANDS | Change.PLANNING)
        cluster.link_up = self.link_state is LinkState.UP
        if cluster.link_up != was_up:
            self._changes.mark(Change.LINK | Change.TELEMETRY)
        if moved:
            self._ground.recall_watch(self)
        flight = self.approval.in_flight
        starts_s = (burn.start_s for part in flight.plan.maneuvers for burn in part.burns) if flight else ()
        playhead.next_burn_s = min((t_s for t_s in starts_s if t_s >= playhead.t_s), default=math.inf)


def open_replay(path: Path | str) -> ReplaySession:
    """Ready at once, and paused at the end. Raises InputError for a file that cannot be replayed."""
    with ExitStack() as undo:
        archive = Archive.read_only(Path(path))
        undo.callback(archive.close)
        session = ReplaySession(archive)
        undo.pop_all()
    return session

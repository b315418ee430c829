"""An archive's telemetry as a link, and the controls that move its cursor."""

import math
import zlib
from collections import deque
from collections.abc import Callable, Iterator

from formation_core.errors import InputError
from formation_core.messages.codec import Packet, StreamDecoder
from formation_core.messages.telemetry import ClusterTime, Telemetry
from formation_station.archive.opening import damage
from formation_station.archive.store import Archive
from formation_station.ops.telemetry import keyframes
from formation_station.ops.telemetry.contact import TICK_S

FASTEST = 20_000.0  # what "as fast as possible" means
SKIP_LEAD_S = 30.0


class RecordedLink:
    """Gives the packets from the last keyframe up to `until_s`, and none later. It sends nothing."""

    connected = False

    def __init__(self, archive: Archive, until_s: float) -> None:
        self._archive, self.until_s = archive, until_s
        self._decoder = StreamDecoder()
        self._ahead: deque[Packet] = deque()
        self._from_s, packed = archive.state(keyframes.KEY, until_s) or (math.inf, b"")
        self._row = archive.packet_row_before(self._from_s)
        try:
            self._keyframe = zlib.decompress(packed)
        except (zlib.error, TypeError) as error:
            raise damage(archive.path, f"a keyframe cannot be read: {error}") from None

    def receive(self) -> bytes:
        """The keyframe, once. What follows it comes from `due`, so that no packet is decoded twice."""
        keyframe, self._keyframe = self._keyframe, b""
        return keyframe

    def due(self) -> Iterator[Packet]:
        while (self._ahead or self._read()) and _time_of(self._ahead[0]) <= self.until_s:
            yield self._ahead.popleft()

    def last_tick_s(self) -> float:
        """Reads on to the end of the archive, and gives out nothing more."""
        last_s = self._from_s
        while self._read():
            last_s = max(
                [last_s, *(_time_of(each) for each in self._ahead if isinstance(each.message, ClusterTime))]
            )
            self._ahead.clear()
        return last_s

    def send(self, data: bytes) -> None:
        raise InputError("a replay cannot command")

    def close(self) -> None:
        """The archive is its session's to close."""

    def _read(self) -> bool:
        while not self._ahead and (row := self._archive.packets_after(self._row)):
            self._row, data = row
            self._ahead += (each for each in self._decoder.feed(data) if _time_of(each) >= self._from_s)
        return bool(self._ahead)


def _time_of(packet: Packet) -> float:
    return packet.message.t_s if isinstance(packet.message, Telemetry) else -math.inf


class Playhead:
    """A replay's cursor. It answers to the controls that a simulator has, and opens paused at the end."""

    plant = ""
    pid = None
    held = skipping = False

    def __init__(self, archive: Archive, stopwatch: Callable[[], float]) -> None:
        self._archive, self._stopwatch, self._looked_s = archive, stopwatch, stopwatch()
        if (first_s := archive.first_state_s(keyframes.KEY)) is None:
            raise InputError(f"{archive.path}: there is nothing to replay: no cluster ever reported")
        self.start_s = first_s
        self._end = RecordedLink(archive, math.inf)
        self.t_s = self.end_s = self._end.last_tick_s()
        self.growing = False  # whether a station has added to the archive since it was opened
        self.paused, self.speed = True, 1.0
        self.failure: str | None = None
        self.next_burn_s = math.inf  # of the plan in flight

    @property
    def can_skip(self) -> bool:
        return self.t_s + TICK_S <= self.next_burn_s - SKIP_LEAD_S <= self.end_s

    def seek(self, t_s: float) -> None:
        """To the nearest time that the archive holds."""
        if math.isnan(t_s):
            raise InputError("the time to seek should be a number, not nan")
        self.t_s = min(max(t_s, self.start_s), self.end_s)

    def pause(self) -> None:
        self.paused = True

    def resume(self) -> None:
        """At the end, it starts again, unless the archive is still being written."""
        if self.paused and self.t_s == self.end_s and not self.growing:
            self.t_s = self.start_s
        self.paused, self._looked_s = False, self._stopwatch()

    def step(self) -> None:
        self.pause()
        self.seek((self.t_s // TICK_S + 1) * TICK_S)

    def set_speed(self, speed: float) -> None:
        if not speed > 0:
            raise InputError(f"the speed must be above 0, not {speed}")
        self.speed = speed

    def skip_to_next_burn(self) -> None:
        self.seek(self.next_burn_s - SKIP_LEAD_S)

    def hold_real_time(self, held: bool) -> None:
        """Nothing waits for a decision here."""

    def close(self) -> None:
        """There is no process to end."""

    def extend(self) -> None:
        """Take in what has been written since."""
        self.end_s, self.growing = max(self.end_s, self._end.last_tick_s()), True

    def run_on(self) -> None:
        looked_s = self._stopwatch()
        if not self.paused:
            self.seek(self.t_s + min(self.speed, FASTEST) * (looked_s - self._looked_s))
            self.paused = self.t_s == self.end_s and not self.growing
        self._looked_s = looked_s

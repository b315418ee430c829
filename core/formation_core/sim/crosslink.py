"""The radio between spacecraft: it delays, loses, repeats and corrupts, within a range and a bandwidth."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from formation_core.arrays import Array
from formation_core.onboard.hardware import Ranging, Transmit, Tune
from formation_core.scenario.model import Crosslink
from formation_core.sim.faults import Faults
from formation_core.sim.randomness import Noise, Purpose, stream

_LATEST_DUPLICATE_S = 60.0
# A transmitter that is this far behind drops what it is given.
_LONGEST_QUEUE_S = 600.0

_Frame = tuple[bytes, Ranging | None]


class Radio:
    """Each listener hears or misses a message on its own. Each transmitter sends one message at a time."""

    def __init__(
        self, quality: Crosslink, seed: int, names: Sequence[str], faults: Sequence[Faults], errors: bool
    ) -> None:
        self._quality, self._names, self._faults, self._errors = quality, names, faults, errors
        self._random = [stream(seed, index, Purpose.CROSSLINK) for index in range(len(names))]
        sigmas = (quality.range_sigma_m, quality.range_rate_sigma_m_s)
        self._ranging_noise = [Noise(stream(seed, k, Purpose.RANGING), sigmas) for k in range(len(names))]
        self._tunings = [Tune(frozenset(), frozenset())] * len(names)
        self._listeners: dict[str, set[int]] = {}
        self._audiences: dict[tuple[int, tuple[str, ...]], list[int]] = {}  # by sender and channels
        self._free_s = [0.0] * len(names)
        self._under_way: list[tuple[float, int, list[tuple[int, _Frame]]]] = []
        self._count = 0
        self.note_faults()

    def tune(self, index: int, tuning: Tune) -> None:
        for channel in self._tunings[index].channels:
            self._listeners[channel].discard(index)
        for channel in tuning.channels:
            self._listeners.setdefault(channel, set()).add(index)
        self._tunings[index] = tuning
        self._audiences.clear()

    def note_faults(self) -> None:
        """Call it whenever a spacecraft gets a fault."""
        self._faulty = [index for index, faults in enumerate(self._faults) if faults.by_kind]

    def send(self, t_s: float, sender: int, frame: Transmit, states: Array) -> None:
        quality, random = self._quality, self._random[sender]
        if self._free_s[sender] > t_s + _LONGEST_QUEUE_S:
            return
        self._free_s[sender] = max(self._free_s[sender], t_s) + 8 * len(frame.data) / quality.bandwidth_bit_s
        arrives_s, name = self._free_s[sender] + quality.delay_s, self._names[sender]
        plain, deliveries = (frame.data, None), list[tuple[int, _Frame]]()
        for listener in self._reached(t_s, sender, self._audience(sender, frame.channels), states):
            heard: _Frame = plain
            if quality.corruption and random.random() < quality.corruption:
                heard = _corrupted(frame.data, random), None
            elif frame.ranging_tone and name in self._tunings[listener].ranged:
                heard = frame.data, self._range(t_s, listener, states[listener] - states[sender])
            deliveries.append((listener, heard))
            if quality.duplicates and random.random() < quality.duplicates:
                self._queue(arrives_s + _LATEST_DUPLICATE_S * random.random(), [(listener, plain)])
        self._queue(arrives_s, deliveries)

    def arrivals(self, t_s: float) -> dict[int, list[_Frame]]:
        """For each spacecraft, what has reached it since the last call."""
        heard: dict[int, list[_Frame]] = {}
        while self._under_way and self._under_way[0][0] <= t_s:
            for listener, frame in heapq.heappop(self._under_way)[2]:
                heard.setdefault(listener, []).append(frame)
        return heard

    def _queue(self, arrives_s: float, deliveries: list[tuple[int, _Frame]]) -> None:
        self._count += 1
        heapq.heappush(self._under_way, (arrives_s, self._count, deliveries))

    def _audience(self, sender: int, channels: tuple[str, ...]) -> list[int]:
        if (audience := self._audiences.get((sender, channels))) is None:
            tuned = set[int]().union(*(self._listeners.get(channel, ()) for channel in channels))
            audience = self._audiences[sender, channels] = sorted(tuned - {sender})
        return audience

    def _reached(self, t_s: float, sender: int, listeners: list[int], states: Array) -> list[int]:
        quality, faulty = self._quality, self._faulty
        if not (quality.loss or quality.range_m or faulty):
            return listeners
        chances = np.full(len(self._names), 1.0 - quality.loss)
        if quality.range_m:
            chances *= np.linalg.norm(states[:, :3] - states[sender, :3], axis=1) <= quality.range_m
        for index in faulty:
            faults = self._faults[index]
            chances[slice(None) if index == sender else index] *= faults.strength("crosslink", t_s)
            for partition in faults.at("partition", t_s):
                inside = np.isin(list(self._names), (partition.spacecraft, *partition.others))
                chances *= inside == inside[sender]
        hears = (self._random[sender].random(len(chances)) < chances).tolist()
        return [listener for listener in listeners if hears[listener]]

    def _range(self, t_s: float, listener: int, apart: Array) -> Ranging | None:
        x, y, z, vx, vy, vz = apart.tolist()
        range_m = math.hypot(x, y, z)
        if not (range_m and self._errors) or self._faults[listener].cover("navigation", t_s):
            return None
        error_m, error_m_s = self._ranging_noise[listener].draw().tolist()
        return Ranging(t_s, range_m + error_m, (x * vx + y * vy + z * vz) / range_m + error_m_s)


def _corrupted(data: bytes, random: np.random.Generator) -> bytes:
    spoilt, bit = bytearray(data), int(random.integers(8 * len(data)))
    spoilt[bit // 8] ^= 1 << bit % 8
    return bytes(spoilt)

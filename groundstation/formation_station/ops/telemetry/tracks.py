"""Reads of channels for the panels. Only the latest few are kept in memory, and only short ones."""

import math
import sqlite3
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.messages.telemetry import HOUSEKEEPING_PERIOD_S
from formation_station.archive import schema
from formation_station.archive.bins import width_for
from formation_station.archive.database import Database
from formation_station.archive.samples import Samples
from formation_station.ops.telemetry.channels import INERTIAL_CHANNELS

CACHED_READS = 12
CACHED_ROWS = 5000
CHUNK_ROWS = 2000


class Tracks:
    """A panel asks for one spacecraft's curve after another, and one read of the disk serves them all."""

    def __init__(self, samples: Samples, width: Callable[[], int]) -> None:
        self.samples, self._width = samples, width
        self._cache: OrderedDict[tuple[object, ...], Any] = OrderedDict()
        self._stamp: object = None

    def within(self, channel: str, from_s: float, to_s: float) -> tuple[Array, Array]:
        times_s, values = self.samples.read(channel, from_s, to_s)
        if values.size != len(times_s) * self._width():
            raise self.samples.damage()
        return times_s, values.reshape(len(times_s), self._width())

    def around(self, channel: str, from_s: float, to_s: float) -> tuple[Array, Array]:
        """With a sample beyond each end, unless one lies on it, so that a curve reaches a plot's edges."""
        before_s = self.samples.neighbours(channel, math.nextafter(from_s, math.inf))[0]
        after_s = self.samples.neighbours(channel, math.nextafter(to_s, -math.inf))[1]
        return self.within(channel, before_s, after_s)

    def at(self, channel: str, t_s: float) -> Array:
        """The row at a time, interpolated; NaN in a gap and outside the samples."""
        times_s, values = self.around(channel, t_s, t_s)
        if len(times_s) == 2:
            share = (t_s - times_s[0]) / (times_s[1] - times_s[0])
            return np.asarray((1 - share) * values[0] + share * values[1])
        return np.array(values[0]) if times_s.tolist() == [t_s] else np.full(self._width(), np.nan)

    def series(self, channel: str, column: int, from_s: float, to_s: float, most: int) -> tuple[Array, Array]:
        """Where there are more than `most` samples, bins give their least and greatest."""
        key = (channel, from_s, to_s, most)
        if (stamp := (self.samples.revision, self.samples.until_s)) != self._stamp:
            self._stamp = stamp
            self._cache.clear()
        curve_of = self._cache[key] = self._cache.pop(key, None) or self._curves(*key)
        curve: tuple[Array, Array] = curve_of(column)
        if len(curve[0]) > CACHED_ROWS:
            del self._cache[key]
        if len(self._cache) > CACHED_READS:
            self._cache.popitem(last=False)
        return curve

    def _curves(
        self, channel: str, from_s: float, to_s: float, most: int
    ) -> Callable[[int], tuple[Array, Array]]:
        first_s, last_s = self.samples.span_s(channel) or (0.0, 0.0)
        from_s, to_s = (min(max(end_s, first_s), last_s) for end_s in (from_s, to_s))
        if (to_s - from_s) / HOUSEKEEPING_PERIOD_S < most:
            times_s, values = self.around(channel, from_s, to_s)
            if len(times_s) <= most:
                return lambda column: (times_s, values[:, column])
        width_s = width_for(to_s - from_s, most)
        bins = self.samples.bins(channel, from_s - width_s, to_s + width_s, width_s)
        return bins.curve if len(bins.first_s) else lambda _: (np.empty(0), np.empty(0))


class PairRanges:
    """There are too many pairs to archive, so each one that is plotted goes to a temporary file."""

    def __init__(self, source: Tracks) -> None:
        self._source = source
        connection = sqlite3.connect("")
        connection.executescript(schema.TABLES)
        self._database = Database(connection, None)
        self._tracks = Tracks(Samples(self._database), lambda: 1)
        self._reached_s: dict[str, float] = {}
        self._amendments = 0

    def series(self, pair: tuple[int, int], from_s: float, to_s: float, most: int) -> tuple[Array, Array]:
        channel, source, own = str(sorted(pair)), self._source.samples, self._tracks.samples
        if amended_s := source.amended_s[self._amendments :]:
            self._amendments, again_s = len(source.amended_s), math.nextafter(min(amended_s), -math.inf)
            self._reached_s = {key: min(t_s, again_s) for key, t_s in self._reached_s.items()}
        own.until_s = math.inf
        while self._extend(channel, pair):
            self._database.commit()
        own.until_s = source.until_s
        return self._tracks.series(channel, 0, from_s, to_s, most)

    def close(self) -> None:
        self._database.close()

    def _extend(self, channel: str, pair: tuple[int, int]) -> bool:
        from_s = math.nextafter(self._reached_s.get(channel, -math.inf), math.inf)
        times_s, _ = self._source.samples.read(INERTIAL_CHANNELS[0], from_s, math.inf, CHUNK_ROWS)
        if not len(times_s):
            return False
        axes = [self._source.within(axis, times_s[0], times_s[-1])[1] for axis in INERTIAL_CHANNELS]
        offsets = np.stack([axis[:, pair[0]] - axis[:, pair[1]] for axis in axes], axis=-1)
        self._tracks.samples.add(channel, times_s, norm(offsets)[:, None])
        self._reached_s[channel] = float(times_s[-1])
        return True

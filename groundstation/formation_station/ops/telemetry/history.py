"""What the panels read of the past. All of it comes from the archive, and none of it stays in memory."""

import math
from collections.abc import Sequence

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.errors import InputError
from formation_station.archive.records import AlarmChange, Decision, Event, EventFilter, FlownBurn
from formation_station.archive.store import Archive
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.telemetry.channels import CHANNELS, HILL_CHANNELS, INERTIAL_CHANNELS
from formation_station.ops.telemetry.tracks import PairRanges, Tracks

ALL_EVENTS = EventFilter()


class History:
    """Channels are keys of `channels.CHANNELS`. Gaps are NaN. Arrays may be read-only.

    Spacecraft axes follow the cluster's order. Hill positions are curvilinear, about the cluster reference.
    """

    def __init__(self, archive: Archive, cluster: KnownCluster) -> None:
        self._archive, self._cluster = archive, cluster
        self._tracks = Tracks(archive.samples, lambda: len(self._cluster.names))
        self._pairs: PairRanges | None = None

    def about(self, cluster: KnownCluster) -> "History":
        """The same history, with what it has worked out, for a replay that has rebuilt its cluster."""
        self._cluster = cluster
        return self

    @property
    def span_s(self) -> tuple[float, float] | None:
        """The times of the first and last samples; None before there is one."""
        return self._archive.samples.span_s("x") if self._cluster.ready else None

    def series(
        self,
        channel: str,
        name: str,
        from_s: float = -math.inf,
        to_s: float = math.inf,
        max_points: int = 2000,
    ) -> tuple[Array, Array]:
        """Times and values to plot, thinned to minima and maxima where there are too many."""
        return self._tracks.series(_known(channel), self._cluster.index(name), from_s, to_s, max_points)

    def range_series(
        self,
        first: str,
        second: str,
        from_s: float = -math.inf,
        to_s: float = math.inf,
        max_points: int = 2000,
    ) -> tuple[Array, Array]:
        """Like `series`, for the distance in metres between two spacecraft."""
        self._pairs = self._pairs or PairRanges(self._tracks)
        pair = self._cluster.index(first), self._cluster.index(second)
        return self._pairs.series(pair, from_s, to_s, max_points)

    def around(self, channel: str, from_s: float, to_s: float) -> tuple[Array, Array]:
        """Times (T,) and values (T, N) of every sample in a span, and one beyond each end."""
        return self._tracks.around(_known(channel), from_s, to_s)

    def values_at(self, channel: str, t_s: float) -> Array:
        """Every spacecraft's value (N,), interpolated; NaN in a gap and outside `span_s`."""
        return self._tracks.at(_known(channel), t_s)

    def range_at(self, first: str, second: str, t_s: float) -> float:
        axes = [self._tracks.around(axis, t_s, t_s) for axis in INERTIAL_CHANNELS]
        times_s, positions = axes[0][0], np.stack([values for _, values in axes], axis=-1)
        ranges_m = norm(positions[:, self._cluster.index(first)] - positions[:, self._cluster.index(second)])
        return float(np.interp(t_s, times_s, ranges_m, np.nan, np.nan)) if len(times_s) else math.nan

    def samples(
        self,
        channels: Sequence[str],
        from_s: float = -math.inf,
        to_s: float = math.inf,
        max_points: int | None = None,
    ) -> tuple[Array, Array]:
        """Times (T,) and values (T, N, channels) as recorded, for figures that combine channels.

        With `max_points`, every so many samples are taken, and the last; one that follows a gap is NaN.
        """
        tracks = [self._tracks.within(_known(channel), from_s, to_s) for channel in channels]
        times_s, values = tracks[0][0], np.stack([own for _, own in tracks], axis=-1)
        if max_points is None or len(times_s) <= max_points:
            return times_s, values
        # Slots that count from time 0 keep a moving window from shimmering.
        slot_s = 2 ** math.ceil(math.log2((times_s[-1] - times_s[0]) / max(max_points - 2, 1)))
        rows = np.union1d(np.flatnonzero(np.diff(times_s // slot_s, prepend=-np.inf)), [len(times_s) - 1])
        taken = values[rows]
        taken[1:][np.logical_or.reduceat(np.isnan(values[:-1, :, 0]), rows[:-1])] = np.nan
        return times_s[rows], taken

    def trails(self, from_s: float, to_s: float, max_points: int = 600) -> tuple[Array, Array]:
        """Times (T,) and Hill positions (T, N, 3)."""
        return self.samples(HILL_CHANNELS[:3], from_s, to_s, max_points)

    def positions_at(self, t_s: float) -> Array:
        """Hill positions (N, 3) at a past time. After the last sample, see `KnownCluster.positions_now`."""
        return np.stack([self.values_at(axis, t_s) for axis in HILL_CHANNELS[:3]], axis=-1)

    def burns(
        self, name: str | None = None, from_s: float = -math.inf, to_s: float = math.inf
    ) -> list[FlownBurn]:
        """Burns flown, by one spacecraft or by all."""
        return [burn for burn in self._archive.burns(from_s, to_s) if name in (None, burn.spacecraft)]

    def burn_marks(
        self, names: Sequence[str], from_s: float, to_s: float, slots: int = 1000
    ) -> list[FlownBurn]:
        """For a plot: these spacecraft's burns in the span, or if they are too many, one for each slot."""
        return self._archive.burn_marks(names, from_s, to_s, slots)

    def decisions(self) -> list[Decision]:
        """The approval record, oldest first."""
        return self._archive.decisions()

    def events(self, after_id: int = 0) -> list[Event]:
        """The event log, oldest first. Pass the last id that you have to get only what is new."""
        return self._archive.events(after_id)

    def latest_events(self, most: int, wanted: EventFilter = ALL_EVENTS) -> list[Event]:
        return self._archive.latest_events(most, wanted)

    def event_count(self) -> int:
        return self._archive.event_count()

    def alarm_changes(self) -> list[AlarmChange]:
        return self._archive.alarm_changes()

    def close(self) -> None:
        if self._pairs:
            self._pairs.close()


def _known(channel: str) -> str:
    if channel not in CHANNELS and channel not in INERTIAL_CHANNELS:
        raise InputError(f"there is no channel {channel!r}; the channels are {', '.join(CHANNELS)}")
    return channel

"""Turns frames of housekeeping into the archive's samples."""

import math
from collections.abc import Callable, Sequence

from formation_core.arrays import Array
from formation_core.messages.telemetry import HOUSEKEEPING_PERIOD_S, Housekeeping
from formation_station.archive.packing import pack
from formation_station.archive.store import Archive
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.known.reckoning import RECKONING_KEY
from formation_station.ops.telemetry.channels import derive_frame, empty_frame


class Sampler:
    """Each time is sampled once. `listener` hears each frame, and each gap as an empty one."""

    def __init__(
        self, archive: Archive, cluster: KnownCluster, listener: Callable[[float, dict[str, Array]], None]
    ) -> None:
        self._archive, self._cluster, self._listener = archive, cluster, listener
        self._last_s = archive.samples.neighbours("x", math.inf)[0]

    def add(self, frame: Sequence[Housekeeping | None]) -> None:
        cluster, t_s, last_s = self._cluster, self._cluster.frame_s, self._last_s
        if t_s <= last_s:
            return
        # A frame that never came is recorded as empty, so that no curve is drawn across it.
        if 1.5 * HOUSEKEEPING_PERIOD_S < t_s - last_s < math.inf:
            self._keep(last_s + HOUSEKEEPING_PERIOD_S, empty_frame(len(frame)))
        if not all(frame) and (reckoning := cluster.reckoning).states:
            self._archive.set_state(RECKONING_KEY, t_s, pack(reckoning))
        origin = cluster.origin if any(frame) else None
        self._keep(t_s, derive_frame(frame, origin, cluster.goals(), cluster.forces))

    def _keep(self, t_s: float, values: dict[str, Array]) -> None:
        self._archive.add_samples(t_s, values)
        self._last_s = t_s
        self._listener(t_s, values)

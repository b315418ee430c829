"""The operator's limits on channels, and which spacecraft are outside them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from formation_core.arrays import Array
from formation_core.astro.constants import DAY_S
from formation_core.formation.entry import Entry, Name, Number
from formation_station.archive.packing import pack
from formation_station.archive.store import Archive
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.refusal import refuse_if
from formation_station.ops.telemetry.channels import CHANNELS

_KEY = "channel limits"


class ChannelLimit(Entry):
    """In the channel's unit. With no `spacecraft`, it holds for all."""

    channel: str
    low: Number | None = None
    high: Number | None = None
    persistence_s: Annotated[Number, Field(ge=0, le=DAY_S)] = 120
    severity: Literal["caution", "serious", "critical"] = "caution"
    spacecraft: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.channel not in CHANNELS:
            raise ValueError(f"there is no channel {self.channel!r}; the channels are {', '.join(CHANNELS)}")
        if self.low is None and self.high is None:
            raise ValueError("give a low limit, a high limit or both")
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValueError(f"the low limit, {self.low:g}, must be below the high one, {self.high:g}")
        return self

    @property
    def cause(self) -> str:
        channel = CHANNELS[self.channel]
        if self.low is None or self.high is None:
            side = f"above {self.high:.10g}" if self.low is None else f"below {self.low:.10g}"
        else:
            side = f"outside {self.low:.10g} to {self.high:.10g}"
        return f"{channel.title} {side} {channel.unit}"

    @property
    def text(self) -> str:
        whom = listed(list(self.spacecraft)) or "any spacecraft"
        return f"{self.cause} for {self.persistence_s:g} s, on {whom} ({self.severity})"


@dataclass(frozen=True)
class _Watched:
    limit: ChannelLimit
    outside: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Limits:
    watched: tuple[_Watched, ...]


class Limits:
    """A value has to stay outside for the persistence to raise an alarm, and as long inside to clear it.

    A gap starts the count again, and neither raises nor clears.
    """

    def __init__(self, archive: Archive, cluster: KnownCluster, journal: Journal, changes: Changes) -> None:
        self._archive, self._cluster, self._journal, self._changes = archive, cluster, journal, changes
        self._outside: dict[ChannelLimit, tuple[str, ...]] = {}
        self._since_s: dict[ChannelLimit, Array] = {}  # from when each value has been on the other side
        self.recall()

    @property
    def all(self) -> list[ChannelLimit]:
        return list(self._outside)

    def broken(self) -> Iterator[tuple[ChannelLimit, tuple[str, ...]]]:
        return ((limit, names) for limit, names in self._outside.items() if names)

    def why_not_change(self) -> str | None:
        return self._cluster.why_not_change()

    def add(self, limit: ChannelLimit, name: str) -> None:
        refuse_if(self.why_not_change() or ("That limit is set already." if limit in self._outside else None))
        for spacecraft in limit.spacecraft:
            self._cluster.index(spacecraft)
        self._outside[limit] = ()
        self._did("alarm-limit", limit)
        self._journal.operator(f"Limit set by {name}: {limit.text}")
        self._store()

    def remove(self, limit: ChannelLimit, name: str) -> None:
        refuse_if(self.why_not_change() or (None if limit in self._outside else "There is no such limit."))
        del self._outside[limit]
        self._since_s.pop(limit, None)
        self._did("remove-alarm-limit", limit)
        self._journal.operator(f"Limit removed by {name}: {limit.text}")
        self._store()

    def _did(self, kind: str, limit: ChannelLimit) -> None:
        keys = limit.model_dump(exclude_defaults=True, exclude={"spacecraft"})
        self._journal.did(kind, **keys, only=limit.spacecraft or None)

    def check(self, t_s: float, frame: Mapping[str, Array]) -> None:
        names = self._cluster.names
        for limit, before in self._outside.items():
            values, was = frame[limit.channel], np.isin(names, before)
            low = -math.inf if limit.low is None else limit.low
            high = math.inf if limit.high is None else limit.high
            judged = ~np.isnan(values) & np.isin(names, limit.spacecraft or names)
            crossed = judged & (((values < low) | (values > high)) != was)
            since_s = np.where(crossed, np.minimum(self._since_s.get(limit, math.inf), t_s), math.inf)
            turned = t_s - since_s >= limit.persistence_s
            self._since_s[limit] = np.where(turned, math.inf, since_s)
            if turned.any():
                self._outside[limit] = tuple(names[place] for place in np.flatnonzero(was ^ turned))
                self._store()

    def recall(self) -> None:
        """Take them as the archive has them."""
        watched = (self._archive.recall(_KEY, _Limits) or _Limits(())).watched
        if (outside := {each.limit: each.outside for each in watched}) != self._outside:
            self._outside = outside
            self._changes.mark(Change.ALARMS)

    def _store(self) -> None:
        watched = tuple(_Watched(*each) for each in self._outside.items())
        self._archive.set_state(_KEY, self._cluster.t_s, pack(_Limits(watched)))
        self._changes.mark(Change.ALARMS)

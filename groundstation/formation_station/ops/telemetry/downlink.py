"""Reads the link: archives each packet, and tells whoever it concerns."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable

from formation_core.errors import InputError
from formation_core.formation.spacecraft import Spacecraft
from formation_core.formation.teams import Hierarchy
from formation_core.messages import telemetry as tm
from formation_core.messages.addresses import index_of
from formation_core.messages.autonomy import AuthorityReport
from formation_core.messages.codec import Packet, StreamDecoder
from formation_core.messages.network import GroundStationsReport, GroundTime
from formation_station.archive.records import FlownBurn, Severity
from formation_station.archive.store import Archive
from formation_station.link.protocol import Link
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.telemetry.keyframes import Keyframes
from formation_station.ops.telemetry.sampler import Sampler
from formation_station.ops.uplink.ledger import Ledger

_SEVERITIES: dict[tm.Severity, Severity] = {
    tm.Severity.INFO: "info",
    tm.Severity.LOW: "caution",
    tm.Severity.MEDIUM: "serious",
    tm.Severity.HIGH: "critical",
}
_PURPOSES = {
    tm.BurnKind.PLANNED: "plan",
    tm.BurnKind.TRIM: "trim",
    tm.BurnKind.KEEPING: "keeping",
    tm.BurnKind.AVOIDANCE: "avoidance",
}


class Downlink:
    """Without a sampler, neither packets nor channels are kept. `listener` hears each spacecraft's news."""

    def __init__(
        self,
        link: Link,
        archive: Archive,
        cluster: KnownCluster,
        ledger: Ledger,
        journal: Journal,
        changes: Changes,
        sampler: Sampler | None,
        listener: Callable[[str, tm.Telemetry], None],
    ) -> None:
        self._link, self._archive, self._cluster, self._ledger = link, archive, cluster, ledger
        self._journal, self._changes, self._sampler, self._listener = journal, changes, sampler, listener
        self._decoder, self._keyframes = StreamDecoder(), Keyframes(archive)
        self._backlog: deque[Packet] = deque()
        self._description: tm.ClusterDescription | None = None
        self._described: dict[int, Spacecraft] = {}
        self._greeting: list[tm.Telemetry] = []
        self._restoring = False
        self.taps: list[Callable[[Packet], None]] = []  # each hears every packet first

    def read(self, budget_s: float = math.inf) -> bool:
        """Whether anything came. What the time does not allow waits, and so slows a simulator."""
        deadline, heard = time.monotonic() + budget_s, False
        while self._backlog or self._receive():
            heard = True
            if self._sampler:
                self._keyframes.hear(self._backlog[0])
            self.hear(packet := self._backlog.popleft())
            if isinstance(packet.message, tm.ClusterTime) and time.monotonic() > deadline:
                break
        return heard

    def restore(self, greeting: Iterable[Packet]) -> None:
        """Know the cluster from packets that are on record already."""
        sampler, self._sampler, self._restoring = self._sampler, None, True
        for packet in greeting:
            self.hear(packet)
        self._sampler, self._restoring = sampler, False

    def hear(self, packet: Packet) -> None:
        if isinstance(packet.message, tm.Telemetry):
            for tap in self.taps:
                tap(packet)
            (self._take if self._cluster.ready else self._greet)(packet.message)

    def _receive(self) -> bool:
        if data := self._link.receive():
            if self._sampler:
                self._archive.add_packets(self._cluster.t_s, "down", data)
            skipped = self._decoder.skipped_bytes
            self._backlog += self._decoder.feed(data)
            if lost := self._decoder.skipped_bytes - skipped:
                self._journal.station(f"Skipped {lost} bytes of telemetry that could not be read", "caution")
        return bool(self._backlog)

    def _greet(self, message: tm.Telemetry) -> None:
        """The cluster becomes known all at once, so that nobody sees half of it."""
        if isinstance(message, tm.ClusterDescription):
            self._description, self._described, self._greeting = message, {}, []
        elif self._description is None:
            return
        elif isinstance(message, tm.SpacecraftDescription):
            if (place := index_of(message.apid)) is not None:
                self._described[place] = message.spacecraft
        else:
            self._greeting.append(message)
            if isinstance(message, tm.ClusterTime):
                self._introduce(self._description)

    def _introduce(self, description: tm.ClusterDescription) -> None:
        cluster, places = self._cluster, range(description.spacecraft_count)
        if len(places) < 2 or any(place not in self._described for place in places):
            self._description = None
            self._journal.station("The cluster's description of itself is incomplete", "critical")
            return
        cluster.describe(description, tuple(self._described[place] for place in places))
        cluster.set_hierarchy(Hierarchy.flat(cluster.names))
        for key in ("name", "names", "epoch_tt_s"):
            self._archive.set_fact(key, getattr(cluster, key))
        for message in self._greeting:
            self._take(message)
        if not self._restoring:
            self._journal.station(f"Connected to {cluster.name}: {len(places)} spacecraft")
        self._changes.mark(Change.CLUSTER)

    def _take(self, message: tm.Telemetry) -> None:
        place = index_of(message.apid)
        if isinstance(message, tm.Verification):
            self._ledger.acknowledge(message)
        elif place is None:
            self._take_from_cluster(message)
        elif place < len(self._cluster.names):
            self._take_from_spacecraft(place, message)

    def _take_from_cluster(self, message: tm.Telemetry) -> None:
        cluster = self._cluster
        if isinstance(message, GroundTime):
            cluster.hear_nothing(message.t_s)
            self._changes.mark(Change.TELEMETRY)
        elif isinstance(message, GroundStationsReport):
            cluster.set_stations(message.stations)
        elif isinstance(message, tm.ClusterTime):
            cluster.hear_time(message.t_s, message.frame_complete)
            if message.frame_complete and (cluster.in_contact or message.t_s > cluster.frame_s):
                frame = cluster.close_frame()
                if self._sampler:
                    self._sampler.add(frame)
            self._changes.mark(Change.TELEMETRY)
        elif isinstance(message, tm.Event):
            self._journal.onboard(message.t_s, None, message.text, _SEVERITIES[message.severity])
        elif isinstance(message, tm.KeepingReport):
            cluster.keeping = message.keeping
            self._changes.mark(Change.CLUSTER)
        elif isinstance(message, AuthorityReport):
            cluster.avoidance, cluster.safe_mode = message.avoidance, message.safe_mode
            self._changes.mark(Change.CLUSTER)
        elif isinstance(message, tm.HierarchyReport):
            cluster.supervisor, cluster.term = message.supervisor, message.term
            try:
                cluster.set_hierarchy(Hierarchy.checked(message.teams, cluster.names, message.free))
            except InputError as error:
                self._journal.station(f"The cluster reported teams that are not valid: {error}", "critical")
            self._changes.mark(Change.TEAMS)

    def _take_from_spacecraft(self, place: int, message: tm.Telemetry) -> None:
        name = self._cluster.names[place]
        if isinstance(message, tm.Housekeeping):
            last = self._cluster.reports[place]
            if last and last.t_s > message.t_s:
                return
            self._cluster.reports[place] = message
        elif isinstance(message, tm.Event):
            self._journal.onboard(message.t_s, name, message.text, _SEVERITIES[message.severity])
        elif isinstance(message, tm.BurnReport):
            purpose = _PURPOSES[message.kind]
            burn = FlownBurn(name, message.start_s, message.duration_s, message.dv_eci_m_s, purpose)
            self._archive.add_burn(burn)
            text = f"Burn ({purpose}): {burn.dv_m_s:.4g} m/s in {burn.duration_s:.3g} s"
            # A control law burns every few minutes, which would drown the log.
            if message.kind is not tm.BurnKind.KEEPING or self._cluster.keeping.law == "impulsive":
                self._journal.onboard(message.t_s, name, text, "info")
        self._listener(name, message)

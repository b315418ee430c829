"""Who told whom what on the crosslink, put together from the traces that both ends send down."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from formation_core.messages.autonomy import CrosslinkTrace, Passage
from formation_core.messages.codec import Packet
from formation_station.ops.changes import Change, Changes
from formation_station.ops.known.cluster import KnownCluster

KEPT_S = 6 * 3600.0
KEPT_TRACES = 6000  # about three for each message
USUAL_ATTEMPTS = 2  # the second goes out before an acknowledgement of the first can be back


class Fate(StrEnum):
    BROADCAST = "broadcast"  # nobody acknowledges it
    SENT = "on its way"
    RECEIVED = "received"  # the sender does not know it
    ACKNOWLEDGED = "acknowledged"
    LOST = "lost"


@dataclass
class Exchange:
    """One message to one spacecraft, or with no receiver to everybody."""

    t_s: float  # of its first trace
    sender: str
    receiver: str
    subject: str
    size_bytes: int
    attempts: int = 1  # known once it is acknowledged or has expired
    received_s: float | None = None
    acknowledged_s: float | None = None
    expired_s: float | None = None

    @property
    def fate(self) -> Fate:
        if not self.receiver:
            return Fate.BROADCAST
        if self.acknowledged_s is not None:
            return Fate.ACKNOWLEDGED
        if self.received_s is not None:
            return Fate.RECEIVED
        return Fate.SENT if self.expired_s is None else Fate.LOST

    @property
    def repeated(self) -> bool:
        return self.attempts > USUAL_ATTEMPTS

    @property
    def troubled(self) -> bool:
        return self.repeated or self.expired_s is not None


class MessageFlow:
    def __init__(self, cluster: KnownCluster, changes: Changes) -> None:
        self._cluster, self._changes = cluster, changes
        self._traces: deque[CrosslinkTrace] = deque(maxlen=KEPT_TRACES)

    def hear(self, packet: Packet) -> None:
        if isinstance(packet.message, CrosslinkTrace):
            self._traces.append(packet.message)
            self._changes.mark(Change.MESSAGES)

    def exchanges(self, names: Collection[str] = ()) -> list[Exchange]:
        """Oldest first. With names, only what those spacecraft sent or were sent."""
        found: dict[tuple[str, str, object], Exchange] = {}
        since_s = self._cluster.t_s - KEPT_S
        for trace in self._traces:
            if trace.t_s < since_s or (name := self._cluster.name_at(trace.apid)) is None:
                continue
            ends = (name, trace.peer)
            sender, receiver = ends[::-1] if trace.passage is Passage.RECEIVED else ends
            if names and sender not in names and receiver not in names:
                continue
            key = (sender, receiver, trace.number or (trace.t_s, trace.subject))
            if key not in found:
                found[key] = Exchange(trace.t_s, sender, receiver, trace.subject, trace.size_bytes)
            _note(found[key], trace)
        return list(found.values())


def _note(exchange: Exchange, trace: CrosslinkTrace) -> None:
    exchange.attempts = max(exchange.attempts, trace.attempts)
    match trace.passage:
        case Passage.RECEIVED:
            exchange.received_s = trace.t_s
        case Passage.ACKNOWLEDGED:
            exchange.acknowledged_s = trace.t_s
        case Passage.EXPIRED:
            exchange.expired_s = trace.t_s

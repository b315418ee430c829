"""Whether the link and each spacecraft are still heard, and the smooth clock that depends on it."""

from collections.abc import Callable
from enum import StrEnum

from formation_core.formation.snapshot import NAVIGATION_PERIOD_S
from formation_station.link.protocol import Link
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.known.pass_words import contact_sentence

TICK_S = NAVIGATION_PERIOD_S
SILENCE_S = 15.0  # of real time, beyond the moment at which a tick was due


class LinkState(StrEnum):
    CONNECTING = "connecting"
    CATCHING_UP = "catching up"  # what comes is stored telemetry, from before the present
    UP = "up"
    SILENT = "silent"  # connected, but telemetry is overdue
    LOST = "lost"


class Contact:
    def __init__(
        self,
        link: Link,
        cluster: KnownCluster,
        journal: Journal,
        changes: Changes,
        stopwatch: Callable[[], float],
    ) -> None:
        self._link, self._cluster, self._journal, self._changes = link, cluster, journal, changes
        self._stopwatch = stopwatch
        self.state = LinkState.CONNECTING
        self._tick_s = -1.0
        self._looked_at_s = stopwatch()
        self._overdue_s = 0.0
        self._stale: set[str] = set()
        self._in_contact = True

    def update(self, rate: float) -> None:
        """`rate` is the cluster's seconds for each of the stopwatch's."""
        cluster, looked_at_s = self._cluster, self._stopwatch()
        elapsed_s, self._looked_at_s = looked_at_s - self._looked_at_s, looked_at_s
        if cluster.ready and cluster.t_s != self._tick_s:
            self._tick_s = cluster.now_s = cluster.t_s
            self._overdue_s = 0.0
            self._log_staleness()
        elif self.state is LinkState.UP and rate > 0 and elapsed_s > 0:
            if cluster.now_s == cluster.t_s + TICK_S:
                self._overdue_s += elapsed_s * min(rate, 1.0)
            cluster.now_s = min(cluster.now_s + rate * elapsed_s, cluster.t_s + TICK_S)
        if cluster.in_contact != self._in_contact:
            self._log_pass()
        if (state := self._judge()) is not self.state:
            self._enter(state)

    def _judge(self) -> LinkState:
        if not self._link.connected:
            return LinkState.LOST
        if not self._cluster.ready:
            return LinkState.CONNECTING
        return LinkState.SILENT if self._overdue_s > SILENCE_S else LinkState.UP

    def _enter(self, state: LinkState) -> None:
        if state is LinkState.LOST:
            self._journal.station("The link to the cluster is lost", "critical")
        elif state is LinkState.SILENT:
            self._journal.station("Telemetry has stopped coming", "serious")
        elif self.state is LinkState.SILENT:
            self._journal.station("Telemetry is coming again")
        self.state, self._cluster.link_up = state, state is LinkState.UP
        self._changes.mark(Change.LINK | Change.TELEMETRY)

    def _log_pass(self) -> None:
        self._in_contact = self._cluster.in_contact
        self._journal.station(contact_sentence(self._cluster))
        self._changes.mark(Change.LINK | Change.TELEMETRY | Change.PLANNING)

    def _log_staleness(self) -> None:
        stale = set(self._cluster.overdue())
        for name in sorted(stale ^ self._stale):
            if name in stale:
                self._journal.station("No telemetry: its data are stale", "serious", name)
            else:
                self._journal.station("Heard again", "info", name)
        self._stale = stale

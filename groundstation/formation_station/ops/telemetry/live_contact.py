"""The state of a link that comes and goes, and its story in the event log."""

from collections.abc import Callable

from formation_station.link.live import LiveLink
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.telemetry.contact import Contact, LinkState


class LiveContact(Contact):
    def __init__(
        self,
        link: LiveLink,
        cluster: KnownCluster,
        journal: Journal,
        changes: Changes,
        stopwatch: Callable[[], float],
    ) -> None:
        super().__init__(link, cluster, journal, changes, stopwatch)
        self._live = link
        self._uplink = (False, False)  # whether it is dead, and whether it is proven
        self._lost = False
        self._failure: str | None = None

    def update(self, rate: float) -> None:
        live, cluster = self._live, self._cluster
        super().update(rate)
        if live.failure != self._failure:
            self._failure = live.failure
            self._changes.mark(Change.LINK)
        while live.gaps:
            span = " to ".join(cluster.utc_text(t_s) for t_s in live.gaps.pop(0))
            self._journal.station(f"Telemetry from {span} could not be had from the cluster", "serious")
        if (uplink := (live.deaf, live.can_send)) != self._uplink:
            if live.deaf:
                self._journal.station(
                    "The uplink is dead: the cluster does not hear this station", "critical"
                )
            elif self._uplink[0] and live.can_send:
                self._journal.station("The cluster hears this station again")
            self._uplink = uplink
            self._changes.mark(Change.LINK | Change.PLANNING | Change.TEAMS)

    def _judge(self) -> LinkState:
        if not self._live.connected:
            return LinkState.LOST if self._live.failure else LinkState.CONNECTING
        if self._live.quiet:
            return LinkState.SILENT
        return LinkState.CATCHING_UP if self._cluster.ready and self._live.behind else super()._judge()

    def _enter(self, state: LinkState) -> None:
        if state is LinkState.LOST:
            self._lost = True
            self._journal.station(f"No link to the cluster: {self._live.failure}", "critical")
        elif state is LinkState.UP and self._lost:
            self._lost = False
            self._journal.station("The link is up, and the station has caught up with the cluster")
        elif state is LinkState.SILENT:
            self._lost = True
            self._journal.station("Telemetry has stopped coming", "serious")
        self._overdue_s = self._overdue_s if state is LinkState.SILENT else 0.0
        self.state, self._cluster.link_up = state, state is LinkState.UP
        self._changes.mark(Change.LINK | Change.TELEMETRY | Change.PLANNING | Change.TEAMS)

"""A scenario's commands, offered to the operator as they fall due. They are never approved here."""

from collections.abc import Iterable

from formation_core.formation.goals import Request
from formation_core.scenario.cues import Cues
from formation_core.scenario.model import Command
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster

OPERATOR_LEAD_S = 600.0  # time to read a proposal before its first burn


class Scripted:
    """`due` is the request on offer. Until it is taken or dismissed, the next waits behind it."""

    def __init__(
        self, commands: Iterable[Command], cluster: KnownCluster, journal: Journal, changes: Changes
    ) -> None:
        self._cluster, self._journal, self._changes = cluster, journal, changes
        self.upcoming = list(commands)
        self.cues = Cues()  # kept up to date with the scenario's actions
        self.due: Request | None = None

    def take(self) -> Request | None:
        """The request on offer, which is then offered no more."""
        request, self.due = self.due, None
        self._changes.mark(Change.PLANNING)
        return request

    def dismiss(self) -> None:
        if self.take():
            self._journal.operator("The scenario's command was dismissed")

    def update(self) -> None:
        if self.due or not self.upcoming or not self._cluster.ready:
            return
        command = min(self.upcoming, key=self.cues.time_of)
        if self.cues.time_of(command) <= self._cluster.t_s:
            self.upcoming.remove(command)
            # The window moves with the lead, so that the transfer keeps the time that it was given.
            extra_s = max(OPERATOR_LEAD_S - command.lead_s, 0)
            self.due = command.request.delayed(extra_s)
            self._journal.station("The scenario offers a command")
            self._changes.mark(Change.PLANNING)

"""The ledger of a live station: commands queue through outages and crashes, and leave only once on disk."""

import math
import secrets
from collections.abc import Callable
from dataclasses import replace

from formation_core.messages.autonomy import Restrain
from formation_core.messages.codec import StreamDecoder
from formation_core.messages.commands import Abort, Command
from formation_core.messages.link import LINK_APID
from formation_core.messages.telemetry import Stage, Verification
from formation_station.archive.records import CommandState
from formation_station.archive.standing import Standing
from formation_station.archive.store import Archive
from formation_station.link.live import LiveLink
from formation_station.ops.changes import Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import NOT_READY, KnownCluster
from formation_station.ops.uplink.ledger import Ledger, Unanswered

LIFETIME_S = 600.0  # of the cluster's time, or a minute of real time if that is longer
WATCHING = "This station only watches. Take command in the top bar first."


class LiveLedger(Ledger):
    """An unanswered command is repeated on the next connection. The answer then says what became of it."""

    def __init__(
        self,
        link: LiveLink,
        archive: Archive,
        standing: Standing,
        cluster: KnownCluster,
        journal: Journal,
        changes: Changes,
        stopwatch: Callable[[], float],
    ) -> None:
        super().__init__(link, archive, cluster, journal, changes, stopwatch)
        self._live, self._standing = link, standing
        # New at every start, so that not even an archive restored from a backup repeats an id.
        self.id_base = (1 + secrets.randbits(37)) << 24
        self._outbox: list[Unanswered] = []
        self._connection = 0
        self._records = {record.id: record for record in archive.commands()}
        self._numbers = standing.numbers()
        self._repeated: set[int] = set()
        saved = standing.json("ledger") or {"unanswered": [], "lasting": [], "due_s": [], "in_command": False}
        self.in_command: bool = saved["in_command"]  # as last heard
        self._lasting, self._due_s = set(saved["lasting"]), dict(saved["due_s"])
        for number in saved["unanswered"]:
            (packet,) = StreamDecoder().feed(standing.uplink(number))
            assert isinstance(packet.message, Command)
            self._unanswered[number] = Unanswered(packet.message, packet.raw)

    def why_not_queue(self) -> str | None:
        if not self._cluster.ready:
            return NOT_READY
        return None if self.in_command else WATCHING

    def why_not_reach(self) -> str | None:
        """The server, whoever is in command."""
        if not self._live.connected:
            return "The link to the cluster is down."
        if self._live.quiet:
            return "Nothing is coming from the cluster."
        if not self._live.can_send:
            return "The cluster does not hear this station."
        if self._archive.failure:
            return "The archive cannot be written, and only an abort may go unrecorded."
        return "The station is still catching up with the cluster." if self._live.behind else None

    def why_not_send(self) -> str | None:
        return self.why_not_queue() or self.why_not_reach()

    def acknowledge(self, answer: Verification) -> None:
        """The server's refusal of a repeat says nothing of the attempts before it."""
        record = self.record_of(answer.command_id)
        refused = answer.apid == LINK_APID and answer.stage is Stage.REJECTED
        if not refused or record is None or record.id not in self._repeated:
            super().acknowledge(answer)
        elif self._unanswered.pop(record.id, None):
            self._note(record.id, CommandState.UNKNOWN, f"its repeat was refused: {answer.reason}")

    def note_authority(self) -> None:
        if status := self._live.status:
            self.in_command = status.holder_id == self._live.place.station_id

    def update(self) -> None:
        if self._live.can_send and self._connection != self._live.connections:
            self._connection = self._live.connections
            for number, waiting in self._unanswered.items():
                self._unanswered[number] = replace(waiting, retry_at_s=-math.inf, attempts=0)
        super().update()

    def save(self) -> None:
        saved = {
            "unanswered": list(self._unanswered),
            "lasting": sorted(self._lasting),
            "due_s": list(self._due_s.items()),
            "in_command": self.in_command,
        }
        self._standing.put_json("ledger", saved)

    def flush(self) -> None:
        """At the end of a poll, when the station's whole state is one that it could restart from."""
        outbox, self._outbox = self._outbox, []
        on_disk = bool(outbox) and self._standing.commit_to_disk()
        for waiting in outbox:
            wanted = any(waiting is each for each in self._unanswered.values())
            if wanted and (on_disk or isinstance(waiting.command, Abort | Restrain)):
                self._live.send(waiting.packet)

    def _lifetime_s(self) -> float:
        return max(LIFETIME_S, 60 * self._live.status.speed if self._live.status else 0)

    def _dispatch(self, number: int) -> None:
        waiting = self._unanswered[number]
        self._standing.add_uplink(number, waiting.command.command_id, waiting.packet)
        self._note(number, CommandState.QUEUED)

    def _pursue(self, number: int, waiting: Unanswered) -> None:
        state, command = self._records[number].state, waiting.command
        queued = state is CommandState.QUEUED
        if queued and self._cluster.t_s > command.expires_s:
            self._give_up(number, "it expired")
        elif not self.in_command and command.apid != LINK_APID:
            if queued or not self._live.behind:
                self._give_up(number, "this station lost command")
        elif not self._live.can_send:
            if state in (CommandState.SENT, CommandState.ACCEPTED):
                self._note(number, CommandState.UNKNOWN, "the link failed; it is repeated when that is back")
        elif self._may_go(command, waiting):
            if queued:
                self._note(number, CommandState.SENT)
            elif self._stopwatch() >= waiting.retry_at_s:
                self._repeated.add(number)
            super()._pursue(number, waiting)

    def _may_go(self, command: Command, waiting: Unanswered) -> bool:
        """While the station is behind, an answer or a reason not to act may be on its way."""
        if isinstance(command, Abort | Restrain) and not waiting.attempts:
            return True
        return not self._live.behind and (isinstance(command, Abort | Restrain) or not self._archive.failure)

    def _transmit(self, waiting: Unanswered) -> None:
        self._outbox.append(waiting)

"""Sends commands, and keeps the account of what became of each."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from formation_core.astro.constants import DAY_S
from formation_core.messages.addresses import CLUSTER_APID, apid_of
from formation_core.messages.codec import encode_command
from formation_core.messages.commands import Command
from formation_core.messages.link import LINK_APID, SCHEDULE_APID, InsertActivity
from formation_core.messages.telemetry import Stage, Verification
from formation_station.archive.records import CommandRecord, CommandState
from formation_station.archive.store import Archive
from formation_station.link.protocol import Link
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import NOT_READY, KnownCluster

RETRY_AFTER_S = 10.0
ATTEMPTS = 3
WHOLE_CLUSTER = "cluster"  # in the place of a spacecraft's name
TIMED = 1 << 62  # a time-tagged command's id is that of the command which carries it, with this bit
TIMED_LIFETIME_S = 60.0
NEXT_PASS = "for the next pass"

# Given the APID, the command's id and its expiry.
CommandMaker = Callable[[int, int, float], Command]

_FINAL = (CommandState.DONE, CommandState.FAILED)


@dataclass
class Unanswered:
    command: Command
    packet: bytes
    retry_at_s: float = -math.inf
    attempts: int = 0


class Ledger:
    """A repeat carries the same id, so it never acts twice. `stopwatch` times the waits, in seconds.

    Commands and plans are numbered from 1. On the link, `id_base` is added to make them unique.
    """

    id_base = 0
    reaches_cluster = True  # False where orbit files stand in for it
    transmissions = 0  # repeats included

    def __init__(
        self,
        link: Link,
        archive: Archive,
        cluster: KnownCluster,
        journal: Journal,
        changes: Changes,
        stopwatch: Callable[[], float],
    ) -> None:
        self._link, self._archive, self._cluster = link, archive, cluster
        self._journal, self._changes, self._stopwatch = journal, changes, stopwatch
        self._records: dict[int, CommandRecord] = {}
        self._numbers: dict[int, int] = {}  # by the id on the link
        self._unanswered: dict[int, Unanswered] = {}
        self._lasting: set[int] = set()
        self._due_s: dict[int, float] = {}  # when each time-tagged command's answer is overdue

    @property
    def records(self) -> list[CommandRecord]:
        """Every command, oldest first."""
        return list(self._records.values())

    @property
    def queued(self) -> list[CommandRecord]:
        """Those that wait for a pass or for the link. Only this station can send them."""
        return [record for record in self._records.values() if record.state is CommandState.QUEUED]

    @property
    def count(self) -> int:
        return len(self._records)

    @property
    def waiting(self) -> bool:
        """Whether any command is still to be sent or repeated, other than at the next pass."""
        return any(not self._waits_for_a_pass(each.command) for each in self._unanswered.values())

    def record(self, command_id: int) -> CommandRecord:
        return self._records[command_id]

    def record_of(self, wire_id: int) -> CommandRecord | None:
        """None for another station's command."""
        return self._records.get(self._numbers.get(wire_id & ~TIMED, 0))

    def awaits(self, command_id: int) -> bool:
        """Whether it is still to be sent or repeated."""
        return command_id in self._unanswered

    def frame_followed(self, command_id: int, frame_s: float) -> bool:
        """Whether the command is done, and the frame of that time is no older than its answer."""
        record = self._records[command_id]
        return record.state is CommandState.DONE and frame_s >= record.updated_s

    def recall(self) -> None:
        """Take the commands as the archive has them."""
        self._records = {record.id: record for record in self._archive.commands()}

    def why_not_send(self) -> str | None:
        if not self._link.connected:
            return self._cluster.why_read_only or "The link to the cluster is down."
        return None if self._cluster.ready else NOT_READY

    def why_not_queue(self) -> str | None:
        """For an abort, which is worth sending whenever it can go."""
        return self.why_not_send()

    def send(
        self,
        spacecraft: str | None,
        title: str,
        make: CommandMaker,
        expires_s: float | None = None,
        *,
        lasting: bool = False,
        release_s: float | None = None,
    ) -> int:
        """Send to a spacecraft, or with None to the cluster, and return the command's number.

        A `lasting` one is only started by its answer: see `finish`. With `release_s` it is time-tagged.
        """
        t_s, number = self._cluster.t_s, len(self._records) + 1
        apid = CLUSTER_APID if spacecraft is None else apid_of(self._cluster.index(spacecraft))
        wire_id, expires_s = (
            self.id_base + number,
            self._first_chance_s() + self._lifetime_s() if expires_s is None else expires_s,
        )
        if release_s is None:
            command = make(apid, wire_id, expires_s)
        else:
            self._due_s[number] = release_s + TIMED_LIFETIME_S
            timed = encode_command(make(apid, wire_id | TIMED, self._due_s[number]))
            command = InsertActivity(SCHEDULE_APID, wire_id, expires_s, release_s, timed)
        self._unanswered[number], self._numbers[wire_id] = (
            Unanswered(command, encode_command(command)),
            number,
        )
        record = CommandRecord(number, t_s, spacecraft or WHOLE_CLUSTER, title, CommandState.SENT, t_s)
        self._records[number] = record
        self._lasting |= {number} if lasting else set()
        self._archive.add_command(record)
        self._changes.mark(Change.COMMANDS)
        self._dispatch(number)
        return number

    def withdraw(self, command_id: int) -> None:
        """Stop repeating a command that a later one has overtaken."""
        if command_id in self._unanswered:
            self._give_up(command_id, "it was withdrawn")

    def finish(self, command_id: int, failure: str | None) -> None:
        """A lasting command's work has ended, as its spacecraft reports."""
        if self._records[command_id].state is CommandState.STARTED:
            state = CommandState.FAILED if failure else CommandState.DONE
            self._note(command_id, state, failure or "", quietly=True)

    def acknowledge(self, answer: Verification) -> None:
        """A late answer still settles a command that had been given up."""
        record = self.record_of(answer.command_id)
        if record is None or record.state in _FINAL:
            return
        number, released = record.id, bool(answer.command_id & TIMED)
        if answer.stage is not Stage.ACCEPTED or released:
            self._unanswered.pop(number, None)
        if answer.stage in (Stage.REJECTED, Stage.FAILED):
            state = CommandState.FAILED
        elif answer.stage is Stage.ACCEPTED:
            state = CommandState.STARTED if released else CommandState.ACCEPTED
        elif number in self._due_s and not released:
            state = CommandState.ACCEPTED
        else:
            state = CommandState.STARTED if number in self._lasting else CommandState.DONE
        if state is not record.state:
            self._note(number, state, answer.reason)

    def update(self) -> None:
        """Repeat what is overdue, and give up on what has been repeated enough."""
        for number, waiting in list(self._unanswered.items()):
            if self._waits_for_a_pass(waiting.command):
                self._hold(number, waiting)
            else:
                self._pursue(number, waiting)
        for number, due_s in self._due_s.items():
            if self._cluster.known_s > due_s and self._records[number].state is CommandState.ACCEPTED:
                self._note(number, CommandState.UNKNOWN, "no answer came at its time")

    def _lifetime_s(self) -> float:
        return DAY_S

    def _first_chance_s(self) -> float:
        """A command's life begins when it is sure to get through."""
        chance_s = self._cluster.next_uplink_s
        return chance_s if math.isfinite(chance_s) else self._cluster.t_s

    def _waits_for_a_pass(self, command: Command) -> bool:
        return not self._cluster.in_contact and command.apid != LINK_APID

    def _hold(self, number: int, waiting: Unanswered) -> None:
        """One that left as the pass ended is repeated at the next."""
        waiting.retry_at_s, waiting.attempts = -math.inf, min(waiting.attempts, 1)
        record = self._records[number]
        if self._cluster.t_s > waiting.command.expires_s:
            self._give_up(number, "it expired")
        elif record.state is CommandState.QUEUED and not record.reason:
            self._note(number, CommandState.QUEUED, NEXT_PASS)

    def _dispatch(self, number: int) -> None:
        if self._waits_for_a_pass(self._unanswered[number].command):
            self._note(number, CommandState.QUEUED, NEXT_PASS)
        else:
            self._attempt(self._unanswered[number])

    def _pursue(self, number: int, waiting: Unanswered) -> None:
        if not self._link.connected:
            self._give_up(number, "the link went down")
        elif self._stopwatch() < waiting.retry_at_s:
            return
        elif waiting.attempts >= ATTEMPTS:
            del self._unanswered[number]
            self._note(number, CommandState.UNKNOWN, f"no answer to {ATTEMPTS} attempts")
        else:
            if self._records[number].state is CommandState.QUEUED:
                self._note(number, CommandState.SENT)
            self._attempt(waiting)

    def _attempt(self, waiting: Unanswered) -> None:
        waiting.attempts += 1
        self.transmissions += 1
        waiting.retry_at_s = self._stopwatch() + RETRY_AFTER_S
        self._archive.add_packets(self._cluster.t_s, "up", waiting.packet)
        self._transmit(waiting)

    def _transmit(self, waiting: Unanswered) -> None:
        self._archive.commit()  # a command must be on record before it can act
        self._link.send(waiting.packet)

    def _give_up(self, number: int, why: str) -> None:
        del self._unanswered[number]
        if self._records[number].state is CommandState.QUEUED:
            self._note(number, CommandState.FAILED, f"{why} before it was sent")
        else:
            self._note(number, CommandState.UNKNOWN, f"{why} before an answer came")

    def _note(self, number: int, state: CommandState, reason: str = "", *, quietly: bool = False) -> None:
        record = replace(self._records[number], state=state, updated_s=self._cluster.t_s, reason=reason)
        self._records[number] = record
        self._archive.add_acknowledgement(record)
        self._changes.mark(Change.COMMANDS)
        if state in _FINAL:
            self._lasting.discard(number)
            self._due_s.pop(number, None)
        if state in (CommandState.FAILED, CommandState.UNKNOWN) and not quietly:
            about = record.spacecraft if record.spacecraft in self._cluster.names else None
            self._journal.station(f"{record.title}: {record.outcome}", "serious", about)

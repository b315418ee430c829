"""A session on a cluster that this station did not start. It outlasts lost links, and its own crashes."""

import time
from collections.abc import Callable
from functools import partial

from formation_core.errors import InputError
from formation_core.formation.settings import SafetyLimits
from formation_core.messages.codec import Packet
from formation_core.messages.commands import Abort
from formation_station.archive.standing import Standing
from formation_station.archive.store import Archive
from formation_station.link.live import LiveLink
from formation_station.ops.alarms.causes import Alarm
from formation_station.ops.changes import Change
from formation_station.ops.known.cluster import listed
from formation_station.ops.plans.flight import Flight
from formation_station.ops.refusal import refuse_if
from formation_station.ops.rehearsal.no_simulator import NoSimulator
from formation_station.ops.session import Session
from formation_station.ops.signing import Terms
from formation_station.ops.standing.in_command import CommandAuthority
from formation_station.ops.telemetry.contact import Contact, LinkState
from formation_station.ops.telemetry.last_picture import LastPicture
from formation_station.ops.telemetry.live_contact import LiveContact
from formation_station.ops.uplink.live_ledger import LiveLedger
from formation_station.ops.work.jobs import Runner

FORMAT = 1


class LiveSession(Session):
    """Open one with `studies.live.open_live`. Once `link.superseded`, only `reconnect` is of use.

    All that it would need after a crash is in `standing`, which every commit brings up to date.
    """

    mode = "LIVE"
    ledger: LiveLedger

    def __init__(
        self,
        address: str,
        link: LiveLink,
        archive: Archive,
        standing: Standing,
        runner: Runner,
        reopen: Callable[[], "LiveSession"],
        *,
        watcher: Runner | None = None,
        take_command: bool = True,
        on_close: Callable[[], None] = lambda: None,
        stopwatch: Callable[[], float] = time.monotonic,
    ) -> None:
        self.address, self.link, self._standing = address, link, standing
        self._reopen, self._on_close = reopen, on_close
        handle = NoSimulator(self._cluster_speed)
        super().__init__(link, archive, runner, handle, self.reconnect, watcher=watcher, stopwatch=stopwatch)
        services = (self.ledger, self.approval, self.journal, self._changes)
        self.authority = CommandAuthority(link, *services, take_command)
        self.approval.why_not_now = self._why_not_plan
        self._picture = LastPicture(standing)
        self._restore()
        self._downlink.taps.append(self._overhear)
        archive.before_commit = self._save

    @property
    def foreign(self) -> dict[str, int]:
        """Spacecraft that fly a plan which this station did not send, with its id."""
        cluster = self.cluster
        reports = zip(cluster.names, cluster.reports, strict=True)
        own = {*cluster.plans, self.approval.onboard.plan_id}
        return {name: r.plan_id for name, r in reports if r and r.plan_id and r.plan_id not in own}

    @property
    def busy(self) -> bool:
        """Whether anything that the operator asked for is still being worked out or sent."""
        flight, ledger = self.approval.in_flight, self.ledger
        working = self.approval.planning or self.abort.working or bool(self.cross_check.progress)
        working = working or self.replacement.work.running or self.drafts.work.running
        ordering = self.abort.sending or bool(flight and flight.uplinking)
        sending = ledger.waiting or (ordering and self.cluster.in_contact)
        return working or sending or not self.authority.settled

    def link_alarms(self) -> list[Alarm]:
        found = [Alarm("critical", "Uplink dead")] if self.link.deaf else []
        if self.link_state is LinkState.CATCHING_UP:
            found.append(Alarm("caution", "Showing the past while a gap is filled"))
        if foreign := self.foreign:
            found.append(Alarm("caution", "Flying another station's plan", tuple(foreign)))
        return found

    def why_not_stop_foreign(self) -> str | None:
        return self.ledger.why_not_queue() if self.foreign else "No other station's plan is in flight."

    def stop_foreign(self) -> None:
        """Those spacecraft then coast with no goal."""
        refuse_if(self.why_not_stop_foreign())
        self.journal.operator(
            f"Abort of another station's plan ordered by {self.approval.operator}", "serious"
        )
        for name, plan_id in self.foreign.items():
            self.ledger.send(name, "Abort another station's plan", partial(Abort, plan_id=plan_id))

    def reconnect(self) -> "LiveSession":
        """Closes this session, and gives a new one. After `link.superseded`, it has a new archive."""
        self.close()
        return self._reopen()

    def close(self) -> None:
        if not self._closed:
            self._save()
            super().close()
            self._on_close()

    def _new_ledger(self, stopwatch: Callable[[], float]) -> LiveLedger:
        parts = (self.cluster, self.journal, self._changes, stopwatch)
        return LiveLedger(self.link, self.archive, self._standing, *parts)

    def _new_contact(self, stopwatch: Callable[[], float]) -> Contact:
        return LiveContact(self.link, self.cluster, self.journal, self._changes, stopwatch)

    def _cluster_speed(self) -> float:
        return self.link.status.speed if self.link.status else 0.0

    def _why_not_plan(self) -> str | None:
        names = list(self.foreign)
        return f"Another station's plan is in flight on {listed(names)}." if names else None

    def _read(self, budget_s: float) -> None:
        """The link keeps the budget, between batches. So no commit falls inside one."""
        self.link.tend(budget_s)
        self._downlink.read()
        self.ledger.note_authority()
        self.authority.update()

    def _finish_poll(self) -> Change:
        change = super()._finish_poll()
        self.ledger.flush()
        return change

    def _overhear(self, packet: Packet) -> None:
        self._picture.overhear(packet, greeting=not self.cluster.ready)

    def _save(self) -> None:
        standing, approval, place = self._standing, self.approval, self.link.place
        self._picture.save()
        self.ledger.save()
        standing.put_json("format", FORMAT)
        standing.put_json("place", vars(place), place.t_s)
        standing.put_json("superseded", self.link.superseded)
        standing.put_json("flights", [flight.standing() for flight in approval.watched])
        standing.put_json("proposal", [approval.number, approval.proposal is not None])
        if self.cluster.ready:
            standing.put_json("rules", [self.cluster.limits.model_dump(), approval.terms.model_dump()])

    def _restore(self) -> None:
        standing, approval, cluster = self._standing, self.approval, self.cluster
        self._downlink.restore(self._picture.packets())
        if not cluster.ready:
            return
        cluster.t_s = cluster.now_s = max(cluster.t_s, self.link.place.t_s)
        if cluster.network and cluster.t_s > cluster.frame_s:  # until a frame shows that a pass is on
            cluster.hear_nothing(cluster.t_s)
        limits, terms = standing.json("rules")
        cluster.limits, approval.terms = SafetyLimits.checked(**limits), Terms.checked(**terms)
        approval.number, was_open = standing.json("proposal")
        waiting = sum(self.ledger.awaits(record.id) for record in self.ledger.records)
        self.journal.station(f"The station has reopened its record. Commands still to settle: {waiting}")
        if was_open:
            self._plan_log.decided(
                approval.number, "withdrawn", "the station", "It stopped before a decision."
            )
        for saved in standing.json("flights"):
            try:
                proposal = self.archive.proposal(saved["number"])
            except InputError as error:
                self.journal.station(f"Plan {saved['number']} cannot be followed: {error}", "critical")
            else:
                approval.follow(Flight.restored(saved, proposal, self.ledger, self._plan_log.progressed))

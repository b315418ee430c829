"""Commands that wait in the cluster's schedule until their time, and so act even while the link is down."""

from functools import partial

from formation_core.astro.constants import DAY_S
from formation_core.messages.codec import Packet
from formation_core.messages.commands import Ping, ReportNow, SetKeeping
from formation_core.messages.link import SCHEDULE_APID, Activity, DeleteActivity, ScheduleReport
from formation_core.messages.telemetry import ClusterDescription
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.refusal import refuse_if
from formation_station.ops.uplink.ledger import WHOLE_CLUSTER, CommandMaker, Ledger

FARTHEST_S = 30 * DAY_S
# A plan is not among them: its burns carry their own times, and it is armed while its signature is fresh.
KINDS = {
    "ping": "Ping",
    "report": "Report now",
    "revoke-keeping": "Revoke keeping",
    "restore-keeping": "Restore the present keeping",
}
FOR_SPACECRAFT = ("ping", "report")


class TimeTagged:
    """`waiting` is the schedule as the cluster last reported it, whichever station filled it."""

    def __init__(self, cluster: KnownCluster, ledger: Ledger, journal: Journal, changes: Changes) -> None:
        self._cluster, self._ledger, self._journal, self._changes = cluster, ledger, journal, changes
        self.waiting: tuple[Activity, ...] = ()

    def title(self, activity: Activity) -> str:
        record = self._ledger.record_of(activity.activity_id)
        return record.title.rpartition(" at ")[0] if record else f"{activity.command}, from another station"

    def target(self, activity: Activity) -> str:
        return self._cluster.name_at(activity.apid) or WHOLE_CLUSTER

    def why_not_add(self, kind: str, at_s: float, spacecraft: str | None = None) -> str | None:
        if kind not in KINDS:
            return f"There is no time-tagged command {kind!r}; they are {', '.join(KINDS)}."
        if spacecraft is not None and kind not in FOR_SPACECRAFT:
            return "Keeping is set for the whole cluster."
        if kind == "restore-keeping" and not self._cluster.keeping.deadband_m:
            return "Keeping is off, so there are no terms to restore."
        if not 0 < at_s - self._cluster.t_s <= FARTHEST_S:
            return f"Its time must lie within the next {FARTHEST_S / DAY_S:g} days."
        return self._ledger.why_not_send()

    def add(self, kind: str, at_s: float, spacecraft: str | None = None) -> int:
        """Gives the command's number in the ledger."""
        refuse_if(self.why_not_add(kind, at_s, spacecraft))
        keeping = self._cluster.keeping
        makers: dict[str, CommandMaker] = {
            "ping": Ping,
            "report": ReportNow,
            "revoke-keeping": partial(SetKeeping, keeping=keeping.changed(deadband_m=0)),
            "restore-keeping": partial(SetKeeping, keeping=keeping),
        }
        title = f"{KINDS[kind]} at {self._cluster.utc_text(at_s)[5:19]}"
        number = self._ledger.send(spacecraft, title, makers[kind], release_s=at_s)
        self._journal.did("time-tag", command=kind, release_s=at_s, spacecraft=spacecraft)
        self._journal.operator(f"Time-tagged: {title}")
        return number

    def why_not_delete(self) -> str | None:
        return self._ledger.why_not_send()

    def delete(self, activity: Activity) -> None:
        refuse_if(self.why_not_delete())
        self._delete(activity)
        whom = None if (target := self.target(activity)) == WHOLE_CLUSTER else target
        self._journal.did("delete-time-tag", release_s=activity.release_s, spacecraft=whom)

    def _delete(self, activity: Activity) -> None:
        title = f"Delete from the schedule: {self.title(activity)}"
        self._ledger.send(
            None,
            title,
            lambda _, id_, until_s: DeleteActivity(SCHEDULE_APID, id_, until_s, activity.activity_id),
            self._cluster.t_s + FARTHEST_S,
        )
        self._journal.operator(title)

    def delete_keeping(self) -> None:
        """Once keeping is revoked, nothing that waits may grant it again."""
        for activity in self.waiting:
            if activity.command == SetKeeping.__name__:
                self._delete(activity)

    def hear(self, packet: Packet) -> None:
        message = packet.message
        # A greeting tells of the schedule only if it holds something.
        if isinstance(message, ScheduleReport | ClusterDescription):
            self.waiting = message.activities if isinstance(message, ScheduleReport) else ()
            self._changes.mark(Change.COMMANDS)

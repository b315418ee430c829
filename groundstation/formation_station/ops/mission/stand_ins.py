"""The ledger and the known cluster, as they are where orbit files stand in for a link."""

from dataclasses import dataclass, replace

from formation_core.formation.ground_only import GroundOnly
from formation_core.formation.snapshot import Snapshot
from formation_core.safety.file_checks import span_text
from formation_station.archive.records import CommandState
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.known.status import Condition, SpacecraftStatus
from formation_station.ops.mission.link import NEEDS_OUR_SOFTWARE
from formation_station.ops.uplink.ledger import Ledger


class FolderLedger(Ledger):
    reaches_cluster = False

    def why_not_send(self) -> str | None:
        return NEEDS_OUR_SOFTWARE

    def _dispatch(self, number: int) -> None:
        self._records[number] = replace(self._records[number], state=CommandState.QUEUED)
        self._give_up(number, "no link was found")


@dataclass(frozen=True)
class _FileStatus(SpacecraftStatus):
    """An old solution is the rule here, and has an alarm of its own."""

    @property
    def condition(self) -> Condition:
        found = super().condition
        return Condition.NOMINAL if found is Condition.NO_NAVIGATION else found

    @property
    def text(self) -> str:
        if self.report is None or self.stale:
            return super().text
        return f"orbit {span_text(self.report.t_s - self.report.measured_s)} old"


class FolderCluster(KnownCluster):
    terms: GroundOnly | None = None

    def status(self, name: str) -> SpacecraftStatus:
        return _FileStatus(**vars(super().status(name)))

    def snapshot(self, at_s: float | None = None) -> Snapshot:
        return replace(super().snapshot(at_s), ground_only=self.terms)

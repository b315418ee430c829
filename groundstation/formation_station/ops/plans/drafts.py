"""Named requests that are kept for later, and previewed side by side. Nothing here can be signed."""

from collections.abc import Sequence
from dataclasses import dataclass

from formation_core.formation.entry import Entry, Name
from formation_core.formation.goals import Request
from formation_core.planning.proposal import Proposal
from formation_station.files.draft_plans import MOST_DRAFTS, drafts_path, read_drafts, write_drafts
from formation_station.ops.changes import Change, Changes
from formation_station.ops.known.cluster import NOT_READY, KnownCluster
from formation_station.ops.plans import pass_gate
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.computation import Computation
from formation_station.ops.refusal import refuse_if
from formation_station.ops.uplink.ledger import Ledger
from formation_station.ops.work.jobs import Runner

PREVIEW = "formation_core.planning.drafts:preview_drafts"
MOST_AT_ONCE = 8


class _Named(Entry):
    name: Name


@dataclass(frozen=True, eq=False)
class DraftPreview:
    """Has a `proposal`, or else the `refusal`."""

    name: str
    proposal: Proposal | None = None
    refusal: str = ""

    @property
    def go(self) -> bool:
        return self.proposal is not None and self.proposal.verdict.go

    @property
    def fuel_spread_kg(self) -> float | None:
        """Most less least fuel afterwards, among those that plans move: neither reference nor free."""
        if (proposal := self.proposal) is None:
            return None
        hierarchy, retire = proposal.snapshot.hierarchy, proposal.request.retire
        apart = (hierarchy.reference, *hierarchy.free, retire and retire.spacecraft)
        left_kg = {member.name: member.fuel_kg for member in proposal.snapshot.members}
        left_kg |= {outlook.spacecraft: outlook.fuel_left_kg for outlook in proposal.outlooks}
        counted = [kg for name, kg in left_kg.items() if name not in apart]
        return max(counted, default=0.0) - min(counted, default=0.0)


class Drafts:
    """The file is read again before each change, since another station may share it."""

    def __init__(
        self, cluster: KnownCluster, ledger: Ledger, runner: Runner, changes: Changes, approval: Approval
    ) -> None:
        self._cluster, self._changes, self._approval = cluster, changes, approval
        self.work = Computation[tuple[Proposal | str, ...]](PREVIEW, cluster, ledger, runner, changes)
        self.previewed: tuple[str, ...] = ()
        self.chained = False  # each preview begins where the one before it ends

    def read(self) -> dict[str, Request]:
        """Raises InputError for a damaged file, which is then never written over."""
        return read_drafts(drafts_path(self._cluster.name)) if self._cluster.ready else {}

    def requests(self, names: Sequence[str]) -> list[Request]:
        kept = self.read()
        for name in names:
            refuse_if(None if name in kept else f"There is no draft named {name!r}.")
        return [kept[name] for name in names]

    def save(self, name: str, request: Request, *, replace: bool = False) -> str:
        """Returns the name as it is kept."""
        name, kept = _Named.checked(name=name).name, self.read()
        refuse_if(f"There is already a draft named {name!r}." if name in kept and not replace else None)
        refuse_if(f"At most {MOST_DRAFTS} drafts are kept." if len({*kept, name}) > MOST_DRAFTS else None)
        self._write(kept | {name: request}, name)
        return name

    def rename(self, name: str, new_name: str) -> str:
        self.requests([name])
        new_name, kept = _Named.checked(name=new_name).name, self.read()
        refuse_if(
            f"There is already a draft named {new_name!r}." if new_name in kept.keys() - {name} else None
        )
        self._write({new_name if key == name else key: request for key, request in kept.items()}, name)
        return new_name

    def delete(self, name: str) -> None:
        self.requests([name])
        self._write({key: request for key, request in self.read().items() if key != name}, name)

    def why_not_preview(self, names: Sequence[str]) -> str | None:
        if not 0 < len(names) <= MOST_AT_ONCE:
            return f"Choose 1 to {MOST_AT_ONCE} drafts."
        if flight := self._approval.in_flight:
            return f"Plan {flight.number} is in flight, and a preview would start from half-way through it."
        return self.work.why_not_start()

    def preview(self, names: Sequence[str], *, chained: bool = False) -> None:
        refuse_if(self.why_not_preview(names))
        requests = self.requests(names)
        for place, name in enumerate(names[:1] if chained else names):
            request = requests[place].changed(planned_by="ground", envelope=None)
            why_not = pass_gate.why_not_request(request, self._cluster)
            refuse_if(why_not and f"{name}: {why_not}")
            requests[place] = pass_gate.after_uplink(request, self._cluster)
        self.work.run(lambda: (requests, chained))
        self.previewed, self.chained = tuple(names), chained

    @property
    def previews(self) -> list[DraftPreview]:
        return [
            DraftPreview(name, refusal=found) if isinstance(found, str) else DraftPreview(name, found)
            for name, found in zip(self.previewed, self.work.result or (), strict=False)
        ]

    def update(self) -> None:
        if self._approval.planning:
            self.work.give_way()
        else:
            self.work.update()

    def _write(self, drafts: dict[str, Request], changed: str) -> None:
        refuse_if(None if self._cluster.ready else NOT_READY)
        write_drafts(drafts_path(self._cluster.name), self._cluster.name, drafts)
        if changed in self.previewed:
            self.previewed = ()
            self.work.cancel()
        self._changes.mark(Change.PLANNING)

"""Faults that the operator puts into a simulated cluster. They go by the control channel, never the link."""

from collections.abc import Callable, Sequence
from typing import Protocol, runtime_checkable

from formation_core.scenario.model import Fault
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import NOT_READY, KnownCluster, listed
from formation_station.ops.refusal import refuse_if
from formation_station.ops.rehearsal.simulator import Simulator

ONLY_SIMULATED = "Faults can be injected only into a simulated cluster."


@runtime_checkable
class FaultHandle(Protocol):
    def inject(self, fault: Fault) -> None: ...
    def end_faults(self, name: str) -> None: ...


class FaultInjection:
    def __init__(
        self, handle: object, simulator: Simulator, cluster: KnownCluster, journal: Journal, changes: Changes
    ) -> None:
        self._handle = handle if isinstance(handle, FaultHandle) else None
        self._simulator, self._cluster, self._journal, self._changes = simulator, cluster, journal, changes
        self._injected: list[Fault] = []
        self.why_not_end: Callable[[], str | None] = self.why_not

    @property
    def possible(self) -> bool:
        return self._handle is not None

    @property
    def standing(self) -> list[Fault]:
        """Those injected that have not ended, begun or not. The scenario's own are not among them."""
        return [one for one in self._injected if one.until_s is None or one.until_s > self._cluster.t_s]

    def why_not(self) -> str | None:
        if not self.possible:
            return ONLY_SIMULATED
        return self._simulator.died or (None if self._cluster.ready else NOT_READY)

    def inject(
        self,
        name: str,
        kind: str,
        *,
        at_s: float | None = None,
        lasting_s: float | None = None,
        strength: float = 0.0,
        others: Sequence[str] = (),
    ) -> Fault:
        """One of `FAULT_KINDS`. Without `at_s` it begins now, and without `lasting_s` it stays."""
        refuse_if(self.why_not())
        assert self._handle is not None
        cluster = self._cluster
        for each in (name, *others):
            cluster.index(each)
        at_s = cluster.t_s if at_s is None else at_s
        refuse_if(f"That time has passed: it is now {cluster.t_s:.0f} s." if at_s < cluster.t_s else None)
        refuse_if(
            "A fault should last longer than 0 s." if lasting_s is not None and lasting_s <= 0 else None
        )
        until_s = None if lasting_s is None else at_s + lasting_s
        fault = Fault.checked(
            at_s=at_s, until_s=until_s, spacecraft=name, kind=kind, strength=strength, others=tuple(others)
        )
        self._handle.inject(fault)
        self._injected = [*self.standing, fault]
        self._journal.did("fault", fault=fault)
        self._journal.operator(f"Injected a fault into {name}: {self.describe(fault)}", "caution")
        self._changes.mark(Change.SIMULATOR)
        return fault

    def end(self, name: str | None = None) -> None:
        """All of one spacecraft's, or of everybody's: the scenario's too, and those still to come."""
        refuse_if(self.why_not_end())
        assert self._handle is not None
        names = self._cluster.names if name is None else (self._cluster.names[self._cluster.index(name)],)
        for each in names:
            self._handle.end_faults(each)
        self._injected = [one for one in self.standing if one.spacecraft not in names]
        self._journal.did("end-faults", names=names)
        self._journal.operator(f"Ended the faults of {name or 'every spacecraft'}")
        self._changes.mark(Change.SIMULATOR)

    def describe(self, fault: Fault) -> str:
        text = fault.kind + (f" at {fault.strength:.0%}" if fault.strength else "")
        text += f" with {listed(list(fault.others))}" if fault.others else ""
        text += f", from {self._cluster.utc_text(fault.at_s)} UTC"
        return text if fault.until_s is None else f"{text} for {fault.until_s - fault.at_s:g} s"

"""Each spacecraft's flight software: its parameters, its modules and the word on its thruster."""

from collections.abc import Mapping
from functools import partial

from formation_core.errors import InputError
from formation_core.formation.parameters import Parameters
from formation_core.messages import autonomy as au
from formation_core.messages.addresses import apid_of
from formation_core.messages.codec import Packet
from formation_core.messages.telemetry import Event, EventCode, Fitness
from formation_station.archive.records import CommandRecord
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster, Names, listed
from formation_station.ops.refusal import refuse_if
from formation_station.ops.uplink.ledger import CommandMaker, Ledger

LONGEST_PERIOD_S = 86400.0


class FlightSoftware:
    """It knows only what spacecraft have reported. Each action returns its commands' numbers."""

    def __init__(self, cluster: KnownCluster, ledger: Ledger, journal: Journal, changes: Changes) -> None:
        self._cluster, self._ledger, self._journal, self._changes = cluster, ledger, journal, changes
        self._parameters: dict[int, Parameters] = {}
        self._modules: dict[int, dict[str, au.ModuleState]] = {}
        self._values: dict[tuple[int, str], au.ModuleTelemetry] = {}
        self._rollbacks: dict[int, Event] = {}
        self._last: list[int] = []

    @property
    def last_commands(self) -> list[CommandRecord]:
        """Those of the last action."""
        return [self._ledger.record(number) for number in self._last]

    def parameters(self, name: str) -> Parameters | None:
        return self._parameters.get(self._apid(name))

    def modules(self, name: str) -> dict[str, au.ModuleState]:
        """By slot; empty until it has reported."""
        return self._modules.get(self._apid(name), {})

    def module_telemetry(self, name: str, slot: str) -> au.ModuleTelemetry | None:
        return self._values.get((self._apid(name), slot))

    def last_rollback(self, name: str) -> Event | None:
        return self._rollbacks.get(self._apid(name))

    def hear(self, packet: Packet) -> None:
        match message := packet.message:
            case au.ParameterReport():
                self._parameters[message.apid] = message.parameters
            case au.ModuleList():
                self._modules[message.apid] = {module.slot: module for module in message.modules}
            case au.ModuleTelemetry():
                self._values[message.apid, message.slot] = message
            case Event(code=EventCode.MODULE_ROLLED_BACK):
                self._rollbacks[message.apid] = message
            case _:
                return
        self._changes.mark(Change.SOFTWARE)

    def why_not_send(self) -> str | None:
        return self._ledger.why_not_send()

    def read(self, names: Names = None) -> list[int]:
        """Ask for the parameters and the modules."""
        refuse_if(self.why_not_send())
        return self._send(names, "Report parameters and modules", au.ReportParameters)

    def why_not_set_parameters(self, values: Mapping[str, object]) -> str | None:
        try:
            Parameters().changed(**values)
        except InputError as error:
            return f"Not valid: {error}."
        return self.why_not_send() or (None if values else "No parameter has been given a new value.")

    def set_parameters(self, names: Names, values: Mapping[str, object]) -> list[int]:
        refuse_if(self.why_not_set_parameters(values))
        checked = Parameters().changed(**values).model_dump(include=set(values))
        title = "Set " + ", ".join(f"{key} = {value}" for key, value in checked.items())
        self._did("set-parameters", names, values=checked)
        return self._send(names, title, partial(au.SetParameters, values=checked))

    def select_telemetry(self, names: Names, slot: str, period_s: float) -> list[int]:
        """A period of 0 stops it."""
        refuse_if(self.why_not_send())
        if not 0 <= period_s <= LONGEST_PERIOD_S:
            raise InputError(f"the period should be from 0 to {LONGEST_PERIOD_S:g} s, not {period_s:g}")
        title = f"Report {slot} every {period_s:g} s" if period_s else f"Stop reporting {slot}"
        self._did("telemetry", names, slot=slot, period_s=period_s)
        return self._send(names, title, partial(au.SelectTelemetry, period_s=period_s, slot=slot))

    def why_not_set_module(self, names: Names, slot: str, variant: str) -> str | None:
        """As far as the ground knows: a spacecraft that has not listed its modules judges for itself."""
        for name in self._cluster.chosen(names):
            if not (modules := self.modules(name)):
                continue
            if slot not in modules:
                return f"{name} has no module {slot!r}; it has {', '.join(modules)}."
            if not variant and not modules[slot].removable:
                return f"A spacecraft cannot fly without {slot}."
            if variant and variant not in modules[slot].installed:
                return f"{variant!r} is not installed; {slot} has {', '.join(modules[slot].installed)}."
        return self.why_not_send()

    def set_module(self, names: Names, slot: str, variant: str) -> list[int]:
        """Add or replace a module, which starts on trial, or with no variant remove it."""
        refuse_if(self.why_not_set_module(names, slot, variant))
        title = f"Run {variant} as {slot}" if variant else f"Remove {slot}"
        self._did("module", names, slot=slot, variant=variant or None)
        return self._send(names, title, partial(au.SetModule, slot=slot, variant=variant))

    def why_not_confirm_thruster(self, name: str, *, works: bool) -> str | None:
        report = self._cluster.status(name).report
        if report and report.fitness is (Fitness.FIT if works else Fitness.CONFIRMED_DEAD):
            state = "not in doubt" if works else "already confirmed dead"
            return self.why_not_send() or f"The thruster of {name} is {state}."
        return self.why_not_send()

    def confirm_thruster(self, name: str, *, works: bool) -> list[int]:
        """Dead shuts its valve and ends its part in any plan. Working opens the valve, even if stuck."""
        refuse_if(self.why_not_confirm_thruster(name, works=works))
        title = f"Confirm the thruster {'working' if works else 'dead'}"
        self._did("confirm-thruster", name, works=works)
        return self._send(name, title, partial(au.ConfirmThruster, works=works))

    def _did(self, kind: str, names: Names, **keys: object) -> None:
        for name in (None,) if names is None else self._cluster.chosen(names):
            self._journal.did(kind, spacecraft=name, **keys)

    def _apid(self, name: str) -> int:
        return apid_of(self._cluster.index(name))

    def _send(self, names: Names, title: str, make: CommandMaker) -> list[int]:
        chosen = self._cluster.chosen(names)
        self._last = [self._ledger.send(name, title, make) for name in chosen]
        self._journal.operator(f"{title}: {listed(chosen)}")
        self._changes.mark(Change.SOFTWARE)
        return list(self._last)

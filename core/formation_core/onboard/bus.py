"""The message bus that joins one spacecraft's flight modules."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, TypeVar

Message = TypeVar("Message")
Messages: TypeAlias = Iterable[object]
Figures: TypeAlias = dict[str, float | str]


class Latest(dict[type, Any]):
    """The last message of each type, for modules that need a value now and then but not every change."""

    if TYPE_CHECKING:

        def of(self, kind: type[Message]) -> Message: ...

    else:  # it is called some twenty times a tick, and a method of our own would be several times slower
        of = dict.__getitem__


@dataclass(eq=False)
class Module:
    """Runs only for a message that it subscribes to, or once `wake_s` has come. Its fields are its state."""

    subscriptions: ClassVar[tuple[type, ...]] = ()
    wake_s: float = field(default=math.inf, kw_only=True)

    def receive(self, t_s: float, message: object, latest: Latest) -> Messages:
        return ()

    def wake(self, t_s: float, latest: Latest) -> Messages:
        """`wake_s` has been cleared; set it to be woken again."""
        return ()

    def why_not_stop(self) -> str | None:
        """Why it cannot be removed or replaced just now."""
        return None

    def figures(self, t_s: float, latest: Latest) -> Figures:
        """Its telemetry, should the ground choose it. Each key ends in its unit."""
        return {}


@dataclass(frozen=True)
class Understood:
    """The types that some module subscribes to."""

    kinds: frozenset[type]


class Bus:
    """Messages are delivered in the order sent. When none is left, modules that are due wake in turn."""

    def __init__(
        self, modules: Mapping[str, Module], outward: tuple[type, ...], known: Messages = ()
    ) -> None:
        """`outward` are the types that leave the bus, and `known` the first `latest` values."""
        self.latest = Latest({type(message): message for message in known})
        self.modules = dict(modules)
        self._order, self._outward = tuple(modules), outward
        self._connect()

    def place(self, slot: str, module: Module | None) -> None:
        placed = self.modules | {slot: module}
        self.modules = {name: present for name in self._order if (present := placed.get(name))}
        self._connect()

    def _connect(self) -> None:
        self._modules = tuple(self.modules.values())
        self._routes: dict[type, tuple[tuple[Module, ...], bool]] = {}
        self._quiet_until_s = -math.inf  # no module wakes before this
        kinds = frozenset(kind for module in self._modules for kind in module.subscriptions)
        self.latest[Understood] = Understood(kinds)

    def _route(self, kind: type) -> tuple[tuple[Module, ...], bool]:
        """Who subscribes to it, and whether it leaves the bus."""
        subscribers = tuple(module for module in self._modules if kind in module.subscriptions)
        route = self._routes[kind] = subscribers, issubclass(kind, self._outward)
        return route

    def run(self, t_s: float, messages: Messages) -> list[object]:
        """Deliver these and all that follows from them. Returns the messages that leave."""
        queue, leaving, latest = list(messages), [], self.latest
        while True:
            for message in queue:  # which grows meanwhile
                latest[kind := type(message)] = message
                subscribers, leaves = self._routes.get(kind) or self._route(kind)
                for module in subscribers:
                    queue += module.receive(t_s, message, latest)
                    if module.wake_s < self._quiet_until_s:
                        self._quiet_until_s = module.wake_s
                if leaves:
                    leaving.append(message)
            if t_s < self._quiet_until_s or (due := self._first_due(t_s)) is None:
                return leaving
            due.wake_s = math.inf
            queue = list(due.wake(t_s, latest))

    def _first_due(self, t_s: float) -> Module | None:
        soonest_s = math.inf
        for module in self._modules:
            if (wake_s := module.wake_s) < soonest_s:
                if wake_s <= t_s:
                    return module
                soonest_s = wake_s
        self._quiet_until_s = soonest_s
        return None

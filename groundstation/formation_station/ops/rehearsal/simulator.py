"""The controls that only a simulated cluster has."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.refusal import refuse_if
from formation_station.ops.rehearsal.no_simulator import LIVE_TIME, NoSimulator

if TYPE_CHECKING:
    from formation_station.ops.session import Session


class SimulatorHandle(Protocol):
    """What a host offers. `failure` is None while it runs."""

    @property
    def plant(self) -> str: ...
    @property
    def failure(self) -> str | None: ...
    @property
    def pid(self) -> int | None: ...
    @property
    def paused(self) -> bool: ...
    @property
    def speed(self) -> float: ...
    @property
    def held(self) -> bool: ...
    @property
    def skipping(self) -> bool: ...
    @property
    def can_skip(self) -> bool: ...
    def pause(self) -> None: ...
    def resume(self) -> None: ...
    def step(self) -> None: ...
    def set_speed(self, speed: float) -> None: ...
    def hold_real_time(self, held: bool) -> None: ...
    def skip_to_next_burn(self) -> None: ...
    def close(self) -> None: ...


class Simulator:
    """`died` is None, or a sentence that says why the simulator stopped."""

    def __init__(
        self, handle: SimulatorHandle, reopen: Callable[..., "Session"], journal: Journal, changes: Changes
    ) -> None:
        self._handle, self._reopen, self._journal, self._changes = handle, reopen, journal, changes
        self._shown: tuple[object, ...] = ()
        self.died: str | None = None

    @property
    def plant(self) -> str:
        """The name of the dynamics that the cluster flies in."""
        return self._handle.plant

    @property
    def pid(self) -> int | None:
        return self._handle.pid

    @property
    def paused(self) -> bool:
        return self._handle.paused

    @property
    def speed(self) -> float:
        """As chosen, in times real time; `math.inf` is as fast as possible."""
        return self._handle.speed

    @property
    def held(self) -> bool:
        """Whether time is held to real time for a proposal. The chosen speed returns afterwards."""
        return self._handle.held

    @property
    def skipping(self) -> bool:
        return self._handle.skipping

    @property
    def rate(self) -> float:
        """The simulated seconds that are asked for in each real one."""
        if self.paused or self.died:
            return 0.0
        return min(self.speed, 1.0) if self.held else self.speed

    def why_not_control(self) -> str | None:
        """For `pause`, `resume`, `step` and `set_speed`."""
        return LIVE_TIME if isinstance(self._handle, NoSimulator) else self.died

    def pause(self) -> None:
        refuse_if(self.died)
        self._handle.pause()

    def resume(self) -> None:
        refuse_if(self.died)
        self._handle.resume()

    def step(self) -> None:
        """Pause, and fly one tick."""
        refuse_if(self.died)
        self._handle.step()

    def set_speed(self, speed: float) -> None:
        refuse_if(self.died)
        self._handle.set_speed(speed)

    def why_not_skip(self) -> str | None:
        if reason := self.why_not_control():
            return reason
        if self.held:
            return "Time runs no faster than real time while a proposal is being made or is open."
        return None if self._handle.can_skip else "No planned burn is far enough ahead."

    def skip(self) -> None:
        """Hurry to shortly before the next planned burn."""
        refuse_if(self.why_not_skip())
        self._handle.skip_to_next_burn()

    def restart(self, plant: str | None = None) -> "Session":
        """A new session that flies the same scenario from its start. The caller closes this one."""
        return self._reopen(plant=plant) if plant else self._reopen()

    def slow_down(self) -> None:
        """Hold real time at once, without waiting for the next `update`."""
        self._handle.hold_real_time(True)

    def update(self, real_time: bool) -> None:
        handle = self._handle
        handle.hold_real_time(real_time)
        if self.died is None and (failure := handle.failure):
            self.died = f"The simulator has stopped: {failure}."
            self._journal.station(self.died, "critical")
        shown = (self.died, handle.paused, handle.speed, handle.held, handle.skipping, handle.can_skip)
        if shown != self._shown:
            self._shown = shown
            self._changes.mark(Change.SIMULATOR)

    def close(self) -> None:
        self._handle.close()

"""What travels on the control channel, which only the simulator has."""

from dataclasses import dataclass

from formation_core.scenario.model import Fault
from formation_station.host.origins import Frozen


@dataclass(frozen=True)
class Pace:
    speed: float = 1.0  # infinite for as fast as possible
    paused: bool = False
    held: bool = False  # no faster than real time, whatever the speed

    @property
    def rate(self) -> float:
        """Simulated seconds for each real one."""
        if self.paused:
            return 0.0
        return min(self.speed, 1.0) if self.held else self.speed


@dataclass(frozen=True)
class Step:
    """Fly one tick."""


@dataclass(frozen=True)
class Skip:
    """Start or stop hurrying to the next planned burn."""

    wanted: bool


@dataclass(frozen=True)
class Read:
    """The station has read this much telemetry in all."""

    total_bytes: int


@dataclass(frozen=True)
class Inject:
    fault: Fault


@dataclass(frozen=True)
class EndFaults:
    spacecraft: str


@dataclass(frozen=True)
class Tell:
    """Answer with the truth."""


@dataclass(frozen=True)
class Freeze:
    """Stand still and answer with a `Copy`, or go on as before."""

    wanted: bool


@dataclass(frozen=True)
class Copy:
    """From the simulator: its state, once it had sent and received so much on the link."""

    frozen: Frozen
    sent_bytes: int
    received_bytes: int


@dataclass(frozen=True)
class Outlook:
    """From the simulator, whenever it changes."""

    skipping: bool = False
    can_skip: bool = False


@dataclass(frozen=True)
class Failure:
    """From the simulator, as it stops."""

    reason: str


Order = Pace | Step | Skip | Read | Inject | EndFaults | Tell | Freeze

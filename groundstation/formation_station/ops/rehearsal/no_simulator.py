"""In the place of the simulator's controls, for a cluster that keeps its own time."""

from collections.abc import Callable

from formation_station.ops.refusal import RefusedError

LIVE_TIME = "A live cluster keeps its own time."


class NoSimulator:
    """`speed` is only what the cluster says of itself."""

    plant = ""
    failure = pid = None
    paused = held = skipping = can_skip = False

    def __init__(self, speed: Callable[[], float]) -> None:
        self._speed = speed

    @property
    def speed(self) -> float:
        return self._speed()

    def pause(self) -> None:
        raise RefusedError(LIVE_TIME)

    resume = step = skip_to_next_burn = pause

    def set_speed(self, speed: float) -> None:
        raise RefusedError(LIVE_TIME)

    def hold_real_time(self, held: bool) -> None:
        """It does not wait for a decision."""

    def close(self) -> None:
        """It flies on."""

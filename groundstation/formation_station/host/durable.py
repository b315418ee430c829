"""A simulated cluster that a crash cannot rewind: its inputs are journalled, and flown again on restart."""

import hashlib
import itertools
import pickle
import secrets
from contextlib import suppress
from copy import deepcopy
from pathlib import Path

from formation_core.errors import InputError
from formation_core.scenario.setup import Setup
from formation_core.sim.cluster import Cluster
from formation_station.files.user_folders import USER
from formation_station.host.network import reached
from formation_station.host.plants import plant_factory
from formation_station.host.state import AFRESH, Cause, InUseError, StateFile

CHECKPOINT_EVERY = 360  # batches
KEEP_BYTES = 256 << 20


def scenario_key(setup: Setup, plant: str) -> str:
    """The same for the same flight, wherever its file lies. A key that is left at its default is no part."""
    scenario = setup.scenario.model_dump_json(exclude_defaults=True, warnings=False)
    return hashlib.sha256(f"{plant}\n{scenario}".encode()).hexdigest()[:16]


def open_state(setup: Setup, plant: str, folder: Path | None, fresh: bool) -> StateFile:
    """By default each scenario has a folder, and a second server of it at the same time gets the next."""
    if folder is not None:
        return StateFile(folder, fresh=fresh)
    servers = USER.user_state_path / "servers"
    for number in itertools.count(1):
        with suppress(InUseError):
            return StateFile(servers / f"{scenario_key(setup, plant)}-{number}", fresh=fresh)
    raise AssertionError


class DurableCluster:
    """Nothing that it gives may be sent before `commit`: only then would a restart give it again."""

    def __init__(self, setup: Setup, plant: str, state: StateFile, keep_bytes: int = KEEP_BYTES) -> None:
        self.state, self._keep_bytes = state, keep_bytes
        self.epoch_tai_s = setup.epoch_tai_s
        self._greeting: tuple[float, int] | None = None
        self.resumed = state.checkpoint() is not None
        if not self.resumed:
            self._flown = reached(Cluster(setup, plant_factory(plant)), setup)
            state.set_fact("scenario", scenario_key(setup, plant))
            state.set_fact("run_id", 1 + secrets.randbits(62))
            self.checkpoint()
        elif state.fact("scenario") != scenario_key(setup, plant):
            raise InputError(f"{state.path} holds the flight of another scenario or plant. {AFRESH}")
        self._recover()
        self.run_id: int = state.fact("run_id")

    @property
    def cluster(self) -> Cluster:
        return self._flown.cluster

    def greeting(self) -> int:
        """The number of a batch of this tick that describes the whole cluster. Newcomers share it."""
        t_s, number = self._greeting or (-1.0, 0)
        if t_s != self.cluster.t_s or number < self.state.oldest:
            self._fly("greet")
            number = self.state.newest
            self._greeting = self.cluster.t_s, number
        return number

    def step(self) -> None:
        self._fly("step")

    def uplink(self, packet: bytes) -> str | None:
        """A command on which the flight software fails is undone, and this says why."""
        try:
            telemetry = self._flown.uplink(packet)
        except Exception as error:
            self._recover()
            return f"the flight software could not take it ({type(error).__name__})"
        self.state.add(self.cluster.t_s, "uplink", packet, telemetry)
        return None

    def commit(self) -> None:
        if self.state.newest - self._checkpointed >= CHECKPOINT_EVERY:
            self.checkpoint()
        self.state.commit()

    def checkpoint(self) -> None:
        self.state.set_checkpoint(pickle.dumps(self._flown), self._keep_bytes)
        self.state.commit()
        self._checkpointed = self.state.newest

    def _fly(self, cause: Cause) -> None:
        telemetry = self._apply(cause, b"")
        self.state.add(self.cluster.t_s, cause, b"", telemetry)

    def _apply(self, cause: Cause, uplink: bytes) -> bytes:
        if cause == "uplink":
            return self._flown.uplink(uplink)
        return self._flown.greet() if cause == "greet" else self._flown.step()

    def _recover(self) -> None:
        saved = self.state.checkpoint()
        assert saved is not None
        try:
            self._checkpointed, self._flown = saved[0], pickle.loads(saved[1])
            for batch in self.state.batches(saved[0] + 1):
                if self._apply(batch.cause, batch.uplink) != batch.telemetry:
                    raise ValueError(f"at {batch.t_s:g} s it does not give the telemetry that was sent")
            deepcopy(self._flown).step()  # this also compiles, before anyone waits for the server
        except Exception as error:
            cause = f"it is damaged, or from another version of the software: {error}"
            raise InputError(f"{self.state.path} cannot be resumed; {cause}. {AFRESH}") from None

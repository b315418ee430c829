import math
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from formation_core.errors import InputError
from formation_core.messages import telemetry as tm
from formation_core.messages.codec import StreamDecoder, encode_command
from formation_core.messages.commands import ArmManeuver, LoadManeuver, Ping
from formation_station.host.lockstep import LockStepHost
from formation_station.host.process import SimulatorProcess
from formation_station.host.server import MAX_UNREAD_TICKS
from tests.core.flying import GOAL, SC1, burn, make_setup

PATIENCE_S = 180  # the first start compiles
PLAN = b"".join(
    map(
        encode_command,
        [
            LoadManeuver(SC1, 1, 60.0, 7, 3000.0, 3000.0, GOAL, 0.0, (burn(2005.0, 5.0),), ()),
            ArmManeuver(SC1, 2, 60.0, 7),
        ],
    )
)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


class Station:
    def __init__(self, setup):
        self.simulator = SimulatorProcess(setup, paused=True)
        self.packets, self._decoder, self._pings = [], StreamDecoder(), 100

    def read(self):
        self.packets += self._decoder.feed(self.simulator.link.receive())
        return self.packets[-1].message.t_s if self.packets else -1

    def simulator_time(self):
        """By a ping, which the simulator answers whatever its pace."""
        self._pings += 1
        seen = len(self.packets)
        self.simulator.link.send(encode_command(Ping(SC1, self._pings, 1e9)))
        wait_for(lambda: self.read() >= 0 and self._pongs(seen))
        return self._pongs(seen)[0].t_s

    def _pongs(self, seen):
        return [packet.message for packet in self.packets[seen:] if isinstance(packet.message, tm.Pong)]


@pytest.fixture
def station():
    station = Station(make_setup())
    yield station
    station.simulator.close()


def test_step_skip_and_speed_give_the_bytes_that_lock_step_does(station):
    simulator = station.simulator
    simulator.link.send(PLAN)
    wait_for(lambda: simulator.can_skip)
    simulator.step()
    wait_for(lambda: station.read() == 10)
    simulator.skip_to_next_burn()
    wait_for(lambda: station.read() == 1970 and not simulator.skipping)
    assert simulator.paused and not simulator.can_skip
    simulator.set_speed(5000)
    simulator.resume()
    wait_for(lambda: station.read() > 3100)

    host = LockStepHost(make_setup())
    host.link.send(PLAN)
    while host.cluster.t_s < 3100:
        host.step()
    assert b"".join(packet.raw for packet in station.packets).startswith(host.link.receive())


def test_time_waits_for_the_station_and_obeys_hold_and_pause(station):
    simulator = station.simulator
    assert station.simulator_time() == 0
    simulator.set_speed(math.inf)
    simulator.resume()
    time.sleep(0.5)
    simulator.pause()
    paused_s = station.simulator_time()
    assert 0 < paused_s <= 10 * MAX_UNREAD_TICKS
    assert station.simulator_time() == paused_s

    began = time.monotonic()
    simulator.hold_real_time(True)
    simulator.resume()
    time.sleep(0.2)
    assert station.simulator_time() - paused_s <= time.monotonic() - began
    simulator.hold_real_time(False)
    wait_for(lambda: station.read() > 5000)
    with pytest.raises(InputError, match="above 0"):
        simulator.set_speed(float("nan"))


def test_a_killed_simulator_is_noticed_and_its_controls_do_nothing(station):
    simulator = station.simulator
    assert simulator.failure is None
    os.kill(simulator.pid, signal.SIGTERM)
    wait_for(lambda: not simulator.alive and station.read() < 1 and not simulator.link.connected)
    simulator.step()
    assert simulator.failure == "its process was ended by SIGTERM"


def test_an_error_in_the_simulator_is_passed_on():
    simulator = SimulatorProcess(replace(make_setup(), holds=()))
    wait_for(lambda: not simulator.alive)
    assert simulator.failure.startswith("IndexError")
    simulator.close()


@pytest.mark.skipif(sys.platform == "win32", reason="relies on inherited pipes")
def test_the_simulator_ends_when_its_parent_is_killed():
    script = (
        "import sys, time\n"
        "from formation_station.files.loading import load_setup\n"
        "from formation_station.host.process import SimulatorProcess\n"
        "simulator = SimulatorProcess(load_setup('line-to-ellipse'))\n"
        "while not simulator.link.receive(): time.sleep(0.01)\n"
        "print('numba' in sys.modules, flush=True)\n"
        "time.sleep(600)\n"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as parent:
        compiler_loaded = parent.stdout.readline()
        parent.kill()
        # Its children share the pipe, so this returns only once the last of them has ended.
        assert parent.communicate(timeout=PATIENCE_S)[0] == ""
    assert compiler_loaded == "False\n"

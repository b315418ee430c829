"""The server's memory under hostile clients, and the real window's pauses through the faulty proxy. Linux.

python -m tests.benchmarks.live_server
"""

import os
import socket
import tempfile
import threading
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import numpy as np

from formation_core.messages.commands import Ping
from formation_station.files.saved_clusters import Target
from tests.station.live.proxy import DOWN, UP, Proxy
from tests.station.live.serving import serving
from tests.station.live.test_hostile_clients import ABUSE

ROUND_S, ROUNDS = 10.0, 6
FAULT_S, PATIENCE_S = 13.0, 120.0  # a fault outlasts the link's timeouts
SERVE = ("nine-in-line", "--speed", 100)
FAULTS = {
    "no fault": {},
    "cut": {"refusing": True},
    "stall": {"stalled": {UP, DOWN}},
    "downlink lost": {"losing": {DOWN}},
    "uplink lost": {"losing": {UP}},
    "corruption": {"corrupting": {UP, DOWN}},
    "splitting": {"splitting": True},
    "server killed": {},
}


def resident_mb(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def pester(address):
    """Every kind of abuse at once. A client that is dropped comes back."""
    clients, sent, until_s = {}, 0, time.monotonic() + ROUND_S
    while time.monotonic() < until_s:
        for kind, data in ABUSE.items():
            if kind not in clients:
                clients[kind] = socket.create_connection(address)
                clients[kind].setblocking(False)
            try:
                with suppress(BlockingIOError):
                    sent += clients[kind].send(data)
            except OSError:
                clients.pop(kind).close()
        time.sleep(0.01)
    for client in clients.values():
        client.close()
    return sent


def hostile_clients():
    with serving(*SERVE, "--port", 0) as (process, address):
        print(f"at the start: {resident_mb(process.pid):.1f} MB")
        for _ in range(ROUNDS):
            sent = pester(address)
            with socket.create_connection(address, timeout=30) as newcomer:
                assert newcomer.recv(1)
            print(f"after {sent / 1e6:.0f} MB more of abuse: {resident_mb(process.pid):.1f} MB")


def clocks_s():
    """This thread's processor time, real time less its waits for a core, and real time."""
    queued_ns = int(Path("/proc/thread-self/schedstat").read_text().split()[1])
    return time.thread_time(), time.monotonic() - queued_ns / 1e9, time.monotonic()


def carry(proxy, cut, done):
    while not done.is_set():
        with suppress(ConnectionError):  # the server is down
            proxy.turn(0.005)
        if cut.is_set():
            cut.clear()
            proxy.cut()


def window_pauses():
    """The real window pings every spacecraft each second. A timer notes how long it is kept from running."""
    from PySide6.QtCore import QEventLoop, QTimer

    from formation_station.ui.app import application
    from formation_station.ui.shell.window import StationWindow

    def run(least_s, until=lambda: True):
        loop, timer, began_s = QEventLoop(), QTimer(interval=33), time.monotonic()

        def beat():
            beats.append(clocks_s())
            taken_s = time.monotonic() - began_s
            if (taken_s > least_s and until()) or taken_s > PATIENCE_S:
                loop.quit()

        timer.timeout.connect(beat)
        timer.start()
        loop.exec()
        assert until(), "the link did not come back"

    def is_up():
        return not session.ledger.why_not_send()

    def ping():
        for name in session.cluster.names if is_up() else ():
            session.ledger.send(name, "Ping", Ping)

    app, beats, done, cut = application(), [], threading.Event(), threading.Event()
    with ExitStack() as stack:
        server, at = stack.enter_context(serving(*SERVE, "--port", 0))
        proxy = stack.enter_context(closing(Proxy(at)))
        (carrier := threading.Thread(target=carry, args=(proxy, cut, done), daemon=True)).start()
        (window := StationWindow()).show()
        window.connector.connect_to(Target(address=proxy.address))
        session, pinger = window.context.session, QTimer(interval=1000)
        pinger.timeout.connect(ping)
        pinger.start()
        run(15, is_up)
        print("The longest gap of a 33 ms timer, in ms: of processor time, not waiting for a core, and real")
        for fault, settings in FAULTS.items():
            beats[:] = [clocks_s()]
            vars(proxy).update(settings)
            if proxy.refusing:
                cut.set()
            if fault == "server killed":
                server.kill()
            run(FAULT_S)
            during = "Uplink dead" if session.link.deaf else session.link_state
            proxy.heal()
            if fault == "server killed":
                again = serving(*SERVE, "--port", at[1])
                threading.Thread(target=stack.enter_context, args=(again,)).start()
            run(3, is_up)
            gaps_ms = 1000 * np.diff(beats, axis=0).max(axis=0)
            print(f"{fault:14}", *(f"{gap:6.0f}" for gap in gaps_ms), f"  it showed: {during}", flush=True)
        pinger.stop()
        window.context.replace_session(None)  # or closing would ask first
        window.close()
        done.set()
        carrier.join()
    app.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update({f"XDG_{kind}_HOME": folder for kind in ("CONFIG", "DATA", "STATE")})
        hostile_clients()
        window_pauses()

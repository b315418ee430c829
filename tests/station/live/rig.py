"""A server, proxies and stations in this process, on real sockets and a clock that the test turns."""

import socket
import time

from formation_core.messages.codec import StreamDecoder
from formation_station.files.saved_clusters import Target
from formation_station.host.durable import KEEP_BYTES, DurableCluster
from formation_station.host.listener import Listener
from formation_station.host.live_server import LiveServer
from formation_station.host.state import StateFile
from formation_station.link.tcp import TcpLink
from formation_station.ops.telemetry.contact import LinkState
from formation_station.studies.live import open_live
from tests.station.live.proxy import Proxy
from tests.station.small_cluster import small_setup

TURN_S = 0.1


class Rig:
    def __init__(self, folder):
        self.folder, self.now_s = folder, 0.0
        self.log, self.stations, self.proxies, self.raw = [], [], [], []
        self.server = self.listener = None
        self.on_turn = lambda: None

    def serve(self, setup=None, speed=10.0, certificate=None, keep_bytes=KEEP_BYTES, fresh=False):
        self.listener = self.listener or Listener("127.0.0.1", 0, certificate)
        self.state = StateFile(self.folder / "state", fresh=fresh)
        self.source = DurableCluster(setup or small_setup(), "built-in", self.state, keep_bytes)
        self.server = LiveServer(self.source, self.listener, speed, self.log.append, lambda: self.now_s)
        return self

    def crash_server(self):
        """Nothing more is committed, as after kill -9."""
        self.server.close()
        self.state.close()
        self.server = None

    def proxy(self):
        self.proxies.append(Proxy(self.listener.socket.getsockname()))
        return self.proxies[-1]

    def target(self, name="alice", via=None, **options):
        return Target(address=via.address if via else str(self.listener.address), station=name, **options)

    def station(self, name="alice", via=None, wait=True, **options):
        session = open_live(self.target(name, via, **options), workers=False, stopwatch=lambda: self.now_s)
        self.stations.append(session)
        if wait:
            self.until(lambda: session.link_state is LinkState.UP and session.authority.settled)
        return session

    def crash(self, session):
        session.archive.database.connection.rollback()
        session.archive.database.read_only = True
        self.stations.remove(session)
        session.close()

    def client(self):
        """A bare socket."""
        self.raw.append(RawClient(self.listener.socket.getsockname()))
        return self.raw[-1]

    def turn(self):
        self.now_s += TURN_S
        for proxy in self.proxies:
            proxy.turn()
        if self.server:
            self.server.turn(0.0)
        for proxy in self.proxies:
            proxy.turn()
        for session in self.stations:
            session.poll()
        self.on_turn()
        if not all(session.link.connected for session in self.stations):
            time.sleep(0.001)  # dialling is in a thread

    def run(self, seconds):
        for _ in range(round(seconds / TURN_S)):
            self.turn()

    def until(self, condition, patience_s=600):
        until_s = self.now_s + patience_s
        while not condition():
            assert self.now_s < until_s, "it never happened"
            self.turn()

    def sent(self, kind):
        """The server's own record."""
        stream = b"".join(batch.telemetry for batch in self.state.batches(1))
        return [each.message for each in StreamDecoder().feed(stream) if isinstance(each.message, kind)]

    def close(self):
        for each in (*self.stations, *self.proxies, *(client.link for client in self.raw)):
            each.close()
        if self.server:
            self.crash_server()
        if self.listener:
            self.listener.close()


class RawClient:
    def __init__(self, address):
        self.link = TcpLink(socket.create_connection(address))
        self._decoder, self._messages = StreamDecoder(), []

    def heard(self, kind):
        while data := self.link.receive():
            self._messages += [each.message for each in self._decoder.feed(data)]
        return [message for message in self._messages if isinstance(message, kind)]

import random
import socket
import ssl

import pytest

from formation_core.errors import InputError
from formation_core.messages import link
from formation_core.messages import telemetry as tm
from formation_core.messages.codec import MAX_PACKET_BYTES, encode_command
from formation_core.messages.commands import LoadManeuver, Ping
from formation_station.files.saved_clusters import Target
from formation_station.host.listener import Listener
from formation_station.host.live_server import MOST_CLIENTS
from formation_station.link.certificates import make_certificates
from formation_station.link.tcp import TcpLink
from formation_station.link.tls import tls_context
from formation_station.ops.telemetry.contact import LinkState
from formation_station.studies.live import open_live

PING = encode_command(Ping(0x101, 1, 1e9))
LOAD = encode_command(LoadManeuver(0x101, 1, 1e9, 1, 1.0, 2.0, (0.0,) * 6, 0.0, (), ()))
ABUSE = {
    "garbage": random.Random(1).randbytes(1 << 15),
    "a length of 65535": (PING[:4] + b"\xff\xff" + PING[6:]) * 1000,
    "more burns than fit": (LOAD[:4] + b"\xff\xff" + LOAD[6:-6] + b"\xff" * 6) * 300,
    "commands, unread": PING * 1000,
    "heartbeats, unread": b"".join(
        encode_command(link.Follow(link.LINK_APID, 1, 0.0, 9, 0, request, 0, "x")) for request in range(500)
    ),
    "silence, unread": b"",
}


@pytest.fixture
def certificates(tmp_path):
    for folder in ("ours", "theirs"):
        make_certificates(tmp_path / folder, (), ["alice"])
    return tmp_path


def test_a_client_that_says_nothing_gets_a_greeting_and_telemetry(rig):
    first = rig.serve().client()
    rig.run(7)
    second = rig.client()
    rig.run(7)
    for client in (first, second):
        assert isinstance(client.heard(object)[0], tm.ClusterDescription)
        assert client.heard(tm.Housekeeping)[-1].t_s == 120
    assert second.heard(object)[0].t_s >= 60


def test_a_bare_client_commands_only_while_nobody_else_does(rig):
    client = rig.serve().client()
    client.link.send(PING)
    rig.run(1)
    assert len(client.heard(tm.Pong)) == 1 and not rig.station("bob").authority.held
    client.link.close()
    rig.run(2)
    assert rig.station().authority.held
    (client := rig.client()).link.send(encode_command(Ping(0x101, 2, 1e9)))
    rig.run(1)
    assert client.heard(tm.Verification)[-1].reason == "alice holds command"


@pytest.mark.parametrize("abuse", ABUSE)
def test_a_bad_client_neither_stops_the_server_nor_grows_it(rig, abuse):
    session = rig.serve(speed=400).station()
    client, dropped = rig.client(), False
    for _ in range(30):
        client.link.send(b"" if client.link.unsent_bytes else ABUSE[abuse])
        rig.turn()
        for each in rig.server._clients:
            assert each._decoder.waiting_bytes <= MAX_PACKET_BYTES and each.link.unsent_bytes <= 1 << 20
        dropped = dropped or len(rig.server._clients) == 1
    assert dropped == ("unread" not in abuse)
    ping = session.ledger.send("ahead", "Ping", Ping)
    rig.until(lambda: session.ledger.record(ping).settled)
    assert session.ledger.record(ping).outcome == "done" and len(rig.sent(tm.Pong)) == 1


def test_a_client_that_never_reads_holds_a_bounded_buffer_and_is_dropped(rig):
    rig.serve(speed=3000).client()
    rig.turn()
    (client,) = rig.server._clients
    client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    rig.until(lambda: client.link.unsent_bytes)
    rig.run(3)
    assert client.link.unsent_bytes < 100_000 and client.next_batch < rig.state.newest
    for _ in range(20):  # the system's own buffers may still take a little
        rig.now_s += 61
        rig.turn()
    assert not rig.server._clients


def test_a_crowd_does_not_push_a_station_out_or_keep_one_away(rig):
    alice = rig.serve().station()
    for _ in range(MOST_CLIENTS + 10):
        rig.client()
        rig.turn()
    assert rig.station("bob").cluster.ready and alice.link.connections == 1
    assert len(rig.server._clients) == MOST_CLIENTS


def test_a_command_that_breaks_the_flight_software_is_undone(rig):
    session = rig.serve().station()
    rig.run(5)

    def break_down(data):
        rig.source.cluster.t_s = -1.0
        raise OverflowError

    rig.source.cluster.uplink = break_down
    ping = session.ledger.send("ahead", "Ping", Ping)
    rig.run(2)
    assert "could not take it" in session.ledger.record(ping).reason
    assert session.cluster.t_s == rig.source.cluster.t_s > 50


def test_under_tls_the_certificate_names_the_station(rig, certificates):
    rig.serve(certificate=certificates / "ours/server.pem")
    session = rig.station("mallory", certificate=str(certificates / "ours/alice.pem"))
    assert session.authority.holder.name == "alice"


@pytest.mark.parametrize("offered", [None, "theirs/alice.pem", "ours/server.pem"])
def test_a_client_without_a_stations_certificate_gets_nothing(rig, certificates, offered):
    rig.serve(certificate=certificates / "ours/server.pem")
    context = ssl.create_default_context(cafile=certificates / "ours/authority.pem")
    if offered:
        context.load_cert_chain(certificates / offered)
    plain = socket.create_connection(rig.listener.socket.getsockname())
    client = TcpLink(context.wrap_socket(plain, server_hostname="localhost", do_handshake_on_connect=False))
    client.send(PING)
    heard = []
    rig.until(lambda: heard.append(client.receive()) or not client.connected)
    assert not any(heard) and "refused this end's certificate" in client.failure
    assert rig.log[-1].startswith("refused a client") and rig.state.newest == 0


@pytest.mark.parametrize(
    ("server", "station", "why"),
    [
        ("ours/server.pem", None, "both ends use TLS"),
        (None, "ours/alice.pem", "does not speak TLS"),
        ("theirs/server.pem", "ours/alice.pem", "not trusted"),
    ],
)
def test_a_station_says_why_it_cannot_connect(rig, certificates, server, station, why):
    rig.serve(certificate=server and certificates / server)
    session = rig.station(wait=False, certificate=station and str(certificates / station))
    rig.until(lambda: session.link_state is LinkState.LOST)
    assert why in session.link.failure and not session.cluster.ready


def test_a_station_that_poses_as_the_server_is_not_trusted(rig, certificates, monkeypatch):
    monkeypatch.setattr("formation_station.link.tls._why_unfit", lambda *_, **__: None)
    rig.serve(certificate=certificates / "ours/alice.pem")
    session = rig.station(wait=False, certificate=str(certificates / "ours/alice.pem"))
    rig.until(lambda: session.link_state is LinkState.LOST)
    assert "not trusted" in session.link.failure and not session.cluster.ready


def test_a_certificate_that_cannot_work_is_refused_by_its_own_end(certificates, monkeypatch):
    with pytest.raises(InputError, match=r"alice\.pem is not a server's"):
        Listener("127.0.0.1", 0, certificates / "ours/alice.pem")
    with pytest.raises(InputError, match=r"server\.pem is not a station's"):
        tls_context(certificates / "ours/server.pem", server=False)
    monkeypatch.setattr("formation_station.link.certificates.CERTIFICATE_DAYS", -0.5)
    make_certificates(certificates / "ours", (), ["bob"])
    with pytest.raises(InputError, match=r"bob\.pem expired on"):
        tls_context(certificates / "ours/bob.pem", server=False)


@pytest.mark.parametrize(
    "host", ["192.0.2.1", "0.0.0.0", "[2001:db8::1]", "cluster.invalid", "127.0.0.1.invalid"]
)
def test_plain_tcp_is_refused_off_loopback_before_any_socket_is_made(host, monkeypatch):
    def forbidden(*_, **__):
        pytest.fail("the network was touched")

    for name in ("socket", "getaddrinfo", "create_connection", "create_server"):
        monkeypatch.setattr(socket, name, forbidden)
    with pytest.raises(InputError, match="loopback only"):
        open_live(Target(address=f"{host}:7690"), workers=False)
    with pytest.raises(InputError, match="loopback only"):
        Listener(host.strip("[]"), 0, None)

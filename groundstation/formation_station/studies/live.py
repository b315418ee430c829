"""A session on a cluster behind the live link."""

import secrets
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from formation_core.errors import InputError
from formation_station.archive.desk import Desk
from formation_station.archive.standing import Standing
from formation_station.archive.store import Archive
from formation_station.files.saved_clusters import Target
from formation_station.link.addresses import DEFAULT_PORT, LOOPBACK
from formation_station.link.live import LiveLink, Place
from formation_station.link.transports import dialer
from formation_station.ops.live_session import FORMAT, LiveSession
from formation_station.ops.refusal import RefusedError
from formation_station.ops.signing import login_name
from formation_station.ops.work.jobs import InlineRunner
from formation_station.ops.work.worker import Worker

DEFAULT_ADDRESS = f"{LOOPBACK}:{DEFAULT_PORT}"


def check_target(target: Target) -> None:
    """Raises InputError for all that is wrong with it and can be known without connecting."""
    dialer(target.address, _certificate(target))


def open_live(
    target: Target, *, workers: bool = True, stopwatch: Callable[[], float] = time.monotonic
) -> LiveSession:
    """Returns at once, with the record that this station last kept at that address, and connects as polled.

    Without `workers`, planning runs within `poll`.
    """
    certificate = _certificate(target)
    dial = dialer(target.address, certificate)
    name = target.station or login_name()[:16]
    with ExitStack() as undo:
        desk = Desk(target.address.strip(), str(certificate.resolve()) if certificate else name)
        undo.callback(desk.close)
        archive, problem = _archive(desk)
        undo.callback(archive.close)
        standing = Standing(archive)
        place = Place(**standing.json("place") or {"station_id": 1 + secrets.randbits(62)})
        runner = Worker(warmed=True) if workers else InlineRunner()
        undo.callback(runner.close)
        watcher = Worker(background=True) if workers else InlineRunner()
        undo.callback(watcher.close)
        session = LiveSession(
            target.address.strip(),
            LiveLink(dial, name, place, stopwatch),
            archive,
            standing,
            runner,
            partial(open_live, target, workers=workers, stopwatch=stopwatch),
            watcher=watcher,
            take_command=target.take_command,
            on_close=desk.close,
            stopwatch=stopwatch,
        )
        # The station's id must be on disk before the server can give it command.
        standing.commit_to_disk()
        undo.pop_all()
    if problem:
        session.journal.station(f"{problem}. It is left as it is, and a new one begins", "serious")
    return session


def wait_until(
    session: LiveSession, done: Callable[[], bool], patience_s: float, *, or_superseded: bool = False
) -> None:
    """For a script. It ends only on telemetry from after its start, however long the script was away."""
    link, sound_s = session.link, time.monotonic()
    beat, reach_s = link.beat_now(), None
    while True:
        session.poll()
        if link.superseded and or_superseded:
            return
        if reach_s is None and link.status and link.status.heartbeat >= beat:
            reach_s = link.status.t_s
        if reach_s is not None and link.place.t_s >= reach_s and session.cluster.link_up and done():
            return
        if link.can_send and not link.quiet:
            sound_s = time.monotonic()
        elif link.superseded or time.monotonic() - sound_s > patience_s:
            why = "it does not hear this station" if link.connected else link.failure or "no answer"
            raise RefusedError(f"No link to {session.address}: {why}.")
        time.sleep(0.005)


def _certificate(target: Target) -> Path | None:
    return Path(target.certificate).expanduser() if target.certificate else None


def _archive(desk: Desk) -> tuple[Archive, str | None]:
    """The last one if it can go on, or else a new one and any problem with the last."""
    try:
        with ExitStack() as undo:
            if archive := desk.last_archive():
                undo.callback(archive.close)
                standing = Standing(archive)
                if standing.json("format") not in (None, FORMAT):
                    raise InputError(f"{archive.path} is from another version of the station")
                if not standing.json("superseded"):
                    undo.pop_all()
                    return archive, None
    except InputError as error:
        return desk.new_archive(), str(error)
    return desk.new_archive(), None

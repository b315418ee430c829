"""The planning process."""

import contextlib
import os
import signal
import threading
from functools import partial
from multiprocessing.connection import Connection

from formation_station.ops.work.filing import filings_in
from formation_station.ops.work.jobs import attempt
from formation_station.ops.work.warm_up import warm_up


class _Cancelled(BaseException):
    """Not an Exception, so that no solver's handler swallows it."""


def serve(jobs: Connection, signals: Connection, warmed: bool, background: bool) -> None:
    """Run numbered jobs until the station goes away. `signals` brings the numbers of cancelled ones."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C in a terminal is for the station to handle
    if background and hasattr(os, "nice"):
        os.nice(5)
    cancelled: set[int] = set()
    threading.Thread(target=_watch, args=(signals, cancelled), daemon=True).start()

    def report(number: int, share: float, step: str) -> None:
        if number in cancelled:
            raise _Cancelled
        jobs.send(("progress", (share, step)))

    if warmed:
        # A broken installation is reported by the first job, where the operator sees it.
        with contextlib.suppress(Exception):
            warm_up()
    with contextlib.suppress(EOFError, OSError):
        while True:
            number, function, arguments = jobs.recv()
            outcome = None
            with contextlib.suppress(_Cancelled):
                outcome = attempt(function, arguments, partial(report, number))
            jobs.send(("outcome", (outcome, filings_in(outcome))))


def _watch(signals: Connection, cancelled: set[int]) -> None:
    with contextlib.suppress(EOFError, OSError):
        while True:
            cancelled.add(signals.recv())
    os._exit(0)

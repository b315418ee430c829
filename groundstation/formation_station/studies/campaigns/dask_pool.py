"""Jobs on somebody's Dask cluster. The station starts no scheduler, and listens on no port."""

import re
import threading
import time
from collections import deque
from importlib.util import find_spec
from typing import Any

from formation_core.errors import InputError
from formation_core.planning.proposal import no_progress
from formation_station.link.addresses import Address
from formation_station.ops.work.jobs import Job, attempt

CONNECT_TIMEOUT_S = 10
MOST_SUBMITTED = 2000
_POLL_S, _CENSUS_S = 0.05, 1.0


def why_not_dask() -> str | None:
    if find_spec("distributed") is None:
        return "A Dask cluster needs the extra: pip install 'formation-station[dask]'"
    return None


def checked_scheduler(address: str) -> str:
    address = address.strip()
    try:
        Address.parse(re.sub("^(tcp|tls)://", "", address))
    except InputError:
        raise InputError(
            f"{address!r} is not a scheduler's address; write it as in tcp://127.0.0.1:8786"
        ) from None
    if reason := why_not_dask():
        raise InputError(reason)
    return address


class DaskPool:
    """A thread does all the waiting. The scheduler itself gives a lost worker's jobs to the others."""

    def __init__(self, address: str) -> None:
        self._address = checked_scheduler(address)
        self.note = f"connecting to {self._address}"
        self._waiting: deque[Job] = deque()
        self._outcomes: deque[tuple[Job, Any]] = deque()
        self._open = 0
        self._failure: InputError | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="dask", daemon=True)
        self._thread.start()

    @property
    def has_room(self) -> bool:
        return self._open < MOST_SUBMITTED

    def submit(self, function: str, *arguments: Any) -> Job:
        job = Job(function, arguments)
        self._open += 1
        self._waiting.append(job)
        return job

    def poll(self) -> None:
        """Raises InputError once the cluster is of no more use, and all that it finished is handed over."""
        if self._failure and not self._outcomes:
            raise self._failure
        while self._outcomes:
            job, outcome = self._outcomes.popleft()
            job.finish(outcome)
            self._open -= 1

    def close(self) -> None:
        """Jobs that have not started are dropped. Dask cannot stop those that have."""
        self._closing.set()
        self._thread.join(1.0)

    def _serve(self) -> None:
        stage = "cannot be reached"
        try:
            from distributed import Client

            client: Any = Client
            with client(self._address, timeout=CONNECT_TIMEOUT_S, set_as_default=False) as connected:
                stage = "failed"
                self._carry(connected)
        except Exception as error:
            cause = str(error).partition("\n")[0] or type(error).__name__
            self._failure = InputError(f"the Dask cluster at {self._address} {stage}: {cause}")

    def _carry(self, client: Any) -> None:
        futures: dict[Job, Any] = {}
        census_s = 0.0
        while not self._closing.wait(_POLL_S):
            if client.status != "running":
                raise ConnectionError("its scheduler is lost")
            if time.monotonic() > census_s:
                census_s, workers = time.monotonic() + _CENSUS_S, len(client.nthreads())
                self.note = f"on {workers} Dask worker{'s' * (workers != 1)}"
                self.note += "" if workers else ", so waiting for one"
            while self._waiting:
                job = self._waiting.popleft()
                futures[job] = client.submit(attempt, job.function, job.arguments, no_progress, pure=False)
            for job in [job for job, future in futures.items() if future.done()]:
                self._outcomes.append((job, _outcome(futures.pop(job))))


def _outcome(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return RuntimeError("its workers died")
    except ImportError as error:
        raise ImportError(f"{error}; install the station on the scheduler and on every worker") from None

"""A session on a simulator in its own process, as the window uses it."""

from contextlib import ExitStack
from functools import partial

from formation_core.errors import InputError
from formation_core.scenario.setup import Setup
from formation_station.archive.location import new_archive_path
from formation_station.archive.store import Archive
from formation_station.host.plants import BASILISK, BUILT_IN, why_not_plant
from formation_station.host.process import SimulatorProcess
from formation_station.ops.session import Session
from formation_station.ops.work.worker import Worker
from formation_station.studies.fork import Fork, begin, origin_of, prepared

__all__ = ["BASILISK", "BUILT_IN", "open_simulation", "why_not_plant"]


def open_simulation(
    start: Setup | Fork, speed: float = 1.0, paused: bool = False, plant: str = BUILT_IN
) -> Session:
    """Returns at once; poll the session until `cluster.ready`. The archive goes in the user's data folder."""
    problem, plant = None, start.plant if isinstance(start, Fork) else plant
    try:
        archive = Archive.create(new_archive_path())
    except InputError as error:
        archive, problem = Archive.create(None), error
    with ExitStack() as undo:
        undo.callback(archive.close)
        prepared(archive, start)
        process = SimulatorProcess(origin_of(start), speed, paused, plant)
        undo.callback(process.close)
        worker = Worker(warmed=True)
        undo.callback(worker.close)
        watcher = Worker(background=True)
        undo.pop_all()
    reopen, commands = (
        partial(open_simulation, start, plant=plant),
        start.scenario.commands if isinstance(start, Setup) else (),
    )
    session = Session(process.link, archive, worker, process, reopen, commands, watcher=watcher)
    if isinstance(start, Setup):
        session.actions.schedule(start.scenario.actions)
    if setup := begin(session, start):
        session.comparer.use(setup, partial(Worker, background=True))
    if problem:
        session.journal.station(f"{problem}. This session's record is kept in memory only", "serious")
    return session

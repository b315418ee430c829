"""A tour whose time passes frame by frame, however long each takes to draw."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from formation_core.errors import InputError
from formation_core.scenario.setup import Setup
from formation_station.archive.store import Archive
from formation_station.files.show_script import Script
from formation_station.ops.replay import ReplaySession
from formation_station.ops.session import Session
from formation_station.ops.show.tour import FLIGHT_S, Tour, why_no_tour
from formation_station.ops.work.jobs import InlineRunner
from formation_station.studies.headless import HeadlessSession


class FilmSet:
    def __init__(self, source: Setup | Path, script: Script | None, flight_s: float) -> None:
        self._clock_s = self._owed_s = 0.0
        self.session: Session
        if isinstance(source, Path):
            self.session = ReplaySession(Archive.read_only(source), lambda: self._clock_s)
        elif reason := why_no_tour(source.scenario.commands):
            raise InputError(f"{source.scenario.name}: {reason}")
        else:
            self.session = HeadlessSession(source)
            self.session.actions.schedule(source.scenario.actions)
        self.tour = Tour(self.session, InlineRunner(), script, flight_s)

    def step(self, elapsed_s: float) -> None:
        self._clock_s += elapsed_s
        session = self.session
        if isinstance(session, HeadlessSession):
            self._owed_s += session.simulator.rate * elapsed_s
            while session.cluster.t_s < self._owed_s:
                session.tick()
        session.poll()
        self.tour.step(elapsed_s)


@contextmanager
def film_set(
    source: Setup | Path, script: Script | None = None, flight_s: float = FLIGHT_S
) -> Iterator[FilmSet]:
    """Of a scenario, which is flown, or of an archive, which is replayed."""
    made = FilmSet(source, script, flight_s)
    with made.session:
        yield made

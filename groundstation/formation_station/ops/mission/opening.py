"""Opens a mission folder, and drafts the mission file of one that has none."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from formation_core.errors import InputError
from formation_core.formation.entry import MAX_SPACECRAFT
from formation_core.formation.spacecraft import Spacecraft
from formation_station.archive.location import new_archive_path
from formation_station.archive.store import Archive
from formation_station.files.mission_file import FILE_NAME, Mission, has_mission, load_mission, name_key
from formation_station.files.orbits.objects import OrbitObject
from formation_station.ops.mission.inbox import Inbox
from formation_station.ops.mission.record import Record
from formation_station.ops.mission.session import MissionSession, wall_clock
from formation_station.ops.work.jobs import InlineRunner, Runner
from formation_station.ops.work.worker import Worker


def open_mission(
    folder: Path | str,
    *,
    workers: bool = True,
    wall: Callable[[], datetime] = wall_clock,
    stopwatch: Callable[[], float] = time.monotonic,
) -> MissionSession:
    """Ready at once. Without `workers`, planning runs within `poll`, and no archive is left."""
    folder = Path(folder).absolute()
    mission = load_mission(folder)
    with ExitStack() as undo:
        record = Record(folder)
        undo.callback(record.close)
        archive = Archive.create(new_archive_path() if workers else None)
        undo.callback(archive.close)
        runner: Runner = Worker(warmed=True) if workers else InlineRunner()
        undo.callback(runner.close)
        watcher: Runner = Worker(background=True) if workers else InlineRunner()
        undo.callback(watcher.close)
        reopen = partial(open_mission, folder, workers=workers, wall=wall, stopwatch=stopwatch)
        session = MissionSession(
            folder, mission, record, archive, (runner, watcher), reopen, wall=wall, stopwatch=stopwatch
        )
        undo.pop_all()
    return session


def check_folder(folder: Path, *, needs_mission: bool = False) -> None:
    """Raises InputError for a folder that no window could open."""
    if has_mission(folder):
        load_mission(folder)
    elif needs_mission:
        raise InputError(f"{folder} has no {FILE_NAME} yet: open the folder in the window to make one")
    else:
        draft_mission(folder)


def draft_mission(folder: Path) -> Mission:
    """Of every object in the folder's files, with any mass and drag that they state. Nothing is saved."""
    inbox = Inbox(folder)
    inbox.scan(at_once=True)
    sources = objects_in(inbox)
    if not 2 <= len(sources) <= MAX_SPACECRAFT:
        bad = [
            f" {each.name}: {each.problem}."
            for each in inbox.arrivals.values()
            if not each.harmless and each.problem
        ]
        count = f"its orbit files name {len(sources):,} spacecraft, and a mission has 2 to {MAX_SPACECRAFT}."
        raise InputError((inbox.failure or f"{folder}: {count}") + "".join(bad[:3]))
    first = min(each.epoch for arrival in inbox.arrivals.values() for each in arrival.objects)
    spacecraft = tuple(map(spacecraft_of, sources))
    return Mission.checked(
        name=folder.resolve().name.encode()[:64].decode(errors="ignore") or "Mission",
        epoch=first.replace(hour=0, minute=0, second=0, microsecond=0),
        reference=spacecraft[0].name,
        spacecraft=spacecraft,
    )


def objects_in(inbox: Inbox) -> list[OrbitObject]:
    """The latest of each name, in the order of the names."""
    found = sorted(
        (each for own in inbox.arrivals.values() for each in own.objects), key=lambda each: each.epoch
    )
    return [each for _, each in sorted({name_key(each.name): each for each in found}.items())]


def spacecraft_of(source: OrbitObject) -> Spacecraft:
    stated = {key: getattr(source.vehicle, key) for key in ("mass_kg", "drag_area_m2", "drag_coefficient")}
    keys = {key: float(value) for key, value in stated.items() if value and value > 0}
    tank = {"tank_kg": round(keys["mass_kg"] / 10, 6)} if "mass_kg" in keys else {}
    try:
        return Spacecraft.checked(name=source.name, **keys, **tank)
    except InputError as error:
        raise InputError(f"{source.place}: {error}") from None


def strangers_in(folder: Path, mission: Mission) -> list[Spacecraft]:
    """Objects of the folder's files that the mission could take in."""
    inbox, found = Inbox(folder), []
    inbox.scan(at_once=True)
    for source in [each for each in objects_in(inbox) if not mission.named(each.name)][:MAX_SPACECRAFT]:
        with suppress(InputError):
            found.append(spacecraft_of(source))
    return found

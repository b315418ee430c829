"""From what a person names (a scenario file, a bundled scenario, objects in an orbit file) to a Setup."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path

from formation_core.arrays import Array
from formation_core.astro.constants import DAY_S
from formation_core.astro.time import tai_from_utc
from formation_core.errors import InputError
from formation_core.formation.entry import MAX_SPACECRAFT
from formation_core.scenario.model import MAX_SEED, Scenario
from formation_core.scenario.problems import ScenarioError, blamed_on
from formation_core.scenario.setup import Setup, build_setup
from formation_core.scenario.starts import FileStart
from formation_station.files.conjunction_requests import with_messages_read
from formation_station.files.leap_seconds import load_leap_seconds
from formation_station.files.orbits.objects import OrbitObject, find_object
from formation_station.files.orbits.reading import holds_orbits, read_orbit_file
from formation_station.files.scenarios.bundled import BUNDLED_KEYS, bundled_path
from formation_station.files.scenarios.reading import ScenarioFile

# Where a file says nothing of the vehicle, it flies as a small satellite with a calibrated thruster.
ASSUMED_VEHICLE = {"mass_kg": 180, "thrust_n": 4, "thrust_sigma": 0.002, "pointing_sigma_deg": 0.1}
_ASSUMED_TANK_SHARE = 1 / 9
_ORBIT_FILE_DURATION_S = DAY_S
# A damaged orbit file is then refused for what it is, and not as bad TOML.
_ORBIT_SUFFIXES = (".tle", ".2le", ".3le", ".csv", ".json", ".kvn", ".oem", ".omm", ".opm", ".xml")

_Starts = dict[str, tuple[OrbitObject, Array]]  # by spacecraft: its object in a file, and its state


def is_orbit_file(path: Path | str) -> bool:
    """By its suffix, or else by what it holds. False for whatever cannot be read."""
    path = Path(path)
    if path.suffix.lower() in (*_ORBIT_SUFFIXES, ".toml"):
        return path.suffix.lower() != ".toml"
    return holds_orbits(path)


def load_setup(source: Path | str, seed: int | None = None) -> Setup:
    """A scenario file, a bundled scenario by name, or all the objects of an orbit file.

    Raises InputError naming the file, the line, the key and the cause.
    """
    if seed is not None and not 0 <= seed <= MAX_SEED:
        raise InputError(f"the seed should be from 0 to {MAX_SEED}, not {seed}")
    path = locate(str(source))
    if is_orbit_file(path):
        return setup_from_objects(read_orbit_file(path), path.stem, 1 if seed is None else seed)
    file = ScenarioFile.read(path, str(source))
    try:
        scenario = file.scenario()
        if seed is not None:
            scenario = scenario.model_copy(update={"seed": seed})
        return replace(set_up_in(path.parent, scenario), path=str(path.absolute()), text=file.text)
    except ScenarioError as error:
        raise file.explain(error) from None


def set_up_in(folder: Path, scenario: Scenario) -> Setup:
    """Its orbit files count from this folder. Raises ScenarioError."""
    return _set_up(with_messages_read(scenario, folder), _file_starts(scenario, folder))


@contextmanager
def faults_placed_in(source: Path | str) -> Iterator[None]:
    """For faults that only planning finds: give a ScenarioError raised inside its file and line."""
    try:
        yield
    except ScenarioError as error:
        path = locate(str(source))
        if is_orbit_file(path):
            raise InputError(f"{source}: {error}") from None
        raise ScenarioFile.read(path, str(source)).explain(error) from None


def setup_from_objects(objects: Sequence[OrbitObject], name: str, seed: int = 1) -> Setup:
    """A cluster about the first object, from when the newest of their orbits starts."""
    if not 2 <= len(objects) <= MAX_SPACECRAFT:
        raise InputError(f"{name}: a cluster has 2 to {MAX_SPACECRAFT} spacecraft, not {len(objects)}")
    names = _distinct_names(objects)
    epoch = max(entry.epoch for entry in objects)
    if all(entry.kind in ("TLE", "OMM") for entry in objects):
        epoch = epoch.replace(second=0, microsecond=0) + timedelta(minutes=1)
    kinds = " and ".join(sorted({entry.kind for entry in objects}))
    scenario = Scenario.checked(
        name=name,
        description=f"From orbit files ({kinds}). Thrusters, and masses that the files lack, are assumed.",
        epoch=epoch,
        duration_s=_ORBIT_FILE_DURATION_S,
        seed=seed,
        defaults=ASSUMED_VEHICLE,
        spacecraft=[
            {"name": own, "start": {"file": str(entry.path), "object": entry.identity}} | _vehicle(entry)
            for own, entry in zip(names, objects, strict=True)
        ],
    )
    starts = {own: (entry, entry.state_at(epoch)) for own, entry in zip(scenario.names, objects, strict=True)}
    try:
        return _set_up(scenario, starts)
    except ScenarioError as error:
        raise InputError(f"{objects[int(error.path[1])].place}: {error.cause}") from None


def _vehicle(entry: OrbitObject) -> dict[str, float]:
    given = {key: getattr(entry.vehicle, key) for key in ("mass_kg", "drag_area_m2", "drag_coefficient")}
    if entry.vehicle.mass_kg:  # the usual tank would outweigh a CubeSat
        given["tank_kg"] = round(entry.vehicle.mass_kg * _ASSUMED_TANK_SHARE, 3)
    return {key: value for key, value in given.items() if value}


def _set_up(scenario: Scenario, starts: _Starts) -> Setup:
    states = {name: state for name, (_, state) in starts.items()}
    setup = build_setup(scenario, tai_from_utc(scenario.epoch, load_leap_seconds()), states)
    known = {name: entry.known_identifier for name, (entry, _) in starts.items()}
    named = (each.changed(identifier=each.identifier or known.get(each.name)) for each in setup.spacecraft)
    return replace(setup, spacecraft=tuple(named))


def locate(source: str) -> Path:
    if source in BUNDLED_KEYS and not os.path.isfile(source):
        return bundled_path(source)
    if not os.path.exists(source):
        raise InputError(
            f"{source}: there is no such file or bundled scenario; the bundle has {', '.join(BUNDLED_KEYS)}"
        )
    return Path(source)


def _distinct_names(objects: Sequence[OrbitObject]) -> list[str]:
    seen: dict[str, OrbitObject] = {}
    for entry in objects:
        if first := seen.get(entry.identity):
            raise InputError(
                f"{entry.place}: duplicate object: {entry.name!r} ({entry.label}) is also at {first.place}; "
                "choose one of them"
            )
        seen[entry.identity] = entry
    counts = Counter(entry.name for entry in objects)
    return [entry.name if counts[entry.name] == 1 else f"{entry.name} {entry.label}" for entry in objects]


def _file_starts(scenario: Scenario, folder: Path) -> _Starts:
    read_once = cache(read_orbit_file)
    starts = {}
    for index, craft in enumerate(scenario.spacecraft):
        if isinstance(craft.start, FileStart):
            with blamed_on(("spacecraft", index, "start", "file")):
                objects = read_once(folder / os.path.expanduser(craft.start.file))
            with blamed_on(("spacecraft", index, "start", "object")):
                entry = _object(objects, craft.start.object, craft.name, scenario.epoch)
                starts[craft.name] = entry, entry.state_at(scenario.epoch)
    return starts


def _object(objects: Sequence[OrbitObject], wanted: str | None, name: str, epoch: datetime) -> OrbitObject:
    if wanted is None:
        only_one = len({entry.identity for entry in objects}) == 1
        wanted = objects[0].identity if only_one else name
    return find_object(objects, wanted, epoch)

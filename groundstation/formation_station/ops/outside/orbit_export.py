"""What is to be exported as OEM, OPM or CDM, and where it goes. The messages are made in `studies`."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from formation_core.astro.forces import Forces
from formation_core.errors import InputError
from formation_core.formation.plan import Burn
from formation_core.formation.spacecraft import Spacecraft
from formation_station.archive.records import FlownBurn
from formation_station.archive.store import Archive
from formation_station.files.clock import Clock
from formation_station.files.orbits.objects import Maneuver, Vehicle
from formation_station.files.orbits.writing import ORIGINATOR
from formation_station.files.saving import save_text
from formation_station.files.text import read_start
from formation_station.ops.known.cluster import NOT_READY
from formation_station.ops.refusal import refuse_if
from formation_station.ops.session import Session

_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # Windows takes these for devices


@dataclass(frozen=True)
class Order:
    """A folder for each kind that is wanted. By default it is for all `names`, and the closest `pair`."""

    oem: Path | None = None
    opm: Path | None = None
    cdm: Path | None = None
    names: tuple[str, ...] | None = None
    pair: tuple[str, str] | None = None

    def __bool__(self) -> bool:
        return any((self.oem, self.opm, self.cdm))

    def check(self, cluster: Sequence[str]) -> None:
        """Before any work is done. Only a message that this program wrote is ever replaced."""
        for name in (*(self.names or ()), *(self.pair or ())):
            if name not in cluster:
                raise InputError(
                    f"there is no spacecraft named {name!r}; there are {', '.join(cluster[:12])}"
                )
        if self.pair and not self.cdm:
            raise InputError("a pair is only for a CDM, and none is asked for")
        if self.pair and self.pair[0] == self.pair[1]:
            raise InputError(f"a CDM needs two spacecraft, not {self.pair[0]!r} twice")
        for folder in filter(None, (self.oem, self.opm, self.cdm)):
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
                raise InputError(f"{folder}: cannot be the folder for the messages: {cause}") from None
        for _, _, path in self.files(cluster):
            _refuse_to_replace(path)

    def files(self, cluster: Sequence[str]) -> Iterator[tuple[int, str, Path]]:
        """Each OEM and OPM: its spacecraft's place, its kind and its path."""
        for place, (name, stem) in enumerate(zip(cluster, _stems(cluster), strict=True)):
            for kind, folder in (("oem", self.oem), ("opm", self.opm)):
                if folder and (self.names is None or name in self.names):
                    yield place, kind, folder / f"{stem}.{kind}"

    def cdm_file(self, cluster: Sequence[str], first: int, second: int) -> Path:
        stems = _stems(cluster)
        return (self.cdm or Path()) / f"{stems[first]}_{stems[second]}.cdm"


def save_message(path: Path, text: str) -> Path:
    _refuse_to_replace(path)
    save_text(path, text)
    return path


def vehicle_of(craft: Spacecraft, fuel_kg: float) -> Vehicle:
    area_m2 = craft.drag_area_m2
    return Vehicle(craft.dry_mass_kg + fuel_kg, area_m2, craft.drag_coefficient, area_m2, craft.reflectivity)


def maneuvers_of(
    burns: Iterable[Burn | FlownBurn], craft: Spacecraft, fuel_kg: float, clock: Clock
) -> list[Maneuver]:
    maneuvers = []
    for burn in sorted((each for each in burns if each.dv_m_s > 0), key=lambda each: each.start_s):
        spent_kg = craft.fuel_for(burn.dv_m_s, fuel_kg)
        fuel_kg -= spent_kg
        maneuvers.append(
            Maneuver(clock.utc(burn.start_s), burn.duration_s, np.array(burn.dv_eci_m_s), -spent_kg)
        )
    return maneuvers


@dataclass(frozen=True, eq=False)
class RunRecord:
    """A session's run up to its present time, in a form that can go to another process."""

    title: str
    spacecraft: tuple[Spacecraft, ...]
    forces: Forces
    burns: tuple[FlownBurn, ...]
    until_s: float
    packets: Path | tuple[bytes, ...]  # the archive, or its telemetry where it has no file

    @classmethod
    def of(cls, session: Session) -> "RunRecord":
        refuse_if(None if session.cluster.ready else NOT_READY)
        cluster, archive = session.cluster, session.archive
        packets = archive.path if archive.path and archive.commit() else tuple(_telemetry(archive))
        title, burns = f"{cluster.name}, {session.mode}", tuple(session.history.burns())
        return cls(title, cluster.spacecraft, cluster.forces, burns, cluster.t_s, packets)

    def telemetry(self) -> Iterator[bytes]:
        if isinstance(self.packets, Path):
            with closing(Archive.read_only(self.packets)) as archive:
                yield from _telemetry(archive)
        else:
            yield from self.packets


def _telemetry(archive: Archive) -> Iterator[bytes]:
    row = 0
    while found := archive.packets_after(row):
        row = found[0]
        yield found[1]


def _stems(names: Sequence[str]) -> list[str]:
    """File names that are safe, and differ, on every system."""
    stems: list[str] = []
    for name in names:
        stem = re.sub(r"[^\w+-]+", "_", name).strip("_-") or "spacecraft"
        while _RESERVED.fullmatch(stem) or stem.casefold() in map(str.casefold, stems):
            stem += f"-{len(stems) + 1}"
        stems.append(stem)
    return stems


def _refuse_to_replace(path: Path) -> None:
    if os.path.lexists(path) and f"ORIGINATOR = {ORIGINATOR}" not in read_start(path, 5000):
        raise InputError(f"{path}: is there already, and was not exported from here; choose another folder")

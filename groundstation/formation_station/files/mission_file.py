"""What a mission's orbit files do not say. It is kept beside them."""

import json
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AwareDatetime, Field, model_validator

from formation_core.astro.constants import DAY_S
from formation_core.astro.forces import Gravity
from formation_core.formation.entry import MAX_SPACECRAFT, Entry, Flag, Name, Number, Positive
from formation_core.formation.ground_only import GroundOnly
from formation_core.formation.settings import SafetyLimits
from formation_core.formation.spacecraft import Spacecraft
from formation_station.files.saving import save_text
from formation_station.files.stored_json import read_stored

FORMAT = 1
FILE_NAME = "mission.json"
LARGEST_FILE_BYTES = 1 << 20
REACH_S = 7 * DAY_S  # no orbit solution is carried farther

ClockKind = Literal["wall", "files"]


class Mission(Entry):
    """Each spacecraft has the name that its orbit files give it. Its mass and fuel are those at the epoch."""

    name: Name
    epoch: AwareDatetime
    reference: Name
    spacecraft: Annotated[tuple[Spacecraft, ...], Field(min_length=2, max_length=MAX_SPACECRAFT)]
    limits: SafetyLimits = SafetyLimits()
    second_approver: Flag = False
    signature_valid_s: Annotated[Number, Field(ge=60, le=DAY_S)] = 600
    clock: ClockKind = "wall"
    gravity: Gravity = "j2"
    greatest_age_s: Annotated[Number, Field(ge=60, le=REACH_S)] = DAY_S
    notice_s: Annotated[Number, Field(ge=0, le=2 * DAY_S)] = 1800
    goal_tolerance_m: Positive = 25
    assumed_sigma_m: Annotated[Number, Field(gt=0, le=1e4)] = 2
    unmodelled_m_s2: Annotated[Number, Field(ge=0, le=1e-3)] = 1e-8
    example: Flag = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        keys = [name_key(name) for name in self.names]
        if twice := next((name for name in self.names if keys.count(name_key(name)) > 1), None):
            raise ValueError(f"two spacecraft are named {twice!r}")
        if self.reference not in self.names:
            raise ValueError(f"the reference {self.reference!r} is not among the spacecraft")
        if not 1972 <= self.epoch.year <= 2200:
            raise ValueError("the epoch is from 1972 to 2200")
        return self

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(craft.name for craft in self.spacecraft)

    @property
    def terms(self) -> GroundOnly:
        return GroundOnly(self.greatest_age_s, self.notice_s, self.unmodelled_m_s2)

    def named(self, object_name: str) -> str | None:
        """The spacecraft that an orbit file's object is, in any letter case."""
        return next((name for name in self.names if name_key(name) == name_key(object_name)), None)


def name_key(name: str) -> str:
    return " ".join(name.casefold().split())


def has_mission(folder: Path) -> bool:
    return (folder / FILE_NAME).exists()


def load_mission(folder: Path) -> Mission:
    """Raises InputError, naming the file and the key."""
    return read_stored(folder / FILE_NAME, Mission, FORMAT, LARGEST_FILE_BYTES)


def save_mission(folder: Path, mission: Mission) -> None:
    stored = {"format": FORMAT, **mission.model_dump(mode="json")}
    stored["spacecraft"] = [
        each.model_dump(mode="json", exclude_defaults=True) for each in mission.spacecraft
    ]
    save_text(folder / FILE_NAME, json.dumps(stored, indent=2, ensure_ascii=False) + "\n")


def differences(old: Mission, new: Mission) -> str:
    """For the record."""
    changed = [key for key, value in new if value != getattr(old, key)]
    plain = (key for key in changed if key not in ("spacecraft", "limits"))
    parts = [f"{key} from {getattr(old, key)} to {getattr(new, key)}" for key in plain]
    parts += [
        f"{key} from {was:g} to {getattr(new.limits, key):g}"
        for key, was in old.limits
        if was != getattr(new.limits, key)
    ]
    crafts = sorted({craft.name for craft in set(old.spacecraft) ^ set(new.spacecraft)})
    return ", ".join([*parts, *([f"the figures of {', '.join(crafts)}"] if crafts else [])]) or "nothing"

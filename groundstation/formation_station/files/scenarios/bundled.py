"""The scenarios that come with the station."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

OPENING = "nine-in-line"

TEAMS = "four-teams"
TECHSAT_KEYS = (
    "techsat-in-plane",
    "techsat-out-of-plane",
    "techsat-keeping",
    "techsat-avoidance",
    "techsat-reference",
    "techsat-supervisor",
)
SELF_FLYING_KEYS = (TEAMS, *TECHSAT_KEYS)

# In the order of the start page: from the first lesson to the hardest, and then the demonstrations.
BUNDLED_KEYS = (
    OPENING,
    "line-to-ellipse",
    "two-circles",
    "deployment",
    "helix",
    "techsat21",
    "tetrahedron",
    "thruster-failure",
    "exercise",
    "hundred",
    "decentralized-lqg",
    "ring",
    *SELF_FLYING_KEYS,
)


@dataclass(frozen=True)
class Bundled:
    key: str
    name: str
    description: str
    spacecraft_count: int
    has_command: bool


def bundled_path(key: str) -> Path:
    return Path(str(files("formation_resources") / "scenarios" / f"{key}.toml"))


@cache
def bundled_scenarios() -> tuple[Bundled, ...]:
    documents = {key: tomllib.loads(bundled_path(key).read_text(encoding="utf-8")) for key in BUNDLED_KEYS}
    return tuple(
        Bundled(
            key,
            document["name"],
            " ".join(document["description"].split()),
            len(document["spacecraft"]),
            "commands" in document,
        )
        for key, document in documents.items()
    )

"""What a new entry of a scenario starts with: as nearly as can be, something that flies."""

import itertools
from typing import Any

from formation_core.scenario.actions import ACTION_KINDS
from formation_station.files.scenarios.document import ScenarioDocument

_SPACING_M = 500
_SITES: tuple[dict[str, Any], ...] = (
    {"name": "Svalbard", "latitude_deg": 78.23, "longitude_deg": 15.41, "height_m": 500},
    {"name": "Troll", "latitude_deg": -72.01, "longitude_deg": 2.53, "height_m": 1300},
)
_VALUES: dict[str, dict[str, Any]] = {
    "set-parameters": {"beacon_period_s": 60},
    "keeping": {"deadband_m": 20},
    "avoidance": {"enabled": True},
    "limits": {"keep_out_m": 50},
    "law": {"law": "lqr"},
}


def blank(document: ScenarioDocument, table: str, at_s: float = 0) -> dict[str, Any]:
    names = document.names() or [""]
    if table == "spacecraft":
        offsets = (document.get((table, k, "start", "y0_m")) for k in range(len(names)))
        ahead_m = max([0, *(each for each in offsets if isinstance(each, int | float))]) + _SPACING_M
        return {"name": _free_name("Sat-", names), "start": {"y0_m": ahead_m}}
    if table == "teams":
        name, first = _free_name("Team ", document.names(table)), not document.entries(table)
        lead = names[0 if first else -1]
        return {"name": name, "reference": lead, "captain": lead, "relatives": names[1:] if first else []}
    if table == "ground_stations":
        taken = document.names(table)
        free = (site for site in _SITES if site["name"] not in taken)
        return dict(next(free, _SITES[0] | {"name": _free_name("Station ", taken)}))
    if table == "commands":
        return {"at_s": at_s, "window_s": 12000, "formation": {"type": "projected-circle", "size_m": 600}}
    if table == "faults":
        return {"at_s": at_s, "spacecraft": names[-1], "kind": "thruster"}
    return {"at_s": at_s, "kind": "note", "text": "Check the formation"}


def action_of_kind(document: ScenarioDocument, action: dict[str, Any], kind: str) -> dict[str, Any]:
    """It keeps the keys that the new kind shares, and gains those that it needs."""
    at_s = given if isinstance(given := action.get("at_s"), int | float) else 0
    teams = document.entries("teams") or [blank(document, "teams") | {"name": "Cluster"}]
    needed = {
        "role": "captain",
        "spacecraft": (document.names() or [""])[-1],
        "team": teams[0].get("name"),
        "teams": teams,
        "size": 2,
        "dv_m_s": 0.5,
        "on": True,
        "works": False,
        "values": _VALUES.get(kind),
        "slot": "collision_avoidance",
        "period_s": 60,
        "command": "ping",
        "release_s": at_s + 600,
        "channel": "nearest",
        "text": "Check the formation",
    }
    kept = {key: action[key] for key in ("at_s", "when", *ACTION_KINDS[kind].keys) if key in action}
    kept.pop("values", None)
    limit = {"low": 100} if "channel" in ACTION_KINDS[kind].needs and "channel" not in kept else {}
    return {"kind": kind} | {key: needed[key] for key in ACTION_KINDS[kind].needs} | limit | kept


def _free_name(stem: str, taken: list[str]) -> str:
    return next(name for k in itertools.count(len(taken) + 1) if (name := f"{stem}{k}") not in taken)

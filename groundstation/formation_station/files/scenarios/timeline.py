"""Where a scenario's commands, actions and faults lie in time, and what moving one changes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from formation_core.errors import InputError
from formation_core.scenario.triggers import BURN_EVENTS, Trigger
from formation_station.files.scenarios.document import ScenarioDocument

TIMED = ("commands", "actions", "faults")


@dataclass(frozen=True)
class Mark:
    """With a `trigger`, its time is only a guess from the commands' windows."""

    table: str
    index: int
    title: str
    start_s: float
    end_s: float | None  # None for an instant; infinite for a fault that stays
    trigger: Trigger | None


def duration_s(document: ScenarioDocument) -> float:
    return max(_number(document.get(()), "duration_s", 3600), 1.0)


def marks(document: ScenarioDocument) -> list[Mark]:
    """Of a scenario that may have problems."""
    found: list[Mark] = []
    for table in ("commands", "faults", "actions"):  # each may follow from those before
        for index, entry in enumerate(document.entries(table)):
            trigger, start_s = _trigger(entry), _number(entry, "at_s", 0)
            if trigger:
                start_s = max(max(start_s, _guess_s(trigger, found)) + trigger.offset_s, 0)
            end_s = {
                "commands": start_s + _number(entry, "window_s", 0),
                "faults": min(_number(entry, "until_s"), start_s + _number(entry, "lasting_s")),
            }.get(table)
            found.append(Mark(table, index, _title(table, entry), start_s, end_s, trigger))
    return found


def shift(document: ScenarioDocument, mark: Mark, by_s: float) -> int:
    """One that waits on an event gets another offset. Gives the entry's new index."""
    path = (mark.table, mark.index)
    if trigger := mark.trigger:
        least_s = -math.inf if trigger.event in BURN_EVENTS else 0
        document.put((*path, "when", "offset_s"), max(trigger.offset_s + by_s, least_s) or None)
        return mark.index
    at_s = min(max(mark.start_s + by_s, 0), duration_s(document))
    with document.one_step():
        document.put((*path, "at_s"), at_s)
        for key in ("until_s", "release_s"):
            if math.isfinite(then_s := _number(document.get(path), key)):
                document.put((*path, key), then_s + at_s - mark.start_s)
        return document.put_in_order(*path)


def stretch(document: ScenarioDocument, mark: Mark, length_s: float) -> None:
    """A command's window, or how long a fault lasts."""
    path = (mark.table, mark.index)
    if mark.table == "commands":
        document.put((*path, "window_s"), length_s)
    elif document.get((*path, "until_s")) is not None and not mark.trigger:
        with document.one_step():
            document.put((*path, "until_s"), mark.start_s + length_s)
            document.put((*path, "lasting_s"), None)
    else:
        document.put((*path, "lasting_s"), length_s)


def _number(entry: Mapping[str, Any], key: str, otherwise: float = math.inf) -> float:
    value = entry.get(key)
    return float(value) if isinstance(value, int | float) and abs(value) < 1e12 else otherwise


def _trigger(entry: Mapping[str, Any]) -> Trigger | None:
    try:
        return Trigger.checked(**when) if isinstance(when := entry.get("when"), dict) else None
    except InputError:
        return None


def _guess_s(trigger: Trigger, earlier: list[Mark]) -> float:
    if trigger.event == "alarm":
        return min((mark.start_s for mark in earlier if mark.table == "faults"), default=0.0)
    plans = [mark for mark in earlier if mark.table == "commands"][(trigger.plan or 1) - 1 :]
    if not plans:
        return 0.0
    return plans[0].start_s if trigger.event in ("plan-approved", "burn") else plans[0].end_s or 0.0


def _title(table: str, entry: Mapping[str, Any]) -> str:
    whom = entry.get("spacecraft") or entry.get("team")
    what = entry.get("kind", "?")
    if table == "commands":
        formation, goals = entry.get("formation"), entry.get("goals")
        count = len(goals) if isinstance(goals, list) else 0
        what = formation.get("type") if isinstance(formation, dict) else f"{count} goal{'s' * (count != 1)}"
        what = "burns by hand" if entry.get("burns") else "retire" if entry.get("retire") else what
    return f"{what}: {whom}" if whom else str(what)

"""The rows of a command, an action and a fault."""

from dataclasses import replace
from functools import partial
from typing import Any

from formation_core.formation.by_hand import HandBurn, Retirement
from formation_core.formation.goals import Envelope, Formation, Goal
from formation_core.formation.named import CATALOGUE
from formation_core.scenario.actions import ACTION_KINDS, Action
from formation_core.scenario.model import FAULT_KINDS, Command, Fault, Scenario
from formation_core.scenario.problems import KeyPath
from formation_core.scenario.triggers import BURN_EVENTS, Timed, Trigger
from formation_station.files.scenarios.blanks import action_of_kind, blank
from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.ui.editor.pages import table_rows, team_rows, trajectory_rows
from formation_station.ui.editor.rows import Field, Heading, Row, fields, options_of, switch
from formation_station.ui.simulator.fault_dialog import fault_title

_EVENTS = (
    ("At a time", None),
    ("At a burn", "burn"),
    ("At the last burn", "last-burn"),
    ("When a plan is approved", "plan-approved"),
    ("When a plan ends", "plan-ended"),
    ("On an alarm", "alarm"),
)
_AUTONOMY = (("A named formation", "high"), ("Targets to share out", "medium"), ("A goal for each", "low"))
_KINDS = (*_AUTONOMY, ("Burns by hand", "burns"), ("Retire a spacecraft", "retire"))
_PLANNING = ("planned_by", "planner", "assignment", "fuel_exponent", "arrival_tolerance_m")
_PLANNING_TOO = ("eccentricity_tolerance", "axis_weights", "time_weights", "approve_after_s", "override")
_FAULT_KEYS = {"thruster": ("strength",), "crosslink": ("strength",), "partition": ("others",)}


def command_rows(document: ScenarioDocument, path: KeyPath) -> list[Row]:
    has_formation = document.get((*path, "formation")) is not None
    autonomy = document.get((*path, "autonomy"), "high" if has_formation else "medium")
    own = next((key for key in ("burns", "stay", "retire") if document.get((*path, key))), None)
    kind, choose = "burns" if own == "stay" else own or autonomy, partial(_choose_kind, document, path)
    rows = [*_when_rows(document, path), Heading("What")]
    rows += [
        switch(
            (*path, "autonomy"),
            "Goals",
            "How the goals are given: as a shape, as targets, one by one, or as burns",
            _KINDS,
            kind,
            choose,
        )
    ]
    if own:
        rows += fields(document, path, Command, ("window_s", "lead_s", "approve_after_s", "override"))
        if own == "retire":
            return [*rows, *fields(document, (*path, own), Retirement)]
        return [*rows, *_burn_rows(document, path), *_goal_rows(document, path, named=True)]
    rows += fields(document, path, Command, ("team", "window_s", "lead_s"), {"team": "the whole cluster"})
    rows += formation_rows(document, (*path, "formation")) if has_formation else _goal_rows(document, path)
    rows += [Heading("Planning"), *fields(document, path, Command, (*_PLANNING, *_PLANNING_TOO))]
    place = (*path, "envelope")
    if document.get(place) is not None:
        rows += [Heading("Envelope", place, "Remove", partial(document.put, place, None))]
        rows += fields(document, place, Envelope)
    elif document.get((*path, "planned_by"), "ground") != "ground":
        rows += [Heading("Envelope", place, "Add", partial(document.put, place, {"dv_m_s": 5}))]
    return rows


def formation_rows(document: ScenarioDocument, path: KeyPath) -> list[Row]:
    def choose(name: Any) -> None:
        document.put(path, {"type": name, "size_m": CATALOGUE[name].default_size_m})

    name = document.get((*path, "type"))
    kind = CATALOGUE.get(name) if isinstance(name, str) else None  # type: ignore[call-overload]
    options = tuple((each.title, key) for key, each in CATALOGUE.items())
    return [
        Heading("Formation", path),
        switch((*path, "type"), "Shape", kind.description if kind else "", options, name, choose),
        *fields(document, path, Formation, ("size_m", "orientation", *(kind.options if kind else ()))),
    ]


def action_rows(document: ScenarioDocument, path: KeyPath) -> list[Row]:
    def choose(name: str) -> None:
        document.put(path, action_of_kind(document, document.get(path), name))

    name = document.get((*path, "kind"))
    kind = ACTION_KINDS.get(str(name))
    rows = [*_when_rows(document, path), Heading(kind.meaning if kind else "What")]
    tip = "\n".join(f"{key}: {each.meaning}" for key, each in ACTION_KINDS.items())
    rows += [switch((*path, "kind"), "Action", tip, options_of(ACTION_KINDS), name, choose)]
    if kind is None:
        return rows
    rows += fields(document, path, Action, [key for key in kind.keys if key not in ("values", "teams")])
    if kind.values:
        whole = name == "law"
        rows += [Heading("Its terms" if whole else "What changes; leave the rest empty", (*path, "values"))]
        unchanged = {} if whole else dict.fromkeys(kind.values.model_fields, "unchanged")
        rows += table_rows(document, (*path, "values"), kind.values, unchanged)
    if "teams" in kind.keys:
        count = len(document.entries(*path, "teams"))
        for number in range(count):
            place = (*path, "teams", number)
            rows += [Heading(f"Team {number + 1}", place, "Remove", partial(document.put, place, None))]
            rows += team_rows(document, place)
        add = partial(document.put, (*path, "teams", count), blank(document, "teams"))
        rows += [Heading("", (*path, "teams"), "Add a team", add)]
    return rows


def fault_rows(document: ScenarioDocument, path: KeyPath) -> list[Row]:
    def choose(name: str) -> None:
        with document.one_step():
            document.put((*path, "kind"), name)
            for key in {"strength", "others"} - set(_FAULT_KEYS.get(name, ())):
                document.put((*path, key), None)

    name = str(document.get((*path, "kind")))
    tip = "\n".join(f"{fault_title(key)}: {meaning}" for key, meaning in FAULT_KINDS.items())
    kinds = tuple((fault_title(key), key) for key in FAULT_KINDS)
    keys = ("spacecraft", *_FAULT_KEYS.get(name, ()), "lasting_s", "until_s")
    return [
        *_when_rows(document, path),
        Heading(FAULT_KINDS.get(name, "What")),
        switch((*path, "kind"), "Fault", tip, kinds, name, choose),
        *fields(document, path, Fault, keys, {"lasting_s": "for good"}),
        Heading("For an exercise: this holds for all its faults"),
        *fields(document, (), Scenario, ["hide_faults"]),
    ]


def _when_rows(document: ScenarioDocument, path: KeyPath) -> list[Row]:
    place = (*path, "when")

    def choose(event: str | None) -> None:
        before = document.get(place) if isinstance(document.get(place), dict) else {}
        kept = {key: value for key, value in before.items() if key in Trigger.keys_of(event or "")}
        if event not in BURN_EVENTS:
            kept.pop("offset_s", None)
        with document.one_step():
            document.put(place, kept | {"event": event} if event else None)
            if not before:
                document.put((*path, "at_s"), None)

    event = document.get((*place, "event"))
    rows: list[Row] = [Heading("When", place)]
    rows += [switch((*place, "event"), "Happens", "At a set time, or on an event", _EVENTS, event, choose)]
    time = fields(document, path, Timed, ["at_s"])[0]
    assert isinstance(time, Field)
    if event is None:
        return [*rows, time]
    whose = "its own" if path[0] == "faults" and event in BURN_EVENTS else "any"
    fallbacks = {"spacecraft": whose, "alarm": "any", "plan": "any", "number": 1}
    rows += fields(document, place, Trigger, Trigger.keys_of(str(event))[1:], fallbacks)
    return [*rows, replace(time, title="Events count from")]


def _choose_autonomy(document: ScenarioDocument, path: KeyPath, autonomy: str) -> None:
    with document.one_step():
        document.put((*path, "autonomy"), autonomy)
        if autonomy == "high":
            document.put((*path, "goals"), None)
            document.put((*path, "formation"), blank(document, "commands")["formation"])
        elif not document.entries(*path, "goals"):
            document.put((*path, "formation"), None)
            document.put((*path, "goals"), [_new_goal(document, path)])


def _new_goal(document: ScenarioDocument, path: KeyPath) -> dict[str, Any]:
    goals = document.entries(*path, "goals")
    goal: dict[str, Any] = {"y0_m": 400 * (len(goals) + 1)}
    if document.get((*path, "autonomy")) == "low" or document.get((*path, "burns")):
        taken = [each.get("spacecraft") for each in goals]
        goal["spacecraft"] = next((name for name in document.names()[1:] if name not in taken), None)
    return goal


def _goal_rows(document: ScenarioDocument, path: KeyPath, *, named: bool = False) -> list[Row]:
    rows: list[Row] = []
    count = len(document.entries(*path, "goals"))
    named = named or document.get((*path, "autonomy")) == "low"
    own = ["spacecraft"] if named else list(Goal.model_fields)[1:]
    for number in range(count):
        place = (*path, "goals", number)
        rows += [Heading(f"Goal {number + 1}", place, "Remove", partial(document.put, place, None))]
        rows += [
            *trajectory_rows(document, place),
            *fields(document, place, Goal, own, {"spacecraft": "any"}),
        ]
    add = partial(document.put, (*path, "goals", count), _new_goal(document, path))
    return [*rows, Heading("", (*path, "goals"), "Add a goal", add)]


def _choose_kind(document: ScenarioDocument, path: KeyPath, kind: str) -> None:
    name = document.names()[-1]
    with document.one_step():
        for key in ("burns", "stay", "trims", "retire"):
            document.put((*path, key), None)
        if kind not in ("burns", "retire"):
            _choose_autonomy(document, path, kind)
            return
        for key in ("autonomy", "goals", "formation", "team", "planned_by", "envelope"):
            document.put((*path, key), None)
        document.put((*path, kind), [_new_burn(name)] if kind == "burns" else {"spacecraft": name})


def _new_burn(name: str, count: int = 0) -> dict[str, Any]:
    return {"spacecraft": name, "after_s": 600 * (count + 1), "dv_m_s": [0, 0.01, 0]}


def _burn_rows(document: ScenarioDocument, path: KeyPath) -> list[Row]:
    rows, count = fields(document, path, Command, ("trims",)), len(document.entries(*path, "burns"))
    for number in range(count):
        place = (*path, "burns", number)
        rows += [Heading(f"Burn {number + 1}", place, "Remove", partial(document.put, place, None))]
        rows += fields(document, place, HandBurn)
    add = partial(document.put, (*path, "burns", count), _new_burn(document.names()[-1], count))
    return [*rows, Heading("", (*path, "burns"), "Add a burn", add)]

"""What was done in a simulation, as a scenario that does it again."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from formation_core.scenario.actions import ACTION_KINDS
from formation_core.scenario.model import Fault
from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.files.scenarios.keys import as_written
from formation_station.ops.journal import Deed
from formation_station.ops.refusal import refuse_if
from formation_station.ops.telemetry.contact import TICK_S

if TYPE_CHECKING:
    from formation_station.ops.session import Session

# The operator acts after a tick's readings and reports. A fault at the tick's own time would spoil them.
_AFTER_THE_TICK_S = 0.001


def why_no_scenario(session: "Session") -> str | None:
    """Why the scenario that is flying cannot be shown."""
    if session.mode != "SIM" or session.comparer.setup is None:
        return "Only a simulation that began from a scenario has one."
    return session.debriefing.why_hidden()


def scenario_of(session: "Session") -> ScenarioDocument:
    """It ends now. Its commands and actions are those that were carried out, scripted or by hand."""
    refuse_if(why_no_scenario(session))
    setup, deeds = session.comparer.setup, session.journal.deeds
    assert setup is not None
    document = ScenarioDocument.of(setup)
    document.put(("duration_s",), max(session.cluster.t_s, TICK_S))
    document.put(("auto_recover",), False)  # the operator's own answers are among the actions
    document.put(("commands",), [_command(deed) for deed in deeds if deed.kind == "command"] or None)
    document.put(("actions",), list(_actions(deeds)) or None)
    for deed in deeds:
        if deed.kind == "fault":
            document.add("faults", _fault(deed.keys["fault"], deed.t_s))
        elif deed.kind == "end-faults":
            _end_faults(document, deed)
    document.forget_history()
    return document


def _command(deed: Deed) -> dict[str, Any]:
    keys = {key: value for key, value in deed.keys.items() if value and key != "request"}
    return {"at_s": 0} | keys | dict(as_written(deed.keys["request"]))


def _actions(deeds: list[Deed]) -> Iterator[dict[str, Any]]:
    approved_s = None
    for deed in deeds:
        if deed.kind == "command":
            approved_s = deed.t_s
        elif deed.kind in ACTION_KINDS:
            keys = {"at_s": deed.t_s, "kind": deed.kind} | as_written(deed.keys)
            if deed.kind == "law":
                keys["values"] = {"law": deed.keys["values"].law} | keys["values"]
            # Otherwise it would come before the command of the same time.
            yield keys | {"when": {"event": "plan-approved"}} if deed.t_s == approved_s else keys


def _fault(fault: Fault, injected_s: float) -> dict[str, Any]:
    at_s = _just_after(injected_s, fault.kind) if fault.at_s == injected_s else fault.at_s
    return {"at_s": at_s} | {key: value for key, value in as_written(fault).items() if key != "at_s"}


def _end_faults(document: ScenarioDocument, deed: Deed) -> None:
    for index, fault in reversed(list(enumerate(document.entries("faults")))):
        if fault["spacecraft"] not in deed.keys["names"]:
            continue
        if fault.get("at_s", 0) >= deed.t_s:
            document.remove("faults", index)
        elif fault.get("until_s", math.inf) > deed.t_s:
            document.put(("faults", index, "until_s"), _just_after(deed.t_s, fault["kind"]))


def _just_after(t_s: float, kind: str) -> float:
    return t_s if kind in ("thruster", "stuck") else t_s + _AFTER_THE_TICK_S

"""What a scenario has the operator do at a set time, other than reconfigure.

A new kind needs a row in ACTION_KINDS, and a handler in the station's `ops/rehearsal/actions.py`.
"""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from formation_core.formation.entry import MAX_SPACECRAFT, Entry, Flag, Name, NonNegative, Number
from formation_core.formation.parameters import Parameters
from formation_core.formation.settings import Avoidance, Keeping, SafetyLimits
from formation_core.formation.spacecraft import THRUST_SCALES
from formation_core.formation.teams import Team
from formation_core.scenario.problems import ScenarioError, blamed_on
from formation_core.scenario.triggers import Timed

Reason = Annotated[str, Field(strict=True, min_length=10, max_length=1000)]
_Word = Annotated[str, Field(strict=True, max_length=64)]
_LIMIT_KEYS = ("low", "high", "persistence_s", "severity", "only")


@dataclass(frozen=True)
class ActionKind:
    meaning: str
    needs: tuple[str, ...] = ()
    may_have: tuple[str, ...] = ()
    values: type[Entry] | None = None  # whose keys `values` may hold

    @property
    def keys(self) -> tuple[str, ...]:
        return (*self.needs, *self.may_have)


ACTION_KINDS = {
    "rollover": ActionKind("Give a role to another spacecraft", ("role", "spacecraft"), ("team",)),
    "join": ActionKind("A spacecraft joins a team", ("spacecraft", "team")),
    "leave": ActionKind("A spacecraft leaves its teams", ("spacecraft",)),
    "form-teams": ActionKind("The cluster forms teams of at most this size", ("size",)),
    "safe-mode": ActionKind("Enter or leave the cluster's safe mode", ("on",)),
    "confirm-thruster": ActionKind("Say whether a suspect thruster works", ("spacecraft", "works")),
    "set-parameters": ActionKind(
        "Set flight parameters, on one spacecraft or on all", ("values",), ("spacecraft",), Parameters
    ),
    "keeping": ActionKind("Change the authority for keeping", ("values",), values=Keeping),
    "avoidance": ActionKind("Change the authority for avoidance", ("values",), values=Avoidance),
    "abort": ActionKind("Stop the plan in flight, or its planning"),
    "park": ActionKind("Stop the plan in flight, and fly to a parking formation", (), ("override",)),
    "replan": ActionKind("After a failed burn: stop, and fly a new plan to the goals", (), ("override",)),
    "carry-on": ActionKind("After a failed burn: let the others fly on"),
    "teams": ActionKind("Replace the teams", ("teams",), ("free",)),
    "limits": ActionKind("Change the safety limits", ("values",), values=SafetyLimits),
    "signing": ActionKind("Change the terms of signing", (), ("second_approver", "valid_s")),
    "law": ActionKind("Sign a control law and its envelope", ("values",), ("override",), Keeping),
    "revoke-keeping": ActionKind("End keeping, under any law"),
    "inhibit": ActionKind("Inhibit thrust, on one spacecraft or on all", (), ("spacecraft",)),
    "lift-inhibit": ActionKind("Lift the inhibit, on one spacecraft or on all", (), ("spacecraft",)),
    "revoke-trims": ActionKind("Fly the rest of the plan without trims", (), ("spacecraft",)),
    "calibrate": ActionKind(
        "Adopt a thruster's estimated calibration, or this one", ("spacecraft",), ("scale",)
    ),
    "escape-reserve": ActionKind("Set the delta-v that the fuel forecast holds back", ("dv_m_s",)),
    "module": ActionKind("Add, replace or remove a flight module", ("slot",), ("variant", "spacecraft")),
    "telemetry": ActionKind("Have a module report its figures", ("slot", "period_s"), ("spacecraft",)),
    "time-tag": ActionKind(
        "Put a command in the cluster's schedule", ("command", "release_s"), ("spacecraft",)
    ),
    "delete-time-tag": ActionKind(
        "Delete what the schedule holds for a time", ("release_s",), ("spacecraft",)
    ),
    "alarm-limit": ActionKind("Set an alarm's limit on a channel", ("channel",), _LIMIT_KEYS),
    "remove-alarm-limit": ActionKind("Remove an alarm's limit", ("channel",), _LIMIT_KEYS),
    "acknowledge": ActionKind("Acknowledge every alarm"),
    "note": ActionKind("Write a note in the event log", ("text",), ("spacecraft",)),
}
_KIND_KEYS = {key for kind in ACTION_KINDS.values() for key in kind.keys}


class Action(Timed):
    """One of ACTION_KINDS, with the keys of that kind and no others."""

    kind: Annotated[str, Field(strict=True)]
    role: Literal["reference", "captain", "supervisor"] | None = None
    spacecraft: Name | None = None
    team: Name | None = None
    size: Annotated[int, Field(strict=True, ge=2, le=MAX_SPACECRAFT)] | None = None
    on: Flag | None = None
    works: Flag | None = None
    values: Annotated[dict[str, Any], Field(min_length=1)] | None = None  # only those that change
    teams: Annotated[tuple[Team, ...], Field(min_length=1, max_length=MAX_SPACECRAFT)] | None = None
    free: tuple[Name, ...] | None = None
    override: Reason | None = None
    second_approver: Flag | None = None
    valid_s: Annotated[Number, Field(ge=60, le=86400)] | None = None
    slot: _Word | None = None
    variant: _Word | None = None
    period_s: NonNegative | None = None
    command: Literal["ping", "report", "revoke-keeping", "restore-keeping"] | None = None
    release_s: NonNegative | None = None
    scale: Annotated[Number, Field(ge=THRUST_SCALES[0], le=THRUST_SCALES[1])] | None = Field(
        default=None, description="True over rated thrust. Empty: the estimate"
    )
    dv_m_s: Annotated[Number, Field(ge=0, le=1000)] | None = None
    channel: _Word | None = None
    low: Number | None = None
    high: Number | None = None
    persistence_s: NonNegative | None = None
    severity: Literal["caution", "serious", "critical"] | None = None
    only: tuple[Name, ...] | None = None
    text: Annotated[str, Field(strict=True, min_length=1, max_length=2000)] | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if (kind := ACTION_KINDS.get(self.kind)) is None:
            raise ScenarioError(
                ("kind",), f"should be one of {', '.join(ACTION_KINDS)}, not {self.kind[:60]!r}"
            )
        for key, value in self:
            if value is None and key in kind.needs:
                raise ScenarioError((key,), f"is missing; {self.kind} needs {' and '.join(kind.needs)}")
            if value is not None and key in _KIND_KEYS and key not in kind.keys:
                raise ScenarioError((key,), f"is not for kind = {self.kind!r}")
        if self.role == "supervisor" and self.team:
            raise ScenarioError(("team",), "is not for the supervisor, who serves the whole cluster")
        if kind.values and self.values:
            with blamed_on(("values",)):
                kind.values.checked(**self.values)
        return self

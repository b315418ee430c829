"""A scenario, as its file states it. `setup` turns it into states."""

import math
from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from formation_core.astro.constants import DAY_S
from formation_core.errors import InputError
from formation_core.formation.entry import (
    MAX_SPACECRAFT,
    Entry,
    Flag,
    Name,
    NonNegative,
    Number,
    Positive,
    refuse_unknown_keys,
)
from formation_core.formation.goals import Request
from formation_core.formation.ground_stations import GroundStations
from formation_core.formation.settings import Avoidance, Keeping, SafetyLimits, World
from formation_core.formation.spacecraft import Share, Spacecraft
from formation_core.formation.teams import Hierarchy, Team
from formation_core.formation.trajectories import AnyTrajectory
from formation_core.scenario.actions import Action, Reason
from formation_core.scenario.campaign import Campaign
from formation_core.scenario.consistency import check_consistency
from formation_core.scenario.criteria import Criteria
from formation_core.scenario.problems import ScenarioError, blamed_on
from formation_core.scenario.starts import AnyStart, ReferenceOrbit
from formation_core.scenario.triggers import GROUND_ALARM, Timed
from formation_core.scenario.truth import TrueSpacecraft, TrueWorld

FORMAT = 1
MAX_DURATION_S = 366 * DAY_S
MAX_SCRIPTED = 1000  # each of commands, actions and faults
MAX_SEED = 2**63 - 1
FIRST_YEAR, LAST_YEAR = 1972, 2090  # from whole leap seconds until a packet's clock runs out


def read_utc(given: object) -> datetime:
    """A date and time, or its ISO 8601 text, in UTC. One that states no zone is taken as UTC."""
    try:
        moment = datetime.fromisoformat(str(given).strip()) if isinstance(given, str | date) else None
    except ValueError:
        moment = None
    if moment is None:
        raise InputError(f"should be a UTC time such as 2027-03-01T00:00:00Z, not {repr(given)[:60]}")
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise InputError(f"the year should be from {FIRST_YEAR} to {LAST_YEAR}, not {moment.year}")
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


class Crosslink(Entry):
    loss: Share = 0
    delay_s: Annotated[Number, Field(ge=0, le=3600)] = 0.1
    duplicates: Share = Field(default=0, description="Share of messages that come again, up to a minute late")
    corruption: Share = Field(default=0, description="Share of messages that come with a wrong bit")
    range_m: Positive | None = None
    bandwidth_bit_s: Annotated[Number, Field(ge=100)] = 128_000
    range_sigma_m: Positive = 0.05
    range_rate_sigma_m_s: Positive = 0.001


class PlacedSpacecraft(Spacecraft):
    """A spacecraft, where it starts, and what keeping holds until the first command."""

    start: AnyStart | None = None
    hold: AnyTrajectory | None = None
    truth: TrueSpacecraft = TrueSpacecraft()

    @model_validator(mode="after")
    def _can_be_true(self) -> Self:
        if self.truth.thrust_n and not self.thrust_n:
            raise ScenarioError(("truth", "thrust_n"), "needs a believed thrust_n, by which burns are timed")
        if self.truth.mass_kg:
            with blamed_on(("truth", "mass_kg")):
                self.truth.of(self.vehicle)
        return self

    @property
    def vehicle(self) -> Spacecraft:
        return Spacecraft(**{key: getattr(self, key) for key in Spacecraft.model_fields})


class Command(Request, Timed):
    """What an operator would enter, and when."""

    approve_after_s: NonNegative = Field(default=0, description="How long `run` takes over the approval")
    override: Reason | None = Field(default=None, description="With this reason, `run` approves a no-go")

    @property
    def request(self) -> Request:
        return Request(**{key: getattr(self, key) for key in Request.model_fields})


FAULT_KINDS = {
    "thruster": "No thrust, or with a strength only that share of it",
    "stuck": "The thruster fires until its valve is shut",
    "silent": "No messages in or out, to the ground or to other spacecraft",
    "crosslink": "No messages to or from other spacecraft, or with a strength only that share of them",
    "partition": "It and the others named hear only each other",
    "navigation": "No measurements",
    "gps": "No position fixes; crosslink ranges still come",
    "power": "The battery is low",
    "heat": "The thruster is too hot",
    "attitude": "It cannot point",
}
FaultKind = Literal[
    "thruster", "stuck", "silent", "crosslink", "partition", "navigation", "gps", "power", "heat", "attitude"
]


class Fault(Timed):
    """One of FAULT_KINDS. It ends at `until_s` or after `lasting_s`, whichever is first, or stays."""

    until_s: NonNegative | None = Field(default=None, description="When it ends, from the epoch")
    lasting_s: Positive | None = Field(default=None, description="How long it lasts")
    spacecraft: Name
    kind: FaultKind
    strength: Share = 0
    others: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.until_s is not None and self.until_s <= self.at_s:
            raise ScenarioError(("until_s",), f"should be later than at_s = {self.at_s:g}")
        if self.strength and self.kind not in ("thruster", "crosslink"):
            raise ScenarioError(("strength",), "is only for a thruster or crosslink fault")
        if self.others and self.kind != "partition":
            raise ScenarioError(("others",), "is only for a partition")
        if self.when and self.when.alarm == GROUND_ALARM:
            raise ScenarioError(("when", "alarm"), "is the station's own, which the simulator cannot see")
        return self

    def beginning(self, at_s: float) -> "Fault | None":
        """With plain times. None if it would be over by then."""
        until_s = min(self.until_s or math.inf, at_s + (self.lasting_s or math.inf))
        times = {"at_s": at_s, "until_s": until_s if until_s < math.inf else None}
        return self.model_copy(update=times | {"when": None, "lasting_s": None}) if at_s < until_s else None


class Scenario(Entry):
    """The first spacecraft is the cluster reference. Each spacecraft has the file's defaults merged in."""

    format: Annotated[int, Field(strict=True, ge=1)] = FORMAT
    name: Annotated[str, Field(strict=True, min_length=1, max_length=200)] = "Unnamed scenario"
    description: Annotated[str, Field(strict=True, max_length=2000)] = ""
    epoch: Annotated[datetime, BeforeValidator(read_utc)]
    duration_s: Annotated[Number, Field(gt=0, le=MAX_DURATION_S)]
    seed: Annotated[int, Field(strict=True, ge=0, le=MAX_SEED)] = 1
    orbit: ReferenceOrbit | None = None
    world: World = World()
    truth: TrueWorld = TrueWorld()
    safety: SafetyLimits = SafetyLimits()
    keeping: Keeping = Keeping()
    avoidance: Avoidance = Avoidance()
    crosslink: Crosslink = Crosslink()
    spacecraft: tuple[PlacedSpacecraft, ...]
    teams: Annotated[tuple[Team, ...], Field(max_length=MAX_SPACECRAFT)] = ()
    ground_stations: GroundStations = ()
    commands: Annotated[tuple[Command, ...], Field(max_length=MAX_SCRIPTED)] = ()
    actions: Annotated[tuple[Action, ...], Field(max_length=MAX_SCRIPTED)] = ()
    faults: Annotated[tuple[Fault, ...], Field(max_length=MAX_SCRIPTED)] = ()
    hide_faults: Flag = Field(default=False, description="The window gives no fault away until the debrief")
    auto_recover: Flag = Field(
        default=True, description="After a failed burn, `run` takes the advised recovery"
    )
    criteria: Criteria = Criteria()
    campaign: Campaign = Campaign()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(craft.name for craft in self.spacecraft)

    @property
    def hierarchy(self) -> Hierarchy:
        return Hierarchy.checked(self.teams, self.names) if self.teams else Hierarchy.flat(self.names)

    @classmethod
    def _arrange(cls, given: Mapping[str, Any]) -> Mapping[str, Any]:
        # First, because a newer file's new keys would otherwise be reported as misspelt.
        if type(stated := given.get("format")) is int and stated > FORMAT:
            raise ScenarioError(
                ("format",), f"format {stated} is newer than this version's {FORMAT}; update the station"
            )
        refuse_unknown_keys(given, [*cls.model_fields, "defaults"])
        return _merge_defaults(given)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_consistency(self)
        return self


def _merge_defaults(given: Mapping[str, Any]) -> Mapping[str, Any]:
    merged = dict(given)
    defaults = merged.pop("defaults", {})
    if not isinstance(defaults, Mapping):
        raise ScenarioError(("defaults",), "should be a table, written [defaults]")
    try:
        refuse_unknown_keys(defaults, (key for key in PlacedSpacecraft.model_fields if key != "name"))
    except ValueError as error:
        raise ScenarioError(("defaults",), str(error)) from None
    listed = merged.get("spacecraft", ())
    if isinstance(listed, list | tuple):
        if not 2 <= len(listed) <= MAX_SPACECRAFT:
            raise ScenarioError(
                ("spacecraft",), f"a cluster has 2 to {MAX_SPACECRAFT} spacecraft, not {len(listed)}"
            )
        merged["spacecraft"] = [_merged(defaults, own) if isinstance(own, Mapping) else own for own in listed]
    return merged


def _merged(defaults: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A truth is merged key by key, but a trajectory is one whole."""
    shared, own_truth = defaults.get("truth"), own.get("truth")
    if isinstance(shared, Mapping) and isinstance(own_truth, Mapping):
        return {**defaults, **own, "truth": {**shared, **own_truth}}
    return {**defaults, **own}

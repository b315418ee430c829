"""What an operator asks of the cluster."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from formation_core.formation.by_hand import MOST_BURNS, HandBurn, Retirement
from formation_core.formation.cluster_move import ClusterMove
from formation_core.formation.entry import (
    MAX_SPACECRAFT,
    Count,
    Entry,
    Flag,
    Name,
    NonNegative,
    Number,
    Positive,
    refuse_unknown_keys,
)
from formation_core.formation.trajectories import MAX_OFFSET_M, TRAJECTORY_KEYS, AnyTrajectory, Circular

MAX_WINDOW_ORBITS = 100
DEFAULT_ECCENTRICITY_TOLERANCE = 0.01

Autonomy = Literal["low", "medium", "high"]
PlannerName = Literal["optimal", "lp", "four-burn"]
PlannedBy = Literal["ground", "onboard", "supervisor"]
AssignmentMethod = Literal["optimal", "privileged"]
FormationType = Literal[
    "leader-follower",
    "same-ground-track",
    "in-plane-ellipse",
    "projected-circle",
    "true-circle",
    "concentric-rings",
    "helix",
    "tetrahedron",
    "initialize",
]


class Goal(Entry):
    """A trajectory and who may take it. In a file the trajectory's keys stand beside the goal's own."""

    trajectory: AnyTrajectory = Circular()
    spacecraft: Name | None = None
    only: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    slots: Count = 1
    free_phase: Flag = False

    @classmethod
    def _arrange(cls, given: Mapping[str, Any]) -> Mapping[str, Any]:
        if "trajectory" in given:
            return given
        own = [key for key in cls.model_fields if key != "trajectory"]
        refuse_unknown_keys(given, [*TRAJECTORY_KEYS, *own])
        trajectory = {key: value for key, value in given.items() if key not in own}
        return {key: given[key] for key in own if key in given} | {"trajectory": trajectory}

    @model_serializer(mode="wrap")
    def _flatten(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        values = handler(self)
        return dict(values.pop("trajectory", {}) | values)

    @model_validator(mode="after")
    def _one_way_to_choose(self) -> Self:
        if self.spacecraft and self.only:
            raise ValueError("give spacecraft or only, not both")
        if self.spacecraft and self.slots > 1:
            raise ValueError(f"{self.spacecraft} cannot fill {self.slots} slots; use only = [...] instead")
        return self


class Formation(Entry):
    """A named formation. Guidance settles what is left out, by the rule in `orientation`."""

    type: FormationType
    size_m: Annotated[Number, Field(gt=0, le=MAX_OFFSET_M)]
    orientation: Literal["cheapest", "widest"] = "cheapest"
    side: Literal["ahead", "behind", "both"] | None = None
    tilt: Literal["up", "down"] | None = None
    phase_deg: Number | None = None
    angles_deg: tuple[Number, Number, Number] | None = None
    rings: Count | None = None


class Envelope(Entry):
    """The limits inside which the cluster may start its own plan, without asking. They serve one request."""

    dv_m_s: Positive = Field(description="Of all spacecraft, trim budgets included")
    separation_m: NonNegative = Field(default=0, description="Least, with errors; the keep-out holds too")
    pc: Annotated[Number, Field(gt=0, le=1)] = Field(
        default=1e-4, description="The cluster's limit holds too"
    )
    duration_s: Positive | None = Field(default=None, description="From the request to the last trim")


class Request(Entry):
    """One reconfiguration. Times count from the moment at which it is planned.

    With `burns` or `stay` nothing is planned, and `goals` only say what is held afterwards.
    """

    window_s: Positive
    lead_s: NonNegative = 60
    autonomy: Autonomy = "medium"
    goals: Annotated[tuple[Goal, ...], Field(max_length=200)] = ()
    formation: Formation | None = None
    team: Name | None = None
    planner: PlannerName = "optimal"
    assignment: AssignmentMethod = "optimal"
    planned_by: PlannedBy = "ground"
    envelope: Envelope | None = None
    fuel_exponent: Annotated[Number, Field(ge=0, le=10)] = 1
    eccentricity_tolerance: Annotated[Number, Field(ge=0, le=0.1)] = DEFAULT_ECCENTRICITY_TOLERANCE
    arrival_tolerance_m: Annotated[Number, Field(ge=0.001)] = 0.1
    axis_weights: tuple[Positive, Positive, Positive] = Field(
        default=(1, 1, 1), description="The linear program's price of radial, along-track and normal delta-v"
    )
    time_weights: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=100)] = Field(
        default=(1,), description="The linear program's price of delta-v, spread evenly over the window"
    )
    burns: Annotated[tuple[HandBurn, ...], Field(max_length=MOST_BURNS)] = ()
    stay: Annotated[tuple[Name, ...], Field(max_length=MAX_SPACECRAFT)] = Field(
        default=(), description="In a plan by hand: these take part without a burn"
    )
    trims: Flag = Field(default=True, description="Whether trims hold each spacecraft to its given burns")
    retire: Retirement | None = None
    cluster: ClusterMove | None = None

    @property
    def by_hand(self) -> bool:
        return bool(self.burns or self.stay)

    @property
    def is_for_goals(self) -> bool:
        return not self.by_hand and self.retire is None and self.cluster is None

    def delayed(self, seconds: float) -> Self:
        """All that counts from the moment of planning comes so much later."""
        burns = tuple(
            burn if burn.after_s is None else burn.changed(after_s=burn.after_s + seconds)
            for burn in self.burns
        )
        return self.changed(lead_s=self.lead_s + seconds, window_s=self.window_s + seconds, burns=burns)

    @classmethod
    def _arrange(cls, given: Mapping[str, Any]) -> Mapping[str, Any]:
        return {"autonomy": "high", **given} if given.get("formation") else given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.lead_s >= self.window_s:
            raise ValueError(f"window_s = {self.window_s:g} leaves no time after lead_s = {self.lead_s:g}")
        if self.envelope and self.planned_by == "ground":
            raise ValueError('an envelope is for planned_by = "onboard" or "supervisor"')
        if not self.trims and not self.by_hand:
            raise ValueError("trims = false is for burns by hand")
        if not self.is_for_goals:
            self._refuse_mixtures()
        elif self.autonomy == "high":
            if self.formation is None or self.goals:
                raise ValueError("high autonomy takes a formation, and no goals")
        elif self.formation is not None or not self.goals:
            raise ValueError(f"{self.autonomy} autonomy takes at least one goal, and no formation")
        named = [goal.spacecraft for goal in self.goals]
        for number, name in enumerate(named, start=1):
            if name is None and self.autonomy == "low":
                raise ValueError(f"goal {number} needs a spacecraft at low autonomy")
            if name is not None and name in named[: number - 1]:
                raise ValueError(f"goal {number} is the second goal for {name!r}")
        return self

    def _refuse_mixtures(self) -> None:
        others = self.by_hand or self.goals or self.retire or self.formation or self.team
        if self.cluster and (others or self.planned_by != "ground"):
            raise ValueError("cluster takes no burns, goals, formation, team, retire or planning on board")
        if self.retire and (self.by_hand or self.goals):
            raise ValueError("retire takes no burns and no goals")
        if self.formation or self.team or self.planned_by != "ground":
            what = "retire takes" if self.retire else "burns by hand take"
            raise ValueError(f"{what} no formation, team or planning on board")
        if any(goal.spacecraft is None or goal.free_phase for goal in self.goals):
            raise ValueError("with burns by hand, each goal names its spacecraft and has a fixed phase")

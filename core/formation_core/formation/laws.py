"""What an operator sets for each control law. A setting that is None is chosen to suit the team."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from formation_core.astro.constants import DAY_S
from formation_core.formation.entry import Count, Entry, Flag, Number

LawName = Literal[
    "impulsive",
    "two-impulse",
    "four-impulse",
    "lqr",
    "lqg",
    "lyapunov",
    "pole-placement",
    "feedback-linearization",
    "potential",
]
FixedOrigin = Literal["reference", "orbit-tracking"]
SharedOrigin = Literal[FixedOrigin, "leader-follower", "virtual-centre"]
Coordination = Literal[SharedOrigin, "swarm"]

COORDINATIONS: dict[Coordination, str] = {
    "reference": "The cluster reference coasts, and the others hold their places about it.",
    "orbit-tracking": "Each holds its place about a fixed orbit, which drag does not lower.",
    "leader-follower": "The member with the least fuel coasts for a term, and the others follow it.",
    "virtual-centre": "All hold their places about a centre that leans to those with the least fuel.",
    "swarm": "Each holds its place among its nearest neighbours.",
}

Ticks = Annotated[Number, Field(ge=10, le=DAY_S, multiple_of=10)]
Duration = Annotated[Number, Field(ge=10, le=365 * DAY_S)]
Distance = Annotated[Number, Field(ge=0, le=1e6)]
Sigma = Annotated[Number, Field(ge=1e-4, le=1e4)]
Weight = Annotated[Number, Field(ge=1e-6, le=1e18)]

_COORDINATION: Any = Field(
    default="reference", title="Coordination", description="What each spacecraft measures its place from"
)
_SETTLING = Field(
    default=None,
    title="Settling time",
    description="For an error to fall to about 1%. Empty: up to two orbits, to suit the law and thruster",
)
_NO_DEADBAND = Field(default=0, title="Deadband", description="It coasts while it will stay this near")


class LawSettings(Entry):
    name: ClassVar[str]
    title: ClassVar[str]

    coordination: Coordination = _COORDINATION
    deadband_m: Distance | None = Field(
        default=None, title="Deadband", description="It coasts while it will stay this near. Empty: keeping's"
    )
    step_s: Ticks | None = Field(
        default=None,
        title="Step",
        description="How often the law runs. Empty: to suit the orbit and the thrusters",
    )
    exchange_s: Ticks = Field(
        default=10, title="Exchange time", description="How long a step waits for teammates' messages"
    )
    silence_s: Duration | None = Field(
        default=None, title="Silence", description="A teammate unheard this long is left out. Empty: 15 steps"
    )


class Coordinated(LawSettings):
    """Of a law whose goal can follow what teammates report."""

    term_s: Duration = Field(
        default=DAY_S, title="Leader's term", description="Leader-follower: time between choices of leader"
    )
    fuel_scale_m_s: Annotated[Number, Field(ge=1e-4, le=1e4)] = Field(
        default=0.005,
        title="Fuel scale",
        description="Virtual centre: a member with this much less delta-v left weighs e times as much",
    )
    neighbours: Count = Field(default=2, title="Neighbours", description="Swarm: how many each one follows")


class TwoImpulse(Coordinated):
    """One burn now and one on arrival, from the inverse of the transition matrix."""

    name, title = "two-impulse", "Two-impulse targeting"

    transfer_orbits: Annotated[Number, Field(ge=0.05, le=5)] | None = Field(
        default=None,
        title="Transfer time",
        description="The time between its two burns. Empty: the cheapest, up to 1.25 orbits",
    )


class FourImpulse(Coordinated):
    """Burns at perigee and apogee mend the in-plane elements, and two across the track mend the plane."""

    name, title = "four-impulse", "Four-impulse element law"


class Weighted(LawSettings):
    """Of a law that minimizes a sum, over its steps, of squared errors and squared burns."""

    settling_s: Duration | None = _SETTLING
    position_weight: Weight = Field(
        default=1, title="Position weight", description="How much a position error matters: Q, for each m²"
    )
    velocity_weight: Annotated[Number, Field(ge=0, le=1e18)] = Field(
        default=1,
        title="Velocity weight",
        description="How much a velocity error matters: Q, for each (m/s)²",
    )
    radial_weight: Weight | None = Field(
        default=None,
        title="Radial burn weight",
        description="How dear a radial burn is: R, for each (m/s)². Empty: by settling time",
    )
    along_track_weight: Weight | None = Field(
        default=None,
        title="Along-track burn weight",
        description="How dear an along-track burn is: R, for each (m/s)². Empty: by settling time",
    )
    normal_weight: Weight | None = Field(
        default=None,
        title="Normal burn weight",
        description="How dear a cross-track burn is: R, for each (m/s)². Empty: by settling time",
    )


class Lqr(Weighted, Coordinated):
    """A linear-quadratic regulator that coasts inside a deadband."""

    name, title = "lqr", "LQR with a deadband"

    path: Literal["mean", "geometric"] | None = Field(
        default=None,
        title="Path",
        description="Mean: the goal's mean elements. Geometric: its exact ellipse, for more fuel. "
        "Empty: geometric if the motion between the two would break the deadband",
    )


class Lqg(Weighted):
    """Each member filters its own measurements, and sends each teammate three numbers a step."""

    name, title = "lqg", "Decentralized LQG"

    coordination: FixedOrigin = _COORDINATION
    deadband_m: Distance | None = _NO_DEADBAND
    formation_weight: Annotated[Number, Field(ge=0, le=1e4)] = Field(
        default=1,
        title="Formation weight",
        description="Extra weight, as a multiple of Q, on each error's difference from the team's mean",
    )
    fix_sigma_m: Sigma | None = Field(
        default=None,
        title="Fix noise",
        description="The GPS error that the filter expects, 1σ on each axis. Empty: each spacecraft's own",
    )
    radial_fix_sigma_m: Sigma | None = Field(
        default=None,
        title="Radial fix noise",
        description="The GPS error in height, 1σ. Empty: as on the other axes",
    )
    relative_sigma_m: Sigma | None = Field(
        default=None,
        title="Relative measurement noise",
        description="1σ on each axis of the offset to the next teammate. Empty: none is measured",
    )
    process_noise_m2_s3: Annotated[Number, Field(ge=1e-20, le=1)] | None = Field(
        default=None,
        title="Process noise",
        description="The random push that the filter expects on each axis. Empty: to suit the fix noise",
    )
    maneuver_s: Duration | None = Field(
        default=None, title="Maneuver window", description="It may burn for this long, and then observes"
    )
    observation_s: Duration | None = Field(
        default=None, title="Observation window", description="It coasts for this long, and then maneuvers"
    )
    anticipate: Flag = Field(
        default=True, title="Anticipate coasts", description="The gains prepare for each observation window"
    )

    @model_validator(mode="after")
    def _both_windows(self) -> Self:
        if (self.maneuver_s is None) != (self.observation_s is None):
            raise ValueError("maneuver_s and observation_s take turns, so give both or neither")
        return self


class Lyapunov(Coordinated):
    """Thrust down the gradient of a quadratic in the elements, through Gauss's equations."""

    name, title = "lyapunov", "Lyapunov control"

    deadband_m: Distance | None = _NO_DEADBAND
    settling_s: Duration | None = _SETTLING


class Polar(LawSettings):
    """Of a law that cancels the orbital motion of its error in radius, angle and height off the plane."""

    deadband_m: Distance | None = _NO_DEADBAND
    settling_s: Duration | None = _SETTLING


class PolePlacement(Polar, Coordinated):
    """Linear feedback that puts every pole at one place."""

    name, title = "pole-placement", "Pole placement"

    coordination: SharedOrigin = _COORDINATION


class FeedbackLinearization(Polar, Coordinated):
    """The poles of pole placement, at any distance from the goal."""

    name, title = "feedback-linearization", "Feedback linearization"

    coordination: SharedOrigin = _COORDINATION


class Potential(Polar):
    """Members repel each other: evenly round a ring, or out of each other's way in a close formation."""

    name, title = "potential", "Potential function"

    coordination: FixedOrigin = _COORDINATION
    shape: Literal["ring", "close"] | None = Field(
        default=None, title="Shape", description="Empty: a ring if the goals are spread round the whole orbit"
    )
    repulsion_m: Distance | None = Field(
        default=None,
        title="Repulsion range",
        description="Close formations: members nearer than this push apart. Empty: four times the keep-out",
    )


LAWS: dict[str, type[LawSettings]] = {
    law.name: law
    for law in (TwoImpulse, FourImpulse, Lqr, Lqg, Lyapunov, PolePlacement, FeedbackLinearization, Potential)
}

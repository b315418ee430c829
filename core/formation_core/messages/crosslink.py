"""What spacecraft tell each other, and its form on the air: MessagePack with a CRC-32."""

import struct
from binascii import crc32
from enum import IntEnum
from functools import cache, lru_cache
from typing import Any, TypeAlias, get_origin

import msgspec
import numpy as np

from formation_core.arrays import Array, Vector3, Vector6
from formation_core.formation.entry import Entry
from formation_core.formation.goals import Request
from formation_core.formation.plan import Burn, Maneuver
from formation_core.formation.roles import Authority, Roles, Version
from formation_core.formation.snapshot import Member
from formation_core.formation.spacecraft import Spacecraft

EVERYBODY = "*"  # the channel that all listen to, and that routine traffic keeps off
_VELOCITY = struct.Struct("24x 3d 168x d 48x d 48x d")


def team_channel(team: str) -> str:
    return f"#{team}"


def own_channel(name: str) -> str:
    return f"@{name}"


class Wire(msgspec.Struct, frozen=True, array_like=True, tag=True):
    pass


class Track(Wire, frozen=True):
    """An estimate of one spacecraft."""

    t_s: float
    numbers: bytes  # float64: the inertial state, then its covariance
    measured_s: float
    surface: tuple[float, float]

    @property
    def state(self) -> Array:
        return np.frombuffer(self.numbers, count=6)

    @property
    def covariance(self) -> Array:
        return np.frombuffer(self.numbers, offset=48).reshape(6, 6)

    def velocity(self) -> tuple[Vector3, float]:
        """With the sum of its variances. Every range needs them, and this is quicker than the arrays."""
        vx, vy, vz, xx, yy, zz = _VELOCITY.unpack(self.numbers)
        return (vx, vy, vz), xx + yy + zz


class Anchor(Wire, frozen=True):
    """The origin of the cluster's frame. A new frame begins at a rollover, or once its owner has burned."""

    owner: str
    since_s: float
    track: Track
    # Where its owner has left it, to fly a plan that moves the whole cluster: that plan's arrival.
    left_until_s: float | None = None

    @property
    def frame(self) -> tuple[str, float]:
        return self.owner, self.since_s


class Beacon(Wire, frozen=True):
    sender: str
    track: Track
    fix: Vector3 | None  # the receiver's own, whose noise is new each time: ranges are tied to it
    fix_sigma_m: float
    radius_m: float
    roles: Version
    authority: tuple[float, int]
    frame: tuple[str, float]
    anchor: Anchor | None  # from the cluster reference, and passed down by each team's
    goal: Vector6 | None
    plan_id: int
    arrival_s: float
    burns: tuple[Burn, ...]  # that it still means to fly
    reliable: bool  # it can be counted on to dodge
    astray: bool  # on a path that nobody has surveyed


class Lost(Wire, frozen=True):
    """From a captain to everybody: the last beacon of a silent member."""

    beacon: Beacon


class RollCall(Wire, frozen=True):
    """Answered with a beacon that everybody can hear."""

    names: tuple[str, ...]  # none: everybody


class News(Wire, frozen=True):
    roles: Roles
    authority: Authority


class Step(IntEnum):
    """Of planning on board. Each goes down the teams as an `Ask`, and comes back up as `Answers`."""

    IDLE = 0
    STATES = 1
    COSTS = 2
    BURNS = 3
    SURVEY = 4
    PREPARE = 5
    GO = 6
    CANCEL = 7


class Target(Wire, frozen=True):
    spacecraft: str
    label: str
    goal: Vector6
    dv_m_s: float


class Ask(Wire, frozen=True):
    plan_id: int
    term: int
    step: Step
    parents: dict[str, str]  # the tree that it follows; the leader has no parent
    deadline_s: float
    holds_until_s: float  # keeping waits, so that the states stay true
    made_s: float = 0.0
    request: Request | None = None
    members: tuple[Member, ...] = ()  # the cluster reference first
    tables: tuple[Array, ...] = ()
    targets: tuple[Target, ...] = ()
    parts: tuple[Maneuver, ...] = ()
    end_s: float = 0.0


class Answer(Wire, frozen=True):
    name: str
    refusal: str | None = None
    member: Member | None = None
    costs: tuple[Array, ...] = ()
    part: Maneuver | None = None  # without its trims, which stay aboard
    end_s: float = 0.0
    assured_m: float = 0.0
    pc: float = 0.0
    objection: str | None = None


class Answers(Wire, frozen=True):
    plan_id: int
    step: Step
    answers: tuple[Answer, ...]


Engagement: TypeAlias = tuple[tuple[float, int], tuple[str, float]]  # the grant of keeping, and the frame


class Seat(Wire, frozen=True):
    """One member's part of a control law's charter."""

    spacecraft: Spacecraft
    goal: Vector6
    origin: Vector6  # the cluster reference's inertial state, as it knew it
    t_s: float


class Seats(Wire, frozen=True):
    engagement: Engagement
    seats: tuple[Seat, ...]
    asks: bool  # whoever holds other seats is to answer


class LawWord(Wire, frozen=True):
    """What a law sends in one step. Members are known by their place among the seats of this digest."""

    digest: int
    sender: int
    t_s: float
    parts: tuple[tuple[int | None, tuple[float, ...]], ...]  # to whom (None: all), and the numbers


class HoldStill(Wire, frozen=True):
    """To a cluster reference that flies a law, from one that flies a plan about it."""

    sender: str
    t_s: float
    until_s: float


class Ack(Wire, frozen=True):
    number: int


Mail: TypeAlias = Beacon | Lost | RollCall | News | Ask | Answers | Seats | LawWord | HoldStill | Ack


class Letter(Wire, frozen=True):
    """One with a number is repeated until it is acknowledged or expires, and is acted on once."""

    sender: str
    mail: Mail
    number: int = 0
    expires_s: float = 0.0


def encode(letter: Letter) -> bytes:
    data = _ENCODER.encode(letter)
    return data + crc32(data).to_bytes(4)


@lru_cache(maxsize=256)  # every listener reads the same bytes
def decode(data: bytes) -> Letter | None:
    """None for anything that is corrupt."""
    if crc32(data[:-4]).to_bytes(4) != data[-4:]:
        return None
    try:
        return _decoder().decode(data[:-4])
    except (msgspec.DecodeError, ValueError):
        return None


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.shape, value.astype(float).tobytes()
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Entry):
        return value.model_dump(mode="json")
    raise NotImplementedError(f"{type(value).__name__} cannot be sent")


def _typed(kind: Any, value: Any) -> Any:
    kind = get_origin(kind) or kind
    if isinstance(kind, type) and issubclass(kind, Entry):
        return kind.model_validate(value)
    return np.frombuffer(value[1]).reshape(value[0])


_ENCODER = msgspec.msgpack.Encoder(enc_hook=_plain)


@cache
def _decoder() -> msgspec.msgpack.Decoder[Letter]:
    return msgspec.msgpack.Decoder(Letter, dec_hook=_typed)

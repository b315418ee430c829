"""What the view shows, as plain arrays in the Hill frame or about the Earth. Both canvases draw the same."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from formation_core.arrays import Array
from formation_core.astro.constants import EARTH_RADIUS

SIGMAS = 3  # the size of the uncertainty ellipsoids
NOBODY = -1  # the owner of a line that belongs to no spacecraft
SEVERAL = -2  # the owner of a goal path that spacecraft share
CROWD = 20  # more spacecraft than this get fainter lines and fewer details

_FOLLOWED_REACHES = 2.0  # of the rest of the scene
_EARTH_M = EARTH_RADIUS * np.array(
    [np.divide(way, math.hypot(*way)) for way in product((-1, 0, 1), repeat=3) if any(way)]
)


class Layer(Enum):
    NAMES = "Names"
    TRAILS = "Trails"
    GOALS = "Goal paths"
    PLANNED = "Planned paths"
    WHAT_IF = "Paths after a failure or an abort"
    BURNS = "Burn arrows"
    ELLIPSOIDS = "Uncertainty ellipsoids"
    GRID = "Grid and axes"
    EARTH = "Earth"


class Moment(Enum):
    NOW = "now"
    PAST = "past"
    PREVIEW = "preview"


@dataclass(frozen=True, eq=False)
class Lines:
    """Many paths as one batch of segments."""

    points_m: Array
    owners: NDArray[np.int64]  # each point's spacecraft, or NOBODY
    opacity: Array
    segments: NDArray[np.int64]  # pairs of points

    @classmethod
    def of(
        cls,
        paths: Sequence[Array],
        owners: Sequence[int],
        opacity: float = 1.0,
        dashed: bool = False,
    ) -> "Lines":
        """A NaN point leaves a gap."""
        counts = np.array([len(path) for path in paths], dtype=np.int64)
        points = np.concatenate([np.empty((0, 3)), *paths])
        place = np.arange(len(points)) - np.repeat(np.cumsum(counts) - counts, counts)
        known = np.isfinite(points @ np.ones(3))
        drawn = known[:-1] & known[1:] & (place[1:] > 0)
        if dashed:
            drawn &= place[:-1] % 2 == 0
        starts = np.flatnonzero(drawn)
        return cls(
            np.where(known[:, None], points, 0.0),
            np.repeat(np.array(owners, dtype=np.int64), counts),
            np.full(len(points), opacity),
            np.column_stack([starts, starts + 1]),
        )

    @cached_property
    def drawn_m(self) -> Array:
        return self.points_m.take(self.segments.ravel(), axis=0)


@dataclass(frozen=True, eq=False)
class Craft:
    index: int  # in the cluster's order, which gives its colour
    name: str
    position_m: Array
    semi_axes_m: Array  # of its uncertainty ellipsoid
    is_reference: bool = False
    stale_s: float | None = None  # the age of its data, where that is too old to trust
    maybe_older: bool = False  # without a link, the cluster's clock is not known
    inhibited: bool = False
    fault: str = ""  # why it cannot be counted on to burn

    @property
    def uncertainty_m(self) -> float:
        return float(np.linalg.norm(self.semi_axes_m[-1]))


@dataclass(frozen=True, eq=False)
class Arrow:
    """A burn, where it happens."""

    owner: int
    t_s: float
    position_m: Array
    dv_m_s: Array  # along the Hill axes


@dataclass(frozen=True, eq=False)
class Target:
    """Where a goal wants a spacecraft at the end of the window."""

    label: str
    position_m: Array
    owner: int = NOBODY  # until a plan assigns it


@dataclass(frozen=True, eq=False)
class Globe:
    """The Earth, as seen from the scene's origin."""

    distance_radii: float  # 0 in a scene about the Earth's centre
    hill_to_fixed: Array  # turns the scene's vectors into Earth-fixed ones
    sun: Array  # its direction along the scene's axes


@dataclass(frozen=True, eq=False)
class Scene:
    t_s: float = 0.0
    moment: Moment = Moment.NOW
    crafts: tuple[Craft, ...] = ()
    lines: Mapping[Layer, Lines] = field(default_factory=dict)
    arrows: tuple[Arrow, ...] = ()
    targets: tuple[Target, ...] = ()
    globe: Globe | None = None
    plan_extent_m: Array = field(default_factory=lambda: np.empty((0, 3)))  # all that a plan passes through
    leavers: tuple[int, ...] = ()  # in no team: the view does not follow them far
    goal_title: str = "Goal"
    banner: str = ""  # says so whenever the picture is not the cluster as it is now

    @cached_property
    def positions_m(self) -> Array:
        return np.array([craft.position_m for craft in self.crafts]).reshape(-1, 3)

    @property
    def earth_centred(self) -> bool:
        return self.globe is not None and self.globe.distance_radii == 0

    def craft(self, name: str) -> Craft | None:
        return next((craft for craft in self.crafts if craft.name == name), None)

    def with_lines(self, layer: Layer, lines: Lines) -> "Scene":
        return replace(self, lines={**self.lines, layer: lines}) if len(lines.segments) else self

    def extent_m(self, layers: Collection[Layer]) -> Array:
        """The points that a fitted view must hold. A whole plan counts, so that playing it moves nothing."""
        if self.earth_centred:
            return np.concatenate([self.positions_m, _EARTH_M, self.lines[Layer.GOALS].drawn_m])
        parts = [(self.positions_m, np.array([craft.index for craft in self.crafts], np.int64))]
        if Layer.PLANNED in layers:
            parts.append((self.plan_extent_m, np.full(len(self.plan_extent_m), NOBODY)))
        if drawn := [each for each in (Layer.GOALS, Layer.TRAILS) if each in layers and each in self.lines]:
            lines = self.lines[drawn[0]]
            parts.append((lines.drawn_m, lines.owners[lines.segments.ravel()]))
        points_m = np.concatenate([points_m for points_m, _ in parts])
        if not self.leavers:
            return points_m
        leaving = np.isin(np.concatenate([owners for _, owners in parts]), self.leavers)
        reach_m = np.linalg.norm(points_m, axis=1)
        return np.asarray(points_m[reach_m <= _FOLLOWED_REACHES * reach_m[~leaving].max(initial=0.0)])


def semi_axes(covariances_m2: Array) -> Array:
    """Each ellipsoid's three semi-axes as rows, the longest last; zero where it is unknown."""
    variances, directions = np.linalg.eigh(np.nan_to_num(covariances_m2, posinf=0, neginf=0))
    return np.asarray(SIGMAS * np.sqrt(np.maximum(variances, 0))[..., None] * directions.swapaxes(-1, -2))


def ellipsoid_rings(crafts: Sequence[Craft]) -> Lines:
    """The three principal sections of each ellipsoid."""
    angles = np.linspace(0, 2 * np.pi, 41)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    pairs = ([0, 1], [1, 2], [0, 2])
    rings = [craft.position_m + circle @ craft.semi_axes_m[pair] for craft in crafts for pair in pairs]
    return Lines.of(rings, [craft.index for craft in crafts for _ in pairs], 0.3)

"""What a formation is for: baselines, tetrahedron quality, parallel e and i vectors, time in tolerance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.errors import InputError
from formation_core.formation.figures import tetrahedron_quality
from formation_station.archive.bins import Bins, width_for
from formation_station.ops.figures.formation_records import Record
from formation_station.ops.known.ring import gap_errors

# Navigation noise moves the vectors by some decimetres, so a shorter one has no direction to speak of.
SHORTEST_VECTOR_M = 1.0


@dataclass(frozen=True, eq=False)
class Figure:
    """Curves against time. The first is the one that a tolerance judges."""

    times_s: Array
    curves: dict[str, Array]
    judged_s: tuple[float, float]
    partial: np.typing.NDArray[np.bool_] | None = None  # where the first curve is only a lower bound

    @property
    def values(self) -> Array:
        return next(iter(self.curves.values()))

    def at(self, t_s: float) -> list[float]:
        """Each curve's value, interpolated; NaN in a gap and outside the samples."""
        if not len(self.times_s):
            return [math.nan] * len(self.curves)
        return [float(np.interp(t_s, self.times_s, each, np.nan, np.nan)) for each in self.curves.values()]

    def thinned(self, from_s: float, to_s: float, max_points: int) -> dict[str, tuple[Array, Array]]:
        """Times and values to plot, with every peak and gap."""
        span = slice(
            max(self.times_s.searchsorted(from_s) - 1, 0), self.times_s.searchsorted(to_s, "right") + 1
        )
        times_s, values = self.times_s[span], np.stack(list(self.curves.values()), axis=1)[span]
        if len(times_s) <= max_points:
            return {name: (times_s, values[:, at]) for at, name in enumerate(self.curves)}
        bins = Bins.of_samples(times_s, values).merged(width_for(times_s[-1] - times_s[0], max_points))
        return {name: bins.curve(at) for at, name in enumerate(self.curves)}


@dataclass(frozen=True)
class Summary:
    least: float
    greatest: float
    within_s: float
    outside_s: float
    unknown_s: float

    @property
    def share_within(self) -> float:
        """Of the whole span: time that is unknown never counts as within. NaN where none is known."""
        known_s = self.within_s + self.outside_s
        return self.within_s / (known_s + self.unknown_s) if known_s else math.nan


def goal_error(record: Record) -> Figure:
    """The greatest and the mean distance of the spacecraft from their places on their goal paths."""
    errors = record.goal_errors()
    known = np.isfinite(errors).sum(axis=1)
    curves = {
        "Worst": np.fmax.reduce(errors, axis=1, initial=np.nan),
        "Mean": np.nansum(errors, axis=1) / np.where(known, known, np.nan),
    }
    return Figure(record.times_s, curves, record.judged_s, known < errors.shape[1])


def baseline(record: Record, origin: str, other: str) -> Figure:
    """The straight line from one spacecraft to another, along the cluster reference's Hill axes."""
    if origin == other:
        raise InputError("A baseline needs two different spacecraft.")
    start, end, reference = record.inertial((origin, other, record.reference)).swapaxes(0, 1)
    x, y, z = record.hill((origin, other)).T
    radius = norm(reference)
    reach, angle = radius + x, y / radius
    straight = np.array([reach * np.cos(angle), reach * np.sin(angle), z])
    radial, along, normal = straight[:, 1] - straight[:, 0]
    curves = {"Length": norm(end - start), "Radial": radial, "Along-track": along, "Normal": normal}
    return Figure(record.times_s, curves, record.judged_s)


def spacing(record: Record) -> Figure:
    """How far the gaps between neighbours are from even, in metres along the mean orbit."""
    angles, radius_m = record.phases()
    errors_m = gap_errors(angles) * radius_m
    widest, narrowest = np.fmax.reduce(errors_m, axis=1), np.fmin.reduce(errors_m, axis=1)
    curves = {"Off even": np.maximum(widest, -narrowest), "Widest gap": widest, "Narrowest gap": narrowest}
    return Figure(record.times_s, curves, record.judged_s)


def tetrahedron(record: Record, corners: Sequence[str]) -> Figure:
    """1 for a regular tetrahedron, 0 for a flat one."""
    if len(corners) != 4 or len(set(corners)) != 4:
        raise InputError("A tetrahedron needs four different spacecraft.")
    positions = record.inertial(corners)
    whole = np.isfinite(positions).all(axis=(1, 2))
    quality = np.full(len(positions), np.nan)
    quality[whole] = tetrahedron_quality(positions[whole] - positions[whole, :1])
    return Figure(record.times_s, {"Quality": quality}, record.judged_s)


def vectors(record: Record, origin: str, other: str) -> Figure:
    """The relative eccentricity and inclination vectors of one spacecraft about another, in metres."""
    if origin == other:
        raise InputError("Relative vectors need two different spacecraft.")
    elements = record.elements((origin, other))
    parts = (elements[:, 1, 2:] - elements[:, 0, 2:]).T
    return Figure(record.times_s, dict(zip(("ex", "ey", "ix", "iy"), parts, strict=True)), record.judged_s)


def goal_vectors(record: Record, origin: str, other: str) -> Array:
    """The four components that `vectors` should have; NaN where either spacecraft has no goal."""
    is_reference = np.array([[origin], [other]]) == record.reference
    start, end = np.where(is_reference, 0, record.goals((origin, other)))
    return np.asarray(end - start)[2:]


def angle_between_deg(components: Array) -> Array:
    """From 0 to 180, for (ex, ey, ix, iy) along the first axis. NaN where a vector is too short."""
    ex, ey, ix, iy = components
    angle = np.degrees(np.arctan2(abs(ex * iy - ey * ix), ex * ix + ey * iy))
    return np.where(np.minimum(np.hypot(ex, ey), np.hypot(ix, iy)) >= SHORTEST_VECTOR_M, angle, np.nan)


def misalignment(record: Record, origin: str, other: str) -> Figure:
    """Degrees from parallel or antiparallel, which are equally safe. At 90 the paths can cross."""
    angle = angle_between_deg(np.array(list(vectors(record, origin, other).curves.values())))
    return Figure(record.times_s, {"Off parallel": np.minimum(angle, 180 - angle)}, record.judged_s)


def summarize(figure: Figure, low: float = -math.inf, high: float = math.inf) -> Summary:
    """The extremes, and the time spent between `low` and `high`, with straight lines between samples."""
    all_s = figure.times_s
    if not len(all_s) or figure.judged_s[0] > all_s[-1] or figure.judged_s[1] < all_s[0]:
        return Summary(math.nan, math.nan, 0.0, 0.0, 0.0)
    times_s = np.unique(all_s.clip(*figure.judged_s))
    values, steps_s = np.interp(times_s, all_s, figure.values), np.diff(times_s)
    bottom, top = np.minimum(values[:-1], values[1:]), np.maximum(values[:-1], values[1:])
    overlap = np.minimum(top, high) - np.maximum(bottom, low)
    shares = np.divide(overlap.clip(0), top - bottom, out=(overlap >= 0) * 1.0, where=top > bottom)
    known = np.isfinite(top)
    within_s, outside_s = steps_s * shares * known, steps_s * (1 - shares) * known
    if figure.partial is not None:
        partial = np.interp(times_s, all_s, figure.partial) > 0
        within_s[partial[:-1] | partial[1:]] = 0
    return Summary(
        float(np.fmin.reduce(values)),
        float(np.fmax.reduce(values)),
        float(within_s.sum()),
        float(outside_s.sum()),
        abs(round(float((steps_s - within_s - outside_s).sum()), 6)),
    )

"""The telemetry channels, and how they are derived from one frame of housekeeping."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.astro.elements import Orbit
from formation_core.astro.forces import Forces
from formation_core.astro.hill import state_eci_to_curvilinear
from formation_core.astro.relative import state_eci_to_roe
from formation_core.control.keeping import goal_distance
from formation_core.messages.telemetry import Housekeeping
from formation_station.ops.known.status import position_sigma_m


@dataclass(frozen=True)
class Channel:
    key: str
    title: str
    unit: str
    group: str
    description: str


_ABOUT = "about the cluster reference"
CHANNELS: dict[str, Channel] = {
    row[0]: Channel(*row)
    for row in (
        ("x", "Radial x", "m", "Position", f"Height, {_ABOUT}"),
        ("y", "Along-track y", "m", "Position", f"Distance ahead, measured along the orbit, {_ABOUT}"),
        ("z", "Normal z", "m", "Position", f"Distance out of the orbit plane, {_ABOUT}"),
        ("vx", "Radial velocity", "m/s", "Velocity", "Rate of x in the rotating Hill frame"),
        ("vy", "Along-track velocity", "m/s", "Velocity", "Rate of y in the rotating Hill frame"),
        ("vz", "Normal velocity", "m/s", "Velocity", "Rate of z in the rotating Hill frame"),
        ("goal_error", "Error from goal", "m", "Distances", "Distance from its place on its goal path"),
        ("range", "Range to reference", "m", "Distances", "Straight-line distance to the cluster reference"),
        ("nearest", "Nearest neighbour", "m", "Distances", "Distance to the nearest spacecraft that reports"),
        ("da", "aδa", "m", "Relative elements", "Mean relative semi-major axis: it sets the drift"),
        ("dlambda", "aδλ", "m", "Relative elements", "Mean along-track offset"),
        ("dex", "aδex", "m", "Relative elements", "Relative eccentricity vector, x"),
        ("dey", "aδey", "m", "Relative elements", "Relative eccentricity vector, y"),
        ("dix", "aδix", "m", "Relative elements", "Relative inclination vector, x"),
        ("diy", "aδiy", "m", "Relative elements", "Relative inclination vector, y"),
        ("phase", "Phase", "°", "Relative elements", "Mean angle round the orbit, ahead of the reference"),
        ("sigma", "Position sigma", "m", "Navigation", "Root sum square of the filter's three sigmas"),
        ("dv", "Delta-v spent", "m/s", "Propulsion", "All burns since the epoch, as counted on board"),
        ("fuel", "Fuel", "kg", "Propulsion", "Fuel left, as counted on board"),
        (
            "teammates_heard",
            "Teammates heard",
            "count",
            "Crosslink",
            "Those that it does not count as silent",
        ),
        ("crosslink_sent", "Crosslink sent", "kB", "Crosslink", "All that it has sent since the epoch"),
        ("crosslink_heard", "Crosslink heard", "kB", "Crosslink", "All that it has heard since the epoch"),
    )
}
HILL_CHANNELS = ("x", "y", "z", "vx", "vy", "vz")
ROE_CHANNELS = ("da", "dlambda", "dex", "dey", "dix", "diy")
# Stored too, but not for plotting: inertial positions, from which the range of any pair follows.
INERTIAL_CHANNELS = ("eci_x", "eci_y", "eci_z")
_AT_ORIGIN_M = 1e-3


def empty_frame(count: int) -> dict[str, Array]:
    return {key: np.full(count, np.nan) for key in (*CHANNELS, *INERTIAL_CHANNELS)}


def since_rollover(times_s: Array, paths_m: Array) -> tuple[Array, Array]:
    """Of times (T,) and Hill positions (T, N, 3), those that are about the same reference as the last."""
    rows, references = np.nonzero(norm(paths_m) < _AT_ORIGIN_M)
    earlier = rows[~np.isin(rows, rows[references == references[-1]])] if len(rows) else rows
    start = earlier[-1] + 1 if len(earlier) else 0
    return times_s[start:], paths_m[start:]


def derive_frame(
    reports: Sequence[Housekeeping | None], origin: Housekeeping | None, goals: Array, forces: Forces
) -> dict[str, Array]:
    """Every channel for every spacecraft, from reports of one moment. What is not known is NaN.

    `origin` is the cluster reference at that moment. `goals` holds each spacecraft's goal as relative
    elements, (N, 6), or NaN where it has none.
    """
    heard = [place for place, report in enumerate(reports) if report is not None]
    present = [report for report in reports if report is not None]
    frame = empty_frame(len(reports))
    if not present:
        return frame
    states = np.array([report.state for report in present])
    distances = norm(states[:, None, :3] - states[:, :3])
    np.fill_diagonal(distances, np.nan)
    values = dict(zip(INERTIAL_CHANNELS, states.T[:3], strict=True))
    values["nearest"] = np.fmin.reduce(distances)
    values["sigma"] = np.array([position_sigma_m(report) for report in present])
    values["dv"] = np.array([report.dv_spent_m_s for report in present])
    values["fuel"] = np.array([report.fuel_kg for report in present])
    values["teammates_heard"] = np.array([report.teammates_heard for report in present])
    values["crosslink_sent"] = np.array([report.crosslink_sent_bytes for report in present]) / 1000
    values["crosslink_heard"] = np.array([report.crosslink_heard_bytes for report in present]) / 1000
    if origin is not None:
        centre = np.array(origin.state)
        hill = state_eci_to_curvilinear(centre, states)
        values.update(zip(HILL_CHANNELS, hill.T, strict=True))
        roe = state_eci_to_roe(centre, states, forces)
        values.update(zip(ROE_CHANNELS, roe.T, strict=True))
        values["range"] = norm(states[:, :3] - centre[:3])
        orbit = Orbit.of(centre, forces, origin.t_s)
        values["phase"] = np.degrees(roe[:, 1] / orbit.a)
        values["goal_error"] = goal_distance(roe, goals[heard], orbit, origin.t_s)
    for key, row in values.items():
        frame[key][heard] = row
    return frame

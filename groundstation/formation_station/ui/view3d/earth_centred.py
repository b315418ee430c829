"""A scene in the Hill frame, seen instead about the Earth's centre and to scale."""

import math
from dataclasses import replace

import numpy as np

from formation_core.arrays import Array, cross
from formation_core.astro.constants import EARTH_RADIUS
from formation_core.astro.elements import Orbit, plane_axes
from formation_station.ops.known.ring import straightened
from formation_station.ops.session import Session
from formation_station.ops.telemetry.channels import INERTIAL_CHANNELS
from formation_station.ui.view3d.scene import SEVERAL, Globe, Layer, Lines, Moment, Scene

_ORBIT_POINTS = 181
_TRAIL_POINTS = 60
_TRAIL_ORBITS = 0.15
_DISTINCT_M = 10_000.0  # an orbit nearer than this to the reference's would be drawn over it
_NORTH = np.array([0.0, 0.0, 1.0])


def about_the_earth(scene: Scene, session: Session, face_on: bool = False) -> Scene:
    """The same moment and spacecraft, with their orbits and trails. Goals and plans are too small to show.

    The axes follow the orbit's node. North is up, or with `face_on` the orbit lies in the plane of the page.
    """
    orbit, globe = session.cluster.orbit, scene.globe
    if orbit is None or globe is None:
        return Scene(banner=scene.banner)
    axes = _scene_axes(orbit.at(scene.t_s), face_on)
    from_hill = axes @ orbit.hill_axes_at(scene.t_s).T
    places_m = straightened(scene.positions_m, globe.distance_radii * EARTH_RADIUS) @ from_hill.T
    if scene.moment is Moment.PAST:  # between samples, y may have jumped from half a turn ahead to behind
        recorded = np.stack([session.history.values_at(key, scene.t_s) for key in INERTIAL_CHANNELS], axis=-1)
        places_m = recorded[[craft.index for craft in scene.crafts]] @ axes.T
    crafts = tuple(
        replace(craft, position_m=place_m, semi_axes_m=np.zeros((3, 3)))
        for craft, place_m in zip(scene.crafts, places_m, strict=True)
    )
    centred = Globe(0.0, globe.hill_to_fixed @ from_hill.T, from_hill @ globe.sun)
    seen = Scene(scene.t_s, scene.moment, crafts, globe=centred, goal_title="Orbit", banner=scene.banner)
    seen = seen.with_lines(Layer.GOALS, _orbits(session, orbit, scene.t_s, axes))
    if scene.moment is Moment.PREVIEW:
        return seen
    return seen.with_lines(Layer.TRAILS, _trails(seen, session, orbit, axes))


def _scene_axes(orbit: Orbit, face_on: bool) -> Array:
    """Rows in inertial axes: up, right, and away from the eye."""
    node, ahead, normal = plane_axes(orbit.i, orbit.raan)
    return np.array([ahead, node, -normal] if face_on else [_NORTH, node, cross(_NORTH, node)])


def _orbits(session: Session, shared: Orbit, t_s: float, axes: Array) -> Lines:
    cluster, orbits = session.cluster, {SEVERAL: shared}
    apart = abs(np.delete(cluster.elements_now(), 1, axis=1)).max(axis=1) > _DISTINCT_M
    for place in np.flatnonzero(apart).tolist():
        if report := cluster.reports[place]:
            orbits[place] = Orbit.of(np.array(report.state), cluster.forces, report.t_s)
    paths_m = [_ellipse(orbit.at(t_s)) @ axes.T for orbit in orbits.values()]
    return Lines.of(paths_m, list(orbits), 0.7, dashed=True)


def _ellipse(orbit: Orbit) -> Array:
    anomalies = np.linspace(0, math.tau, _ORBIT_POINTS)
    radii_m = orbit.a * orbit.eta**2 / (1 + orbit.e * np.cos(anomalies))
    in_plane = radii_m * np.array([np.cos(anomalies + orbit.argp), np.sin(anomalies + orbit.argp)])
    return np.asarray(in_plane.T @ plane_axes(orbit.i, orbit.raan)[:2])


def _trails(scene: Scene, session: Session, orbit: Orbit, axes: Array) -> Lines:
    count = len(session.cluster.names)
    length_s = orbit.period_s * min(_TRAIL_ORBITS, max(0.8 / count, 0.04))
    times_s, paths_m = session.history.samples(
        INERTIAL_CHANNELS, scene.t_s - length_s, scene.t_s, _TRAIL_POINTS
    )
    heads_m = np.full((1, count, 3), np.nan)
    for craft in scene.crafts:
        if craft.stale_s is None:
            heads_m[0, craft.index] = craft.position_m
    trails = Lines.of(list(np.concatenate([paths_m @ axes.T, heads_m]).swapaxes(0, 1)), range(count))
    fading = 1 - (scene.t_s - np.append(times_s, scene.t_s)) / length_s
    return replace(trails, opacity=np.tile(fading.clip(0, 1), count))

"""From the session, the time cursor and the goal being typed, to a scene."""

import math
from collections.abc import Sequence
from dataclasses import replace

import erfa
import numpy as np

from formation_core.arrays import Array, norm, unit
from formation_core.astro.bodies import sun_position
from formation_core.astro.constants import DAY_S, EARTH_RADIUS
from formation_core.astro.elements import Orbit
from formation_core.astro.linear import path
from formation_core.formation.sketch import Sketch
from formation_core.messages.telemetry import Fitness
from formation_core.planning.proposal import Proposal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.known.foresight import Foresight
from formation_station.ops.known.status import FITNESS_TEXT
from formation_station.ops.session import Session
from formation_station.ops.telemetry.channels import since_rollover
from formation_station.ui.view3d.goal_paths import goal_lines, sketch_lines
from formation_station.ui.view3d.plan_picture import PlanPicture, burn_arrows
from formation_station.ui.view3d.scene import (
    CROWD,
    Craft,
    Globe,
    Layer,
    Lines,
    Moment,
    Scene,
    Target,
    semi_axes,
)
from formation_station.ui.view3d.what_if import WhatIf
from formation_station.ui.widgets import formats

_TRAIL_POINTS = 240
_CROWDED_TRAIL_ORBITS = 0.3
_UNIX_EPOCH_JULIAN_DATE = 2440587.5


class Composer:
    """Serves one session."""

    def __init__(self) -> None:
        self._picture: PlanPicture | None = None

    def compose(
        self, session: Session | None, cursor_s: float | None, sketch: Sketch | None, selection: Sequence[str]
    ) -> Scene:
        if session is None or (orbit := session.cluster.orbit) is None:
            return Scene(banner="Waiting for the cluster reference to report" if session else "")
        cluster = session.cluster
        picture = self._picture_of(session)
        if picture and cursor_s is not None and cursor_s >= _preview_from_s(session, picture.proposal):
            scene = _preview(cluster, picture, cursor_s)
        elif (foresight := cluster.foresight) and (cursor_s is None or cursor_s > cluster.known_s):
            scene = self._with_trails(_foreseen(cluster, foresight, cursor_s), session, orbit)
        elif cursor_s is not None and cursor_s <= cluster.now_s and session.history.span_s:
            scene = self._with_trails(_past(session, cursor_s), session, orbit)
        else:
            scene = self._with_trails(_present(cluster), session, orbit)
        leavers = tuple(map(cluster.index, cluster.hierarchy.free))
        scene = replace(scene, globe=globe_at(cluster, orbit, scene.t_s), leavers=leavers)
        if scene.moment is Moment.PAST and not (picture and scene.t_s >= picture.proposal.plan.made_s):
            return scene  # today's goals were not the goals then
        scene = _with_plan(scene, picture) if picture else scene
        if sketch:
            return _with_sketch(scene, sketch)
        return _with_goals(scene, cluster, orbit, picture, selection)

    def _picture_of(self, session: Session) -> PlanPicture | None:
        proposal = session.approval.open_or_flying
        if proposal is None or proposal.plan.reference != session.cluster.reference:
            return None
        if self._picture is None or self._picture.proposal is not proposal:
            self._picture = PlanPicture(proposal)
        return self._picture

    def _with_trails(self, scene: Scene, session: Session, orbit: Orbit) -> Scene:
        """The last orbit, with its latest burns. Samples about another reference do not join these."""
        length_s = orbit.period_s * (_CROWDED_TRAIL_ORBITS if len(scene.crafts) > CROWD else 1)
        from_s = scene.t_s - length_s
        times_s, paths_m = session.history.trails(from_s, scene.t_s, _TRAIL_POINTS)
        if (foresight := session.cluster.foresight) and scene.t_s > (known_s := session.cluster.known_s):
            ahead_s = np.linspace(max(from_s, known_s), scene.t_s, _TRAIL_POINTS // 2)
            heard = times_s < ahead_s[0]
            times_s = np.append(times_s[heard], ahead_s)
            paths_m = np.concatenate([paths_m[heard], foresight.positions_at(ahead_s)])
        heads_m = np.full((1, len(session.cluster.names), 3), np.nan)
        for craft in scene.crafts:
            if craft.stale_s is None:
                heads_m[0, craft.index] = craft.position_m
        times_s, paths_m = since_rollover(np.append(times_s, scene.t_s), np.concatenate([paths_m, heads_m]))
        trails = Lines.of(list(paths_m.swapaxes(0, 1)), range(paths_m.shape[1]))
        fading = (1 - (scene.t_s - times_s) / length_s).clip(0, 1) ** 2
        trails = replace(trails, opacity=np.tile(fading, paths_m.shape[1]))
        flown = session.history.burns(None, max(times_s[0], scene.t_s - length_s / 3), scene.t_s)
        burns = [(session.cluster.index(burn.spacecraft), burn.mid_s, burn.dv_eci_m_s) for burn in flown]
        arrows = tuple(burn_arrows(burns, times_s, paths_m, orbit))
        return replace(scene.with_lines(Layer.TRAILS, trails), arrows=arrows)


def globe_at(cluster: KnownCluster, orbit: Orbit, t_s: float) -> Globe:
    axes = orbit.hill_axes_at(t_s)
    turned = erfa.era00(_UNIX_EPOCH_JULIAN_DATE, cluster.clock.utc(t_s).timestamp() / DAY_S)
    radius_m = orbit.a * (1 - orbit.e * math.cos(orbit.eccentric_anomaly_at(t_s)))
    sun = axes @ unit(sun_position(cluster.epoch_tt_s + t_s))
    return Globe(radius_m / EARTH_RADIUS, erfa.rz(turned, axes.T), sun)


def _preview_from_s(session: Session, proposal: Proposal) -> float:
    """Of a plan in flight, what has been flown is shown as it was recorded."""
    return float(proposal.prediction.times_s[0]) if session.approval.proposal else session.cluster.now_s


def _crafts(cluster: KnownCluster, positions_m: Array, covariances_m2: Array | None) -> tuple[Craft, ...]:
    """Those whose position is known."""
    known = np.flatnonzero(np.isfinite(positions_m).all(axis=1)).tolist()
    axes_m = semi_axes(covariances_m2) if covariances_m2 is not None else np.zeros((len(positions_m), 3, 3))
    names = cluster.names
    return tuple(Craft(i, names[i], positions_m[i], axes_m[i], names[i] == cluster.reference) for i in known)


def _present(cluster: KnownCluster) -> Scene:
    crafts = list(_crafts(cluster, cluster.positions_now(), cluster.covariances()))
    for place, craft in enumerate(crafts):
        if (report := cluster.reports[craft.index]) and report.inhibited:
            crafts[place] = craft = replace(craft, inhibited=True)
        if report and report.fitness is not Fitness.FIT:
            crafts[place] = craft = replace(craft, fault=FITNESS_TEXT[report.fitness])
        if (status := cluster.status(craft.name)).stale:
            crafts[place] = replace(craft, stale_s=status.age_s, maybe_older=not status.link_up)
    banner = "" if cluster.link_up else "No link: these are the last known positions"
    if cluster.link_up and (unheard := len(cluster.names) - len(crafts)):
        banner = f"{unheard} spacecraft not shown: position unknown"
    return Scene(cluster.now_s, Moment.NOW, tuple(crafts), banner=banner)


def _foreseen(cluster: KnownCluster, foresight: Foresight, cursor_s: float | None) -> Scene:
    """Between passes, nothing after the last one has been measured."""
    heard = f"last heard {formats.duration(round(cluster.now_s - cluster.known_s, -1))} ago"
    if cursor_s is None:
        present = _present(cluster)
        return replace(present, banner=present.banner or f"Predicted · {heard}")
    crafts = _crafts(cluster, foresight.positions_at(cursor_s), foresight.covariances_at(cursor_s))
    banner = f"Predicted · {cluster.utc_text(cursor_s)[11:19]} UTC · {heard}"
    return Scene(cursor_s, Moment.PREVIEW, crafts, banner=banner)


def _past(session: Session, cursor_s: float) -> Scene:
    cluster = session.cluster
    t_s = float(np.clip(cursor_s, *(session.history.span_s or (cursor_s, cursor_s))))
    # The reference may have been another then: it is whichever was at the origin.
    recorded = _crafts(cluster, session.history.positions_at(t_s), None)
    crafts = tuple(replace(craft, is_reference=bool(norm(craft.position_m) < 1e-6)) for craft in recorded)
    when = f"{cluster.utc_text(t_s)[11:19]} UTC · {formats.duration(round(cluster.now_s - t_s))} ago"
    return Scene(t_s, Moment.PAST, crafts, banner=f"{'Recorded' if crafts else 'No record'} · {when}")


def _preview(cluster: KnownCluster, picture: PlanPicture, cursor_s: float) -> Scene:
    prediction = picture.proposal.prediction
    t_s = min(cursor_s, float(prediction.times_s[-1]))
    ahead_s = round(t_s - cluster.now_s)
    banner = f"Predicted · {cluster.utc_text(t_s)[11:19]} UTC"
    banner += f" · in {formats.duration(ahead_s)}" if ahead_s > 0 else ""
    return Scene(t_s, Moment.PREVIEW, _crafts(cluster, *prediction.at(t_s)), banner=banner)


def _with_plan(scene: Scene, picture: PlanPicture) -> Scene:
    previewing = scene.moment is Moment.PREVIEW
    arrows = [arrow for arrow in picture.arrows if arrow.t_s > scene.t_s - previewing * picture.tail_s]
    scene = replace(scene, arrows=(*scene.arrows, *arrows), plan_extent_m=picture.extent_m)
    if previewing or scene.t_s < picture.proposal.plan.arrival_s:
        return scene.with_lines(Layer.PLANNED, picture.paths(scene.t_s, tail=previewing))
    return scene


def with_what_if(scene: Scene, what_if: WhatIf, session: Session, cursor_s: float | None) -> Scene:
    """Ahead of the present, its spacecraft stand on its paths. Others stay only where the plan has them."""
    cluster = session.cluster
    if cursor_s is not None and cursor_s > cluster.now_s and what_if.covers(cursor_s):
        positions_m = np.full((len(cluster.names), 3), np.nan)
        for craft in scene.crafts if scene.t_s == cursor_s else ():
            positions_m[craft.index] = craft.position_m
        positions_m[list(what_if.owners)] = what_if.positions_m(cursor_s)
        crafts, banner = _crafts(cluster, positions_m, None), f"{cluster.utc_text(cursor_s)[11:19]} UTC"
        scene = replace(scene, t_s=cursor_s, moment=Moment.PREVIEW, crafts=crafts, banner=banner)
    return what_if.drawn_on(scene)


def _with_sketch(scene: Scene, sketch: Sketch) -> Scene:
    lines = sketch_lines(sketch.paths_m)
    targets = tuple(Target(label, each[0]) for label, each in zip(sketch.labels, sketch.paths_m, strict=True))
    return replace(scene.with_lines(Layer.GOALS, lines), targets=targets, goal_title="New goal")


def _with_goals(
    scene: Scene, cluster: KnownCluster, orbit: Orbit, picture: PlanPicture | None, selection: Sequence[str]
) -> Scene:
    """The goals that are held, except where a plan has another."""
    goals = cluster.goals()
    held = np.flatnonzero(np.isfinite(goals).all(axis=1))
    paths_m = dict(zip(held.tolist(), path(orbit, goals[held]), strict=True))
    if picture:
        paths_m |= picture.goal_paths_m
        if scene.t_s < picture.proposal.plan.arrival_s:
            scene = replace(scene, targets=picture.targets)
    chosen = [index for index, name in enumerate(cluster.names) if name in selection]
    return scene.with_lines(Layer.GOALS, goal_lines(paths_m, chosen))

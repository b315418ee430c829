"""What is in the sky at the show's time, which may lie between two frames of telemetry."""

from dataclasses import dataclass, field

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.astro.elements import Orbit
from formation_core.astro.linear import path
from formation_station.ops.show.show import Chapter, Show
from formation_station.ops.telemetry.channels import since_rollover
from formation_station.ui.view3d.composer import globe_at
from formation_station.ui.view3d.goal_paths import distinct_paths
from formation_station.ui.view3d.plan_picture import PlanPicture
from formation_station.ui.view3d.scene import CROWD, Craft, Scene

_TRAIL_ORBITS = 0.42
_TRAIL_POINTS = 90
_EXTENT_POINTS = 1500
_AFTERGLOW_S = 1.4  # of the audience's time: at speed, a burn would be over within one frame
_LEAST_FLAMES = {"plan": 1.0, "avoidance": 1.0}
_PUFF = 0.3


@dataclass(frozen=True, eq=False)
class Flame:
    thrust: Array  # its direction along the Hill axes
    size: float  # from 0 to 1


@dataclass(frozen=True, eq=False)
class Scenery:
    scene: Scene = field(default_factory=Scene)
    trails_m: Array = field(default_factory=lambda: np.empty((0, 0, 3)))  # (spacecraft, time, 3)
    trail_ages: Array = field(default_factory=lambda: np.empty(0))  # from 1 at the tail to 0 at the head
    goals_m: tuple[Array, ...] = ()
    planned_m: dict[int, Array] = field(default_factory=dict)
    flames: dict[int, Flame] = field(default_factory=dict)
    troubles: dict[int, str] = field(default_factory=dict)
    extent_m: Array = field(default_factory=lambda: np.empty((0, 3)))  # for the camera to frame


class Scout:
    """Serves one show."""

    def __init__(self, show: Show) -> None:
        self._show = show
        self._picture: PlanPicture | None = None

    def look(self) -> Scenery:
        show, cluster = self._show, self._show.session.cluster
        if (orbit := cluster.orbit) is None:
            return Scenery()
        ages, trails_m = self._trails(orbit)
        stale = {i for i, name in enumerate(cluster.names) if cluster.status(name).stale}
        heads_m = np.where(np.isfinite(trails_m[:, -1]), trails_m[:, -1], cluster.positions_now())
        crafts = tuple(
            Craft(
                i, name, heads_m[i], np.zeros((3, 3)), name == cluster.reference, 0.0 if i in stale else None
            )
            for i, name in enumerate(cluster.names)
            if np.isfinite(heads_m[i]).all()
        )
        scene = Scene(show.t_s, crafts=crafts, globe=globe_at(cluster, orbit, show.t_s))
        goals_m, planned_m = self._paths(orbit)
        extent_m = np.concatenate([scene.positions_m, *goals_m, self._plan_extent_m()])
        troubles = {
            i: "cannot steer" for i, each in enumerate(cluster.reports) if each and not each.can_maneuver
        }
        for fault in show.session.faults.standing:
            if fault.kind == "thruster" and fault.at_s <= cluster.t_s:
                troubles[cluster.index(fault.spacecraft)] = "thruster failed"
        troubles |= dict.fromkeys(stale, "no contact")
        flames = {place: flame for place, flame in self._flames(orbit).items() if place not in troubles}
        return Scenery(scene, trails_m, ages, goals_m, planned_m, flames, troubles, extent_m)

    def _plan_extent_m(self) -> Array:
        """The whole of a plan, so that the camera need not chase it."""
        approval, picture = self._show.session.approval, self._picture
        if picture and picture.proposal is self._show.proposal and (approval.proposal or approval.in_flight):
            return np.asarray(picture.extent_m[:: len(picture.extent_m) // _EXTENT_POINTS + 1])
        return np.empty((0, 3))

    def _trails(self, orbit: Orbit) -> tuple[Array, Array]:
        session, t_s = self._show.session, self._show.t_s
        cluster = session.cluster
        length_s = orbit.period_s * _TRAIL_ORBITS * min(1, CROWD / len(cluster.names))
        times_s, paths_m = session.history.trails(t_s - length_s, t_s, _TRAIL_POINTS)
        last_s = min((session.history.span_s or (t_s, t_s))[1], t_s)
        head_m = session.history.positions_at(last_s)
        if last_s < t_s:
            head_m = head_m + (t_s - last_s) / (max(cluster.now_s, t_s) - last_s) * (
                cluster.positions_now() - head_m
            )
        paths_m = np.concatenate([paths_m.reshape(-1, *head_m.shape), head_m[None]])
        times_s, paths_m = since_rollover(np.append(times_s, t_s), paths_m)
        return (t_s - times_s) / length_s, paths_m.swapaxes(0, 1)

    def _paths(self, orbit: Orbit) -> tuple[tuple[Array, ...], dict[int, Array]]:
        show, session = self._show, self._show.session
        if show.chapter is Chapter.TITLE:
            return (), {}
        goals = session.cluster.goals()
        held = np.flatnonzero(np.isfinite(goals).all(axis=1))
        goals_m = dict(zip(held.tolist(), path(orbit, goals[held]), strict=True))
        planned_m: dict[int, Array] = {}
        proposal, flight = show.proposal, session.approval.in_flight
        if (
            proposal
            and (session.approval.proposal or flight)
            and proposal.plan.reference == session.cluster.reference
        ):
            if self._picture is None or self._picture.proposal is not proposal:
                self._picture = PlanPicture(proposal)
            goals_m |= self._picture.goal_paths_m
            if show.chapter is Chapter.PLAN or (session.approval.proposal and show.chapter is Chapter.FLIGHT):
                lines = self._picture.paths(show.t_s, tail=False)
                planned_m = {mover: lines.points_m[lines.owners == mover] for mover in self._picture.movers}
        loops_m = [each for each in goals_m.values() if norm(np.ptp(each, axis=0)) > 0]
        return tuple(distinct_paths(loops_m)), planned_m

    def _flames(self, orbit: Orbit) -> dict[int, Flame]:
        show, session = self._show, self._show.session
        cluster, t_s = session.cluster, show.t_s
        real_time = session.mode in ("LIVE", "FILES") or session.simulator.held
        glow_s = _AFTERGLOW_S * (1.0 if real_time else min(show.speed, orbit.period_s / 10))
        burns = [
            (
                each.spacecraft,
                each.start_s,
                each.duration_s,
                each.dv_eci_m_s,
                _LEAST_FLAMES.get(each.purpose, _PUFF),
            )
            for each in session.history.burns(None, t_s - glow_s - orbit.period_s / 4)
        ]
        if flight := session.approval.in_flight:  # a burn is reported only once it is over
            burns += [
                (part.spacecraft, each.start_s, each.duration_s, each.dv_eci_m_s, 1.0)
                for part in flight.still_flown.maneuvers
                for each in part.burns
                if each.end_s > cluster.t_s and part.spacecraft in flight.flying
            ]
        flames: dict[int, Flame] = {}
        for name, start_s, duration_s, dv_m_s, size in burns:
            over = max(t_s - start_s - duration_s, 0) / glow_s
            if start_s <= t_s and over < 1 and any(dv_m_s):
                thrust, place = orbit.hill_axes_at(start_s) @ dv_m_s, cluster.index(name)
                flame = Flame(thrust / norm(thrust), size * (1 - over**3))
                if place not in flames or flames[place].size < flame.size:
                    flames[place] = flame
        return flames

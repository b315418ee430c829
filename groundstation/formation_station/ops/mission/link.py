"""Turns orbit solutions into the packets that a cluster would have sent. Nothing goes the other way."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from formation_core.arrays import Array, Vector6, vector6
from formation_core.formation.settings import Avoidance, Keeping
from formation_core.formation.teams import Hierarchy
from formation_core.messages import telemetry as tm
from formation_core.messages.addresses import CLUSTER_APID, apid_of
from formation_core.messages.autonomy import AuthorityReport
from formation_core.messages.codec import TelemetryEncoder
from formation_station.ops.mission.picture import Picture
from formation_station.ops.mission.tracks import Track

NEEDS_OUR_SOFTWARE = "This needs a link to our flight software, and a mission folder has only orbit files."
HISTORY_S = 3 * 3600.0
_MOST_REPORTS = 1800  # in one go, since the window waits for them

# For a spacecraft at a time: the plan that it flies, and the goal that it has.
Intent = Callable[[str, float], tuple[int, Vector6 | None]]


class FolderLink:
    """`tell` queues a frame for each minute up to a time, and one for that time itself if it is news."""

    connected = True

    def __init__(self, picture: Picture, intent: Intent) -> None:
        self._picture, self._intent = picture, intent
        self._encoder, self._queued = TelemetryEncoder(picture.epoch_tai_s), list[tm.Telemetry]()
        self.t_s = -math.inf

    def tell(self, t_s: float, *, news: bool) -> None:
        picture, period_s = self._picture, tm.HOUSEKEEPING_PERIOD_S
        names = picture.mission.names
        known_from_s = max(min(each.span_s[0] for each in own) for own in picture.solutions.values())
        reach_s = min(HISTORY_S, _MOST_REPORTS // len(names) * period_s)
        first_s = max(self.t_s + 1e-3, known_from_s, t_s - reach_s, 0.0)
        times_s: Array = np.float64(period_s) * np.arange(
            math.ceil(first_s / period_s), math.floor(t_s / period_s) + 1
        )
        times_s = np.unique(np.r_[times_s, t_s]) if news else times_s
        if math.isinf(self.t_s):
            self._queued += self._greeting(float(times_s[0]))
        reports = [list(self._reports(place, name, times_s)) for place, name in enumerate(names)]
        for frame in zip(*reports, strict=True):
            self._queued += [*frame, tm.ClusterTime(CLUSTER_APID, frame[0].t_s, True)]
        if t_s not in times_s:
            self._queued.append(tm.ClusterTime(CLUSTER_APID, t_s, False))
        self.t_s = t_s

    def receive(self) -> bytes:
        queued, self._queued = self._queued, []
        return b"".join(map(self._encoder.encode, queued))

    def send(self, data: bytes) -> None:
        """Nobody listens. `FolderLedger` refuses commands before they come here."""

    def close(self) -> None:
        """The files stay as they are."""

    def _greeting(self, t_s: float) -> list[tm.Telemetry]:
        picture, mission = self._picture, self._picture.mission
        tai_s, tt_s = picture.epoch_tai_s, picture.clock.epoch_tt_s
        teams = Hierarchy.flat(sorted(mission.names, key=lambda name: name != mission.reference)).teams
        about = (len(mission.names), mission.name, picture.world, mission.limits)
        named = (
            craft.changed(identifier=craft.identifier or solution.source.known_identifier)
            for craft, solution in zip(mission.spacecraft, picture.latest, strict=True)
        )
        return [
            tm.ClusterDescription(CLUSTER_APID, t_s, tai_s, tt_s, *about),
            *(tm.SpacecraftDescription(apid_of(k), t_s, craft) for k, craft in enumerate(named)),
            tm.HierarchyReport(CLUSTER_APID, t_s, teams, (), mission.reference),
            tm.KeepingReport(CLUSTER_APID, t_s, Keeping(deadband_m=0)),
            AuthorityReport(CLUSTER_APID, t_s, False, Avoidance(enabled=False)),
        ]

    def _reports(self, place: int, name: str, times_s: Array) -> Iterator[tm.Housekeeping]:
        spells: list[tuple[Track, list[float]]] = []
        for t_s in times_s.tolist():
            if not spells or spells[-1][0] is not self._picture.track(name, t_s):
                spells.append((self._picture.track(name, t_s), []))
            spells[-1][1].append(t_s)
        for track, own_s in spells:
            states = np.array([track.state_at(t_s) for t_s in own_s])
            covariances = track.covariances_at(np.array(own_s), states)
            for t_s, state, covariance in zip(own_s, states, covariances, strict=True):
                plan_id, goal = self._intent(name, t_s)
                begun = [burn for burn in track.all_burns if burn.start_s <= t_s]
                yield tm.Housekeeping(
                    apid_of(place),
                    t_s,
                    state=vector6(state),
                    covariance_upper=tm.upper_triangle(covariance),
                    measured_s=min(track.solution.t_s, t_s),
                    fuel_kg=track.fuel_kg(t_s),
                    dv_spent_m_s=track.spent_m_s(-math.inf, t_s),
                    goal=goal,
                    mode=tm.Mode.MANEUVERING if plan_id else tm.Mode.COASTING,
                    plan_id=plan_id,
                    next_burn_s=min((b.start_s for b in track.burns if b.start_s > t_s), default=None),
                    thruster_ready_s=max(
                        (b.end_s + track.craft.gap_after(b.duration_s) for b in begun), default=0
                    ),
                    trim_budget_m_s=0.0,
                    keeping_budget_m_s=0.0,
                    can_maneuver=True,
                )

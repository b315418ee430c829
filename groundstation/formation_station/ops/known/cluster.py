"""The cluster as it is known from its packets, and from nothing else."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.elements import Orbit
from formation_core.astro.forces import Forces
from formation_core.astro.time import calendar_seconds
from formation_core.astro.visibility import Earth
from formation_core.errors import InputError
from formation_core.formation.ground_stations import GroundStation, Network
from formation_core.formation.plan import Burn, Plan
from formation_core.formation.settings import Avoidance, Keeping, SafetyLimits, World
from formation_core.formation.snapshot import Member, Snapshot
from formation_core.formation.spacecraft import Spacecraft
from formation_core.formation.teams import Hierarchy
from formation_core.messages.addresses import index_of
from formation_core.messages.telemetry import ClusterDescription, Housekeeping, Mode
from formation_station.files.clock import Clock
from formation_station.ops.known.foresight import Foresight
from formation_station.ops.known.motion import Fix
from formation_station.ops.known.passes import AHEAD_S, Passes
from formation_station.ops.known.reckoning import Reckoning, reckoned, stand_in
from formation_station.ops.known.status import STALE_AFTER_S, SpacecraftStatus
from formation_station.ops.refusal import refuse_if

NOT_READY = "The cluster has not reported yet."
_PREDICT_EVERY_S = 1800.0
_EARLY_S = 30.0  # by which a pass may begin before its predicted time

Names = str | Sequence[str] | None  # one spacecraft, several, or with None all


class KnownCluster:
    """Until `ready`, `names` is empty and the rest are placeholders. Panels only read it.

    `t_s` is the cluster's last word on the time, and decides everything. `now_s` runs on smoothly between
    its ticks, for clocks and pictures. Between passes both run on, and states are predicted.
    """

    def __init__(self) -> None:
        self.ready = False
        self.link_up = False
        self.why_read_only: str | None = None  # in a replay
        self.name = ""
        self.t_s = self.now_s = self.epoch_tt_s = 0.0
        self.frame_s = -math.inf  # when the last whole frame of housekeeping came
        self.network: Network | None = None  # None: always in contact
        self.unheard_s = -math.inf  # the last tick without contact
        self.in_contact = True  # from the first frame after that
        self._heard_s, self._stored_came_s = 0.0, -math.inf
        self._passes = Passes()
        self._foresight: Foresight | None = None
        self._foreseen: dict[float, list[Housekeeping]] = {}
        self.clock = Clock(0.0)
        self.world, self.limits, self.keeping = World(), SafetyLimits(), Keeping()
        self.forces = Forces()
        self.hierarchy = Hierarchy(())
        self.reference = self.supervisor = ""
        self.term = 0  # of the roles: each rollover or election begins the next
        self.avoidance, self.safe_mode = Avoidance(), False
        self.spacecraft: tuple[Spacecraft, ...] = ()
        self.names: tuple[str, ...] = ()
        self.reports: list[Housekeeping | None] = []  # the last of each spacecraft
        self.plans: dict[int, Plan] = {}  # those sent up, by id
        self.assumed: dict[str, Spacecraft] = {}  # as planning is to see them: see `Assumptions`
        self._places: dict[str, int] = {}
        self._reckoned: list[Housekeeping | None] = []  # the last frame, with stand-ins for the silent
        self._fix: Fix | None = None

    def index(self, name: str) -> int:
        if name not in self._places:
            raise InputError(f"there is no spacecraft named {name!r}")
        return self._places[name]

    def chosen(self, names: Names) -> list[str]:
        """Each once, in the cluster's order. Raises InputError for a name that is not known."""
        given = self.names if names is None else [names] if isinstance(names, str) else names
        return sorted(set(given), key=self.index)

    def name_at(self, apid: int) -> str | None:
        """None unless the address is one of this cluster's spacecraft's."""
        place = index_of(apid)
        return None if place is None or place >= len(self.names) else self.names[place]

    def why_not_change(self) -> str | None:
        """For what stays on the ground, and so needs no link."""
        return self.why_read_only or (None if self.ready else NOT_READY)

    def utc_text(self, t_s: float) -> str:
        return self.clock.utc_text(t_s)

    def status(self, name: str) -> SpacecraftStatus:
        report = self.reports[self.index(name)]
        age_s = max(self.known_s - report.t_s, 0.0) if report else math.inf
        return SpacecraftStatus(name, report, age_s, self.link_up, not self.in_contact)

    def overdue(self) -> list[str]:
        """Those whose last report is too old to trust, or who have made none."""
        oldest_s = self.known_s - STALE_AFTER_S
        reports = zip(self.names, self.reports, strict=True)
        return [name for name, report in reports if report is None or report.t_s < oldest_s]

    @property
    def known_s(self) -> float:
        """How far the cluster's own telemetry has come."""
        return self.t_s if self.in_contact else self._heard_s

    @property
    def playing_back(self) -> bool:
        """Whether stored telemetry is coming down, and has not reached the present yet."""
        return not self.in_contact and self.t_s - self._stored_came_s < _EARLY_S

    @property
    def passes(self) -> Passes:
        """Of the first spacecraft, from its last report."""
        old, report = self._passes, self.reports[0] if self.ready else None
        if report is None:
            return old
        age_s = report.t_s - old.orbit.t_s if old.orbit else math.inf
        if age_s > _PREDICT_EVERY_S or old.until_s - self.t_s < AHEAD_S / 2:
            orbit = Orbit.of(np.array(report.state), self.forces, report.t_s)
            self._passes = Passes.predicted(self.network, orbit, self.t_s)
        return self._passes

    @property
    def next_uplink_s(self) -> float:
        """The next moment with enough of a pass left to send a plan: now, if there is enough now."""
        if self.network is None:
            return self.t_s
        now = self.passes.at(self.t_s + _EARLY_S) if self.in_contact else None
        chance_s = self.passes.next_chance_s(self.t_s)
        return self.t_s if now and chance_s <= self.t_s + _EARLY_S else chance_s

    @property
    def can_uplink(self) -> bool:
        return self.in_contact and self.next_uplink_s == self.t_s

    @property
    def foresight(self) -> Foresight | None:
        """Only between passes, and once every spacecraft has been in a frame."""
        frame, origin = [each for each in self._reckoned if each], self.origin
        if self.in_contact or origin is None or len(frame) < len(self.names):
            return None
        if self._foresight is None:
            burns = [self._burns_of(name, each) for name, each in zip(self.names, frame, strict=True)]
            self._foresight = Foresight(frame, origin, self.spacecraft, burns, self.forces, self.world.errors)
        return self._foresight

    def follow(self, plan_id: int, plan: Plan) -> None:
        if self.plans.get(plan_id) is not plan:
            self.plans[plan_id], self._foresight, self._foreseen = plan, None, {}

    def set_stations(self, stations: tuple[GroundStation, ...]) -> None:
        if stations != (self.network.stations if self.network else ()):
            earth = Earth(self.epoch_tt_s, calendar_seconds(self.clock.utc(0.0)))
            self.network, self._passes = Network(stations, earth) if stations else None, Passes()

    def hear_time(self, t_s: float, frame_complete: bool) -> None:
        """From the cluster itself: of the present, or out of its store."""
        if t_s > self._heard_s and not self.in_contact:
            self._stored_came_s = self.t_s
        self.t_s, self._heard_s = max(self.t_s, t_s), max(self._heard_s, t_s)
        self.in_contact |= frame_complete and t_s > self.unheard_s

    def hear_nothing(self, t_s: float) -> None:
        self.t_s = self.unheard_s = max(self.t_s, t_s)
        self.in_contact = False

    @property
    def orbit(self) -> Orbit | None:
        """The cluster reference's mean orbit at the last frame; None until it has been heard."""
        return self._fix.orbit if self._fix else None

    @property
    def origin(self) -> Housekeeping | None:
        """The cluster reference in the last frame: its report or, while it is silent, its stand-in."""
        return self._reckoned[self.index(self.reference)] if self.ready else None

    def positions_now(self) -> Array:
        """Hill positions (N, 3) at `now_s`, predicted from each one's last report; NaN if it has had none."""
        if foresight := self.foresight:
            return foresight.positions_at(self.now_s)
        return self._gather((3,), lambda fix: fix.positions_at(self.now_s))

    def elements_now(self) -> Array:
        """Mean relative elements (N, 6) at the last frame, reckoned for the silent; NaN if never heard."""
        return self._gather((6,), lambda fix: fix.mean_elements)

    def covariances(self) -> Array:
        """Position covariances (N, 3, 3) in m² along the Hill axes. A silent spacecraft's grows."""
        if foresight := self.foresight:
            return foresight.covariances_at(self.now_s)
        return self._gather((3, 3), lambda fix: fix.covariances)

    def goals(self) -> Array:
        """The relative elements (N, 6) that each spacecraft holds or is flying to; NaN where it has none."""
        goals = np.full((len(self.names), 6), np.nan)
        for place, report in enumerate(self.reports):
            if report and report.goal:
                goals[place] = report.goal
            elif report and (plan := self.plans.get(report.plan_id)):
                # After an election, a plan's goals are still about the former reference.
                part = plan.maneuver(self.names[place]) if plan.reference == self.reference else None
                goals[place] = part.goal if part else np.nan
        return goals

    def why_no_snapshot(self) -> str | None:
        if not self.ready:
            return NOT_READY
        unheard = [name for name, report in zip(self.names, self.reports, strict=True) if report is None]
        return f"Nothing has been heard from {listed(unheard)}." if unheard else None

    def snapshot(self, at_s: float | None = None) -> Snapshot:
        """All that planning starts from. Each member is as it last reported; between passes, predicted."""
        refuse_if(self.why_no_snapshot())
        planned = (self.assumed.get(craft.name, craft) for craft in self.spacecraft)
        t_s, reports = self.t_s, self.reports
        if foresight := self.foresight:
            if (t_s := at_s or t_s) not in self._foreseen:
                self._foreseen = {t_s: foresight.reports_at(t_s)}
            reports = [*self._foreseen[t_s]]
        members = tuple(_member(c, r) for c, r in zip(planned, reports, strict=True) if r)
        return Snapshot(t_s, self.epoch_tt_s, self.world, self.limits, self.hierarchy, members)

    def describe(self, description: ClusterDescription, spacecraft: tuple[Spacecraft, ...]) -> None:
        self.name, self.world, self.limits = description.name, description.world, description.limits
        self.epoch_tt_s = description.epoch_tt_s
        self.clock, self.forces = Clock(self.epoch_tt_s), self.world.forces(self.epoch_tt_s)
        self.spacecraft, self.names = spacecraft, tuple(craft.name for craft in spacecraft)
        self._places = {name: place for place, name in enumerate(self.names)}
        self.reports, self._reckoned, self._fix = [None] * len(spacecraft), [None] * len(spacecraft), None
        self.ready = True

    def set_hierarchy(self, hierarchy: Hierarchy) -> None:
        self.hierarchy, self.reference = hierarchy, hierarchy.reference
        self._take_fix()

    def close_frame(self) -> list[Housekeeping | None]:
        """The reports of this very moment, which for a stored frame is in the past."""
        self.frame_s = t_s = self.known_s
        frame = [report if report and report.t_s == t_s else None for report in self.reports]
        if any(frame):
            self._reckoned = reckoned(frame, self._reckoned, self.reports, self.forces)
            self._take_fix()
        return frame

    @property
    def reckoning(self) -> Reckoning:
        pairs = enumerate(zip(self._reckoned, self.reports, strict=True))
        states = tuple((k, own.state) for k, (own, last) in pairs if own and last and last.t_s < own.t_s)
        return Reckoning(max((own.t_s for own in self._reckoned if own), default=-math.inf), states)

    def recall(self, reckoning: Reckoning) -> None:
        if reckoning.t_s == self.reckoning.t_s:
            for place, state in reckoning.states:
                if 0 <= place < len(self.reports) and (last := self.reports[place]):
                    self._reckoned[place] = stand_in(last, state, reckoning.t_s, self.forces)
            self._take_fix()

    def _burns_of(self, name: str, report: Housekeeping) -> tuple[Burn, ...]:
        plan = self.plans.get(report.plan_id)
        return part.burns if plan and (part := plan.maneuver(name)) else ()

    def _take_fix(self) -> None:
        self._foresight, self._foreseen = None, {}
        self._fix = Fix(self._reckoned, origin, self.forces) if (origin := self.origin) else None

    def _gather(self, shape: tuple[int, ...], rows_of: Callable[[Fix], Array]) -> Array:
        return rows_of(self._fix).copy() if self._fix else np.full((len(self.names), *shape), np.nan)


def listed(names: list[str], most: int = 5) -> str:
    """Names for a sentence, which stays short in a large cluster."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def _member(spacecraft: Spacecraft, report: Housekeeping) -> Member:
    return Member(
        spacecraft.calibrated(report.thrust_scale),
        report.t_s,
        np.array(report.state),
        report.covariance,
        report.fuel_kg,
        report.measured_s,
        report.goal,
        report.thruster_ready_s,
        report.can_maneuver,
        inhibited=report.inhibited,
        may_trim=not report.plan_id or report.trim_budget_m_s > 0,
        dodging=report.mode is Mode.AVOIDING,
    )

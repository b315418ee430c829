"""How long each spacecraft's fuel will last, before the reserve that it needs to get clear of the others."""

import math
from dataclasses import dataclass

from formation_core.astro.constants import DAY_S
from formation_station.archive.packing import pack
from formation_station.archive.store import Archive
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.refusal import refuse_if
from formation_station.ops.telemetry.history import History

PACE_OVER_S = 7 * DAY_S
LARGEST_RESERVE_M_S = 1000.0
_KEY = "escape_reserve"
_UPKEEP = ("keeping", "avoidance")


@dataclass(frozen=True)
class _Reserve:
    dv_m_s: float = 0.5  # two dodges at the default limit, and a drift away of 1.7 km an orbit in low orbit


@dataclass(frozen=True)
class FuelLife:
    """The paces are in m/s a day, and None until an orbit is on record."""

    spacecraft: str
    fuel_kg: float
    available_m_s: float  # above the fuel that the spacecraft itself never touches
    committed_m_s: float  # to armed burns and their trim budget
    reserve_m_s: float
    upkeep_pace: float | None  # keeping and avoidance
    whole_pace: float | None  # with plans and trims too

    @property
    def spare_m_s(self) -> float:
        return self.available_m_s - self.committed_m_s - self.reserve_m_s

    @property
    def upkeep_days(self) -> float | None:
        return self._days(self.upkeep_pace)

    @property
    def whole_days(self) -> float | None:
        return self._days(self.whole_pace)

    def _days(self, pace: float | None) -> float | None:
        if self.spare_m_s <= 0:
            return 0.0
        return None if pace is None else self.spare_m_s / pace if pace else math.inf


def life_text(days: float | None) -> str:
    if days is None:
        return "too early to say"
    if math.isinf(days):
        return "nothing spent"
    if days < 730:
        return f"{days:.{int(days < 10)}f} days" if days else "in the reserve"
    return f"{days / 365.25:.1f} years" if days < 36525 else "over 100 years"


class Fuel:
    def __init__(
        self, archive: Archive, cluster: KnownCluster, history: History, journal: Journal, changes: Changes
    ) -> None:
        self._archive, self._cluster, self._history = archive, cluster, history
        self._journal, self._changes = journal, changes
        self._reserve = self._recall()

    @property
    def reserve_m_s(self) -> float:
        return (self._recall() if self._cluster.why_read_only else self._reserve).dv_m_s

    def why_not_reserve(self, dv_m_s: float) -> str | None:
        if not 0 <= dv_m_s <= LARGEST_RESERVE_M_S:
            return f"An escape reserve is from 0 to {LARGEST_RESERVE_M_S:g} m/s."
        return self._cluster.why_not_change()

    def set_reserve(self, dv_m_s: float) -> None:
        refuse_if(self.why_not_reserve(dv_m_s))
        self._reserve = _Reserve(float(dv_m_s))
        self._archive.set_state(_KEY, self._cluster.t_s, pack(self._reserve))
        self._journal.did("escape-reserve", dv_m_s=dv_m_s)
        self._journal.operator(f"Escape reserve set to {dv_m_s:g} m/s")
        self._changes.mark(Change.CLUSTER)

    def in_reserve(self) -> tuple[str, ...]:
        """Those who could not both fly what is armed and escape."""
        return tuple(life.spacecraft for life in self._lives({}, None) if life.spare_m_s < 0)

    def forecast(self) -> list[FuelLife]:
        """Of each that has been heard."""
        cluster, recorded = self._cluster, self._history.span_s
        from_s = max(cluster.t_s - PACE_OVER_S, recorded[0] if recorded else cluster.t_s)
        if (orbit := cluster.orbit) is None or cluster.t_s - from_s < orbit.period_s:
            return self._lives({}, None)
        return self._lives(self._archive.spending(from_s), (cluster.t_s - from_s) / DAY_S)

    def _lives(self, spent: dict[tuple[str, str], float], days: float | None) -> list[FuelLife]:
        cluster, reserve_m_s, lives = self._cluster, self.reserve_m_s, []
        for craft, report in zip(cluster.spacecraft, cluster.reports, strict=True):
            if report is None:
                continue
            name, plan = craft.name, cluster.plans.get(report.plan_id)
            burns = part.burns if plan and (part := plan.maneuver(name)) else ()
            committed_m_s = report.trim_budget_m_s + sum(b.dv_m_s for b in burns if b.end_s > report.t_s)
            upkeep = whole = None
            if days:
                upkeep = sum(spent.get((name, purpose), 0.0) for purpose in _UPKEEP) / days
                whole = upkeep + (spent.get((name, "plan"), 0.0) + spent.get((name, "trim"), 0.0)) / days
            available_m_s = craft.dv_available(report.fuel_kg)
            lives.append(
                FuelLife(name, report.fuel_kg, available_m_s, committed_m_s, reserve_m_s, upkeep, whole)
            )
        return lives

    def _recall(self) -> _Reserve:
        return self._archive.recall(_KEY, _Reserve) or _Reserve()

"""Measures a control law from the simulator's truth, while a run flies it."""

import math

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.relative import state_eci_to_roe
from formation_core.control.laws.geometric import geometric_offset
from formation_core.formation.settings import Keeping
from formation_core.messages.telemetry import HOUSEKEEPING_PERIOD_S
from formation_station.ops.known.cluster import listed
from formation_station.ops.laws.checks import fallen_back, goal_errors_m, on_geometric_path, resolved_settings
from formation_station.ops.laws.figures import CURVES, LawResult
from formation_station.ops.telemetry.contact import TICK_S
from formation_station.studies.headless import HeadlessSession
from formation_station.studies.run import RunResult

_MOST_SAMPLES = 1500


class LawMeter:
    """Call it before the first tick, where it raises InputError if the law does not suit, and after each."""

    def __init__(self, keeping: Keeping, duration_s: float) -> None:
        self._keeping, self._duration_s = keeping, duration_s
        self._every_s = HOUSEKEEPING_PERIOD_S * math.ceil(duration_s / _MOST_SAMPLES / HOUSEKEEPING_PERIOD_S)
        self._rows: list[tuple[float, ...]] = []  # the time, then CURVES
        self._errors_m: list[Array] = []
        self._spent_m_s: Array | float = 0.0
        self._thrust_n = 0.0  # the greatest since the last sample
        self._bytes = 0
        self._fallen: dict[str, float] = {}
        self.started = False

    def __call__(self, session: HeadlessSession) -> None:
        truth, known = session.host.cluster, session.cluster
        if not self.started:
            resolved_settings(self._keeping, known)
            self.started = True
        before, self._spent_m_s = self._spent_m_s, truth.dv_spent_m_s
        for place in np.flatnonzero(self._spent_m_s != before).tolist():
            craft, spent = known.spacecraft[place], self._spent_m_s[place]
            mass_kg = craft.mass_kg * math.exp(-spent / craft.exhaust_speed_m_s)
            self._thrust_n = max(self._thrust_n, mass_kg * (self._spent_m_s - before)[place] / TICK_S)
        if truth.t_s % HOUSEKEEPING_PERIOD_S == 0:
            self._fallen = dict.fromkeys(fallen_back(known), truth.t_s) | self._fallen
            self._bytes = sum(report.crosslink_sent_bytes for report in known.reports if report)
            if truth.t_s % self._every_s == 0 or truth.t_s + HOUSEKEEPING_PERIOD_S > self._duration_s:
                self._sample(session, self._spent_m_s)

    def result(self, flown: RunResult) -> LawResult:
        times_s, *curves = np.array(self._rows).T
        errors_m, spent = np.array(self._errors_m), list(flown.spent_m_s.values())
        named = dict(zip(CURVES, curves, strict=True))
        return LawResult(
            self._keeping,
            self._duration_s,
            trouble=self._trouble(flown),
            rms_error_m=_rms(errors_m),
            settled_error_m=_rms(errors_m[times_s >= self._duration_s / 2]),
            final_error_m=float(named["error_m"][-1]),
            dv_m_s=flown.dv_m_s,
            peak_thrust_n=float(max(named["thrust_n"].max(), self._thrust_n)),
            fuel_spread_m_s=max(spent) - min(spent),
            crosslink_bytes=self._bytes,
            min_separation_m=flown.min_separation_m,
            times_s=times_s,
            curves=named,
        )

    def _sample(self, session: HeadlessSession, spent_m_s: Array) -> None:
        truth, known = session.host.cluster, session.cluster
        states, origin = truth.true_states(truth.t_s), known.index(known.reference)
        goals = np.array([each.goal if each and each.goal else (np.nan,) * 6 for each in known.reports])
        goals[origin] = np.nan
        errors_m = goal_errors_m(known, state_eci_to_roe(states[origin], states, known.forces), goals)
        for place in on_geometric_path(self._keeping, known, goals):
            wanted = states[origin, :3] + geometric_offset(states[origin], goals[place])
            errors_m[place] = math.dist(states[place, :3], wanted)
        self._errors_m.append(errors_m)
        worst_m, spread = np.fmax.reduce(errors_m), np.ptp(spent_m_s)
        self._rows.append((truth.t_s, worst_m, spent_m_s.sum(), self._thrust_n, spread, self._bytes))
        self._thrust_n = 0.0

    def _trouble(self, flown: RunResult) -> str:
        if self._fallen:
            return f"{listed(list(self._fallen), 3)} left the envelope at {min(self._fallen.values()):,.0f} s"
        if failed := [str(place) for place, plan in enumerate(flown.plans, 1) if not plan.succeeded]:
            return f"The plan of command {listed(failed)} was not flown to its end"
        return ""


def _rms(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(known**2))) if known.size else math.nan

"""A run as OEM, OPM and CDM: each spacecraft's own estimates and burns, as the station heard them."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.astro.hill import hill_axes
from formation_core.errors import InputError
from formation_core.messages.addresses import index_of
from formation_core.messages.codec import StreamDecoder
from formation_core.messages.telemetry import HOUSEKEEPING_PERIOD_S, Housekeeping
from formation_core.planning.proposal import Progress, no_progress
from formation_core.safety.conjunction.encounter import Body, Encounter
from formation_core.scenario.model import Scenario
from formation_station.files.clock import Clock
from formation_station.files.orbits.coasting import carried, fly
from formation_station.files.orbits.writing import Arc, cdm_text, oem_text, opm_text
from formation_station.ops.outside.orbit_export import (
    Order,
    RunRecord,
    maneuvers_of,
    save_message,
    vehicle_of,
)
from formation_station.ops.session import Session

STATES_PER_COVARIANCE = 5
LEAST_SPLITTING_M_S = 0.005  # smoothing over a smaller burn costs less than navigation's own error
_GAP_S = 2.5 * HOUSEKEEPING_PERIOD_S
_CROWDED_S = 20.0  # a polynomial through estimates any closer would magnify their noise
_TIME, _FUEL, _STATE, _COVARIANCE, _WIDTH = 0, 1, slice(2, 8), slice(8, 29), 29


class Estimates:
    """Reports as rows of numbers, since a long run has millions."""

    def __init__(self, count: int) -> None:
        self._rows = [array("d") for _ in range(count)]

    def add(self, report: Housekeeping) -> None:
        if (place := index_of(report.apid)) is not None and place < len(self._rows):
            rows = self._rows[place]
            if not rows or rows[-_WIDTH] != report.t_s:
                rows.extend((report.t_s, report.fuel_kg, *report.state, *report.covariance_upper))

    def of(self, place: int) -> Array:
        """In order of time: a live link may bring stored reports late, or twice."""
        rows = np.array(self._rows[place]).reshape(-1, _WIDTH)
        return rows[np.unique(rows[:, _TIME], return_index=True)[1]]


class RunWatcher:
    """For `run`, which archives no telemetry: give it `observe`, and `export` afterwards."""

    def __init__(self, order: Order, scenario: Scenario) -> None:
        order.check(scenario.names)
        self._order, self._end_s, self._estimates = order, scenario.duration_s, Estimates(len(scenario.names))
        self._record: RunRecord | None = None

    def observe(self, session: Session) -> None:
        if self._order:
            for report in filter(None, session.cluster.reports):
                self._estimates.add(report)
            if session.cluster.t_s >= self._end_s:
                self._record = RunRecord.of(session)

    def export(self) -> list[Path]:
        return _Messages(self._record, self._estimates).save(self._order, no_progress) if self._record else []


def export_run(record: RunRecord, order: Order, progress: Progress = no_progress) -> list[Path]:
    """Gives the files that were written."""
    order.check([craft.name for craft in record.spacecraft])
    estimates, decoder = Estimates(len(record.spacecraft)), StreamDecoder()
    for data in record.telemetry():
        for packet in decoder.feed(data):
            if isinstance(report := packet.message, Housekeeping) and report.t_s <= record.until_s:
                estimates.add(report)
    return _Messages(record, estimates).save(order, progress)


class _Messages:
    def __init__(self, record: RunRecord, estimates: Estimates) -> None:
        self._record, self._clock = record, Clock(record.forces.epoch_tt_s)
        self._names = [craft.name for craft in record.spacecraft]
        self._rows = [estimates.of(place) for place in range(len(self._names))]
        self._burns = [[burn for burn in record.burns if burn.spacecraft == name] for name in self._names]
        self._about = f"{record.title}: navigation estimates, as telemetered."

    def save(self, order: Order, progress: Progress) -> list[Path]:
        files, written = list(order.files(self._names)), list[Path]()
        for place in (place for place, _, _ in files if not len(self._rows[place])):
            raise InputError(f"no state of {self._names[place]!r} is on record")
        for place, kind, path in files:
            progress(len(written) / len(files), f"Writing {path.name}")
            written.append(save_message(path, self._oem(place) if kind == "oem" else self._opm(place)))
        if order.cdm:
            chosen = [[self._names.index(name) for name in order.pair]] if order.pair else None
            _, t_s, first, second = self._closest(chosen or combinations(range(len(self._names)), 2))
            written.append(
                save_message(order.cdm_file(self._names, first, second), self._cdm(t_s, first, second))
            )
        return written

    def _oem(self, place: int) -> str:
        rows = self._rows[place]
        large = [burn for burn in self._burns[place] if burn.dv_m_s >= LEAST_SPLITTING_M_S]
        edges_s = np.round([[burn.start_s, burn.start_s + burn.duration_s] for burn in large], 6).ravel()
        arcs = []
        for heard in np.split(rows, np.flatnonzero(np.diff(rows[:, _TIME]) > _GAP_S) + 1):
            first_s, last_s = heard[[0, -1], _TIME]
            cuts_s = np.unique(np.r_[first_s, edges_s[(edges_s > first_s) & (edges_s < last_s)], last_s])
            arcs += [self._arc(place, *span) for span in list(pairwise(cuts_s)) or [(first_s, last_s)]]
        craft, comments = self._record.spacecraft[place], [self._about]
        return oem_text(craft.name, self._clock.utc(0), arcs, identifier=craft.identifier, comments=comments)

    def _arc(self, place: int, from_s: float, to_s: float) -> Arc:
        rows = self._rows[place]
        first = np.searchsorted(rows[:, _TIME], from_s)
        within = rows[first : np.searchsorted(rows[:, _TIME], to_s, "right")]
        times_s, states = [from_s], [self._state(place, from_s)]
        for row in within:
            if times_s[-1] + _CROWDED_S <= row[_TIME] <= to_s - _CROWDED_S:
                times_s.append(row[_TIME])
                states.append(row[_STATE])
        if to_s > from_s:
            times_s.append(to_s)
            states.append(self._state(place, to_s))
        marked = sorted({*range(0, len(within), STATES_PER_COVARIANCE), len(within) - 1} - {-1})
        covariances = [(within[index, _TIME], _covariance(within[index])) for index in marked]
        return Arc(np.array(times_s), np.array(states), covariances)

    def _opm(self, place: int) -> str:
        row, craft = self._rows[place][0], self._record.spacecraft[place]
        burns = [burn for burn in self._burns[place] if burn.start_s >= row[_TIME]]
        return opm_text(
            craft.name,
            self._clock.utc(row[_TIME]),
            row[_STATE],
            identifier=craft.identifier,
            covariance=_covariance(row),
            vehicle=vehicle_of(craft, row[_FUEL]),
            maneuvers=maneuvers_of(burns, craft, row[_FUEL], self._clock),
            comments=[
                self._about,
                "The first state, and every burn as commanded, without its execution error.",
            ],
        )

    def _closest(self, pairs: Iterable[Sequence[int]]) -> tuple[float, float, int, int]:
        """The distance, time and pair. Between reports a pair is taken to move in a straight line."""
        found = []
        for first, second in pairs:
            one, other = self._rows[first], self._rows[second]
            times_s, mine, theirs = np.intersect1d(one[:, _TIME], other[:, _TIME], True, return_indices=True)
            if len(times_s):
                offsets = one[mine, _STATE] - other[theirs, _STATE]
                apart, rate, reach_s = offsets[:, :3], offsets[:, 3:], HOUSEKEEPING_PERIOD_S / 2
                ahead_s = np.clip(
                    -np.vecdot(apart, rate) / (np.vecdot(rate, rate) + 1e-30), -reach_s, reach_s
                )
                ahead_s = np.clip(times_s + ahead_s, times_s[0], times_s[-1]) - times_s
                distances_m = norm(apart + rate * ahead_s[:, None])
                best = int(np.argmin(distances_m))
                found.append(
                    (float(distances_m[best]), round(times_s[best] + ahead_s[best], 3), first, second)
                )
        if not found:
            raise InputError("no CDM can be written, since the pair has never been heard at the same time")
        return min(found)

    def _cdm(self, t_s: float, first: int, second: int) -> str:
        bodies = []
        for place in (first, second):
            row, state = self._before(place, t_s), self._state(place, t_s)
            covariance, axes = carried(_covariance(row), row[_STATE], t_s - row[_TIME]), hill_axes(state)
            turning = np.kron(np.eye(2), axes)
            bodies.append(Body(self._names[place], state, turning @ covariance @ turning.T))
        pair = [self._record.spacecraft[place] for place in (first, second)]
        return cdm_text(
            self._clock.utc(t_s),
            Encounter(*bodies),
            radius_m=sum(craft.radius_m for craft in pair),
            identifiers=[craft.identifier for craft in pair],
            comments=[self._about],
        )

    def _before(self, place: int, t_s: float) -> Array:
        rows = self._rows[place]
        return np.asarray(rows[np.searchsorted(rows[:, _TIME], t_s, "right") - 1])

    def _state(self, place: int, t_s: float) -> Array:
        row = self._before(place, t_s)
        burns = [
            (burn.start_s - row[_TIME], burn.duration_s, np.array(burn.dv_eci_m_s))
            for burn in self._burns[place]
            if row[_TIME] - burn.duration_s < burn.start_s < t_s
        ]
        return fly(row[_STATE], t_s - row[_TIME], burns, self._record.forces.gravity)


def _covariance(row: Array) -> Array:
    matrix, upper = np.empty((6, 6)), np.triu_indices(6)
    matrix[upper] = matrix.T[upper] = row[_COVARIANCE]
    return matrix

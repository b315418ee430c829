"""Screens one object of an orbit file against a cluster. Slow, so the window leaves it to a worker."""

from dataclasses import dataclass
from pathlib import Path

from formation_core.arrays import Array
from formation_core.errors import InputError
from formation_core.formation.plan import Plan
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.proposal import Progress, no_progress
from formation_core.safety.outside_risk import Screening
from formation_core.safety.remainder import about_reference_of, coasting, remainder
from formation_core.safety.screening import Question, approaches
from formation_station.files.clock import Clock
from formation_station.files.orbits.coasting import coast
from formation_station.files.orbits.objects import OrbitObject, find_object
from formation_station.files.orbits.reading import read_orbit_file
from formation_station.ops.outside.screening import ScreeningRequest

_EDGE_S = 1e-3  # times are kept to microseconds, and must stay inside the ephemeris


@dataclass(eq=False)
class _Timed:
    entry: OrbitObject
    clock: Clock
    last: tuple[float, Array] | None = None

    @property
    def name(self) -> str:
        return self.entry.name

    def state_at(self, t_s: float) -> Array:
        """A file with one state flies it all the way each time, so the last answer is flown on instead."""
        if self.last and self.entry.kind in ("OPM", "CDM") and self._coasts(self.last[0], t_s):
            self.last = t_s, coast(self.last[1], t_s - self.last[0])
        else:
            self.last = t_s, self.entry.state_at(self.clock.utc(t_s))
        return self.last[1]

    def _coasts(self, from_s: float, to_s: float) -> bool:
        burns = ((self.clock.seconds(each.ignition), each.duration_s) for each in self.entry.maneuvers)
        early_s, late_s = sorted((from_s, to_s))
        return all(start_s > late_s or start_s + length_s < early_s for start_s, length_s in burns)

    def covariance_at(self, t_s: float) -> Array | None:
        return self.entry.covariance_at(self.clock.utc(t_s))


def screen(
    snapshot: Snapshot,
    plan: Plan | None,
    in_flight: bool,
    request: ScreeningRequest,
    progress: Progress = no_progress,
) -> Screening:
    progress(0.0, "Reading the file")
    clock, notes = Clock(snapshot.epoch_tt_s), []
    entry = _chosen(request, clock, snapshot.t_s)
    from_s, until_s = snapshot.t_s, snapshot.t_s + request.span_s
    if entry.kind == "OEM":
        first_s, last_s = (clock.seconds(moment) for moment in entry.span)
        covered = f"runs from {clock.utc_text(first_s)} to {clock.utc_text(last_s)} UTC"
        if first_s > from_s + 1 or last_s < until_s - 1:
            notes.append(f"Only a part of the span is screened: the ephemeris {covered}.")
        from_s, until_s = max(from_s, first_s + _EDGE_S), min(until_s, last_s - _EDGE_S)
        if until_s <= from_s:
            raise InputError(f"{entry.place}: the ephemeris {covered}, outside the span to screen")
    elif (age_s := abs(from_s - clock.seconds(entry.epoch))) > request.span_s:
        notes.append(f"Its orbit is carried {age_s / 3600:,.0f} h from its epoch before the span begins.")
    if plan and in_flight:
        snapshot = about_reference_of(plan, snapshot)
        plan = remainder(snapshot, plan)
    question = Question(from_s, until_s, request.radius_m, request.within_m)
    found, count = approaches(
        snapshot, plan or coasting(snapshot, until_s), _Timed(entry, clock), question, progress
    )
    if any(each.pc is None for each in found):
        notes.append(
            f"The file gives no covariance, so there is no probability. Such an orbit is typically good to "
            f"{entry.accuracy_m:,.0f} m at its epoch, and worse later: a miss of that order may be a hit."
        )
    return Screening(
        entry.name, from_s, until_s, request.radius_m, tuple(found), count, bool(plan), tuple(notes)
    )


def _chosen(request: ScreeningRequest, clock: Clock, t_s: float) -> OrbitObject:
    objects = read_orbit_file(Path(request.file))
    count = len({entry.identity for entry in objects})
    if request.object is None and count > 1:
        names = ", ".join(dict.fromkeys(entry.name for entry in objects[:6]))
        raise InputError(f"{request.file} holds {count:,} objects; name one, such as {names}")
    return find_object(objects, request.object or objects[0].identity, clock.utc(t_s))

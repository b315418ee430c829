"""A plan as OEM, OPM and CDM: the paths and errors on which its verdict rests."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.hill import hill_axes, state_hill_to_eci
from formation_core.astro.linear import roe_to_hill, transition
from formation_core.astro.propagation import propagate
from formation_core.formation.plan import burn_rows
from formation_core.planning.proposal import Progress, Proposal, no_progress
from formation_core.safety.conjunction.encounter import Body, Encounter
from formation_core.safety.dispersion import SHARED
from formation_core.safety.forecast import Forecast, surfaces
from formation_station.files.clock import Clock
from formation_station.files.orbits.writing import Arc, cdm_text, oem_text, opm_text
from formation_station.ops.outside.orbit_export import Order, maneuvers_of, save_message, vehicle_of
from formation_station.ops.signing import digest

PREVIEW = "a preview that nobody has approved"
STEP_S = 60.0
STATES_PER_COVARIANCE = 5


def export_plan(
    proposal: Proposal, standing: str, order: Order, progress: Progress = no_progress
) -> list[Path]:
    """`standing` says what has become of the plan. Gives the files that were written."""
    names = proposal.snapshot.names
    order.check(names)
    messages, files, written = _Messages(proposal, standing), list(order.files(names)), list[Path]()
    for place, kind, path in files:
        progress(len(written) / len(files), f"Writing {path.name}")
        written.append(save_message(path, messages.oem(place) if kind == "oem" else messages.opm(place)))
    if order.cdm:
        closest = proposal.survey.closest
        first, second = map(names.index, order.pair) if order.pair else (closest.first, closest.second)
        written.append(save_message(order.cdm_file(names, first, second), messages.cdm(first, second)))
    return written


class _Messages:
    def __init__(self, proposal: Proposal, standing: str) -> None:
        self._survey, self._snapshot = proposal.survey, proposal.snapshot
        self._forecast, self._clock = (
            Forecast(proposal.snapshot, proposal.plan),
            Clock(self._snapshot.epoch_tt_s),
        )
        verdict = "go" if proposal.verdict.go else "NO-GO"
        self._about = f"Plan {digest(proposal)}: {standing}. Verdict when planned: {verdict}."

    def oem(self, place: int) -> str:
        start_s, end_s = self._snapshot.t_s, float(self._forecast.times_s[-1])
        burns = self._forecast.parts[place].burns
        edges_s = [start_s, end_s, *(edge for burn in burns for edge in (burn.start_s, burn.end_s))]
        spans = pairwise(np.unique(np.clip(edges_s, start_s, end_s).round(6)))
        # To the microsecond, as they are written: a spacecraft moves millimetres in half of one.
        grids = [np.linspace(a, b, math.ceil((b - a) / STEP_S) + 1).round(6) for a, b in spans]
        states = np.split(self._states(place, np.concatenate(grids)), np.cumsum([len(own) for own in grids]))
        marked = [np.union1d(own[::STATES_PER_COVARIANCE], own[-1:]) for own in grids]
        factors = self._factors(place, np.concatenate(marked))
        covariances = iter(factors @ factors.mT)
        arcs = [
            Arc(times_s, own, [(t_s, next(covariances)) for t_s in marks])
            for times_s, own, marks in zip(grids, states, marked, strict=False)
        ]
        errors = "The covariance holds navigation, thrust and drag errors, less what the plan's trims undo."
        if self._snapshot.ground_only:
            errors = "The covariance holds the errors of the orbit file, the burns and the unmodelled forces."
        craft, comments = self._snapshot.members[place].spacecraft, [self._about, errors]
        return oem_text(craft.name, self._clock.utc(0), arcs, identifier=craft.identifier, comments=comments)

    def opm(self, place: int) -> str:
        member, part = self._snapshot.members[place], self._forecast.parts[place]
        trims = [f"Trims of up to {part.trim_budget_m_s:.4f} m/s are sized in flight, and are not listed."]
        return opm_text(
            member.name,
            self._clock.utc(member.t_s),
            member.state,
            identifier=member.spacecraft.identifier,
            covariance=member.covariance,
            vehicle=vehicle_of(member.spacecraft, member.fuel_kg),
            maneuvers=maneuvers_of(part.burns, member.spacecraft, member.fuel_kg, self._clock),
            comments=[self._about, *(trims if part.trims else [])],
        )

    def cdm(self, first: int, second: int) -> str:
        risk = next(each for each in self._survey.pairs if {each.first, each.second} == {first, second})
        times_s = np.array([round(risk.least_at_s, 6)])
        factors = [self._factors(place, times_s)[0] for place in (first, second)]
        # A CDM's two errors count as independent, so each takes half of what is left of the shared ones.
        shared = (factors[0][:, :SHARED] - factors[1][:, :SHARED]) / math.sqrt(2)
        bodies = []
        for place, factor in zip((first, second), factors, strict=True):
            state = self._states(place, times_s)[0]
            own = np.kron(np.eye(2), hill_axes(state)) @ np.c_[shared, factor[:, SHARED:]]
            bodies.append(Body(self._snapshot.names[place], state, own @ own.T))
        return cdm_text(
            self._clock.utc(times_s[0]),
            Encounter(*bodies),
            radius_m=self._forecast.radius_m(first, second),
            identifiers=[self._snapshot.members[place].spacecraft.identifier for place in (first, second)],
            probability=(risk.pc, "ACCUMULATED-OVER-PLAN"),
            comments=[self._about, "The two covariances add up to that of the pair's relative state."],
        )

    def _states(self, place: int, times_s: Array) -> Array:
        forecast, snapshot = self._forecast, self._snapshot
        start, burns = forecast.states[0, [place]], burn_rows(forecast.parts[place].burns)
        return propagate(start, snapshot.t_s, times_s, snapshot.forces, surfaces(snapshot)[[place]], burns)[
            :, 0
        ]

    def _factors(self, place: int, times_s: Array) -> Array:
        """(times, 6, sources) of the inertial error: that about the reference, and the reference's own."""
        forecast, reference = self._forecast, self._snapshot.reference_index
        factors = forecast.dispersions[place].at(times_s)
        # Any other spacecraft starts with the reference's navigation error, negated, as its first sources.
        factors[..., :6] -= forecast.dispersions[reference - 1].factors[0, :, :6]
        drag_sigmas = forecast.errors.reference_drag_sigmas
        if not forecast.errors.frame_left:  # or else each one's drag is whole already
            factors[..., 6:SHARED] += forecast.errors.drag_effect(times_s)[:, :, None] * drag_sigmas
        orbit, origin = forecast.orbit, self._states(reference, times_s)[:, None]
        to_inertial = (state_hill_to_eci(origin, np.eye(6)) - origin).mT
        to_hill = roe_to_hill(orbit, times_s) @ transition(orbit, orbit.t_s, times_s)
        return np.asarray(to_inertial @ to_hill @ factors)

"""A mission folder to try things on, and a stand-in for the team that would fly it."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from formation_core.arrays import Array, vector3
from formation_core.errors import InputError
from formation_core.formation.plan import Burn
from formation_core.scenario.setup import Setup
from formation_station.files.clock import Clock
from formation_station.files.mission_file import Mission, save_mission
from formation_station.files.orbits.writing import Arc, oem_text
from formation_station.files.saving import save_text
from formation_station.ops.known.burn_errors import usual_covariance
from formation_station.ops.mission.picture import Picture
from formation_station.ops.mission.session import MissionSession
from formation_station.ops.mission.tracks import assumed_covariance, flown
from formation_station.ops.refusal import refuse_if

SPAN_S, _STEP_S, _SIGMA_M = 7200.0, 120.0, 0.2
# With no trims, a formation needs burns that are better than the scenarios' own.
_ERRORS = {"thrust_sigma": 0.003, "pointing_sigma_deg": 0.1}


def make_example(folder: Path, setup: Setup) -> None:
    """Two hours of ephemeris for each spacecraft, and a mission file. The folder must be new or empty."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise InputError(f"{folder} is not empty; an example needs a folder of its own")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    mission = Mission.checked(
        name="Example mission",
        epoch=Clock(setup.epoch_tt_s).utc(0.0),
        reference=setup.hierarchy.reference,
        spacecraft=tuple(craft.changed(**_ERRORS) for craft in setup.spacecraft),
        limits=setup.scenario.safety,
        gravity=setup.forces.gravity,
        clock="files",
        example=True,
    )
    picture = Picture(mission)
    for name, state in zip(mission.names, setup.states, strict=True):
        _write(folder, picture, name, state, (0.0, SPAN_S), ())
    save_mission(folder, mission)


def why_not_fly_example(session: MissionSession) -> str | None:
    if not session.mission.example:
        return "Only an example's orbit files are made by the station."
    flight = session.flight
    waits = flight and flight.active and not flight.exported and not session.why_not_export()
    return "Export the burns first: the team flies only what it is given." if waits else None


def fly_example(session: MissionSession) -> None:
    """Writes the next files: after any exported burns, flown with errors, or else two hours on."""
    refuse_if(why_not_fly_example(session))
    picture, flight, now_s = session.picture, session.flight, session.cluster.t_s
    until_s = max(flight.plan.arrival_s, now_s + _STEP_S) if flight and flight.active else now_s + SPAN_S
    random = np.random.default_rng(round(now_s))
    for craft in session.mission.spacecraft:
        track, burns = picture.track(craft.name), []
        for burn in track.burns:
            spread = usual_covariance(burn.dv_eci_m_s, craft)
            burns.append(
                replace(burn, dv_eci_m_s=vector3(random.multivariate_normal(burn.dv_eci_m_s, spread)))
            )
        span_s = track.solution.t_s, _STEP_S * math.ceil(until_s / _STEP_S)
        _write(session.folder, picture, craft.name, track.solution.state, span_s, burns)
    session.refresh()


def _write(
    folder: Path,
    picture: Picture,
    name: str,
    state: Array,
    span_s: tuple[float, float],
    burns: Sequence[Burn],
) -> None:
    clock, (t_s, end_s), arcs = picture.clock, span_s, []
    edges_s = {round(edge, 3) for burn in burns for edge in (burn.start_s, burn.end_s)}
    for edge_s in sorted({*(edge for edge in edges_s if t_s < edge < end_s), end_s}):
        times_s, states = np.linspace(t_s, edge_s, math.ceil((edge_s - t_s) / _STEP_S) + 1).round(3), [state]
        for next_s in times_s[1:].tolist():
            state, t_s = flown(state, t_s, next_s, burns, picture.forces), next_s
            states.append(state)
        arcs.append(Arc(times_s, np.array(states)))
    arcs[-1] = replace(arcs[-1], covariances=[(end_s, assumed_covariance(state, _SIGMA_M))])
    text = oem_text(name, clock.utc(0.0), arcs, comments=["A simulated example"], created=clock.utc(end_s))
    stem = re.sub(r"[^\w.-]+", "_", name)
    save_text(folder / f"{stem}-{clock.utc(end_s):%Y%m%dT%H%M}.oem", text)

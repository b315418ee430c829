"""Burns as files: approved ones out, and a team's own in."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from formation_core.arrays import vector3
from formation_core.astro.hill import hill_axes
from formation_core.errors import InputError
from formation_core.formation.by_hand import HandBurn
from formation_core.formation.goals import Request
from formation_core.formation.plan import Burn
from formation_core.formation.snapshot import Member, Snapshot
from formation_station.files.orbits.objects import Maneuver, Vehicle
from formation_station.files.orbits.reading import read_orbit_file
from formation_station.files.orbits.writing import opm_text
from formation_station.files.saving import save_text
from formation_station.ops.mission.handover import HandedFlight
from formation_station.ops.mission.inbox import EXPORT_MARK
from formation_station.ops.mission.picture import Picture
from formation_station.ops.mission.tracks import flown
from formation_station.ops.signing import digest

FOLDER = "burns"
_COLUMNS = (
    *("plan", "spacecraft", "burn", "ignition_utc", "duration_s", "dv_m_s"),
    *(
        f"dv_{axis}_m_s"
        for axis in ("x_eme2000", "y_eme2000", "z_eme2000", "radial", "along_track", "normal")
    ),
    "fuel_kg",
)
_AFTER_THE_LAST_S = 60.0


def write_burns(flight: HandedFlight, picture: Picture, folder: Path) -> list[Path]:
    """An OPM for each spacecraft that burns, and last a CSV of all burns. Raises InputError."""
    proposal, clock = flight.proposal, picture.clock
    texts, rows = dict[str, str](), list[tuple[object, ...]]()
    signed = " and ".join(each.name for each in flight.signatures)
    comments = [EXPORT_MARK, f"Plan {flight.number}, digest {digest(proposal)}, approved by {signed}"]
    comments += [f"No-go overridden: {each.reason}" for each in flight.signatures if each.overrides]
    for part in (part for part in flight.plan.maneuvers if part.burns):
        member, maneuvers = proposal.snapshot.member(part.spacecraft), []
        state, t_s = member.state, member.t_s
        for number, (burn, used_kg) in enumerate(_with_fuel(member, part.burns), start=1):
            dv = np.array(burn.dv_eci_m_s)
            maneuvers.append(Maneuver(clock.utc(burn.start_s), burn.duration_s, dv, -used_kg))
            state, t_s = flown(state, t_s, burn.mid_s, part.burns, picture.forces), burn.mid_s
            figures = (burn.duration_s, burn.dv_m_s, *dv, *(hill_axes(state) @ dv), used_kg)
            at = clock.utc_text(burn.start_s, 6, iso=True)
            rows.append((flight.number, _as_text(member.name), number, at, *(f"{x:.9g}" for x in figures)))
        craft, stem = member.spacecraft, re.sub(r"[^\w.-]+", "_", member.name)
        if f"plan-{flight.number}-{stem}.opm".casefold() in map(str.casefold, texts):
            stem += f"-{len(texts) + 1}"
        texts[f"plan-{flight.number}-{stem}.opm"] = opm_text(
            member.name,
            clock.utc(member.t_s),
            member.state,
            identifier=picture.track(member.name).solution.source.identifier,
            covariance=member.covariance,
            vehicle=Vehicle(craft.dry_mass_kg + member.fuel_kg, craft.drag_area_m2, craft.drag_coefficient),
            maneuvers=maneuvers,
            comments=comments,
        )
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerows([_COLUMNS, *sorted(rows, key=lambda row: str(row[3]))])
    texts[f"plan-{flight.number}.csv"] = table.getvalue()
    for name, text in texts.items():
        save_text(folder / name, text, make_folder=True)
    return [folder / name for name in texts]


def _with_fuel(member: Member, burns: Iterable[Burn]) -> Iterator[tuple[Burn, float]]:
    fuel_kg = member.fuel_kg
    for burn in burns:
        used_kg = member.spacecraft.fuel_for(burn.dv_m_s, fuel_kg)
        fuel_kg -= used_kg
        yield burn, used_kg


def _as_text(name: str) -> str:
    """A spreadsheet must not take a name for a formula."""
    return f"'{name}" if name[0] in "=+-@" else name


def request_of(paths: Iterable[Path], picture: Picture, now: Snapshot) -> Request:
    """The OPMs' maneuvers that are still to come. An impulse becomes a burn at full thrust, centred on it."""
    burns, last_s, past = dict[HandBurn, None](), now.t_s, 0
    for path in paths:
        sources = [each for each in read_orbit_file(path) if each.maneuvers]
        if not sources:
            raise InputError(f"{path}: holds no maneuvers; they come in an OPM, from MAN_EPOCH_IGNITION on")
        for source in sources:
            if (name := picture.mission.named(source.name)) is None:
                raise InputError(f"{source.place}: the mission has no spacecraft named {source.name!r}")
            member = now.member(name)
            for each in (each for each in source.maneuvers if each.dv_m_s.any()):
                start_s = picture.clock.seconds(each.ignition)
                if start_s + each.duration_s < now.t_s:
                    past += 1
                    continue
                full_s = member.spacecraft.burn_duration(math.hypot(*each.dv_m_s), member.fuel_kg)
                start_s -= 0 if each.duration_s else full_s / 2
                # A length that was rounded must not ask for more than full thrust.
                length_s = each.duration_s if abs(each.duration_s - full_s) > 1e-3 * full_s else 0
                keys = {"spacecraft": name, "axes": "inertial", "duration_s": length_s or None}
                burns[HandBurn.checked(dv_m_s=vector3(each.dv_m_s), at_s=max(start_s, 0.0), **keys)] = None
                last_s = max(last_s, start_s + max(each.duration_s, full_s))
    if not burns:
        raise InputError("every maneuver is in the past" if past else "no maneuver has any delta-v")
    window_s = last_s - now.t_s + _AFTER_THE_LAST_S
    return Request.checked(burns=tuple(burns), window_s=window_s, lead_s=0, trims=False)

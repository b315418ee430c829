"""Orbit files and spreadsheets, in and out."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from formation_core.errors import InputError
from formation_core.planning.proposal import Proposal
from formation_station.api.replay import Replay
from formation_station.api.seat import Seat
from formation_station.files import sheets
from formation_station.files.orbits.objects import OrbitObject
from formation_station.files.orbits.reading import read_orbit_file
from formation_station.files.text import read_text
from formation_station.ops.outside.orbit_export import Order, RunRecord
from formation_station.reports.plan_record import plan_on_record
from formation_station.studies.plan_messages import PREVIEW, export_plan
from formation_station.studies.preview import PreviewResult
from formation_station.studies.run import RunResult, run
from formation_station.studies.run_messages import RunWatcher, export_run


def read_orbits(path: Path | str) -> tuple[OrbitObject, ...]:
    """The objects of a TLE, OMM, OPM, OEM or CDM file. Their methods take aware datetimes."""
    return read_orbit_file(path)


def read_goals(path: Path | str) -> list[dict[str, Any]]:
    """A CSV file's rows, for `propose(goals=...)`."""
    goals = sheets.read_goals(read_text(Path(path), sheets.MAX_SHEET_BYTES), str(path))
    return [goal.model_dump(exclude_none=True) for goal in goals]


def export_orbits(
    source: PreviewResult | Proposal | RunResult | Seat | Replay,
    folder: Path | str,
    kinds: Sequence[str] = ("oem", "opm"),
    *,
    plan: int | None = None,
    spacecraft: Sequence[str] | None = None,
    pair: tuple[str, str] | None = None,
) -> list[Path]:
    """Of a station or a replay: the run so far, or the `plan` of that number. Gives the files written.

    A `RunResult` keeps no estimates, so its run is flown again.
    """
    wanted = [kind.lower() for kind in ([kinds] if isinstance(kinds, str) else kinds)]
    if not wanted or not set(wanted) <= {"oem", "opm", "cdm"}:
        raise InputError(f"the kinds are oem, opm and cdm, not {kinds!r}")
    names = (
        None if spacecraft is None else (spacecraft,) if isinstance(spacecraft, str) else tuple(spacecraft)
    )
    oem, opm, cdm = (Path(folder) if kind in wanted else None for kind in ("oem", "opm", "cdm"))
    order = Order(oem, opm, cdm, names, pair)
    if isinstance(source, Seat | Replay):
        if plan is None:
            return export_run(RunRecord.of(source.session), order)
        return export_plan(*plan_on_record(source.session, plan), order)
    if plan is not None:
        raise InputError("a plan's number is only for a station or a replay")
    if isinstance(source, RunResult):
        watcher = RunWatcher(order, source.setup.scenario)
        run(source.setup, plant=source.plant, observe=watcher.observe)
        return watcher.export()
    if isinstance(source, Proposal):
        return export_plan(source, PREVIEW, order)
    if not isinstance(source, PreviewResult):
        raise InputError(
            f"orbits are exported from a plan, a run or a station, not a {type(source).__name__}"
        )
    if source.proposal is None:
        raise InputError(f"there is no plan to export: {source.refusal}")
    return export_plan(source.proposal, PREVIEW, order)

"""`groundstation run`"""

import argparse
from pathlib import Path

from formation_station.cli.arguments import add_json, add_plant, add_scenario, add_seed, seconds_above_0
from formation_station.cli.orbit_export import add_orbit_files, tell_written
from formation_station.cli.output import print_json, working
from formation_station.cli.reporting import add_report, check_outputs, reporting
from formation_station.cli.summaries import print_run
from formation_station.files.loading import faults_placed_in, load_setup
from formation_station.host.plants import require_plant


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_scenario(parser)
    add("--truth", type=Path, metavar="FILE.csv", help="write the true inertial states")
    add("--every", type=seconds_above_0, default=10.0, metavar="S", help="seconds between them (default: 10)")
    add_seed(parser)
    add_plant(parser)
    add_orbit_files(parser)
    add_report(parser)
    add_json(parser)


def execute(
    source: str,
    truth: Path | None,
    every: float,
    seed: int | None,
    plant: str,
    oem: Path | None,
    opm: Path | None,
    cdm: Path | None,
    pair: list[str] | None,
    report: Path | None,
    as_json: bool,
) -> int:
    require_plant(plant)
    setup = load_setup(source, seed)
    check_outputs(source, report, truth=truth)
    with working() as progress, faults_placed_in(source):
        # Slow to load, so after the input is checked.
        from formation_station.ops.outside.orbit_export import Order
        from formation_station.reports.results import report_of
        from formation_station.studies.run import run
        from formation_station.studies.run_messages import RunWatcher

        watcher = RunWatcher(Order(oem, opm, cdm, pair=(pair[0], pair[1]) if pair else None), setup.scenario)
        result = run(setup, truth, every, progress, plant, watcher.observe)
        written = watcher.export()
    tell_written(written)
    with reporting(report, lambda: report_of(result)):
        (print_json if as_json else print_run)(result.as_json())
    return result.exit_status

"""`groundstation pc`"""

import argparse
from pathlib import Path

from formation_core.safety.conjunction import analysis, monte_carlo
from formation_station.cli.arguments import add_json, seconds_above_0
from formation_station.cli.output import print_json, print_table, printable, working
from formation_station.ops.outside.conjunction_report import (
    ConjunctionReport,
    interval_text,
    probability_text,
    tca_text,
)
from formation_station.ops.outside.conjunctions import assess_cdm


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a CDM in KVN or XML, of 1 MB at most")
    add("--hbr", type=float, required=True, metavar="M", help="the two objects' radii summed, in metres")
    either_side = "seconds either side of closest approach (default: half the shorter period)"
    add("--window", type=seconds_above_0, metavar="S", help=either_side)
    add("--monte-carlo", dest="samples", type=int, metavar="N", help="check the result with N samples")
    add_json(parser)


def execute(file: Path, hbr: float, window: float | None, samples: int | None, as_json: bool) -> int:
    with working() as progress:
        report = assess_cdm(file, hbr, window_s=window, samples=samples, progress=progress)
    if as_json:
        print_json(report.as_json())
    else:
        _print_summary(report)
    return 0


def _print_summary(report: ConjunctionReport) -> None:
    cdm, found, encounter = report.cdm, report.analysis, report.cdm.encounter
    print(printable(f"{encounter.first.name} and {encounter.second.name}, closest at {tca_text(cdm)}"))
    print(f"Miss distance {encounter.miss_distance_m:.1f} m at {encounter.relative_speed_m_s:.5g} m/s")
    print(f"Hard-body radius {found.radius_m:g} m, over {found.window_s:g} s either side\n")
    rows = [
        ("Best estimate", probability_text(report.pc), analysis.METHOD),
        ("2-D formula", probability_text(report.pc_2d, 1e-300), analysis.METHOD_2D),
    ]
    if run := report.monte_carlo:
        rows.append(("Monte Carlo", probability_text(run.pc) if run.hits else "0", monte_carlo.METHOD))
    if cdm.stated_pc is not None:
        method = f"{cdm.stated_method or 'method not given'}, with the originator's own radius"
        rows.append(("In the message", probability_text(cdm.stated_pc, 1e-300), method))
    print_table(("", "Probability", "Method"), rows, "<><")
    print(f"\n{report.level[1]}.\n{report.validity}")
    if run and report.cross_check:
        print(f"Monte Carlo: {interval_text(run)}. {report.cross_check[1]}")
    for note in report.notes:
        print(printable(f"Note: {note}"))

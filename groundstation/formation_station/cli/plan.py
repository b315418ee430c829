"""`groundstation plan`"""

import argparse
import sys
from dataclasses import asdict
from pathlib import Path

from formation_core.errors import InputError
from formation_core.planning.contingency import Contingency
from formation_core.safety.findings import check_cross_check
from formation_station.cli.arguments import add_json, add_scenario
from formation_station.cli.orbit_export import add_orbit_files, tell_written
from formation_station.cli.output import print_json, print_table, printable, working
from formation_station.cli.reporting import add_report, check_outputs, reporting
from formation_station.cli.summaries import print_plan
from formation_station.files.loading import faults_placed_in, load_setup
from formation_station.ops.known.passes import Passes
from formation_station.ops.recovery.words import last_chance_s


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_scenario(parser)
    add("--monte-carlo", dest="runs", type=int, metavar="N", help="check the probability with N flights")
    in_place = "what --monte-carlo counts as a collision, in metres (default: the real hard bodies)"
    add("--hbr", type=float, metavar="M", help=in_place)
    add("--recoveries", action="store_true", help="list what to do if each burn fails")
    add_orbit_files(parser)
    add_report(parser)
    add_json(parser)


def execute(
    source: str,
    runs: int | None,
    hbr: float | None,
    recoveries: bool,
    oem: Path | None,
    opm: Path | None,
    cdm: Path | None,
    pair: list[str] | None,
    report: Path | None,
    as_json: bool,
) -> int:
    if runs is not None:
        check_cross_check(runs, hbr)
    elif hbr is not None:
        raise InputError("--hbr is only for --monte-carlo; the verdict takes each spacecraft's radius_m")
    setup, found = load_setup(source), None
    check_outputs(source, report)
    with working() as progress, faults_placed_in(source):
        # Slow to load, so after the input is checked.
        from formation_core.safety.monte_carlo import cross_check
        from formation_station.ops.outside.orbit_export import Order
        from formation_station.ops.plans.cross_check import cross_check_json, cross_check_text
        from formation_station.reports.results import preview_report
        from formation_station.studies.plan_messages import PREVIEW, export_plan
        from formation_station.studies.preview import preview

        order = Order(oem, opm, cdm, pair=(pair[0], pair[1]) if pair else None)
        order.check(setup.scenario.names)
        result = preview(setup, progress)
        written = export_plan(result.proposal, PREVIEW, order, progress) if order and result.proposal else []
        if runs is not None and (proposal := result.proposal):
            found = cross_check(proposal.snapshot, proposal.plan, runs, hbr, progress)
        prepared = result.recoveries(progress) if recoveries else []
    tell_written(written)
    if order and not written:
        print("No orbit file was written, since there is no plan.", file=sys.stderr)
    with reporting(report, lambda: preview_report(result, found)):
        if as_json:
            more: dict[str, object] = {"monte_carlo": cross_check_json(found)} if found else {}
            listed = [
                asdict(each) | {"last_chance_s": last_chance_s(each, result.passes)} for each in prepared
            ]
            more |= {"recoveries": listed} if recoveries else {}
            print_json(result.as_json() | more)
        else:
            print(printable(setup.scenario.name))
            print_plan(result.as_json())
            if prepared:
                _print_recoveries(prepared, result.passes)
            if found:
                print(f"\n{found.method}.\n{cross_check_text(found)}")
                print(f"{found.keep_out_breaches:,} runs break the keep-out.")
    return result.exit_status


def _deadline(recovery: Contingency, passes: Passes) -> str:
    if recovery.decide_by_s is None:
        return ""
    return "no pass" if (by_s := last_chance_s(recovery, passes)) is None else f"{by_s:,.0f}"


def _print_recoveries(prepared: list[Contingency], passes: Passes) -> None:
    rows = (
        (
            f"{each.spacecraft}, burn {each.burn + 1}",
            each.kind or "none is safe",
            f"{each.extra_dv_m_s:.4f}" if each.kind else "",
            _deadline(each, passes),
        )
        for each in prepared
    )
    print()
    print_table(("If this fails", "Recovery", "Extra delta-v (m/s)", "Decide by (s)"), rows, "<<>>")

"""`groundstation compare`"""

import argparse
import textwrap
from collections.abc import Mapping
from typing import Any

from formation_station.cli.arguments import add_json, add_scenario, add_seed, seconds_above_0
from formation_station.cli.output import print_json, print_table, printable, working
from formation_station.files.loading import faults_placed_in, load_setup
from formation_station.ops.laws.checks import LAW_TITLES
from formation_station.ops.laws.figures import CAUSES

_FIGURES = {
    "rms_error_m": ("RMS error (m)", ",.2f"),
    "settled_error_m": ("2nd half (m)", ",.2f"),
    "final_error_m": ("Final (m)", ",.2f"),
    "dv_m_s": ("Delta-v (m/s)", ".4f"),
    "peak_thrust_n": ("Peak thrust (N)", ".3g"),
    "fuel_spread_m_s": ("Spread (m/s)", ".4f"),
    "crosslink_bytes": ("Crosslink (B)", ",.0f"),
}
_SHARES = CAUSES | {"baseline": "Baseline", "remainder": "Remainder"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_scenario(parser)
    add("--laws", nargs="+", metavar="LAW", help="such as impulsive lqr lqg (default: all nine)")
    add("--coordination", metavar="SCHEME", help="such as virtual-centre, for every law but impulsive")
    add("--causes", action="store_true", help="break fuel down by cause: up to five more flights a law")
    add("--duration", type=seconds_above_0, metavar="S", help="replace the scenario's duration")
    add_seed(parser)
    add_json(parser)


def execute(
    source: str,
    laws: list[str] | None,
    coordination: str | None,
    causes: bool,
    duration: float | None,
    seed: int | None,
    as_json: bool,
) -> int:
    setup = load_setup(source, seed)
    names = [name for each in laws or LAW_TITLES for name in each.split(",") if name]
    with working() as progress, faults_placed_in(source):
        from formation_station.studies.compare import compare  # slow to load, so after the file is checked

        comparison = compare(
            setup, names, causes=causes, duration_s=duration, coordination=coordination, progress=progress
        )
    (print_json if as_json else _print)(comparison.as_json())
    return 0


def _print(comparison: Mapping[str, Any]) -> None:
    name, laws = printable(comparison["name"]), comparison["laws"]
    print(f"{name}: flew {comparison['duration_s']:,.0f} s under each law, with seed {comparison['seed']}\n")
    rows = (
        (
            law["law"],
            *(_figure(law[key], style) for key, (_, style) in _FIGURES.items()),
            law["refusal"] or law["trouble"] or "",
        )
        for law in laws
    )
    print_table(("Law", *(title for title, _ in _FIGURES.values()), ""), rows, f"<{'>' * len(_FIGURES)}<")
    if explained := [law for law in laws if law["causes"]]:
        print("\nDelta-v by cause (m/s)")
        rows = (
            (
                law["law"],
                *(_figure(law["causes"][f"{key}_m_s"], "z.4f") for key in _SHARES),
                "" if law["causes"]["sound"] else "Unsound: a flight left its envelope or lost a plan",
            )
            for law in explained
        )
        print_table(("Law", *_SHARES.values(), ""), rows, f"<{'>' * len(_SHARES)}<")
        print(f"\n{textwrap.fill(comparison['causes_method'], 100)}")


def _figure(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)

"""`groundstation xtce`"""

import argparse
from pathlib import Path

from formation_station.cli.arguments import add_output
from formation_station.cli.output import print_or_save
from formation_station.cli.reporting import check_outputs
from formation_station.files.loading import load_setup
from formation_station.files.packets.xtce import xtce_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", nargs="?", metavar="SCENARIO", help="give each of its spacecraft parameters of its own")
    add_output(parser)


def execute(source: str | None, output: Path | None) -> int:
    if source:
        check_outputs(source, None, output=output)
    print_or_save(xtce_text(() if source is None else load_setup(source).scenario.names), output)
    return 0

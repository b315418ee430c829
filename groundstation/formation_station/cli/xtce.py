"""`groundstation xtce`"""

import argparse
from contextlib import suppress
from pathlib import Path

from formation_core.errors import InputError
from formation_station.cli.arguments import add_output
from formation_station.cli.output import print_or_save
from formation_station.files.loading import load_setup
from formation_station.files.packets.xtce import xtce_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", nargs="?", metavar="SCENARIO", help="give each of its spacecraft parameters of its own")
    add_output(parser)


def execute(source: str | None, output: Path | None) -> int:
    with suppress(OSError):
        if source and output and output.samefile(source):
            raise InputError(f"--output: {output} is the scenario itself, which would be overwritten")
    print_or_save(xtce_text(() if source is None else load_setup(source).scenario.names), output)
    return 0

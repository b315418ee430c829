"""`groundstation icd`"""

import argparse
from pathlib import Path

from formation_station.cli.arguments import add_output
from formation_station.cli.output import print_or_save
from formation_station.files.packets.icd import icd_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output(parser)


def execute(output: Path | None) -> int:
    print_or_save(icd_text(), output)
    return 0

"""`groundstation scenarios`"""

import argparse
import textwrap
from dataclasses import asdict

from formation_station.cli.arguments import add_json
from formation_station.cli.output import print_json
from formation_station.files.scenarios.bundled import bundled_path, bundled_scenarios


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_json(parser)


def execute(as_json: bool) -> int:
    bundled = bundled_scenarios()
    if as_json:
        listed = [asdict(entry) | {"path": str(bundled_path(entry.key))} for entry in bundled]
        print_json({"format": 1, "scenarios": listed})
        return 0
    for entry in bundled:
        print(f"{entry.key}: {entry.name}, {entry.spacecraft_count} spacecraft")
        print(textwrap.fill(entry.description, 80, initial_indent="    ", subsequent_indent="    "))
    print(f"\nTo write your own, copy one from {bundled_path(bundled[0].key).parent}")
    return 0

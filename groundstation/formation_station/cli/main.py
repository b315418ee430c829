"""The `groundstation` command: its arguments and exit status. A command's module loads only to run."""

import argparse
import difflib
import io
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path

from formation_core.errors import InputError
from formation_station.cli.arguments import SCENARIO_HELP, add_plant
from formation_station.cli.loading import lasting

BAD_INPUT, DEFECT, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141

_COMMANDS = {
    "run": "fly a scenario without a window, as fast as possible",
    "plan": "preview a scenario's first command, and fly nothing",
    "compare": "fly a scenario under several control laws, with the same seed",
    "campaign": "fly a scenario many times, over seeds and dispersions",
    "tour": "export a guided tour of a scenario or an archive, as a video or as frames",
    "serve": "fly a scenario behind the live link, for stations to connect to",
    "certificates": "make the certificates for a server and its stations",
    "pc": "give the collision probability of a Conjunction Data Message",
    "states": "list the objects in an orbit file, with their EME2000 states",
    "scenarios": "list the bundled scenarios",
    "xtce": "export the packet definitions as XTCE",
    "icd": "write the packets' interface document, in Markdown",
}


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small, and the station's processes would only fight over the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    command, options = _parse(list(sys.argv[1:] if arguments is None else arguments))
    try:
        with lasting() if command == "window" else nullcontext():
            module = import_module(f"formation_station.cli.{command}")
        status: int = module.execute(**vars(options))
        sys.stdout.flush()
    except InputError as error:
        print(f"groundstation: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("groundstation: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return PIPE_CLOSED
    except Exception as error:
        # Python's own status would be 1, which scripts read as a no-go.
        path = import_module("formation_station.files.error_log").log_error(f"{command} failed", error)
        where = f"; the details are in {path}" if path else ""
        print(f"groundstation: this is a defect in the station, not in your input{where}", file=sys.stderr)
        return DEFECT
    return status


def _parse(arguments: list[str]) -> tuple[str, argparse.Namespace]:
    first = arguments[0] if arguments else ""
    if first in _COMMANDS:
        return first, _command_parser(first).parse_args(arguments[1:])
    parser = _window_parser()
    options, extra = parser.parse_known_args(arguments)
    if extra and first.isalpha() and not extra[0].startswith("-"):
        near = difflib.get_close_matches(first, _COMMANDS, n=1)
        hint = f"did you mean {near[0]!r}?" if near else f"the commands are {', '.join(_COMMANDS)}"
        parser.error(f"there is no command {first!r}; {hint}")
    if extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    if vars(options).pop("version"):
        print(f"Formation Station {import_module('importlib.metadata').version('formation-station')}")
        parser.exit()
    return "window", options


def _window_parser() -> argparse.ArgumentParser:
    listed = "\n".join(f"  {name:<20} {purpose}" for name, purpose in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="groundstation",
        usage="%(prog)s [SCENARIO or orbit file] [--connect HOST:PORT] [--screenshot FILE.png]\n"
        "       %(prog)s COMMAND ...",
        description="Formation Station: a ground station for spacecraft formation flying.\n"
        "Without a command, it opens the window.",
        epilog=f"commands, which need no display (each has its own --help):\n{listed}\n\n"
        "exit status: 0 done, 1 a plan was no-go or was aborted, 2 bad input, 3 a defect",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "source",
        nargs="?",
        metavar="SCENARIO",
        help=f"{SCENARIO_HELP}; an orbit file; a mission folder; or an archive",
    )
    parser.add_argument(
        "--screenshot", type=Path, metavar="FILE.png", help="save the window once telemetry shows, and exit"
    )
    add_plant(parser)
    parser.add_argument(
        "--connect", metavar="HOST:PORT", help="open a live cluster; or a saved cluster's name"
    )
    parser.add_argument("--certificate", type=Path, metavar="FILE.pem", help="this station's, for mutual TLS")
    parser.add_argument("--watch", action="store_true", help="do not take command, even if nobody holds it")
    parser.add_argument("--version", action="store_true", help="print the version, and exit")
    return parser


def _command_parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"groundstation {command}", description=_COMMANDS[command])
    import_module(f"formation_station.cli.{command}").add_arguments(parser)
    return parser

"""Each piece of work beside its baseline, in one run. It prints the table of docs/speed.md.

usage: xvfb-run -a -s "-screen 0 1920x1080x24" python -m tests.benchmarks.speed [PART ...]
It needs `pip install --prefer-binary ".[benchmarks]"`. The exit status is 1 if a target does not hold.
"""

import os
import sys
from importlib import import_module

PARTS = ("propagation", "closed_loop", "planning", "growth", "window", "memory")


def main(parts):
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    print("| Work | Time | Baseline | Its time | Measured | Target | Holds | |\n" + "|---" * 8 + "|")
    missed = False
    for part in parts or PARTS:
        for row in import_module(f"tests.benchmarks.speed.{part}").rows():
            print(row, flush=True)
            missed |= not row.holds
    return missed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

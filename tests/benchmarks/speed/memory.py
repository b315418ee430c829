"""Thirty days of 16 spacecraft in the real window: the memory of all its processes, and a replay's seeks."""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from formation_core.astro.constants import DAY_S
from formation_station.ops.replay import open_replay
from tests.benchmarks.speed.timing import Row, new_user, timed

DAYS = 30
MOST_MB, FLAT, AS_FAST = 1000, 1.05, 1.25
FLIGHT = "from tests.benchmarks.speed.long_flight import fly; fly({days})"


def fly(days):
    """In a new process, which holds nothing of the other parts. Each day's figures are shown as they come."""
    command = [sys.executable, "-c", FLIGHT.format(days=days)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        for line in child.stdout:
            print(line, end="", file=sys.stderr, flush=True)
            yield json.loads(line)
    if child.returncode:
        raise RuntimeError("the long flight failed")


def seek(replay, t_s):
    replay.playhead.seek(t_s)
    replay.poll()


def seeks_s(path, days):
    """The median seek into the first day and into the last, taken in turn."""
    with open_replay(path) as replay:
        times_s = [
            [timed(lambda t_s=start_s + into_s: seek(replay, t_s))[0] for start_s in (0, (days - 1) * DAY_S)]
            for into_s in np.linspace(1, DAY_S - 1, 101)
        ]
    return map(statistics.median, zip(*times_s, strict=True))


def rows(days=DAYS):
    with tempfile.TemporaryDirectory() as folder, new_user(folder):
        first, *later = fly(days)
        (archive,) = Path(folder).rglob("*.sqlite")
        first_s, last_s = seeks_s(archive, days)
        archive_mb = archive.stat().st_size / 1e6
    peak_mb, most_mb = max(day["peak_mb"] for day in (first, *later)), max(day["mb"] for day in later)
    kept = later[-1]["dv_m_s"] > first["dv_m_s"]
    note = f"The resident sizes add up to {max(day['rss_mb'] for day in later)} MB"
    yield Row(f"Most memory in {days} days", "The limit", peak_mb, MOST_MB, 1, note, kept, unit="MB")
    yield Row(f"Memory on days 2 to {days}", "After day 1", most_mb, first["mb"], FLAT, unit="MB")
    note = f"The archive has {archive_mb:.0f} MB"
    yield Row(f"A seek into day {days}", "Into day 1", last_s, first_s, AS_FAST, note)

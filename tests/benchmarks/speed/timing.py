"""A row of the speed table, and how its two sides are timed."""

import os
import time
from contextlib import contextmanager
from dataclasses import dataclass
from unittest.mock import patch


@dataclass(frozen=True)
class Row:
    """The target is on the ratio of our time to the baseline's."""

    work: str
    baseline: str
    ours: float
    theirs: float
    most_ratio: float
    note: str = ""
    sound: bool = True  # whatever else the target asks, such as accuracy
    unit: str = "s"  # or "MB", for a row of memory

    @property
    def holds(self):
        return self.sound and self.ours <= self.most_ratio * self.theirs

    def __str__(self):
        amount, ratio = (_time, _ratio) if self.unit == "s" else ("{:.0f} MB".format, "{:.2f} × that".format)
        ratios = (ratio(self.ours / self.theirs), ratio(self.most_ratio))
        cells = (self.work, amount(self.ours), self.baseline, amount(self.theirs), *ratios)
        return f"| {' | '.join(cells)} | {'yes' if self.holds else 'NO'} | {self.note} |"


@dataclass(frozen=True)
class Figure:
    """A row that has no target."""

    work: str
    ours_s: float
    holds = True

    def __str__(self):
        return f"| {self.work} | {_time(self.ours_s)} | | | | None | | |"


def _time(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def _ratio(ratio):
    return f"{ratio:.3g} × its time" if ratio >= 1 else f"{1 / ratio:.3g} × faster"


def new_user(folder):
    """Within it, none of this user's preferences or archives is touched."""
    homes = ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME")
    return patch.dict(os.environ, dict.fromkeys(homes, folder))


@contextmanager
def no_slot_errors():
    """Qt prints an error in a slot and goes on, so broken work would be timed as if it were done."""
    errors = []
    with patch("sys.excepthook", lambda _kind, error, _trace: errors.append(error)):
        yield
    if errors:
        raise RuntimeError(f"{len(errors)} errors in the window, so its figures do not count") from errors[0]


def timed(work, repeats=1):
    """The least processor time of so many calls, and the last result."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    return min(times), result

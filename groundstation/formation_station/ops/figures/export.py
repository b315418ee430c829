"""Channels to a CSV file."""

import codecs
import csv
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.errors import InputError
from formation_core.planning.proposal import Progress, no_progress
from formation_station.files.saving import replacing
from formation_station.ops.session import Session
from formation_station.ops.telemetry.channels import CHANNELS, INERTIAL_CHANNELS

CELLS_PER_REPORT = 20_000


def export_csv(
    session: Session,
    path: Path | str,
    series: Sequence[tuple[str, str]],
    pairs: Sequence[tuple[str, str]] = (),
    from_s: float = -math.inf,
    to_s: float = math.inf,
    progress: Progress = no_progress,
) -> int:
    """Write a column for each (channel, spacecraft) and for the range of each pair; return the rows written.

    Every sample is written at full precision, and a gap is an empty cell. A heading starts with its channel,
    never with a spacecraft's name, so no spreadsheet takes it for a formula. `progress` may raise to cancel,
    which leaves any earlier file as it was.
    """
    if not series and not pairs:
        raise InputError("there is nothing to export: choose at least one channel and one spacecraft")
    if not session.cluster.ready:
        raise InputError("there is nothing to export: the cluster has not reported yet")
    if session.archive.path and Path(path).exists() and Path(path).samefile(session.archive.path):
        raise InputError(f"{path}: cannot be written: it is the archive itself")
    times_s, columns = _columns(session, series, pairs, from_s, to_s)
    rows, clock = np.transpose(list(columns.values())), session.cluster.clock
    stride = max(CELLS_PER_REPORT // (len(columns) + 10), 1)
    with replacing(Path(path)) as binary:
        # The byte-order mark makes spreadsheets read names as UTF-8.
        file = codecs.getwriter("utf-8-sig")(binary)
        csv.writer(file, quoting=csv.QUOTE_ALL).writerow(["t_s", "utc", *columns])
        writer = csv.writer(file)
        for number, (t_s, row) in enumerate(zip(times_s.tolist(), rows, strict=True)):
            if number % stride == 0:
                progress(number / len(rows), "Writing")
            cells = ("" if math.isnan(value) else value for value in row.tolist())
            writer.writerow([t_s, clock.utc_text(t_s, iso=True), *cells])
    return len(rows)


def _columns(
    session: Session,
    series: Sequence[tuple[str, str]],
    pairs: Sequence[tuple[str, str]],
    from_s: float,
    to_s: float,
) -> tuple[Array, dict[str, Array]]:
    history, index = session.history, session.cluster.index
    times_s, positions = history.samples(INERTIAL_CHANNELS, from_s, to_s)
    values = {key: history.samples([key], from_s, to_s)[1] for key in {key for key, _ in series}}
    columns = {f"{key} [{CHANNELS[key].unit}] {name}": values[key][:, index(name), 0] for key, name in series}
    for first, second in pairs:
        offsets = positions[:, index(first)] - positions[:, index(second)]
        columns[f"range [m] {first} to {second}"] = norm(offsets)
    return times_s, columns

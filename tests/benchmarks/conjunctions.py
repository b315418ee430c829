"""Collision probabilities against published ones, and how long they take.

Run from the checkout: python -m tests.benchmarks.conjunctions
"""

import csv
import json
import sys
import time
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from formation_core.safety.conjunction.encounter import Body, Encounter
from formation_core.safety.conjunction.plane import disc_probability, encounter_plane
from formation_station.ops.outside.conjunctions import assess_cdm
from tests.shared_files import SHARED


class Row(NamedTuple):
    group: str
    name: str
    error: float
    limit: float


def relative(found, truth):
    return found / truth - 1 if truth else found / 1e-7  # a published zero stands for under 1e-10


def messages(folder):
    for name, case in json.loads((folder / "expected.json").read_text()).items():
        if "hbr_m" in case:
            yield name, case, case.get("window_s", [None])[-1]


def message_errors(folder):
    for name, case, window_s in messages(folder):
        report, expected = assess_cdm(folder / name, case["hbr_m"], window_s=window_s), case["expected"]
        yield Row("pc_2d, messages", name, relative(report.pc_2d, expected["pc_2d"]), 1e-3)
        if case["kind"] == "alfano":
            truth = (expected if case["check"]["monte_carlo_agrees"] else case["check"])["pc_monte_carlo"]
            yield Row("pc, Alfano, against Monte Carlo", name, relative(report.pc, truth), 0.05)
        elif "nc_3d" in expected:
            yield Row("pc, CARA, against 3-D Nc", name, relative(report.pc, expected["nc_3d"]), 0.05)
        if "method_2d_valid" in expected:
            yield Row(
                "2-D validity, against CARA", name, report.analysis.valid_2d != expected["method_2d_valid"], 0
            )


def plane_errors(folder):
    for case in json.loads((folder / "encounter_plane.json").read_text()):
        miss, sigma = (np.array([case[f"{part}x_m"], case[f"{part}y_m"]]) for part in ("", "sigma_"))
        found = disc_probability(miss, sigma, case["hbr_m"])
        yield Row("pc_2d, encounter planes", case["name"], relative(found, case["pc_2d"]), 1e-3)


def table_errors(folder):
    for name, *cells in list(csv.reader((folder / "esa_conjunctions.csv").read_text().splitlines()))[1:]:
        values, bodies = np.array(cells, float), []
        for part in (values[1:13], values[13:25]):
            rr, tt, nn, rt, rn, tn = 1e6 * part[6:]
            bodies.append(
                Body(name, 1e3 * part[:6], np.pad([[rr, rt, rn], [rt, tt, tn], [rn, tn, nn]], (0, 3)))
            )
        found = encounter_plane(Encounter(*bodies), 1e3 * values[0]).pc
        yield Row("pc_2d, ESA table", name, relative(found, values[25]), 5e-3)


def timed(*question, **options):
    start_s = time.process_time()
    report = assess_cdm(*question, **options)
    return report, time.process_time() - start_s


def main():
    folder, groups = SHARED / "data" / "conjunctions", defaultdict(list)
    if not folder.is_dir():
        sys.exit(f"The published cases are not in {folder}")
    for row in (*message_errors(folder), *plane_errors(folder), *table_errors(folder)):
        groups[row.group].append(row)
    for group, rows in groups.items():
        met, worst = (
            sum(abs(row.error) <= row.limit for row in rows),
            max(rows, key=lambda row: abs(row.error)),
        )
        print(f"{group:32} {met:3} of {len(rows):3} met; worst {worst.error:+.3%} ({worst.name})")
    seconds = [timed(folder / name, case["hbr_m"], window_s=span)[1] for name, case, span in messages(folder)]
    print(f"Processor time for a message: median {np.median(seconds):.2f} s, most {max(seconds):.2f} s")
    for name, case, window_s in messages(folder):
        if case["kind"] == "alfano":
            report, took_s = timed(folder / name, case["hbr_m"], window_s=window_s, samples=100_000)
            low, high = report.monte_carlo.interval
            print(f"{name}: {report.pc:.5f}; 100,000 samples give {low:.5f} to {high:.5f} in {took_s:.1f} s")
    sys.exit(any(not abs(row.error) <= row.limit for rows in groups.values() for row in rows))


if __name__ == "__main__":
    main()

"""What is exported is read by ccsds-ndm-py, and flown by SciPy."""

import csv
import json
from datetime import datetime, timedelta

import ccsds_ndm
import numpy as np
import pytest

from formation_core.errors import InputError
from formation_station import api
from formation_station.cli.main import main
from formation_station.files.cdm import read_cdm
from formation_station.ops.outside.orbit_export import Order
from tests.station.files.orbit_samples import flown
from tests.station.samples import COMMAND, SCENARIO, saved
from tests.station.small_cluster import EPOCH

WITH_ERRORS = SCENARIO.replace('gravity = "point"\nerrors = false', 'gravity = "j2"') + COMMAND
EXACT = (SCENARIO.replace('"point"', '"j2"') + COMMAND).replace("duration_s = 600", "duration_s = 6120")


def seconds(text):
    return (datetime.fromisoformat(f"{text}Z") - EPOCH).total_seconds()


def metres(vector):
    return 1e3 * np.array([vector.x, vector.y, vector.z, vector.x_dot, vector.y_dot, vector.z_dot])


def rows_of(path):
    segments = ccsds_ndm.from_file(str(path)).segments
    return [(seconds(row.epoch), metres(row)) for each in segments for row in each.data.state_vector]


def flight_of(opm, until_s, error=0):
    data = ccsds_ndm.from_file(str(opm)).segment.data
    t_s, state = seconds(data.state_vector.epoch), metres(data.state_vector) + error
    for burn in data.maneuver_parameters:
        start_s, length_s = seconds(burn.man_epoch_ignition), burn.man_duration
        assert burn.man_delta_mass < 0 and burn.man_ref_frame == "EME2000"
        thrust = 1e3 * np.array([burn.man_dv_1, burn.man_dv_2, burn.man_dv_3]) / length_s
        t_s, state = start_s + length_s, flown(flown(state, [start_s - t_s])[0], [length_s], thrust)[0]
    return flown(state, [until_s - t_s])[0]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    result = api.preview(saved(folder, WITH_ERRORS))
    assert len(api.export_orbits(result, folder, ("oem", "opm", "cdm"), pair=("one", "two"))) == 7
    return folder, result.proposal


def test_a_plans_opm_flies_to_the_end_of_its_oem(planned):
    folder, proposal = planned
    rows = rows_of(folder / "one.oem")
    assert proposal.plan.maneuver("one").burns
    assert flight_of(folder / "one.opm", rows[-1][0]) == pytest.approx(rows[-1][1], abs=0.01)
    (own,) = api.read_orbits(folder / "one.oem")
    for t_s, state in zip(proposal.prediction.times_s, proposal.prediction.states[:, 1], strict=True):
        moment = min(EPOCH + timedelta(seconds=t_s), own.span[1])
        assert own.state_at(moment) == pytest.approx(state, abs=0.01)


def test_a_plans_covariance_is_the_navigation_error_flown_on(planned):
    folder, proposal = planned
    for name, which in (("ref", -1), ("one", 0)):
        given = ccsds_ndm.from_file(str(folder / f"{name}.oem")).segments[which].data.covariance_matrix[-1]
        start, t_s = proposal.snapshot.member(name), seconds(given.epoch)
        errors = np.diag(np.sqrt(np.diag(start.covariance)))
        later = np.array([flown(start.state + error, [t_s])[0] for error in errors]) - flown(
            start.state, [t_s]
        )
        variances = 1e6 * np.array([given.cx_x, given.cy_y, given.cz_z, given.cx_dot_x_dot])
        assert variances == pytest.approx(np.diag(later.T @ later)[:4], rel=0.03)


def test_a_pairs_cdm_holds_the_closest_approach(planned):
    folder, proposal = planned
    (risk,) = (pair for pair in proposal.survey.pairs if {pair.first, pair.second} == {1, 2})
    body = ccsds_ndm.from_file(str(folder / "one_two.cdm")).body
    states = [metres(each.data.state_vector) for each in body.segments]
    assert np.linalg.norm((states[0] - states[1])[:3]) == pytest.approx(risk.least_m, abs=0.01)
    own = read_cdm(folder / "one_two.cdm")
    assert own.encounter.first.state == pytest.approx(states[0]) and own.stated_radius_m == 2


def test_a_runs_files_follow_the_truth(tmp_path, capsys):
    flags = ["--oem", tmp_path, "--opm", tmp_path, "--cdm", tmp_path, "--truth", tmp_path / "truth.csv"]
    assert main(["run", str(saved(tmp_path, EXACT)), "--json", *map(str, flags)]) == 0
    least_m = json.loads(capsys.readouterr().out)["min_separation_m"]
    with (tmp_path / "truth.csv").open() as file:
        truth = {float(row[0]): np.array(row[2:], float) for row in csv.reader(file) if row[1] == "one"}
    rows = [(t_s, state) for t_s, state in rows_of(tmp_path / "one.oem") if t_s in truth]
    assert len(rows) > 90 and all(state == pytest.approx(truth[t_s], abs=0.01) for t_s, state in rows)
    (own,) = api.read_orbits(tmp_path / "one.oem")
    for t_s, state in truth.items():
        assert own.state_at(EPOCH + timedelta(seconds=t_s)) == pytest.approx(state, abs=0.05)
    assert flight_of(tmp_path / "one.opm", 6120) == pytest.approx(truth[6120], abs=0.05)
    assert read_cdm(next(tmp_path.glob("*.cdm"))).stated_miss_m == pytest.approx(least_m, abs=0.1)


def test_a_replay_exports_what_the_station_had_at_that_time(tmp_path):
    with api.Station(saved(tmp_path, WITH_ERRORS), archive=tmp_path / "run.sqlite") as station:
        station.inject_fault("one", "silent", at_s=130, lasting_s=300)
        station.fly(900)
        api.export_orbits(station, tmp_path / "then", "oem")
    with api.Replay(tmp_path / "run.sqlite") as replay:
        replay.seek(600)
        (path,) = api.export_orbits(replay, tmp_path / "again", "oem", spacecraft=["one"])
    again, then = (dict(rows_of(each)) for each in (path, tmp_path / "then" / "one.oem"))
    assert (max(again), max(then)) == (600, 900) and all(np.array_equal(again[t], then[t]) for t in again)
    with pytest.raises(InputError, match="outside the ephemeris"):
        api.read_orbits(path)[0].state_at(EPOCH + timedelta(seconds=300))


def test_only_earlier_exports_are_replaced(planned, tmp_path):
    folder, proposal = planned
    assert api.export_orbits(proposal, folder, "opm", spacecraft=["one"]) == [folder / "one.opm"]
    theirs = saved(tmp_path, "from flight dynamics", "two.opm")
    with pytest.raises(InputError, match=r"two\.opm: is there already"):
        api.export_orbits(proposal, tmp_path)
    assert list(tmp_path.iterdir()) == [theirs]


def test_any_names_make_distinct_files_in_the_folder(tmp_path):
    files = Order(oem=tmp_path).files(["../a", "A", "nul", "<b>"])
    assert [path.relative_to(tmp_path).name for *_, path in files] == [
        "a.oem",
        "A-2.oem",
        "nul-3.oem",
        "b.oem",
    ]

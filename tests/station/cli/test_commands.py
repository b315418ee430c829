import csv
import json
import os
import subprocess
import sys

import numpy as np
import pytest

from formation_station.cli.main import main
from formation_station.files.scenarios.bundled import BUNDLED_KEYS
from tests.station.samples import COMMAND, PAIR, SCENARIO, saved

MEAN_MOTION = np.sqrt(3.986004418e14 / 6928137**3)
TILT = (SCENARIO + COMMAND).replace("duration_s = 600", "duration_s = 6100")


@pytest.fixture
def groundstation(capsys):
    def call(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def in_a_process(*arguments, **environment):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    kept = {name: value for name, value in os.environ.items() if name not in hidden}
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=kept | environment
    )


def test_plan_prints_the_textbook_cost_of_a_tilt(groundstation, tmp_path):
    path = saved(tmp_path, TILT)
    status, out, _ = groundstation("plan", path, "--json")
    plan = json.loads(out)
    assert (status, plan["verdict"], plan["reasons"]) == (0, "go", [])
    assert plan["dv_m_s"] == pytest.approx(100 * MEAN_MOTION, rel=0.005)
    assert plan["min_separation_m"] == pytest.approx(300, abs=1)
    status, out, _ = groundstation("plan", path)
    assert status == 0
    assert "Verdict: GO" in out
    assert f"{plan['dv_m_s']:.4f} m/s" in out


def test_run_flies_the_tilt_and_writes_the_truth(groundstation, tmp_path):
    truth = tmp_path / "truth.csv"
    status, out, _ = groundstation("run", saved(tmp_path, TILT), "--json", "--truth", truth, "--every", 100)
    assert status == 0
    assert json.loads(out)["dv_m_s"] == pytest.approx(100 * MEAN_MOTION, rel=0.01)
    with truth.open() as file:
        rows = list(csv.DictReader(file))
    assert [float(row["t_s"]) for row in rows if row["name"] == "one"] == list(range(0, 6101, 100))


@pytest.mark.parametrize("command", ["plan", "run"])
@pytest.mark.parametrize(
    ("old", "new", "named"),
    [("y0_m = 300, z_i_m = 100", "y0_m = 20", "keep-out"), ("thrust_n = 4", "tank_kg = 0.001", "fuel")],
    ids=["too close", "out of reach"],
)
def test_a_no_go_exits_1_with_its_reason(groundstation, tmp_path, command, old, new, named):
    status, out, _ = groundstation(command, saved(tmp_path, (SCENARIO + COMMAND).replace(old, new)))
    assert status == 1
    assert named in out.lower().split("no-go")[-1]


def test_states_at_each_epoch_and_at_a_given_time(groundstation, tmp_path):
    path = saved(tmp_path, PAIR, "pair.tle")
    first = json.loads(groundstation("states", path, "--json")[1])["objects"]
    later = json.loads(groundstation("states", path, "--json", "--at", "2027-03-01 12:00:01")[1])["objects"]
    assert [(entry["name"], entry["epoch"]) for entry in first] == [
        ("ALPHA", "2027-03-01T12:00:00.000000Z"),
        ("BETA", "2027-03-01T12:00:00.000000Z"),
    ]
    moved = np.subtract(later[0]["r_m"], first[0]["r_m"])
    assert moved == pytest.approx(np.add(later[0]["v_m_s"], first[0]["v_m_s"]) / 2, abs=0.05)
    assert f"{first[1]['r_m'][0]:.3f}" in groundstation("states", path)[1]


def test_scenarios_lists_the_bundle(groundstation):
    listed = json.loads(groundstation("scenarios", "--json")[1])["scenarios"]
    assert tuple(entry["key"] for entry in listed) == BUNDLED_KEYS
    assert all(f"{key}: " in groundstation("scenarios")[1] for key in BUNDLED_KEYS)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("run bad.toml --json", "bad.toml, line 7: orbit.a_km: unknown key"),
        ("plan bad.toml", "bad.toml, line 7"),
        ("bad.toml", "bad.toml, line 7"),
        ("plan idle.toml", "idle.toml: commands"),
        ("plan many.toml", "many.toml, line 28: commands[1]"),
        ("run many.toml", "many.toml, line 28: commands[1]"),
        ("run absent.toml", "absent.toml: there is no such file"),
        ("run idle.toml --every 0", "--every"),
        ("run idle.toml --every nan", "--every"),
        ("run idle.toml --seed -1", "seed"),
        ("run idle.toml --truth absent/truth.csv", "truth.csv: cannot be written"),
        ("run idle.toml --truth idle.toml", "would be overwritten"),
        ("idle.toml --screenshot absent/window.png", "there is no folder"),
        ("states idle.toml", "holds no two-line element sets"),
        ("states pair.tle --at noon", "--at: should be a UTC time"),
        ("pln idle.toml", "did you mean 'plan'?"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(groundstation, tmp_path, monkeypatch, arguments, named):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, SCENARIO, "idle.toml")
    saved(tmp_path, SCENARIO.replace("a_m", "a_km"), "bad.toml")
    four_corners = '\n[[commands]]\nwindow_s = 6000\nformation = { type = "tetrahedron", size_m = 500 }'
    saved(tmp_path, SCENARIO + four_corners, "many.toml")
    saved(tmp_path, PAIR, "pair.tle")
    status, out, err = groundstation(*arguments.split())
    assert (status, out) == (2, "")
    assert named in err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
@pytest.mark.parametrize(
    ("environment", "named"),
    [({}, "there is no display"), ({"DISPLAY": "not a display"}, "does not answer")],
)
def test_without_a_display_the_station_says_so(environment, named):
    done = in_a_process("-m", "formation_station", **environment)
    assert done.returncode == 2
    assert named in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="spoils a Linux library")
@pytest.mark.parametrize("library", ["libxcb-icccm.so.4", "libEGL.so.1"])
def test_a_library_that_does_not_load_is_named(tmp_path, library):
    (tmp_path / library).touch()
    done = in_a_process("-m", "formation_station", DISPLAY="not a display", LD_LIBRARY_PATH=str(tmp_path))
    assert done.returncode == 2
    assert library in done.stderr


def test_reading_input_loads_no_solver_and_no_qt():
    script = (
        "import sys; from formation_station.cli import main, plan, run, states, window;"
        "print({'numba', 'clarabel', 'scipy', 'PySide6'} & set(sys.modules))"
    )
    assert in_a_process("-c", script).stdout == "set()\n"

import pickle
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formation_core.errors import InputError
from formation_station.files.loading import load_setup
from formation_station.files.scenarios.bundled import BUNDLED_KEYS, OPENING, bundled_path, bundled_scenarios
from tests.shared_files import shared_file
from tests.station.samples import COMMAND, PAIR, SCENARIO, saved

FULL = SCENARIO + COMMAND

# What is replaced, by what, and the key and cause that the message must name beside the changed line.
FAULTS = [
    ("duration_s = 600", "duraton_s = 600", "unknown key 'duraton_s'; did you mean 'duration_s'?"),
    ("i_deg = 34.5", "i_dg = 34.5", "orbit.i_dg: unknown key 'i_dg'; did you mean 'i_deg'?"),
    ("thrust_n = 4", "thrust = 4", "defaults.thrust: unknown key"),
    ("thrust_n = 4", "thrust_n = -4", "defaults.thrust_n: should be greater than 0"),
    ("a_m = 6928137", 'a_m = "6928137"', "orbit.a_m: should be a number, not the text"),
    ("a_m = 6928137", "a_m = true", "orbit.a_m: should be a number, not true"),
    ("a_m = 6928137", "a_m = nan", "orbit.a_m: should be a finite number"),
    ("a_m = 6928137", "a_m = 6928.137", "'ref' is inside the Earth"),
    ("a_m = 6928137", "a_m = 6400000", "perigee altitude is 22 km"),
    ("a_m = 6928137", "a_m = 6,928,137", "not valid TOML"),
    ("errors = false", "errors = 0", "world.errors: should be true or false"),
    ('gravity = "point"', 'gravity = "j3"', "world.gravity: should be 'point', 'j2' or 'j4'"),
    ("format = 1", "format = 2", "format 2 is newer"),
    ("epoch = 2027-03-01T00:00:00Z", 'epoch = "1 March"', "epoch: should be a UTC time"),
    ('name = "two"', 'name = "one"', "spacecraft[3].name: duplicate name"),
    ("start = { y0_m = 300 }", "start = { y0 = 300 }", "spacecraft[2].start.y0: unknown key"),
    ("start = { y0_m = 300 }", "start = { y0_m = inf }", "start.y0_m: should be a finite number"),
    ("start = { y0_m = 300 }", "start = 300", "spacecraft[2].start: should be a table"),
    ("start = { y0_m = 300 }", "start = { da_m = -600000 }", "'one' is inside the Earth"),
    ("start = { y0_m = 300 }", "start = { hill = [0, 0, 0, 0, -200, 0] }", "'one' passes inside the Earth"),
    ("start = { y0_m = 300 }", "start = { hill = [0, 1, 2] }", "start.hill"),
    ("start = { y0_m = 300 }", "start = { de = 5 }", "spacecraft[2].start"),
    ("start = { y0_m = 300 }", "start = { eci = [7e6, 0, 0, 0, 12e3, 0] }", "eccentricity 1.5"),
    ("start = { y0_m = 300 }", "start = { eci = [0, 0, 0, 0, 0, 0] }", "inside the Earth"),
    ("start = { y0_m = 300 }", "start = { eci = [-7e6, 0, 0, 0, 7546, 0] }", "km from the reference"),
    ("start = { y0_m = 300 }", "start = { a_e_m = 1, da_m = 1 }", "different trajectory forms"),
    ("start = { y0_m = 300 }", 'start = { file = "absent.tle" }', "absent.tle: there is no such file"),
    (
        '"two", y0_m = -300 }',
        '"too", y0_m = -300 }',
        "goals[2].spacecraft: there is no spacecraft named 'too'",
    ),
    ('"two", y0_m = -300 }', '"two", yo_m = -300 }', "commands[1].goals[2].yo_m: unknown key"),
    ('"two", y0_m = -300 }', '"two", y0_m = nan }', "commands[1].goals[2].y0_m: should be a finite"),
    ("at_s = 0", "at_s = 601", "after the scenario's end"),
    ("at_s = 0", 'planned_by = "crew"', "'ground', 'onboard' or 'supervisor'"),
    ("at_s = 0", 'team = "B"', "there is no team named 'B'"),
]


@pytest.mark.parametrize(("old", "new", "named"), FAULTS, ids=[fault[1] for fault in FAULTS])
def test_a_fault_is_named_with_its_file_line_and_key(tmp_path, old, new, named):
    path = saved(tmp_path, FULL.replace(old, new))
    line = FULL[: FULL.index(old)].count("\n") + 1
    with pytest.raises(InputError) as raised:
        load_setup(path)
    assert str(raised.value).startswith((f"{path}, line {line}: ", f"{path}, line {line}, column"))
    assert named in str(raised.value)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b"", "is empty"),
        (b"\x89PNG\0\0", "not a text file"),
        (b"#" * 1_000_001, "larger than the limit"),
        (b"a = " + b"[" * 5000, "too deeply nested"),
        (SCENARIO.replace("duration_s = 600", ""), "duration_s: is missing"),
        (SCENARIO.replace("[orbit]\na_m = 6928137\ni_deg = 34.5", ""), "orbit: is missing"),
        (SCENARIO + '[[spacecraft]]\nname = "x"\n' * 98, "2 to 100 spacecraft, not 101"),
        (SCENARIO + '[[teams]]\nname="A"\nreference="ref"\ncaptain="ref"\nrelatives=["one"]', "an orphan"),
        (
            SCENARIO + '[[commands]]\nwindow_s=9000\ncluster={raise_m=500, spacecraft="too"}',
            "cluster.spacecraft: there is no spacecraft named 'too'",
        ),
    ],
    ids=lambda value: value if len(value) < 40 else "file",
)
def test_a_file_that_is_wrong_as_a_whole(tmp_path, content, named):
    with pytest.raises(InputError, match=named):
        load_setup(saved(tmp_path, content))


def test_an_unknown_name_lists_the_bundled_ones(tmp_path):
    with pytest.raises(InputError, match=OPENING):
        load_setup("no-such-thing")
    with pytest.raises(InputError, match="is a folder"):
        load_setup(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r", " \xa0\n"])
def test_files_from_any_editor_read_alike(tmp_path, encoding, line_end):
    text = FULL.replace("Sample", "Démo")
    other = saved(tmp_path, text.replace("\n", line_end).encode(encoding), "other.toml")
    assert load_setup(other).scenario == load_setup(saved(tmp_path, text)).scenario


@pytest.mark.parametrize("epoch", ["2027-03-01", "2027-03-01T02:00:00+02:00", '"2027-03-01 00:00:00"'])
def test_epochs_are_utc(tmp_path, epoch):
    setup = load_setup(saved(tmp_path, SCENARIO.replace("2027-03-01T00:00:00Z", epoch)))
    assert setup.scenario.epoch == datetime(2027, 3, 1, tzinfo=UTC)


def test_defaults_yield_to_a_spacecrafts_own_keys_and_the_seed_to_the_callers(tmp_path):
    setup = pickle.loads(pickle.dumps(load_setup(saved(tmp_path, SCENARIO + "thrust_n = 1\n"), seed=7)))
    assert [craft.thrust_n for craft in setup.spacecraft] == [4, 4, 1]
    assert setup.scenario.seed == 7


def test_starts_lie_where_they_say(tmp_path):
    states = load_setup(saved(tmp_path, SCENARIO)).states
    speed, tilt = np.sqrt(3.986004418e14 / 6928137), np.radians(34.5)
    along = np.array([0, np.cos(tilt), np.sin(tilt)])
    assert states[0] == pytest.approx([6928137, 0, 0, *(speed * along)], abs=1e-6)
    assert (states[1:, :3] - states[0, :3]) @ along == pytest.approx([300, -300], abs=1e-3)


@pytest.mark.parametrize(
    ("start", "held_ahead_m"),
    [
        ("start = { y0_m = 300 }", 300),
        ("start = { y0_m = 300 }\nhold = { y0_m = 250 }", 250),
        ("start = { hill = [0, 300, 0, 0, 0, 0] }", 300),
        ("start = { hill = [0, 300, 0, 0, 0.1, 0] }", None),
    ],
)
def test_keeping_holds_the_start_unless_it_is_adrift(tmp_path, start, held_ahead_m):
    holds = load_setup(saved(tmp_path, SCENARIO.replace("start = { y0_m = 300 }", start))).holds
    assert holds[0] is None
    assert holds[1] == (held_ahead_m and pytest.approx((0, held_ahead_m, 0, 0, 0, 0), abs=0.1))


def test_spacecraft_start_from_a_file_beside_the_scenario(tmp_path):
    saved(tmp_path, PAIR, "pair.tle")
    text = """epoch = 2027-03-01T12:01:00Z\nduration_s = 60\nspacecraft = [
        { name = "alpha", start = { file = "pair.tle" } },
        { name = "b", start = { file = "pair.tle", object = 90002 } }]"""
    assert np.array_equal(load_setup(saved(tmp_path, text)).states, load_setup(tmp_path / "pair.tle").states)
    with pytest.raises(InputError, match=r"line 5.*holds no object '90003'; it holds ALPHA, BETA"):
        load_setup(saved(tmp_path, text.replace("90002", "90003")))


_VALUES = st.sampled_from(
    [
        "0",
        "-1",
        "1e308",
        "1e-320",
        "9" * 400,
        "nan",
        "true",
        '""',
        '"x"',
        "[]",
        "[1]",
        "{}",
        "{a=1}",
        "12:00:00",
    ]
)
_ASSIGNMENTS = [number for number, line in enumerate(FULL.split("\n")) if " = " in line]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(number=st.sampled_from(_ASSIGNMENTS), value=_VALUES, last=st.booleans())
def test_any_value_loads_or_is_refused_by_name(tmp_path_factory, number, value, last):
    lines = FULL.split("\n")
    line = lines[number]
    key = line.rpartition(" = ")[0] if last else line.partition(" = ")[0]
    lines[number] = f"{key} = {value}" + (line[line.index(" }") :] if last and " }" in line else "")
    path = saved(tmp_path_factory.getbasetemp(), "\n".join(lines))
    try:
        assert np.isfinite(load_setup(path).states).all()
    except InputError as error:
        assert str(error).startswith(str(path))


def test_every_bundled_file_is_listed_and_loads():
    assert {path.stem for path in bundled_path(OPENING).parent.glob("*.toml")} == set(BUNDLED_KEYS)
    for entry in bundled_scenarios():
        assert len(load_setup(entry.key).spacecraft) == entry.spacecraft_count


@pytest.mark.parametrize(
    "name", ["two-circles", "tetrahedron", "hundred", "recover", "helix", "swap-passive"]
)
def test_reference_scenarios_load(name):
    setup = load_setup(shared_file(f"scenarios/{name}.toml"))
    assert all(hold is not None for hold in setup.holds[1:])

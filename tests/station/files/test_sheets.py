import pytest

from formation_core.errors import InputError
from formation_core.formation.goals import Goal
from formation_station import api
from formation_station.files.sheets import read_goals, read_spacecraft
from tests.station.samples import saved

GOALS = "spacecraft,y0_m,z_i_m\none,1300.5,100\ntwo,-300,\n"
MEANT = (Goal(spacecraft="one", y0_m=1300.5, z_i_m=100), Goal(spacecraft="two", y0_m=-300))


@pytest.mark.parametrize(
    "text",
    [
        GOALS,
        "Goals for May;;\r\n;;\r\nSpacecraft;Y0_M;z i (m)\r\nONE;1.300,5;100\r\n;;\r\ntwo;−300;\r\n",
        "name\ty₀ (m)\tzi [m]\tNotes\none\t1 300,5\t100\tfirst, then\ntwo\t-300",
        'sep=,\nspacecraft, y0_m, z_i_m,\none, "1,300.5", 1e2,\ntwo, -300,,\nTotal,1000.5,100\n',
    ],
    ids=["clean", "european", "pasted", "grouped"],
)
def test_goals_as_spreadsheets_give_them(text):
    assert read_goals(text, "goals.csv", ("one", "two")) == MEANT


def test_slots_choices_and_hill_states():
    text = "a_e_m;slots;free_phase;only;y_m;vy_m_s\n500;2;TRUE;one, two\n;;;;200;0,1"
    ring = Goal(a_e_m=500, slots=2, free_phase=True, only=("one", "two"))
    assert read_goals(text, "") == (ring, Goal(hill=(0, 200, 0, 0, 0.1, 0)))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (GOALS.replace("-300", "far"), "row 3, column y0_m: should be a number, not 'far'"),
        (GOALS.replace("-300", "=1+1"), "row 3, column y0_m: should be a number"),
        (GOALS.replace("-300", "2e6"), "row 3, column y0_m: should be less than"),
        (GOALS.replace("two", "one"), "row 3, column spacecraft: 'one' is in row 2 already"),
        (GOALS.replace("two", "ref"), "row 3, column spacecraft: 'ref' is not one of"),
        (GOALS.replace("y0_m", "y0_km"), "row 1, column y0_km: is not known"),
        ("y0_m\t\n1,500", "row 2, column y0_m: '1,500' could mean 1500 or 1.500"),
        ("y0_m;a_e_m\n1.500;2", "row 2, column y0_m: '1.500' could mean 1500 or 1.5"),
        ("x_m,y_m\n1,2", "row 2, column x_m: a position alone"),
        ("a_e_m,da_m\n1,2", "row 2: .*different trajectory forms"),
        ("one,300\ntwo,-300", "no row names the columns"),
        ("y0_m\n" + "1\n" * 201, "201 rows, and the limit is 200"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_names_its_row_and_column(text, named):
    with pytest.raises(InputError, match=f"goals.csv.*{named}"):
        read_goals(text, "goals.csv", ("one", "two"))


def test_a_list_of_spacecraft_becomes_the_scenarios(tmp_path):
    text = "Fleet\nName;Mass (kg);y0_m\nHub;200;0\n<b>x</b>;150,5;400\n"
    scenario = api.Scenario()
    scenario.import_spacecraft(saved(tmp_path, text.encode("utf-16"), "fleet.csv"))
    assert scenario.problems == []
    assert scenario["spacecraft"] == [
        {"name": "Hub", "mass_kg": 200},
        {"name": "<b>x</b>", "mass_kg": 150.5, "start": {"y0_m": 400}},
    ]
    with pytest.raises(InputError, match="row 4, column mass_kg: should be greater than 0"):
        read_spacecraft(text.replace("150,5", "-1"), "fleet.csv")


def test_an_identifier_is_text_even_where_it_looks_like_a_number():
    listed = read_spacecraft("name,identifier\nHub,2014-034C\nWing,40021\n", "fleet.csv")
    assert [each["identifier"] for each in listed] == ["2014-034C", "40021"]

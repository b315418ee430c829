"""Editing a scenario's file: what changes, what stays, and what is generated."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from formation_core.astro.hill import state_eci_to_hill
from formation_core.errors import InputError
from formation_station.api.scenario import Scenario
from formation_station.files.loading import load_setup
from formation_station.files.scenarios.bundled import BUNDLED_KEYS
from formation_station.files.scenarios.document import ScenarioDocument
from formation_station.files.scenarios.keys import as_written
from formation_station.files.scenarios.toml_edits import TomlText

TEXT = """\
# About the file
epoch = 2027-06-14T09:00:00Z
description = '''
[not a table]
# nor a comment'''
duration_s = 9000   # long enough
faults = [{ at_s = 5, spacecraft = "B", kind = "gps" }]

# About the orbit
[orbit]
a_m = 6_928_137

# The leader
[[spacecraft]]
name = "A"

# The follower
[[spacecraft]]
name = "B"

[spacecraft.start]  # spelt out
y0_m = 500          # ahead

# First move
[[commands]]
at_s = 100
window_s = 6000
[[commands.goals]]
spacecraft = "B"
y0_m = 900

# Second move
[[commands]]
at_s = 200
window_s = 6000
goals = [
  { y0_m = 700 },  # back
]
"""


def test_a_change_touches_only_its_own_line():
    document = ScenarioDocument(TEXT)
    document.put(("duration_s",), 9500.0)
    document.put(("orbit", "e"), 0.001)
    document.put(("spacecraft", 0, "mass_kg"), 90)
    document.put(("spacecraft", 1, "start", "y0_m"), 450)
    document.put(("commands", 1, "goals", 0, "z_i_m"), 5)
    expected = (
        TEXT.replace("9000", "9500").replace("137\n", "137\ne = 0.001\n").replace("y0_m = 500", "y0_m = 450")
    )
    expected = expected.replace('"A"\n', '"A"\nmass_kg = 90\n').replace("700 }", "700, z_i_m = 5 }")
    assert document.text == expected and not document.problems


def test_comments_move_and_go_with_their_own_table():
    document = ScenarioDocument(TEXT)
    document.put(("commands", 0, "at_s"), 300)
    assert document.put_in_order("commands", 0) == 1
    assert re.findall(r"# (\w+) move\n.*\nat_s = (\d+)", document.text) == [
        ("Second", "200"),
        ("First", "300"),
    ]
    document.remove("commands", 0)
    document.put(("spacecraft", 1, "mass_kg"), 90)
    document.put(("commands", 0, "goals", 1), {"y0_m": -300})
    document.put(("safety", "keep_out_m"), 20)
    document.add("faults", {"at_s": 9, "spacecraft": "A", "kind": "heat"})
    assert set(re.findall("#.*", TEXT)) - set(re.findall("#.*", document.text)) == {"# Second move", "# back"}
    scenario = document.setup().scenario
    assert (scenario.spacecraft[1].mass_kg, scenario.safety.keep_out_m) == (90, 20)
    assert (len(scenario.commands[0].goals), [each.kind for each in scenario.faults]) == (2, ["gps", "heat"])


def test_a_rename_reaches_every_mention_and_is_undone_in_one_step():
    document, name = ScenarioDocument(TEXT), '=1+1 "<b>x</b>" #'
    document.put(("spacecraft", 1, "name"), name)
    scenario = document.setup().scenario
    assert scenario.faults[0].spacecraft == scenario.commands[0].goals[0].spacecraft == name
    document.undo()
    assert (document.text, document.modified, document.can_undo) == (TEXT, False, False)
    document.redo()
    assert document.names() == ["A", name]


def test_each_problem_has_its_key_and_a_bad_value_changes_nothing():
    document = ScenarioDocument(TEXT)
    document.put(("defaults", "mass_kg"), -1)
    document.put(("orbit", "e"), "round")
    assert [problem.path for problem in document.problems] == [("orbit", "e"), ("defaults", "mass_kg")]
    before = document.text
    with pytest.raises(InputError, match="cannot be written"):
        document.put(("seed",), object())
    assert document.text == before
    document.set_text("name = \n")
    assert "line 1" in str(document.problems[0])


@pytest.mark.parametrize("key", BUNDLED_KEYS)
def test_a_bundled_scenario_survives_being_cut_up_and_being_written_afresh(key):
    document = ScenarioDocument.open(key)
    assert document.path is None and str(TomlText(document.text, [])) == document.text
    scenario, text = document.setup().scenario, TomlText("", [])
    for name, value in as_written(scenario).items():
        text.put((name,), value)
    assert type(scenario).checked(**tomllib.loads(str(text))) == scenario


def test_a_generated_circle_is_one_as_seen_from_above(tmp_path):
    scenario = Scenario()
    scenario.generate(13, type="projected-circle", size_m=800, team_size=5, prefix="P")
    setup = load_setup(scenario.save(tmp_path / "ring.toml"))
    _, y, z = np.array([state_eci_to_hill(setup.states[0], state)[:3] for state in setup.states[1:]]).T
    assert np.hypot(y, z) == pytest.approx(800, abs=5)
    assert np.diff(np.sort(np.degrees(np.arctan2(z, y)))) == pytest.approx(30, abs=0.5)
    assert setup.scenario.names[-1] == "P13" and max(len(team.members) for team in setup.hierarchy.teams) == 5
    scenario.add("spacecraft", name="Late", start={"y0_m": 3000})
    assert scenario.problems == []
    del scenario["spacecraft", "Late"]
    assert scenario.problems == []


def test_saving_keeps_line_ends_and_a_failure_keeps_the_file(tmp_path, monkeypatch):
    path = tmp_path / "mine.toml"
    path.write_bytes(TEXT.replace("\n", "\r\n").encode("utf-8-sig"))
    scenario = Scenario(path)
    scenario["duration_s"] = 9500
    saved = scenario.save().read_bytes()
    assert saved == TEXT.replace("9000", "9500").replace("\n", "\r\n").encode()
    scenario["duration_s"] = -1
    with pytest.raises(InputError, match="line 6: duration_s"):
        scenario.save()
    scenario["duration_s"] = 9600

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        scenario.save()
    assert path.read_bytes() == saved and list(tmp_path.iterdir()) == [path]


def test_orbit_files_and_messages_are_still_found_from_another_folder(tmp_path):
    document = ScenarioDocument(TEXT, tmp_path / "here" / "mine.toml")
    document.put(("spacecraft", 1, "start"), {"file": "pair.tle"})
    command = document.add("commands", {"window_s": 9000, "cluster": {"cdm": "warning.cdm"}})
    document.save(tmp_path / "mine.toml")
    assert document.get(("spacecraft", 1, "start")) == {"file": str(tmp_path / "here" / "pair.tle")}
    assert document.get(("commands", command, "cluster", "cdm")) == str(tmp_path / "here" / "warning.cdm")


def test_the_manual_s_example_runs(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[3] / "docs" / "scenario-editor.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    assert load_setup("drill.toml").scenario.faults[0].when.event == "last-burn"
    assert [each.kind for each in load_setup("what-i-did.toml").scenario.actions] == ["rollover"]

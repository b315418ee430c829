import re
from pathlib import Path

import pytest

from formation_station import api
from tests.station.conjunction.messages import kvn

MANUAL = Path(__file__).parents[3] / "docs" / "python.md"


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "message.cdm").write_text(kvn(), encoding="utf-8")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL):
        exec(example, names)
    assert names["result"].exit_status == 0
    assert names["flight"].state == "completed"
    assert names["error_m"][-1] < 1 < names["error_m"].max()
    assert (names["parked"].number, names["parked"].state) == (2, "completed")
    assert names["repeated"] and names["debrief"].figures["final_error_m"] < 1
    assert (tmp_path / "channels.csv").exists()


def test_mistakes_are_named():
    with api.Station("line-to-ellipse") as station:
        with pytest.raises(api.InputError, match="did you mean 'window_s'"):
            station.propose(windows_s=9000)
        with pytest.raises(api.RefusedError, match="no proposal"):
            station.approve()
        with pytest.raises(api.InputError, match="not nan"):
            station.fly(float("nan"))
        assert station.t_s == 0


def test_the_examples_of_alarms_and_replay_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for page in ("alarms.md", "archive.md"):
        text = MANUAL.with_name(page).read_text(encoding="utf-8")
        exec(re.findall(r"```python\n(.*?)```", text, re.DOTALL)[0], {})
    alarms, replayed = capsys.readouterr().out.splitlines()
    assert alarms == "['Nearest neighbour below 250 m: Sat-1']" and replayed.startswith("1800.0 [Event(")

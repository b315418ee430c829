"""The manual names all of the public surface, and no option that is not there."""

import re
from pathlib import Path

import pytest

from formation_station import api
from formation_station.cli.main import main

DOCS = Path(__file__).parents[2] / "docs"
OPTION = re.compile(r"--[a-z][a-z-]*")


def options_in_help(capsys, *command):
    with pytest.raises(SystemExit):
        main([*command, "--help"])
    text = capsys.readouterr().out
    return set(re.findall(r"^  (?:-\w(?: \S+)?, )?(--[a-z-]+)", text, re.MULTILINE)) - {"--help"}, text


def test_the_table_of_options_is_that_of_the_commands(capsys):
    table = (DOCS / "command-line.md").read_text(encoding="utf-8").split("## Options")[1].split("\n## ")[0]
    rows = dict(re.findall(r"^\| `?([\w ]+)`? \| (.*) \|$", table, re.MULTILINE)[1:])
    wanted, text = options_in_help(capsys)
    assert set(OPTION.findall(rows.pop("The window"))) == wanted
    assert list(rows) == re.findall(r"^  ([a-z]+)  ", text, re.MULTILINE)
    for command, row in rows.items():
        assert set(OPTION.findall(row)) == options_in_help(capsys, command)[0], command


def test_every_public_name_is_on_the_python_page():
    page = (DOCS / "python.md").read_text(encoding="utf-8")
    kinds = (api.Rehearsal, api.LiveStation, api.MissionStation, api.Replay, api.Scenario)
    names = {*api.__all__, *(name for kind in kinds for name in dir(kind) if not name.startswith("_"))}
    assert [name for name in names if not re.search(rf"[`.]{name}\b", page)] == []

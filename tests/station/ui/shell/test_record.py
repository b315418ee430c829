"""Replay, alarms, notes and times, as an operator meets them."""

import csv
import time
from datetime import UTC, datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from formation_core.astro.time import tai_from_utc
from formation_core.scenario.setup import build_setup
from formation_station.cli.main import main
from formation_station.files.leap_seconds import load_leap_seconds
from formation_station.ops.figures.export import export_csv
from formation_station.studies.headless import open_headless
from formation_station.ui.approval.standing import Stage
from formation_station.ui.status import Status
from formation_station.ui.widgets.plot import UtcAxis
from tests.station.driving import click, type_into
from tests.station.small_cluster import propose, small_setup

SILENT = '[[faults]]\nat_s = 10\nspacecraft = "b"\nkind = "silent"'


def panel_of(window, name):
    window.context.show_panel(name)
    return window.workspace.panels[name]


def fly(window, seconds):
    window.context.session.advance(seconds)
    window.context.poll()
    window.top_bar.refresh()


def go_to(window, text):
    type_into(window.replay_bar.go_to, text)
    QTest.keyClick(window.replay_bar.go_to, Qt.Key.Key_Return)
    window.context.poll()
    window.top_bar.refresh()


def log_lines(window):
    panel = panel_of(window, "events")
    panel.refresh()
    return [panel.model.row_text(row) for row in range(panel.model.rowCount())]


def test_an_archive_opens_in_the_same_panels_and_seeks(open_window, tmp_path):
    path = tmp_path / "flight.sqlite"
    with open_headless(small_setup(), path) as session:
        session.advance(600)
        propose(session)
        session.advance(60)
        session.approval.approve()
        session.advance(3000)
        session.journal.note("<b>Half-way</b>", "Ada")
    window = open_window(path)
    approval = window.workspace.panels["approval"]
    assert window.replay_bar.isVisible() and window.top_bar.mode.text() == "REPLAY"
    assert window.preferences.values.recent == [str(path)]
    assert approval.standing.stage is Stage.FLYING and not approval.abort_button.isEnabled()
    assert log_lines(window)[0][2] == "Note by Ada: <b>Half-way</b>"
    flown = approval.pages["flight"].table.rows
    assert any(part.flight.burns_flown[part.name] for part in flown)
    go_to(window, "00:12")
    assert not any(part.flight.burns_flown[part.name] for part in approval.pages["flight"].table.rows)
    go_to(window, "00:10:30")
    assert window.top_bar.clock.text() == "2027-03-01 00:10:30 UTC"
    assert approval.standing.stage is Stage.DECIDING and approval.standing.title.startswith("GO")
    assert not approval.approve_button.isEnabled() and "replay" in approval.approve_button.toolTip()
    assert max(line[0] for line in log_lines(window)) == "03-01 00:10:00"
    assert "Half-way" not in window.status_line.badge.text()
    telemetry = panel_of(window, "telemetry")
    telemetry.redraw()
    assert {curve.x[-1] for curve in telemetry.grid.plots[0].chart.curves} == {600}
    go_to(window, "23:00")
    assert "The record runs from" in window.status_line.badge.text()
    click(window.replay_bar.to_start)
    window.context.poll()
    assert approval.standing.stage is Stage.EMPTY and window.context.session.ledger.records == []


def test_what_is_no_archive_is_refused_and_the_flight_goes_on(open_window, tmp_path, capsys):
    path = tmp_path / "notes.sqlite"
    path.write_text("hello")
    window = open_window()
    session = window.context.session
    window.opener.open(str(path))
    assert window.context.session is session and "not an archive" in window.banners.shown["problem"].text
    assert main([str(path)]) == 2 and "notes.sqlite: this is not an archive" in capsys.readouterr().err


def test_an_alarm_is_acknowledged_and_shelved_and_stale_values_look_stale(open_window, pair_file):
    window = open_window(pair_file(SILENT))
    fly(window, 300)
    click(window.top_bar.alarm)
    panel = window.workspace.panels["alarms"]
    assert [panel.teams.topLevelItem(row).text(1) for row in range(3)] == ["1", "", "1"]
    row = panel.list.topLevelItem(0)
    assert [row.text(column) for column in range(4)] == ["No telemetry", "b", "03-01 00:03:00", "New"]
    panel.list.setCurrentItem(row)
    click(panel.acknowledge_button)
    assert row.text(3).startswith("Seen by") and not panel.acknowledge_button.isEnabled()
    panel.shelve_button.menu().actions()[0].trigger()
    window.top_bar.refresh()
    assert row.text(3) == "Shelved until 00:20"
    assert (window.top_bar.alarm.status, window.top_bar.alarm.text()) == (Status.STANDBY, "1 alarm shelved")
    telemetry = panel_of(window, "telemetry")
    telemetry.redraw()
    tips = [telemetry.model.index(place, 1).data(Qt.ItemDataRole.ToolTipRole) for place in (0, 1)]
    assert tips[0] is None and "stale: last heard 300 s ago" in tips[1]
    formation = panel_of(window, "formation")
    formation.redraw()
    assert formation.legend.entries[0].value.endswith("(stale)")


def test_a_limit_and_a_note_are_typed(open_window, pair_file):
    window = open_window(pair_file())
    panel = panel_of(window, "alarms")
    click(panel.limits_button)
    dialog = panel.limits
    click(dialog.add_button)
    assert "low limit" in dialog.problem.text()
    type_into(dialog.low, "0.4 km")
    dialog.whom.setCurrentText("b")
    click(dialog.add_button)
    fly(window, 300)
    assert [alarm.text for alarm in window.context.session.alarm_board.standing()] == [
        "Nearest neighbour below 400 m: b"
    ]
    dialog.list.setCurrentRow(0)
    click(dialog.remove_button)
    fly(window, 10)
    assert window.top_bar.alarm.text() == "1 alarm cleared"
    events, window.context.selection = panel_of(window, "events"), ("b",)
    type_into(events.note.field, "Too close for comfort")
    click(events.note.add_button)
    events.kind.choose("note")
    ((_, about, text),) = log_lines(window)
    assert about == "b" and text.endswith(": Too close for comfort") and events.note.field.text() == ""


@pytest.fixture(params=["UTC0", "NPT-5:45", "NZST-12NZDT,M9.5.0,M4.1.0/3"])
def local_zone(request):
    if not hasattr(time, "tzset"):
        pytest.skip("the local time zone cannot be changed here")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", request.param)
        time.tzset()
        yield
    time.tzset()


def test_times_are_right_across_a_leap_second(open_window, tmp_path, local_zone):
    epoch = datetime(2016, 12, 31, 23, 58, tzinfo=UTC)
    scenario = small_setup().scenario.changed(epoch=epoch)
    path = tmp_path / "leap.sqlite"
    with open_headless(build_setup(scenario, tai_from_utc(epoch, load_leap_seconds()), {}), path) as session:
        for _ in range(4):
            session.advance(60)
            session.journal.note("Tick", "Ada")
        export_csv(session, tmp_path / "leap.csv", [("y", "ahead")])
        tick = session.archive.database.value("SELECT bytes FROM packets WHERE t_s = 170")
    times = ["23:58:00", "23:59:00", "23:59:60", "00:00:59", "00:01:59"]
    with (tmp_path / "leap.csv").open(encoding="utf-8-sig") as file:
        assert [row["utc"][11:19] for row in csv.DictReader(file)] == times
    # 2017 begins 21550 days after 1958, TAI was then 37 s ahead, and this packet is of 00:00:59.
    assert int.from_bytes(tick[14:18]) == 21550 * 86400 + 37 + 59
    window = open_window(path)
    assert [line[0][6:] for line in log_lines(window) if "Tick" in line[2]] == times[:0:-1]
    go_to(window, "2016-12-31 23:59:60")
    assert window.context.session.playhead.t_s == 120
    assert window.top_bar.clock.text() == "2016-12-31 23:59:60 UTC"
    axis = UtcAxis(window.context)
    ((step_s, ticks),) = axis.tickValues(0, 250, 400)
    assert ticks == [0, 60, 121, 181, 241]
    assert axis.tickStrings(ticks, 1, step_s) == ["23:58", "23:59", "2017-01-01", "00:01", "00:02"]

"""Ground-only operation in the real window."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from formation_core.formation.goals import Request
from formation_station.files.mission_file import load_mission
from formation_station.ui import theme
from formation_station.ui.mission.menu import CORRECT, EXPORT, FLY_ON, READ_NOW, SETTINGS
from tests.station.mission.team import PERIOD_S
from tests.station.small_cluster import MOVE
from tests.station.windows import lock_step_window


@pytest.fixture
def window(qtbot):
    theme.apply_theme("dark")
    qtbot.addWidget(window := lock_step_window())
    window.missions.workers = False
    window.resize(1600, 900)
    with qtbot.waitExposed(window):
        window.show()
    return window


def settle(window):
    for _ in range(4):
        window.context.poll()
    window.top_bar.refresh()


def approve(qtbot, window, request):
    window.context.request_offered.emit(Request.checked(**request))
    window.workspace.panels["goals"].preview_action.trigger()
    settle(window)
    approval = window.workspace.panels["approval"]
    assert approval.standing.title.startswith("GO"), approval.standing.message
    qtbot.mouseClick(approval.approve_button, Qt.MouseButton.LeftButton)
    settle(window)
    return approval


def press(window, offer):
    window.banners.shown["step"].buttons[offer].click()
    settle(window)


def test_the_round_trip_from_orbit_files_to_burns_and_back(qtbot, window, team):
    window.opener.open(str(team.folder))
    dialog = window.missions.dialog
    dialog.reference.setCurrentText("ref")
    for key, text in {"thrust_n": "1", "assumed_sigma_m": "20 cm", "goal_tolerance_m": "2"}.items():
        dialog.fields[key].setText(text)
    dialog.clock.setCurrentText("As of the newest file")
    dialog.all_button.click()
    dialog.save_button.click()
    settle(window)
    assert window.top_bar.mode.text() == "FILES"
    assert not window.top_bar.keeping.isVisible()
    hints = [label.text() for label in window.workspace.panels["goals"].findChildren(QLabel)]
    assert "Raised to 45 min, for the notice" in hints

    approval = approve(qtbot, window, MOVE | {"window_s": 12000})
    assert approval.standing.title == "Approved: export the burns"
    press(window, EXPORT)
    assert approval.standing.title == "Handed over"
    for name in ("ahead", "behind"):
        team.take(team.folder / "burns" / f"plan-1-{name}.opm")
    team.fly_to(window.context.session.flight.plan.arrival_s + 200)
    team.deliver("oem")
    window.missions.actions[READ_NOW].trigger()
    settle(window)

    assert approval.standing.title == "Goal reached"
    table = window.missions.desk.panel.burns
    rows = [table.topLevelItem(place) for place in range(table.topLevelItemCount())]
    assert {row.text(0): row.text(4) for row in rows} == {
        "1: ahead": "goal reached",
        "1: behind": "goal reached",
    }
    assert not window.missions.actions[CORRECT].isEnabled()
    # The team's own truth, over the next orbit.
    paths = []
    for _ in range(24):
        team.fly_to(team.t_s + PERIOD_S / 24)
        paths.append([team.hill("ahead"), team.hill("behind")])
    assert np.mean(paths, axis=0)[:, 1] == pytest.approx([700, -700], abs=2)
    assert np.abs(paths).max(axis=0)[:, 2] == pytest.approx([100, 100], abs=2)


def test_an_example_can_be_flown_edited_and_corrected(qtbot, window, tmp_path):
    window.missions.make_example(folder := tmp_path / "example", "line-to-ellipse")
    settle(window)
    goal = {"spacecraft": "Deputy", "y0_m": 900}
    approval = approve(qtbot, window, {"window_s": 12000, "autonomy": "low", "goals": [goal]})
    press(window, EXPORT)
    press(window, FLY_ON)
    assert approval.standing.title == "Goal reached"

    window.missions.actions[SETTINGS].trigger()
    dialog = window.missions.dialog
    dialog.fields["keep_out_m"].setText("0")
    dialog.save_button.click()
    assert "cannot turn the gate off" in dialog.problem.text()
    dialog.fields["keep_out_m"].setText("30")
    dialog.fields["goal_tolerance_m"].setText("1 cm")
    dialog.save_button.click()
    settle(window)
    assert load_mission(folder).limits.keep_out_m == window.context.session.cluster.limits.keep_out_m == 30
    assert approval.standing.title == "Goal missed"
    press(window, CORRECT)
    assert window.context.session.approval.proposal.plan.maneuver("Deputy").burns

    window.opener.open("line-to-ellipse")
    settle(window)
    assert window.top_bar.mode.text() == "SIM"
    assert not window.missions.desk.dock.isVisible()
    assert not window.missions.actions[EXPORT].isEnabled()

import multiprocessing
import os
import signal
import subprocess
import sys

import pytest
from PySide6.QtGui import QImage

from formation_station.files.scenarios.bundled import OPENING
from formation_station.ops.telemetry import contact
from formation_station.ui.status import Status
from tests.station.driving import click, click_speed, enter_formation, preview, wait_for

STATION = """
import sys
from pathlib import Path
from formation_station.ui.app import open_station
status = open_station(None, Path(sys.argv[1]) if sys.argv[1:] else None)
print(*(name for name in ("numba", "clarabel", "scipy.optimize") if name in sys.modules))
sys.exit(status)
"""


def test_planning_is_cancelled_and_then_tried_again(spawned_children, station):
    station.opener.open("line-to-ellipse")
    goals = enter_formation(station, "projected-circle", "800")
    session = station.context.session
    click(goals.footer.preview_button)
    wait_for(lambda: session.ledger.records[-1].settled, "the planner to be given its job")
    assert goals.footer.bar.isVisible()
    click(goals.footer.cancel_button)
    wait_for(goals.footer.preview_button.isVisible, "the form")
    assert session.approval.proposal is None and session.approval.error is None
    wait_for(lambda: not session.simulator.held, "time to be let go", limit_s=30)

    assert preview(station).request.formation.size_m == 800
    assert session.approval.number == 1
    assert len(multiprocessing.active_children()) >= 2
    station.close()
    assert multiprocessing.active_children() == []


def test_a_dead_simulator_is_reported_and_restarted(station):
    station.opener.open(OPENING)
    first, bar = station.context.session, station.top_bar
    wait_for(lambda: bar.link.status is Status.NORMAL, "the link")
    next(child for child in multiprocessing.active_children() if child.pid == first.simulator.pid).kill()
    wait_for(lambda: bar.alarm.text() == "The simulator has stopped", "the alarm")
    assert bar.link.status is Status.CRITICAL and bar.keeping.status is Status.OFF
    assert not bar.time_controls.pause.isEnabled() and first.history.span_s is not None

    click(station.banners.shown["died"].buttons["Restart"])
    wait_for(lambda: bar.link.status is Status.NORMAL, "the new link")
    assert station.context.session is not first and "died" not in station.banners.shown
    assert len(station.context.session.cluster.names) == 9


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_hung_simulator_is_offered_a_restart_until_it_is_heard_again(station, monkeypatch):
    station.opener.open("line-to-ellipse")
    session, shown = station.context.session, station.banners.shown
    wait_for(lambda: session.cluster.link_up, "the link")
    click_speed(station, 100)
    os.kill(session.simulator.pid, signal.SIGSTOP)
    with monkeypatch.context() as patch:
        patch.setattr(contact, "SILENCE_S", 0.1)
        wait_for(lambda: "hung" in shown, "the banner")
        assert "Restart" in shown["hung"].buttons and "died" not in shown

    os.kill(session.simulator.pid, signal.SIGCONT)
    heard_s = session.cluster.t_s
    wait_for(lambda: session.cluster.t_s > heard_s and "hung" not in shown, "the banner to go")


def test_a_screenshot_is_saved_by_a_window_that_loads_no_solver(tmp_path):
    path = tmp_path / "station.png"
    done = subprocess.run([sys.executable, "-c", STATION, path], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout.strip()) == (0, ""), done.stderr
    assert "Traceback" not in done.stderr
    assert QImage(str(path)).width() >= 1280


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_process_outlives_a_station_that_is_ended_from_outside(qapp, user_folders, name):
    with subprocess.Popen([sys.executable, "-c", STATION], stdout=subprocess.PIPE) as process:
        try:
            wait_for(lambda: any(user_folders.rglob("*.sqlite")), "the session's archive")
        finally:
            process.send_signal(signal.Signals[name])
        # Every child holds the pipe, so it ends only when the last of them has.
        process.communicate(timeout=120)
    assert process.returncode == (0 if name == "SIGTERM" else -signal.SIGKILL)

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QFileDialog

from formation_station.ops.work.jobs import InlineRunner
from formation_station.reports import export
from formation_station.studies.campaigns import desk
from tests.station.campaign_scenario import scenario_file
from tests.station.small_cluster import poll_until, propose
from tests.station.windows import lock_step_window

TERMS = "[criteria]\nmin_separation_m = 400\n[campaign]\nruns = 6\nposition_sigma_m = 20\n"


@pytest.fixture
def window(show, tmp_path, monkeypatch):
    for module in (desk, export):
        monkeypatch.setattr(module, "Worker", lambda background: InlineRunner())
    window = show(lock_step_window(), 1366, 768)
    window.opener.open(str(scenario_file(tmp_path, TERMS, duration_s=60)))
    window.context.poll()
    return window


def save_as(monkeypatch, path):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), "HTML (*.html)"))


def test_a_campaign_is_cancelled_resumed_reported_and_its_worst_run_opened(
    window, qtbot, monkeypatch, tmp_path
):
    export_the_open_proposal_and_the_run(window, monkeypatch, tmp_path)  # a window is slow to build
    window.campaigns.action.trigger()
    dialog = window.campaigns.dialog
    dialog.form.jobs.setText("2")
    dialog.form.runs.setText("0")
    assert not dialog.start_button.isEnabled() and "Runs" in dialog.status.text()
    dialog.form.runs.setText("6")
    dialog.start_button.click()
    dialog.poll()
    dialog.cancel_button.click()
    assert dialog.status.text().startswith("Stopped after 2 of 6")
    dialog.start_button.click()
    poll_until(dialog, lambda: not dialog.desk.progress)
    result, table = dialog.desk.result, dialog.findings.table
    closest = min(result.runs, key=lambda run: run.min_separation_m)
    assert (result.resumed, len(table.rows), table.rows[0]) == (2, 6, closest)

    histogram = dialog.findings.histograms["min_separation_m"]
    assert histogram.bars.opts["height"].sum() == 6
    qtbot.wait(1)
    farthest = max(result.runs, key=lambda run: run.min_separation_m)
    at = histogram.plot.getViewBox().mapViewToScene(QPointF(farthest.min_separation_m, 0.5))
    qtbot.mouseClick(
        histogram.plot.viewport(), Qt.MouseButton.LeftButton, pos=histogram.plot.mapFromScene(at)
    )
    assert table.current is farthest

    dialog.worst_button.click()
    dialog.poll()
    session = window.context.session
    assert session.mode == "REPLAY"
    nearest_m = session.history.series("nearest", "=1+1")[1].min()
    assert nearest_m == pytest.approx(closest.min_separation_m, abs=1)

    save_as(monkeypatch, tmp_path / "campaign")
    dialog.report_button.click()
    window.campaigns.reports.finish()
    assert f"{result.pass_rate.count} of 6 runs pass" in (tmp_path / "campaign.html").read_text()


def export_the_open_proposal_and_the_run(window, monkeypatch, tmp_path):
    menu, session = window.campaigns.reports, window.context.session
    menu.aboutToShow.emit()
    assert not menu.plans.menuAction().isEnabled() and not menu.campaign.isEnabled()
    session.advance(20)
    propose(session, {"window_s": 900, "autonomy": "low", "goals": [{"spacecraft": "=1+1", "y0_m": -10}]})
    menu.aboutToShow.emit()
    for item, name in ((menu.plans.actions()[0], "plan.html"), (menu.run, "run.html")):
        save_as(monkeypatch, tmp_path / name)
        item.trigger()
    poll_until(menu, lambda: not menu.exports)
    plan = (tmp_path / "plan.html").read_text()
    assert "Verdict: no-go" in plan and "awaiting a decision" in plan
    assert "Debrief" in (tmp_path / "run.html").read_text()

import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QGraphicsView, QWidget

from formation_core.formation.goals import Goal
from formation_station.files.orbits.reading import read_orbit_file
from formation_station.ops.mission.example import make_example
from formation_station.studies.headless import open_headless
from formation_station.ui.editor.dialog import ScenarioEditor
from formation_station.ui.exports.orbits_dialog import ExportDialog
from formation_station.ui.goals.panel import GoalsPanel
from formation_station.ui.shell.opener import Opener
from formation_station.ui.shell.preferences import Preferences
from formation_station.ui.start.orbit_dialog import OrbitDialog
from formation_station.ui.widgets.table_dialog import TableDialog
from tests.station.driving import click, drop, menu_item, type_into, wait_for
from tests.station.files.orbit_samples import OPM, START, flown, oem
from tests.station.samples import element_set, saved
from tests.station.small_cluster import small_setup


def paste(dialog, text):
    QGuiApplication.clipboard().setText(text)
    click(dialog.paste_button)


def test_a_file_for_each_spacecraft_makes_a_cluster_whose_run_is_exported(open_window, tmp_path, monkeypatch):
    others = [
        str(saved(tmp_path, oem(start=flown(START, [t_s])[0]).replace("ALPHA", name), f"{name}.oem"))
        for name, t_s in (("BETA", 0.1), ("GAMMA", 0.2))
    ]
    window = open_window(None)
    window.opener.open_all([str(saved(tmp_path, OPM, "a.opm")), others[0]])
    dialog = window.findChild(OrbitDialog)
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (others[1:], ""))
    click(dialog.add_button)
    click(dialog.fly_button)
    session = window.context.session
    assert session.cluster.names == ("ALPHA", "BETA", "GAMMA") and session.cluster.spacecraft[0].mass_kg == 12

    session.advance(300)
    menu_item(window, "Export orbits (OEM, OPM, CDM)…").trigger()
    export = window.findChild(ExportDialog)
    type_into(export.folder, str(tmp_path))
    click(export.export_button)
    assert "BETA.oem: is there already" in export.status.text()
    type_into(export.folder, str(tmp_path / "out"))
    click(export.export_button)
    wait_for(lambda: window.findChild(ExportDialog) is None, "the files")
    (beta,) = read_orbit_file(tmp_path / "out" / "BETA.oem")
    assert beta.state_at(beta.span[1]) == pytest.approx(flown(START, [300.1])[0], abs=0.5)


def test_orbit_files_can_be_dropped_on_any_part_of_the_window(open_window, tmp_path):
    beta = oem(start=flown(START, [0.1])[0]).replace("ALPHA", "BETA")
    paths = saved(tmp_path, OPM, "a.opm"), saved(tmp_path, beta, "b #1 é.oem")
    window = open_window(None)
    drop(window.start_page, *paths)
    click(window.findChild(OrbitDialog).fly_button)
    assert window.context.session.cluster.names == ("ALPHA", "BETA")

    window.context.session.advance(60)
    plots = window.workspace.panels["telemetry"]
    wait_for(lambda: any(each.isVisible() for each in plots.findChildren(QGraphicsView)), "the plots", 20)
    plot = next(each for each in plots.findChildren(QGraphicsView) if each.isVisible())
    for target in (window.view, plot, window.workspace.panels["approval"]):
        drop(target, *paths)
        (dialog,) = (each for each in window.findChildren(OrbitDialog) if each.isVisible())
        assert [entry.name for entry in dialog.model.objects] == ["ALPHA", "BETA"]
        dialog.reject()


def test_the_start_page_opens_a_mission_folder(open_window, tmp_path, monkeypatch):
    make_example(tmp_path, small_setup())
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    window = open_window(None)
    window.missions.workers = False
    click(window.start_page.mission_button)
    assert window.context.session.mode == "FILES"


def test_a_long_catalogue_is_read_aside_and_searched(empty_context, show, tmp_path):
    path = saved(tmp_path, "".join(f"SAT {k}X\n{element_set(k)}" for k in range(1, 4001)), "all.txt")
    window = show(QWidget())
    opener = Opener(empty_context, window, Preferences(), open_headless)
    opener.open(str(path))
    assert window.findChild(OrbitDialog) is None
    wait_for(lambda: window.findChild(OrbitDialog), "the catalogue")
    dialog = window.findChild(OrbitDialog)
    type_into(dialog.search, "sat 3999x")
    assert dialog.model.rowCount() == 1 and dialog.model.index(0, 1).data() == "3999"


def test_pasted_goals_fill_the_form(open_scenario, show, pair_file):
    goals = show(GoalsPanel(open_scenario(pair_file())), 340, 700)
    click(goals.form.table_button)
    dialog = goals.findChild(TableDialog)
    paste(dialog, "spacecraft\ty0_m\nb\tfar")
    assert "row 2, column y0_m" in dialog.status.text() and not dialog.use_button.isEnabled()
    paste(dialog, "spacecraft\ty0_m\nb\t450,5")
    click(dialog.use_button)
    assert goals.request.autonomy == "low" and goals.request.goals == (Goal(spacecraft="b", y0_m=450.5),)


def test_pasted_spacecraft_are_one_step_in_the_editor(show, empty_context):
    editor = show(ScenarioEditor(), 1300, 700)
    editor.present()
    click(editor.table_button)
    dialog = editor.findChild(TableDialog)
    click(dialog.example_button)
    click(dialog.use_button)
    assert editor.document.names() == ["Chief", "Deputy 1", "Deputy 2"] and not editor.document.problems
    click(editor.undo_button)
    assert editor.document.names() == ["Chief", "Deputy"]

import csv

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QProgressDialog
from pytest import approx

from formation_station.ops.telemetry.channels import CHANNELS
from formation_station.ui import theme
from formation_station.ui.status import Status
from formation_station.ui.telemetry.grid import column_count
from formation_station.ui.telemetry.panel import TelemetryPanel
from tests.station.plot_cluster import ODD_NAME, WIDEN, known_cluster

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def context(open_scenario, fly, tmp_path):
    context = open_scenario(known_cluster(tmp_path, silent=ODD_NAME))
    fly(1800)
    return context


@pytest.fixture
def panel(context, show, qtbot):
    panel = show(TelemetryPanel(context), 900, 240)
    qtbot.waitUntil(lambda: bool(panel.grid.plots and panel.grid.plots[0].chart.curves))
    return panel


def cell(panel, row, column):
    return panel.model.index(row, column).data()


def pixel(plot, t_s, value=None):
    value = sum(plot.view.viewRange()[1]) / 2 if value is None else value
    return plot.plot.mapFromScene(plot.view.mapViewToScene(QPointF(t_s, value)))


def untick(qtbot, panel, row):
    box = panel.readout.visualRect(panel.model.index(row, 0))
    qtbot.mouseClick(panel.readout.viewport(), LEFT, pos=QPoint(box.left() + 11, box.center().y()))


def test_any_channel_gets_a_plot_and_a_column(panel, qtbot):
    panel.channel_form.boxes["dey"].click()
    qtbot.waitUntil(lambda: len(panel.grid.plots) == 3)
    assert panel.grid.plots[1].title.text() == "aδey (m)"
    assert panel.grid.plots[1].chart.curves[1].y == approx(300, abs=0.01)
    assert [cell(panel, 1, 0), cell(panel, 1, 2)] == ["Helix", "300.00"]


def test_every_channel_draws_and_none_says_so(panel):
    for box in panel.channel_form.boxes.values():
        box.setChecked(True)
    panel.redraw()
    assert [len(plot.chart.curves) for plot in panel.grid.plots] == [4] * len(CHANNELS)
    assert panel.grid.widget().grab().height() > panel.grid.height()
    read_out = {key: cell(panel, 0, column) for column, key in enumerate(CHANNELS, 1)}
    assert read_out["phase"] == "0.0000" and read_out["teammates_heard"].isdigit()
    for box in panel.channel_form.boxes.values():
        box.setChecked(False)
    panel.redraw()
    assert [plot.chart.note for plot in panel.grid.plots] == ["Choose channels to plot"]
    assert not panel.export_button.isEnabled() and "Nothing is plotted" in panel.export_button.toolTip()


@pytest.mark.parametrize("look", ["dark", "light"])
def test_a_gap_is_not_painted_and_reads_as_unknown(panel, context, look):
    context.set_theme(look)
    panel.redraw()
    plot = panel.grid.plots[0]
    image = plot.plot.grab().toImage()

    def painted(t_s):
        colors = [image.pixelColor(pixel(plot, t_s, 2000) + QPoint(0, down)) for down in range(-2, 3)]
        return any(color.red() - color.green() > 25 for color in colors)  # only this curve is pink

    assert theme.colors().name == look
    assert [painted(t_s) for t_s in (400, 750, 1050, 1400)] == [True, False, False, True]
    context.cursor_s = 900
    assert cell(panel, 2, 1) == "—"
    context.cursor_s = 300
    assert cell(panel, 2, 1) == "2000.00"


def test_a_click_sets_the_cursor_of_every_panel_and_keys_move_it(panel, context, qtbot):
    first, second = panel.grid.plots
    qtbot.mouseClick(first.plot.viewport(), LEFT, pos=pixel(first, 1470))
    assert context.cursor_s == approx(1470, abs=10)
    assert second.cursor_line.isVisible() and second.cursor_line.value() == context.cursor_s
    qtbot.keyClick(first, Qt.Key.Key_Right)
    assert (context.cursor_s, panel.cursor_button.text()) == (1500, "00:25:00")
    phase = 2 * np.pi * 1500 / 5738.99
    assert float(cell(panel, 1, 1)) == approx(np.hypot(300 * np.sin(phase), 721.11 * np.cos(phase)), abs=0.3)
    qtbot.mouseClick(panel.cursor_button, LEFT)
    assert context.cursor_s is None and not second.cursor_line.isVisible()


def test_zooming_one_plot_moves_all_and_pauses_until_follow(panel, fly, qtbot):
    first, second = panel.grid.plots
    place, keys = QPointF(pixel(first, 900)), Qt.KeyboardModifier.NoModifier
    wheel = QWheelEvent(
        place, QPointF(first.plot.mapToGlobal(place)), QPoint(), QPoint(0, 360),
        Qt.MouseButton.NoButton, keys, Qt.ScrollPhase.NoScrollPhase, False,
    )  # fmt: skip
    QApplication.sendEvent(first.plot.viewport(), wheel)
    fly(600)
    panel.redraw()
    assert first.view.viewRange()[0] == second.view.viewRange()[0] == approx([425, 1375], abs=8)
    assert not panel.time_controls.follow.isChecked()
    qtbot.mouseClick(panel.time_controls.follow, LEFT)
    fly(300)
    qtbot.waitUntil(lambda: second.view.viewRange()[0] == approx([1737, 2714], abs=1))


def test_the_range_of_a_pair_comes_and_goes(panel, context, qtbot):
    context.selection = (ODD_NAME, "Ref")
    panel.pair_button.menu().aboutToShow.emit()
    panel.pair_form.add.click()
    panel.pair_form.add.click()
    panel.redraw()
    (curve,) = panel.grid.plots[0].chart.curves
    assert cell(panel, 0, 0) == f"{ODD_NAME} – Ref:  2000.00 m"
    assert np.isnan(curve.y).tolist() == [600 < t_s < 1200 for t_s in curve.x]
    untick(qtbot, panel, 0)
    assert panel.model.pairs == []
    panel.pair_form.first.setCurrentText("Ref")
    assert not panel.pair_form.add.isEnabled()


def test_ticks_choose_spacecraft_and_the_selection_dims_the_rest(panel, context, qtbot):
    untick(qtbot, panel, 0)
    row = panel.readout.visualRect(panel.model.index(1, 1))
    qtbot.mouseClick(panel.readout.viewport(), LEFT, pos=row.center())
    panel.redraw()
    assert context.selection == ("Helix",)
    dimmed = {curve.name: curve.dimmed for curve in panel.grid.plots[0].chart.curves}
    assert dimmed == {"Helix": False, ODD_NAME: True, "Cross": True}
    context.selection = ("Cross",)
    assert [index.row() for index in panel.readout.selectionModel().selectedRows()] == [3]


def test_burns_are_marked_and_described(panel, context, fly):
    approval = context.session.approval
    approval.propose(WIDEN)
    context.poll()
    planned = approval.proposal.plan.maneuver("Helix").burns
    approval.approve()
    fly(6000)
    panel.redraw()
    plot = panel.grid.plots[1]
    marked = [burn.mid_s for burn in plot.chart.burns if burn.purpose == "plan"]
    assert marked == approx([burn.mid_s for burn in planned], abs=1)
    place = QPointF(plot.view.mapFromView(QPointF(marked[0], 0)).x(), plot.view.height() - 3)
    assert plot.describe(place).startswith("Helix: planned burn of ")


def test_export_writes_what_is_plotted(panel, context, qtbot, monkeypatch, tmp_path):
    path = tmp_path / "out.csv"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    panel.channel_form.boxes["dv"].click()
    panel.model.show_only([ODD_NAME])
    panel.timeline.set_span(900)
    qtbot.mouseClick(panel.export_button, LEFT)
    titles, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    assert len(titles) == 3 and titles[2].startswith("range") and ODD_NAME in titles[2]
    assert [float(row[0]) for row in rows] == list(range(900, 1801, 60))
    assert [row[2] and round(float(row[2])) for row in rows] == [""] * 5 + [2000] * 11


def test_an_export_that_fails_or_is_cancelled_says_so(panel, context, qtbot, monkeypatch, tmp_path):
    path = tmp_path / "missing" / "out.csv"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    with qtbot.waitSignal(context.notified) as told:
        panel.export_button.click()
    assert str(path) in told.args[0] and told.args[1] is Status.SERIOUS
    path.parent.mkdir()
    path.write_text("earlier")
    monkeypatch.setattr(QProgressDialog, "wasCanceled", lambda _: True)
    with qtbot.waitSignal(context.notified) as told:
        panel.export_button.click()
    assert "cancelled" in told.args[0] and path.read_text() == "earlier"


def test_a_hidden_panel_waits_and_a_new_session_starts_afresh(panel, context, fly, open_scenario, qtbot):
    panel.model.add_pair("Ref", "Helix")
    panel.redraw()
    panel.hide()
    fly(600)
    qtbot.wait(300)
    assert panel.grid.plots[0].chart.curves[0].x[-1] == 1800
    open_scenario("helix")
    panel.show()
    qtbot.waitUntil(lambda: [c.name for c in panel.grid.plots[0].chart.curves] == ["Radar-1", "Radar-2"])
    context.replace_session(None)
    qtbot.waitUntil(lambda: panel.grid.plots[0].chart.note == "No telemetry yet")


def test_it_fits_a_small_dock(panel, context):
    context.cursor_s = 60
    assert panel.minimumSizeHint().width() <= 550 and panel.minimumSizeHint().height() <= 170
    assert column_count(2, 560, 190) == 2
    assert column_count(3, 500, 800) == 1

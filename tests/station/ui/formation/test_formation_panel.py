import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow
from pytest import approx

from formation_station.ui.formation.panel import FormationPanel
from tests.station.driving import type_into
from tests.station.plot_cluster import ODD_NAME, WIDEN, known_cluster


@pytest.fixture
def context(open_scenario, fly, tmp_path):
    context = open_scenario(known_cluster(tmp_path, silent="Cross"))
    fly(1800)
    return context


@pytest.fixture
def panel(context, show, qtbot):
    panel = show(FormationPanel(context), 900, 240)
    qtbot.waitUntil(lambda: bool(panel.legend.entries))
    return panel


def choose(panel, title):
    panel.measure_choice.setCurrentText(title)
    panel.redraw()


def reads(panel, column, row):
    return panel.summary.cells[column, row].text()


def test_the_vectors_follow_the_selection_and_are_painted(panel, context):
    assert panel.vector_plot.vectors.now == approx([0, 300, 0, 400], abs=0.01)
    context.selection = ("Cross",)
    panel.redraw()
    assert panel.vector_plot.vectors.goal == approx([100, 0, 0, 200], abs=0.01)
    assert "angle 90.0°" in panel.vector_plot.toolTip()
    image = panel.vector_plot.grab().toImage()
    x, y = image.width() // 2, image.height() // 2
    right, left = (
        max(image.pixelColor(x + side, y + down).blue() for down in (-1, 0, 1)) for side in (25, -25)
    )
    assert right > 180 > left
    context.cursor_s = 900
    assert np.isnan(panel.vector_plot.vectors.now).all()


def test_time_within_follows_the_typed_tolerance(panel, qtbot):
    field = panel.tolerances[0].limit
    assert reads(panel, "Flown", "Within") == "0%"
    type_into(field, "0.05 km")
    qtbot.waitUntil(lambda: reads(panel, "Flown", "Within") == "66.6%")
    assert (reads(panel, "Flown", "No data"), panel.time_plot.chart.band) == ("10 min", (0, 50))
    type_into(field, "wide")
    qtbot.waitUntil(lambda: reads(panel, "Flown", "Within") == "—")
    assert "not a number" in panel.summary.error.text() and field.text() == "wide"
    assert panel.time_plot.chart.band is None and panel.time_plot.chart.curves


def test_a_baseline_is_judged_against_the_wanted_length(panel, context, qtbot):
    context.selection = (ODD_NAME, "Ref")
    choose(panel, "Baseline")
    assert {entry.name: entry.value for entry in panel.legend.entries}["Along-track"] == "-2000.0 m"
    assert reads(panel, "Flown", "Within") == "100%"
    type_into(panel.tolerances[1].wanted, "2021")
    qtbot.waitUntil(lambda: reads(panel, "Flown", "Within") == "0%")


def test_the_read_out_is_of_now_while_the_plot_is_paused_in_the_past(panel):
    choose(panel, "Baseline")
    now = panel.legend.entries[0].value
    panel.timeline.zoom(0.1, 100)
    panel.redraw()
    assert panel.time_plot.chart.curves[0].x[-1] < 400 and panel.legend.entries[0].value == now


def test_a_proposal_adds_its_prediction_until_it_is_rejected(panel, context, qtbot):
    choose(panel, "Baseline")
    approval, predicted = context.session.approval, panel.summary.cells["Predicted", "Least"]
    approval.propose(WIDEN)
    qtbot.waitUntil(predicted.isVisible, timeout=60_000)
    assert float(predicted.text().split()[0]) == approx(500, abs=3)
    assert [curve.dashed for curve in panel.time_plot.chart.curves] == [False] * 4 + [True] * 4
    assert panel.vector_plot.vectors.goal == approx([0, 500, 0, 600], abs=0.01)
    context.cursor_s = approval.proposal.plan.arrival_s
    assert panel.vector_plot.vectors.now == approx([0, 500, 0, 600], abs=0.3)
    assert panel.minimumSizeHint().width() <= 550 and panel.minimumSizeHint().height() <= 170
    approval.reject()
    qtbot.waitUntil(lambda: not predicted.isVisible())
    assert panel.vector_plot.vectors.goal == approx([0, 300, 0, 400], abs=0.01)
    assert panel.timeline.range_s[1] < 2000


def test_behind_another_tab_it_draws_nothing_and_catches_up_when_raised(context, show, qtbot):
    window, panel, behind, front = QMainWindow(), FormationPanel(context), QDockWidget(), QDockWidget()
    behind.setWidget(panel)
    for dock in (behind, front):
        window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
    window.tabifyDockWidget(behind, front)
    show(window)
    qtbot.wait(300)
    assert not panel.time_plot.chart.curves
    behind.raise_()
    qtbot.waitUntil(lambda: bool(panel.time_plot.chart.curves))


def test_what_cannot_be_plotted_says_why(panel, context, open_scenario):
    panel.subject_bar.other.setCurrentText("Ref")
    choose(panel, "Baseline")
    assert "two different" in panel.time_plot.chart.note
    choose(panel, "Tetrahedron")
    assert 0 <= float(reads(panel, "Flown", "Most")) < 0.5
    open_scenario("helix")
    panel.redraw()
    assert "four different" in panel.time_plot.chart.note
    assert panel.tolerances[0].limit.value() == 10
    context.replace_session(None)
    panel.redraw()
    assert panel.time_plot.chart.note == "No telemetry yet" and not panel.grab().isNull()

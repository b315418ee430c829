import multiprocessing

import pytest
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QGraphicsPolygonItem

from formation_station import api
from formation_station.ops.work.jobs import InlineRunner
from formation_station.ui.conjunction import opener
from formation_station.ui.status import Status
from tests.core.encounters import crossing
from tests.station.conjunction.messages import kvn, xml
from tests.station.driving import drop


@pytest.fixture
def message(tmp_path):
    path = tmp_path / "pass.cdm"
    path.write_text(kvn(radius_m=12))
    return path


@pytest.fixture
def window(open_window, monkeypatch):
    monkeypatch.setattr(opener, "Worker", InlineRunner)
    return open_window(None)


def type_in(qtbot, field, text):
    field.selectAll()
    qtbot.keyClicks(field, text)


def test_the_menu_assesses_a_message_in_another_process_with_no_cluster(
    open_window, message, monkeypatch, qtbot
):
    window = open_window(None)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(message), ""))
    next(item for item in window.findChildren(QAction) if "conjunction" in item.text()).trigger()
    dialog = window.opener.conjunctions.dialog
    qtbot.waitUntil(lambda: dialog.desk.report is not None, timeout=60_000)
    assert float(dialog.findings.best.value.text()) == pytest.approx(api.assess_cdm(message, 12).pc, rel=5e-3)
    assert dialog.findings.best.badge.status is Status.CRITICAL
    assert window.context.session is None
    assert window.preferences.values.recent == [str(message)]
    window.close()
    assert not multiprocessing.active_children()


def test_a_dropped_message_asks_for_its_radius_and_then_draws(window, tmp_path, qtbot):
    path = tmp_path / "pass.xml"
    path.write_text(xml(kvn()))
    drop(window, path)
    dialog = window.opener.conjunctions.dialog
    assert "Enter the hard-body radius" in dialog.findings.best.badge.text()
    assert not dialog.sample_button.isEnabled()
    type_in(qtbot, dialog.radius, "0.01 km")
    qtbot.waitUntil(lambda: dialog.desk.report is not None)
    *ellipses, disc = (
        item for item in dialog.plane.plot.plotItem.items if isinstance(item, QGraphicsPolygonItem)
    )
    assert disc.polygon().boundingRect().width() == pytest.approx(20)
    assert ellipses[-1].polygon().boundingRect().height() == pytest.approx(2 * 200**0.5)
    (curve,) = dialog.times.probability.plot.listDataItems()
    assert curve.yData[-1] == api.assess_cdm(path, 10).pc
    assert dialog.times.distance.plot.listDataItems()[0].yData.min() == pytest.approx(20, abs=0.01)


def test_an_edit_voids_every_figure_and_the_monte_carlo(window, message, qtbot):
    drop(window, message)
    dialog = window.opener.conjunctions.dialog
    dialog.poll()
    type_in(qtbot, dialog.samples, "2000")
    dialog.sample_button.click()
    assert dialog.sample_button.text() == "Stop"
    dialog.poll()
    assert "of 2,000 hit; 95% interval" in dialog.findings.sampled.badge.text()
    type_in(qtbot, dialog.span, "99 orbits")
    dialog.assess()
    dialog.poll()
    assert dialog.findings.best.value.text() == dialog.findings.sampled.value.text() == "—"
    assert "Window: The most is" in dialog.findings.best.badge.text()
    assert not dialog.times.probability.plot.listDataItems()


def test_a_bad_file_leaves_the_last_message_and_another_pair_forgets_the_radius(window, message, tmp_path):
    bad, other = tmp_path / "bad.cdm", tmp_path / "other.cdm"
    bad.write_text(kvn().replace("X = 7000 ", "X = far "))
    other.write_text(kvn(crossing(0.3)).replace("Two", "Three"))
    drop(window, bad)
    assert "bad.cdm, line 8" in window.banners.shown["problem"].text
    drop(window, message)
    dialog = window.opener.conjunctions.dialog
    drop(dialog, bad)
    assert "bad.cdm, line 8" in dialog.problem.text()
    assert (dialog.desk.cdm.path, dialog.radius.value()) == (message, 12)
    drop(dialog, other)
    assert dialog.problem.isHidden()
    assert dialog.radius.value() is None

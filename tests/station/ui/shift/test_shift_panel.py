import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

from formation_station.ui.shift import inhibit
from tests.station.driving import click, click_row, menu_item, type_into
from tests.station.small_cluster import MOVE, launch


@pytest.fixture
def window(open_window, pair_file):
    window = open_window(pair_file())
    window.context.show_panel("shift")
    QApplication.processEvents()
    return window


def test_one_click_inhibits_a_plan_in_flight_and_lifting_asks(window, monkeypatch):
    context, page, told = window.context, window.workspace.panels["shift"].thrust, []
    session = context.session
    context.notified.connect(lambda text, _: told.append(text))
    launch(session, MOVE | {"window_s": 1500, "goals": [{"spacecraft": "b", "y0_m": 400}]})
    window.top_bar.refresh()
    assert "takes b out of plan 1" in window.top_bar.inhibit.toolTip()
    click(window.top_bar.inhibit)
    session.advance(1800)
    context.poll()
    window.top_bar.refresh()
    assert session.host.cluster.dv_spent_m_s.sum() == 0 and "takes b out of plan 1" in told[0]
    assert window.top_bar.inhibit.text() == "All inhibited"
    click_row(page.table, 1)
    for agreed, left in ((False, ("a", "b")), (True, ("a",))):
        monkeypatch.setattr(inhibit, "confirm", lambda *_, agreed=agreed: agreed)
        click(page.lift)
        context.poll()
        assert session.shift.restraints.inhibited == left
    menu_item(window, "Inhibit the selected spacecraft").trigger()
    context.poll()
    assert [row.state for row in page.table.rows] == ["inhibited"] * 2


def test_revoking_the_reserve_and_the_hand_over(window, monkeypatch, tmp_path):
    panel, session = window.workspace.panels["shift"], window.context.session
    panel.setCurrentWidget(panel.authorities)
    click_row(panel.authorities.table, 1)
    click(panel.authorities.revoke)
    window.context.poll()
    assert not session.avoidance.granted and not panel.authorities.revoke.isEnabled()
    panel.setCurrentWidget(panel.fuel)
    type_into(panel.fuel.reserve, "2")
    click(panel.fuel.apply)
    assert session.shift.fuel.reserve_m_s == 2
    session.journal.note("<b>x</b> =1+1", "Ana")
    panel.setCurrentWidget(panel.handover)
    click(panel.handover.copy)
    assert "<b>x</b> =1+1" in panel.handover.text.toPlainText()
    assert "Avoidance | off" in QApplication.clipboard().text()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "over.html"), ""))
    click(panel.handover.save)
    window.campaigns.reports.finish()
    assert "&lt;b&gt;x&lt;/b&gt; =1+1" in (tmp_path / "over.html").read_text()

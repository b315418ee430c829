"""Moving the whole cluster, answering a message and screening an object, from the window."""

from PySide6.QtWidgets import QWidget

from formation_station.files.cdm import read_cdm
from formation_station.ops.work.jobs import InlineRunner
from formation_station.ui.approval.panel import ApprovalPanel
from formation_station.ui.cluster.menu import ClusterMoves
from formation_station.ui.cluster.screening_dialog import ScreeningDialog
from formation_station.ui.conjunction.dialog import ConjunctionDialog
from tests.station import crossing
from tests.station.driving import type_into
from tests.station.small_cluster import small_setup


def test_a_climb_is_typed_previewed_and_shown(qtbot, open_scenario, show):
    context = open_scenario(small_setup())
    show(panel := ApprovalPanel(context))
    dialog = ClusterMoves(context, panel).move
    dialog.offer()
    type_into(dialog.change, "30 km")
    assert not dialog.plan_button.isEnabled() and dialog.problem.text().startswith("Raise by")
    dialog.aim.choose("altitude_m")
    type_into(dialog.altitude, "550.4")
    dialog.plan_button.click()
    context.poll()
    panel.pages.turn_to("orbit")
    assert "550.000 km now, 550.400 km at arrival" in panel.pages["orbit"].orbit.text()
    assert not dialog.isVisible() and not panel.pages["orbit"].table.isVisible()


def test_a_message_leads_to_a_cluster_and_its_avoidance(qtbot, empty_context, open_scenario, show, tmp_path):
    (path := tmp_path / "warning.cdm").write_text(crossing.cdm_text(small_setup()))
    show(panel := ApprovalPanel(empty_context))
    show(dialog := ConjunctionDialog(empty_context, InlineRunner()))
    moves = ClusterMoves(empty_context, panel)
    dialog.cluster_wanted.connect(open_scenario)
    dialog.avoidance_wanted.connect(moves.offer_avoidance)
    dialog.take(read_cdm(path))
    dialog.poll()
    assert not dialog.answers.avoid_button.isEnabled()
    open_scenario(small_setup(orbit={"a_m": 6928137, "i_deg": 50}))
    assert "does not fly with this cluster" in dialog.answers.avoid_button.toolTip()
    type_into(dialog.answers.lead, "5000")
    dialog.answers.place_button.click()
    dialog.poll()
    dialog.answers.avoid_button.click()
    moves.move.plan_button.click()
    empty_context.poll()
    panel.pages.turn_to("orbit")
    rows = panel.pages["orbit"].table.rows
    assert len(rows) == 4 and rows[0].before.pc > 1e-3 and max(row.after.pc for row in rows) < 1e-6
    assert panel.approve_button.isEnabled()


def test_screening_says_where_there_is_no_probability(qtbot, open_scenario, show, tmp_path):
    context, wanted = open_scenario(small_setup()), []
    qtbot.addWidget(parent := QWidget())
    dialog = ScreeningDialog(context, InlineRunner(), parent)
    dialog.avoidance_wanted.connect(wanted.append)
    assert not dialog.screen_button.isEnabled()
    for covariance in (False, True):
        (path := tmp_path / f"{covariance}.oem").write_text(crossing.oem_text(small_setup(), covariance))
        dialog.file.setText(str(path))
        assert not dialog.table.rows
        dialog.screen_button.click()
        dialog.poll()
        assert ("no covariance" in dialog.table.as_text()) != covariance
        assert dialog.avoid_button.isEnabled() == covariance
    dialog.avoid_button.click()
    moves = ClusterMoves(context, parent)
    moves.offer_avoidance(*wanted)
    move = moves.move.request().cluster
    assert (move.spacecraft, move.hbr_m, round(move.conjunction.tca_s)) == ("ref", 6, crossing.TCA_S)

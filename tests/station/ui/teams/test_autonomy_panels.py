from dataclasses import dataclass

import pytest
from PySide6.QtWidgets import QInputDialog, QWidget

from formation_core.formation.parameters import Parameters
from formation_core.onboard.keeper import Keeper
from formation_core.onboard.software import INSTALLED
from formation_station.ops.replay import open_replay
from formation_station.studies.headless import open_headless
from formation_station.ui.authorities.avoidance_dialog import AvoidanceDialog
from formation_station.ui.messages.model import ROUTE
from formation_station.ui.messages.panel import MessagesPanel
from formation_station.ui.shell.top_bar import TopBar
from formation_station.ui.simulator.fault_menu import FaultMenu
from formation_station.ui.status import Status
from formation_station.ui.teams.members import HEALTH, LINK, NAME, health
from formation_station.ui.teams.panel import TeamsPanel
from formation_station.ui.teams.roster import Place
from tests.station.small_cluster import small_setup


@pytest.fixture
def context(open_scenario):
    return open_scenario(small_setup())


@pytest.fixture
def panel(context, show):
    return show(TeamsPanel(context), 320, 700)


def choose(menu, words):
    if hasattr(menu, "fill"):
        menu.fill()
    item = next(item for item in menu.actions() if words in item.text())
    assert item.isEnabled(), item.toolTip()
    item.trigger()


def test_members_show_an_election_and_the_draft_follows_it(context, panel, fly):
    context.session.faults.inject("ref", "silent")
    fly(600)
    panel.members.refresh()
    rows = {place.spacecraft: row for place, row in panel.members.table.rows.items()}
    assert [rows["ref"].text(column) for column in (NAME, HEALTH, LINK)] == ["ref ◆", "silent", "—"]
    assert [rows["ahead"].text(column) for column in (NAME, LINK)] == ["ahead ★▲", "1/2"]
    assert "Term 2" in panel.members.state.text()
    assert (panel.draft.hierarchy.teams[0].captain, panel.draft.modified) == ("ahead", False)


def test_one_that_has_left_its_envelope_is_not_green(open_scenario, fly):
    far = [{"name": "ref"}, {"name": "ahead", "start": {"y0_m": 560}, "hold": {"y0_m": 500}}]
    context = open_scenario(small_setup(spacecraft=far, keeping={"law": "lqr", "max_error_m": 30}))
    fly(200)
    assert health(context.session.cluster.status("ahead")) == (Status.SERIOUS, "fallen back")


def test_the_selected_member_leaves_joins_and_takes_a_role(context, panel):
    members = panel.members
    assert not members.command_button.isEnabled()
    context.selection = ["behind"]
    choose(members.orders, "Leave")
    context.poll()
    members.orders.fill()
    assert members.table.place == Place("", "behind")
    assert "behind" in panel.free_line.text()
    choose(members.orders.teams, "Cluster")
    context.poll()
    choose(members.orders, "Make behind captain of Cluster")
    context.poll()
    assert context.session.cluster.hierarchy.teams[0].captain == "behind"


def test_formed_teams_show_with_their_messages(context, panel, show, fly):
    panel.members.form_button.click()
    dialog = panel.findChild(QInputDialog)
    dialog.setIntValue(2)
    dialog.accept()
    fly(300)
    assert len(panel.draft.hierarchy.teams) == 2
    messages = show(MessagesPanel(context), 900, 300)
    assert list(messages.model.lanes) == ["ref", "ahead", "behind"]
    everything = messages.model.rowCount()
    messages.who.choose("behind")
    messages.refresh()
    assert 0 < messages.model.rowCount() < everything
    messages.troubled.setChecked(True)
    assert messages.model.rowCount() == 0


@pytest.mark.parametrize("count", [3, 7])
def test_a_narrow_panel_spells_out_routes_where_lifelines_cannot_all_be_named(
    open_scenario, show, fly, count
):
    line = [{"name": f"sc{place}", "start": {"y0_m": 300 * place}} for place in range(1, count)]
    context = open_scenario(small_setup(spacecraft=[{"name": "ref"}, *line]))
    messages = show(MessagesPanel(context), 590, 300)
    context.session.organization.form_teams(3)
    fly(60)
    messages.refresh()
    assert messages.table.isColumnHidden(ROUTE) == (count == 3)


def test_a_parameter_is_set_on_one_and_shown_for_all(context, panel, qtbot):
    dialog = panel.members.software
    context.selection = ["ahead"]
    dialog.present()
    context.poll()
    page = dialog.parameters
    assert page.rows.keys() == Parameters.model_fields.keys()
    row = page.rows["beacon_period_s"]
    assert (row.confirmed.text(), row.range) == ("60 s", "10 to 120 s")
    qtbot.keyClicks(row.field, "300")
    assert not page.send_button.isEnabled()
    row.field.backspace()
    page.send_button.click()
    context.selection = []
    dialog.present()
    context.poll()
    assert row.confirmed.text() == "60 s (2), 30 s (1)"


@dataclass(eq=False)
class Broken(Keeper):
    def wake(self, t_s, latest):
        raise ValueError("a flaw")


def test_a_module_goes_on_trial_reports_and_is_rolled_back(context, panel, fly, monkeypatch):
    monkeypatch.setitem(INSTALLED["control"].variants, "broken", Broken)
    context.replace_session(open_headless(small_setup(keeping={"deadband_m": 20})))
    context.selection = ["ahead"]
    panel.members.software.present()
    context.poll()
    page = panel.members.software.modules
    page.table.setCurrentItem(row := page.table.topLevelItem(list(INSTALLED).index("control")))
    page.select_button.click()
    page.run_button.click()
    fly(60)
    assert (row.text(1), row.text(2)) == ("keeping, on trial", "60 s")
    assert page.values.topLevelItemCount() > 0
    page.variant.setCurrentText("broken")
    page.run_button.click()
    fly(1200)
    assert row.text(1) == "keeping"
    assert "a flaw" in page.rollback.text()


def test_the_top_bar_follows_the_avoidance_dialog(context, show):
    bar = show(TopBar(context), 1600, 50)
    dialog = AvoidanceDialog(context, bar)
    dialog.present()
    dialog.fields["daily_budget_m_s"].set_value(0.4)
    shown = []
    for control in (dialog.apply_button, dialog.revoke_button, dialog.safe_button):
        control.click()
        context.poll()
        bar.refresh()
        shown.append((bar.avoidance.status, bar.avoidance.text()))
    assert shown == [
        (Status.NORMAL, "Avoidance on"),
        (Status.CAUTION, "Avoidance off"),
        (Status.SERIOUS, "Safe mode"),
    ]
    assert dialog.table.model().index(0, 3).data() == "0.400 m/s"


def test_faults_are_injected_from_the_menu_which_a_replay_lacks(context, show, fly, tmp_path):
    window = show(QWidget())
    menu = FaultMenu(context, window)
    context.selection = ["ahead"]
    choose(menu, "Low battery")
    choose(menu, "Inject a fault")
    dialog = menu.dialog
    dialog.spacecraft.setCurrentText("behind")
    dialog.kind.choose("heat")
    dialog.at.setText("5 min")
    dialog.inject_button.click()
    able = []
    for seconds in (120, 240):
        fly(seconds)
        able.append([report.can_maneuver for report in context.session.cluster.reports])
    assert able == [[True, False, True], [True, False, False]]
    choose(menu, "End all")
    fly(120)
    assert all(report.can_maneuver for report in context.session.cluster.reports)
    assert menu.menuAction().isVisible()
    open_headless(small_setup(), tmp_path / "flight.db").close()
    context.replace_session(open_replay(tmp_path / "flight.db"))
    assert not menu.menuAction().isVisible()

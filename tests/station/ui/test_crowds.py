"""What keeps a large cluster readable: search, folding and the selection."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from formation_station.ops.recovery.words import next_lull_s
from formation_station.ui.authorities.keeping_dialog import KeepingDialog
from formation_station.ui.goals.panel import GoalsPanel
from formation_station.ui.status import Status, status_icon
from formation_station.ui.teams.members import NAME, STEP, MemberTable
from formation_station.ui.teams.roster import Place
from formation_station.ui.telemetry.panel import TelemetryPanel
from formation_station.ui.view3d.panel import ViewPanel
from formation_station.ui.widgets.row_plots import RowPlot
from formation_station.ui.widgets.table import Column, Table
from tests.core.flying import team
from tests.station.small_cluster import small_setup

NORTH, SOUTH = ([f"{side}-{number:02}" for number in range(1, 12)] for side in ("N", "S"))


@pytest.fixture
def crowd(open_scenario):
    names = ["Hub", *NORTH, *SOUTH]
    spacecraft = [{"name": name, "start": {"y0_m": 300 * place}} for place, name in enumerate(names)]
    teams = [team("North", "Hub", "Hub", *NORTH), team("South", "N-01", "S-01", *SOUTH)]
    return open_scenario(small_setup(spacecraft=spacecraft, teams=teams, world={}, keeping={}))


def test_a_long_table_is_searched_and_a_query_is_never_hidden(empty_context, show, qtbot):
    table = show(Table("Craft", [Column("Name", "", str), Column("Length", "", lambda _: "7", len)]))
    table.set_rows(NORTH)
    assert table.search.isHidden()
    table.set_rows([*NORTH, *SOUTH])
    qtbot.keyClicks(table.search, "s- 07, n-1")
    assert table.rows == ["N-10", "N-11", "S-07"]
    table.set_rows(SOUTH)
    assert table.rows == ["S-07"] and table.search.isVisible()
    qtbot.keyClick(table.search, Qt.Key.Key_Escape)
    assert table.rows == SOUTH


def test_find_selects_a_team_or_names_and_the_read_out_plots_what_it_finds(crowd, show, qtbot):
    view, telemetry = show(ViewPanel(crowd)), show(TelemetryPanel(crowd))
    view.find_action.trigger()
    qtbot.keyClicks(view.finder, "south, hu")
    assert set(crowd.selection) == {"N-01", *SOUTH, "Hub"}
    qtbot.keyClick(view.finder, Qt.Key.Key_Return)
    assert view.finder.isHidden() and len(crowd.selection) == 13

    qtbot.keyClicks(telemetry.readout.search, "-02")
    assert [row for row in range(23) if not telemetry.readout.isRowHidden(row)] == [2, 13]
    qtbot.keyClick(telemetry.readout.search, Qt.Key.Key_Return)
    assert telemetry.model.shown == ["N-02", "S-02"]


def test_a_folded_team_shows_its_worst_member_and_opens_for_a_search(crowd, show, fly, qtbot):
    table, cluster = show(MemberTable(crowd)), crowd.session.cluster
    fly(60)
    cluster.reports[cluster.index("S-05")] = None
    table.show_cluster(cluster)
    table.fold_all()
    north, south = (table.rows[Place(*seat)].parent() for seat in (("North", "Hub"), ("South", "S-05")))
    for head, status in ((north, Status.NORMAL), (south, Status.SERIOUS)):
        assert not head.isExpanded() and head.icon(NAME).cacheKey() == status_icon(status).cacheKey()
    qtbot.keyClicks(table.search, "silent")
    assert [at.spacecraft for at, row in table.rows.items() if not row.isHidden()] == ["S-05"]
    assert south.isExpanded() and north.isHidden()


def is_in_sight(table, box):
    return table.viewport().rect().contains(box.center())


def test_a_table_goes_to_a_new_choice_and_otherwise_keeps_its_place(empty_context, show):
    table = show(Table("Craft", [Column("Name", "", str)]))
    table.setFixedHeight(120)
    table.update_rows([*NORTH, *SOUTH], "S-09".__eq__)
    table.grab()
    assert is_in_sight(table, table.visualRect(table.currentIndex()))
    table.scrollToTop()
    table.update_rows(["Hub", *NORTH, *SOUTH], "S-09".__eq__)
    table.grab()
    assert (table.current, table.rowAt(0)) == ("S-09", 0)


def test_members_keep_their_names_and_the_selection_in_a_small_panel(crowd, show, fly):
    table = show(MemberTable(crowd))
    table.setFixedSize(600, 200)
    fly(60)
    crowd.select("S-05")
    table.show_cluster(crowd.session.cluster)
    assert not table.isColumnHidden(STEP)
    table.setFixedSize(600 - table.columnWidth(NAME) + 30, 150)
    assert table.isColumnHidden(STEP)
    assert is_in_sight(table, table.visualItemRect(table.rows[Place("South", "S-05")]))


def test_keeping_lists_the_farthest_from_its_goal_first_and_is_searched(crowd, show, fly, qtbot):
    fly(60)
    dialog = show(KeepingDialog(crowd, None))
    table, history = dialog.table, crowd.session.history
    table.sortByColumn(2, Qt.SortOrder.DescendingOrder)
    farthest = np.nanargmax(history.values_at("goal_error", history.span_s[1]))
    assert table.rows[0].name == crowd.session.cluster.names[farthest]
    qtbot.keyClicks(table.search, "-03")
    assert {row.name for row in table.rows} == {"N-03", "S-03"}


def test_tick_all_gives_targets_only_to_those_that_a_search_found(crowd, show, fly, qtbot):
    fly(20)
    panel = show(GoalsPanel(crowd))
    panel.form.level_buttons["low"].click()
    page = panel.form.own_targets_page
    qtbot.keyClicks(page.list.search, "n-1")
    page.all_button.click()
    assert [name for name, target in page.scope.draft.own_targets.items() if target.wanted] == [
        "N-10",
        "N-11",
    ]


@pytest.mark.parametrize(("t_s", "lull_s"), [(0, 400), (420, 420), (421, 610), (700, 700)])
def test_a_lull_is_the_first_gap_that_is_long_enough(t_s, lull_s):
    assert next_lull_s([(600, 610), (100, 300), (120, 130), (390, 400)], t_s, 180) == lull_s


def test_names_sort_by_their_numbers(empty_context, show):
    table = show(Table("Craft", [Column("Name", "", str)]))
    table.set_rows(["sc10", "sc2", "ref", "sc1"])
    table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    assert table.rows == ["ref", "sc1", "sc2", "sc10"]


def test_a_plot_of_rows_keeps_the_selection_in_sight_as_it_shrinks(empty_context, show):
    plot = show(RowPlot(empty_context, utc=False))
    plot.setFixedHeight(500)
    plot.start([*NORTH, *SOUTH])
    plot.highlight(["S-09"], 0, 1)
    plot.setFixedHeight(120)
    top, bottom = plot.plot.viewRange()[1]
    assert 0 < top < 19 < bottom

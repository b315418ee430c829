"""What keeps a large cluster readable: search, folding and the selection."""

import pytest
from PySide6.QtCore import Qt

from formation_station.ui.status import Status, status_icon
from formation_station.ui.teams.members import NAME, MemberTable
from formation_station.ui.teams.roster import Place
from formation_station.ui.telemetry.panel import TelemetryPanel
from formation_station.ui.view3d.panel import ViewPanel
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

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from formation_station.ui.events.commands import CommandsPanel
from formation_station.ui.events.panel import EventsPanel
from tests.station.driving import click, click_row, type_into


def column(panel, place):
    return [panel.model.index(row, place).data() for row in range(panel.model.rowCount())]


def test_events_come_newest_first_and_are_filtered(open_scenario, pair_file, show):
    context = open_scenario(pair_file())
    panel, journal = show(EventsPanel(context)), context.session.journal
    journal.station("<b>Valve</b> is stuck", "serious", "b")
    journal.operator("Looked at the valve")
    context.poll()
    assert column(panel, 2)[:2] == ["Looked at the valve", "<b>Valve</b> is stuck"]
    assert "&lt;b&gt;" in panel.model.index(1, 2).data(Qt.ItemDataRole.ToolTipRole)

    click_row(panel.table, 1)
    journal.station("Something else")
    context.poll()
    panel.table.actions()[0].trigger()
    assert QGuiApplication.clipboard().text() == "03-01 00:00:00\tb\t<b>Valve</b> is stuck"

    type_into(panel.search, "VALVE")
    assert column(panel, 1) == ["operator", "b"]
    panel.kind.choose("alarms")
    assert column(panel, 1) == ["b"]
    click(panel.only_selected)
    context.selection = ["a"]
    assert column(panel, 1) == []
    context.selection = ["b"]
    assert column(panel, 1) == ["b"]
    context.replace_session(None)
    assert panel.count.text() == "No events yet"


def test_the_ledger_follows_a_command_to_its_end(open_scenario, pair_file, show):
    context = open_scenario(pair_file())
    panel = show(CommandsPanel(context))
    context.session.keeping.revoke()
    panel.kind.choose("Waiting")
    assert column(panel, 3) == ["Revoke keeping"]
    context.poll()
    assert column(panel, 3) == []
    panel.kind.choose("Done")
    assert column(panel, 4) == ["done"]

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from formation_station.ops.shift.agenda import Kind, next_of
from formation_station.ui.editor.dialog import ScenarioEditor
from formation_station.ui.shell.status_line import StatusLine
from formation_station.ui.timeline.panel import TimelinePanel
from formation_station.ui.widgets import formats
from tests.station.contacts.test_between_passes import LONG_MOVE, polar
from tests.station.driving import click
from tests.station.small_cluster import launch, propose, small_setup


def test_it_counts_down_and_shares_the_cursor(open_scenario, show, fly):
    context = open_scenario(polar())
    panel, line, session = show(TimelinePanel(context), 700, 190), show(StatusLine(context)), context.session
    start_s = session.cluster.next_uplink_s
    line.next_event.refresh()
    assert panel.countdowns[Kind.PASS].text() == f"in {formats.clock(start_s)}"
    assert line.next_event.text() == f"Pass in {formats.clock(start_s)}"
    assert "Out of contact until 00:02" in panel.contact.text()
    burn_s = propose(session, LONG_MOVE).plan.first_burn_s
    fly(300)
    panel.refresh()
    assert panel.countdowns[Kind.PASS].text().startswith("ends in 00:07")
    assert panel.countdowns[Kind.BURN].text() == f"in {formats.clock(burn_s - 300)}"
    assert panel.countdowns[Kind.UPLINK].text().startswith("within")
    eclipse = next_of(panel.lanes.items, Kind.ECLIPSE, 300)
    QTest.mouseClick(
        panel.lanes, Qt.MouseButton.LeftButton, pos=panel.lanes.box_of(eclipse).center().toPoint()
    )
    assert context.cursor_s == eclipse.start_s
    QTest.keyClick(panel.lanes, Qt.Key.Key_Escape)
    assert context.cursor_s is None


def test_the_burn_of_a_plan_that_missed_its_pass_is_not_announced_as_coming(open_scenario, show):
    context = open_scenario(polar(90))
    session, line = context.session, show(StatusLine(context))
    propose(session, LONG_MOVE | {"lead_s": 1500})
    session.advance(400)
    line.next_event.refresh()
    assert line.next_event.text().startswith("Proposed burn in")


def test_without_ground_stations_a_burn_can_be_cancelled_until_just_before_it(open_scenario, show):
    context = open_scenario(small_setup())
    burn_s = launch(context.session).plan.first_burn_s
    panel = show(TimelinePanel(context))
    assert panel.contact.text().startswith("Always in contact")
    assert panel.countdowns[Kind.PASS].text() == formats.UNKNOWN
    assert panel.countdowns[Kind.CANCEL].text() == f"within {formats.clock(burn_s - 20)}"


def test_a_ground_station_is_added_in_the_editor(empty_context, show):
    editor = show(ScenarioEditor(), 1200, 700)
    editor.outline.setCurrentItem(editor.outline.items["ground_stations",])
    click(editor.add_button)
    title, stations = editor.title.text(), editor.document.setup().scenario.ground_stations
    editor.document.undo()  # or closing would ask about saving
    assert (title, [each.latitude_deg for each in stations]) == ("Svalbard", [78.23])

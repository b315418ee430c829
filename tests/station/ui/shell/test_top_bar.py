import pytest

from formation_station.ui.authorities.keeping_dialog import KeepingDialog
from formation_station.ui.shell.top_bar import TopBar
from formation_station.ui.status import Status
from tests.station.driving import click, type_into


@pytest.fixture
def bar(empty_context, show):
    return show(TopBar(empty_context), 1400, 50)


def test_step_pause_and_speed(bar, open_scenario, pair_file):
    context = open_scenario(pair_file())
    controls, simulator = bar.time_controls, context.session.simulator
    click(controls.buttons[controls.step])
    bar.refresh()
    assert bar.clock.text() == "2027-03-01 00:00:10 UTC" and controls.note.text() == "Paused"
    click(controls.buttons[controls.speeds[100]])
    assert simulator.rate == 100 and not controls.note.isVisible()
    controls.slower.trigger()
    assert simulator.speed == 10 and controls.speeds[10].isChecked()
    click(controls.buttons[controls.pause])
    assert simulator.rate == 0 and controls.pause.text() == "Resume"
    assert not controls.skip.isEnabled() and "No planned burn" in controls.skip.toolTip()


def test_an_alarm_stands_for_as_long_as_its_cause(bar, open_scenario, pair_file, fly):
    context = open_scenario(
        pair_file('[[faults]]\nat_s = 10\nuntil_s = 400\nspacecraft = "b"\nkind = "silent"')
    )
    assert (bar.alarm.status, bar.link.status) == (Status.NORMAL, Status.NORMAL)
    fly(300)
    bar.refresh()
    assert (bar.alarm.status, bar.alarm.text()) == (Status.SERIOUS, "No telemetry: b")
    click(bar.alarm)
    assert context.selection == ("b",)
    fly(200)
    bar.refresh()
    assert (bar.alarm.status, bar.alarm.text()) == (Status.STANDBY, "1 alarm cleared")
    context.session.alarm_board.acknowledge(context.session.alarm_board.entries, "Ada")
    bar.refresh()
    assert bar.alarm.text() == "No alarms"


def test_a_pair_inside_the_keep_out_is_the_worst_alarm(bar, open_scenario, pair_file, fly):
    open_scenario(pair_file('[[faults]]\nat_s = 0\nspacecraft = "b"\nkind = "navigation"', y0_m=30))
    fly(300)
    bar.refresh()
    assert (bar.alarm.status, bar.alarm.text()) == (Status.CRITICAL, "Inside the keep-out: a, b (+2)")
    assert "Dodging a collision" in bar.alarm.toolTip()
    bar.resize(1000, 50)
    bar.refresh()
    assert bar.alarm.text().startswith("Inside") and bar.alarm.text().endswith("… (+2)")


def test_keeping_is_changed_revoked_and_granted_again(bar, open_scenario, pair_file, show):
    context = open_scenario(pair_file())
    dialog, cluster = show(KeepingDialog(context, None)), context.session.cluster
    type_into(dialog.deadband, "wide")
    assert not dialog.apply_button.isEnabled() and "Deadband" in dialog.problem.text()
    type_into(dialog.deadband, "0.035 km")
    type_into(dialog.budget, "50 mm/s")
    click(dialog.apply_button)
    context.poll()
    assert (cluster.keeping.deadband_m, cluster.keeping.daily_budget_m_s) == pytest.approx((35, 0.05))

    click(dialog.revoke_button)
    context.poll()
    bar.refresh()
    assert cluster.keeping.deadband_m == 0 and bar.keeping.text() == "Keeping off"
    assert not dialog.revoke_button.isEnabled()
    click(dialog.apply_button)
    context.poll()
    assert cluster.keeping.deadband_m == pytest.approx(35) and dialog.state.status is Status.NORMAL


def test_keeping_shows_what_was_really_spent(open_scenario, pair_file, show, fly):
    context = open_scenario(pair_file("hold = { y0_m = 400 }"))
    dialog = show(KeepingDialog(context, None))
    fly(12000)
    shown, unit = dialog.table.model().index(1, 3).data().split()
    assert unit == "mm/s"
    assert float(shown) == pytest.approx(1000 * context.session.host.cluster.dv_spent_m_s[1], rel=0.05)

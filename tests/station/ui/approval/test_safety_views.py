"""The matrix, passive safety, the methods, the abort's preview and the watch."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from formation_core.formation.goals import Request
from formation_core.formation.settings import SafetyLimits
from formation_core.safety.findings import CrossCheck
from formation_station.ui.approval.panel import ApprovalPanel
from formation_station.ui.approval.safety.cross_check_box import outcome
from formation_station.ui.approval.safety.pair_matrix import PairMatrix
from formation_station.ui.status import Status
from formation_station.ui.view3d.panel import ViewPanel
from formation_station.ui.view3d.scene import Layer
from tests.station.driving import click, click_row, type_into
from tests.station.small_cluster import APPROACH, DRIFTING, fault, small_setup, under_way
from tests.station.windows import built


@pytest.fixture
def open_small(open_scenario, show):
    return lambda **changes: show(built(ApprovalPanel, open_scenario(small_setup(**changes))), 400, 600)


def apart_in_view_m(context, qtbot, names):
    view = ViewPanel(context)
    qtbot.addWidget(view)
    view.redraw()
    scene = view.stage.frame.scene
    assert Layer.WHAT_IF in scene.lines
    return np.linalg.norm(scene.craft(names[0]).position_m - scene.craft(names[1]).position_m)


@pytest.mark.parametrize("count", [2, 12, 100])
def test_the_one_red_pair_can_be_seen_and_picked_at_any_size(empty_context, show, qtbot, count):
    pairs = [
        SimpleNamespace(first=first, second=second, least_m=300.0, assured_m=290.0, pc=0.0)
        for first, second in combinations(range(count), 2)
    ]
    risky = pairs[len(pairs) // 2]
    risky.assured_m = 10.0
    matrix = show(PairMatrix(), 380, 240)
    matrix.show_pairs(pairs, [f"sc{place}" for place in range(count)], SafetyLimits(), range(count))
    image, box = matrix.grab().toImage(), matrix.box(risky.second, risky.first)
    red = [
        (x, y)
        for x in range(int(matrix.box(0, 0).left()), 380)
        for y in range(16, 240)
        if (color := image.pixelColor(x, y)).red() > 200 and color.green() < 90
    ]
    assert len(red) >= 16
    cells = [box, matrix.box(risky.first, risky.second)]
    assert all(any(cell.adjusted(-5, -5, 5, 5).contains(x, y) for cell in cells) for x, y in red)
    with qtbot.waitSignal(matrix.picked) as picked:
        qtbot.mouseClick(matrix, Qt.MouseButton.LeftButton, pos=box.center().toPoint())
    assert picked.args[0] is risky


def test_a_cell_of_the_matrix_goes_to_its_closest_approach(propose, turn_to, qtbot, empty_context):
    proposal, view = propose(), turn_to("safety").pairs
    qtbot.mouseClick(view.matrix, Qt.MouseButton.LeftButton, pos=view.matrix.box(2, 1).center().toPoint())
    pair = next(pair for pair in proposal.survey.pairs if (pair.first, pair.second) == (1, 2))
    assert (empty_context.selection, empty_context.cursor_s) == (("Lead", "<b>Trail"), pair.least_at_s)
    assert view.pair is pair


def test_the_worst_failure_is_shown_unenforced_and_flown_in_the_view(open_small, qtbot, empty_context):
    panel, approval = open_small(), empty_context.session.approval
    approval.propose(Request.checked(**APPROACH))
    empty_context.poll()
    worst, safety = approval.proposal.passive.worst, panel.pages["safety"]
    assert worst.least_m < 50
    assert panel.pages["summary"].figures["passive"].note.text().startswith("ahead, ")
    panel.pages.turn_to("safety")
    click(safety.buttons["Passive"])
    assert safety.passive.worst.status is Status.CAUTION
    click_row(safety.passive.table, 1)
    click_row(safety.passive.table, 0)
    assert empty_context.cursor_s == worst.least_at_s
    assert apart_in_view_m(empty_context, qtbot, ("ref", "ahead")) == pytest.approx(worst.least_m, abs=1)
    click(safety.buttons["Matrix"])
    assert empty_context.what_if is None


def test_the_end_on_view_has_the_keep_out_and_the_goals_cross_track_swing(propose, turn_to, empty_context):
    propose()
    empty_context.selection = ("Ref", "<b>Trail")
    plot = turn_to("safety", "Passive").passive.plot
    assert np.hypot(*plot.circle.getData()) == pytest.approx(50)
    across_m, radial_m = plot.settled.getData()
    assert (abs(across_m).max(), abs(radial_m).max()) == pytest.approx((50, 0), abs=1.5)


def test_the_cross_check_runs_can_be_cancelled_and_belongs_to_its_plan(propose, turn_to, empty_context):
    least_m, box = propose().survey.closest.least_m, turn_to("safety", "Methods").methods.cross_check
    type_into(box.runs, "2000")
    type_into(box.radius, f"{least_m:.2f}")
    box.run_button.click()
    assert (box.run_button.text(), box.progress.isVisible()) == ("Cancel", True)
    box.run_button.click()
    empty_context.poll()
    assert box.outcome.text() == "Not run"
    box.run_button.click()
    empty_context.poll()
    found = empty_context.session.cross_check.result
    assert 0 < found.hits < 2000
    assert box.outcome.text().startswith(f"{found.hits:,} of 2,000 runs")
    propose()
    assert turn_to("safety", "Methods").methods.cross_check.outcome.text() == "Not run"


@pytest.mark.parametrize(
    ("hits", "predicted", "status"),
    [
        (100, 0.1, Status.NORMAL),
        (100, 0.01, Status.SERIOUS),
        (100, 0.3, Status.CAUTION),
        (0, 1e-9, Status.OFF),
    ],
)
def test_a_cross_check_is_green_only_with_hits_that_agree(hits, predicted, status):
    assert outcome(CrossCheck(1000, hits, None, predicted, 0, ""))[0] is status


def test_the_assumptions_are_the_scenarios_and_doing_nothing_is_shown_where_it_counted(propose, turn_to):
    propose()
    view = turn_to("safety", "Methods").methods
    assumed = {line.title: line.value for line in view.assumptions.lines}
    keys = ("Forces", "Hard-body radius", "Thrust, 1 σ", "Pointing, 1 σ")
    assert [assumed[key] for key in keys] == ["J2", "1.00 m", "0.2 %", "0.1°"]
    assert "Doing nothing" not in [line.title for line in view.figures.lines]
    propose(goals=[{"y0_m": -600}, {"y0_m": 20}])
    idle = turn_to("safety", "Methods").methods.figures.lines[-1]
    assert (idle.title, float(idle.value.split()[0])) == ("Doing nothing", pytest.approx(400, abs=10))


def test_abort_compares_three_ways_on_and_one_click_parks(open_small, qtbot, empty_context):
    panel, approval = open_small(), empty_context.session.approval
    first, page = under_way(empty_context.session), panel.abort_page
    panel.refresh()
    click(panel.abort_button)
    buttons = [each for each in page.buttons.values() if each.isVisible()]
    assert [each.isEnabled() for each in buttons] == [True, True, False]
    empty_context.poll()
    assert [card.badge.text() for card in page.cards.values() if card.isVisible()] == ["GO", "NO-GO", "GO"]
    click(page.cards["stop"])
    assert first.state == "flying"
    assert page.checklist.rows[0].outcome.text() == "NO-GO"
    assert apart_in_view_m(empty_context, qtbot, ("ahead", "behind")) < 10
    assert all(each.visibleRegion().boundingRect() == each.rect() for each in buttons)
    click(page.buttons["park"])
    empty_context.poll()
    assert (first.state, approval.flight.number, approval.flight.state) == ("aborted", 2, "flying")
    assert (panel.headline.badge.text(), empty_context.what_if) == ("Parking", None)


@pytest.mark.parametrize(("kind", "state"), [("stop", "aborted"), ("carry-on", "flying")])
def test_stop_and_carry_on_do_not_wait_for_the_preview(open_small, empty_context, kind, state):
    panel = open_small()
    flight = under_way(empty_context.session)
    panel.refresh()
    click(panel.abort_button)
    click(panel.abort_page.buttons[kind])
    empty_context.poll()
    assert (flight.state, panel.abort_page.isVisible()) == (state, False)


def test_the_watch_counts_down_and_lists_the_pair(open_small, fly, empty_context):
    watch = open_small(spacecraft=DRIFTING, avoidance={"enabled": False}).watch
    fly(empty_context.session.monitor.threats[0].enters_s - 630)
    assert (watch.badge.status, watch.badge.text()) == (
        Status.CRITICAL,
        "Keep-out breach in 10 min: ref – ahead",
    )
    assert watch.table.verticalScrollBar().maximum() == 0
    assert watch.table.model().index(0, 1).data() == "10 min"
    click_row(watch.table, 0)
    assert empty_context.selection == ("ref", "ahead")


def test_the_watch_is_green_only_while_everybody_is_heard(open_small, fly):
    watch = open_small(faults=[fault("silent", 10)]).watch
    assert (watch.badge.status, watch.isVisible()) == (Status.NORMAL, False)
    fly(300)
    assert watch.badge.status is Status.CAUTION


def test_a_stall_inside_the_keep_out_is_in_the_heading_of_a_go(panel, propose, turn_to):
    assert propose().passive.worst.least_m > 50
    figure = turn_to("summary").figures["passive"]
    assert "stalled" not in panel.headline.message.text() and not figure.warning.isVisible()
    goals = [{"spacecraft": "Lead", "y0_m": 120}]
    assert propose(autonomy="low", goals=goals).passive.worst.least_m < 50
    assert panel.headline.badge.text() == "GO"
    assert "a stalled Lead could come within" in panel.headline.message.text()
    assert figure.warning.isVisible() and figure.warning.status is Status.CAUTION


def test_a_short_dock_scrolls_and_leaves_the_matrix_and_the_end_on_view_legible(panel, propose, turn_to):
    propose()
    panel.setFixedHeight(440)
    matrix = turn_to("safety", "Matrix").pairs.matrix
    assert matrix.box(0, 0).height() >= matrix.fontMetrics().height()
    assert turn_to("safety", "Passive").passive.plot.height() > 150
    assert panel.approve_button.visibleRegion().boundingRect() == panel.approve_button.rect()

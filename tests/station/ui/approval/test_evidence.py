"""The tabs show the proposal's own numbers, and share the selection and the time cursor."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from formation_core.formation.settings import SafetyLimits
from formation_station.ui.approval.risks import pair_status
from formation_station.ui.approval.wording import excess
from formation_station.ui.status import Status
from formation_station.ui.widgets.quantities import parse_quantity
from formation_station.ui.widgets.table import Column, Table


def cells(table):
    titles, *lines = (line.split("\t") for line in table.as_text().splitlines())
    return [dict(zip(titles, line, strict=True)) for line in lines]


def shown(value):
    """Figures are shown to three digits."""
    return pytest.approx(value, rel=0.006)


def test_the_figures_are_the_plan_s_and_the_countdown_runs(panel, propose, fly):
    proposal, figures = propose(), panel.pages["summary"].figures
    parts = proposal.plan.maneuvers
    dv_m_s = sum(np.linalg.norm(burn.dv_eci_m_s) for part in parts for burn in part.burns)
    assert parse_quantity(figures["dv"].value.text(), "m/s") == shown(dv_m_s)
    budget_m_s = sum(part.trim_budget_m_s for part in parts)
    assert parse_quantity(figures["trims"].value.text(), "m/s") == shown(budget_m_s)
    least_m = min(pair.least_m for pair in proposal.survey.pairs)
    assert parse_quantity(figures["separation"].value.text(), "m") == shown(least_m)
    assert proposal.survey.method in panel.pages["summary"].method.text()
    fly(300)
    left_s = parse_quantity(figures["first_burn"].value.text().removeprefix("in "), "s")
    assert left_s == pytest.approx(proposal.plan.first_burn_s - 300, abs=1)


def test_picking_a_pair_goes_to_its_closest_approach(propose, turn_to, empty_context):
    proposal, tab = propose(), turn_to("safety", "Pairs").pairs
    assert len(tab.table.rows) == 3
    tab.table.selectRow(next(row for row, pair in enumerate(tab.table.rows) if pair is not tab.pair))
    pair, prediction = tab.table.current, proposal.prediction
    assert empty_context.selection == (prediction.names[pair.first], prediction.names[pair.second])
    assert empty_context.cursor_s == pair.least_at_s
    times_s, logs = tab.separation.chosen.getData()
    apart_m = np.linalg.norm(prediction.hill_m[:, pair.first] - prediction.hill_m[:, pair.second], axis=1)
    assert np.interp(prediction.times_s, times_s, 10**logs) == pytest.approx(apart_m, rel=1e-3)
    assert 10 ** logs.min() == pytest.approx(pair.least_m, rel=1e-4)


def test_the_safety_plots_open_on_the_pair_that_breaks_the_keep_out(
    propose, turn_to, click_at, empty_context
):
    propose(goals=[{"y0_m": -600}, {"y0_m": 1}])
    tab = turn_to("safety", "Pairs").pairs
    assert cells(tab.table)[0]["Pair"] == "Ref – Lead"
    assert tab.pair.pc > 1e-4
    assert 10 ** tab.probability.chosen.getData()[1][-1] == shown(tab.pair.pc)
    click_at(tab.separation, 4000, 2)
    assert empty_context.cursor_s == pytest.approx(4000, abs=100)
    empty_context.selection = ("Lead", "<b>Trail")
    assert (tab.pair.first, tab.pair.second) == (1, 2)


@pytest.mark.parametrize(
    ("assured_m", "pc", "keep_out_m", "status"),
    [
        (80, 1e-9, 50, Status.NORMAL),
        (80, 1e-6, 50, Status.CAUTION),
        (80, 1e-4, 50, Status.CRITICAL),
        (49, 0, 50, Status.CRITICAL),
        (80, math.nan, 50, Status.CRITICAL),
        (math.nan, 0, 50, Status.CRITICAL),
        (80, 0, 0, Status.OFF),
    ],
)
def test_a_pair_is_green_only_when_known_to_be_inside_the_limits(assured_m, pc, keep_out_m, status):
    pair = SimpleNamespace(assured_m=assured_m, pc=pc)
    assert pair_status(pair, SafetyLimits(keep_out_m=keep_out_m)) is status


def test_burns_have_a_quaternion_or_for_a_spinner_a_direction(propose, turn_to, empty_context):
    plan, tab = propose().plan, turn_to("burns")
    assert len(tab.table.rows) == sum(len(part.burns) for part in plan.maneuvers)
    empty_context.selection = ("<b>Trail",)
    for row, burn in zip(cells(tab.table), plan.maneuver("<b>Trail").burns, strict=True):
        x, y, z = np.array(burn.dv_eci_m_s) / burn.dv_m_s
        right_ascension, declination = math.degrees(math.atan2(y, x)) % 360, math.degrees(math.asin(z))
        assert row["Attitude"] == f"RA {right_ascension:.2f}°, Dec {declination:+.2f}°"
    empty_context.selection = ("Lead",)
    lead = plan.maneuver("Lead")
    quaternion = [float(part) for part in cells(tab.table)[0]["Attitude"].strip("q ()").split(",")]
    assert quaternion == pytest.approx(lead.burns[0].attitude.quaternion, abs=1e-4)
    tab.with_trims.click()
    assert len(tab.table.rows) == len(lead.burns) + len(lead.trims) > len(lead.burns)


def test_the_timeline_has_the_no_burn_intervals_and_a_click_finds_a_burn(
    propose, turn_to, click_at, empty_context
):
    burn, tab = propose().plan.maneuver("Lead").burns[0], turn_to("burns")
    row, hatched = tab.timeline.names.index("Lead"), tab.timeline.no_burn.opts
    assert [list(hatched[key]) for key in ("x0", "x1", "y")] == [[2000], [2500], [row]]
    click_at(tab.timeline.plot, burn.mid_s, row)
    assert empty_context.selection == ("Lead",)
    assert empty_context.cursor_s == burn.mid_s
    assert tab.table.current.burn is burn


def test_fuel_left_follows_the_rocket_equation(propose, turn_to):
    plan, tab = propose().plan, turn_to("fuel")
    lead = next(row for row in cells(tab.table) if row["Craft"] == "Lead")
    used_kg = 180 * -math.expm1(-plan.maneuver("Lead").dv_m_s / (220 * 9.80665))
    assert parse_quantity(lead["Fuel left"], "kg") == pytest.approx(10 - used_kg, abs=0.001)
    assert parse_quantity(lead["Miss"], "m") <= 0.1


def test_the_cost_matrix_marks_the_choice_the_forbidden_and_the_weights(propose, turn_to):
    goals = [{"y0_m": -600, "only": ["<b>Trail"]}, {"y0_m": 4000}]
    assignment, tab = propose(goals=goals).assignment, turn_to("targets")
    costs, lead = tab.matrix.costs, assignment.spacecraft.index("Lead")
    assert costs.index(lead, 0).data() == "×"
    assert [costs.is_chosen(costs.index(lead, column)) for column in (0, 1)] == [False, True]
    assert float(costs.index(lead, 1).data()) == pytest.approx(assignment.dv_m_s[lead, 1], abs=0.005)
    tab.weighted.click()
    assert float(costs.index(lead, 1).data()) == pytest.approx(2 * assignment.dv_m_s[lead, 1], abs=0.005)
    trail = assignment.spacecraft.index("<b>Trail")
    assert "&lt;b&gt;Trail" in costs.index(trail, 0).data(Qt.ItemDataRole.ToolTipRole)


def test_a_plan_with_no_burn_has_every_tab(panel, propose, turn_to):
    proposal = propose(goals=[{"y0_m": 400}], arrival_tolerance_m=50)
    assert math.isinf(proposal.plan.first_burn_s)
    assert panel.pages["summary"].figures["first_burn"].value.text() == "none"
    for name in ("safety", "fuel", "targets", "burns"):
        turn_to(name).grab()
    assert panel.pages["burns"].detail.text() == "No burn is needed."


def test_the_scrubber_plays_the_shared_cursor_to_the_end(panel, propose, empty_context, qtbot):
    end_s, scrubber = propose().prediction.times_s[-1], panel.scrubber
    scrubber.slider.setValue(1000)
    assert (empty_context.cursor_s, scrubber.time.text()) == (1000, "00:16:40")
    scrubber.play_button.click()
    qtbot.waitUntil(lambda: empty_context.cursor_s > 1000)
    empty_context.cursor_s = 2000.0
    assert not scrubber.play_button.isChecked()
    assert scrubber.slider.value() == 2000
    scrubber.play_button.click()
    scrubber.advance(1e4)
    assert empty_context.cursor_s == end_s
    assert not scrubber.play_button.isChecked()
    scrubber.now_button.click()
    assert empty_context.cursor_s is None


def test_a_table_sorts_by_value_and_copies_no_formula(empty_context, show, qtbot, qapp):
    columns = [
        Column("Name", "", lambda row: row[0]),
        Column("Size", "", lambda row: str(row[1]), lambda row: row[1]),
    ]
    table = show(Table("Sizes", columns))
    table.set_rows([("=1+1", 10), ("b", 9), ("c", -2)])
    header = table.horizontalHeader()
    middle = header.rect().center()
    middle.setX(header.sectionPosition(1) + 20)
    qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    qtbot.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert qapp.clipboard().text() == "Name\tSize\nc\t-2\nb\t9\n'=1+1\t10\n"


@pytest.mark.parametrize(
    ("dv_m_s", "bound_m_s", "text"),
    [
        (1.003, 1, "0.30 %"),
        (1.5, 1, "50 %"),
        (1 - 1e-9, 1, "0.00 %"),
        (0, 0, "0 m/s"),
        (0.02, 0, "20.0 mm/s"),
    ],
)
def test_the_excess_over_the_bound(dv_m_s, bound_m_s, text):
    assert excess(dv_m_s, bound_m_s) == text

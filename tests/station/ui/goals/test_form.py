"""Typing goals at each level of autonomy."""

import math
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt

from formation_core.astro.constants import MU
from formation_core.formation.named import CATALOGUE
from formation_core.formation.trajectories import FORMS, Bounding, Circular, RelativeElements
from formation_station.ui.goals.panel import GoalsPanel
from formation_station.ui.status import Status
from tests.station.driving import type_into

TEAMS = """
[[teams]]
name = "Top"
reference = "ref"
captain = "ref"
relatives = ["sc1"]
[[teams]]
name = "<b>Low</b>"
reference = "sc1"
captain = "sc1"
relatives = ["sc2", "sc3", "sc4"]
"""


def row(editor, key):
    return editor.numbers[editor.target.form].rows[key]


def test_without_a_cluster_preview_says_why_it_is_off(empty_context, show):
    panel = show(GoalsPanel(empty_context))
    assert not panel.footer.preview_button.isEnabled()
    assert "Open a scenario" in panel.footer.preview_button.toolTip()


def test_a_formation_is_drawn_and_measured_while_it_is_typed(panel_on, scenario_file, empty_context, qtbot):
    panel = panel_on(scenario_file(9))
    assert empty_context.sketch is None and not panel.footer.preview_button.isEnabled()
    qtbot.mouseClick(panel.formation_page.gallery.cards["true-circle"], Qt.MouseButton.LeftButton)
    type_into(panel.formation_page.size_field, "1.5 km")
    qtbot.waitUntil(lambda: empty_context.sketch is not None)

    assert np.linalg.norm(empty_context.sketch.paths_m, axis=-1) == pytest.approx(1500, rel=1e-6)
    assert panel.footer.separation.text() == f"{3 * math.sin(math.pi / 8):.2f} km"
    assert panel.footer.separation.status is Status.NORMAL
    assert panel.request.lead_s == 600
    assert panel.request.window_s == pytest.approx(2 * empty_context.session.cluster.orbit.period_s, abs=1)

    type_into(panel.formation_page.size_field, "40")
    qtbot.waitUntil(lambda: panel.footer.separation.status is Status.CRITICAL)
    assert "keep-out" in panel.footer.message.text()
    panel.hide()
    assert empty_context.sketch is None


@pytest.mark.parametrize("count", [2, 4, 100])
def test_every_formation_on_offer_starts_clear_and_fits_a_narrow_dock(
    panel_on, scenario_file, empty_context, qtbot, count
):
    panel = panel_on(scenario_file(count))
    cards = panel.formation_page.gallery.cards
    assert [kind for kind in CATALOGUE if not cards[kind].isEnabled()] == ["tetrahedron"] * (count != 4)
    for kind in (kind for kind in CATALOGUE if cards[kind].isEnabled()):
        before = empty_context.sketch
        cards[kind].click()
        qtbot.waitUntil(lambda before=before: empty_context.sketch is not before)
        assert len(empty_context.sketch.labels) == count - 1
        assert empty_context.sketch.least_separation_m > 50
    panel.form.options.set_open(True)
    panel.form.limits.set_open(True)
    for level in panel.form.level_buttons.values():
        level.click()
        scroller = panel.form.scroller
        assert scroller.widget().minimumSizeHint().width() <= 310
    assert panel.width() == 320


@pytest.mark.parametrize(
    ("text", "cause"), [("nan", "not a number"), ("0", "greater than 0"), ("5 kg", "not a unit")]
)
def test_a_bad_size_is_explained_in_place_and_kept(panel, text, cause):
    page = panel.formation_page
    panel.choose_formation("helix")
    type_into(page.size_field, text)
    panel.choose_formation("true-circle")
    assert panel.footer.preview_button.isEnabled()
    panel.choose_formation("helix")
    assert page.size_field.text() == text
    assert cause in page.form.rows["size_m"].note.text()
    assert not panel.footer.preview_button.isEnabled()


def test_the_window_takes_orbits_or_seconds(panel_on, scenario_file):
    panel = panel_on(scenario_file())
    panel.choose_formation("leader-follower")
    period_s = math.tau * math.sqrt(7e6**3 / MU)
    type_into(panel.timing.window_field, "1.5")
    assert panel.request.window_s == round(1.5 * period_s)
    type_into(panel.timing.window_field, "9000 s")
    assert panel.request.window_s == 9000
    panel.timing.unit_button.click()
    assert (panel.timing.window_field.text(), panel.request.window_s) == ("9000", 9000)
    type_into(panel.timing.window_field, "3 orbits")
    assert panel.request.window_s == pytest.approx(3 * period_s)
    for text, cause in (("500", "longer than the lead"), ("1e300", "100 orbits")):
        type_into(panel.timing.window_field, text)
        assert cause in panel.timing.form.rows["window_s"].note.text()


def test_a_set_of_targets_with_slots_and_restrictions(panel):
    panel.form.level_buttons["medium"].click()
    page = panel.form.target_set_page
    type_into(page.slots_field, "6")
    page.add_button.click()
    page.free_phase.click()
    page.taker.setCurrentIndex(1)
    assert "Tick at least one" in page.form.rows["only"].note.text()
    for place in (0, 2):
        page.names.item(place).setCheckState(Qt.CheckState.Checked)
    page.copy_button.click()
    page.taker.setCurrentIndex(3)

    names = panel.form.scope.relatives
    assert [(goal.slots, goal.free_phase, goal.only, goal.spacecraft) for goal in panel.request.goals] == [
        (6, True, None, None),
        (2, False, (names[0], names[2]), None),
        (1, False, None, names[1]),
    ]
    page.copy_button.click()
    assert "already has target 3" in page.form.rows["taker"].note.text()
    for _ in range(4):
        page.remove_button.click()
    assert panel.footer.message.text() == "Add a target."


def test_an_error_in_another_target_is_named_and_found(panel, qtbot):
    panel.form.level_buttons["medium"].click()
    page = panel.form.target_set_page
    type_into(row(page.editor, "z_i_m").control, "12o")
    page.editor.form_choice.setCurrentIndex(3)
    assert page.editor.form_choice.currentIndex() == 0 and "Not converted" in page.editor.conversion.text()
    page.add_button.click()
    assert panel.footer.message.text().startswith("Target 1: ")
    panel.footer.remedy_button.click()
    assert row(page.editor, "z_i_m").control.text() == "12o"

    type_into(row(page.editor, "z_i_m").control, "900 km")
    qtbot.waitUntil(lambda: "no orbit near" in page.editor.fault.text())
    assert not panel.footer.preview_button.isEnabled()


def test_each_spacecraft_starts_from_its_present_path(panel_on, scenario_file, empty_context):
    panel = panel_on(scenario_file(4))
    panel.form.level_buttons["low"].click()
    page = panel.form.own_targets_page
    assert panel.request is None
    empty_context.selection = ["sc2"]
    assert row(page.editor, "y0_m").control.value() == pytest.approx(600, abs=0.01)
    assert "IPLF" in page.editor.kind.text()
    for form in (Bounding, Circular):
        page.editor.form_choice.setCurrentIndex(FORMS.index(form))
    assert panel.request is None

    type_into(row(page.editor, "a_e_m").control, "200")
    assert page.list.row(1).text(1) == "NCIPE"
    page.editor.form_choice.setCurrentIndex(FORMS.index(RelativeElements))
    page.list.row(2).setCheckState(0, Qt.CheckState.Checked)
    moved, ticked = panel.request.goals
    assert (moved.spacecraft, ticked.spacecraft) == ("sc2", "sc3")
    assert math.hypot(moved.trajectory.roe_dex_m, moved.trajectory.roe_dey_m) == pytest.approx(100)
    assert ticked.trajectory.roe_dlambda_m == pytest.approx(900, abs=0.01)

    page.present_button.click()
    assert page.list.row(1).text(1) == "IPLF"
    page.all_button.click()
    assert len(panel.request.goals) == 3


def test_a_conversion_that_loses_drift_says_so(panel):
    panel.form.level_buttons["medium"].click()
    editor = panel.form.target_set_page.editor
    editor.form_choice.setCurrentIndex(FORMS.index(RelativeElements))
    assert not editor.conversion.text()
    type_into(row(editor, "roe_da_m").control, "25")
    editor.form_choice.setCurrentIndex(FORMS.index(Circular))
    assert "cannot hold" in editor.conversion.text()
    editor.form_choice.setCurrentIndex(FORMS.index(RelativeElements))
    assert panel.request.goals[0].trajectory.roe_da_m == 25


def test_the_eccentricity_tolerance_moves_goals_between_the_forms(panel_on, scenario_file):
    panel = panel_on(scenario_file(e=0.03))
    panel.form.level_buttons["medium"].click()
    assert type(panel.request.goals[0].trajectory) is Bounding
    type_into(panel.form.options.form.rows["eccentricity_tolerance"].control, "0.05")
    assert type(panel.request.goals[0].trajectory) is Circular
    assert panel.request.eccentricity_tolerance == 0.05


def test_a_circle_on_an_eccentric_orbit_is_said_to_stretch(panel_on, scenario_file):
    panel = panel_on(scenario_file(4, e=0.3))
    page = panel.formation_page
    page.choose("true-circle")
    assert "at e = 0.3, the shape stretches" in page.description.text()
    page.choose("tetrahedron")
    assert "stretches" not in page.description.text()


def test_first_targets_suit_an_eccentric_orbit(panel_on, scenario_file):
    path = Path(scenario_file(4, e=0.8, extra="[safety]\nkeep_out_m = 900"))
    path.write_text(path.read_text().replace('"point"', '"j2"').replace("y0_m = 300", "y0_m = 30000"))
    panel = panel_on(str(path))
    panel.form.level_buttons["medium"].click()
    scope = panel.formation_page.scope
    assert scope.sketch(panel.request).least_separation_m > scope.cluster.limits.keep_out_m
    # The perigee turns before the window ends, and the present path turns with it.
    assert scope.present_target("sc1").trajectory().x_max_m < 1


def test_a_team_flies_about_its_own_reference(panel_on, scenario_file, empty_context, qtbot):
    panel = panel_on(scenario_file(5, extra=TEAMS))
    assert not panel.formation_page.gallery.cards["tetrahedron"].isEnabled()
    panel.form.team_choice.choose("<b>Low</b>")
    assert panel.formation_page.gallery.cards["tetrahedron"].isEnabled()
    panel.choose_formation("projected-circle")
    qtbot.waitUntil(lambda: empty_context.sketch is not None)
    assert empty_context.sketch.paths_m[:, 0].mean(axis=0) == pytest.approx([0, 300, 0], abs=1)

    panel.form.level_buttons["low"].click()
    assert row(panel.form.own_targets_page.editor, "y0_m").control.value() == pytest.approx(300, abs=0.01)


def test_the_folded_settings_reach_the_request(panel):
    panel.choose_formation("helix")
    options = panel.form.options
    rows = options.form.rows
    rows["planner"].control.choose("lp")
    rows["assignment"].control.choose("privileged")
    for key, text in (("axis_weights.0", "7"), ("fuel_exponent", "2"), ("arrival_tolerance_m", "5 cm")):
        type_into(rows[key].control, text)
    type_into(rows["time_weights"].control, "1, 0")
    assert options.content.isHidden()
    panel.footer.remedy_button.click()
    assert rows["time_weights"].note.isVisible() and "greater than 0" in rows["time_weights"].note.text()
    type_into(rows["time_weights"].control, "1, 2.5 4")

    request = panel.request
    assert (request.planner, request.assignment, request.fuel_exponent) == ("lp", "privileged", 2)
    assert (request.axis_weights, request.time_weights) == ((7, 1, 1), (1, 2.5, 4))
    assert request.arrival_tolerance_m == pytest.approx(0.05)
    type_into(rows["time_weights"].control, " ")
    assert panel.request.time_weights == (1,)

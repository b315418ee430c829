import math

import numpy as np
import pytest

from formation_core.astro.constants import EARTH_RADIUS
from formation_station.ops.figures import formation_figures
from formation_station.ops.figures.formation_records import Flown
from formation_station.ops.known.ring import gap_errors
from formation_station.ui.formation.measures import SPACING
from formation_station.ui.formation.panel import FormationPanel
from formation_station.ui.view3d.camera import Viewpoint
from formation_station.ui.view3d.captions import read_out
from tests.station.small_cluster import small_setup


@pytest.fixture
def context(open_scenario):
    return open_scenario("ring")


def test_a_ring_opens_on_a_textured_globe(either_view, picture, fly):
    fly(600)
    pixels, frame = picture(either_view), either_view.stage.frame
    assert either_view.earth_action.isChecked() and all(frame.in_view.values())
    x, y = frame.camera.project(np.zeros(3)).astype(int)
    reach = int(0.6 * EARTH_RADIUS / frame.camera.metres_per_px)
    disc = pixels[y - reach : y + reach, x - reach : x + reach]
    assert (disc[..., 2] > disc[..., 0] + 30).mean() > 0.1 and (disc[..., 0] > disc[..., 2]).mean() > 0.02
    either_view.viewpoint_actions[Viewpoint.ORBIT_PLANE].trigger()
    assert not either_view.stage.frame.scene.earth_centred


@pytest.mark.parametrize("cursor_s", [None, 300.0])
def test_spacecraft_are_where_the_truth_has_them(view, context, fly, cursor_s):
    fly(300)
    truth_m = context.session.host.cluster.true_states(300)[:, :3]
    if cursor_s:
        fly(300)
    context.cursor_s = cursor_s
    view.redraw()
    frame = view.stage.frame
    drawn_m = frame.scene.positions_m
    assert drawn_m @ drawn_m.T == pytest.approx(truth_m @ truth_m.T, rel=1e-4)
    latitude = math.degrees(math.asin(truth_m[1, 2] / np.linalg.norm(truth_m[1])))
    assert dict(read_out(frame, frame.scene.crafts[1]))["Geocentric latitude"] == f"{latitude:.1f}°"


def test_what_is_behind_the_earth_is_faint(view):
    frame = view.stage.frame
    near, far = frame.visibility(np.outer([1.1, -1.1], EARTH_RADIUS * frame.camera.axes[2]))
    assert near == 1 > far


def test_a_close_cluster_opens_in_its_hill_frame_and_can_turn_to_the_globe(view, open_scenario):
    open_scenario(small_setup())
    view.redraw()
    assert not view.stage.frame.scene.earth_centred and view.stage.camera.span_m < 5000
    view.earth_action.trigger()
    assert view.stage.camera.span_m > EARTH_RADIUS


def test_a_ring_opens_on_its_spacing(context, show):
    assert show(FormationPanel(context)).measure is SPACING
    curves = formation_figures.spacing(Flown(context.session)).curves
    off_m = math.radians(0.002) * 6778137  # gaps of 119.998°, 120° and 120.002°
    assert [each[0] for each in curves.values()] == pytest.approx([off_m, off_m, -off_m], abs=0.01)


def test_a_string_has_no_gap_between_its_ends_and_a_silent_member_leaves_none_known():
    errors = gap_errors(np.array([[0, 0.003, -0.001], [0, np.nan, 2]]))
    assert errors[0] == pytest.approx([-0.001, 0.001, np.nan], nan_ok=True) and np.isnan(errors[1]).all()


def test_a_member_half_a_turn_away_is_on_its_goal(open_scenario, fly):
    far = {"name": "far", "start": {"dmean_anomaly_deg": -179.9999}, "hold": {"dmean_anomaly_deg": 179.9999}}
    session = open_scenario(small_setup(spacecraft=[{"name": "ref"}, far], keeping={"law": "lqr"})).session
    assert session.history.values_at("goal_error", 0)[1] == pytest.approx(
        math.radians(2e-4) * 6928137, abs=0.1
    )

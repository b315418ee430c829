import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent

from formation_core.formation.sketch import sketch
from formation_station.ops.standing.team_draft import TeamDraft
from formation_station.ui.view3d import pens, shaders
from formation_station.ui.view3d.camera import Viewpoint
from formation_station.ui.view3d.composer import Composer
from formation_station.ui.view3d.panel import ViewPanel
from formation_station.ui.view3d.scene import Layer, Moment

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


def spot(view, name):
    stage = view.stage
    return QPoint(*stage.camera.project(stage.frame.scene.craft(name).position_m).astype(int).tolist())


def show_only(view, *layers):
    for layer, action in view.layer_actions.items():
        action.setChecked(layer in layers)


def inked(before, after, pixels):
    """The share of these places that have changed, give or take a pixel or two."""
    changed = abs(after - before).sum(axis=2) > 15
    return np.mean([changed[y - 2 : y + 3, x - 2 : x + 3].any() for x, y in pixels.astype(int)])


def drag(qtbot, widget, button, by):
    start = QPoint(200, 120)
    qtbot.mousePress(widget, button, pos=start)
    qtbot.mouseMove(widget, start + by)
    qtbot.mouseRelease(widget, button, pos=start + by)


@pytest.mark.parametrize("theme_name", ["dark", "light"])
def test_each_spacecraft_is_drawn_in_its_colour(context, either_view, picture, theme_name):
    context.set_theme(theme_name)
    seen = picture(either_view)
    for name in context.session.cluster.names:
        at = spot(either_view, name)
        assert seen[at.y(), at.x()] == pytest.approx(context.color_of(name).getRgb()[:3], abs=3)


def test_the_earth_is_below_and_can_be_hidden(view, picture):
    with_earth = picture(view)
    view.layer_actions[Layer.EARTH].trigger()
    without = picture(view)
    changed = abs(with_earth - without).sum(axis=2) > 12
    assert changed[-90:-50, 300:500].mean() > 0.9
    assert not changed[:150].any()
    assert with_earth[-90:-50, 300:500, 2].mean() > with_earth[-90:-50, 300:500, 0].mean() + 10


def test_a_typed_goal_is_drawn_and_framed(context, either_view, picture, ring):
    context.sketch = sketch(ring, context.session.cluster.snapshot())
    either_view.viewpoint_actions[Viewpoint.FROM_ABOVE].trigger()
    show_only(either_view, Layer.GOALS)
    drawn, camera = picture(either_view), either_view.stage.camera
    show_only(either_view)
    either_view.stage.steer(camera)
    bare = picture(either_view)
    angles = np.linspace(0, 2 * np.pi, 50)
    circle = np.column_stack([0 * angles, np.cos(angles), np.sin(angles)])
    assert inked(bare, drawn, camera.project(400 * circle)) > 0.6
    assert inked(bare, drawn, camera.project(250 * circle)) == 0


def test_a_plan_is_drawn_played_and_then_flown(open_scenario, view, picture, ring, fly):
    context = open_scenario("helix")
    session = context.session
    session.approval.propose(ring)
    context.poll()
    proposal = session.approval.proposal
    prediction, burns = proposal.prediction, [b for part in proposal.plan.maneuvers for b in part.burns]
    show_only(view, Layer.PLANNED)
    planned, camera = picture(view), view.stage.camera
    view.stage.steer(camera)
    show_only(view)
    on_the_way = prediction.hill_m[prediction.times_s < proposal.plan.arrival_s, 1]
    assert inked(picture(view), planned, camera.project(on_the_way)) > 0.95
    scene = view.stage.frame.scene
    assert scene.goal_title == "Goal"
    assert [np.linalg.norm(a.dv_m_s) for a in scene.arrows] == pytest.approx([b.dv_m_s for b in burns])

    row = len(prediction.times_s) // 3
    context.cursor_s = float(prediction.times_s[row])
    seen, scene = picture(view), view.stage.frame.scene
    assert scene.moment is Moment.PREVIEW
    assert scene.banner.startswith("Predicted")
    assert scene.positions_m == pytest.approx(prediction.hill_m[row])
    last = scene.crafts[-1]
    largest = np.linalg.eigvalsh(prediction.covariance_m2[row, -1])[-1]
    assert last.uncertainty_m == pytest.approx(3 * np.sqrt(largest))
    view.layer_actions[Layer.BURNS].trigger()
    assert inked(seen, picture(view), camera.project(np.array([a.position_m for a in scene.arrows]))) > 0.7

    view.stage.follow(last.name)
    view.stage.steer(view.stage.camera.zoomed(view.stage.camera.span_m / last.uncertainty_m / 2))
    bare = picture(view)
    view.layer_actions[Layer.ELLIPSOIDS].trigger()
    tips = np.outer([1, -1], last.semi_axes_m[-1])
    assert inked(bare, picture(view), view.stage.camera.project(last.position_m + tips)) == 1
    assert inked(bare, picture(view), view.stage.camera.project(last.position_m + 1.3 * tips)) == 0

    context.cursor_s = None
    session.approval.approve()
    fly(1800)
    view.redraw()
    scene = view.stage.frame.scene
    assert scene.moment is Moment.NOW
    assert scene.positions_m == pytest.approx(prediction.at(scene.t_s)[0], abs=10)
    assert {Layer.TRAILS, Layer.PLANNED, Layer.GOALS} <= set(scene.lines)


def test_a_rejected_plan_leaves_the_view(open_scenario, flat_view, ring):
    context = open_scenario("helix")
    context.session.approval.propose(ring)
    context.poll()
    flat_view.redraw()
    assert Layer.PLANNED in flat_view.stage.frame.scene.lines
    context.session.approval.reject()
    flat_view.redraw()
    scene = flat_view.stage.frame.scene
    assert (scene.targets, scene.arrows, Layer.PLANNED in scene.lines) == ((), (), False)


def test_trails_start_afresh_about_a_new_reference(context, flat_view, fly):
    session = context.session
    fly(600)
    flat_view.redraw()
    draft = TeamDraft(session.cluster.hierarchy, session.cluster.names)
    draft.set_reference(draft.hierarchy.teams[0].name, name := session.cluster.names[4])
    session.teams.apply(draft.hierarchy)
    fly(180)
    flat_view.redraw()
    fly(120)
    flat_view.redraw()
    scene = flat_view.stage.frame.scene
    assert scene.craft(name).is_reference
    assert scene.craft(name).position_m == pytest.approx((0, 0, 0), abs=1e-6)
    assert (
        np.linalg.norm(np.diff(scene.lines[Layer.TRAILS].drawn_m.reshape(-1, 2, 3), axis=1), axis=2).max() < 5
    )
    # A replay or a rehearsal has not seen the change happen.
    unseen = Composer().compose(session, None, None, ()).lines[Layer.TRAILS].drawn_m
    assert unseen == pytest.approx(scene.lines[Layer.TRAILS].drawn_m)


def test_trails_and_the_past_come_from_the_record(open_scenario, either_view, picture, fly):
    context = open_scenario("helix")
    fly(1800)
    show_only(either_view, Layer.TRAILS)
    drawn, camera = picture(either_view), either_view.stage.camera
    either_view.stage.steer(camera)
    show_only(either_view)
    _, recorded = context.session.history.trails(600, 1500)
    assert inked(picture(either_view), drawn, camera.project(recorded[:, 1])) == 1
    context.cursor_s = 600.0
    either_view.redraw()
    scene = either_view.stage.frame.scene
    assert scene.positions_m == pytest.approx(recorded[0])
    assert scene.banner.startswith("Recorded")
    assert scene.banner.endswith("20 min ago")


def test_the_view_follows_the_cluster_by_itself_but_not_while_hidden(qtbot, flat_view, fly):
    fly(120)
    qtbot.waitUntil(lambda: flat_view.stage.frame.scene.t_s == 120)
    flat_view.hide()
    fly(60)
    qtbot.wait(60)
    assert flat_view.stage.frame.scene.t_s == 120
    flat_view.show()
    assert flat_view.stage.frame.scene.t_s == 180


def test_without_a_link_spacecraft_are_hollow_and_the_view_says_why(context, flat_view, picture):
    context.session.cluster.link_up = False
    seen, at = picture(flat_view), spot(flat_view, context.session.cluster.names[1])
    assert seen[at.y(), at.x()].max() < 40
    assert flat_view.stage.frame.scene.banner.startswith("No link")


def test_clicks_select_add_and_clear(qtbot, context, either_view, picture):
    first, second = context.session.cluster.names[1:3]
    stage, at = either_view.stage, spot(either_view, second)
    bright = picture(either_view)[at.y(), at.x()].sum()
    qtbot.mouseClick(stage, LEFT, pos=spot(either_view, first))
    assert context.selection == (first,)
    assert picture(either_view)[at.y(), at.x()].sum() < 0.8 * bright
    qtbot.mouseClick(stage, LEFT, Qt.KeyboardModifier.ControlModifier, at)
    assert context.selection == (first, second)
    drag(qtbot, stage, LEFT, QPoint(30, 0))
    assert context.selection == (first, second)
    qtbot.mouseClick(stage, LEFT, pos=QPoint(5, 5))
    assert context.selection == ()


def test_orbit_pan_zoom_and_fit(qtbot, view):
    stage, start = view.stage, view.stage.camera
    drag(qtbot, stage, RIGHT, QPoint(40, 25))
    moved = stage.camera.project(np.array(start.target_m)) - start.project(np.array(start.target_m))
    assert moved == pytest.approx((40, 25))
    at, none = QPointF(100, 100), Qt.KeyboardModifier.NoModifier
    phase = Qt.ScrollPhase.NoScrollPhase
    stage.wheelEvent(
        QWheelEvent(at, at, QPoint(), QPoint(0, 240), Qt.MouseButton.NoButton, none, phase, False)
    )
    view.redraw()
    assert stage.camera.span_m == pytest.approx(start.span_m / 1.44)
    view.fit_action.trigger()
    assert stage.camera.span_m == pytest.approx(start.span_m)
    view.viewpoint_actions[Viewpoint.ORBIT_PLANE].trigger()
    drag(qtbot, stage, LEFT, QPoint(0, 100))
    assert stage.camera.elevation_deg == pytest.approx(35)
    assert view.viewpoint_actions[Viewpoint.PERSPECTIVE].isChecked()


def test_a_followed_spacecraft_stays_in_the_centre(open_scenario, flat_view, fly):
    context = open_scenario("helix")
    assert "Select one" in flat_view.follow_action.toolTip()
    context.selection = [name := context.session.cluster.names[1]]
    flat_view.redraw()
    flat_view.follow_action.trigger()
    before = flat_view.stage.camera.target_m
    fly(600)
    flat_view.redraw()
    assert flat_view.stage.camera.target_m == pytest.approx(
        flat_view.stage.frame.scene.craft(name).position_m
    )
    assert flat_view.stage.camera.target_m != pytest.approx(before, abs=10)


def test_without_opengl_there_is_a_note_and_dragging_pans(qtbot, flat_view):
    assert flat_view.note.isVisible()
    assert not flat_view.viewpoint_actions[Viewpoint.PERSPECTIVE].isEnabled()
    before = flat_view.stage.camera
    drag(qtbot, flat_view.stage, LEFT, QPoint(50, 0))
    assert flat_view.stage.camera.viewpoint is Viewpoint.ORBIT_PLANE
    assert flat_view.stage.camera.target_m[1] == pytest.approx(before.target_m[1] - 50 * before.metres_per_px)


def test_a_driver_that_refuses_the_shaders_gets_the_flat_view(qtbot, context, show, monkeypatch):
    monkeypatch.setattr(shaders, "LINE_FRAGMENT", "not a shader")
    view = show(ViewPanel(context))
    qtbot.waitUntil(view.note.isVisible)
    assert view.stage.is_flat


def test_closing_the_session_empties_the_view(context, view, picture):
    context.replace_session(None)
    picture(view)
    assert view.stage.frame.scene.crafts == ()


def test_an_axis_that_the_cluster_lies_along_keeps_its_title_and_figures(context, show, picture, monkeypatch):
    view, places = show(ViewPanel(context), 460, 300), {}
    view.viewpoint_actions[Viewpoint.ORBIT_PLANE].trigger()
    monkeypatch.setattr(pens, "draw_text", lambda _, box, text, *ink: places.update({text: box}))
    picture(view)
    assert places["y along-track"][0] > spot(view, "Sat-4").x()
    assert places["1 km"][0] < spot(view, "Sat-5").x() < places["1 km"][0] + places["1 km"][2]

"""The presentation, driven from the window."""

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage

from formation_station.files.show_script import script_path
from formation_station.ops.refusal import RefusedError
from formation_station.ops.replay import open_replay
from formation_station.ops.show.show import ONLY_SHOWS, Chapter
from formation_station.ops.show.story import load_script
from formation_station.ops.show.tour import Tour
from formation_station.ops.work.jobs import InlineRunner
from formation_station.studies.headless import open_headless
from formation_station.ui.shell.opener import Opener
from formation_station.ui.shell.preferences import Preferences
from formation_station.ui.show.export_dialogs import PictureDialog
from formation_station.ui.show.presenter import Presenter
from formation_station.ui.show.script_dialog import ScriptDialog
from formation_station.ui.view3d.panel import ViewPanel
from tests.station.small_cluster import launch, small_setup
from tests.station.windows import lock_step_window


@pytest.fixture
def present(empty_context, show):
    """Presents a session. Only the test moves the screen on."""
    panel = show(ViewPanel(empty_context), 400, 300)
    presenter = Presenter(empty_context, panel, Opener(empty_context, panel, Preferences(), open_headless))
    presenter.new_runner = InlineRunner

    def present_it(session):
        empty_context.replace_session(session)
        presenter.present_action.trigger()
        presenter.screen.timer.stop()
        presenter.screen.advance(0.1)
        return presenter.screen

    yield present_it
    empty_context.replace_session(None)


def press(screen, keys):
    (item,) = (each for each in screen.actions() if each.shortcut().toString() == keys)
    item.trigger()
    screen.advance(0.1)


def test_the_start_page_plays_the_tour_in_a_new_simulation_and_reset_plays_it_again(show, qtbot):
    window = show(lock_step_window(), 1366, 768)
    window.presenter.new_runner = InlineRunner
    qtbot.mouseClick(window.start_page.tour_card, Qt.MouseButton.LeftButton)
    screen, first = window.presenter.screen, window.context.session
    screen.timer.stop()
    assert screen.isFullScreen()
    assert (first.cluster.name, screen.current.chapter) == ("Two circles", Chapter.TITLE)
    screen.desk.buttons["Reset"].click()
    assert isinstance(screen.current, Tour)
    assert screen.current.session is window.context.session is not first
    screen.desk.buttons["Leave"].click()
    assert window.presenter.screen is None
    assert window.updatesEnabled()
    window.close()


def test_on_a_live_cluster_it_only_shows(present):
    session = open_headless(small_setup())
    launch(session)
    session.mode = "LIVE"  # with a simulator behind it, so that any control that slipped through would act
    screen = present(session)
    before = session.ledger.count, session.history.event_count()
    for keys in ("Space", "Right", "PgDown", "Up", "Down", "X", "R"):
        screen.say("")
        press(screen, keys)
        assert screen.remark.text() == ONLY_SHOWS
    assert (session.ledger.count, session.history.event_count()) == before
    assert (session.simulator.paused, session.simulator.speed, session.faults.standing) == (False, 1, [])
    assert not any(screen.desk.buttons[name].isEnabled() for name in ("Pause", "Next", "Fail", "Reset"))
    with pytest.raises(RefusedError, match="never runs on a live"):
        Tour(session, InlineRunner())


def test_the_presenter_pauses_skips_and_fails_whoever_burns_next(present):
    session = open_headless(small_setup())
    plan = launch(session).plan
    starts = sorted((burn.start_s, part.spacecraft) for part in plan.maneuvers for burn in part.burns)
    screen = present(session)
    press(screen, "Space")
    assert session.simulator.paused
    press(screen, "X")
    assert [fault.spacecraft for fault in session.faults.standing] == [starts[0][1]]
    assert list(screen.picture.scenery.troubles.values()) == ["thruster failed"]
    session.faults.end()
    press(screen, "Right")
    while session.simulator.speed > 1:
        session.advance(session.simulator.rate * 0.1)
        screen.advance(0.1)
    assert not session.simulator.paused
    assert 0 <= min(t_s for t_s, _ in starts if t_s > 400) - session.cluster.t_s < 30


def test_a_replay_skips_to_events_beyond_its_cursor_and_resets(present, tmp_path):
    with open_headless(small_setup(), tmp_path / "flight.sqlite") as flown:
        flown.advance(900)
        launch(flown)
        flown.advance(60)
    session = open_replay(tmp_path / "flight.sqlite")
    screen = present(session)
    assert not screen.desk.buttons["Fail"].isEnabled()
    press(screen, "R")
    session.poll()
    screen.advance(0.1)
    assert (screen.current.t_s, screen.current.proposal) == (0, None)
    press(screen, "Right")
    assert session.simulator.speed == pytest.approx(900 / 0.5)
    screen.close()
    assert session.simulator.speed == 1


def test_captions_and_cameras_are_kept_for_the_next_presentation(present, qtbot):
    screen = present(open_headless(small_setup()))
    before = screen.picture.rig.shot
    for keys in ("Shift+Right", "Shift+Down", "+"):
        press(screen, keys)
    shot = screen.picture.rig.shot
    assert (
        shot.zoom > 1
        and shot.azimuth_deg != before.azimuth_deg
        and shot.elevation_deg != before.elevation_deg
    )
    press(screen, "Ctrl+3")
    press(screen, "C")
    dialog = screen.findChild(ScriptDialog)
    dialog.wordings["hold"].setText("<b>x</b> waits")
    dialog.add_button.click()
    dialog.notes[0][0].set_value(60)
    qtbot.keyClicks(dialog.notes[0][1], "=1+1")
    dialog.cues[3].set_value(60)
    dialog.save_button.click()
    assert load_script(script_path("Small")).captions == {"hold": "<b>x</b> waits"}

    screen = present(session := open_headless(small_setup()))
    screen.advance(2)
    assert screen.current.narrator.caption.text == "<b>x</b> waits"
    assert screen.picture.rig.shot != shot
    session.advance(120)
    screen.advance(4)
    assert (screen.current.narrator.caption.text, screen.picture.rig.shot) == ("=1+1", shot)


def test_a_newer_script_is_reported_and_never_replaced(present):
    path = script_path("Small")
    path.parent.mkdir(parents=True)
    path.write_text('{"format": 2}')
    screen = present(open_headless(small_setup()))
    press(screen, "Ctrl+1")
    assert screen.remark.text().startswith("In use, but not saved")
    assert path.read_text() == '{"format": 2}'


def test_both_views_are_saved_at_the_chosen_size(present, tmp_path, qtbot):
    screen = present(open_headless(small_setup()))
    panel = screen.parent()
    panel.redraw()
    for owner in (screen, panel):
        owner.save_picture()
        dialog = owner.findChild(PictureDialog, options=Qt.FindChildOption.FindDirectChildrenOnly)
        for side, pixels in zip(dialog.sides, ("1401", "700"), strict=True):
            side.selectAll()
            qtbot.keyClicks(side, pixels)
        assert dialog.preset.currentText() == ""  # no longer "Full HD"
        dialog.save(tmp_path / "no" / "such.png")
        assert "such.png: cannot be written" in dialog.note.text()
        dialog.save(tmp_path / "view.png")
        image = QImage(str(tmp_path / "view.png"))
        assert image.size() == QSize(1401, 700)
        assert len({image.pixel(x, y) for x in range(0, 1401, 20) for y in range(0, 700, 20)}) > 20

from functools import partial

import pytest

from formation_station.files.saved_clusters import clusters_path, load_clusters
from formation_station.link.certificates import make_certificates
from formation_station.ops.plans.flight import FlightState
from formation_station.studies.live import open_live
from formation_station.ui.approval import panel as approval_panel
from formation_station.ui.live import controls
from formation_station.ui.shell import opener
from formation_station.ui.status import Status
from formation_station.ui.view3d.composer import _present
from tests.station.contacts.test_between_passes import LONG_MOVE, polar
from tests.station.driving import click, click_row, menu_item, type_into
from tests.station.live.proxy import UP
from tests.station.live.rig import Rig
from tests.station.live.test_commanding import PAIR, SHUFFLE
from tests.station.small_cluster import propose, small_setup


@pytest.fixture
def live(open_window, tmp_path, monkeypatch):
    """A window on its start page, and a rig that polls it. Every question is answered with yes."""
    rig, window = Rig(tmp_path).serve(small_setup(spacecraft=PAIR)), open_window(None)
    window.connector.open = partial(open_live, workers=False, stopwatch=lambda: rig.now_s)
    rig.on_turn = lambda: (window.context.poll(), window.top_bar.refresh())
    for module in (controls, approval_panel):
        monkeypatch.setattr(module, "confirm", lambda *_: True)
    yield rig, window
    window.context.replace_session(None)
    rig.close()


def connect(rig, window, via=None):
    window.connector.connect_to(rig.target(via=via))
    rig.until(lambda: window.context.session.ledger.why_not_send() is None)
    return window.context.session


def test_leaving_asks_about_a_signed_plan_and_queued_commands(live, monkeypatch):
    rig, window = live
    rig.crash_server()
    session, asked, answers = connect(rig.serve(polar(), fresh=True), window), [], [False] * 3 + [True]
    monkeypatch.setattr(opener, "confirm", lambda _, *words: asked.append(words) or answers.pop(0))
    assert window.opener.may_leave() and not asked
    propose(session, LONG_MOVE)
    rig.until(lambda: session.approval.proposal)
    session.approval.approve()
    assert session.approval.awaiting_pass
    window.opener.close_session()
    window.quit()
    assert [verb for *_, verb in asked] == ["Disconnect", "Quit"]
    assert all("A signed plan waits for a pass" in text for _, text, _ in asked)

    session.approval.reject()
    session.software.confirm_thruster(session.cluster.names[1], works=False)
    window.opener.close_session()
    assert "Confirm the thruster dead" in asked[-1][1] and "signed plan" not in asked[-1][1]
    assert window.isVisible() and window.context.session is session
    window.quit()
    assert not window.isVisible() and window.context.session is None


def test_the_dialog_connects_and_remembers(live):
    rig, window = live
    click(window.start_page.connect_button)
    dialog = window.connector.dialog
    type_into(dialog.address, "localhost")
    assert not dialog.connect_button.isEnabled() and "HOST:PORT" in dialog.note.text()
    type_into(dialog.address, str(rig.listener.address))
    type_into(dialog.name, "<b>Lab")
    click(dialog.connect_button)
    bar = window.top_bar
    rig.until(lambda: bar.live_controls.authority.text().startswith("In command"))
    assert (bar.mode.text(), bar.link.text(), bar.time_controls.isVisible()) == ("LIVE", "Link up", False)
    assert not menu_item(window, "Restart").isEnabled() and not menu_item(window, "Pause").isEnabled()
    menu_item(window, "Connect to a cluster…").trigger()
    assert (dialog.name.text(), dialog.address.text()) == ("<b>Lab", str(rig.listener.address))
    click(dialog.forget_button)
    assert load_clusters() == []


def test_a_failed_attempt_is_put_right_without_typing_it_all_again(live, tmp_path, monkeypatch):
    rig, window = live
    monkeypatch.chdir(tmp_path)
    make_certificates(tmp_path, (), ["alice"])
    (dialog := window.connector.dialog).open()
    type_into(dialog.address, str(rig.listener.address))
    type_into(dialog.certificate, "alice.pem")
    click(dialog.connect_button)
    rig.until(lambda: "link" in window.banners.shown)
    click(window.banners.shown["link"].buttons["Change…"])
    assert dialog.isVisible()
    assert (dialog.address.text(), dialog.certificate.text()) == (str(rig.listener.address), "alice.pem")
    type_into(dialog.name, "Lab")
    click(dialog.connect_button)
    assert load_clusters()[0].certificate == str(tmp_path / "alice.pem")


@pytest.mark.parametrize("text", ['{"format": 2, "clusters": []}', '{"format": 1, "clusters": [7]}', "\xff{"])
def test_saved_clusters_that_cannot_be_read_are_left_alone(live, text):
    rig, window = live
    clusters_path().parent.mkdir(parents=True, exist_ok=True)
    clusters_path().write_text(text, encoding="latin-1")
    (dialog := window.connector.dialog).open()
    type_into(dialog.address, str(rig.listener.address))
    type_into(dialog.name, "Lab")
    assert "clusters.json" in dialog.note.text()
    click(dialog.connect_button)
    assert window.context.session.mode == "LIVE" and clusters_path().read_text(encoding="latin-1") == text


def test_command_is_handed_over_from_the_banner_and_asked_for_from_the_menu(live):
    rig, window = live
    connect(rig, window)
    (bob := rig.station("bob")).authority.ask()
    rig.until(lambda: "asking" in window.banners.shown)
    click(window.banners.shown["asking"].buttons["Hand over…"])
    own = window.top_bar.live_controls
    rig.until(lambda: own.authority.text().startswith("Watching bob"))
    own.fill_menu()
    (ask,) = [item for item in own.menu.actions() if item.isEnabled() and item.text()]
    ask.trigger()
    rig.until(lambda: bob.authority.others[0].asking)


def test_a_request_for_command_can_be_put_off_and_hides_no_other(live):
    rig, window = live
    session = connect(rig, window)
    rig.station("bob").authority.ask()
    rig.until(lambda: "asking" in window.banners.shown)
    click(window.banners.shown["asking"].buttons["Not now"])
    rig.run(2)
    assert "asking" not in window.banners.shown and session.authority.held
    rig.station("carol").authority.ask()
    rig.until(lambda: "asking" in window.banners.shown)
    assert window.banners.shown["asking"].text == "carol asks for command."


def test_a_dead_uplink_shows_and_an_abort_waits_for_it(live):
    rig, window = live
    session = connect(rig, window, proxy := rig.proxy())
    propose(session, SHUFFLE)
    rig.until(lambda: session.approval.proposal)
    panel = window.workspace.panels["approval"]
    view = panel.pages["safety"].arming
    view.draw(session.approval.proposal)
    assert (
        view.summary.status is Status.CAUTION and "If ahead is armed and behind is not" in view.summary.text()
    )
    assert view.table.as_text().splitlines()[2].endswith("stays clear")
    session.approval.approve()
    rig.until(lambda: session.approval.flight.state is FlightState.FLYING)
    proxy.losing = {UP}
    rig.until(lambda: window.top_bar.link.text() == "Uplink dead")
    assert "uplink is dead" in window.banners.shown["link"].text
    click(panel.abort_button)
    rig.run(1)
    assert session.ledger.records[-1].outcome == "queued"
    proxy.heal()
    rig.until(lambda: session.approval.flight.state is FlightState.ABORTED)
    assert "link" not in window.banners.shown


def test_a_lost_link_shows_how_long_it_has_lasted_and_no_age_that_stands_still(live):
    rig, window = live
    session = connect(rig, window)
    assert "No telemetry" not in window.top_bar.live_controls.line.text()
    rig.crash_server()
    rig.until(lambda: not session.link.connected)
    rig.now_s += 3600
    rig.run(1)
    assert window.top_bar.live_controls.line.text().startswith("No telemetry for 1 h")
    assert [craft.maybe_older for craft in _present(session.cluster).crafts] == [True] * 3


def test_the_window_follows_a_server_that_starts_afresh(live, qtbot):
    rig, window = live
    first = connect(rig, window)
    rig.crash_server()
    rig.serve(fresh=True).until(lambda: first.link.superseded)
    qtbot.waitUntil(lambda: window.context.session is not first)
    rig.until(lambda: window.context.session.cluster.link_up)
    assert first.archive.path.exists() and window.context.session.archive.path != first.archive.path


def test_a_command_is_time_tagged_and_deleted(open_window):
    window = open_window()
    window.context.show_panel("commands")
    panel = window.workspace.panels["commands"]
    click(panel.schedule_button)
    dialog = panel.schedule
    type_into(dialog.time, "2001-01-01 00:00")
    assert not dialog.add_button.isEnabled()
    type_into(dialog.time, window.context.session.cluster.utc_text(600))
    click(dialog.add_button)
    window.context.poll()
    assert [each.release_s for each in dialog.table.rows] == [600]
    click_row(dialog.table, 0)
    click(dialog.delete_button)
    window.context.poll()
    assert dialog.table.rows == []

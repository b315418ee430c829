import pytest
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QLabel, QMenu

from formation_station.files.saved_clusters import Target
from formation_station.studies.headless import open_headless
from formation_station.ui.rehearsal import menu
from tests.station.small_cluster import MOVE, fault, propose, small_setup
from tests.station.windows import lock_step_window

NAME = "<b>x</b>"


@pytest.fixture
def open_window(show):
    def open_it(setup):
        window = show(lock_step_window(), 1366, 768)
        window.opener.take("", setup)
        window.context.poll()
        rehearsals = window.findChild(menu.Rehearsals)
        rehearsals.open = lambda fork, paused: open_headless(fork)
        return window, rehearsals

    return open_it


class Strays(QObject):
    """Notes each window that shows, however briefly."""

    def __init__(self):
        super().__init__()
        self.shown = []

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Show and watched.isWidgetType() and watched.isWindow():
            self.shown.append(watched)
        return False


def fly(window, seconds):
    window.context.session.advance(seconds)
    window.context.poll()


def test_a_rehearsal_is_rewound_and_hands_back_only_its_goals(open_window, qtbot, qapp):
    first, rehearsals = open_window(small_setup())
    fly(first, 120)
    strays = Strays()
    qapp.installEventFilter(strays)
    rehearsals.fork_action.trigger()
    qapp.removeEventFilter(strays)
    assert strays.shown == [rehearsals.second]
    second, real = rehearsals.second, first.context.session
    bar = second.bar
    assert second.isVisible() and second.windowTitle().startswith("REHEARSAL") and bar.badge.isVisible()
    mark, rewind, _, end = second.menuBar().actions()[0].menu().actions()
    assert end.text() == "End the rehearsal"
    second.connector.connect_to(Target(address="not an address"))
    assert "opens nothing else" in second.banners.shown["problem"].text
    assert not bar.take_back.isEnabled() and "No goals" in bar.take_back.toolTip()

    fly(second, 60)
    bar.name.setText(NAME)
    mark.trigger()
    fly(second, 600)
    rewind.trigger()
    assert (second.context.session.cluster.t_s, real.cluster.t_s) == (180, 120)
    assert bar.points.currentText().startswith(NAME)

    request = propose(second.context.session, MOVE).request
    second.context.session.approval.approve()
    fly(second, 10)
    bar.take_back.click()
    assert first.workspace.panels["goals"].request.goals == request.goals
    assert (real.approval.proposal, real.approval.flight, real.ledger.count) == (None, None, 0)
    assert "rehearsed" in first.banners.shown
    real.approval.propose(request)
    first.context.poll()
    assert "rehearsed" not in first.banners.shown
    first.close()
    qtbot.waitUntil(second.isHidden)
    assert second.context.session is None


def test_an_exercise_slows_for_its_command_and_keeps_the_guide_away(open_window):
    window, _ = open_window(small_setup(commands=[MOVE | {"at_s": 150}], hide_faults=True))
    assert list(window.banners.shown) == ["exercise"]
    simulator = window.context.session.simulator
    for speed in (100, 1, 100):
        simulator.set_speed(100)
        fly(window, 100)
        assert simulator.speed == speed


def test_a_hidden_fault_shows_only_in_the_debrief(open_window, monkeypatch):
    values = {"hide_faults": True, "criteria": {"max_response_s": 60, "min_separation_m": 100}}
    window, rehearsals = open_window(small_setup(faults=[fault("silent", 100)], **values))
    terms = "with hidden faults. To pass: least separation ≥ 100 m, slowest response ≤ 60 s."
    assert terms in window.banners.shown["exercise"].text
    simulator = window.context.session.simulator
    for seconds, speed in ((100, 100), (400, 1), (100, 100)):  # only the new alarm slows it
        simulator.set_speed(100)
        fly(window, seconds)
        assert simulator.speed == speed
    for each in window.findChildren(QMenu):
        each.aboutToShow.emit()
    texts = [each.text() for kind in (QLabel, QAbstractButton) for each in window.findChildren(kind)]
    assert not [text for text in texts if "silent" in text.lower() and "behind" in text]
    (ending,) = (a for m in window.findChildren(QMenu) for a in m.actions() if a.text() == "End all faults")
    assert not ending.isEnabled()

    window.campaigns.action.trigger()
    assert window.campaigns.dialog.setup is None  # its runs would show the faults

    paused = []
    monkeypatch.setattr(menu, "confirm", lambda *_: paused.append(simulator.paused))
    simulator.resume()
    rehearsals.debrief_action.trigger()
    assert paused == [True] and not simulator.paused
    assert rehearsals.dialog is None and window.context.session.debriefing.hiding
    monkeypatch.setattr(menu, "confirm", lambda *_: True)
    window.banners.shown["exercise"].buttons["Open the debrief"].click()
    dialog = rehearsals.dialog
    assert dialog.isVisible() and dialog.verdict.text() == "Failed: 1 of 2 met"
    assert [card.limit.text().split(":")[0] for card in dialog.cards][::3] == ["Passed", "Failed"]
    assert dialog.table.item(0, 1).text().startswith("Silent fault on behind")
    asked = []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *given: asked.append(given[2]) or ("", ""))
    dialog.report_button.click()
    assert asked == ["run-report"]

"""With a large cluster, slow listeners hear of a change in a later turn, and miss none."""

from types import SimpleNamespace

import pytest

from formation_station.ops.changes import Change
from formation_station.ui import turns
from formation_station.ui.context import Context


def session_of(count, *changes):
    waiting = list(changes)
    return SimpleNamespace(
        cluster=SimpleNamespace(names=[f"Sat-{place}" for place in range(count)]),
        poll=lambda: waiting.pop(0) if waiting else Change.NONE,
        archive=SimpleNamespace(database=SimpleNamespace(busy=False)),
        close=lambda: None,
    )


@pytest.fixture
def listening(qtbot, monkeypatch):
    monkeypatch.setattr(turns, "LATE_S", -1.0)  # every turn is late
    context, at_once, lately = Context(), [], []
    context.changed.connect(at_once.append)
    context.changed_lately.connect(lately.append)
    yield context, at_once, lately
    context.replace_session(None)


def heard(changes):
    return {flag for change in changes for flag in change}


@pytest.mark.parametrize("count", [4, 100])
def test_slow_listeners_miss_no_change(qtbot, listening, count):
    context, at_once, lately = listening
    changes = Change.PLANNING, Change.TEAMS, Change.LINK
    context.replace_session(session_of(count, *changes))
    qtbot.waitUntil(lambda: heard(lately) == set(changes))
    assert at_once == list(changes)


def test_the_next_session_hears_nothing_of_the_last(qtbot, listening):
    context, at_once, lately = listening
    context.replace_session(session_of(100, Change.PLANNING))
    while not at_once:
        context._poll_gently()
    assert not lately
    context.replace_session(session_of(100, Change.LINK))
    qtbot.waitUntil(lambda: bool(lately))
    assert lately == [Change.LINK]

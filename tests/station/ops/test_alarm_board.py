import numpy as np
import pytest

from formation_core.errors import InputError
from formation_station.ops.alarms.causes import Alarm
from formation_station.ops.alarms.limits import ChannelLimit
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import DRIFTING, fault, log_of, small_setup

NAN = float("nan")
TEAMS = [
    {"name": "Top", "reference": "ref", "captain": "ref", "relatives": ["ahead"]},
    {"name": "Sub", "reference": "ahead", "captain": "ahead", "relatives": ["behind"]},
]


def fly(session, seconds):
    session.advance(seconds)
    session.poll()


def history(session):
    return [(each.t_s, each.change) for each in session.history.alarm_changes()]


def test_a_limit_is_raised_and_cleared_when_the_orbit_says_even_if_nobody_polls():
    # x = 20 cos(nt) with a period of 5739 s is below 0 from 1435 s to 4304 s.
    ellipse = [{"name": "ref"}, {"name": "ahead", "start": {"hill": [20, 300, 0, 0, -0.043793, 0]}}]
    with open_headless(small_setup(spacecraft=ellipse)) as session:
        session.limits.add(ChannelLimit(channel="x", low=0, persistence_s=180, spacecraft=("ahead",)), "Ada")
        fly(session, 5000)
        assert history(session) == [(1440 + 180, "raised"), (4320 + 180, "cleared")]
        assert "Alarm raised: Radial x below 0 m" in log_of(session)
        (entry,) = session.alarm_board.entries
        assert entry.unseen and not entry.standing
        session.alarm_board.acknowledge([entry], "Ada")
        assert session.alarm_board.entries == []


@pytest.mark.parametrize(
    ("values", "outside"),
    [
        ([9, 9, 0, 9, 9], False),
        ([9, 9, NAN, 9, 9], False),
        ([9, 9, 9], True),
        ([5, 5, 5], False),
        ([9, 9, 9, 0, 0, 9], True),
        ([9, 9, 9, NAN, NAN, NAN], True),
        ([9, 9, 9, 0, 0, 0], False),
    ],
)
def test_persistence_ignores_blips_and_a_gap_decides_nothing(values, outside):
    with open_headless(small_setup()) as session:
        session.limits.add(ChannelLimit(channel="x", high=5, persistence_s=120), "Ada")
        for frame, value in enumerate(values):
            session.limits.check(60.0 * frame, {"x": np.array([0, value, 0])})
        assert [names for _, names in session.limits.broken()] == [("ahead",)] * outside


def test_a_shelved_alarm_comes_back_unacknowledged_and_rolls_up_through_the_teams():
    with open_headless(small_setup(faults=[fault("silent", 10)], teams=TEAMS)) as session:
        board = session.alarm_board
        fly(session, 300)
        assert {team: [each.spacecraft for each in own] for team, own in board.by_team().items()} == {
            "Top": ["behind"],
            "Sub": ["behind"],
        }
        board.acknowledge(board.entries, "Ada")
        assert board.standing()[0].text == "No telemetry: behind"
        board.shelve(board.entries, 900, "Ada")
        fly(session, 890)
        assert board.standing() == []
        fly(session, 10)
        assert board.entries[0].standing and board.entries[0].unseen
        assert history(session) == [
            (180, "raised"),
            (300, "acknowledged"),
            (300, "shelved"),
            (1200, "unshelved"),
        ]
        assert "Alarm shelved for 15 min by Ada: No telemetry" in log_of(session)


def test_an_alarm_that_gets_worse_leaves_the_shelf():
    with open_headless(small_setup()) as session:
        board = session.alarm_board
        board.update([Alarm("caution", "In 9 min", key="soon")])
        board.shelve(board.entries, 3600, "Ada")
        board.update([Alarm("caution", "In 8 min", key="soon")])
        assert board.standing() == []
        board.update([Alarm("critical", "In 7 min", key="soon")])
        assert [alarm.text for alarm in board.standing()] == ["In 7 min"]


def test_a_shelf_runs_out_in_real_time_while_the_clusters_clock_stands():
    with open_headless(small_setup()) as session:
        board, now = session.alarm_board, [0.0]
        board._stopwatch, session.cluster.link_up = lambda: now[0], False
        lost = [Alarm("critical", "Link lost")]
        board.update(lost)
        board.shelve(board.entries, 60, "Ada")
        for now[0], expected in ((59, []), (61, lost)):
            board.update(lost)
            assert board.standing() == expected


def test_silence_clears_no_alarm():
    close = [{"name": "ref"}, {"name": "behind", "start": {"y0_m": -30}}, DRIFTING[1]]
    with open_headless(small_setup(spacecraft=close, faults=[fault("silent", 100, 700)])) as session:
        fly(session, 600)
        causes = {
            each.cause
            for each in session.alarm_board.entries
            if each.standing and each.spacecraft == "behind"
        }
        assert causes >= {"Inside the keep-out", "No telemetry"}


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ({"channel": "height", "low": 1}, "no channel 'height'"),
        ({"channel": "x"}, "a low limit, a high limit or both"),
        ({"channel": "x", "low": 2, "high": 1}, "must be below"),
        ({"channel": "x", "low": NAN}, "finite"),
        ({"channel": "x", "low": 1, "spacecraft": ["nobody"]}, "no spacecraft named 'nobody'"),
    ],
)
def test_a_bad_limit_is_refused(limit, cause):
    with open_headless(small_setup()) as session:
        with pytest.raises(InputError, match=cause):
            session.limits.add(ChannelLimit.checked(**limit), "Ada")
        assert session.limits.all == []


@pytest.mark.parametrize("text", ["", "  ", "x" * 2001, "bell\a", "half \ud83d"])
def test_a_note_that_cannot_be_kept_is_refused(text):
    with open_headless(small_setup()) as session, pytest.raises(InputError, match="A note"):
        session.journal.note(text, "Ada")

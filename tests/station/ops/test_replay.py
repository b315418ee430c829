import math
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from formation_core.errors import InputError
from formation_core.formation.goals import Request
from formation_station.api import Replay
from formation_station.archive.store import Archive
from formation_station.ops.alarms.limits import ChannelLimit
from formation_station.ops.refusal import RefusedError
from formation_station.ops.replay import ReplaySession, open_replay
from formation_station.ops.signing import digest
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import MOVE, fault, log_of, propose, small_setup


def picture(session):
    """All that the panels could show."""
    cluster, history, approval = session.cluster, session.history, session.approval
    flight = approval.flight
    arrays = (
        cluster.positions_now(),
        cluster.goals(),
        *history.series("y", "ahead", max_points=30),
        *history.range_series("ahead", "behind", max_points=30),
        *history.trails(-math.inf, math.inf, 50),
        history.values_at("y", cluster.t_s + 60),
    )
    return {
        "cluster": (cluster.t_s, list(cluster.reports), cluster.hierarchy, cluster.keeping, cluster.limits),
        "arrays": [array.tobytes() for array in arrays],
        "log": (history.events(), history.latest_events(5), history.decisions(), history.alarm_changes()),
        "burns": history.burns(),
        "commands": session.ledger.records,
        "proposal": approval.proposal and (digest(approval.proposal), approval.verdict()),
        "flight": flight
        and (flight.plan, flight.state, dict(flight.parts), dict(flight.burns_flown), flight.dv_m_s),
        "watch": (session.monitor.watch, session.monitor.state),
        "alarms": (session.alarm_board.entries, session.limits.all),
    }


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    """An archive, and what the station showed at some times as it was written."""
    path, seen = tmp_path_factory.mktemp("flown") / "flown.sqlite", {}
    with open_headless(small_setup(faults=[fault("silent", 9000, 12000)]), path) as session:

        def look_and_fly(seconds):
            session.poll()
            seen[session.cluster.t_s] = picture(session)
            session.advance(seconds)

        look_and_fly(600)
        session.limits.add(ChannelLimit(channel="y", high=600), "Ada")
        session.rules.set_limits(session.rules.limits.changed(keep_out_m=60))
        propose(session)
        look_and_fly(30)
        session.approval.approve()
        for seconds in (1170, 1810, 3000, 2500):
            look_and_fly(seconds)
        session.journal.note("All quiet", "Ada", "ahead")
        session.keeping.change(session.keeping.confirmed.changed(deadband_m=30))
        look_and_fly(2000)
        session.alarm_board.shelve(session.alarm_board.entries, 900, "Ada")
        look_and_fly(2000)
        look_and_fly(0)
    return path, seen


def seek(replay, t_s):
    replay.playhead.seek(t_s)
    replay.poll()


def test_a_replay_shows_what_the_station_showed_then_and_nothing_later(flown):
    path, seen = flown
    assert seen[600]["proposal"] and seen[3610]["burns"] and len(seen[11110]["alarms"][0]) == 2
    before = path.read_bytes()
    with open_replay(path) as replay:
        assert (replay.playhead.start_s, replay.playhead.t_s) == (0, max(seen))
        for t_s in [*reversed(seen), *seen, *np.random.default_rng(1).permutation(list(seen))]:
            seek(replay, t_s)
            assert picture(replay) == seen[t_s], t_s
        seek(replay, 590)
        with pytest.raises(InputError, match="holds no plan 1"):
            replay.archive.proposal(1)
    assert path.read_bytes() == before


def test_it_plays_at_its_speed_to_the_same_pictures(flown):
    path, seen = flown
    now = [0.0]
    with ReplaySession(Archive.read_only(path), lambda: now[0]) as replay:
        replay.simulator.set_speed(10)
        replay.simulator.resume()
        for now[0] in range(1400):
            replay.poll()
            assert replay.cluster.t_s == min(10 * now[0], max(seen))
            if 10 * now[0] in seen:
                assert picture(replay) == seen[10 * now[0]]
        assert replay.simulator.paused


def test_a_replay_can_do_nothing(flown):
    path, seen = flown
    with open_replay(path) as replay:
        seek(replay, 600)
        for act in (
            replay.approval.approve,
            replay.approval.reject,
            lambda: replay.approval.propose(Request.checked(**MOVE)),
            lambda: replay.cross_check.start(10),
            lambda: replay.teams.apply(replay.cluster.hierarchy),
            lambda: replay.keeping.change(replay.keeping.confirmed),
            lambda: replay.rules.set_limits(replay.rules.limits),
            lambda: replay.limits.remove(replay.limits.all[0], "Ada"),
            lambda: replay.alarm_board.acknowledge([], "Ada"),
            lambda: replay.journal.note("Late", "Ada"),
        ):
            with pytest.raises(RefusedError, match="This is a replay"):
                act()
        replay.approval.withdraw()
        assert picture(replay) == seen[600]
        seek(replay, 3000)
        with pytest.raises(RefusedError, match="This is a replay"):
            replay.approval.abort()


def test_it_follows_an_archive_that_is_still_being_written(tmp_path):
    with open_headless(small_setup(), tmp_path / "a.sqlite") as session:
        session.poll()
        with Replay(tmp_path / "a.sqlite") as replay:
            session.advance(2500)
            session.poll()
            replay.seek(math.inf)
            assert replay.span_s == (0, 2500) and picture(replay.session) == picture(session)
            with pytest.raises(InputError, match="the archive itself"):
                replay.export(tmp_path / "a.sqlite", ["x"])


WRITER = """
import sys
from pathlib import Path
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import small_setup
session = open_headless(small_setup(), Path(sys.argv[1]))
while True:
    session.advance(600)
    session.journal.note(f"at {session.cluster.t_s:.0f}", "Ada")
    session.poll()
    print(session.cluster.t_s, flush=True)
"""


def test_it_opens_what_a_killed_station_left_and_alters_neither_file(tmp_path):
    path, root = tmp_path / "killed.sqlite", Path(__file__).parents[3]
    with subprocess.Popen([sys.executable, "-c", WRITER, path], stdout=subprocess.PIPE, cwd=root) as writer:
        lines = [writer.stdout.readline() for _ in range(5)]
        writer.kill()
    files = (path, tmp_path / "killed.sqlite-wal")
    before = [each.read_bytes() for each in files]
    with open_replay(path) as replay:
        assert replay.cluster.t_s >= float(lines[-1]) == 3000 and "at 3000" in log_of(replay)
        assert replay.history.span_s == (0, replay.cluster.t_s)
    assert [each.read_bytes() for each in files] == before


def test_damage_that_shows_only_later_stops_the_replay_with_its_cause(flown, tmp_path):
    path = shutil.copy(flown[0], tmp_path)
    with closing(sqlite3.connect(path)) as other, other:
        other.execute("UPDATE states SET packed = x'00' WHERE key = 'keyframe' AND t_s = 1800")
    with Replay(path) as replay, pytest.raises(InputError, match="damaged: a keyframe cannot be read"):
        replay.seek(2000)


def test_an_archive_of_no_cluster_is_refused(tmp_path):
    Archive.create(tmp_path / "a.sqlite").close()
    with pytest.raises(InputError, match="no cluster ever reported"):
        open_replay(tmp_path / "a.sqlite")

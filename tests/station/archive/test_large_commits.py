"""Megabytes are committed by another thread, and that loses nothing."""

import sqlite3
import threading
from contextlib import closing

import pytest

from formation_station.archive import database
from formation_station.archive.store import Archive

LARGE = bytes(range(256)) * 20_000


@pytest.fixture
def archive(tmp_path):
    with closing(Archive.create(tmp_path / "a.sqlite")) as opened:
        yield opened


def states_on_disk(archive):
    with closing(sqlite3.connect(archive.path)) as reader:
        return reader.execute("SELECT key, packed FROM states ORDER BY id").fetchall()


def test_a_small_commit_is_made_at_once(archive):
    archive.set_state("small", 0.0, b"x")
    assert archive.commit(aside=True) and states_on_disk(archive) == [("small", b"x")]


def test_the_caller_goes_on_and_later_writes_follow_in_order(archive, monkeypatch):
    let_go, write_out = threading.Event(), archive.database._write_out
    monkeypatch.setattr(archive.database, "_write_out", lambda back: (let_go.wait(60), write_out(back)))
    archive.set_state("large", 0.0, LARGE)
    assert not archive.commit(aside=True) and archive.database.busy and not states_on_disk(archive)
    let_go.set()
    archive.set_state("small", 1.0, b"x")
    assert archive.commit() and states_on_disk(archive) == [("large", LARGE), ("small", b"x")]


def test_a_failure_aside_is_told_and_the_rows_are_written_later(archive, monkeypatch):
    def full(copy_back):
        archive.database._connection.rollback()
        raise sqlite3.OperationalError("database or disk is full")

    archive.set_state("large", 0.0, LARGE)
    with monkeypatch.context() as patch:
        patch.setattr(archive.database, "_write_out", full)
        archive.commit(aside=True)
        archive.set_state("small", 1.0, b"x")
    assert archive.failure == "database or disk is full" and not states_on_disk(archive)
    assert archive.commit(aside=True) and archive.failure is None
    assert states_on_disk(archive) == [("large", LARGE), ("small", b"x")]


def test_the_log_is_copied_back_afterwards(archive, monkeypatch):
    monkeypatch.setattr(database, "COPY_BACK_S", 0.0)
    archive.set_state("large", 0.0, LARGE)
    archive.commit()
    assert archive.path.stat().st_size < len(LARGE)
    archive.commit(aside=True)
    assert archive.commit() and archive.path.stat().st_size > len(LARGE)


def test_closing_waits_for_it(tmp_path):
    with closing(Archive.create(tmp_path / "a.sqlite")) as archive:
        archive.set_state("large", 0.0, LARGE)
        archive.commit(aside=True)
    assert states_on_disk(archive) == [("large", LARGE)]

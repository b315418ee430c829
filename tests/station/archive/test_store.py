import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from formation_core.errors import InputError
from formation_station.archive import schema
from formation_station.archive.store import Archive


def test_another_program_reads_the_version_and_exact_samples_while_it_is_open(tmp_path):
    path, values = tmp_path / "new folder" / "a.sqlite", np.array([np.pi, np.nan, -1e-300])
    with closing(Archive.create(path)) as archive, closing(sqlite3.connect(path)) as reader:
        archive.add_samples(60.0, {"x": values})
        archive.commit()
        assert reader.execute("PRAGMA user_version").fetchone() == (schema.VERSION,)
        assert reader.execute("PRAGMA application_id").fetchone()[0].to_bytes(4) == b"FORM"
        (blob,) = reader.execute("SELECT floats FROM samples WHERE channel = 'x' AND t_s = 60").fetchone()
    np.testing.assert_array_equal(np.frombuffer(blob, "<f8"), values)


def test_reading_its_own_archive_does_not_cost_a_station_its_lock(tmp_path):
    """Without the lock, another program takes itself for the last user, and deletes the station's log."""
    path = tmp_path / "a.sqlite"
    visit = (
        "import sqlite3, sys; own = sqlite3.connect(sys.argv[1]); "
        "own.execute('SELECT * FROM facts'); own.close()"
    )
    with closing(Archive.create(path)) as archive:
        Archive.read_only(path).close()
        subprocess.run([sys.executable, "-c", visit, path], check=True)
        assert path.with_name("a.sqlite-wal").exists() and archive.commit()


def test_an_existing_file_is_never_overwritten(tmp_path):
    path = tmp_path / "kept.sqlite"
    path.write_text("precious")
    with pytest.raises(InputError, match=r"kept\.sqlite.*exists"):
        Archive.create(path)
    assert path.read_text() == "precious"


def test_text_stays_text():
    text = "x'); DROP TABLE events; -- δ"
    with closing(Archive.create(None)) as archive:
        archive.add_event(1.0, "info", "station", None, "first")
        archive.add_event(2.0, "serious", "cluster", text, text)
        assert [(event.spacecraft, event.text) for event in archive.events(after_id=1)] == [(text, text)]


@pytest.fixture
def kept(tmp_path):
    path = tmp_path / "kept #1?.sqlite"
    with closing(Archive.create(path)) as archive:
        for frame in range(3000):
            archive.add_samples(60.0 * frame, {"x": np.full(9, float(frame))})
    return path


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as other:
        other.executescript(script)


def overwrite_middle(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2 : len(data) // 2 + 20000] = b"\xff" * 20000
    path.write_bytes(data)


@pytest.mark.parametrize("opener", [Archive.read_only, Archive.reopen])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_text("epoch = 1"), "not an archive: it is no SQLite file"),
        (lambda path: path.write_bytes(b""), "not an archive: it is empty"),
        (lambda path: run_sql(path, "PRAGMA application_id = 7"), "another program's SQLite file"),
        (lambda path: run_sql(path, "PRAGMA user_version = 3"), "version 3, and this station reads up to 2"),
        (lambda path: run_sql(path, "DROP TABLE burns"), "damaged: it lacks the column burns"),
        (lambda path: path.write_bytes(path.read_bytes()[:200_000]), "damaged"),
        (overwrite_middle, "damaged"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause_and_left_alone(kept, opener, spoil, cause):
    spoil(kept)
    before = kept.read_bytes()
    with pytest.raises(InputError, match=f"kept.*{cause}"):
        opener(kept)
    assert kept.read_bytes() == before


def test_an_older_archive_is_migrated_to_be_written_and_left_alone_to_be_read(kept, monkeypatch):
    added = "CREATE TABLE later (n INTEGER);"
    monkeypatch.setattr(schema, "VERSION", 3)
    monkeypatch.setattr(schema, "TABLES", schema.TABLES + added)
    monkeypatch.setitem(schema.MIGRATIONS, 2, added)
    before = kept.read_bytes()
    for opener, same in ((Archive.read_only, True), (Archive.reopen, False)):
        with closing(opener(kept)) as archive:
            assert archive.database.value("SELECT count(*) FROM later") == 0
            assert archive.samples.span_s("x") == (0, 60 * 2999)
        assert (kept.read_bytes() == before) is same


def test_an_archive_of_version_1_gains_its_assessments(kept):
    run_sql(kept, "DROP TABLE assessments")
    run_sql(kept, "PRAGMA user_version = 1")
    with closing(Archive.read_only(kept)) as archive:
        assert archive.latest_burns(None, 10, assessed=True) == []


def test_a_finished_archive_is_one_file_and_stays_so_when_read(kept):
    Archive.read_only(kept).close()
    assert list(kept.parent.iterdir()) == [kept]

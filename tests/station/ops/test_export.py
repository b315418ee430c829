import csv

import pytest

from formation_core.errors import InputError
from formation_station.ops.figures.export import export_csv
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import fault, small_setup

NAME = '=SUM(1,"δ")'


@pytest.fixture
def session():
    spacecraft = [{"name": "ref"}, {"name": NAME, "start": {"y0_m": 500}}]
    with open_headless(
        small_setup(spacecraft=spacecraft, faults=[fault("silent", 100, 150, NAME)])
    ) as opened:
        opened.advance(300)
        yield opened


def test_values_are_exact_gaps_are_empty_and_no_cell_is_a_formula(session, tmp_path):
    path = tmp_path / "out.csv"
    assert export_csv(session, path, [("y", NAME)], [("ref", NAME)], 60, 180) == 3
    heading, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    assert heading == ["t_s", "utc", f"y [m] {NAME}", f"range [m] ref to {NAME}"]
    assert rows[1] == ["120.0", "2027-03-01T00:02:00Z", "", ""]
    assert float(rows[2][2]) == session.history.values_at("y", 180)[1]
    assert float(rows[2][3]) == pytest.approx(500, abs=0.01)


def test_a_cancelled_export_leaves_the_earlier_file(session, tmp_path):
    def cancel(share, step):
        raise KeyboardInterrupt

    path = tmp_path / "out.csv"
    path.write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        export_csv(session, path, [("y", NAME)], progress=cancel)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("file", "series", "message"),
    [
        ("missing/out.csv", [("y", "ref")], "out.csv: cannot be written"),
        ("out.csv", [("height", "ref")], "no channel 'height'"),
        ("out.csv", [("y", "nobody")], "no spacecraft named 'nobody'"),
        ("out.csv", [], "nothing to export"),
    ],
)
def test_bad_input_is_named(session, tmp_path, file, series, message):
    with pytest.raises(InputError, match=message):
        export_csv(session, tmp_path / file, series)


def test_an_export_is_written_through_a_link(session, tmp_path):
    (link := tmp_path / "latest.csv").symlink_to(target := tmp_path / "out.csv")
    export_csv(session, link, [("y", "ref")])
    assert link.is_symlink()
    assert target.read_bytes().startswith(b'\xef\xbb\xbf"t_s","utc","y [m] ref"\r\n0.0,')

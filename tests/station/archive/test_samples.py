from contextlib import closing

import numpy as np
import pytest

from formation_station.archive.store import Archive
from formation_station.ops.telemetry.tracks import Tracks


@pytest.fixture
def samples():
    with closing(Archive.create(None)) as archive:
        yield archive.samples


def assert_true_to(times, values, shown_s, shown):
    assert (np.diff(shown_s) >= 0).all()
    assert (shown_s[0], np.nanmin(shown), np.nanmax(shown)) == (
        times[0],
        np.nanmin(values),
        np.nanmax(values),
    )
    assert shown_s[-1] == times[-1]
    drawn = np.isfinite(shown[:-1] + shown[1:])
    for gap_s in times[np.isnan(values)]:
        assert not (drawn & (shown_s[:-1] < gap_s) & (shown_s[1:] > gap_s)).any()


@pytest.mark.parametrize("seed", range(20))
def test_thinning_loses_no_peak_and_bridges_no_gap_in_whatever_order_samples_come(samples, seed):
    random = np.random.default_rng(seed)
    count, most = int(random.integers(500, 20000)), int(random.integers(60, 400))
    times, values = 60.0 * np.arange(count), random.normal(size=(count, 2))
    values[random.integers(count, size=3)] = np.nan
    parts = np.split(np.arange(count), np.unique(random.integers(1, count, size=6)))
    for place in random.permutation(len(parts)):
        samples.add("x", times[parts[place]], values[parts[place]])
    tracks = Tracks(samples, lambda: 2)
    for end in (count, *random.integers(450, count, size=3)):
        samples.until_s = times[end - 1]
        shown_s, shown = tracks.series("x", 1, -np.inf, np.inf, most)
        assert len(shown) <= most
        assert_true_to(times[:end], values[:end, 1], shown_s, shown)


def test_values_are_interpolated_between_samples_and_nowhere_else(samples):
    samples.add("x", np.array([0.0, 10, 20, 30]), np.array([[1.0], [3], [np.nan], [5]]))
    found = [Tracks(samples, lambda: 1).at("x", t_s)[0] for t_s in (-1, 0, 5, 10, 15, 30, 31)]
    np.testing.assert_array_equal(found, [np.nan, 1, 2, 3, np.nan, 5, np.nan])


def test_a_second_sample_of_one_time_only_fills_its_gaps(samples):
    for row in ([1.0, np.nan], [7.0, 2.0]):
        samples.add("x", np.array([60.0]), np.array([row]))
    assert samples.read("x", 0, 100)[1].tolist() == [[1, 2]]


def test_the_rows_read_for_a_plot_do_not_grow_with_its_span(samples, monkeypatch):
    samples.add("x", 60.0 * np.arange(200_000), np.zeros((200_000, 1)))
    database, rows = samples._database, []
    read = database.read
    monkeypatch.setattr(database, "read", lambda *query: rows.append(read(*query)) or rows[-1])
    Tracks(samples, lambda: 1).series("x", 0, -np.inf, np.inf, 900)
    assert 150 < sum(map(len, rows)) < 1300

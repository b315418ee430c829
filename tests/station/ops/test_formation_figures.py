import math

import numpy as np
import pytest
from pytest import approx

from formation_core.errors import InputError
from formation_station.ops.figures import formation_figures as figures
from formation_station.ops.figures.formation_figures import Figure, summarize
from formation_station.ops.figures.formation_records import Flown, Predicted
from formation_station.studies.headless import open_headless
from tests.station.plot_cluster import ODD_NAME, PERIOD_S, WIDEN, known_cluster

EVERYTHING = (-math.inf, math.inf)


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    with open_headless(known_cluster(tmp_path_factory.mktemp("cluster"), silent="Cross")) as session:
        session.advance(5880)
        yield session


@pytest.fixture(scope="module")
def predicted(session):
    session.approval.propose(WIDEN)
    session.poll()
    return Predicted(session.approval.proposal)


def test_a_helix_has_the_baseline_of_hills_equations(session):
    figure = figures.baseline(Flown(session), "Ref", "Helix")
    phase = 2 * np.pi * figure.times_s / PERIOD_S - np.pi / 2
    assert figure.curves["Radial"] == approx(-300 * np.cos(phase), abs=0.3)
    assert figure.curves["Along-track"] == approx(600 * np.sin(phase), abs=0.3)
    assert figure.curves["Normal"] == approx(400 * np.sin(phase), abs=0.3)
    summary = summarize(figures.baseline(Flown(session, 0, PERIOD_S), "Ref", "Helix"), 0, 500)
    assert (summary.least, summary.greatest) == approx((300, math.hypot(600, 400)), abs=0.5)
    share = 2 / math.pi * math.asin(math.sqrt((500**2 - 300**2) / (600**2 + 400**2 - 300**2)))
    assert summary.share_within == approx(share, abs=0.002)


def test_a_baseline_is_straight_and_not_along_the_orbit(session):
    length, *parts = figures.baseline(Flown(session), "Ref", ODD_NAME).curves.values()
    assert parts[0] == approx(-(2000**2) / (2 * 6928137), abs=1e-3)
    assert np.linalg.norm(parts, axis=0) == approx(length, abs=1e-6)


def test_vectors_their_angle_and_their_goal(session):
    flown = Flown(session)
    assert figures.vectors(flown, "Ref", "Helix").at(3000) == approx([0, 300, 0, 400], abs=0.01)
    assert figures.vectors(flown, "Helix", "Cross").at(3000) == approx([100, -300, 0, -200], abs=0.01)
    assert figures.goal_vectors(flown, "Helix", "Ref") == approx([0, -300, 0, -400], abs=0.01)
    assert figures.misalignment(flown, "Ref", "Cross").at(3000) == approx([90], abs=0.01)
    assert np.isnan(figures.misalignment(flown, "Ref", ODD_NAME).values).all()
    assert figures.angle_between_deg(np.array([5.0, 0, -5, -5])) == approx(135)


def test_silence_is_unknown_and_never_within(session):
    error = figures.goal_error(Flown(session, 0, 3000))
    assert error.at(3000)[0] == approx(30, abs=0.3)
    summary = summarize(error, 0, 50)
    assert (summary.within_s, summary.outside_s, summary.unknown_s) == approx((2400, 0, 600))
    assert summary.share_within == approx(0.8)
    assert math.isnan(summarize(figures.goal_error(Flown(session, 800, 1000)), 0, 50).share_within)


def test_a_tetrahedron_has_a_gap_where_a_corner_is_silent(session):
    quality = figures.tetrahedron(Flown(session), session.cluster.names)
    assert np.isnan(quality.values).tolist() == [600 < t_s < 1200 for t_s in quality.times_s]
    assert 0 <= np.nanmin(quality.values) < np.nanmax(quality.values) < 0.5


def test_a_prediction_is_judged_from_arrival(predicted):
    arrival_s = predicted.proposal.plan.arrival_s
    assert figures.goal_vectors(predicted, "Ref", "Helix") == approx([0, 500, 0, 600], abs=0.01)
    vectors = figures.vectors(predicted, "Ref", "Helix")
    assert vectors.at(vectors.times_s[0]) == approx([0, 300, 0, 400], abs=0.1)
    assert vectors.at(arrival_s) == approx([0, 500, 0, 600], abs=0.3)
    baseline = summarize(figures.baseline(predicted, "Ref", "Helix"))
    assert (baseline.least, baseline.greatest) == approx((500, math.hypot(1000, 600)), abs=3)
    error = figures.goal_error(predicted)
    assert error.values[0] > 200
    assert summarize(error, 0, 31).share_within == 1
    assert summarize(error, 0, 29).share_within == 0


def test_the_same_spacecraft_twice_is_refused(session):
    with pytest.raises(InputError, match="two different"):
        figures.baseline(Flown(session), "Ref", "Ref")
    with pytest.raises(InputError, match="four different"):
        figures.tetrahedron(Flown(session), ["Ref", "Helix", "Cross", "Ref"])
    with pytest.raises(InputError, match="Nobody"):
        figures.vectors(Flown(session), "Ref", "Nobody")


@pytest.mark.parametrize("seed", range(8))
def test_time_within_agrees_with_counting_fine_samples(seed):
    random = np.random.default_rng(seed)
    times_s, values = np.cumsum(random.uniform(1, 90, 40)), random.integers(-4, 5, 40).astype(float)
    values[random.integers(0, 40, 3)] = np.nan
    span_s, (low, high) = (times_s[2] + 0.5, times_s[-3] - 0.5), np.sort(random.uniform(-3, 3, 2))
    summary = summarize(Figure(times_s, {"": values}, span_s), low, high)
    fine = np.interp(np.linspace(*span_s, 200_000), times_s, values)
    shares = np.array([summary.within_s, summary.outside_s, summary.unknown_s]) / np.ptp(span_s)
    counted = [(low <= fine) & (fine <= high), (fine < low) | (high < fine), np.isnan(fine)]
    assert shares == approx(np.mean(counted, axis=1), abs=2e-4)


@pytest.mark.parametrize("count", [0, 1])
def test_too_few_samples_give_no_share(count):
    assert math.isnan(summarize(Figure(np.zeros(count), {"": np.zeros(count)}, EVERYTHING)).share_within)

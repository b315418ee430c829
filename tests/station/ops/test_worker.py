from contextlib import closing

import pytest

from formation_core.errors import UnreachableError
from formation_core.planning.proposal import AbortOption
from formation_station.archive.packing import pack
from formation_station.ops.work import filing
from formation_station.ops.work.jobs import JobState
from formation_station.ops.work.worker import Worker
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import poll_until, propose, small_setup

JOBS = "tests.station.ops.slow_jobs"


@pytest.fixture
def worker():
    with closing(Worker()) as opened:
        yield opened


def finished(worker, function, *arguments):
    job = worker.submit(f"{JOBS}:{function}", *arguments)
    poll_until(worker, lambda: job.state is not JobState.RUNNING)
    return job


def test_large_results_and_refusals_come_back(worker):
    assert finished(worker, "double", bytes(2_000_000)).result == bytes(4_000_000)
    error = finished(worker, "refuse").error
    assert (type(error), str(error)) == (UnreachableError, "too far")
    assert "TypeError" in str(finished(worker, "double", None).error)


@pytest.mark.parametrize("function", ["report_for_ever", "hang"])
def test_cancelling_takes_effect_at_once_and_the_next_job_runs(worker, function):
    job = worker.submit(f"{JOBS}:{function}")
    poll_until(worker, lambda: job.progress == (0.5, "Working"))
    job.cancel()
    assert job.state is JobState.CANCELLED
    assert finished(worker, "double", 21).result == 42
    assert job.state is JobState.CANCELLED


def test_a_parking_plan_comes_back_ready_for_the_archive(worker, monkeypatch):
    with open_headless(small_setup()) as session:
        park = AbortOption.flying("park", propose(session))
    parking = finished(worker, "double", (AbortOption("stop"), park)).result[1].proposal
    monkeypatch.delattr(filing, "pack")
    assert filing.filing_of(parking).packed == pack(park.proposal)


def test_a_crash_fails_one_job_only(worker):
    assert "stopped unexpectedly" in str(finished(worker, "crash").error)
    assert finished(worker, "double", 21).result == 42


def test_an_argument_that_cannot_be_sent_fails_its_job_and_holds_up_no_other(worker):
    assert "could not pass" in str(finished(worker, "double", lambda: None).error)
    assert finished(worker, "double", 21).result == 42

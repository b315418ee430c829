"""The same figures wherever a campaign flies, whoever dies on the way."""

import multiprocessing
import subprocess
import sys
from types import SimpleNamespace

import pytest

from formation_station import api
from formation_station.files.loading import load_setup
from formation_station.ops.work.jobs import InlineRunner
from formation_station.studies.campaigns.driver import CampaignDriver
from tests.station.campaign_scenario import HOP, scenario_file
from tests.station.small_cluster import poll_until

RUNS = 3
TERMS = f"[campaign]\nruns = {RUNS}\nposition_sigma_m = 3\nthrust_sigma = 0.02\nmass_sigma = 0.02\n"
CLOCK_ONLY = SimpleNamespace(poll=lambda: None)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return scenario_file(tmp_path_factory.mktemp("places"), HOP + TERMS)


@pytest.fixture(scope="module")
def on_one_core(path):
    runs = api.campaign(path, jobs=1).runs
    assert len({run.dv_m_s for run in runs}) == RUNS
    return runs


def driver_of(path, **options):
    setup = load_setup(path)
    return CampaignDriver(setup, setup.scenario.campaign, **options)


def test_two_cores_agree_though_a_worker_is_killed(path, on_one_core):
    before, driver = set(multiprocessing.active_children()), driver_of(path, jobs=2)
    driver.poll()
    victim, _ = set(multiprocessing.active_children()) - before
    victim.kill()
    poll_until(driver, lambda: not driver.running)
    driver.close()
    assert driver.losses.total() == 1
    assert driver.result().runs == on_one_core


def test_a_seed_that_kills_every_worker_is_given_up(path):
    class Doomed(InlineRunner):
        def submit(self, function, *arguments):
            job = super().submit(function, *arguments)
            job.fail("died")
            return job

    driver = driver_of(path, jobs=1, make_runner=Doomed)
    with pytest.raises(api.InputError, match="every worker has died"):
        poll_until(driver, lambda: not driver.running)
    assert "lost 3 workers" in driver.result().runs[0].problems[0]


def test_two_dask_workers_agree_though_one_is_killed(path, on_one_core):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    # No nanny, so the worker stays dead.
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **loopback) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
        command += ["--dashboard-address=127.0.0.1:0"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            poll_until(CLOCK_ONLY, lambda: len(cluster.scheduler.running) == 2)
            driver = driver_of(path, scheduler=cluster.scheduler_address)
            poll_until(driver, lambda: all(each.processing for each in cluster.scheduler.workers.values()))
            workers[0].kill()
            poll_until(driver, lambda: not driver.running)
            driver.close()
            assert len(cluster.scheduler.workers) == 1
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert driver.result().runs == on_one_core

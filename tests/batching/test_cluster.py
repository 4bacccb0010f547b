import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import cfgdsl
from cfgdsl.batching.cluster import dask_executor

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler on loopback, and two workers that run in an empty folder."""
    settings = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as local, distributed.Client(local) as client:
        command = [sys.executable, "-m", "dask", "worker", local.scheduler_address]
        command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0"]
        workers = [subprocess.Popen(command, cwd=tmp_path_factory.mktemp("far")) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_no_result_is_lost_when_a_worker_is_killed(kiosk, cluster):
    address, workers = cluster
    days = [kiosk(f"days/{number}.csv", *[1] * (6 + number % 3)) for number in range(12)]
    with ThreadPoolExecutor(1) as executor:
        here = cfgdsl.batch("kiosk.roster", days, "here", executor=executor)
    with dask_executor(address) as executor:
        there = cfgdsl.batch(
            "kiosk.roster", days, "there", executor=executor, on_result=lambda _: workers[0].kill()
        )
    assert workers[0].poll() is not None
    assert (
        [entry.objective for entry in there] == [entry.objective for entry in here] == [6, 7, 8] * 4
    )


def test_a_bad_address_is_a_clear_error(cli, kiosk):
    done = cli("batch", "kiosk.roster", "demand.csv", "-o", "out", "--scheduler", "nonsense://")
    assert done.exit_code == 4
    assert "cannot reach a Dask scheduler" in done.stderr

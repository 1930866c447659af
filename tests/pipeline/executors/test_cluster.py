"""A real Dask scheduler and two workers, on loopback."""

import logging
import subprocess
import sys
import time

import pytest

from o2pdb import O2pdbError
from o2pdb.pipeline.executors import cluster
from support.commands import free_port, start
from support.paths import ROOT
from support.runs import assert_same_contents

distributed = pytest.importorskip("distributed")


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, a function that starts a worker, and the scheduler's process."""
    port, processes = free_port(), []
    address = f"tcp://127.0.0.1:{port}"

    def launch(*arguments):
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *quiet]
        processes.append(subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL))
        return processes[-1]

    scheduler = launch("scheduler", "--port", str(port))
    yield address, lambda: launch("worker", address, "--nthreads", "1", "--no-nanny"), scheduler
    for process in processes:
        process.kill()
        process.wait()


def test_two_workers_give_the_local_result_though_one_is_killed(dask, fresh, analysed):
    address, add_worker, _ = dask
    victim, _ = add_worker(), add_worker()
    with distributed.Client(address, timeout=60, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
    with start("run", fresh.path, "--reference", "control-1", "--scheduler", address) as process:
        assert any(line.startswith("accession") for line in process.stderr)
        victim.kill()
        log = process.communicate(timeout=300)[1]
    assert process.returncode == 0, log
    assert_same_contents(fresh, analysed)


def test_no_worker_and_no_scheduler_get_a_message(dask, fresh, monkeypatch):
    distributed.Client(dask[0], timeout=60, set_as_default=False).close()
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 2)
    with pytest.raises(O2pdbError, match="has no worker"):
        fresh.run(scheduler=dask[0])
    with pytest.raises(O2pdbError, match="No Dask scheduler answers"):
        fresh.run(scheduler=f"tcp://127.0.0.1:{free_port()}")


def test_a_lost_scheduler_gets_one_message(dask, tmp_path, monkeypatch, caplog):
    address, _, scheduler = dask
    distributed.Client(address, timeout=60, set_as_default=False).close()
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    lost = pytest.raises(O2pdbError, match="was lost")
    with lost, cluster.cluster(address, tmp_path) as executor:  # between two stages
        executor._client.close()
        list(executor.map(time.sleep, [0]))
    with lost, cluster.cluster(address, tmp_path) as executor:  # while a job is under way
        job = executor.submit(time.sleep, 0)
        executor.count_workers()
        scheduler.kill()
        job.result(60)
    assert not caplog.records

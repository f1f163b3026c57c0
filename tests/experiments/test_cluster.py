"""A real Dask scheduler and workers, on loopback, none of which can see the user's files."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import networkx as nx
import pandas as pd
import psutil
import pytest
from experiments.sweep_support import THREADED, command, until, waiting_at, write_experiment

from trust_abm import InputError, TrustAgent, __version__
from trust_abm.experiments import RunsFailed, load_results, sweep
from trust_abm.workers import cluster

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The scheduler's address and process, and the folder in which they all work."""
    home = tmp_path_factory.mktemp("cluster")
    processes = []

    def launch(module, *arguments):
        arguments += ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        processes.append(
            subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.{module}", *arguments],
                cwd=home,
                env={**os.environ, "GATE": str(home), "DASK_TEMPORARY_DIRECTORY": str(home)},
                stderr=subprocess.DEVNULL,
            )
        )

    try:
        launch("dask_scheduler", "--port", "0", "--scheduler-file", "address.json")
        for _ in range(2):
            launch(
                "dask_worker", "--scheduler-file", "address.json", "--no-nanny", "--nthreads", "1"
            )
        file = home / "address.json"
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[0], home
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_client_runs_a_local_class_on_a_large_network(dask, monkeypatch):
    class Generous(TrustAgent):
        def revise(self):
            return 7

    monkeypatch.setattr(cluster, "_SMALL_FILE", 0)
    parameters = {"network": [nx.ladder_graph(6), "diad"], "agent_class": Generous}
    with distributed.Client(dask[0], set_as_default=False) as client:
        frame = sweep(parameters, rounds=3, replicates=2, scheduler=client)
        assert client.status == "running"
    pd.testing.assert_frame_equal(frame, sweep(parameters, rounds=3, replicates=2, workers=1))


@pytest.mark.parametrize("time_limit", [None, 600])
def test_a_worker_without_a_nanny_keeps_to_one_thread(dask, time_limit):
    with distributed.Client(dask[0], set_as_default=False) as client:
        client.submit = partial(client.submit, workers=[min(client.nthreads())])  # so one helper
        frame = sweep(THREADED, rounds=0, scheduler=client, time_limit=time_limit)
    assert list(frame["threads_used"]) == [1]


def test_a_worker_of_another_release_is_named(dask, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.1")
    with pytest.raises(InputError, match=f"has trust_abm {__version__}. Install trust_abm 0.1 "):
        sweep({}, scheduler=dask[0])


def test_checkpoints_come_home_from_workers_without_a_shared_disk(dask, tmp_path):
    class Stopping(TrustAgent):
        def revise(self):
            if self.model.steps == 4 and Path("stop").exists():  # where the workers work
                raise RuntimeError("stopped")
            with Path("rounds").open("a", encoding="utf-8") as file:
                file.write(f"{self.model.steps} " * (self.node == 0))
            return self.model.steps

    grid = {"network": "diad", "agent_class": Stopping, "collect_agents": 1}
    how = {"rounds": 5, "out": tmp_path / "out", "scheduler": dask[0], "checkpoint": 0}
    with distributed.Client(dask[0], set_as_default=False) as client:
        # So that some rows have left the model before the checkpoint.
        client.run(
            exec, "from trust_abm.experiments.results import measures as m; m.ROWS_AT_ONCE = 6"
        )
    (dask[2] / "stop").touch()
    with pytest.raises(RunsFailed, match="stopped"):
        sweep(grid, **how)
    (dask[2] / "stop").unlink()
    frame = sweep(grid, **how, agents=True)
    assert (dask[2] / "rounds").read_text().split() == list("12345")
    assert list(frame["delta"]) == list(frame["round"]) == sorted([*range(6)] * 2)


def test_a_worker_is_killed_midway_and_then_the_scheduler(dask, tmp_path, capsys):
    address, scheduler, home = dask
    body = (
        'network = "ties.csv"\nagent_class = "own_agents:Gated"\nk = [1, 3, 2]\ncollect_agents = 2'
    )
    file = write_experiment(tmp_path / "project", body)

    def sweep_while(harm, out):
        for path in [*home.glob("waiting-*"), *home.glob("open")]:
            path.unlink()
        with ThreadPoolExecutor(1) as thread:
            status = thread.submit(command, "sweep", file, "--scheduler", address, "--out", out)
            try:
                harm(until(lambda: waiting_at(home), 90)[0])
            finally:
                (home / "open").touch()
            return status.result(timeout=120)

    def kill_worker(pid):
        file.parent.rename(tmp_path / "hidden")  # the other worker must do without the files
        psutil.Process(pid).kill()

    assert sweep_while(kill_worker, tmp_path / "out") == 0
    (tmp_path / "hidden").rename(file.parent)
    for agents in (False, True):
        expected = sweep(file, workers=1, agents=agents)
        pd.testing.assert_frame_equal(load_results(tmp_path / "out", agents=agents), expected)

    assert sweep_while(lambda _: scheduler.kill(), tmp_path / "cut") == 2
    assert "scheduler was lost" in capsys.readouterr().err
    frame = sweep(file, out=tmp_path / "cut", workers=1, agents=True)
    pd.testing.assert_frame_equal(frame, expected)


def test_a_cluster_without_workers_is_given_up(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "_RECOUNT_SECONDS", 0)
    no_dashboard = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", **no_dashboard) as empty,
        pytest.raises(ConnectionError, match=r"no workers for 0\.5 s"),
    ):
        sweep({}, scheduler=empty.scheduler_address, wait=0.5)
    assert "waiting up to 0.5 s" in capsys.readouterr().err


def test_a_scheduler_that_is_not_there(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:  # bound, so that nothing else can be listening
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
            sweep({}, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()

import socket
import time
from threading import Event, Thread

import pytest

import diaby
from diaby.experiments import experiment

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


def test_a_killed_worker_or_scheduler_loses_nothing(cluster, tmp_path):
    def kill_one(done, _):
        if done == 2:
            cluster.workers[0].kill()

    design = {"problem": "tsp", "sizes": [7, 8], "replications": 4}
    there = experiment(tmp_path / "there", **design, scheduler=cluster.address, progress=kill_one)
    here = experiment(tmp_path / "here", **design)
    assert cluster.workers[0].poll() is not None
    assert [(row.seed, row.objective, row.exact) for row in there] == [(row.seed, row.objective, "yes") for row in here]
    assert len(list(tmp_path.glob("there/solutions/*.tour"))) == 8

    def kill_scheduler(done, _):
        if done == 1:
            cluster.scheduler.kill()

    with pytest.raises(diaby.UnavailableError, match=r"gone away|cluster failed"):
        experiment(tmp_path / "orphan", **design, scheduler=cluster.address, progress=kill_scheduler)
    assert [row.objective for row in experiment(tmp_path / "orphan", **design)] == [row.objective for row in here]


def test_stopping_frees_the_workers_and_records_nothing(cluster, tmp_path):
    stop = Event()
    with distributed.Client(cluster.address) as client:

        def busy():
            return any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())

        def stop_once_busy():
            while not busy():
                time.sleep(0.05)
            stop.set()

        Thread(target=stop_once_busy, daemon=True).start()
        assert experiment(tmp_path / "out", problem="qap", sizes=[22], scheduler=cluster.address, stop=stop) == []
        for _ in range(600):  # the run itself would take many minutes
            if not busy():
                break
            time.sleep(0.1)
        assert not busy()


def test_an_unreachable_scheduler_leaves_no_folder(tmp_path):
    with socket.socket() as deaf, pytest.raises(diaby.UnavailableError, match="no Dask scheduler answers"):
        deaf.bind(("127.0.0.1", 0))
        experiment(tmp_path / "out", problem="qap", sizes=[4], scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert not (tmp_path / "out").exists()

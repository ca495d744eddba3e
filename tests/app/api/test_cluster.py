import shutil
import socket
from importlib import import_module

import pytest
from oracles import case

import diaby
from diaby.experiments import experiment

pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


def solve_killing_a_worker(instance, cluster, **options):
    def progress(now):
        if now.nodes >= 3:
            cluster.workers[0].kill()

    result = diaby.solve(instance, scheduler=cluster.address, progress=progress, **options)
    assert result.nodes > 5 and cluster.workers[0].wait(10) != 0
    return result


def test_subtrees_and_their_certificate_survive_a_killed_worker(cluster, monkeypatch, tmp_path):
    from distributed import Client

    instance = diaby.generate("qap", 11, 0)
    optimum = diaby.solve(instance).objective
    monkeypatch.setattr("diaby.core.search.worker.condition", lambda x: None)  # so only a worker can find a solution
    result = solve_killing_a_worker(instance, cluster, local_search=False, certificate=tmp_path / "proof")
    assert (result.status, result.objective) == ("optimal", optimum)
    assert diaby.verify_certificate(instance, tmp_path / "proof").status == "optimal"
    with Client(cluster.address) as client:
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 0


def test_a_public_instance_is_proved_although_a_worker_dies(data, cluster):
    result = solve_killing_a_worker(diaby.read(data / "qaplib/tai15a.dat"), cluster)
    assert (result.status, result.objective) == ("optimal", 388214)


def test_a_scheduler_that_dies_is_a_clear_error(cluster):
    with pytest.raises(diaby.UnavailableError, match=r"cluster|scheduler"):
        instance = diaby.generate("qap", 15, 0)
        diaby.solve(
            instance, scheduler=cluster.address, local_search=False, progress=lambda _: cluster.scheduler.kill()
        )


def copy_of_diaby(folder):
    """The package, laid out as an installed one is."""
    for name in ("diaby", "diaby.backends", "diaby.core", "diaby.formats", "diaby.problems"):
        (source,) = import_module(name).__path__
        shutil.copytree(source, folder / name.replace(".", "/"), dirs_exist_ok=True)
    return folder


def test_a_worker_must_have_the_same_diaby_wherever_it_is_installed(cluster, tmp_path):
    instance, optimum = case("qap", 7, "whole", 1)
    cluster.add_worker({"PYTHONPATH": str(copy_of_diaby(tmp_path / "same"))})
    assert diaby.solve(instance, scheduler=cluster.address).objective == optimum

    other = copy_of_diaby(tmp_path / "other")
    with (other / "diaby/api/search/dask_worker.py").open("a") as file:
        file.write("# a later release\n")
    cluster.add_worker({"PYTHONPATH": str(other)})
    with pytest.raises(diaby.UnavailableError, match=r"worker tcp://\S+ needs the same version of diaby"):
        diaby.solve(instance, scheduler=cluster.address)
    with pytest.raises(diaby.UnavailableError, match="needs the same version of diaby"):
        experiment(tmp_path / "out", problem="qap", sizes=[4], scheduler=cluster.address)


def test_a_worker_with_no_diaby_is_named_and_gets_no_task(cluster, tmp_path):
    from distributed import Client

    (tmp_path / "bare").mkdir()
    (tmp_path / "bare/diaby.py").write_text("raise ModuleNotFoundError('No module named diaby')")
    cluster.add_worker({"PYTHONPATH": str(tmp_path / "bare")})
    with pytest.raises(diaby.UnavailableError, match=r"worker tcp://\S+ needs the same version of diaby"):
        diaby.solve(diaby.generate("qap", 7), scheduler=cluster.address)
    with Client(cluster.address) as client:  # a task that it cannot unpickle would end that worker
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) == 0
        assert len(client.nthreads()) == 3


def test_an_unreachable_scheduler(command, tmp_path):
    diaby.write(diaby.generate("tsp", 6), tmp_path / "in.json")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        done = command("solve", "in.json", "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert done.returncode == 3 and "no Dask scheduler answers" in done.stderr

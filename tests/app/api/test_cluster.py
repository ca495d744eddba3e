import socket

import pytest

import diaby

pytest.importorskip("distributed")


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


def test_an_unreachable_scheduler(command, tmp_path):
    diaby.write(diaby.generate("tsp", 6), tmp_path / "in.json")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        done = command("solve", "in.json", "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert done.returncode == 3 and "no Dask scheduler answers" in done.stderr

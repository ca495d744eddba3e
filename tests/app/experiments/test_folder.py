"""A folder is resumed by the same experiment, and by nothing else."""

import json
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from threading import Event

import pytest

import diaby
from diaby.experiments import experiment

TINY = {"problem": "qap", "sizes": [2, 3]}
WORDS = ["experiment", "--problem", "tsp", "--sizes", "6-9", "--replications", "3", "--threads", "1", "-o", "out"]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != ".lock"}


def answers(rows):
    return [(row["instance"], row["seed"], row["status"], row["objective"], row["exact"]) for row in rows]


@contextmanager
def under_way(folder, *words):
    """The real command, once it has finished a run."""
    words = [sys.executable, "-m", "diaby", *words, "--json"]
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            while not any(folder.glob("out/runs/[!.]*")):
                assert process.poll() is None
                time.sleep(0.005)
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    rows = experiment(tmp_path_factory.mktemp("whole"), problem="tsp", sizes=range(6, 10), replications=3, threads=1)
    return answers(map(vars, rows))


@pytest.mark.slow
@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGTERM])
def test_a_broken_off_experiment_ends_with_the_same_rows(blow, unbroken, command, tmp_path):
    with under_way(tmp_path, *WORDS) as process:
        process.send_signal(blow)
        printed = process.communicate()[0]
    before = {path: path.read_bytes() for path in tmp_path.glob("out/runs/[!.]*")}
    assert 0 < len(before) < len(unbroken)
    if blow == signal.SIGTERM:  # which counts as Ctrl-C
        assert process.returncode == 143
        assert answers(json.loads(printed)["rows"]) == unbroken[: len(before)]
    (tmp_path / "out/runs/.0123456789ab.json").write_text("{")
    done = command(*WORDS, "--json")
    assert (done.returncode, done.json["resumed"], answers(done.json["rows"])) == (0, len(before), unbroken)
    assert before.items() < contents(tmp_path).items()
    assert len((tmp_path / "out/results.csv").read_text().splitlines()) == 1 + len(unbroken)
    assert not any(tmp_path.glob("out/*/.*"))


def test_a_folder_of_version_1_is_resumed(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "stored/v1", tmp_path / "out")
    kept, lost = (json.loads(path.read_text()) for path in sorted(folder.glob("runs/*")))
    (folder / "runs/qap5-1.native.json").unlink()
    first, second = map(vars, experiment(folder, problem="qap", sizes=[4, 5]))
    assert kept.items() <= first.items() and answers([second]) == answers([lost])
    assert json.loads((folder / "runs/qap5-1.native.json").read_text()).keys() == lost.keys()  # still version 1


@pytest.mark.slow
def test_a_folder_in_use_is_refused(tmp_path):
    with under_way(tmp_path, *WORDS) as process:
        process.send_signal(signal.SIGSTOP)
        with pytest.raises(diaby.InputError, match="another run is using"):
            experiment(tmp_path / "out", problem="tsp", sizes=range(6, 10), replications=3, threads=1)


def test_a_run_cut_short_is_not_recorded(tmp_path):
    class StopOnceTheSecondIsSaved(Event):
        def is_set(self):
            return (tmp_path / "instances/qap7-1.json").exists()

    design, counts = {"problem": "qap", "sizes": [4, 7]}, []
    assert [row.size for row in experiment(tmp_path, **design, stop=StopOnceTheSecondIsSaved())] == [4]
    rows = experiment(tmp_path, **design, progress=lambda *now: counts.append(now))
    assert ([row.status for row in rows], counts) == (["optimal", "optimal"], [(1, 2), (2, 2)])


@pytest.mark.parametrize(
    "change",
    [{"seed": 1}, {"sizes": [2]}, {"replications": 2}, {"generator": {"flows": (0, 5)}}, {"backends": ["highs"]}],
    ids=lambda change: next(iter(change)),
)
def test_other_settings_are_refused_by_name(tmp_path, change):
    experiment(tmp_path, **TINY, stop=_set())
    before = contents(tmp_path)
    with pytest.raises(diaby.InputError, match=f"another experiment, in which {next(iter(change))} is"):
        experiment(tmp_path, **TINY | change)
    assert contents(tmp_path) == before


def test_a_changed_file_is_refused(tmp_path):
    diaby.write(diaby.generate("qap", 3, 0), tmp_path / "a.dat")
    experiment(tmp_path / "out", files=tmp_path / "a.dat")
    diaby.write(diaby.generate("qap", 3, 1), tmp_path / "a.dat")
    with pytest.raises(diaby.InputError, match=r"another experiment, in which 1-a is .*a\.dat"):
        experiment(tmp_path / "out", files=tmp_path / "a.dat")


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("results.csv", "mine", "holds other files"),
        ("experiment.json", "[]", "not the record of an experiment"),
        ("experiment.json", "{", "line 1, column 2"),
        ("experiment.json", '{"format": 2}', "upgrade diaby"),
    ],
)
def test_a_foreign_folder_is_left_alone(tmp_path, name, content, complaint):
    (tmp_path / name).write_text(content)
    with pytest.raises(diaby.InputError, match=complaint):
        experiment(tmp_path, **TINY)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: content}


def test_a_damaged_run_is_named_and_can_be_done_again(tmp_path):
    rows = experiment(tmp_path, **TINY)
    (run := tmp_path / "runs/qap2-1.native.json").write_text("{}")
    with pytest.raises(diaby.InputError, match=r"qap2-1\.native\.json: it is damaged"):
        experiment(tmp_path, **TINY)
    run.unlink()
    assert answers(map(vars, experiment(tmp_path, **TINY))) == answers(map(vars, rows))


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        ({"sizes": []}, "give either"),
        ({"problem": None}, "needs --problem"),
        ({"replications": 0}, "replications must be"),
        ({"seed": -1}, "seed must be"),
        ({"generator": {"triangle": True}}, "no option triangle"),
        ({"files": ["absent.dat"]}, "absent.dat: cannot read"),
        ({"reading": {"missing": "-1"}}, "only to instance files"),
        ({"backends": ["abacus"]}, "no backend 'abacus'"),
        ({"method": "dual"}, "no method 'dual'"),
        ({"options": {"a": 1}}, "no option a"),
        pytest.param({"options": {"nope": 1}, "backends": ["highs"]}, "no option 'nope'", marks=pytest.mark.slow),
        ({"formulation": "reference"}, "--reference adds"),
        ({"time_limit": -1}, "time limit"),
        ({"instance_format": "tsp"}, "cannot hold"),
        ({"instance_format": "../x"}, "no instance format"),
        ({"model_only": True, "reference": True}, "solves nothing"),
    ],
)
def test_a_mistake_leaves_no_folder(tmp_path, mistake, complaint):
    with pytest.raises(diaby.InputError, match=complaint):
        experiment(tmp_path / "out", **TINY | mistake)
    assert not (tmp_path / "out").exists()


def _set():
    stop = Event()
    stop.set()
    return stop

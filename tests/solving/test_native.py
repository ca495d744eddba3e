import gc
import platform
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import sqrt

import numpy as np
import pytest
from oracles import case

import diaby
from diaby.backends.native.iterate import Iterate
from diaby.core.formulation import build
from diaby.core.indexing import distinct
from diaby.core.node import Node


def flat(node):
    return np.concatenate([node.reduced_costs(b)[distinct(node.size)] for b in range(len(node.cubic))]).astype(float)


def random_node(m):
    rng = np.random.default_rng(m)
    node = Node.start(diaby.generate("qap", m).costs().reduced(), 10**6)
    node = replace(node, cubic=rng.integers(0, 10**5, (m * (m - 1) * (m - 2) // 6, m, m, m)))
    return node.with_multipliers(*rng.normal(size=(2, *node.u.shape)) * 1e5)


@pytest.mark.parametrize(("m", "threads"), [(4, 1), (7, 1), (10, 2), (13, 3)])
def test_an_iteration_is_a_step_of_pdhg_on_the_rows_of_the_model(m, threads):
    node, step = random_node(m), 0.99 / sqrt(3)
    with ThreadPoolExecutor(threads) as helpers:
        iterate = Iterate(node, threads, helpers)
        iterate.level = level = float(np.median(before := flat(node)))
        iterate.advance(1, relaxation=1.0)
    x = np.maximum(-step * (before - level), 0)
    assert iterate.point()[:, distinct(m)].ravel() == pytest.approx(x, abs=1)
    assert iterate.estimate == pytest.approx(node.floor, rel=1e-5)

    # The dual step, from the model alone: the rows of (7) or (8) for one pair of choices are the differences of its
    # m - 2 sums, and the least-norm solution of those differences is the centred sums.
    model = build("compact", np.zeros(node.cubic.shape))
    rows = model.matrix[:-1]
    differences = np.diff(np.eye(m - 2), axis=0)
    duals = (rows @ (2 * x)).reshape(-1, m - 3) @ np.linalg.inv(differences @ differences.T)
    assert flat(iterate.node()) - before == pytest.approx(step / (m - 2) * (rows.T @ duals.ravel()), abs=m * 3)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it names x86 processors")
@pytest.mark.parametrize("processor", ["haswell", "x86-64"])
def test_a_processor_without_avx512(command, tmp_path, processor):
    instance, optimum = case("tsp", 11, "whole", 0)
    diaby.write(instance, tmp_path / "in.json")
    env = {"NUMBA_CPU_NAME": processor, "DIABY_CACHE": str(tmp_path / "cache")}
    first, second = (command("solve", "in.json", "--json", env=env) for _ in range(2))
    assert (first.json["status"], first.json["objective"], first.json["nodes"]) == ("optimal", optimum, 1)
    assert "Compiling" in first.stderr and second.stderr == ""

    for file in (tmp_path / "cache").glob("block_minima*"):
        file.write_bytes(file.read_bytes()[:-100])
    assert command("solve", "in.json", "--json", env=env).json["objective"] == optimum


def test_a_search_leaves_no_array_for_the_garbage_collector():
    instance = diaby.generate("qap", 11, 0)
    diaby.solve(instance)  # compiling makes garbage of its own
    gc.collect()
    gc.disable()
    tracemalloc.start()
    try:
        nodes = diaby.solve(instance, local_search=False, threads=1).nodes
        left, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert nodes > 1 and left < peak / 20


def test_a_warm_run_imports_neither_numba_nor_scipy():
    script = "import diaby, sys; diaby.solve(diaby.generate('qap', 6)); print({'numba', 'scipy'} & set(sys.modules))"
    runs = [subprocess.run([sys.executable, "-c", script], capture_output=True, text=True) for _ in range(2)]
    assert runs[1].stdout == "set()\n"

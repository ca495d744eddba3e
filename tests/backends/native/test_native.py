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
from diaby.core.bounds.multipliers import Multipliers
from diaby.core.model.formulation import build
from diaby.core.model.indexing import distinct


def flat(node):
    return np.concatenate([node.reduced_costs(b)[distinct(node.size)] for b in range(len(node.cubic))]).astype(float)


def random_node(m):
    rng = np.random.default_rng(m)
    node = Multipliers.start(diaby.generate("qap", m).costs().reduced(), 10**6)
    node = replace(node, cubic=rng.integers(0, 10**5, (m * (m - 1) * (m - 2) // 6, m, m, m)))
    return node.with_values(*rng.normal(size=(2, *node.u.shape)) * 1e5)


@pytest.mark.parametrize(("m", "threads"), [(4, 1), (7, 1), (10, 2), (13, 3)])
def test_iterations_are_steps_of_pdhg_on_the_rows_of_the_model(m, threads):
    node, step, relaxation = random_node(m), 0.99 / sqrt(3), 1.5
    # The dual step, from the model alone: the rows of (7) or (8) for one pair of choices are the differences of its
    # m - 2 sums, and the least-norm solution of those differences is the centred sums.
    rows = build("compact", np.zeros(node.cubic.shape)).matrix[:-1]
    differences = np.diff(np.eye(m - 2), axis=0)
    costs = flat(node)
    x, level = np.zeros_like(costs), float(np.median(costs))
    with ThreadPoolExecutor(threads) as helpers:
        iterate = Iterate(node, threads, helpers)
        iterate.threshold = level
        for count in (1, 3):
            iterate.advance(count, relaxation)
            for _ in range(count):
                floor = costs.reshape(iterate.blocks, -1).min(1).sum()
                stepped = np.maximum(x - step * (costs - level), 0)
                duals = (rows @ (2 * stepped - x)).reshape(-1, m - 3) @ np.linalg.inv(differences @ differences.T)
                costs += relaxation * step / (m - 2) * (rows.T @ duals.ravel())
                x += relaxation * (stepped - x)
            assert iterate.estimate == pytest.approx(floor, rel=1e-4)
            np.testing.assert_allclose(iterate.point()[:, distinct(m)].ravel(), x, atol=5)
            np.testing.assert_allclose(flat(iterate.multipliers()), costs, atol=3 * m)


def test_the_multipliers_that_travel_is_measured_on_keep_their_own_sums():
    node = random_node(7)
    iterate = Iterate(node, 1, None)
    iterate.threshold = float(np.median(flat(node)))
    iterate.advance(3, 1.5)
    before = iterate.multipliers()
    iterate.centred_arrays()
    after = iterate.multipliers()
    assert np.abs(before.v.sum(3) - node.v.sum(3)).max() > 1000
    np.testing.assert_allclose(after.v.sum(3), node.v.sum(3), atol=10)
    np.testing.assert_allclose(flat(after), flat(before), atol=30)


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_warm_run_imports_neither_numba_nor_scipy():
    script = "import diaby, sys; diaby.solve(diaby.generate('qap', 6)); print({'numba', 'scipy'} & set(sys.modules))"
    runs = [subprocess.run([sys.executable, "-c", script], capture_output=True, text=True) for _ in range(2)]
    assert runs[1].stdout == "set()\n"

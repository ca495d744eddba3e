"""The search with the pair bound, at sizes that brute force can check."""

import json
from itertools import islice, permutations
from math import inf
from threading import Event

import pytest
import soak
from oracles import HARD, ORDINARY, assert_agrees, case
from rule_oracles import ruled_case

import diaby
from diaby.api.config import SolverConfig
from diaby.core.bounds.pairs import proving
from diaby.core.runtime import memory
from diaby.core.search import node, pair_bounding, probing
from diaby.core.search.worker import SubtreeWorker

PROBLEMS = ("tsp", "tdtsp", "qap", "gqap")


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "proof"


@pytest.fixture
def deep(monkeypatch):
    """Deep trees, where neither enumeration nor a good solution hides a wrong bound. Gives options for `solve`."""
    towards = proving.towards

    def briefly(iterate, goal, stop):
        class Soon:
            def __bool__(self):
                return bool(stop) or iterate.iterations >= 25

        return towards(iterate, goal, Soon())

    monkeypatch.setattr(proving, "towards", briefly)
    monkeypatch.setattr(node, "LARGEST_ENUMERATED", 3)
    monkeypatch.setattr(pair_bounding, "dive", lambda *_: None)
    monkeypatch.setattr("diaby.core.search.worker.condition", lambda x: None)
    return {"presolve": "on", "local_search": False, "threads": 1}


@pytest.fixture
def stop_after(monkeypatch):
    """Makes a stop that comes after so many nodes."""
    take_next = SubtreeWorker._take_next

    def make(nodes):
        stop = Event()
        left = [nodes]

        def counted(self, result, threads):
            before = result.nodes
            take_next(self, result, threads)
            left[0] -= result.nodes - before
            if left[0] <= 0:
                stop.set()

        monkeypatch.setattr(SubtreeWorker, "_take_next", counted)
        return stop

    return make


def assert_is_certified(result, proof):
    verdict = diaby.verify_certificate(result.instance, proof)
    assert (verdict.reason, verdict.status, verdict.solution) == (None, result.status, result.solution)
    return verdict


def ranked(instance):
    return sorted(cost for cost in map(instance.cost, permutations(range(instance.size))) if cost < inf)


@pytest.mark.parametrize("kind", ORDINARY + HARD)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_optimum_is_proved(problem, kind, proof):
    seed = (ORDINARY + HARD).index(kind) + PROBLEMS.index(problem)
    size = 5 + seed % 4 if problem.endswith("tsp") else 4 + seed % 4
    instance, optimum = case(problem, size, kind, seed)
    result = diaby.solve(instance, presolve="on", local_search=seed % 3 == 0, certificate=proof)
    assert_agrees(result, optimum)
    assert_is_certified(result, proof)
    assert b'"rank"' in proof.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ORDINARY + HARD)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_deep_trees(problem, kind, deep, proof):
    instance, optimum = case(problem, 7 if problem.endswith("tsp") else 6, kind, 1)
    result = diaby.solve(instance, certificate=proof, **deep)
    assert_agrees(result, optimum)
    assert_is_certified(result, proof)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["whole", "symmetric", "big-M"])
def test_a_deep_tree_of_eight_levels_with_no_certificate(kind, deep):
    instance, optimum = case("qap", 8, kind, 2)
    result = diaby.solve(instance, **deep | {"threads": 2})
    assert_agrees(result, optimum)
    assert result.bound_source == "the pair bound and branching"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_a_slice_of_the_soak(seed, tmp_path):
    soak.run(seed, tmp_path, presolve="on")


@pytest.mark.parametrize(
    ("problem", "size", "options", "is_used"),
    [
        ("qap", 14, {}, False),
        ("qap", 15, {}, True),
        ("qap", 36, {}, True),
        ("qap", 37, {}, False),
        ("tsp", 18, {}, False),  # one city is the start, so it has 17 levels
        ("tsp", 19, {}, True),
        ("qap", 15, {"presolve": "off"}, False),
        ("qap", 4, {"presolve": "on"}, True),
        ("qap", 37, {"presolve": "on"}, True),
        ("qap", 3, {"presolve": "on"}, False),
        ("cap", 5, {"presolve": "on"}, False),
        ("qap", 15, {"backend": "highs", "presolve": "on"}, False),
    ],
)
def test_where_it_is_used(problem, size, options, is_used):
    config = SolverConfig.of(**{"backend": "native"} | options)
    assert config.uses_pair_bound(diaby.generate(problem, size, 0)) == is_used


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_rules_and_their_k_best(problem, deep, proof):
    with_pair_bound = 0
    for seed in range(6):
        ruled = ruled_case(problem, 7 if problem.endswith("tsp") else 6, seed)
        if ruled.costs:
            result = diaby.solve(ruled.plain.with_rules(**ruled.rules), best=4, certificate=proof, **deep)
            assert [each.objective for each in result.alternatives] == [float(cost) for cost in ruled.ranked[:4]]
            assert diaby.verify_certificate(result.instance, proof).objective == float(ruled.ranked[0])
            with_pair_bound += "pair bound" in result.bound_source
    assert with_pair_bound


@pytest.mark.parametrize("count", [2, 25])
@pytest.mark.parametrize("kind", ["whole", "tied", "mostly barred"])
def test_the_search_alone_finds_the_k_best(kind, count, deep, monkeypatch):
    monkeypatch.setattr("diaby.api.search.running.offer_neighbours", lambda *_: None)
    instance, _ = case("qap", 6, kind, 3)
    result = diaby.solve(instance, best=count, **deep)
    assert result.status == "optimal"
    assert [each.objective for each in result.alternatives] == ranked(instance)[:count]
    assert len({each.solution for each in result.alternatives}) == len(result.alternatives)


@pytest.mark.slow
@pytest.mark.parametrize("gap", [0.02, 0.3])
def test_a_gap_is_kept_and_certified(gap, deep, proof):
    instance, optimum = case("qap", 7, "whole", 1)
    result = diaby.solve(instance, gap=gap, certificate=proof, **deep)
    verdict = diaby.verify_certificate(instance, proof)
    assert (1 - gap) * result.objective <= verdict.bound <= result.bound <= optimum <= result.objective


@pytest.mark.parametrize("seconds", [0, 0.01, 0.05])
def test_the_bound_at_a_time_limit_is_certified(seconds, deep, proof):
    instance, optimum = case("tsp", 12, "whole", 1)
    result = diaby.solve(instance, time_limit=seconds, certificate=proof, **deep)
    assert assert_is_certified(result, proof).bound <= result.bound <= optimum


@pytest.mark.parametrize("nodes", [1, 2, 5, 12])
def test_the_bound_at_a_stop_is_certified(nodes, deep, stop_after, proof):
    instance, optimum = case("qap", 7, "whole", 1)
    result = diaby.solve(instance, stop=stop_after(nodes), certificate=proof, **deep)
    assert assert_is_certified(result, proof).bound <= result.bound <= optimum


def test_a_second_round_that_ends_lower_does_not_lose_the_proof_of_the_first(deep, stop_after, proof, monkeypatch):
    """A better solution sends a node round again, and the iterations need not end as high as they started."""
    instance, optimum = case("qap", 7, "whole", 1)
    costs = instance.costs()
    order = sorted(permutations(range(7)), key=costs.value)
    found = iter([order[20]])
    monkeypatch.setattr(pair_bounding, "dive", lambda *_: next(found, None))

    def up_and_then_down(iterate, goal, stop):
        if iterate.is_cold:
            for _ in islice(proving.to_the_top(iterate, goal(), stop), 150):
                pass
        else:
            proving.step(iterate, goal(), gap=0)
            last = iterate.multipliers()
            iterate.multipliers = lambda: last.with_values(0 * last.factor, 0 * last.linear)
        return []

    monkeypatch.setattr(proving, "towards", up_and_then_down)
    options = deep | {"initial": instance.decode(order[40])}
    result = diaby.solve(instance, stop=stop_after(1), certificate=proof, **options)
    assert result.objective == instance.cost(instance.decode(order[20]))
    assert costs.reduced().constant * costs.unit < assert_is_certified(result, proof).bound <= optimum


@pytest.mark.slow
@pytest.mark.parametrize(
    "other", [{}, {"presolve": "off"}, {"presolve": "off", "backend": "highs"}], ids=["same", "the LP", "highs"]
)
@pytest.mark.parametrize("first", [0, 1])
def test_short_runs_that_take_turns_add_up_to_a_certificate(first, other, deep, stop_after, proof, tmp_path):
    instance, optimum = case("qap", 6, "whole", 1)
    for run in range(200):
        options = deep | other if run % 2 != first else deep
        result = diaby.solve(instance, checkpoint=tmp_path / "saved", certificate=proof, stop=stop_after(1), **options)
        verdict = diaby.verify_certificate(instance, proof)
        assert verdict.reason is None and verdict.bound <= optimum
        content = proof.read_bytes()
        assert b'"rank"' not in content or json.loads(content.split(b"\n")[0])["version"] == 2
        if result.limit is None:
            break
    assert (verdict.status, verdict.objective) == ("optimal", optimum)
    assert b'"rank"' in content and (b'"bytes"' in content) == bool(other)


@pytest.mark.slow
def test_a_cluster_proves_the_optimum(cluster, deep, proof):
    """Only the root is bounded in this process, and it finds no solution. The workers have to do the rest."""
    instance, optimum = case("tdtsp", 11, "whole", 1)
    result = diaby.solve(instance, scheduler=cluster.address, certificate=proof, **deep)
    assert_agrees(result, optimum)
    assert_is_certified(result, proof)
    assert proof.read_bytes().count(b'"rank"') > 1 and b'"bytes"' not in proof.read_bytes()


@pytest.mark.parametrize("kind", ["whole", "symmetric", "barred"])
def test_probed_branches_cover_every_solution(kind, deep, proof, monkeypatch):
    probes = []
    gap_left = probing._gap_left
    monkeypatch.setattr(probing, "_SMALLEST_PROBED", 5)
    monkeypatch.setattr(probing, "_gap_left", lambda *arguments: probes.append(1) or gap_left(*arguments))
    instance, optimum = case("qap", 7, kind, 2)
    assert_agrees(diaby.solve(instance, certificate=proof, **deep), optimum)
    assert probes and diaby.verify_certificate(instance, proof).status == "optimal"


def test_a_root_that_was_never_bounded_is_recorded_as_a_pair_bound(proof):
    instance = diaby.generate("qap", 16)
    stop = Event()
    stop.set()
    diaby.solve(instance, certificate=proof, stop=stop)
    assert json.loads(proof.read_bytes().split(b"\n")[1])["rank"] == 0
    assert diaby.verify_certificate(instance, proof).valid


def test_neither_solving_nor_checking_asks_for_the_memory_of_the_lp(proof, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 400 * 10**6)
    instance = diaby.generate("qap", 28)
    assert diaby.solve(instance, gap=0.99, certificate=proof).solution is not None
    assert diaby.verify_certificate(instance, proof).valid
    with pytest.raises(diaby.UnavailableError, match="memory"):
        diaby.solve(instance, presolve="off")
    monkeypatch.setattr(memory, "available", lambda: 50 * 10**6)
    with pytest.raises(diaby.UnavailableError, match="memory"):
        diaby.solve(instance)

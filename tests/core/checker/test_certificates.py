"""Certificates that the search really wrote, and changes to them. test_false_certificates.py has forged ones."""

import ast
import io
import json
import os
import subprocess
import sys
from fractions import Fraction
from itertools import permutations
from math import comb, inf
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import case

import diaby
from diaby.api.verifying import as_problem
from diaby.core import checker
from diaby.core.search import node as subproblem

STORED = Path(__file__).parent / "stored"


def parse(content, m):
    """The lines of a certificate, each with the bytes that follow it."""
    file, parts = io.BytesIO(content), []
    while line := file.readline():
        record = json.loads(line)
        size = m - len(record.get("path", ()))
        parts.append([record, file.read(2 * comb(size, 2) * size**3 * record.get("bytes", 0))])
    return parts


def joined(parts):
    return b"".join(json.dumps(record).encode() + b"\n" + numbers for record, numbers in parts)


def check(instance, content):
    return checker.check(io.BytesIO(content), as_problem(instance))


@pytest.fixture(scope="module")
def proof(tmp_path_factory):
    """A tour whose tree has solved, inherited and enumerated nodes, and a symmetry."""
    path, instance = tmp_path_factory.mktemp("proof") / "proof", diaby.generate("tsp", 7, 1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subproblem, "LARGEST_ENUMERATED", 3)
        patch.setattr("diaby.core.search.worker.condition", lambda x: None)
        result = diaby.solve(instance, local_search=False, certificate=path, threads=1)
    parts = parse(path.read_bytes(), 6)
    assert any(record.get("branch", {}).get("twins") for record, _ in parts)
    assert any(record.get("enumerate") for record, _ in parts)
    assert check(instance, joined(parts))["status"] == "optimal"
    return instance, path.read_bytes(), result.objective


def rejection(instance, parts):
    with pytest.raises(checker.Rejected) as fault:
        check(instance, joined(parts))
    return str(fault.value)


@pytest.mark.parametrize("change", [-1, 1])
def test_a_changed_cost_is_rejected(proof, change):
    instance, content, optimum = proof
    parts = parse(content, 6)
    parts[-1][0] |= {"objective": str(optimum + change), "bound": str(optimum + min(change, 0))}
    assert "claimed cost" in rejection(instance, parts)


def test_a_worse_solution_is_not_proved_optimal(proof):
    instance, content, optimum = proof
    parts, worse = parse(content, 6), instance.cost(range(7))
    assert worse > optimum
    parts[-1][0] |= {"assignment": list(range(6)), "objective": str(worse)}
    assert "does not meet" in rejection(instance, parts)
    parts[-1][0]["bound"] = str(worse)
    assert "does not prove" in rejection(instance, parts)


def test_an_instance_with_a_better_solution_is_rejected(proof):
    instance, content, _ = proof
    tour = diaby.solve(instance).solution
    cost = instance.matrix.copy()
    cost[tour[1], tour[3]] = cost[tour[3], tour[1]] = -500
    assert rejection(diaby.TSP(cost), parse(content, 6))


@pytest.mark.parametrize("bound", ["1/-2", "1/0", "1e5", "-" + "9" * 400 + "/7"])
def test_an_odd_bound_is_rejected(proof, bound):
    parts = parse(proof[1], 6)
    parts[-1][0] |= {"status": "feasible", "bound": bound}
    assert "malformed" in rejection(proof[0], parts)


@pytest.mark.slow
def test_every_node_is_needed(proof):
    instance, content, _ = proof
    parts = parse(content, 6)
    for n in range(1, len(parts) - 1):
        assert "child" in rejection(instance, parts[:n] + parts[n + 1 :])


def test_a_false_symmetry_is_rejected(proof):
    instance, content, _ = proof
    parts = parse(content, 6)
    parts[1][0]["branch"]["twins"] = [[1, [1, 0, 2, 3, 4, 5]]]
    assert "symmetry is false" in rejection(instance, parts)
    parts[1][0]["branch"]["twins"] = [[1, [0, 1, 2, 3, 4, 5]]]
    assert "no proved child" in rejection(instance, parts)


def test_a_file_that_is_cut_short_or_runs_on_is_rejected(proof):
    instance, content, _ = proof
    for broken in [*(content[:n] for n in np.linspace(0, len(content) - 1, 30, dtype=int)), content + b"\n"]:
        with pytest.raises(checker.Rejected):
            check(instance, broken)


def test_multipliers_that_could_overflow_are_rejected(proof):
    instance, content, _ = proof
    parts = parse(content, 6)
    parts[1] = [parts[1][0] | {"bytes": 8}, np.full(2 * 15 * 216, -(2**63)).tobytes()]
    assert "too large" in rejection(instance, parts)


@pytest.mark.parametrize("line", [b"[" * 100_000, b"null", b'{"path": 3}', b'{"path": [], "exponent": 1e9}', b"\xff"])
def test_malformed_lines_are_rejected(proof, line):
    with pytest.raises(checker.Rejected):
        check(proof[0], proof[1].split(b"\n")[0] + b"\n" + line + b"\n")


junk = st.one_of(st.integers(-3, 60), st.none(), st.booleans(), st.lists(st.lists(st.integers(-1, 6), max_size=2)))


@pytest.mark.slow
@settings(max_examples=40)
@given(st.data())
def test_no_mutation_gets_a_false_bound_accepted(proof, drawn):
    instance, content, optimum = proof
    parts = parse(content, 6)
    parts[-1][0] |= {"status": "unknown", "assignment": None, "objective": None, "bound": str(optimum + 1)}
    for _ in range(drawn.draw(st.integers(1, 4))):
        n = drawn.draw(st.integers(1, len(parts) - 2))
        record, numbers = parts[n]
        how = drawn.draw(st.sampled_from(["raise", "field", "prune", "twin"]))
        if how == "raise" and numbers:
            values = np.frombuffer(numbers, "<i4").copy()
            values[:: drawn.draw(st.integers(1, 9))] += drawn.draw(st.integers(1, 2**27))
            parts[n][1] = values.tobytes()
        elif how == "field":
            record[drawn.draw(st.sampled_from(["exponent", "enumerate", "path", "bytes"]))] = drawn.draw(junk)
        elif how == "prune" and record.pop("branch", None) and isinstance(path := record["path"], list):
            below = [other for other in parts if str(other[0].get("path")).startswith(str(path)[:-1])]
            parts = [other for other in parts if other[0] is record or other not in below]
        elif how == "twin" and "branch" in record:
            record["branch"]["twins"].append([drawn.draw(st.integers(0, 5)), drawn.draw(st.permutations(range(6)))])
    assert rejection(instance, parts)


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"gap": 0.3}, "feasible"),
        ({"time_limit": 0}, "feasible"),
        ({"time_limit": 0, "local_search": False}, "unknown"),
    ],
)
def test_the_bound_at_a_limit_is_certified(limit, status, tmp_path):
    instance = diaby.generate("qap", 10, 0)
    result = diaby.solve(instance, certificate=tmp_path / "proof", **limit)
    verdict = diaby.verify_certificate(instance, tmp_path / "proof")
    assert (verdict.valid, verdict.status) == (True, status)
    assert verdict.bound <= result.bound < diaby.solve(instance).objective  # the result may have a cheap bound too
    if "gap" in limit:
        assert verdict.bound >= (1 - limit["gap"]) * verdict.objective


def test_infeasibility_is_certified_and_cannot_be_claimed_falsely(proof, tmp_path):
    side = np.arange(9) < 4
    instance = diaby.TSP(np.where(side[:, None] != side, 1, np.inf))  # a tour cannot alternate between 4 and 5 cities
    diaby.solve(instance, certificate=tmp_path / "proof")
    assert diaby.verify_certificate(instance, tmp_path / "proof").status == "infeasible"
    parts = parse(proof[1], 6)
    parts[-1][0] = {"status": "infeasible", "assignment": None, "objective": None, "bound": None}
    assert "every solution" in rejection(proof[0], parts)


@pytest.mark.slow
def test_a_certificate_from_presolve_does_not_rest_on_fixed_columns(tmp_path):
    instance = diaby.generate("qap", 9, 1)
    assert diaby.solve(instance, backend="highs", certificate=tmp_path / "proof").presolved_columns
    assert diaby.verify_certificate(instance, tmp_path / "proof").status == "optimal"


@pytest.mark.parametrize("name", ["barred-tour", "cubic"])
def test_version_1_keeps_opening(name):
    verdict = diaby.verify_certificate(diaby.read(STORED / f"{name}.json"), STORED / f"{name}.v1.cert")
    assert verdict.status == "optimal"
    assert Fraction(verdict.objective) == Fraction(diaby.solve(diaby.read(STORED / f"{name}.json")).objective)


@pytest.mark.parametrize("name", ["ruled", "pairs"])
def test_version_2_keeps_opening(name):
    instance = diaby.read(STORED / f"{name}.json")
    verdict = diaby.verify_certificate(instance, STORED / f"{name}.v2.cert")
    assert (verdict.status, verdict.objective, verdict.bound) == ("optimal", *[best_by_brute_force(instance)] * 2)


def best_by_brute_force(instance):
    costs = [instance.cost(solution) for solution in permutations(range(instance.place_count), instance.size)]
    return min((cost for cost in costs if cost != inf), key=lambda cost: instance.sign * cost, default=None)


LAYOUT_RULES = {"fix": [(0, 2)], "forbid": [(1, 1)], "before": [(3, 4)], "maximize": True}
OTHER_RULES = {"fix": [(0, 3)], "forbid": [(1, 4)], "before": [(4, 3)], "start": 2, "end": 4}


@pytest.mark.parametrize(
    ("problem", "size", "rules"),
    [
        ("qap", 5, LAYOUT_RULES),
        ("cap", 5, LAYOUT_RULES),
        ("tsp", 6, {"start": 1, "end": 3, "before": [(2, 0)], "forbid": [(4, 1)]}),
        ("tdtsp", 5, {"open": True, "maximize": True}),
        ("qap", 5, {"fix": [(i, 4 - i) for i in range(5)], "maximize": True}),  # nothing is left to choose
        ("qap", 5, {"before": [(3, 4)], "forbid": [(3, 0), (3, 1), (4, 3), (4, 4)]}),  # there is no solution
    ],
)
def test_a_certificate_holds_under_its_own_rules_and_no_others(problem, size, rules, tmp_path):
    plain, _ = case(problem, size, "whole", seed=1)
    instance = plain.with_rules(**rules)
    result = diaby.solve(instance, certificate=tmp_path / "proof")
    verdict = diaby.verify_certificate(instance, tmp_path / "proof")
    best = best_by_brute_force(instance)
    assert (verdict.valid, verdict.objective, verdict.bound, verdict.solution) == (True, best, best, result.solution)

    for kind in rules:
        dropped = {other: rule for other, rule in rules.items() if other != kind}
        changed = rules | {kind: OTHER_RULES.get(kind, False)}
        for others in (dropped, changed):
            assert "it was made with" in diaby.verify_certificate(plain.with_rules(**others), tmp_path / "proof").reason


def test_a_certificate_without_rules_is_version_1_and_fails_under_a_rule_that_changes_nothing(tmp_path):
    instance = diaby.TSP(np.ones((5, 5)))
    diaby.solve(instance, certificate=tmp_path / "proof")
    assert (tmp_path / "proof").read_bytes().startswith(b'{"format": "diaby-certificate", "version": 1}\n')
    ruled = instance.with_rules(start=0)
    assert diaby.verify_certificate(ruled, tmp_path / "proof").reason == "it was made without rules"


def test_a_maximum_at_a_limit_has_an_upper_bound(tmp_path):
    instance = case("gqap", 6, "decimal", seed=1)[0].with_rules(maximize=True)
    result = diaby.solve(instance, certificate=tmp_path / "proof", time_limit=0)
    verdict = diaby.verify_certificate(instance, tmp_path / "proof")
    assert verdict.valid
    assert verdict.bound >= result.bound >= best_by_brute_force(instance)


@pytest.mark.skipif(sys.platform == "win32", reason="a pipe has no name there")
def test_a_certificate_may_come_through_a_pipe():
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb"):
        with os.fdopen(writing, "wb") as pipe:
            pipe.write((STORED / "ruled.v2.cert").read_bytes())  # it fits in the pipe's buffer
        assert diaby.verify_certificate(diaby.read(STORED / "ruled.json"), f"/dev/fd/{reading}").valid


@pytest.mark.slow
def test_the_checker_stands_alone():
    imports = [
        node for node in ast.walk(ast.parse(Path(checker.__file__).read_text())) if "Import" in type(node).__name__
    ]
    modules = {getattr(node, "module", None) or node.names[0].name for node in imports}
    assert modules - sys.stdlib_module_names == {"numpy"}
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['numba', 'llvmlite', 'highspy', 'scipy'])); import diaby;"
        "assert diaby.verify_certificate(diaby.read(sys.argv[1]), sys.argv[2]).valid"
    )
    subprocess.run([sys.executable, "-c", script, STORED / "cubic.json", STORED / "cubic.v1.cert"], check=True)

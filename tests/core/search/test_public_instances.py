import csv
from itertools import cycle, product

import pytest

import diaby

pytestmark = pytest.mark.slow

SIZE_12 = [
    f"qaplib/{name}.dat"
    for name in ["chr12a", "chr12b", "chr12c", "had12", "nug12", "rou12", "scr12", "tai12a", "tai12b"]
]
OTHERS = ["qaplib/tai15a.dat", "qaplib/esc16[af].dat", "tsplib/burma14.tsp", "tsplib/ulysses16.tsp", "tsplib/[bg]r17.*"]
OTHER_BACKENDS = ["highs", "gurobi", "mip", "pulp"]


@pytest.fixture(scope="module")
def optima(data):
    with (data / "optima.csv").open() as file:
        return {data / row["file"]: float(row["optimum"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize("pattern", [*SIZE_12, *OTHERS, "hard/*", "tdtsp/*", "tsplib-xml/*"])
def test_proved_at_the_known_optimum_with_a_certificate(data, optima, pattern, tmp_path):
    paths = [path for path in data.glob(pattern) if path in optima]
    assert paths
    for path in paths:
        instance = diaby.read(path)
        result = diaby.solve(instance, certificate=tmp_path / "proof")
        verdict = diaby.verify_certificate(instance, tmp_path / "proof")
        assert (result.status, verdict.status) == ("optimal", "optimal"), path
        assert result.objective == verdict.objective == pytest.approx(optima[path], rel=1e-9), path


@pytest.mark.parametrize(("name", "backend"), [*product(SIZE_12, ["cplex"]), *zip(SIZE_12, cycle(OTHER_BACKENDS))])
def test_the_papers_nine_fit_free_editions(data, optima, installed, name, backend):
    """CPLEX has the smallest cap, so it gets all nine. The other solvers take turns."""
    result = diaby.solve(diaby.read(data / name), backend=installed(backend))
    assert (result.status, result.objective, result.backend.name) == ("optimal", optima[data / name], backend)
    assert 0 < result.backend.columns <= 5000


def test_the_lp_falls_short_of_the_optimum_on_a_hard_tour(data):
    result = diaby.bound(diaby.read(data / "hard/HardATSPLIB_14.atsp"))
    assert result.converged
    assert result.lp_value == pytest.approx(197.23, abs=0.02)
    assert 197.2 < result.bound < 197.24
    assert (result.solution, result.objective, result.integral) == (None, None, False)


def test_a_large_instance_ends_at_its_limit_with_a_solution_and_a_valid_bound(data):
    result = diaby.solve(diaby.read(data / "qaplib/nug30.dat"), time_limit=5)
    assert (result.status, result.limit, result.proof) == ("feasible", "time", None)
    assert result.bound <= 6124 <= result.objective

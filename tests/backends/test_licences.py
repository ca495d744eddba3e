"""Free editions, and licences that do not work."""

import socket
from types import SimpleNamespace

import numpy as np
import pytest

import diaby
from diaby.backends import cplex, gurobi
from diaby.core.isolation.solver_process import SolverProcess
from diaby.core.plugins.validation import checked_model
from diaby.plugin import Model, Settings, UnavailableError
from diaby.registry import probe

TINY = Model(np.ones(1), np.ones((1, 1)), np.ones(1), np.ones(1), np.zeros(1), np.ones(1))


class CountingGurobi(gurobi.Gurobi):
    def environments_made_by(self, solves):
        import gurobipy

        made = []
        make = gurobipy.Env
        gurobipy.Env = lambda **keywords: made.append(make(**keywords)) or made[-1]
        self.size_cap()
        for _ in range(solves):
            self.solve(checked_model(TINY), Settings())
        return len(made)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["highs", "cplex", "gurobi", "mip", "pulp", "scip", "ortools", "copt", "xpress"])
def test_a_public_instance_is_proved_on_a_free_edition(installed, data, name):
    (path,) = data.glob("*/chr12b.dat")
    result = diaby.solve(diaby.read(path), backend=installed(name))
    assert (result.status, result.proof, result.objective) == ("optimal", "checked", 9742)
    assert result.backend.columns > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "variable", "file"),
    [
        ("gurobi", "GRB_LICENSE_FILE", "gurobi.lic"),
        ("xpress", "XPAUTH_PATH", "xpauth.xpr"),
        ("copt", "COPT_LICENSE_DIR", ""),
    ],
    ids=["gurobi", "xpress", "copt"],
)
def test_a_damaged_licence_is_reported_with_what_to_do(installed, tmp_path, monkeypatch, name, variable, file):
    backend = installed(name)
    for each in ("gurobi.lic", "xpauth.xpr", "license.dat", "license.key"):
        (tmp_path / each).write_text("nonsense\n")
    monkeypatch.setenv(variable, str(tmp_path / file))
    facts = probe(backend)
    assert (facts["state"], facts["available"]) == ("no licence", False)
    assert f"set {variable} to" in facts["remedy"]


@pytest.mark.slow
def test_gurobi_names_a_token_server_that_refuses(installed, tmp_path, monkeypatch):
    backend = installed("gurobi")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        (tmp_path / "gurobi.lic").write_text(f"TOKENSERVER=127.0.0.1\nPORT={ours.getsockname()[1]}\n")
        monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
        with SolverProcess(backend) as process, pytest.raises(UnavailableError, match="check that the server"):
            process.cap()


@pytest.mark.slow
def test_gurobi_takes_one_token_for_all_its_solves(installed):
    installed("gurobi")
    with SolverProcess(CountingGurobi()) as process:
        assert process.run("environments_made_by", 3) == 1


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        ("Version number is 13.0, license is for version 11.0", 'pip install "gurobipy==11.*"'),
        ("Request denied: license not valid for Gurobi version 13", "version of gurobipy that the licence is for"),
        ("License expired 2021-12-09", "renew it"),
    ],
)
def test_gurobi_advice_fits_the_error(error, advice):
    assert advice in gurobi._licence_advice(error)


@pytest.mark.slow
def test_free_cplex_says_how_to_link_a_full_one(installed):
    with SolverProcess(installed("cplex")) as process:
        if process.cap().linear is None:
            pytest.skip("this is a full edition")
    with pytest.raises(UnavailableError, match="docplex config --upgrade"):
        diaby.solve(diaby.generate("qap", 12), backend="cplex", formulation="reference")


@pytest.mark.parametrize("code", [109, 116])
def test_cplex_keeps_the_solution_of_a_failed_search(code):
    """A real CPLEX cannot be made to fail so on demand."""
    solution = SimpleNamespace(get_status=lambda: code, get_values=lambda: [1.0])
    outcome = cplex._read_back(solution, TINY, np.arange(1))
    assert (outcome.status, outcome.limit, outcome.values.tolist(), outcome.bound) == ("limit", "solver", [1], None)

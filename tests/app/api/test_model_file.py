"""Each solver's own reader, in a process of its own, must find the value that we mean."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from itertools import permutations
from math import inf
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array

import diaby
from diaby.api.models.model_file import write_model
from diaby.core.errors import InputError
from diaby.core.model.costs import Costs
from diaby.core.model.formulation import whole_model
from diaby.core.model.ir import Model

READERS = {
    "highs": """
import highspy
def value(path):
    highs = highspy.Highs(); highs.readModel(path); highs.run()
    return highs.getObjectiveValue()""",
    "cplex": """
import cplex
def value(path):
    problem = cplex.Cplex(path); problem.solve()
    return problem.solution.get_objective_value()""",
    "gurobi": """
import gurobipy
def value(path):
    problem = gurobipy.read(path); problem.optimize()
    return problem.ObjVal""",
    "mip": """
import mip
def value(path):
    problem = mip.Model(solver_name="CBC"); problem.read(path); problem.optimize()
    return problem.objective_value""",
    "pulp": """
import pathlib, subprocess
from diaby.backends.pulp import _executable
def value(path):
    sense = ["-max"] if path.endswith("max.mps") else []  # as export warns
    subprocess.run([_executable(), path, *sense, "-solve", "-solution", "out.txt"])
    return pathlib.Path("out.txt").read_text().splitlines()[0].split()[-1]""",
}


def barred_model():
    """The cheapest choice is barred, and the next best costs 0.25 + 3 * 1."""
    fixed = np.where(np.eye(4), 1.0, 5.0)
    fixed[0, 0], fixed[0, 1], fixed[1, 0] = inf, 0.25, 1
    return whole_model(Costs.of(4, fixed), "paper")


def integer_model():
    """Its optimum is at (4, 0, 0.5). Losing the general integer, the binary or the offset would give another."""
    matrix = csr_array([[6.0, 4, 1], [1, 2, 0]])
    sides = np.array([1, -inf]), np.array([24.5, 6])
    bounds = np.zeros(3), np.array([inf, 1, 1])
    return Model(np.array([-5.0, -4.5, -1]), matrix, *sides, *bounds, np.array([True, True, False]), offset=7)


def maximised():
    """An instance whose pin leaves a constant, and its largest objective."""
    instance = diaby.generate("qap", 5, seed=1).with_rules(fix={0: 2}, forbid=[(1, 1)], maximize=True)
    return instance, max(cost for cost in map(instance.cost, permutations(range(5))) if cost != inf)


@pytest.fixture(scope="module")
def files(tmp_path_factory, cubic_example):
    folder, values = tmp_path_factory.mktemp("models"), {}
    models = [(whole_model(cubic_example, "compact"), -1 / 9), (barred_model(), 3.25), (integer_model(), -13.5)]
    for number, (model, value) in enumerate(models):
        for suffix in ("lp", "mps"):
            write_model(model, path := folder / f"{number}.{suffix}")
            values[str(path)] = value
    instance, largest = maximised()
    diaby.export(instance, folder / "max.lp")
    diaby.export(instance, folder / "max-reference.lp", formulation="reference")
    with pytest.warns(UserWarning, match="give them -max"):
        diaby.export(instance, folder / "max.mps", formulation="compact")
    values |= {str(path): largest for path in folder.glob("max*")}
    write_model(replace(integer_model(), cost=np.zeros(3), offset=0), folder / "free.lp")
    return values | {str(folder / "free.lp"): 0}


@pytest.mark.slow
@pytest.mark.parametrize("solver", READERS)
def test_solvers_own_readers_find_the_same_value(solver, installed, files, tmp_path):
    installed(solver)
    script = f"{READERS[solver]}\nimport sys\nprint(*map(value, sys.argv[1:]), file=open('values.txt', 'w'))"
    subprocess.run([sys.executable, "-c", script, *files], cwd=tmp_path, check=True)
    values = [float(word) for word in (tmp_path / "values.txt").read_text().split()]
    assert dict(zip(files, values, strict=True)) == pytest.approx(files, abs=1e-6)


@pytest.mark.slow
def test_an_objective_of_zero_has_a_term(files):
    (path,) = [path for path in files if path.endswith("free.lp")]
    assert re.search(r"obj: 0 x1\s+st\n", Path(path).read_text())
    if shutil.which("glpsol"):  # whose reader refuses the file otherwise
        subprocess.run(["glpsol", "--lp", path, "--check"], check=True)


@pytest.mark.slow
def test_a_model_is_exported_with_the_rows_that_were_added(tmp_path):
    model = diaby.build_model(diaby.generate("qap", 4))
    model = model.with_rows(model.coefficients((1, 0)), upper=0.5)
    assert diaby.export(model, tmp_path / "model.lp") == (4, 112, 273)
    assert "added_1: +1 w(2,1) <= +0.5" in (tmp_path / "model.lp").read_text()


@pytest.mark.parametrize("name", ["a + b", "2x", "end", "e5", "inflow", "x\nend", "", "b", 7])
def test_a_name_that_would_change_the_files_meaning_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="name"):
        diaby.export(replace(integer_model(), name_columns=lambda: [name, "b", "c"]), tmp_path / "model.lp")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_file_has_the_papers_names_and_nothing_is_printed(tmp_path, capfd):
    write_model(barred_model(), tmp_path / "model.LP")
    text = (tmp_path / "model.LP").read_text()
    assert "LAP1_1: +1 w(1,1) +1 w(2,1) +1 w(3,1) +1 w(4,1) = +1" in text
    assert "x(1,1)(2,2)(3,3) = 0" in text
    assert tuple(capfd.readouterr()) == ("", "")
    assert [path.name for path in tmp_path.iterdir()] == ["model.LP"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_costs_keep_their_digits(name, tmp_path):
    costs = [123456789012345.0, 1.25e-12, 1e25]
    write_model(replace(integer_model(), cost=np.array(costs)), tmp_path / name)
    numbers = re.findall(r"\d[\d.]*(?:e[-+]\d+)?", (tmp_path / name).read_text())
    assert set(costs) <= set(map(float, numbers))


def test_other_suffixes_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        write_model(integer_model(), tmp_path / "model.txt")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_short_write_leaves_the_old_file_whole(name, tmp_path):
    (tmp_path / name).write_text("old")
    script = f"""
import resource
from diaby.core.model.costs import Costs
from diaby.core.model.formulation import whole_model
import diaby
from diaby.api.models.model_file import write_model
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
write_model(whole_model(Costs.of(4), "paper"), {name!r})
"""
    ended = subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert f"UnavailableError: {name}: cannot write: the file was cut short" in ended.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "old"}

"""A user's backend needs no package: it may live in a script or a notebook."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

DEFINITION = """
import numpy as np
import diaby
from diaby.plugin import Availability, Backend, Outcome

METHOD = "highs-ds"

def bounds_of(model):
    return np.column_stack([model.lower, model.upper])

class Mine(Backend):
    name = title = "mine"
    integers = False

    def availability(self):
        return Availability("ready", "1")

    def size_cap(self):
        return 700

    def solve(self, model, settings):
        from scipy.optimize import linprog

        answer = linprog(model.cost, A_eq=model.matrix, b_eq=model.row_lower, bounds=bounds_of(model), method=METHOD)
        return Outcome("optimal", answer.x, answer.eqlin.marginals)
"""

USE = """
from itertools import permutations

instance = diaby.generate("qap", 4)
result = diaby.solve(instance, backend=Mine(), local_search=False)
best = min(map(instance.cost, permutations(range(4))))
print(result.status, result.objective == best, result.backend.name, result.backend.columns > 0)
"""

EXPECTED = "optimal True mine True\n"


def test_in_a_script_with_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(DEFINITION + USE)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == (EXPECTED, "")


def test_in_a_real_notebook_kernel(tmp_path):
    pytest.importorskip("ipykernel")
    nbclient = pytest.importorskip("nbclient")
    cells = pytest.importorskip("nbformat.v4")
    notebook = cells.new_notebook(cells=[cells.new_code_cell(DEFINITION), cells.new_code_cell(USE)])
    nbclient.execute(notebook, cwd=tmp_path, kernel_name="python3", timeout=300)
    assert "".join(output.text for output in notebook.cells[1].outputs) == EXPECTED

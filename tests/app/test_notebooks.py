"""What a notebook shows."""

import html
import os
import sys
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import diaby

NOTEBOOK = Path(__file__).parents[2] / "examples/tour.ipynb"
NAMES = ["<script>alert(1)</script>", "a & b", "$x$ \x1b", '"></div>']


def parsed(markup):
    """The output as a tree, which fails unless every name in it was escaped."""
    return ElementTree.fromstring(markup.replace("<br>", "<br/>"))


def rows(markup):
    return [[cell.text for cell in row] for row in parsed(markup).iter("tr")]


@pytest.fixture
def clinic():
    return diaby.read(files("diaby.examples") / "clinic.csv")


@pytest.fixture
def bare(monkeypatch):
    """No extra is installed."""
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "jinja2", None)


def test_a_layout_is_a_table_of_names_even_without_the_extras(clinic, bare):
    result = diaby.solve(clinic.with_rules(fix={"X-ray": "Annex"}))
    shown = result._repr_html_()
    assert rows(shown)[1:] == [
        [name, clinic.site_labels[site]] for name, site in zip(clinic.labels, result.solution, strict=True)
    ]
    assert "fix X-ray at Annex" in shown and "optimal" in shown
    assert "<svg" not in shown and "pip install matplotlib" in shown


@pytest.mark.parametrize("problem", ["tsp", "qap"])
def test_names_stay_text(problem):
    pytest.importorskip("matplotlib")
    costs = np.arange(16).reshape(4, 4)
    names = {"name": NAMES[0], "labels": NAMES}
    plain = diaby.TSP(costs, **names) if problem == "tsp" else diaby.QAP(costs, costs, site_labels=NAMES, **names)
    instance = plain.with_rules(forbid=[(NAMES[3], 1)])
    result = diaby.solve(instance, best=2)._repr_html_()
    assert "<svg" in result
    for shown in (instance._repr_html_(), result):
        assert "\x1b" not in shown and not list(parsed(shown).iter("script"))
        assert all(name.replace("\x1b", "\\x1b") in html.unescape(shown) for name in NAMES)


def test_an_instance_shows_its_numbers_only_if_it_is_small(clinic):
    assert rows(clinic._repr_html_())[1] == ["Reception", *(f"{flow:g}" for flow in clinic.flow[0])]
    large = diaby.TSP.from_points(np.random.default_rng(0).random((5000, 2)))
    assert "size 5000" in large._repr_html_() and len(large._repr_html_()) < 2000


def test_results_without_a_solution(bare):
    assert "No solution exists" in diaby.solve(diaby.TSP(np.full((4, 4), np.inf)))._repr_html_()
    lp = diaby.bound(diaby.read(files("diaby.examples") / "counterexample.json"))
    assert "LP value -0.111" in lp._repr_html_()
    assert "not converged" in replace(lp, converged=False)._repr_html_()


@pytest.mark.slow
def test_the_example_notebook_runs_on_a_real_kernel(tmp_path, monkeypatch):
    for package in ("ipykernel", "matplotlib", "pandas"):
        pytest.importorskip(package)
    client = pytest.importorskip("nbclient").NotebookClient
    notebook = pytest.importorskip("nbformat").read(NOTEBOOK, as_version=4)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    client(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not any("Warning" in output.get("text", "") for output in outputs)
    shown = [output.data["text/html"] for output in outputs if output.output_type == "execute_result"]
    instance, tour, frame, route, *_ = shown
    assert "Travelling salesman problem of size 12" in instance
    assert "optimal" in tour and "<svg" in tour and "Lisbon → " in tour
    assert "dataframe" in frame and "<td>Lisbon</td>" in frame
    assert "start at Rome" in route and "The 3 best solutions" in route

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib.resources import files
from math import inf
from xml.etree import ElementTree

import numpy as np
import pytest
from seating_plugin import Seating

import diaby
from diaby.reports import pictures, report_html, write_report

pytestmark = pytest.mark.filterwarnings("error")

W, PROGRESS = "The linear program's w", "Progress"


def texts(picture):
    return [element.text for element in ElementTree.fromstring(picture.svg).findall(".//{*}text")]


def titles(result):
    return [picture.title for picture in pictures(result)]


def drawn_lines(picture):
    """The corners of each line of the picture."""
    paths = ElementTree.fromstring(picture.svg).findall(".//{*}path")
    return [path.get("d").count("L") + 1 for path in paths if "fill: none; stroke: #0072b2" in path.get("style", "")]


@pytest.fixture(scope="module")
def solved():
    return diaby.solve(diaby.generate("tsp", 5))


def as_if_found(solved, instance):
    """A result for an instance that is too large to solve in a test."""
    solution = tuple(range(instance.size))
    return replace(solved, instance=instance, solution=solution, objective=instance.cost(solution), history=())


@pytest.mark.parametrize("size", [1, pytest.param(6, marks=pytest.mark.slow)])
@pytest.mark.parametrize("problem", ["tsp", "tdtsp", "qap", "gqap", "cap"])
def test_every_problem_shows_its_solution(problem, size):
    result = diaby.solve(diaby.generate(problem, size), variables=True)
    drawn = pictures(result)
    if problem.endswith("tsp"):
        assert texts(drawn[0]) == [str(city + 1) for city in result.solution]
    else:
        assert set(texts(drawn[0])) == {f"{i + 1} ({site + 1})" for i, site in enumerate(result.solution)}
    assert size < 6 or drawn[1].title == W


def test_a_tour_without_coordinates_shows_its_legs():
    instance = diaby.generate("tsp", 5, costs="uniform", interval=(100, 200))
    result = diaby.solve(instance)
    assert [float(text) for text in texts(pictures(result)[0])[:5]] == instance.legs(result.solution)


def test_the_heat_map_holds_a_fractional_w_level_by_level():
    result = diaby.bound(diaby.read(files("diaby.examples") / "counterexample.json"), variables=True)
    (heat_map,) = (picture for picture in pictures(result) if picture.title == W)
    w = result.variables.w
    assert [float(text) for text in texts(heat_map) if text[0] == "."] == pytest.approx(
        w[(w > 0.005) & (w < 0.995)], abs=0.006
    )
    assert "fractional" in heat_map.caption


@pytest.mark.slow
def test_results_that_hold_less_show_less():
    impossible = diaby.solve(diaby.TSP(np.full((5, 5), inf)), variables=True)
    assert set(titles(impossible)) <= {PROGRESS}
    assert "No solution exists" in report_html(impossible)
    unknown = diaby.solve(diaby.generate("qap", 8), local_search=False, time_limit=0, variables=True)
    assert W not in titles(unknown)
    assert "time limit" in report_html(unknown)
    assert titles(diaby.solve(diaby.generate("tsp", 5), formulation="reference")) == ["The tour"]


def test_a_plugins_problem_is_drawn_in_its_own_words():
    result = diaby.solve(Seating.generate(4, 0), variables=True)
    layout, heat_map, *_ = pictures(result)
    assert set(texts(layout)) == {f"{guest + 1} ({seat + 1})" for guest, seat in enumerate(result.solution)}
    assert "Each guest is shown with its seat" in layout.caption
    assert {"Level (guest)", "Stage (seat)"} <= set(texts(heat_map))


def test_a_plugin_that_lists_items_in_order_is_not_drawn_the_wrong_way_round(solved):
    class Queue(Seating):
        def decode(self, assignment):
            return tuple(np.argsort(assignment).tolist())

    third_goes_first = replace(solved, instance=Queue(np.zeros((3, 3))), solution=(2, 0, 1), history=())
    assert set(texts(pictures(third_goes_first)[0])) == {"3 (1)", "1 (2)", "2 (3)"}


def test_an_open_route_has_no_way_back_and_its_w_leaves_out_what_is_pinned():
    costs = np.random.default_rng(0).integers(1, 50, (7, 7))
    closed = diaby.TSP(costs, labels=list("ABCDEFG"))
    result = diaby.solve(closed.with_rules(start="C", end="A", fix={"F": 2}), variables=True)
    route, heat_map, *_ = pictures(result)
    assert (route.title, drawn_lines(route)) == ("The route", [7])
    assert drawn_lines(pictures(replace(result, instance=closed, variables=None, history=()))[0]) == [8]
    assert "starts at C (the square) and ends at A" in route.caption and "pinned" in route.caption
    assert texts(heat_map)[:9] == ["2", "4", "5", "6", "Stage (position)", "B", "D", "E", "G"]


@pytest.mark.slow
def test_a_maximum_has_an_upper_bound(solved):
    history = (diaby.Progress(0.0, 3, 9, 0), diaby.Progress(0.5, 5, 5, 1))
    result = replace(solved, instance=solved.instance.with_rules(maximize=True), history=history)
    page = report_html(result)
    assert "Upper bound" in page and "Best value" in page
    assert "ower bound" not in page and "cost " not in page.lower()


def test_the_progress_chart_is_never_blank(solved):
    assert PROGRESS not in titles(replace(solved, history=(diaby.Progress(0.3, 5, 5, 1),)))
    late = (diaby.Progress(100.0, 7, 3, 0), diaby.Progress(101.0, 5, 5, 1))
    chart = pictures(replace(solved, history=late, seconds=101.0))[-1]
    times = [float(text) for text in texts(chart)[: texts(chart).index("Seconds")]]
    assert 99 < min(times) < max(times) < 102


def test_a_point_that_was_stopped_early_is_not_called_the_optimum():
    lp = diaby.bound(diaby.generate("qap", 4), variables=True)
    (heat_map,) = (each for each in pictures(replace(lp, converged=False)) if each.title == W)
    assert "not its optimum" in heat_map.caption


@pytest.mark.parametrize("kind", ["map", "matrix", "qap", "terms"])
def test_a_large_instance_is_drawn_without_its_table_of_costs(kind, solved, monkeypatch):
    points = np.random.default_rng(0).random((1000, 2))
    instance = {
        "map": lambda: diaby.TSP.from_points(points),
        "matrix": lambda: diaby.generate("tsp", 200, costs="uniform"),
        "qap": lambda: diaby.generate("qap", 150),
        "terms": lambda: diaby.GQAP.from_terms(150, [(1, (0, 0), (1, 1))]),
    }[kind]()
    monkeypatch.delattr("diaby.core.model.costs.Costs.of")
    (picture,) = pictures(as_if_found(solved, instance))
    assert len(texts(picture)) < 30 and len(drawn_lines(picture)) <= 100
    assert len(picture.svg) < 300_000


@pytest.mark.slow
def test_a_report_lists_the_rules_and_the_best_solutions():
    clinic = diaby.read(files("diaby.examples") / "clinic.csv").with_rules(fix={"X-ray": "Annex"})
    result = diaby.solve(clinic, best=3)
    page = report_html(result)
    assert "<li>fix X-ray at Annex</li>" in page and "<h2>The 3 best solutions</h2>" in page
    best, second = (each.solution for each in result.alternatives[:2])
    for facility, name in enumerate(clinic.labels):
        if second[facility] != best[facility]:
            assert f"{name} → {clinic.site_labels[second[facility]]}" in page[page.index("<table") :]
    assert "not proved to be the best" in report_html(replace(result, status="feasible", proof=None, limit="time"))


def test_bad_arguments_are_refused(solved, tmp_path):
    with pytest.raises(diaby.InputError, match=r"x\.pdf: a report is a web page"):
        write_report(solved, tmp_path / "x.pdf")
    with pytest.raises(diaby.InputError, match="needs the result of solve"):
        write_report(solved.instance, tmp_path / "x.html")
    with pytest.raises(diaby.InputError, match="width must be"):
        pictures(solved, width=0)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    "instance",
    [
        diaby.TSP(np.ones((4, 4)), coordinates=np.zeros((4, 2))),
        diaby.TSP(np.ones((4, 4)), coordinates=[[0, 0], [0, 0], [0, 1e90], [0, 2e90]]),
        diaby.TSP(np.ones((4, 4)), labels=["東京", "תל אביב", "\x00\x1b", "long" * 99]),
        diaby.QAP(np.zeros((3, 3)), np.zeros((5, 5))),
        diaby.QAP([[0, inf, 1], [0, 0, -2], [1, 0, 0]], [[0, 0, 1], [0, 0, 1], [1, inf, 0]]),
        diaby.CAP.from_terms(4, [(-1e-30, (0, 0), (1, 1), (2, 2)), (-1e30, (0, 0), (3, 3))]),
    ],
)
@pytest.mark.slow
def test_odd_instances_are_drawn(instance):
    drawn = pictures(diaby.solve(instance, variables=True))
    assert len(texts(drawn[0])) >= instance.size
    assert not any("nan" in picture.svg.split() for picture in drawn)


@pytest.mark.slow
def test_threads_draw_alike_and_leave_the_users_style_alone():
    import matplotlib

    result = diaby.solve(diaby.generate("qap", 4))
    alone = pictures(result)
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}), ThreadPoolExecutor(3) as pool:
        assert list(pool.map(pictures, [result] * 3)) == [alone] * 3
        assert matplotlib.rcParams["font.size"] == 30

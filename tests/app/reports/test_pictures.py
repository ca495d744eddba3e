from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from math import inf
from xml.etree import ElementTree

import numpy as np
import pytest

import diaby
from diaby.core.model.costs import Costs
from diaby.reports import pictures, report_html

pytestmark = pytest.mark.filterwarnings("error")

W, PROGRESS = "The linear program's w", "Progress"


def texts(picture):
    return [element.text for element in ElementTree.fromstring(picture.svg).findall(".//{*}text")]


def titles(result):
    return [picture.title for picture in pictures(result)]


class Seating(diaby.Instance):
    problem, title, size = "seating", "seating plan", 4

    def costs(self):
        return Costs.of(4, np.eye(4))

    def cost(self, solution):
        return sum(guest == seat for guest, seat in enumerate(solution))


@pytest.mark.parametrize("size", [1, 6])
@pytest.mark.parametrize("problem", ["tsp", "tdtsp", "qap", "gqap", "cap"])
def test_every_problem_shows_its_solution(problem, size):
    result = diaby.solve(diaby.generate(problem, size), variables=True)
    drawn = pictures(result)
    if problem.endswith("tsp"):
        assert texts(drawn[0]) == [str(city + 1) for city in result.solution]
    else:
        assert set(texts(drawn[0])) == {f"{i + 1} ({site + 1})" for i, site in enumerate(result.solution)}
    assert size < 6 or [picture.title for picture in drawn[1:]] == [W, PROGRESS]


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


def test_results_that_hold_less_show_less():
    impossible = diaby.solve(diaby.TSP(np.full((5, 5), inf)), variables=True)
    assert set(titles(impossible)) <= {PROGRESS}
    assert "No solution exists" in report_html(impossible)
    unknown = diaby.solve(diaby.generate("qap", 8), local_search=False, time_limit=0, variables=True)
    assert W not in titles(unknown)
    assert "time limit" in report_html(unknown)
    assert titles(diaby.solve(diaby.generate("tsp", 5), formulation="reference")) == ["The tour", PROGRESS]
    assert titles(diaby.solve(Seating(), variables=True)) == [W, PROGRESS]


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
def test_odd_instances_are_drawn(instance):
    drawn = pictures(diaby.solve(instance, variables=True))
    assert len(texts(drawn[0])) >= instance.size
    assert not any("nan" in picture.svg.split() for picture in drawn)


def test_threads_draw_alike_and_leave_the_users_style_alone():
    import matplotlib

    result = diaby.solve(diaby.generate("qap", 4))
    alone = pictures(result)
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}), ThreadPoolExecutor(3) as pool:
        assert list(pool.map(pictures, [result] * 3)) == [alone] * 3
        assert matplotlib.rcParams["font.size"] == 30

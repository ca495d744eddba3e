"""The built-in problems and formats pass the public suites, and plugins with a fault do not."""

import inspect
import io
from fractions import Fraction
from math import inf

import numpy as np
import openpyxl
import pytest
from oracles import case

import diaby
from diaby import registry
from diaby.formats.qaplib import Qaplib
from diaby.plugin import CheapBound, Costs, InputError
from diaby.testing import FormatConformance, ProblemConformance

NAMES = ["Ash", "Bay", "Cove", "Dale", "Elm"]
ROADS = np.array([[0, 5, 9, 4, 7], [6, 0, 3, 8, 2], [9, 1, 0, 6, 5], [4, 8, 7, 0, 3], [2, 9, 4, 6, 0]])
TOUR = diaby.TSP(ROADS, labels=NAMES)
ROUND_TRIP = diaby.TSP(ROADS + ROADS.T, labels=NAMES)
LAYOUT = diaby.QAP(ROADS[:4, :4], ROADS[1:, 1:])
SPARE_SITE = diaby.QAP(ROADS[:3, :3], ROADS[1:, 1:], labels=NAMES[:3], site_labels=list("wxyz"))


@pytest.mark.slow
class TestTsp(ProblemConformance):
    instances = (TOUR, case("tsp", 5, "barred", 1)[0])


@pytest.mark.slow
class TestTdtsp(ProblemConformance):
    instances = (case("tdtsp", 5, "decimal", 1)[0],)


@pytest.mark.slow
class TestQap(ProblemConformance):
    instances = (SPARE_SITE, case("qap", 4, "negative", 1)[0])


@pytest.mark.slow
class TestGqap(ProblemConformance):
    instances = (case("gqap", 4, "fractional", 1)[0],)


@pytest.mark.slow
class TestCap(ProblemConformance):
    instances = (case("cap", 4, "whole", 1)[0],)


class TestTsplib(FormatConformance):
    format = registry.formats()["tsplib"]
    instances = (TOUR, ROUND_TRIP)


class TestTsplibXml(FormatConformance):
    format = registry.formats()["tsplib-xml"]
    instances = (TOUR,)


class TestQaplib(FormatConformance):
    format = registry.formats()["qaplib"]
    instances = (LAYOUT,)


class TestJson(FormatConformance):
    format = registry.formats()["json"]
    instances = (TOUR, SPARE_SITE)


class TestNpz(FormatConformance):
    format = registry.formats()["npz"]
    instances = (TOUR, SPARE_SITE)


@pytest.mark.slow
class TestTable(FormatConformance):
    format = registry.formats()["table"]
    instances = (TOUR, LAYOUT)


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


class TestNpy(FormatConformance):
    format = registry.formats()["npy"]
    samples = (("roads.npy", saved(lambda file: np.save(file, ROADS)), diaby.TSP(ROADS)),)


@pytest.mark.slow
class TestWorkbook(FormatConformance):
    format = registry.formats()["xlsx"]
    samples = (("roads.xlsx", saved(workbook([NAMES, *ROADS.tolist()]).save), TOUR),)


class TestGpx(FormatConformance):
    format = registry.formats()["gpx"]
    samples = (
        (
            "stops.gpx",
            b'<gpx><wpt lat="50" lon="4"/><wpt lat="51" lon="4"/><wpt lat="50" lon="6"/></gpx>',
            diaby.TSP.from_points([(50, 4), (51, 4), (50, 6)], great_circle=True),
        ),
    )


class TestWkt(FormatConformance):
    format = registry.formats()["wkt"]
    samples = (("stops.wkt", b"MULTIPOINT (0 0, 300 0, 0 400)", diaby.TSP.from_points([(0, 0), (300, 0), (0, 400)])),)


def suites(kind):
    return [each for each in globals().values() if inspect.isclass(each) and kind in each.__bases__]


def is_built_in(plugin_class):
    return plugin_class.__module__.startswith("diaby.")


def test_every_built_in_problem_and_format_is_held_to_its_suite():
    problems = {name for name, each in registry.problems().items() if is_built_in(each)}
    assert {suite.instances[0].problem for suite in suites(ProblemConformance)} == problems
    formats = {name for name, each in registry.formats().items() if is_built_in(type(each))}
    assert {suite.format.name for suite in suites(FormatConformance)} == formats


def run(suite, test, folder, **arguments):
    method = getattr(suite, test)
    if "tmp_path" in inspect.signature(method).parameters:
        arguments["tmp_path"] = folder
    method(**arguments)


def wrong_pins(self, pins):
    return Costs.of(self.levels - len(pins))


def false_bound(self, task, offer):
    offer(CheapBound(Fraction(10**6), "a guess"))


@pytest.mark.parametrize(
    ("fault", "test", "arguments"),
    [
        ({"problem": "two words"}, "test_declares_itself", {}),
        ({"costs": lambda _: Costs.of(5)}, "test_declares_itself", {}),
        ({"problem": "unheard_of"}, "test_is_installed", {}),
        ({"decode": lambda _, stages: tuple(np.argsort(stages).tolist())}, "test_costs_agree_with_cost", {}),
        ({"encode": lambda _, solution: tuple(solution)[::-1]}, "test_encode_undoes_decode", {}),
        ({"pinned_costs": wrong_pins}, "test_a_pin_leaves_the_other_costs_as_they_are", {}),
        ({"describe": lambda *_: "one string"}, "test_a_solution_can_be_shown", {}),
        (
            {"to_fields": lambda _: {"flow": ROADS[:4, :4], "distance": ROADS[:4, :4]}},
            "test_an_instance_can_be_stored",
            {"suffix": ".json"},
        ),
        ({"generate": classmethod(lambda *_, **__: LAYOUT)}, "test_the_generator_repeats_itself", {}),
        ({"cheap_bound": false_bound}, "test_the_cheap_bound_is_valid", {"maximize": False}),
    ],
)
def test_a_faulty_problem_fails(fault, test, arguments, tmp_path):
    suite = ProblemConformance()
    suite.instances = [type("Faulty", (diaby.QAP,), fault)(LAYOUT.flow, LAYOUT.distance)]
    with pytest.raises(AssertionError):
        run(suite, test, tmp_path, **arguments)


def rounding_write(self, instance, extension):
    if instance.problem != "qap":
        raise InputError("this")
    return Qaplib().write(diaby.QAP(instance.flow.round(), instance.distance), extension)


def careless_read(self, sources, request):
    return LAYOUT if sum(map(int, sources[0].content.split())) < inf else None


@pytest.mark.parametrize(
    ("fault", "test", "error"),
    [
        ({"extensions": ("dat",)}, "test_declares_itself", AssertionError),
        ({"rank": 99}, "test_is_the_first_to_recognise_its_files", AssertionError),
        ({"rank": -99, "recognises": lambda *_: True}, "test_leaves_other_files_alone", AssertionError),
        (
            {"read": lambda *_: diaby.QAP(LAYOUT.distance, LAYOUT.flow)},
            "test_reads_back_what_it_writes",
            AssertionError,
        ),
        ({"write": rounding_write}, "test_refuses_what_it_would_change", AssertionError),
        ({"read": careless_read}, "test_a_damaged_file_is_bad_input", ValueError),
    ],
)
def test_a_faulty_format_fails(fault, test, error, tmp_path, monkeypatch):
    suite = FormatConformance()
    suite.format = type("Faulty", (Qaplib,), fault)()
    suite.instances = [LAYOUT]
    monkeypatch.setitem(registry.formats(), "qaplib", suite.format)
    with pytest.raises(error):
        run(suite, test, tmp_path)

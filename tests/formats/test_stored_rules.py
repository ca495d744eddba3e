"""Rules and plugins' problems in files."""

import json
from math import inf
from pathlib import Path

import numpy as np
import pytest

import diaby
from diaby import registry
from diaby.api import files
from diaby.core.errors import InputError
from diaby.core.plugins.format import ReadingOption
from diaby.core.rules import Rules
from diaby.plugin import Costs, Format, Instance

STORED = Path(__file__).parent / "stored"
OWN = [".json", ".npz"]
LAYOUT_RULES = {"fix": {0: 2}, "forbid": [(1, 0)], "before": [(3, 1)], "maximize": True}
TOUR_RULES = {"start": 2, "end": 0, "before": [(3, 1)]}
ORDERING = """TYPE: SOP
DIMENSION: 5
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
{}
 0  1  7  9 1000000
-1  0  1 -1 8
-1  6  0  1 5
-1  4  3  0 1
-1 -1 -1 -1 0
EOF
"""


class Jobs(Instance):
    """Stores the arguments of its constructor."""

    problem = "jobs"
    title = "jobs"

    def __init__(self, hours, labels=None):
        self.hours = np.array([[inf if hour is None else hour for hour in row] for row in hours], float)
        self.labels = labels and tuple(labels)

    @property
    def size(self):
        return len(self.hours)

    def costs(self):
        return Costs.of(self.size, self.hours)

    def cost(self, solution):
        return self.hours[range(self.size), solution].sum()

    def to_fields(self):
        return {"hours": self.hours, "labels": self.labels}


class Shifts(Jobs):
    """Stores fields of its own, whose names mean something else for the built-in problems."""

    problem = "shifts"

    def to_fields(self):
        return {"terms": self.hours / 2, "capacity": np.int64(2), "limit": inf}

    @classmethod
    def from_fields(cls, fields):
        assert fields["limit"] == inf
        return cls(Jobs(fields["terms"]).hours * fields["capacity"])


class Line(Format):
    name = "line"
    title = "milestones"
    extensions = (".line",)
    options = ("colour", ReadingOption("road_unit", "The unit.", choices=("km", "mi")))

    def recognises(self, source, request):
        return source.suffix == ".line"

    def read(self, sources, request):
        return diaby.TSP([[0]], name=" ".join(request.options.values()))

    def write(self, instance, extension):
        return b"0"


@pytest.fixture
def plugins(monkeypatch):
    problems = registry.problems() | {"jobs": Jobs, "shifts": Shifts}
    formats = registry.formats() | {"line": Line()}
    monkeypatch.setattr(registry, "problems", lambda: problems)
    monkeypatch.setattr(registry, "formats", lambda: formats)


def version(path):
    return json.loads(path.read_text())["version"] if path.suffix == ".json" else np.load(path)["version"]


@pytest.mark.parametrize("extension", OWN)
@pytest.mark.parametrize("problem", ["tsp", "tdtsp", "qap", "gqap", "cap"])
def test_rules_are_stored_as_version_2(tmp_path, problem, extension):
    plain = files.generate(problem, 4)
    ruled = plain.with_rules(**(TOUR_RULES if plain.is_tour else LAYOUT_RULES))
    for instance, expected in ((plain, 1), (ruled, 2)):
        files.write(instance, path := tmp_path / f"instance{extension}")
        back = files.read(path)
        assert (version(path), back.rules, back.name) == (expected, instance.rules, instance.name)
        assert back.cost((2, 3, 1, 0)) == instance.cost((2, 3, 1, 0)) < inf


@pytest.mark.parametrize("extension", OWN)
def test_version_2_keeps_opening(extension):
    route = files.read(STORED / f"errands.v2{extension}")
    assert route.labels == ("Home", "Bank", "Café", "Post", "Work")
    assert route.rules == Rules(fix=((2, 1),), forbid=((1, 3),), before=((1, 3),), start=0, end=4, maximize=True)
    assert route.cost((0, 2, 1, 3, 4)) == 2 + 11 + 8 + 19


def test_every_other_format_refuses_rules(tmp_path, plugins):
    for instance in (files.generate("tsp", 4), files.generate("qap", 4)):
        for extension in set(files.writable_extensions()) - set(OWN):
            with pytest.raises(InputError, match="cannot hold rules"):
                files.write(instance.with_rules(maximize=True), tmp_path / f"out{extension}")
    assert not list(tmp_path.iterdir())


def test_a_plugin_may_declare_that_it_holds_rules(tmp_path, plugins, monkeypatch):
    monkeypatch.setattr(Line, "holds_rules", True)
    files.write(files.generate("tsp", 4).with_rules(open=True), path := tmp_path / "out.line")
    assert path.read_bytes() == b"0"


def test_a_plugins_options_are_listed_and_checked(read, plugins):
    options = {option.name: option for option in files.reading_options()}
    assert options["road_unit"].help == "The unit." and "milestones" in options["colour"].help
    assert read("0", "a.line", road_unit="mi", colour="red").name == "mi red"
    with pytest.raises(InputError, match="one of km, mi"):
        read("0", "a.line", road_unit="ft")
    with pytest.raises(InputError, match="--road-unit does not apply to JSON"):
        read("[[0]]", "a.json", road_unit="mi")


@pytest.mark.parametrize("extension", OWN)
@pytest.mark.parametrize("problem", [Jobs, Shifts])
def test_a_plugins_problem_is_stored(tmp_path, plugins, problem, extension):
    jobs = problem([[4, None], [2.5, 3]], labels=["cut", "glue"])
    jobs.name = "Monday"
    files.write(jobs.with_rules(fix={0: 0}), path := tmp_path / f"jobs{extension}")
    back = files.read(path)
    assert (type(back.without_rules()), back.name, back.rules.fix) == (problem, "Monday", ((0, 0),))
    assert back.hours.tolist() == [[4, inf], [2.5, 3]]


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"problem": "jobs"}, "needs the key 'hours'"),
        ({"problem": "jobs", "hours": [["x"]]}, "not the fields of a jobs"),
        ({"problem": "shifts", "terms": [[1]]}, "the key 'limit' is missing"),
        ({"problem": "shifts", "terms": [[1]], "capacity": 2, "limit": inf, "more": [1, 2]}, "'more' holds numbers"),
    ],
)
def test_a_plugins_bad_record(read, plugins, record, message):
    with pytest.raises(InputError, match=message):
        read(json.dumps(record))


def test_a_problem_that_cannot_be_stored(tmp_path, monkeypatch):
    monkeypatch.delattr(Jobs, "to_fields")
    with pytest.raises(InputError, match="cannot hold a jobs, whose class has no to_fields"):
        files.write(Jobs([[1]]), tmp_path / "jobs.json")


@pytest.mark.parametrize("size_line", ["5", ""])
def test_sequential_ordering(read, size_line):
    route = read(ORDERING.format(size_line), "five.sop")
    assert route.rules == Rules(before=((3, 1),), start=0, end=4)
    assert route.cost((0, 2, 3, 1, 4)) == 7 + 1 + 4 + 8
    assert route.cost((0, 1, 2, 3, 4)) == inf


def test_an_ordering_that_contradicts_itself(read):
    with pytest.raises(InputError, match=r"five\.sop: .*contradict"):
        read(ORDERING.format("").replace("-1  4  3", "-1 -1  3"), "five.sop")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "optimum"), [("ESC07", 2125), ("ESC12", 1675)])
def test_published_orderings(data, name, optimum):
    route = files.read(data / f"sop/{name}.sop")
    assert (route.name, diaby.solve(route).objective) == (name, optimum)

import csv
import json
from math import inf

import numpy as np
import pytest

from diaby.api import files
from diaby.api.solutions import verify_solution
from diaby.core.errors import InputError


def listed(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def shortest_tour(legs):
    """Held and Karp's dynamic program, over `legs[t][a][b]`."""
    n = len(legs)
    best = np.full((2**n, n), inf)
    best[1, 0] = 0
    visited = np.arange(2**n)
    for leg in range(n - 1):
        sets = visited[np.bitwise_count(visited) == leg + 1]
        for city in range(1, n):
            without = sets[(sets >> city) & 1 == 0]
            best[without | 1 << city, city] = (best[without] + legs[leg][:, city]).min(1)
    return (best[-1] + legs[-1][:, 0]).min()


def optimum(tour):
    return shortest_tour(tour.matrices if tour.problem == "tdtsp" else [tour.matrix] * tour.size)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
def test_library_instances(data):
    for row in listed(data / "optima.csv"):
        instance = files.read(data / row["file"])
        assert (instance.problem, instance.size) == (row["problem"], int(row["size"]))
        if instance.problem != "qap" and instance.size <= 17:
            assert optimum(instance) == pytest.approx(float(row["optimum"])), row["file"]


def test_library_solutions(data):
    optima = {data / row["file"]: float(row["optimum"]) for row in listed(data / "optima.csv")}
    notes = {}
    for path in [*data.glob("qaplib/*.sln"), *data.glob("tsplib/*.opt.tour")]:
        name = path.name.split(".")[0]
        source = path.with_name(name + (".dat" if path.suffix == ".sln" else ".tsp"))
        verdict = verify_solution(files.read(source), path)
        assert verdict.objective == optima.get(source, verdict.objective), name
        assert verdict.valid == (name != "kra32")
        notes |= {name: verdict.notes[0]} if verdict.notes else {}
    traps = {
        "kra30a": "inverse",
        "tho30": "inverse",
        "tai40a": "from 0",
        "kra32": "88900, but the solution costs 88700",
    }
    assert notes.keys() == traps.keys() and all(traps[name] in notes[name] for name in traps)


@pytest.mark.slow
def test_tables_from_the_wild(data):
    for row in listed(data / "wild/index.csv"):
        name = row["file"].replace("_distance", "_flow")
        paths = [data / "wild" / each for each in dict.fromkeys([name, name.replace("_flow", "_distance")])]
        if row["expected"].startswith("refuse"):
            with pytest.raises(InputError, match=name):
                files.read(*paths)
            continue
        try:
            instance = files.read(*paths)
        except InputError as error:
            assert row["expected"] == "read or refuse" and "--missing -1" in str(error)
            instance = files.read(*paths, missing=-1)
        clean = json.loads((data / f"wild/clean/{row['file']}.json").read_text(encoding="utf-8"))
        assert (instance.size, list(instance.labels or [])) == (int(row["size"]), clean.get("labels") or [])
        if "matrix" in clean:
            matrix = np.nan_to_num(np.array(clean["matrix"], float), nan=inf)
            role = "matrix" if instance.problem == "tsp" else "flow" if name == row["file"] else "distance"
            assert (getattr(instance, role) == matrix)[~np.eye(len(matrix), dtype=bool)].all(), name
        elif instance.problem == "tsp":
            assert optimum(instance) == pytest.approx(float(row["optimum"])), name

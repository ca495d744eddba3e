"""Random instances in every layout, with random margins and notes: the same instance comes back, or a refusal."""

import csv
import io
import random
import re
from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest

from diaby.core.errors import InputError

TOWNS = ["Ash", "Bay", "Cove", "Dale", "Elm Tree", "Fen", "Glen Rise", "Holt"]
ROOMS = ["Lobby", "Wing", "Annex", "Attic", "Cellar", "Porch", "Loft", "Yard"]
KEEPS = {
    "full": lambda row, column: True,
    "lower": lambda row, column: row >= column,
    "upper": lambda row, column: row <= column,
    "strict lower": lambda row, column: row > column,
    "strict upper": lambda row, column: row < column,
}
LAYOUTS = [*KEEPS, "edges", "arcs", "points", "legs", "qap"]
TITLES = [
    [],
    [],
    [["Road distances"]],
    [["Survey of 2024"], []],
    [["# made by hand"]],
    [["seed = 12"], ["runs = 30"]],
]
NOTES = [[], [], [[], ["Source: road atlas 2019"]], [[], ["Best known:", "412"]], [["# end"]], [[], ["Checked twice"]]]


class Saved(NamedTuple):
    rows: list
    delimiter: str
    arrays: list  # the costs that it means
    names: list


def names_for(chance, size, pool):
    style = chance.choice(["words", "words", "letters", "from 0", "from 1", "from 101", "gaps"])
    if style == "words":
        return chance.sample(pool, size)
    if style == "letters":
        return list(chance.choice(["ABCDEFGH", "STUVWXYZ"])[-size:])
    if style == "gaps":
        return list(map(str, sorted(chance.sample(range(100, 900), size))))
    first = int(style.split()[1])
    return [str(first + at) for at in range(size)]


def random_costs(chance, size, is_symmetric):
    scale = chance.choice([1, 1, 10])
    largest = chance.choice([9, 99, 999])
    costs = np.array([[chance.randint(scale, largest * scale) / scale for _ in range(size)] for _ in range(size)])
    np.fill_diagonal(costs, 0)
    return np.triu(costs) + np.triu(costs).T if is_symmetric else costs


def matrix_rows(chance, shape, costs, names, delimiter):
    size = len(costs)
    filler = chance.choice(["0", "0", "-", "9999", "inf"] + [""] * (delimiter != " " and shape == "full"))
    rows = [
        [(filler if a == b else f"{costs[a, b]:g}") if KEEPS[shape](a, b) else "" for b in range(size)]
        for a in range(size)
    ]
    margins = chance.choice(["none", "header", "column", "both", "both"])
    if margins in ("column", "both"):
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    if margins == "header":
        rows.insert(0, names)
    if margins == "both":
        stray = ["km"] * (names[0].isdigit() and chance.random() < 0.3)
        rows.insert(0, [chance.choice(["", "", "id"]), *names, *stray])
    return [row for row in rows if any(row)]


def saved(chance, layout):
    size = chance.randint(5, 8)
    delimiter = chance.choice(",;\t |")
    names = names_for(chance, size, [name.replace(" ", "") if delimiter == " " else name for name in TOWNS])
    costs = random_costs(chance, size, layout != "arcs" and (layout != "full" or chance.random() < 0.5))
    pairs = [(a, b) for a in range(size) for b in range(size) if a != b]
    arrays = [costs]
    if layout in KEEPS:
        rows = matrix_rows(chance, layout, costs, names, delimiter)
    elif layout == "qap":
        arrays.append(random_costs(chance, size, is_symmetric=True))
        rows = [["Flows"], *matrix_rows(chance, "full", costs, names, delimiter), [], ["Distances"]]
        rows += matrix_rows(chance, "full", arrays[1], names_for(chance, size, ROOMS), delimiter)
    elif layout == "points":
        points = costs[:2].T * 7 + 200
        arrays = [np.sqrt(((points[:, None] - points) ** 2).sum(2))]
        rows = chance.choice([[], [["Stop", "X", "Y"]]])
        rows += [[name, f"{x:g}", f"{y:g}"] for name, (x, y) in zip(names, points, strict=True)]
    elif layout == "legs":
        arrays = [np.array([costs + leg * (costs > 0) for leg in range(size)])]
        rows = chance.choice([[], [["from", "to", "day", "fare"]]])
        rows += [[names[a], names[b], str(leg), f"{costs[a, b] + leg:g}"] for a, b in pairs for leg in range(size)]
    else:
        rows = chance.choice([[], [["from", "to", "cost"]]])
        rows += [[names[a], names[b], f"{costs[a, b]:g}"] for a, b in pairs if a < b or layout == "arcs"]
    return Saved(chance.choice(TITLES) + rows + chance.choice(NOTES), delimiter, arrays, names)


def as_text(chance, rows, delimiter):
    if delimiter == " ":
        return "\n".join("  ".join(cell.ljust(8) for cell in row).rstrip() for row in rows)
    width = max(map(len, rows)) * chance.randint(0, 1)  # spreadsheets pad every row
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows(row + [""] * (width - len(row)) for row in rows)
    return file.getvalue()


def holds(instance, arrays):
    fields = instance.to_fields()
    found = [fields[name] for name in ("cost", "flow", "distance") if name in fields]
    if list(map(np.shape, found)) != list(map(np.shape, arrays)):
        return False
    off_diagonal = ~np.eye(instance.size, dtype=bool)
    return np.allclose(np.array(found)[..., off_diagonal], np.array(arrays)[..., off_diagonal])


def offered(refusal):
    """The sets of options that a refusal names for its readings."""
    return [dict(re.findall(r"--(\w+) (\w+)", flags)) for flags in re.findall(r"\((--[^)]*)\)", str(refusal))]


def outcome(read, text, arrays, **options):
    try:
        return "same" if holds(read(text, **options), arrays) else "misread"
    except InputError as refusal:
        return refusal


@pytest.mark.parametrize("seeds", [range(15), pytest.param(range(15, 100), marks=pytest.mark.slow)], ids=str)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_instance_or_a_refusal(read, layout, seeds):
    tally = Counter()
    for seed in seeds[:: 5 if layout == "legs" else 1]:
        chance = random.Random(f"{layout} {seed}")
        file = saved(chance, layout)
        text = as_text(chance, file.rows, file.delimiter)
        result = outcome(read, text, file.arrays)
        assert result != "misread", text
        tally[result == "same"] += 1
        if layout != "qap" and (ways := offered(result)):
            results = [outcome(read, text, file.arrays, **options) for options in ways]
            assert "same" in results or "misread" not in results, text
    assert tally[True] >= 0.7 * tally.total()


@pytest.mark.slow
@pytest.mark.parametrize("layout", [layout for layout in LAYOUTS if layout != "legs"])
def test_a_row_with_the_instance_s_own_names_is_never_dropped(read, layout):
    refused = 0
    for seed in range(25):
        chance = random.Random(f"{layout} {seed}")
        file = saved(chance, layout)
        one, other = chance.sample(file.names, 2)
        rule = chance.choice([[one, other], ["Closed", one, other], [f"{one} comes before {other}"]])
        try:
            is_named = read(as_text(chance, file.rows, file.delimiter)).labels == tuple(file.names)
        except InputError:
            continue
        if is_named and not one.isdigit():
            text = as_text(chance, [*file.rows, [], ["Also"], rule], file.delimiter)
            with pytest.raises(InputError, match="row"):
                read(text)
                pytest.fail(text)
            refused += 1
    assert refused >= 3

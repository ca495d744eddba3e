"""Random tours, saved in random mixtures of the ways that people save tables."""

import csv
import io
import random

import numpy as np
import pytest

from diaby.core.errors import InputError

NAMES = ["Århus", "Bern", "Cádiz", "Den Haag", "Évora", "Füssen", "Genova", "Hull", "La Coruña"]
TITLES = [[], [["Road distances"]], [["Distances in 2024"], []], [["# made by hand"]], [["Depot run"], ["Week 12"], []]]
FOOTERS = [[], [[]], [[], ["Source: road atlas 2019"]], [["Checked by the planning office"]], [["# end"]]]
SHAPES = ["full", "lower", "upper", "strict lower", "strict upper", "edges", "arcs", "points"]


def matrix_rows(chance, shape, cells, names, delimiter):
    n = len(cells)
    filler = chance.choice(["0", "0", "-", "X", "99999", "inf"] + [""] * (delimiter != " " and shape == "full"))
    keeps = {"full": lambda a, b: True, "lower": int.__ge__, "upper": int.__le__}
    keep = (keeps | {"strict lower": int.__gt__, "strict upper": int.__lt__})[shape]
    rows = [[(filler if a == b else cells[a][b]) if keep(a, b) else "" for b in range(n)] for a in range(n)]
    margins = chance.choice(["none", "header", "column", "both", "both"]) if names else "none"
    if margins in ("column", "both"):
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    if margins in ("header", "both"):
        rows.insert(0, [chance.choice(["", "km"])] * (margins == "both") + names)
    return [row for row in rows if any(row)], names if margins != "none" else None


def saved_tour(seed):
    """The rows of a file, its delimiter, and the costs and names that it means."""
    chance = random.Random(seed)
    n, shape, delimiter = chance.randint(4, 9), chance.choice(SHAPES), chance.choice(",,;\t |")
    scale, marks = chance.choice([1, 1, 100]), chance.choice([",.", ".,"]) if delimiter in ";\t" else ",."
    grouping = "," if scale > 1 and delimiter != " " and chance.random() < 0.3 else ""

    def spelled(value):
        return format(value, f"{grouping}.{2 * (scale > 1)}f").translate(str.maketrans(",.", marks))

    cost = np.array([[chance.randint(20 * scale, 3000 * scale) / scale for _ in range(n)] for _ in range(n)])
    if shape != "arcs" and (shape != "full" or chance.random() < 0.5):
        cost = np.minimum(cost, cost.T)
    np.fill_diagonal(cost, 0)
    pool = [name for name in NAMES if delimiter != " " or " " not in name or shape in ("full", "points")]
    names = chance.sample([*pool, "Metz", "Nice"], n) if chance.random() < 0.7 else None
    ids = names or [str(city + 1) for city in range(n)]
    if shape == "points":
        points = np.c_[cost[0], cost[1]]
        cost, numbered = np.sqrt(((points[:, None] - points) ** 2).sum(2)), bool(names) or chance.random() < 0.5
        rows = [[name] * numbered + [spelled(x), spelled(y)] for name, (x, y) in zip(ids, points, strict=True)]
        rows = [["id"] * numbered + ["X", "Y"]] * chance.randint(0, 1) + rows
    elif shape in ("edges", "arcs"):
        pairs = [(a, b) for a in range(n) for b in range(n) if a < b or (a > b and shape == "arcs")]
        rows = chance.choice([[], [["from", "to", "cost"]], [["u", "v", "w"]]])
        rows += [[ids[a], ids[b], spelled(cost[a, b])] for a, b in pairs]
    else:
        rows, names = matrix_rows(chance, shape, [list(map(spelled, row)) for row in cost], names, delimiter)
    rows = chance.choice([*TITLES, [[str(n)]]]) + rows + chance.choice(FOOTERS)
    return chance, rows, delimiter, cost, names


def as_bytes(chance, rows, delimiter):
    end = chance.choice(["\n", "\r\n", "\r"])
    if delimiter == " ":
        text = end.join("  ".join(cell.ljust(10) for cell in row).rstrip() for row in rows)
    else:
        width = max(map(len, rows)) * chance.randint(0, 1)  # spreadsheets pad every row
        csv.writer(file := io.StringIO(), delimiter=delimiter, lineterminator=end).writerows(
            row + [""] * (width - len(row)) for row in rows
        )
        text = file.getvalue()
    return text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(4))
def test_every_respelling_gives_the_same_tour(read, batch):
    for seed in range(250 * batch, 250 * (batch + 1)):
        chance, rows, delimiter, cost, names = saved_tour(seed)
        tour = read(as_bytes(chance, rows, delimiter), f"seed {seed}")
        assert np.allclose(tour.matrix, cost), seed
        assert tour.labels == (names and tuple(names)), seed


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(2))
def test_a_spoilt_number_is_never_passed_over(read, batch):
    for seed in range(250 * batch, 250 * (batch + 1)):
        chance, rows, delimiter, *_ = saved_tour(seed)
        places = [(row, at) for row in rows for at, cell in enumerate(row) if cell[:1].isdigit() and len(cell) > 1]
        row, at = chance.choice([(row, at) for row, at in places if row[at] != "99999"])
        row[at] = chance.choice(["abc", "NaN", "1.2.3", "#DIV/0!", "12o"])
        with pytest.raises(InputError, match="row"):
            read(as_bytes(chance, rows, delimiter))
            pytest.fail(f"seed {seed} was read")

import numpy as np
import pytest

from diaby.api.files import generate
from diaby.core.errors import InputError

APART = ~np.eye(12, dtype=bool)


@pytest.mark.parametrize("problem", ["tsp", "tdtsp", "qap", "gqap", "cap"])
def test_the_seed_decides(problem):
    first, again, other = (generate(problem, 4, seed, integer=False).cost(range(4)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("options", "low", "high"), [({}, 0.8, 1.2), ({"percent": (100, 150)}, 1, 1.5)])
def test_euclidean_costs_stay_in_their_percentage_range(options, low, high):
    tour = generate("tsp", 12, integer=False, **options)
    points = tour.coordinates
    ratios = tour.matrix[APART] / np.linalg.norm(points[:, None] - points, axis=2)[APART]
    assert 0 <= points.min() < points.max() <= 100
    assert low - 1e-4 <= ratios.min() < low + 0.05 and high - 0.05 < ratios.max() <= high + 1e-4


@pytest.mark.parametrize("asymmetric", [False, True])
@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("triangle", [False, True])
def test_tour_options(asymmetric, integer, triangle):
    options = {"asymmetric": asymmetric, "integer": integer, "triangle": triangle}
    cost = generate("tsp", 12, costs="uniform", interval=(5, 60), **options).matrix
    assert 5 <= cost[APART].min() < cost.max() <= 60
    assert (cost != cost.T).any() == asymmetric
    assert (cost == cost.round()).all() == integer
    assert (cost <= (cost[:, :, None] + cost).min(1) + 1e-9).all() == triangle


def test_qap_intervals_include_both_ends():
    qap = generate("qap", 12, flows=(1, 3), distances=(10, 11), fixed=(-2, -1))
    assert [set(each.flat) for each in (qap.flow[APART], qap.distance[APART], qap.fixed)] == [
        {1, 2, 3},
        {10, 11},
        {-2, -1},
    ]
    assert generate("qap", 3).fixed is None


@pytest.mark.parametrize(
    ("problem", "size", "options", "message"),
    [
        ("tsp", 0, {}, "size"),
        ("tsp", 3, {"seed": -1}, "seed"),
        ("tsp", 3, {"flows": (1, 2)}, "no option flows"),
        ("tsp", 3, {"costs": "normal"}, "euclidean or uniform"),
        ("tsp", 3, {"interval": (1, 2)}, "does not apply"),
        ("tsp", 3, {"costs": "uniform", "interval": (-9, -1), "triangle": True}, "negative"),
        ("qap", 3, {"flows": (2, 1)}, "low to high"),
        ("qap", 3, {"flows": 2}, "two numbers"),
        ("qap", 3, {"flows": (0.2, 0.8)}, "no whole number"),
        ("cap", 100, {}, "limit"),
    ],
)
def test_bad_options(problem, size, options, message):
    with pytest.raises(InputError, match=message):
        generate(problem, size, **options)

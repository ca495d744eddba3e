"""How rules are named, refused and explained, and what they leave of a large instance."""

import tracemalloc
from dataclasses import replace
from math import inf

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from rule_oracles import Seating

import diaby
from diaby import QAP, TDTSP, TSP, InputError
from diaby.core.rules import Rules, add_rules, from_json, from_text
from diaby.plugin import Costs, Instance

COST = np.arange(16).reshape(4, 4)
TOWNS = ["Ash", "Bay", "Cove", "Dale"]
TOUR = TSP(COST, labels=TOWNS)
TIMED = TDTSP([COST, 10 * COST, 100 * COST, 1000 * COST], labels=TOWNS)
PLAN = QAP(COST[:3, :3], COST, labels=["saw", "kiln", "lathe"], site_labels=["N", "E", "S", "W"])


def test_names_and_numbers_give_the_same_rules():
    expected = Rules(fix=((1, 2),), before=((3, 1),), start=2, open=True)
    assert TOUR.with_rules(fix={"Bay": 2}, before=[("Dale", 1)], start=np.int64(2), open=True).rules == expected
    assert from_text(TOUR, fix=[("Bay", "3")], before=[("4", " Bay")], start="Cove", open=True).rules == expected
    assert from_json(TOUR, expected.to_json()).rules == expected
    assert TOUR.with_rules(start=2, open=True).with_rules(fix=np.array([[1, 2]]), before=[(3, 1)] * 2).rules == expected
    assert PLAN.with_rules(fix=pd.Series({"kiln": "S"})).rules == Rules(fix=((1, 2),))
    assert TOUR.with_rules() is TOUR and not TOUR.rules and Rules(start=0)


def test_the_canonical_text_never_changes():
    rules = Rules(fix=((3, 1), (2, 2)), forbid=((1, 3),), before=((3, 2),), start=0, end=4, maximize=True)
    assert rules.canonical_text() == (
        '{"before":[[4,3]],"end":5,"fix":[[3,3],[4,2]],"forbid":[[2,4]],"maximize":true,"open":true,"start":1}'
    )
    assert Rules().canonical_text() == ""


def test_labels_that_are_numbers():
    text = TSP(COST, labels=["3", "1", "20", "04.0"])
    assert [from_text(text, start=word).rules.start for word in ("3", "1", "2", "4")] == [0, 1, 1, 3]
    assert [text.with_rules(start=given).rules.start for given in ("3", 3)] == [0, 3]
    assert from_json(text, {"start": 3}).rules.start == 2
    with pytest.raises(InputError, match="give '20' as text"):
        text.with_rules(start=20)
    with pytest.raises(InputError, match="may be the city labelled '02'"):
        from_text(TSP(COST, labels=["02", "01", "03", "04"]), start="2")


def test_an_integer_that_may_be_a_label_or_an_index_is_refused():
    assert TSP(nx.complete_graph([10, 20, 30])).with_rules(start=20).rules.start == 1
    assert TSP(nx.complete_graph(3)).with_rules(start=2).rules.start == 2
    for tour in (TSP(nx.complete_graph([1, 2, 3])), TSP(COST, labels=range(1, 5))):
        assert tour.with_rules(start="2").rules.start == 1
        with pytest.raises(InputError, match="may be the city labelled '2', or number 2 from 0"):
            tour.with_rules(start=2)


@pytest.mark.parametrize(
    ("instance", "rules", "message"),
    [
        (TOUR, {"start": "cov"}, "start: there is no city 'cov'; did you mean 'Cove'"),
        (TOUR, {"end": "Zurich"}, "give one of 'Ash', 'Bay', 'Cove', 'Dale', or a whole number from 0 to 3"),
        (PLAN, {"fix": {"saw": "n"}}, "fix: there is no site 'n'; did you mean 'N'"),
        (PLAN, {"forbid": [(3, 0)]}, "no facility 3: Python counts from 0 to 2"),
        (TOUR, {"start": -1}, "no city -1"),
        (TOUR, {"start": True}, "no city 'True'"),
        (TOUR, {"fix": ("Ash", 0)}, r"list of pairs, each \(city, position\); 'Ash' is not one"),
        (TOUR, {"before": [{1, 2}]}, "is not one"),
        (TOUR, {"before": [(1, 2, 3)]}, "is not one"),
        (TOUR, {"before": pd.DataFrame([[1, 2], [2, 3]])}, "list of pairs"),
        (TOUR, {"open": "no"}, "open: give true or false"),
        (PLAN, {"open": True}, "rules for tours, and a qap is not one"),
        (PLAN, {"fix": [("saw", "N"), ("saw", "E")]}, "fix saw at N; fix saw at E"),
        (PLAN, {"fix": {"saw": "N", "kiln": "N"}}, "fix saw at N; fix kiln at N"),
        (PLAN, {"fix": {"saw": "N"}, "forbid": [("saw", "N")]}, "fix saw at N; forbid saw at N"),
        (PLAN, {"before": [("saw", "saw")]}, "contradicts itself: saw before saw"),
        (TOUR, {"before": [(1, 2), (2, 3), (3, 1)]}, "Bay before Cove; Cove before Dale; Dale before Bay"),
        (
            PLAN,
            {"fix": {"saw": "S", "lathe": "E"}, "before": [("saw", "kiln"), ("kiln", "lathe")]},
            "fix saw at S; saw before kiln; kiln before lathe; fix lathe at E",
        ),
        (TOUR, {"before": [("Bay", "Ash")]}, r"start at Ash \(as this tour does.*; Bay before Ash"),
        (TOUR, {"fix": {"Bay": 0}}, "given another start.*; fix Bay at position 1"),
        (TIMED, {"end": "Ash"}, "start at Ash .*; end at Ash"),
        (TOUR, {"end": "Bay", "before": [("Bay", "Cove")]}, "end at Bay; Bay before Cove"),
        (TOUR, {"start": "Bay", "end": "Bay"}, "for a round trip, give only the start"),
        (TOUR.with_rules(start="Bay"), {"start": "Cove"}, "start at Bay; start at Cove"),
    ],
)
def test_bad_rules_are_explained_in_the_users_names(instance, rules, message):
    with pytest.raises(InputError, match=message):
        instance.with_rules(**rules)


@pytest.mark.parametrize("stored", [[], {"pin": []}, {"start": 0}, {"start": 1.5}, {"fix": [[1]]}, {"fix": 3}])
def test_bad_stored_rules(stored):
    with pytest.raises(InputError):
        from_json(TOUR, stored)


def test_rules_that_merely_leave_no_solution_bar_everything():
    costs = PLAN.with_rules(forbid=[("saw", site) for site in range(4)]).costs()
    assert (costs.fixed[:, 0] > costs.ceiling).all()


@pytest.mark.parametrize(
    ("instance", "solution", "sentence"),
    [
        (TOUR.with_rules(start="Bay", open=True), (0, 1, 2, 3), '"start at Bay" is broken: Bay is at position 2'),
        (TIMED.with_rules(open=True), (1, 0, 2, 3), '"start at Ash" is broken: Ash is at position 2'),
        (TOUR.with_rules(end="Bay"), (0, 1, 2, 3), '"end at Bay" is broken: Bay is at position 2'),
        (PLAN.with_rules(fix={"saw": "W"}), (0, 1, 2), '"fix saw at W" is broken: saw is at N'),
        (PLAN.with_rules(forbid=[("kiln", "E")]), (0, 1, 2), '"forbid kiln at E" is broken: kiln is at E'),
        (PLAN.with_rules(before=[(1, 0)]), (0, 1, 2), '"kiln before saw" is broken: kiln is at E and saw is at N'),
    ],
)
def test_a_broken_rule_is_named(instance, solution, sentence):
    assert instance.broken_rule(solution) == f"the rule {sentence}"
    assert instance.cost(solution) == inf
    with pytest.raises(InputError, match="is broken"):
        instance.encode(solution)


def test_a_closed_tour_is_counted_and_timed_from_its_start_however_it_is_listed():
    tour = TIMED.with_rules(start="Cove", before=[("Dale", "Bay")])
    assert tour.legs((2, 3, 0, 1)) == [11, 120, 100, 6000]
    assert tour.cost((0, 1, 2, 3)) == tour.cost((2, 3, 0, 1)) == 6231
    assert tour.encode((0, 1, 2, 3)) == tour.encode((2, 3, 0, 1))
    assert tour.describe((0, 1, 2, 3)) == ["Cove → Dale → Ash → Bay → Cove"]


def test_an_open_route_has_no_way_back():
    route = TOUR.with_rules(end="Ash")
    assert route.legs((3, 2, 1, 0)) == [14, 9, 4]
    assert route.describe((3, 2, 1, 0)) == ["Dale → Cove → Bay → Ash"]
    assert route.describe_rules() == ["end at Ash", "open route, with no way back"]


def test_the_data_are_reachable_but_nothing_that_would_ignore_the_rules():
    route = TOUR.with_rules(open=True)
    assert route.matrix is TOUR.matrix and route.without_rules() is TOUR and not isinstance(route, TSP)
    with pytest.raises(AttributeError, match="without_rules"):
        route.from_points  # noqa: B018
    route.name = "walk"
    assert (route.with_rules(start=1).name, route.without_rules().name, TOUR.name) == ("walk", "walk", "instance")


def test_pins_shrink_a_large_instance_without_its_whole_table():
    plan = diaby.generate("qap", 150, seed=1, asymmetric=True)
    tour = TSP.from_points(np.random.default_rng(1).random((1000, 2)))
    tracemalloc.start()
    for plain in (plan, tour):
        pinned = plain.with_rules(fix={item: item for item in range(plain.size) if not 20 <= item < 26})
        costs = pinned.costs()
        assert (pinned.levels, costs.size, pinned.size) == (6, 6, plain.size)
        assert pinned.level_items == pinned.stage_places == tuple(range(20, 26))
        assignment = (3, 1, 5, 0, 2, 4)
        assert float(costs.value(assignment) * costs.unit) == pytest.approx(plain.cost(pinned.decode(assignment)))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 5 * 2**20


class Tolled(TSP):
    """A plugin's tour that also pays for the city that it visits first."""

    def costs(self):
        first = np.zeros((3, 3))
        first[:, 0] = [100, 200, 300]
        return Costs.of(3, first)

    def cost(self, solution):
        return 100 * solution[1]


class Rented(QAP):
    def costs(self):
        return Costs.of(4, COST)


class Coded(Instance):
    """A plugin's problem whose solutions are not permutations."""

    problem = title = "coded"
    size = 3

    def costs(self):
        return Costs.of(3, np.eye(3))

    def decode(self, assignment):
        return tuple(stage % 2 for stage in assignment)

    def cost(self, solution):
        return 0


def test_a_subclass_keeps_its_own_objective_under_rules():
    tour = Tolled(COST).with_rules(fix={2: 1})
    costs = tour.costs()
    assert costs.value((0, 1)) * costs.unit == tour.cost(tour.decode((0, 1))) == 200
    with pytest.raises(InputError, match="always a closed tour"):
        tour.with_rules(open=True)
    costs = Rented(COST, COST).with_rules(fix={0: 0}).costs()
    assert costs.value((0, 1, 2)) * costs.unit == COST.trace()


def test_a_plugin_takes_only_the_rules_that_have_a_meaning_for_it():
    costs = Coded().with_rules(maximize=True).costs()
    assert costs.value((0, 1, 2)) == -3
    with pytest.raises(InputError, match="takes no rule but maximize"):
        Coded().with_rules(fix={0: 1})
    assert Seating(np.zeros((3,) * 4)).solution_columns((2, 0, 1)) == {"item": [1, 2, 3], "place": [2, 3, 1]}


@pytest.mark.slow
def test_a_certificate_is_rejected_under_any_other_rules_even_if_they_did_not_bind(tmp_path):
    plain = TSP(np.zeros((7, 7)))
    rules = Rules(fix=((2, 2),), forbid=((3, 1), (2, 4)), before=((1, 4), (0, 5)), start=0, end=6, maximize=True)
    diaby.solve(add_rules(plain, rules), certificate=tmp_path / "proof")
    assert diaby.verify_certificate(add_rules(plain, rules), tmp_path / "proof").valid
    changes = [
        {"fix": ()},
        {"fix": ((2, 3),)},
        {"forbid": ((3, 1),)},
        {"before": ((1, 4),)},
        {"before": ((1, 4), (0, 3))},
        {"start": None},
        {"end": None},
        {"maximize": False},
    ]
    for other in [Rules(), *(replace(rules, **change) for change in changes)]:
        assert not diaby.verify_certificate(add_rules(plain, other), tmp_path / "proof").valid


@pytest.mark.slow
@pytest.mark.parametrize(("name", "optimum"), [("ESC07", 2125), ("ESC12", 1675), ("br17.10", 55)])
def test_sequential_ordering(data, name, optimum):
    result = diaby.solve(diaby.read(data / "sop" / f"{name}.sop"))
    assert (result.status, result.objective) == ("optimal", optimum)

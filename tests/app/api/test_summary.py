"""Results in words."""

import pytest

import diaby
from diaby.api import summary
from diaby.api.results import Alternative, BackendReport

LAYOUT = diaby.QAP([[0, 1, 2]] * 3, [[0, 3, 4]] * 3, labels=["Lab", "Ward", "Desk"], site_labels=list("ABC"))
MAXIMISED = LAYOUT.with_rules(maximize=True)
STOPPED = {"status": "feasible", "proof": None, "limit": "time"}


def result(**changes):
    fields = {"instance": LAYOUT, "status": "optimal", "proof": "checked", "limit": None, "objective": 80, "bound": 80}
    fields |= {"solution": (0, 1, 2), "seconds": 1.5, "nodes": 1, "backend": BackendReport("highs", "1.0", 1200, 30)}
    return diaby.Result(**fields | changes)


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({}, "Cost 80: optimal (proved)."),
        ({"proof": "solver"}, "Cost 80: optimal (according to HiGHS)."),
        ({"proof": "solver", "backend": BackendReport("mine", None, 1, 1)}, "Cost 80: optimal (according to mine)."),
        (
            {"objective": 80.123456789, "bound": 80.12345675},
            "Cost 80.12346: optimal (proved: none is cheaper by more than one part in a billion).",
        ),
        (
            STOPPED | {"bound": 59.99999999},
            "Cost 80: not proved optimal, as the time limit was reached. No solution costs less than 59.99999, "
            "a gap of 25%.",
        ),
        (
            STOPPED | {"instance": MAXIMISED, "bound": 100.00000001, "limit": "solver"},
            "Value 80: not proved optimal, as the solver reached a limit of its own. "
            "No solution is worth more than 100.0001, a gap of 25%.",
        ),
        (
            STOPPED | {"status": "unknown", "solution": None, "objective": None, "bound": None, "limit": "interrupt"},
            "No solution found, as the run was interrupted.",
        ),
        (
            {"status": "infeasible", "instance": LAYOUT.with_rules(forbid=[(0, 0)])},
            "No solution exists under these rules (proved).",
        ),
        (
            STOPPED | {"alternatives": (Alternative(80, (0, 1, 2)),)},
            "Cost 80: no solution is better. The next best are not proved, as the time limit was reached.",
        ),
    ],
)
def test_the_verdict(changes, text):
    assert summary.verdict(result(**changes)) == text


UNUSED = {"backend": BackendReport("highs", "1.0", 0, 0), "backend_answer_used": False}


@pytest.mark.parametrize(
    ("changes", "phrases"),
    [
        ({}, ["HiGHS 1.0 received 1,200 columns and 30 rows; 1.50 s, 1 node."]),
        ({"presolved_columns": 5000}, ["ruled out 3,800 of 5,000 columns", "received 1,200"]),
        ({"presolved_columns": 5000, "backend_answer_used": False}, ["rows, but its answer was not used"]),
        (UNUSED | {"presolved_columns": 5000, "solved_by": "presolve"}, ["did all the work", "HiGHS 1.0 was not used"]),
        (UNUSED | {"solved_by": "enumeration"}, ["every solution was tried", "was not used"]),
        (UNUSED | {"solved_by": "heuristic", "bound_source": "a spanning tree"}, ["A heuristic", "a spanning tree"]),
        (STOPPED | {"bound_source": "the LP"}, ["Bound: the LP."]),
        ({"initial_objective": 100}, ["The initial solution costs 100; this one gains 20, or 20%."]),
        ({"initial_objective": 80}, ["no better one was found"]),
        ({"initial_objective": 0, "instance": MAXIMISED}, ["Rules: maximize", "is worth 0; this one gains 80."]),
    ],
)
def test_who_did_the_work(changes, phrases):
    text = "\n".join(summary.work(result(**changes)))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_hundreds_of_rules_take_one_short_line():
    tour = diaby.generate("tsp", 30).with_rules(before=[(a, a + 1) for a in range(1, 29)], maximize=True)
    _, rules = summary.question(tour)
    assert rules.count(" before ") == 6 and rules.endswith("; 22 more; maximize the objective.")


def test_the_next_best_layouts_are_told_by_what_moves():
    found = result(alternatives=(Alternative(80, (0, 1, 2)), Alternative(100, (0, 2, 1))))
    assert summary.alternatives(found, asked=2) == [
        "The 2 best solutions (proved):",
        "1.   80  as above",
        "2.  100  as 1, but Ward → C, Desk → B",
    ]
    assert "only 2" in summary.alternatives(found, asked=5)[0]
    assert "so far" in summary.alternatives(result(**STOPPED, alternatives=found.alternatives), asked=2)[0]


def test_no_word_of_cost_when_maximising():
    lp = diaby.BoundResult(
        instance=MAXIMISED,
        limit=None,
        objective=80,
        bound=80,
        solution=(0, 1, 2),
        seconds=0,
        backend=None,
        lp_value=80,
        converged=True,
        integral=True,
        infeasible=False,
    )
    proof = diaby.CertificateVerdict(True, status="feasible", objective=80, bound=90)
    for text in (" ".join(summary.lp_verdict(lp)), summary.certificate_verdict(MAXIMISED, proof)):
        assert "cost" not in text and "is worth more than" in text


def test_progress_shows_the_share_that_is_closed():
    now = diaby.Progress._at((3725.0, 200, 150, 12000), closed=0.99999)
    assert summary.progress(now) == "1 h 02 min   best 200   bound 150   gap 25%   nodes 12,000   closed 99.9%"
    assert summary.progress(diaby.Progress(2.0, None, None, 0)) == "2 s   best -   bound -   gap -   nodes 0"

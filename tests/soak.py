"""Solve seeded instances of every problem and kind of number, and check each answer and its certificate.

python tests/soak.py 2000

Each instance is solved twice: with the LP, and with `presolve="on"`, which takes the pair bound at any size.
"""

import sys
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path
from random import Random

from oracles import HARD, ORDINARY, PROBLEMS, assert_agrees, case

import diaby

LARGEST = {"tsp": 12, "tdtsp": 12, "qap": 8, "gqap": 8, "cap": 7}


def run(seed, folder, presolve="auto"):
    draw, kinds = Random(seed), ORDINARY + HARD
    problem, kind = PROBLEMS[seed % len(PROBLEMS)], kinds[seed % len(kinds)]
    size = max(draw.randint(1, LARGEST[problem]), draw.randint(1, LARGEST[problem]))
    instance, optimum = case(problem, size, kind, seed)
    proof = Path(folder, "proof")
    options = {"local_search": draw.random() < 0.5, "threads": draw.randint(1, 2), "presolve": presolve}
    result = diaby.solve(instance, certificate=proof, **options)
    assert_agrees(result, optimum)
    verdict = diaby.verify_certificate(instance, proof)
    assert (verdict.reason, verdict.status, verdict.solution) == (None, result.status, result.solution)
    return result


if __name__ == "__main__":
    tally, slowest = Counter(), (0.0, 0)
    with tempfile.TemporaryDirectory() as scratch:
        for number, presolve in product(range(int(sys.argv[1])), ("auto", "on")):
            try:
                done = run(number, scratch, presolve)
            except AssertionError:
                print(f"seed {number} disagrees with presolve={presolve}")
                tally["disagreements"] += 1
            else:
                tally.update([done.status, *["branched"] * (done.nodes > 1)])
                slowest = max(slowest, (done.seconds, number))
    print(dict(tally), "slowest: {:.1f} s, seed {}".format(*slowest))
    sys.exit(bool(tally["disagreements"]))

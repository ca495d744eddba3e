"""diaby beside other solvers, which `peers.py` runs in an environment of their own."""

import json
import subprocess
from statistics import median
from typing import Any

import numpy as np
from common import HERE, Bench, Table, beside, environment

import diaby
from diaby.core.model.formulation import whole_model

_LP_LIMIT = 100  # seconds that a peer gets
_PROOF_LIMIT = 10
_OUR_RUNS = 5

# A peer is credited with the best of its settings on each instance.
_SETTINGS: dict[str, list[dict[str, int]]] = {
    "cp_sat": [{"num_workers": 2}, {"num_workers": 2, "linearization_level": 2}, {"num_workers": 8}],
    "toulbar2": [{"singletonConsistency": 2**31 - 1, "GilmoreLawler": 2}, {}],
}


def same_lp(bench: Bench) -> Table:
    """First-order solvers on the compact model."""
    yield "instance", "diaby, to a proof", "HiGHS PDLP", "OR-Tools PDLP"
    instance = diaby.read(bench.find("nug12"))
    model = whole_model(instance.costs(), "compact")
    matrix = model.matrix.tocsc()
    arrays = {
        "cost": model.cost,
        "side": model.row_lower,
        "data": matrix.data,
        "indices": matrix.indices,
        "starts": matrix.indptr,
    }
    ours = _our_seconds(instance)
    theirs = [_peer(bench, name, arrays, _LP_LIMIT, {}) for name in ("highs_pdlp", "ortools_pdlp")]
    yield "nug12", f"{ours:.3f}", *(beside(seconds, ours, _LP_LIMIT) for seconds in theirs)


def same_problem(bench: Bench) -> Table:
    """Exact solvers, each on the model that suits it."""
    yield "instance", "diaby", "CP-SAT", "toulbar2"
    for name in ("chr12a", "nug12", "tai12a", "scr15", "tai15a", "chr20a", "burma14", "gr17", "gr21"):
        instance = diaby.read(bench.find(name))
        ours = _our_seconds(instance)
        if isinstance(instance, diaby.QAP):
            arrays = {"flow": instance.flow, "distance": instance.distance}
            cells = [_at_its_best(bench, solver, "qap", arrays, ours) for solver in _SETTINGS]
        else:
            cells = [_at_its_best(bench, "cp_sat", "tour", {"cost": instance.matrix}, ours), "–"]
        yield name, f"{ours:.3f}", *cells


def _our_seconds(instance: Any) -> float:
    return median(diaby.solve(instance).seconds for _ in range(_OUR_RUNS))


def _at_its_best(bench: Bench, solver: str, problem: str, arrays: dict[str, Any], ours: float) -> str:
    finished: list[float] = []
    for settings in _SETTINGS[solver]:
        limit = min(_PROOF_LIMIT, min(finished, default=_PROOF_LIMIT) + 2)  # a slower setting is of no interest
        seconds = _peer(bench, f"{solver}_{problem}", arrays, limit, settings)
        if seconds is not None:
            finished.append(seconds)
    return beside(min(finished, default=None), ours, _PROOF_LIMIT)


def _peer(bench: Bench, name: str, arrays: dict[str, Any], limit: float, settings: dict[str, int]) -> float | None:
    """The seconds that a peer's solve takes, or None if it does not finish within the limit."""
    # OR-Tools cannot share a process with some of our solvers.
    python = environment("peers", "ortools", "pytoulbar2", "highspy", "scipy")
    path = bench.scratch / "arrays.npz"
    np.savez(path, **arrays)
    words = [python, HERE / "peers.py", name, path, str(limit), json.dumps(settings)]
    return json.loads(subprocess.run(words, capture_output=True, check=True).stdout.splitlines()[-1])

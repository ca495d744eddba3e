"""The peers, run in their own environment: `peers.py NAME ARRAYS.npz SECONDS SETTINGS`.

SETTINGS is a JSON object of the solver's own options. It prints the seconds that the solve took, without building the
model, or null if it did not finish.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from itertools import combinations, permutations
from typing import Any

import numpy as np

THREADS = os.cpu_count() or 1
Solve = Callable[[], bool]
Settings = dict[str, int]


def highs_pdlp(limit: float, _: Settings, cost: Any, side: Any, data: Any, indices: Any, starts: Any) -> Solve:
    import highspy

    solver = highspy.Highs()
    n = len(cost)
    options = {"solver": "pdlp", "presolve": "off", "kkt_tolerance": 1e-4, "time_limit": limit, "threads": THREADS}
    assert all(solver.setOptionValue(key, value) == highspy.HighsStatus.kOk for key, value in options.items())
    bounds = (np.zeros(n), np.full(n, np.inf), side, side)
    solver.passModel(n, len(side), len(data), 1, 1, 0, cost, *bounds, starts, indices, data, np.zeros(n, np.int32))
    started = time.perf_counter()
    # HiGHS may call the point "unknown" by its own stricter check. It counts as solved if PDLP ended by itself.
    return lambda: solver.run() != highspy.HighsStatus.kError and time.perf_counter() - started < limit - 3


def ortools_pdlp(limit: float, _: Settings, cost: Any, side: Any, data: Any, indices: Any, starts: Any) -> Solve:
    from ortools.pdlp import solve_log_pb2, solvers_pb2
    from ortools.pdlp.python import pdlp
    from scipy.sparse import csc_matrix

    n = len(cost)
    program = pdlp.QuadraticProgram()
    program.objective_vector = cost
    program.constraint_matrix = csc_matrix((data, indices, starts), (len(side), n))
    program.constraint_lower_bounds = program.constraint_upper_bounds = side
    program.variable_lower_bounds = np.zeros(n)
    program.variable_upper_bounds = np.full(n, np.inf)
    settings = solvers_pb2.PrimalDualHybridGradientParams(num_threads=THREADS)
    settings.termination_criteria.time_sec_limit = limit
    accuracy = settings.termination_criteria.simple_optimality_criteria
    accuracy.eps_optimal_relative = accuracy.eps_optimal_absolute = 1e-4
    optimal = solve_log_pb2.TERMINATION_REASON_OPTIMAL
    return lambda: pdlp.primal_dual_hybrid_gradient(program, settings).solve_log.termination_reason == optimal


def _cp_sat(model: Any, limit: float, settings: Settings) -> Solve:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    for name, value in settings.items():
        setattr(solver.parameters, name, value)
    return lambda: solver.solve(model) == cp_model.OPTIMAL


def cp_sat_tour(limit: float, settings: Settings, cost: Any) -> Solve:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    arcs = [(a, b, model.new_bool_var("")) for a, b in permutations(range(len(cost)), 2)]
    model.add_circuit(arcs)
    model.minimize(sum(int(cost[a, b]) * used for a, b, used in arcs))
    return _cp_sat(model, limit, settings)


def _pair_tables(flow: Any, distance: Any) -> dict[tuple[int, int], Any]:
    """The cost of each two facilities at each two sites, with the sparser matrix taken as the flow."""
    flow, distance = sorted((flow.astype(int), distance.astype(int)), key=np.count_nonzero)
    assert not (flow.diagonal().any() and distance.diagonal().any())
    linked = [(i, j) for i, j in combinations(range(len(flow)), 2) if flow[i, j] or flow[j, i]]
    return {(i, j): flow[i, j] * distance + flow[j, i] * distance.T for i, j in linked}


def cp_sat_qap(limit: float, settings: Settings, flow: Any, distance: Any) -> Solve:
    """Adams and Johnson's linearisation, on the pairs that have a flow."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    sites = range(len(flow))
    terms = []
    x = np.array([[model.new_bool_var("") for _ in sites] for _ in sites])
    for line in (*x, *x.T):
        model.add_exactly_one(line)
    for (i, j), table in _pair_tables(flow, distance).items():
        both = {at: model.new_bool_var("") for at in permutations(sites, 2)}
        for r in sites:
            model.add(sum(both[r, s] for s in sites if s != r) == x[i, r])
            model.add(sum(both[s, r] for s in sites if s != r) == x[j, r])
        terms += [int(table[at]) * chosen for at, chosen in both.items()]
    model.minimize(sum(terms))
    return _cp_sat(model, limit, settings)


def toulbar2_qap(limit: float, settings: Settings, flow: Any, distance: Any) -> Solve:
    """A cost function for each pair that has a flow, and one all-different constraint."""
    import pytoulbar2

    n = len(flow)
    network = pytoulbar2.CFN(10**15)
    for name, value in settings.items():
        setattr(network.Option, name, value)
    for i in range(n):
        network.AddVariable(f"x{i}", range(n))
    for scope, table in _pair_tables(flow, distance).items():
        network.AddFunction(list(scope), np.where(np.eye(n), 10**15, table).ravel().tolist())
    network.AddAllDifferent(list(range(n)), encoding="hungarian")
    started = time.process_time()  # at its limit, which is on this clock, it returns its best solution without a word
    return lambda: network.Solve(timeLimit=int(limit)) is not None and time.process_time() - started < int(limit) - 0.5


if __name__ == "__main__":
    _, peer, arrays, seconds, options = sys.argv
    solve = globals()[peer](float(seconds), json.loads(options), **np.load(arrays))
    began = time.perf_counter()
    finished = solve()
    print("\n" + json.dumps(time.perf_counter() - began if finished else None))

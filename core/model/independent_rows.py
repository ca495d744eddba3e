"""Drop the equations that the others imply. Once columns are fixed, most rows are of that kind."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np

from .indexing import Array
from .ir import Model

# Arithmetic modulo a prime is exact and its numbers do not grow. A row could look dependent only by a chance of about
# one in this prime, and dropping it would weaken a bound, never falsify it.
_PRIME = 2**30 - 35


def without_dependent_rows(model: Model) -> Model:
    """The same feasible set in at most `columns + 1` of the rows, which must be equations in whole numbers."""
    from scipy.sparse import csr_array, hstack

    system = hstack([model.matrix, csr_array(model.row_lower[:, None])], format="csr")
    if not np.array_equal(model.row_lower, model.row_upper) or (system.data % 1).any():
        raise ValueError("only equations in whole numbers can be tested for dependence")
    starts, columns, values = system.indptr.tolist(), system.indices.tolist(), system.data.astype(np.int64).tolist()
    rows = [
        {column: value % _PRIME for column, value in zip(columns[start:end], values[start:end], strict=True) if value}
        for start, end in pairwise(starts)
    ]
    keep = np.zeros(model.rows, bool)
    keep[list(_pivot_rows(rows))] = True
    return _with_rows(model, keep)


def _pivot_rows(rows: list[dict[int, int]]) -> Iterator[int]:
    """Gaussian elimination, in place. The shortest row and its rarest column go first, which keeps the rest sparse."""
    holders: defaultdict[int, set[int]] = defaultdict(set)
    for number, row in enumerate(rows):
        for column in row:
            holders[column].add(number)
    queue = sorted((len(row), number) for number, row in enumerate(rows) if row)
    while queue:
        length, number = heappop(queue)
        if length != len(rows[number]):
            continue  # the row has changed, and was queued again
        yield number
        row, rows[number] = rows[number], {}
        for column in row:
            holders[column].remove(number)
        pivot = min(row, key=lambda column: len(holders[column]))
        scale = pow(row.pop(pivot), -1, _PRIME)
        for other in holders.pop(pivot):
            target = rows[other]
            factor = target.pop(pivot) * scale % _PRIME
            for column, value in row.items():
                if rest := (target.get(column, 0) - factor * value) % _PRIME:
                    target[column] = rest
                    holders[column].add(other)
                else:
                    del target[column]
                    holders[column].remove(other)
            if target:
                heappush(queue, (len(target), other))


def _with_rows(model: Model, keep: Array) -> Model:
    before = [0, *np.cumsum(keep).tolist()]
    return replace(
        model,
        matrix=model.matrix[keep],
        row_lower=model.row_lower[keep],
        row_upper=model.row_upper[keep],
        row_groups={name: slice(before[rows.start], before[rows.stop]) for name, rows in model.row_groups.items()},
    )

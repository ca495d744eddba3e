"""Drop the equations that the others imply. Once columns are fixed, most rows are of that kind."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from .indexing import Array
from .ir import Model

# Arithmetic modulo a prime is exact and its numbers do not grow. A row could look dependent only by a chance of about
# one in this prime, and dropping it would weaken a bound, never falsify it.
_PRIME = 2**30 - 35

_Equation: TypeAlias = dict[int, int]
"""The coefficients that are not zero, by column, modulo the prime. The right side counts as one more column."""


def without_dependent_rows(model: Model) -> Model:
    """The same feasible set in at most `columns + 1` of the rows, which must be equations in whole numbers."""
    if not _is_whole_equation(model).all():
        raise ValueError("only equations in whole numbers can be tested for dependence")
    is_needed = np.ones(model.rows, bool)
    is_needed[list(implied_rows(model))] = False
    return with_only_rows(model, is_needed)


def implied_rows(model: Model, give_up: Callable[[int], bool] = lambda _: False) -> Iterator[int]:
    """Equations in whole numbers that can be left out, as they are found. The rows not yet yielded imply them all.

    `give_up` is asked now and then, with the number of coefficients that elimination has changed so far.
    """
    from scipy.sparse import csr_array, hstack

    candidates = np.flatnonzero(_is_whole_equation(model))
    system = hstack([model.matrix[candidates], csr_array(model.row_lower[candidates, None])], format="csr")
    system.eliminate_zeros()
    columns = system.indices.tolist()
    values = (system.data.astype(np.int64) % _PRIME).tolist()
    equations = [
        dict(zip(columns[start:end], values[start:end], strict=True)) for start, end in pairwise(system.indptr.tolist())
    ]
    for number in _Elimination(equations).vanishing(give_up):
        yield int(candidates[number])


def with_only_rows(model: Model, keep: Array) -> Model:
    """The model with the rows of a mask. Each group shrinks to the rows that it keeps."""
    kept_before = [0, *np.cumsum(keep).tolist()]
    groups = {name: slice(kept_before[rows.start], kept_before[rows.stop]) for name, rows in model.row_groups.items()}
    return replace(
        model,
        matrix=model.matrix[keep],
        row_lower=model.row_lower[keep],
        row_upper=model.row_upper[keep],
        row_groups=groups,
    )


def _is_whole_equation(model: Model) -> Array:
    """A mask of the rows that are equations in whole numbers, each smaller than the prime."""
    is_whole = (model.row_lower == model.row_upper) & _is_small_integer(model.row_lower)
    entries = model.matrix.tocoo()
    is_whole[entries.row[~_is_small_integer(entries.data)]] = False
    return is_whole


def _is_small_integer(numbers: Array) -> Array:
    return (numbers == np.round(numbers)) & (abs(numbers) < _PRIME)


class _Elimination:
    """Gaussian elimination, in place. The shortest equation and its rarest column go first, to keep the rest sparse."""

    def __init__(self, equations: list[_Equation]) -> None:
        self._equations = equations
        self._holders: defaultdict[int, set[int]] = defaultdict(set)  # the equations that have each column
        for number, equation in enumerate(equations):
            for column in equation:
                self._holders[column].add(number)
        self._queue = sorted((len(equation), number) for number, equation in enumerate(equations))
        self._updates = 0

    def vanishing(self, give_up: Callable[[int], bool]) -> Iterator[int]:
        """The numbers of the equations that vanish when multiples of others are subtracted from them."""
        while self._queue and not give_up(self._updates):
            length, number = heappop(self._queue)
            if length == 0:
                yield number
            elif length == len(self._equations[number]):  # if it has changed since, it was queued again
                self._eliminate_with(number)

    def _eliminate_with(self, number: int) -> None:
        """Take one equation out, and use it to remove one of its columns from all the others."""
        equation = self._equations[number]
        self._equations[number] = {}
        holders = self._holders
        for column in equation:
            holders[column].remove(number)
        pivot = min(equation, key=lambda column: len(holders[column]))
        inverse = pow(equation.pop(pivot), -1, _PRIME)

        for other in holders.pop(pivot):
            target = self._equations[other]
            factor = target.pop(pivot) * inverse % _PRIME
            for column, value in equation.items():
                rest = (target.get(column, 0) - factor * value) % _PRIME
                if rest:
                    target[column] = rest
                    holders[column].add(other)
                else:
                    del target[column]
                    holders[column].remove(other)
            self._updates += len(equation)
            heappush(self._queue, (len(target), other))

"""Whatever Python holds costs in: lists, arrays, masks, data frames, series, xarrays, sparse matrices and graphs.

None of their libraries is imported. If the user has such an object, its library is loaded already.
"""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from math import inf
from numbers import Number
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import quoted

from .arrays import as_floats, check_room, floats
from .labels import Axis, Names, as_text, is_numbering

_SCALARS = (Number, np.generic, type(None))


class Absent(Enum):
    """What it means that a graph has no edge, or that a sparse matrix stores no entry."""

    ARC = auto()  # no edge is no arc, but a sparse matrix may just as well have left out a cost of 0
    AMOUNT = auto()  # both are 0
    DISTANCE = auto()  # a sparse matrix means 0, but a graph may mean a bar or a longer way round


def read_array(values: Any, what: str, axes: Sequence[Axis | None], absent: Absent = Absent.AMOUNT) -> Array:
    """A copy as floats, with each axis in the instance's order. An axis that is None goes by position."""
    return floats(_Reader(what, absent).unwrapped(values, axes), what, len(axes))


@dataclass(frozen=True)
class _Reader:
    what: str
    absent: Absent

    def unwrapped(self, values: Any, axes: Sequence[Axis | None]) -> Any:
        """Plain numbers in nested lists or arrays. NumPy would drop the names and masks of a list's entries."""
        if isinstance(values, list | tuple):
            return self._unwrapped_list(values, axes)
        if _is_graph(values):
            nodes = as_text(values.nodes)
            return self._aligned(self._adjacency(values), [nodes, nodes], axes, always_names=True)
        if _is_sparse(values):
            values = self._dense(values)
        array = as_floats(values, self.what)
        return self._aligned(array, _axis_names(values, array.ndim), axes)

    def _unwrapped_list(self, values: Sequence[Any], axes: Sequence[Axis | None]) -> Any:
        if not axes:
            return values  # too many dimensions, which `floats` reports
        if axes[0] is not None:
            axes[0].note_unnamed(len(values))
        is_plain_row = all(issubclass(kind, _SCALARS) for kind in set(map(type, values)))
        if is_plain_row:
            return values
        return [self.unwrapped(entry, axes[1:]) for entry in values]

    def _aligned(
        self, array: Array, found: Sequence[Names | None], axes: Sequence[Axis | None], always_names: bool = False
    ) -> Array:
        if array.ndim != len(axes) or not array.size:
            return array  # `floats` reports it
        by_position = []
        moved_by_name = []
        for dimension, (names, axis) in enumerate(zip(found, axes, strict=True)):
            if axis is None:
                continue
            if names is None:
                axis.note_unnamed(array.shape[dimension])
                by_position.append(axis)
                continue
            self._check_not_transposed(names, axis, axes)
            order = axis.order(names, self.what, always_names=always_names)
            array = array.take(order, dimension)
            has_moved = order != sorted(order)
            if has_moved and not is_numbering(names):
                moved_by_name.append(axis)
            elif not has_moved and is_numbering(names):
                by_position.append(axis)
        if any(axis in by_position for axis in moved_by_name):
            raise InputError(
                f"{self.what} has its names in another order, but only on one side, so the order of the other side is "
                "not known; name both its rows and its columns"
            )
        return array

    def _check_not_transposed(self, names: Names, own: Axis, axes: Sequence[Axis | None]) -> None:
        """Refuse the names of the sites where the facilities belong, or the other way round."""
        if own.knows(names) or is_numbering(names):
            return
        if any(axis.knows(names) for axis in axes if axis is not None):
            raise InputError(f"{self.what} has {quoted(names[0])} on the wrong side; transpose it")

    def _dense(self, sparse: Any) -> Array:
        if self.absent is Absent.ARC:
            raise InputError(
                f"{self.what} is a sparse matrix: is an entry that it does not store a cost of 0, or no arc? "
                "Pass matrix.toarray() for a cost of 0, or networkx.DiGraph(matrix) for no arc"
            )
        check_room(*sparse.shape)
        return sparse.toarray()

    def _adjacency(self, graph: Any) -> Array:
        """The weight of each edge, or 1 if it has none. Parallel flows add up, and of other edges the least counts."""
        number = {node: at for at, node in enumerate(graph.nodes)}
        check_room(len(number), len(number))
        edges = list(graph.edges(data="weight", default=1))
        tails = np.array([number[tail] for tail, _, _ in edges], int)
        heads = np.array([number[head] for _, head, _ in edges], int)
        weights = as_floats([weight for _, _, weight in edges], f"the weights of {self.what}")
        if weights.shape != tails.shape:
            raise InputError(f"each weight of {self.what} must be one number")
        if not graph.is_directed():
            is_link = tails != heads
            weights = np.append(weights, weights[is_link])
            tails, heads = np.append(tails, heads[is_link]), np.append(heads, tails[is_link])

        if self.absent is Absent.AMOUNT:
            matrix = np.zeros((len(number), len(number)))
            np.add.at(matrix, (tails, heads), weights)
            return matrix
        matrix = np.full((len(number), len(number)), inf)
        with np.errstate(invalid="ignore"):  # a NaN is reported with its place later
            np.minimum.at(matrix, (tails, heads), weights)
        if self.absent is Absent.DISTANCE:
            self._check_complete(matrix, tails, heads)
        return matrix

    def _check_complete(self, matrix: Array, tails: Array, heads: Array) -> None:
        """Refuse a graph of distances that lacks an edge. A site with no loop is at distance 0 from itself."""
        has_edge = np.zeros(matrix.shape, bool)
        has_edge[tails, heads] = True
        is_loop = np.eye(len(matrix), dtype=bool)
        if not (has_edge | is_loop).all():
            raise InputError(
                f"{self.what} is a graph that does not join every two sites; "
                "for the lengths of the shortest paths, pass networkx.floyd_warshall_numpy(graph)"
            )
        matrix[is_loop & ~has_edge] = 0


def _is_graph(values: Any) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(values, networkx.Graph)


def _is_sparse(values: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(values))


def _axis_names(values: Any, dimensions: int) -> list[Names | None]:
    """The names along each axis, or None where it has none."""
    if hasattr(values, "dims") and hasattr(values, "get_index"):  # an xarray
        return [_index_names(values.get_index(dimension)) for dimension in values.dims]
    if hasattr(values, "axes"):  # a frame or a series of pandas
        return [_index_names(index) for index in values.axes]
    if hasattr(values, "columns") and dimensions == 2:  # a frame with no index, as polars has
        return [None, _index_names(values.columns)]
    return [None] * dimensions


def _index_names(index: Iterable[Any]) -> Names:
    """The entries of an index as text. A level of a MultiIndex that never changes, as `pivot` leaves, names nothing."""
    entries = list(index)
    levels = range(getattr(index, "nlevels", 1))
    if len(levels) > 1:
        varying = [level for level in levels if len({entry[level] for entry in entries}) > 1]
        if len(varying) == 1:
            entries = [entry[varying[0]] for entry in entries]
        elif varying:
            entries = [tuple(entry[level] for level in varying) for entry in entries]
    return as_text(entries)

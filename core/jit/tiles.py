"""The product of small square matrices, inside a kernel. A *tile* is as many rows as a row has lanes."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from . import machine

_FUSED = ("contract",)  # lets LLVM join a multiplication and an addition into one instruction
_FLOAT_BYTES = 4


@intrinsic
def add_product(_: Any, target: Any, left: Any, right: Any, count: Any) -> Any:
    """Add to the tile `target` the products of `count` successive tiles of `left` with those of `right`."""
    side = target.row.width

    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        target, left, right, count = arguments
        # The sums of several rows stay in registers. AVX-512 has room for a whole tile, and others for a quarter.
        rows_at_once = side if machine.has_wide_vectors() else side // 4
        with cgutils.for_range(builder, cgutils.intp_t(side // rows_at_once)) as group:
            skipped = builder.mul(group.index, cgutils.intp_t(rows_at_once * side))
            sums = builder.gep(target, [skipped])
            scalars = builder.gep(left, [skipped])
            _add_to_rows(_Tiles(builder, side), rows_at_once, sums, (scalars, right), count)

    return types.none(target, left, right, types.int64), lower


class _Tiles:
    """Emits the loads and stores of tiles."""

    def __init__(self, builder: Any, side: int) -> None:
        self.builder = builder
        self.side = side
        self.row_type = ir.VectorType(ir.FloatType(), side)

    def skipping(self, pointer: Any, index: Any, floats: int) -> Any:
        """The address `index` times `floats` further on."""
        return self.builder.gep(pointer, [self.builder.mul(index, cgutils.intp_t(floats))], inbounds=True)

    def load_row(self, pointer: Any, row: int) -> Any:
        return self.builder.load(self._row_address(pointer, row), align=_FLOAT_BYTES)

    def store_row(self, pointer: Any, row: int, value: Any) -> None:
        self.builder.store(value, self._row_address(pointer, row), align=_FLOAT_BYTES)

    def load_repeated(self, pointer: Any, row: int) -> Any:
        """The first number of a row, in every lane."""
        builder = self.builder
        lane_type = ir.IntType(32)
        number = builder.load(self.skipping(pointer, cgutils.intp_t(row), self.side))
        first = builder.insert_element(self.row_type(ir.Undefined), number, lane_type(0))
        return builder.shuffle_vector(first, first, ir.VectorType(lane_type, self.side)([0] * self.side))

    def _row_address(self, pointer: Any, row: int) -> Any:
        start = self.skipping(pointer, cgutils.intp_t(row), self.side)
        return self.builder.bitcast(start, self.row_type.as_pointer())


def _add_to_rows(tiles: _Tiles, rows: int, target: Any, factors: tuple[Any, Any], count: Any) -> None:
    """Emit target[n] += left[n, t] * right[t], for the first `rows` values of n, every t and `count` tiles."""
    builder = tiles.builder
    side = tiles.side
    sums = [cgutils.alloca_once_value(builder, tiles.load_row(target, n)) for n in range(rows)]
    with cgutils.for_range(builder, count) as tile:
        left, right = (tiles.skipping(factor, tile.index, side * side) for factor in factors)
        with cgutils.for_range(builder, cgutils.intp_t(side)) as inner:
            column = tiles.skipping(left, inner.index, 1)
            row = tiles.load_row(tiles.skipping(right, inner.index, side), 0)
            for n, total in enumerate(sums):
                product = builder.fmul(tiles.load_repeated(column, n), row, flags=_FUSED)
                builder.store(builder.fadd(builder.load(total), product, flags=_FUSED), total)
    for n, total in enumerate(sums):
        tiles.store_row(target, n, builder.load(total))

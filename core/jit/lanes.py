"""A whole row of float32 as one numba value, which LLVM lowers to AVX-512, AVX2, SSE or NEON.

In a kernel, `rows[n]` loads row n, `rows[n] = value` stores it, `rows[n, k]` is one number and `rows + n` skips n
rows. Arithmetic, `min` and `max` work lane by lane. A row's width is a multiple of four.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

FLOAT = ir.FloatType()
INDEX = ir.IntType(32)
QUAD = ir.VectorType(FLOAT, 4)


class Lanes(types.Type):
    """A row, held as vectors of 16, 8 and 4 lanes. The widest are used only where they stay on cache lines."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.sizes = [16] * (width // 16) if width % 16 == 0 else [8] * (width // 8) + [4] * (width % 8 > 0)
        self.starts = [sum(self.sizes[:n]) for n in range(len(self.sizes))]
        self.struct = ir.LiteralStructType([ir.VectorType(FLOAT, size) for size in self.sizes])
        super().__init__(f"Lanes{width}")


class Rows(types.Type):
    """A pointer to rows."""

    def __init__(self, width: int) -> None:
        self.row = Lanes(width)
        super().__init__(f"Rows{width}")


register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.struct))
register_model(Rows)(lambda manager, kind: models.PrimitiveModel(manager, kind, FLOAT.as_pointer()))


def _shuffle(builder: Any, a: Any, b: Any, order: Any) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(INDEX, len(order))(list(order)))


def _parts(context: Any, builder: Any, row: Lanes, kind: Any, value: Any) -> list[Any]:
    """The vectors of a row, or of a number repeated across one."""
    if kind == row:
        return [builder.extract_value(value, n) for n in range(len(row.sizes))]
    first = builder.insert_element(QUAD(ir.Undefined), context.cast(builder, value, kind, types.float32), INDEX(0))
    return [_shuffle(builder, first, first, [0] * size) for size in row.sizes]


def _skip(builder: Any, pointer: Any, count: Any, width: int) -> Any:
    return builder.gep(pointer, [builder.mul(count, count.type(width))], inbounds=True)


def _vector_at(builder: Any, pointer: Any, start: int, size: int) -> Any:
    return builder.bitcast(builder.gep(pointer, [INDEX(start)], inbounds=True), ir.VectorType(FLOAT, size).as_pointer())


def _addresses(builder: Any, row: Lanes, pointer: Any, index: Any) -> list[Any]:
    pointer = _skip(builder, pointer, index, row.width)
    return [_vector_at(builder, pointer, *part) for part in zip(row.starts, row.sizes, strict=True)]


def _lane_address(builder: Any, row: Lanes, pointer: Any, index: Any) -> Any:
    number, lane = cgutils.unpack_tuple(builder, index)
    return builder.gep(_skip(builder, pointer, number, row.width), [lane], inbounds=True)


def _declare(function: Any, result: Callable[..., Any]) -> None:
    """Tell numba what `function` returns for given argument types; `result` gives None for types it does not take."""

    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, arguments: Any, _: Any) -> Any:
            kind = result(*arguments)
            return kind and signature(kind, *map(types.unliteral, arguments))


def _indexed(rows: Any, index: Any) -> Any:
    if not isinstance(rows, Rows):
        return None
    return rows.row if isinstance(index, types.Integer) else types.float32


_declare(operator.getitem, _indexed)
_declare(operator.setitem, lambda a, n, value: types.none if isinstance(a, Rows) else None)
_declare(operator.add, lambda a, b: a if isinstance(a, Rows) else None)


@lower_builtin(operator.getitem, Rows, types.Any)
def _load(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    row = call.args[0].row
    if call.return_type != row:
        return builder.load(_lane_address(builder, row, *arguments))
    return cgutils.make_anonymous_struct(
        builder, [builder.load(a, align=4) for a in _addresses(builder, row, *arguments)]
    )


@lower_builtin(operator.setitem, Rows, types.Any, types.Any)
def _store(context: Any, builder: Any, call: Any, arguments: Any) -> None:
    rows, index, kind = call.args
    *place, value = arguments
    if not isinstance(index, types.Integer):
        builder.store(context.cast(builder, value, kind, types.float32), _lane_address(builder, rows.row, *place))
        return
    parts = _parts(context, builder, rows.row, kind, value)
    for part, address in zip(parts, _addresses(builder, rows.row, *place), strict=True):
        builder.store(part, address, align=4)


@lower_builtin(operator.add, Rows, types.Integer)
def _advance(_: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return _skip(builder, arguments[0], arguments[1], call.args[0].row.width)


def _lane_by_lane(emit: Callable[..., Any], *functions: Any) -> None:
    """Define `functions` on two rows, or on a row and a number, by what `emit` does to two vectors."""

    def lower(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        sides = [_parts(context, builder, call.return_type, *side) for side in zip(call.args, arguments, strict=True)]
        return cgutils.make_anonymous_struct(builder, [emit(builder, a, b) for a, b in zip(*sides, strict=True)])

    for function in functions:
        _declare(function, lambda *sides: next((side for side in sides if isinstance(side, Lanes)), None))
        for sides in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
            lower_builtin(function, *sides)(lower)


def _sum(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b, flags=("contract",))


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


_lane_by_lane(_sum, operator.add, operator.iadd)
_lane_by_lane(lambda builder, a, b: builder.fsub(a, b, flags=("contract",)), operator.sub)
_lane_by_lane(lambda builder, a, b: builder.fmul(a, b, flags=("contract",)), operator.mul)
_lane_by_lane(lambda builder, a, b: builder.fdiv(a, b), operator.truediv)
_lane_by_lane(_lesser, min)
_lane_by_lane(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), max)


def _across_lanes(emit: Callable[..., Any]) -> Any:
    """A function that combines all lanes of a row with `emit`, by halving its vectors again and again."""

    def lower(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        parts = _parts(context, builder, call.args[0], call.args[0], arguments[0])
        for size in (16, 8, 4, 2):
            whole = [part for part in parts if part.type.count == size]
            if whole:
                both = reduce(lambda a, b: emit(builder, a, b), whole)
                halves = [_shuffle(builder, both, both, range(at, at + size // 2)) for at in (0, size // 2)]
                parts = [part for part in parts if part.type.count < size] + [emit(builder, *halves)]
        return builder.extract_element(parts[0], INDEX(0))

    return intrinsic(lambda _, row: (types.float32(row), lower))


total = _across_lanes(_sum)
least = _across_lanes(_lesser)


@intrinsic
def width(_: Any, rows: Any) -> Any:
    """The number of lanes in a row, which is a constant of the compiled code."""
    return types.int64(rows), lambda context, *_: context.get_constant(types.int64, rows.row.width)


@intrinsic
def zero(_: Any, rows: Any) -> Any:
    """A row of zeros, as wide as those of `rows`."""
    return rows.row(rows), lambda *_: rows.row.struct(None)


@intrinsic
def prefetch(_: Any, rows: Any, number: Any) -> Any:
    """Ask for a row to be brought into the second-level cache. It may lie outside the array."""

    def lower(_: Any, builder: Any, __: Any, arguments: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [FLOAT.as_pointer(), INDEX, INDEX, INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        pointer, index = arguments
        for line in range(0, rows.row.width, 16):
            offset = builder.add(builder.mul(index, index.type(rows.row.width)), index.type(line))
            builder.call(function, [builder.gep(pointer, [offset]), INDEX(0), INDEX(2), INDEX(1)])

    return types.none(rows, types.int64), lower


@intrinsic
def transpose(_: Any, target: Any, source: Any) -> Any:
    """Copy a square of rows with rows and lanes exchanged."""
    row = target.row

    def lower(_: Any, builder: Any, __: Any, arguments: Any) -> None:
        to, origin = arguments
        with cgutils.for_range(builder, cgutils.intp_t(row.width // 4)) as strip:
            columns = _skip(builder, origin, strip.index, 4)
            lines = _skip(builder, to, strip.index, 4 * row.width)
            quads = [builder.load(_vector_at(builder, columns, n * row.width, 4), align=4) for n in range(row.width)]
            for start, size in zip(row.starts, row.sizes, strict=True):
                tiles = [_joined(builder, quads[start + n : start + size : 4]) for n in range(4)]
                for n, part in enumerate(_turned(builder, *tiles)):
                    builder.store(part, _vector_at(builder, lines, n * row.width + start, size), align=4)

    return types.none(target, source), lower


def _joined(builder: Any, vectors: list[Any]) -> Any:
    """One vector from 1, 2 or 4, end to end."""
    if len(vectors) == 1:
        return vectors[0]
    middle = len(vectors) // 2
    front = _joined(builder, vectors[:middle])
    back = _joined(builder, vectors[middle:])
    return _shuffle(builder, front, back, range(2 * front.type.count))


def _turned(builder: Any, a: Any, b: Any, c: Any, d: Any) -> list[Any]:
    """Transpose each 4 by 4 tile of four vectors."""
    size = a.type.count

    def mix(x: Any, y: Any, *pattern: int) -> Any:
        return _shuffle(builder, x, y, [tile + at for tile in range(0, size, 4) for at in pattern])

    halves = [[mix(x, y, n, size + n, n + 1, size + n + 1) for x, y in ((a, b), (c, d))] for n in (0, 2)]
    return [mix(x, y, n, n + 1, size + n, size + n + 1) for x, y in halves for n in (0, 2)]


@intrinsic
def meet(_: Any, counter: Any, goal: Any, give_way: Any) -> Any:
    """Count this thread in, and wait until `counter` reaches `goal`, calling the C function `give_way` meanwhile."""

    def lower(_: Any, builder: Any, __: Any, arguments: Any) -> None:
        arrived, wanted, function = arguments
        builder.atomic_rmw("add", arrived, wanted.type(1), "acq_rel")
        look, wait, done = (builder.append_basic_block() for _ in range(3))
        builder.branch(look)
        with builder.goto_block(look):
            builder.cbranch(builder.icmp_signed("<", builder.load_atomic(arrived, "acquire", 8), wanted), wait, done)
        with builder.goto_block(wait):
            builder.call(builder.inttoptr(function, ir.FunctionType(INDEX, []).as_pointer()), [])
            builder.branch(look)
        builder.position_at_end(done)

    return types.none(counter, types.int64, types.int64), lower

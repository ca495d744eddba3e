"""Damped Douglas-Rachford between the matrices that multipliers can make and those that lie a threshold below C.

`layout` describes the arrays, and docs/method.md the method. `rows + n` skips n rows: see `diaby.core.jit.lanes`.
"""

from typing import Any, TypeAlias

from numba import float32

from ...jit.compiler import inlined
from ...jit.lanes import transpose, zero
from ...jit.tiles import add_product
from .layout import SIDE, Arrays, Rates, Sizes

Rows: TypeAlias = Any
Row: TypeAlias = Any
Pointer: TypeAlias = Any

_ABOVE_ANY_COST = 1e30

# L steps by its gradient times the inverse of _STIFFNESS LᵀL + _CAUTION |residual| I.
_STIFFNESS = 1.2  # at 1, its largest columns would swing to and fro for ever
_CAUTION = 0.5  # with less, the step diverges where the residual has low rank
_LEAST_CAUTION = 1e-4  # keeps the preconditioner finite where L has a column of zeros


def load_costs(rows: Rows, size_list: Pointer, costs: Pointer, scale: float, never: float) -> float:
    """Fill the first array with `costs` times `scale`, in tiles. The padding gets `never`, and so is never used."""
    choices = size_list[0] ** 2
    strips = size_list[1]
    tile = rows
    for row_strip in range(strips):
        for column_strip in range(row_strip, strips):
            first_column = column_strip * SIDE
            for n in range(SIDE):
                tile[n] = never
                choice = row_strip * SIDE + n
                if choice < choices:
                    for lane in range(min(SIDE, choices - first_column)):
                        tile[n, lane] = costs[choice * choices + first_column + lane] * scale
            tile = tile + SIDE
    return 0.0


def iterate(
    rows: Rows,
    starts: Pointer,
    size_list: Pointer,
    columns: Pointer,
    residual_norm: float,
    threshold: float,
    relaxation: float,
    damping: float,
) -> float:
    """One iteration. Returns the estimated floor of the multipliers that it leaves.

    `rows` holds all the arrays, each from its entry of `starts`. `columns[choice]` gives the two linear multipliers
    that belong to that choice's stage and level. `residual_norm` is from the last iteration. The first has none,
    passes -1, and only takes the measure of its start.
    """
    sizes = Sizes(size_list[0], size_list[1], size_list[2], size_list[3])
    arrays = _arrays(rows, starts)
    if residual_norm < 0:
        _move_into_span(arrays, sizes, columns, (arrays.factor, sizes.chunks), 1.0)
        _turn(arrays.factor_turned, arrays.factor, sizes.strips * sizes.chunks)
    else:
        _step_linear(arrays, sizes, columns)
        _step_factor(arrays, sizes, columns, residual_norm)
    _sweep(arrays, sizes, columns, Rates(float32(threshold), float32(relaxation), float32(damping)))
    return _estimate(arrays, sizes)


@inlined
def _arrays(rows: Rows, starts: Pointer) -> Arrays:
    return Arrays(
        costs=rows + starts[0],
        state=rows + starts[1],
        factor=rows + starts[2],
        factor_turned=rows + starts[3],
        gradient=rows + starts[4],
        inverse=rows + starts[5],
        linear_turned=rows + starts[6],
        sums_turned=rows + starts[7],
        sums=rows + starts[8],
        least_turned=rows + starts[9],
        means=rows + starts[10],
        scratch=rows + starts[11],
        squares=rows + starts[12],
    )


@inlined
def _sweep(arrays: Arrays, sizes: Sizes, columns: Pointer, rates: Rates) -> None:
    """Step the state, and gather all that the multipliers' next step needs of the residual."""
    linear_rows = sizes.strips * sizes.linear_chunks * SIDE
    _fill(arrays.gradient, sizes.strips * sizes.chunks * SIDE, 0.0)
    _fill(arrays.sums_turned, linear_rows, 0.0)
    _fill(arrays.least_turned, linear_rows, _ABOVE_ANY_COST)
    residual = arrays.scratch
    turned = arrays.scratch + SIDE
    squares = zero(residual)
    place = 0
    for first in range(sizes.strips):
        for second in range(first, sizes.strips):
            _write_model(arrays, sizes, columns, first, second)
            own_squares = _step_tile(arrays, sizes, columns, rates, (first, second, place))
            _gather(arrays, sizes, columns, residual, (first, second))
            squares += own_squares
            if second != first:  # the matrices are symmetric, so this tile also stands for its mirror image
                transpose(turned, residual)
                _gather(arrays, sizes, columns, turned, (second, first))
                squares += own_squares
            place += SIDE
    arrays.squares[0] = squares


@inlined
def _write_model(arrays: Arrays, sizes: Sizes, columns: Pointer, first: int, second: int) -> None:
    """Put one tile of the matrix that the multipliers make, LLᵀ plus the linear part, in the first scratch tile."""
    model = arrays.scratch
    turned = arrays.scratch + SIDE
    of_first = arrays.linear_turned + first * sizes.linear_chunks * SIDE
    of_second = arrays.linear_turned + second * sizes.linear_chunks * SIDE
    for n in range(SIDE):
        choice = second * SIDE + n
        turned[n] = of_first[columns[2 * choice]] + of_first[columns[2 * choice + 1]]
    transpose(model, turned)
    for n in range(SIDE):
        choice = first * SIDE + n
        model[n] += of_second[columns[2 * choice]] + of_second[columns[2 * choice + 1]]
    strip = sizes.chunks * SIDE
    add_product(model, arrays.factor + first * strip, arrays.factor_turned + second * strip, sizes.chunks)


@inlined
def _step_tile(arrays: Arrays, sizes: Sizes, columns: Pointer, rates: Rates, where: tuple[int, int, int]) -> Row:
    """Step one tile of the state, and replace the model's tile by the residual. Returns the residual's squares."""
    first, second, place = where
    tile = arrays.scratch
    least = arrays.least_turned + second * sizes.linear_chunks * SIDE
    squares = zero(tile)
    for n in range(SIDE):
        model = tile[n]
        cost = arrays.costs[place + n]
        stage = columns[2 * (first * SIDE + n)]
        least[stage] = min(least[stage], cost - model)

        # What the state exceeds the limit by is the weight of two choices in the primal point.
        limit = cost - rates.threshold
        before = arrays.state[place + n]
        within = min(before, limit)
        after = within + rates.damping * (before - within) + rates.relaxation * (model - within)
        arrays.state[place + n] = after
        reflected = 2 * min(after, limit) - after
        residual = reflected - model
        tile[n] = residual
        squares += residual * residual
    return squares


@inlined
def _gather(arrays: Arrays, sizes: Sizes, columns: Pointer, residual: Rows, strips: tuple[int, int]) -> None:
    """Add one tile of the residual to its totals by stage and by level, and its product with L to the gradient."""
    first, second = strips
    sums = arrays.sums_turned + second * sizes.linear_chunks * SIDE
    for n in range(SIDE):
        choice = first * SIDE + n
        sums[columns[2 * choice]] += residual[n]
        sums[columns[2 * choice + 1]] += residual[n]
    for chunk in range(sizes.chunks):
        gradient = arrays.gradient + (first * sizes.chunks + chunk) * SIDE
        add_product(gradient, residual, arrays.factor + (second * sizes.chunks + chunk) * SIDE, 1)


@inlined
def _estimate(arrays: Arrays, sizes: Sizes) -> float:
    m = sizes.m
    floor = 0.0
    for r in range(m):
        for s in range(r, m):
            lowest = float32(_ABOVE_ANY_COST)
            for choice in range(s * m, (s + 1) * m):
                strip, lane = divmod(choice, SIDE)
                lowest = min(lowest, arrays.least_turned[strip * sizes.linear_chunks * SIDE + r, lane])
            floor += lowest if r == s else 2.0 * lowest
    return floor


@inlined
def _step_linear(arrays: Arrays, sizes: Sizes, columns: Pointer) -> None:
    """Let the linear multipliers take up all of the residual that no assignment can tell."""
    m = sizes.m
    tiles = sizes.strips * sizes.linear_chunks
    for strip in range(sizes.strips):
        sums = arrays.sums_turned + strip * sizes.linear_chunks * SIDE
        mean = zero(sums)
        for stage in range(m):
            mean += sums[stage]
        mean = mean / m
        for column in range(2 * m):
            sums[column] = (sums[column] - mean) / m
        sums[2 * m] = 0
    _turn(arrays.sums, arrays.sums_turned, tiles)
    # Rows and columns both hold the part that lies outside the span on either side, so each takes half of it.
    _move_into_span(arrays, sizes, columns, (arrays.sums, sizes.linear_chunks), 0.5)
    _turn(arrays.sums_turned, arrays.sums, tiles)
    for row in range(tiles * SIDE):
        arrays.linear_turned[row] += arrays.sums_turned[row]


@inlined
def _step_factor(arrays: Arrays, sizes: Sizes, columns: Pointer, residual_norm: float) -> None:
    """A damped Gauss-Newton step of L, which takes LLᵀ towards the positive part of LLᵀ plus the residual."""
    chunks = sizes.chunks
    _write_gram_matrix(arrays, sizes, _STIFFNESS, _CAUTION * residual_norm + _LEAST_CAUTION)
    _invert(arrays.inverse, chunks, arrays.means)
    _move_into_span(arrays, sizes, columns, (arrays.gradient, chunks), 1.0)
    for strip in range(sizes.strips):
        gradient = arrays.gradient + strip * chunks * SIDE
        for chunk in range(chunks):
            tile = arrays.factor + (strip * chunks + chunk) * SIDE
            add_product(tile, gradient, arrays.inverse + chunk * chunks * SIDE, chunks)
    _turn(arrays.factor_turned, arrays.factor, sizes.strips * chunks)


@inlined
def _write_gram_matrix(arrays: Arrays, sizes: Sizes, weight: float, shift: float) -> None:
    """Put `weight` LᵀL, with `shift` added to its diagonal, where the inverse will be."""
    chunks = sizes.chunks
    for column in range(chunks):
        for row in range(column + 1):
            tile = arrays.inverse + (column * chunks + row) * SIDE
            _fill(tile, SIDE, 0.0)
            for strip in range(sizes.strips):
                turned = arrays.factor_turned + (strip * chunks + row) * SIDE
                add_product(tile, turned, arrays.factor + (strip * chunks + column) * SIDE, 1)
            for n in range(SIDE):
                tile[n] = tile[n] * weight
                if row == column:
                    tile[n, n] += shift
            if row != column:
                transpose(arrays.inverse + (row * chunks + column) * SIDE, tile)


@inlined
def _invert(matrix: Rows, chunks: int, spare: Rows) -> None:
    """Gauss-Jordan in place. A positive definite matrix needs no exchange of rows."""
    rank = chunks * SIDE
    for pivot in range(rank):
        own_chunk, lane = divmod(pivot, SIDE)
        own = matrix + own_chunk * rank
        reciprocal = 1 / own[pivot, lane]
        # The pivot's own chunk comes last, since the others read its column.
        for later in range(1, chunks + 1):
            part = matrix + (own_chunk + later) % chunks * rank
            spare[0] = part[pivot] * reciprocal
            spare[1] = spare[0]
            if later == chunks:  # the pivot's column is replaced by that of the inverse
                spare[0, lane] = 1 + reciprocal
                spare[1, lane] = reciprocal
            eliminated = spare[0]
            for row in range(rank):
                part[row] = part[row] - own[row, lane] * eliminated
            part[pivot] = spare[1]


@inlined
def _move_into_span(arrays: Arrays, sizes: Sizes, columns: Pointer, tiles: tuple[Rows, int], share: float) -> None:
    """Take each column, as an m by m matrix, a `share` of the way to equal row and column sums, as assignments have."""
    matrix, chunks = tiles
    m = sizes.m
    means = arrays.means
    for chunk in range(chunks):
        _fill(means, 2 * m, 0.0)
        whole = zero(means)
        for choice in range(m * m):
            row = matrix[_row_of(choice, chunk, chunks)]
            means[columns[2 * choice]] += row
            means[columns[2 * choice + 1]] += row
            whole += row
        for line in range(2 * m):
            means[line] = (means[line] - whole / m) * (share / m)
        for choice in range(m * m):
            place = _row_of(choice, chunk, chunks)
            matrix[place] = matrix[place] - (means[columns[2 * choice]] + means[columns[2 * choice + 1]])


@inlined
def _row_of(choice: int, chunk: int, chunks: int) -> int:
    strip, n = divmod(choice, SIDE)
    return (strip * chunks + chunk) * SIDE + n


@inlined
def _turn(target: Rows, source: Rows, tiles: int) -> None:
    for row in range(0, tiles * SIDE, SIDE):
        transpose(target + row, source + row)


@inlined
def _fill(rows: Rows, count: int, value: float) -> None:
    for row in range(count):
        rows[row] = value

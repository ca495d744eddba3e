"""The local search's inner loop, run through `diaby.core.jit.Kernel`. Arrays arrive flat."""

from typing import Any, NamedTuple, TypeAlias

from numba import uint64

from ..jit.compiler import inlined

Pointer: TypeAlias = Any

SWAP = 0
REVERSE = 1
ROTATE = 2

# Knuth's linear congruential generator. Its low bits are weak, so only the top 48 are used.
_MULTIPLIER = 6364136223846793005
_INCREMENT = 1442695040888963407
_CHANCES = 4096  # the steps in which the chance of taking a worse move is drawn


class Tables(NamedTuple):
    """The costs, as floats."""

    m: int
    fixed: Pointer  # [r, i]
    pair: Pointer  # [r, s, i, j]
    cubic: Pointer  # [block, i, j, k]
    blocks: Pointer  # [block, 0 to 2]
    block_count: int  # 0 without cubic costs
    neighbours: Pointer  # row r holds a count, and then the stages that share pair costs with r


class Move(NamedTuple):
    """A change to the stages `first`, `first + stride` and so on, up to `last`."""

    kind: int
    first: int
    last: int
    stride: int
    shift: int  # how far a rotation goes


def anneal(
    m: int,
    fixed: Pointer,
    pair: Pointer,
    cubic: Pointer,
    blocks: Pointer,
    block_count: int,
    neighbours: Pointer,
    levels: Pointer,
    trial: Pointer,
    best: Pointer,
    moves: int,
    kinds: int,
    heat: float,
    cooling: float,
    seed: int,
) -> float:
    """Anneal `levels`, the level at each stage, with the first `kinds` kinds of move.

    `trial` and `best` start as copies of `levels`. Returns the change in cost from the start to `best`.
    """
    tables = Tables(m, fixed, pair, cubic, blocks, block_count, neighbours)
    state = uint64(seed)
    cost = 0.0
    lowest = 0.0
    for _ in range(moves):
        state = state * uint64(_MULTIPLIER) + uint64(_INCREMENT)
        bits = int(state >> uint64(16)) & ((1 << 48) - 1)
        move = _drawn_move(bits, m, kinds)
        _apply(move, levels, trial)
        change = _change_in_cost(tables, move, levels, trial)
        if _is_accepted(change, heat, bits % _CHANCES):
            cost += change
            _copy_moved(move, trial, levels)
        else:
            _copy_moved(move, levels, trial)
        heat *= cooling
        if cost < lowest:
            lowest = cost
            for r in range(m):
                best[r] = levels[r]
    return lowest


@inlined
def _draw(bits: int, position: int, width: int, count: int) -> int:
    """A number below `count`, from the `width` random bits at `position`."""
    field = (bits >> position) & ((1 << width) - 1)
    return (field * count) >> width


@inlined
def _drawn_move(bits: int, m: int, kinds: int) -> Move:
    one = _draw(bits, 38, 10, m)
    other = _draw(bits, 28, 10, m - 1)
    if other >= one:
        other += 1
    first = min(one, other)
    last = max(one, other)
    kind = _draw(bits, 20, 8, kinds)
    stride = last - first if kind == SWAP else 1  # a swap is a reversal of the two ends alone
    return Move(kind, first, last, stride, 1 + _draw(bits, 12, 8, last - first))


@inlined
def _apply(move: Move, levels: Pointer, trial: Pointer) -> None:
    for r in range(move.first, move.last + 1, move.stride):
        if move.kind == ROTATE:
            source = r + move.shift
            if source > move.last:
                source -= move.last - move.first + 1
        else:
            source = move.first + move.last - r
        trial[r] = levels[source]


@inlined
def _copy_moved(move: Move, source: Pointer, target: Pointer) -> None:
    for r in range(move.first, move.last + 1, move.stride):
        target[r] = source[r]


@inlined
def _change_in_cost(tables: Tables, move: Move, old: Pointer, new: Pointer) -> float:
    m = tables.m
    change = 0.0
    for r in range(move.first, move.last + 1, move.stride):
        if new[r] == old[r]:
            continue
        change += tables.fixed[r * m + new[r]] - tables.fixed[r * m + old[r]]
        for n in range(tables.neighbours[r * m]):
            s = tables.neighbours[r * m + 1 + n]
            rs = (r * m + s) * m
            difference = tables.pair[(rs + new[r]) * m + new[s]] - tables.pair[(rs + old[r]) * m + old[s]]
            if new[s] != old[s]:
                difference /= 2  # the other half comes with s
            change += difference
    for block in range(tables.block_count):
        change += _cubic_cost(tables, block, new) - _cubic_cost(tables, block, old)
    return change


@inlined
def _cubic_cost(tables: Tables, block: int, levels: Pointer) -> float:
    entry = block
    for position in range(3):
        entry = entry * tables.m + levels[tables.blocks[3 * block + position]]
    return tables.cubic[entry]


@inlined
def _is_accepted(change: float, heat: float, chance: int) -> bool:
    """Metropolis's rule. (1 + x/8)⁸ stands in for exp(x), which would need the C library."""
    odds = 1 + change / (8 * heat)
    for _ in range(3):
        odds *= odds
    return change <= 0 or (chance + 1) * odds < _CHANCES

"""Checks a certificate in exact integers. It imports nothing of diaby and trusts nothing in the file.

The problem is to give m *levels* to m *stages*, one to each, at the least cost. The costs come as `Tables`: for each
rising tuple of up to three stages, a table with one axis of levels for each of those stages. An assignment pays one
entry of each table. Three stages r < s < p are called a *block*.

A certificate is a search tree and a claim. The argument has four parts, and so has this file:

1. The claim holds if no assignment costs less than the bound that the tree proves (`check`).
2. The children of a node cover all of its assignments, so it proves the least of their bounds (`subtree_bound`).
3. `Multipliers` split the cost of every assignment into one *reduced cost* for each block, so the sum of the blocks'
   minima is a bound (`node_bound`). Each step that makes multipliers keeps or lowers the cost of every assignment,
   whatever numbers the file holds.
4. A node may have a *pair bound* instead. It writes the costs as a `Matrix` over choices, takes out what no assignment
   can gain by, and adds up the minima of the rest (`pair_subtree_bound`).

docs/certificates.md gives the format.
"""

import json
import os
import zlib
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from math import ceil, comb, prod
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np

Array: TypeAlias = Any
Json: TypeAlias = Any  # anything at all, as it comes from the file
Tables: TypeAlias = dict[tuple[int, ...], Array]
Choice: TypeAlias = tuple[int, int]  # a stage, and the level that takes it
Path: TypeAlias = tuple[Choice, ...]  # from the root; after each choice, the other stages and levels are renumbered

VERSIONS = (1, 2)

# Costs are Python's integers, which cannot overflow. Multipliers have 64 bits. No sum of them has more than
# 4 * LARGEST_SIZE terms, so with these limits none passes 2**62.
LARGEST_SIZE = 128
LARGEST_MULTIPLIER = 2**52
COST_CAP = 2**40  # a scaled cost above this is lowered to it
MATRIX_CAP = 2**50  # the same, in a pair bound
LARGEST_FACTOR = 2**22  # a row of L times another is then at most 2**54
LARGEST_RANK = 2**10

# These limit the time and memory that a short file can ask for.
LARGEST_ENUMERATED = 7
LARGEST_EXPONENT = 5000
LONGEST_LINE = 2**20
LONGEST_ARRAY = 2**28  # in bytes: twice the largest L

TOLERANCE = Fraction(1, 10**6)  # the relative gap that `optimal` allows when costs are not whole numbers
INTEGER_TYPES = {4: "<i4", 8: "<i8"}  # by their bytes
PACKED_TYPES = {2: "<i2", **INTEGER_TYPES}


class Rejected(Exception):
    """The file does not prove its claim. The message says why."""


class Problem(NamedTuple):
    """What the certificate must be about. This is all that the checker takes on trust."""

    tables: Tables  # of Python's integers
    size: int
    unit: Fraction  # what 1 in a table is worth
    ceiling: int  # an assignment that costs this much makes a barred choice, and is no solution
    rules: Json  # the user's rules, which the tables already enforce; {} if there are none


class Multipliers(NamedTuple):
    """Every assignment costs at least `base`, plus its reduced costs in all blocks divided by 2 ** `exponent`."""

    size: int
    base: int
    exponent: int
    u: Tables  # u[r, s][p, i, j], zero where p is r or s
    v: Tables  # v[r, s][i, j, k], zero where a level repeats
    cubic: Tables  # the scaled costs of the blocks, if there are any


class Matrix(NamedTuple):
    """Every assignment costs at least `base`, plus the entries that it pays divided by 2 ** `exponent`.

    It pays `entries[r, i, s, j]` for all stages r and s, in both orders and also where r is s, with their levels.
    """

    base: int
    exponent: int
    entries: Array


class Node(NamedTuple):
    """A part of the problem: the assignments that make the choices of `path`."""

    path: Path
    size: int  # the number of levels still free
    tables: Tables  # their costs
    parent: Multipliers | Matrix | None


class Tree(NamedTuple):
    """The file, and where in it is the line of each node that has not been checked yet."""

    file: BinaryIO
    offsets: dict[Path, int]


# Part 1: the claim


def check(file: BinaryIO, problem: Problem) -> Json:
    """Return the claim if the file, which must be seekable, proves it. Otherwise raise `Rejected`."""
    require(problem.size <= LARGEST_SIZE, "the instance is too large")
    try:
        check_header(file, problem.rules)
        tree, claim = read_outline(file, problem.size)
        proved = subtree_bound(tree, Node((), problem.size, problem.tables, None))
        require(not tree.offsets, "a node is not a child of any branch")
        check_claim(claim, proved, problem)
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError, zlib.error):
        raise Rejected("it is malformed") from None
    return claim


def check_header(file: BinaryIO, rules: Json) -> None:
    """The file must be of a known version, and made under the same rules."""
    expected = json.dumps(rules, sort_keys=True)
    header = read_line(file, LONGEST_LINE + len(expected))
    require(header.get("format") == "diaby-certificate", "it is not a certificate")
    require(header["version"] in VERSIONS, "it has a newer format version")
    stated = header.get("rules", {})
    require(stated or not rules, "it was made without rules")
    require(rules or not stated, "it was made with rules, and none are given here")
    require(json.dumps(stated, sort_keys=True) == expected, "it was made with other rules")


def check_claim(claim: Json, proved: int, problem: Problem) -> None:
    """The claim must follow from the fact that no assignment costs less than `proved`."""
    status = claim["status"]
    require(status in ("optimal", "feasible", "infeasible", "unknown"), "its status is unknown")
    if status in ("infeasible", "unknown"):
        require(claim["assignment"] is None and claim["objective"] is None, "it claims a solution too")
    if status == "infeasible":
        require(claim["bound"] is None, "it claims a bound too")
        require(proved >= problem.ceiling, "the tree does not rule out every solution")
        return

    bound = read_fraction(claim["bound"]) / problem.unit
    require(bound >= -problem.ceiling, "it is malformed")
    require(bound <= proved, "the tree does not prove the claimed bound")
    if status == "unknown":
        return

    cost = solution_cost(claim["assignment"], problem)
    require(claim["objective"] == str(cost * problem.unit), "its solution does not have the claimed cost")
    if status == "optimal" and bound != cost:
        require(cost - bound <= allowed_gap(cost, problem), "the bound does not meet the cost")


def solution_cost(assignment: Json, problem: Problem) -> int:
    """The cost of an assignment, which lists the stage of each level. It must be a solution."""
    stages = [read_index(stage, problem.size) for stage in assignment]
    require(sorted(stages) == list(range(problem.size)), "its solution is not an assignment")
    (cost,) = costs_of_orders(problem.tables, [np.argsort(stages)])
    require(cost < problem.ceiling, "its solution makes a barred choice")
    return cost


def allowed_gap(cost: int, problem: Problem) -> Fraction:
    """How far the bound of an optimal solution may fall short. What every assignment pays does not widen it."""
    if problem.unit.denominator == 1:
        return Fraction(0)
    paid_by_all = reduce_tables(problem.tables, problem.size)[()]
    return TOLERANCE * min(abs(cost), cost - paid_by_all)


# Part 2: the tree


def read_outline(file: BinaryIO, size: int) -> tuple[Tree, Json]:
    """Find the line of every node, skipping its multipliers, and read the claim.

    The tree can then be checked depth first, whatever the order of the file, with one path's nodes in memory.
    """
    offsets: dict[Path, int] = {}
    while True:
        offset = file.tell()
        line = read_line(file)
        if "path" not in line:
            require("status" in line and not file.read(1), "something other than the claim follows the tree")
            return Tree(file, offsets), line
        path = tuple((read_index(stage, size), read_index(level, size)) for stage, level in line["path"])
        require(len(path) <= size, "a path is too long")
        require(path not in offsets, "a node is there twice")
        offsets[path] = offset
        if "bytes" in line:
            file.seek(multiplier_bytes(size - len(path), line["bytes"]), os.SEEK_CUR)
        for _, _, length in line.get("arrays", []):
            require(0 <= length <= LONGEST_ARRAY, "it is malformed")
            file.seek(length, os.SEEK_CUR)


def subtree_bound(tree: Tree, node: Node) -> int:
    """A number that no assignment of the node costs less than."""
    require(node.path in tree.offsets, "a child is missing")
    tree.file.seek(tree.offsets.pop(node.path))
    line = read_line(tree.file)

    if line.get("enumerate"):
        require(node.size <= LARGEST_ENUMERATED, "a leaf is too large to enumerate")
        return min(costs_of_orders(node.tables, list(permutations(range(node.size)))))

    if "rank" in line:
        return pair_subtree_bound(tree, node, line)
    if isinstance(node.parent, Matrix) and "exponent" not in line:
        return node.parent.base  # the parent's own bound for this child is what counts

    multipliers = node_multipliers(tree.file, line, node)
    own_bound = node_bound(multipliers)
    if "branch" not in line:
        return own_bound

    child_bounds = []
    for choice in children(line["branch"], node):
        child = Node((*node.path, choice), node.size - 1, restrict(node.tables, node.size, choice), multipliers)
        child_bounds.append(subtree_bound(tree, child))
    return max(own_bound, min(child_bounds))


def node_multipliers(file: BinaryIO, line: Json, node: Node) -> Multipliers:
    """A node starts afresh or from its parent's multipliers, and may then take better ones from the file."""
    require(node.size >= 3, "a node is too small to have multipliers")
    if "exponent" in line:
        multipliers = start(node.tables, node.size, line["exponent"])
    elif isinstance(node.parent, Multipliers):
        multipliers = fold(node.parent, node.path[-1])
    else:
        raise Rejected("the root has nothing to start from")
    if "bytes" in line:
        return read_multipliers(file, multipliers, line["bytes"])
    return multipliers


def children(branch: Json, node: Node) -> list[Choice]:
    """The choices that must be proved: every level for one stage, or every stage for one level, less the twins.

    A twin needs no proof, because a symmetry of the costs maps it onto a child that has one.
    """
    m = node.size
    require(branch["side"] in ("stage", "level"), "it is malformed")
    on_stage = branch["side"] == "stage"
    index = read_index(branch["index"], m)
    twins = {read_index(twin, m): [read_index(each, m) for each in image] for twin, image in branch["twins"]}

    identity = list(range(m))
    for twin, image in twins.items():
        require(sorted(image) == identity, "a symmetry is not a permutation")
        require(image[twin] not in twins, "a symmetry leads to no proved child")
        if on_stage:
            check_symmetry(node.tables, stages=identity, levels=image)
        else:
            check_symmetry(node.tables, stages=image, levels=identity)

    to_prove = [other for other in identity if other not in twins]
    if on_stage:
        return [(index, level) for level in to_prove]
    return [(stage, index) for stage in to_prove]


def check_symmetry(tables: Tables, stages: list[int], levels: list[int]) -> None:
    """Renaming each stage r to `stages[r]`, and each level i to `levels[i]`, must change no cost."""
    for key, table in tables.items():
        renamed = [stages[r] for r in key]
        renamed_key = tuple(sorted(renamed))
        axes = [renamed_key.index(r) for r in renamed]
        image = tables[renamed_key].transpose(axes)[np.ix_(*[levels] * len(key))]
        is_unused = ~all_differ(len(levels), len(key))
        require(np.all((table == image) | is_unused), "a symmetry is false")


def costs_of_orders(tables: Tables, orders: list[Any]) -> Array:
    """The cost of each order, which lists the level at each stage."""
    levels = np.array(orders, int)
    costs = np.zeros(len(levels), object)
    for key, table in tables.items():
        costs += table[tuple(levels[:, r] for r in key)]
    return costs


def restrict(tables: Tables, m: int, choice: Choice) -> Tables:
    """The tables of the other stages and levels, renumbered, once a choice is made."""
    stage, level = choice
    other_stages = all_but(stage, m)
    other_levels = all_but(level, m)
    restricted: Tables = {}
    for key, table in tables.items():
        new_key = tuple(other_stages.index(r) for r in key if r != stage)
        levels_by_axis = [[level] if r == stage else other_levels for r in key]
        part = np.array(table[np.ix_(*levels_by_axis)], table.dtype).reshape([m - 1] * len(new_key))
        restricted[new_key] = np.array(restricted.get(new_key, 0) + part, table.dtype)
    return restricted


# Part 3: the bound of one node


def node_bound(multipliers: Multipliers) -> int:
    """The sum of the blocks' least reduced costs, rounded up because every cost is a whole number."""
    is_used = all_differ(multipliers.size, 3)
    blocks = combinations(range(multipliers.size), 3)
    total = sum(int(reduced_costs(multipliers, block)[is_used].min()) for block in blocks)
    return multipliers.base + ceil(total / Fraction(2) ** multipliers.exponent)


def reduced_costs(multipliers: Multipliers, block: tuple[int, ...]) -> Array:
    """What a block charges when the levels [i, j, k] take its stages.

    Over all its blocks, an assignment with i at r and j at s pays u[r, s][p, i, j] once for each other stage p, and
    v[r, s][i, j, k] once for each other level k. So it pays the pair's `pair_costs`, and only those sums matter.
    """
    r, s, p = block
    u = multipliers.u
    v = multipliers.v
    by_third_stage = u[r, s][p][:, :, None] + u[r, p][s][:, None] + u[s, p][r]
    by_third_level = v[r, s] + v[r, p].transpose(0, 2, 1) + v[s, p].transpose(2, 0, 1)
    return by_third_stage + by_third_level + multipliers.cubic.get(block, 0)


def pair_costs(multipliers: Multipliers) -> Tables:
    """What the multipliers of each two stages add up to, for the levels [i, j]."""
    return {pair: u.sum(axis=0) + multipliers.v[pair].sum(axis=2) for pair, u in multipliers.u.items()}


def spread(multipliers: Multipliers, amounts: Tables) -> Multipliers:
    """Add to each pair's costs, through U: evenly over the other stages, with the remainder at the first of them."""
    m = multipliers.size
    new_u = {}
    for pair, amount in amounts.items():
        other_stages = [p for p in range(m) if p not in pair]
        share, remainder = np.divmod(amount * all_differ(m, 2), len(other_stages))
        u = multipliers.u[pair].copy()
        u[other_stages] += share
        u[other_stages[0]] += remainder
        require_small(u)
        new_u[pair] = u
    return multipliers._replace(u=new_u)


def start(tables: Tables, m: int, exponent: Json) -> Multipliers:
    """Multipliers that spread the costs evenly. Costs are only ever rounded or capped downwards."""
    base, scaled = scaled_tables(tables, m, exponent, COST_CAP)

    # Each stage is in m - 1 pairs, which share its cost.
    shares = [scaled[r,] // (m - 1) for r in range(m)]
    amounts: Tables = {(r, s): scaled[r, s] + shares[r][:, None] + shares[s] for r, s in combinations(range(m), 2)}
    zeros = dict.fromkeys(amounts, np.zeros((m, m, m), np.int64))
    cubic: Tables = {key: table for key, table in scaled.items() if len(key) == 3}
    return spread(Multipliers(m, base, exponent, zeros, zeros, cubic), amounts)


def scaled_tables(tables: Tables, m: int, exponent: Json, cap: int) -> tuple[int, Tables]:
    """What every assignment pays, and the rest of the costs on the scale of `exponent`."""
    require(type(exponent) is int and abs(exponent) <= LARGEST_EXPONENT, "an exponent is out of range")
    reduced = reduce_tables(tables, m)
    base = reduced.pop(())
    return base, {key: scale(table * all_differ(m, len(key)), exponent, cap) for key, table in reduced.items()}


def scale(table: Array, exponent: int, cap: int) -> Array:
    """A table with no negative entry, times 2 ** `exponent`: rounded down, capped, and in 64 bits."""
    if exponent < 0:
        return np.minimum(table >> -exponent, cap).astype(np.int64)
    return (np.minimum(table, cap >> exponent) << exponent).astype(np.int64)


def read_multipliers(file: BinaryIO, current: Multipliers, width: Json) -> Multipliers:
    """Take any U and V from the file, and adjust U so that they add up to the same pair costs as before."""
    m = current.size
    content = file.read(multiplier_bytes(m, width))
    numbers = np.frombuffer(content, INTEGER_TYPES[width]).astype(np.int64)
    require_small(numbers)
    all_u, all_v = numbers.reshape(2, comb(m, 2), m, m, m)

    u: Tables = {}
    v: Tables = {}
    for number, pair in enumerate(combinations(range(m), 2)):
        u[pair] = all_u[number]
        v[pair] = all_v[number]
        # No assignment pays these entries, so they must not count towards the pair's costs.
        u[pair][list(pair)] = 0
        v[pair][~all_differ(m, 3)] = 0
    proposed = current._replace(u=u, v=v)

    due = pair_costs(current)
    paid = pair_costs(proposed)
    return spread(proposed, {pair: due[pair] - paid[pair] for pair in due})


def fold(parent: Multipliers, choice: Choice) -> Multipliers:
    """The child's multipliers. Its blocks keep their reduced costs, and those that held the stage become pair costs."""
    m = parent.size
    stage, level = choice
    stages = all_but(stage, m)
    levels = all_but(level, m)

    u: Tables = {}
    v: Tables = {}
    for r, s in combinations(range(m - 1), 2):
        old_pair = (stages[r], stages[s])
        u[r, s] = parent.u[old_pair][np.ix_(stages, levels, levels)]
        v[r, s] = parent.v[old_pair][np.ix_(levels, levels, levels)]
    cubic = {block: table for block, table in parent.cubic.items() if stage not in block}
    child = parent._replace(size=m - 1, u=u, v=v, cubic=restrict(cubic, m, choice))

    held: Tables = {block: reduced_costs(parent, block) for block in combinations(range(m), 3) if stage in block}
    return spread(child, restrict(held, m, choice))


def reduce_tables(tables: Tables, m: int) -> Tables:
    """Move minima into tables of fewer stages, until no cost is negative. Every assignment costs what it did."""
    reduced = dict(tables)
    constant = tables[()].item()
    pairs = list(combinations(range(m), 2))

    # An assignment pays one entry of each table.
    for key, table in tables.items():
        if len(key) > 1:
            least = table[all_differ(m, len(key))].min()
            reduced[key] = table - least
            constant += least

    # Every two levels sit at exactly one pair of stages, in one order or the other.
    if pairs:
        least = np.min([reduced[pair] for pair in pairs], axis=0)
        least = np.minimum(least, least.T)
        for pair in pairs:
            reduced[pair] = reduced[pair] - least
        constant += sum(least[i, j] for i, j in combinations(range(m), 2))

    # What a level pays in a pair's table wherever the other level is, it can pay in its own stage's table.
    for pair in pairs:
        for stage in pair:  # the rows and then, as the table is transposed each time, the columns
            least = reduced[pair][all_differ(m, 2)].reshape(m, m - 1).min(axis=1)
            reduced[pair] = (reduced[pair] - least[:, None]).T
            reduced[stage,] = reduced[stage,] + least

    # Every stage has one level, and every level has one stage.
    singles = np.array([reduced[r,] for r in range(m)])
    for axis in (1, 0):
        least = singles.min(axis=axis, keepdims=True)
        singles = singles - least
        constant += least.sum()
    for r in range(m):
        reduced[r,] = singles[r]

    reduced[()] = constant
    return reduced


# Part 4: the pair bound


def pair_subtree_bound(tree: Tree, node: Node, line: Json) -> int:
    """Like `subtree_bound`, for a node whose line gives a matrix L and linear multipliers."""
    m = node.size
    require(m >= 3, "a node is too small to have multipliers")
    require(0 <= line["rank"] <= LARGEST_RANK, "a rank is out of range")
    if "exponent" in line:
        matrix = start_matrix(node.tables, m, line["exponent"])
    elif isinstance(node.parent, Matrix):
        matrix = fold_matrix(node.parent, node.path[-1])
    else:
        raise Rejected("a pair bound has nothing to start from")
    packed_factor, packed_linear = line["arrays"]
    factor = read_packed(tree.file, packed_factor, (m * m, line["rank"]), LARGEST_FACTOR)
    matrix = shift_entries(matrix, read_packed(tree.file, packed_linear, (m, m, 2 * m), MATRIX_CAP // m))

    # What an assignment pays of LLᵀ is the squared length of the sum of its rows of L, which is not negative.
    rest = matrix.entries - (factor @ factor.T).reshape(m, m, m, m)
    least_with_level = np.where(is_payable(m), rest, np.iinfo(np.int64).max).min(axis=3).astype(object)
    least = least_with_level.min(axis=1)

    def in_units(total: int) -> int:
        return matrix.base + ceil(max(total, 0) / Fraction(2) ** matrix.exponent)  # no cost is below the base

    if "branch" not in line:
        return in_units(least.sum())
    child_bounds = []
    for stage, level in children(line["branch"], node):
        # The child pays more in the stage's row and, as the matrix is symmetric, as much more in its column.
        rises = least_with_level[stage, level] - least[stage]
        inherited = in_units(least.sum() + 2 * rises.sum() - rises[stage])
        child = Node((*node.path, (stage, level)), m - 1, restrict(node.tables, m, (stage, level)), matrix)
        child_bounds.append(max(inherited, subtree_bound(tree, child)))
    return min(child_bounds)


def start_matrix(tables: Tables, m: int, exponent: Json) -> Matrix:
    """The costs of single stages and of pairs. Those of blocks are not negative by then, and are left out."""
    base, scaled = scaled_tables(tables, m, exponent, 2 * MATRIX_CAP)
    entries = np.zeros((m, m, m, m), np.int64)
    for r in range(m):
        entries[r, :, r] = np.diag(scaled[r,])
    for r, s in combinations(range(m), 2):
        entries[r, :, s] = scaled[r, s] // 2  # it is paid in both orders
        entries[s, :, r] = scaled[r, s].T // 2
    return Matrix(base, exponent, entries)


def shift_entries(matrix: Matrix, linear: Array) -> Matrix:
    """Move costs from each choice's row and column to its own entry. Every assignment pays what it did.

    An assignment meets each stage and each level once, so it pays each of the 2m numbers of `linear[r, i]` once in
    the row of [r, i], and once in its column.
    """
    m = len(linear)
    of_rows = linear[:, :, :m, None] + linear[:, :, None, m:]
    entries = matrix.entries - of_rows - of_rows.transpose(2, 3, 0, 1)
    r, i = np.indices((m, m))
    entries[r, i, r, i] += 2 * linear.sum(axis=2)
    require_small(entries, 4 * LARGEST_MULTIPLIER)
    return matrix._replace(entries=entries)


def fold_matrix(parent: Matrix, choice: Choice) -> Matrix:
    """The child's matrix. The entries that held the choice are shared out over the others, rounded down."""
    stage, level = choice
    m = len(parent.entries)
    stages = all_but(stage, m)
    levels = all_but(level, m)
    with_choice = parent.entries[stage, level][np.ix_(stages, levels)] // (m - 1)
    of_choice = parent.entries[stage, level, stage, level] // (m - 1) ** 2
    entries = parent.entries[np.ix_(stages, levels, stages, levels)] + with_choice[:, :, None, None] + with_choice
    return parent._replace(entries=np.minimum(entries + of_choice, MATRIX_CAP))


def is_payable(m: int) -> Array:
    """A mask of the entries [r, i, s, j] that some assignment pays."""
    differ = all_differ(m, 2)
    return differ[:, None, :, None] == differ[None, :, None, :]


def read_packed(file: BinaryIO, packing: Json, shape: tuple[int, ...], largest: int) -> Array:
    """An array that is stored compressed, with its numbers' first bytes first, and without their last zero bits."""
    width, shift, length = packing
    kind = np.dtype(PACKED_TYPES[width])
    content = zlib.decompressobj().decompress(file.read(length), prod(shape) * kind.itemsize + 1)
    planes = np.frombuffer(content, np.uint8).reshape(kind.itemsize, prod(shape))
    numbers = np.frombuffer(planes.T.tobytes(), kind).astype(np.int64).reshape(shape)
    require_small(numbers, largest >> shift)
    return numbers << shift


# Small tools


@cache
def all_differ(m: int, axes: int) -> Array:
    """A mask of the entries of a table in which no level repeats. No assignment pays any other."""
    mask = np.ones([m] * axes, bool)
    for first, second in combinations(list(np.indices(mask.shape)), 2):
        mask &= first != second
    return mask


def all_but(taken: int, m: int) -> list[int]:
    """The stages or levels that are left when one is taken."""
    return [each for each in range(m) if each != taken]


def multiplier_bytes(m: int, width: Json) -> int:
    """The room that a node's U and V take in the file."""
    return 2 * comb(m, 2) * m**3 * np.dtype(INTEGER_TYPES[width]).itemsize


def read_line(file: BinaryIO, longest: int = LONGEST_LINE) -> Json:
    """One line of JSON."""
    line = file.readline(longest)
    require(line.endswith(b"\n"), "it is cut short")
    return json.loads(line)


def read_index(value: Json, m: int) -> int:
    """A stage or a level. NumPy would take a negative number as counted from the end, and `True` as a mask."""
    require(type(value) is int and 0 <= value < m, "a stage or level is out of range")
    return value


def read_fraction(text: Json) -> Fraction:
    """A fraction in its lowest terms. `Fraction(text)` would also take 1e999999999, and never finish."""
    value = Fraction(*map(int, text.split("/")))
    require(str(value) == text, "it is malformed")
    return value


def require_small(numbers: Array, largest: int = LARGEST_MULTIPLIER) -> None:
    """Refuse multipliers whose sums could overflow."""
    require(np.all(numbers >= -largest) and np.all(numbers <= largest), "a multiplier is too large")


def require(condition: object, fault: str) -> None:
    """Reject the file unless the condition holds."""
    if not condition:
        raise Rejected(fault)

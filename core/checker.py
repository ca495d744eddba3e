"""Checks a certificate in exact integers. It imports nothing of diaby and trusts nothing in the file.

The instance comes as `Terms`: for each rising tuple of up to three stages, a table with one axis of levels to a stage.
An assignment pays one entry of each table. docs/certificates.md gives the format and the argument.
"""

import json
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from math import ceil, comb
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np

Terms: TypeAlias = dict[Any, Any]  # its tables hold Python integers, which cannot overflow

LARGEST_SIZE, LARGEST_NUMBER = 128, 2**52  # so no sum of multipliers below passes 2**62
LARGEST_ENUMERATED, COST_CAP = 7, 2**40


class Rejected(Exception):
    pass


class Node(NamedTuple):
    """Every assignment costs at least `base`, plus its reduced costs in all blocks divided by 2 ** `exponent`."""

    m: int
    base: int
    exponent: int
    u: Terms  # u[r, s][p, i, j]
    v: Terms  # v[r, s][i, j, k]
    cubic: Terms


def check(file: BinaryIO, terms: Terms, m: int, unit: Fraction, ceiling: int) -> dict[str, Any]:
    """Return the claim if the file proves it. Costs are multiples of `unit`; one of `ceiling` or more is barred."""
    try:
        require(m <= LARGEST_SIZE, "the instance is too large")
        header = read_line(file)
        require(header.get("format") == "diaby-certificate", "it is not a certificate")
        require(header["version"] == 1, "it has a newer format version")
        proved = tree_bound(file, terms, m)
        claim = read_line(file)
        require("status" in claim and not file.read(1), "something other than the claim follows the tree")
        check_claim(claim, proved, terms, m, unit, ceiling)
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise Rejected("it is malformed") from None
    return claim


def tree_bound(file: BinaryIO, terms: Terms, m: int) -> int:
    """Read nodes until every case is covered, and return the least bound among the leaves."""
    waiting: dict[tuple[Any, ...], tuple[Terms, Node | None, list[int]]] = {(): (terms, None, [])}
    leaves: list[int] = []  # only the least so far is kept
    while waiting:
        line = read_line(file)
        require("path" in line, "a child is missing")
        path = tuple((index(stage, m), index(level, m)) for stage, level in line["path"])
        require(path in waiting, "a node is not a child of any open branch")
        (costs, parent, above), size = waiting.pop(path), m - len(path)
        costs = given(costs, size + 1, *path[-1]) if path else costs
        if line.get("enumerate"):
            require(size <= LARGEST_ENUMERATED, "a leaf is too large to enumerate")
            leaves = [min([*leaves, min(values(costs, list(permutations(range(size)))))])]
            continue
        require(size >= 3 and ("exponent" in line or parent is not None), "a node has nothing to start from")
        node = fold(parent, *path[-1]) if parent and "exponent" not in line else start(costs, size, line["exponent"])
        node = read_multipliers(file, node, line["bytes"]) if "bytes" in line else node
        bound = max([*above, node_bound(node)])
        if "branch" in line:
            waiting |= {(*path, choice): (costs, node, [bound]) for choice in children(line["branch"], costs, size)}
        else:
            leaves = [min([*leaves, bound])]
    return leaves[0]


def check_claim(claim: dict[str, Any], proved: int, terms: Terms, m: int, unit: Fraction, ceiling: int) -> None:
    status, stages = claim["status"], claim["assignment"]
    if status == "infeasible":
        require(proved >= ceiling, "the tree does not rule out every solution")
        require(stages is claim["objective"] is claim["bound"] is None, "it claims a solution too")
        return
    numerator, _, denominator = claim["bound"].partition("/")
    bound = Fraction(int(numerator), int(denominator or 1)) / unit
    require(claim["bound"] == str(bound * unit) and bound >= -ceiling, "it is malformed")
    require(bound <= proved, "the tree does not prove the claimed bound")
    if status == "unknown":
        require(stages is claim["objective"] is None, "it claims a solution too")
        return
    require(status in ("optimal", "feasible"), "its status is unknown")
    require(sorted(index(stage, m) for stage in stages) == list(range(m)), "its solution is not an assignment")
    (cost,) = values(terms, [np.argsort(stages)])
    require(cost < ceiling, "its solution makes a barred choice")
    require(claim["objective"] == str(cost * unit), "its solution does not have the claimed cost")
    if status == "optimal" and bound < cost:
        allowed = Fraction(min(abs(cost), cost - reduced(terms, m)[()]), 10**6) if unit.denominator > 1 else 0
        require(cost - bound <= allowed, "the bound does not meet the cost")


def children(branch: dict[str, Any], costs: Terms, m: int) -> list[tuple[int, int]]:
    """The (stage, level) choices that must be proved. A symmetry maps each of the others onto one of them."""
    by_stage, fixed = {"stage": True, "level": False}[branch["side"]], index(branch["index"], m)
    twins = {index(twin, m): [index(each, m) for each in image] for twin, image in branch["twins"]}
    same = list(range(m))
    for twin, image in twins.items():
        require(sorted(image) == same and image[twin] not in twins, "a symmetry leads to no proved child")
        stages, levels = (same, image) if by_stage else (image, same)
        for key, table in costs.items():
            moved = np.array([stages[r] for r in key], int)
            other = costs[tuple(sorted(moved))].transpose(moved.argsort().argsort())[np.ix_(*[levels] * len(key))]
            require(np.all((table == other) | ~distinct(m, len(key))), "a symmetry is false")
    return [(fixed, other) if by_stage else (other, fixed) for other in same if other not in twins]


def values(costs: Terms, orders: list[Any]) -> Any:
    """The cost of each order, which lists the level at each stage."""
    levels = np.array(orders, int)
    return sum((table[*(levels[:, r] for r in key)] for key, table in costs.items()), np.zeros(len(levels), object))


def given(tables: Terms, m: int, stage: int, level: int) -> Terms:
    """The tables that are left, renumbered, when `level` takes `stage`."""
    left: Terms = {}
    rest = np.delete(np.arange(m), level)
    for key, table in tables.items():
        new = tuple(r - (r > stage) for r in key if r != stage)
        part = table[np.ix_(*([level] if r == stage else rest for r in key))]
        part = np.array(part, table.dtype).reshape([m - 1] * len(new))
        left[new] = np.array(left.get(new, 0) + part, table.dtype)
    return left


def reduced(terms: Terms, m: int) -> Terms:
    """Move minima to lower-order tables. Each step leaves the cost of every assignment as it is."""
    costs: Terms = {**terms, (): terms[()].item()}
    apart, two = distinct(m, 2), list(combinations(range(m), 2))
    for key in [key for key in costs if len(key) > 1]:
        least = costs[key][distinct(m, len(key))].min()
        costs[key], costs[()] = costs[key] - least, costs[()] + least
    if two:  # every two levels sit at exactly one pair of stages
        least = np.min([table for key in two for table in (costs[key], costs[key].T)], 0)
        costs |= {key: costs[key] - least for key in two} | {(): costs[()] + np.triu(least, 1).sum()}
    for r, s in two:
        for stage in (r, s):
            least = costs[r, s][apart].reshape(m, m - 1).min(1)
            costs[r, s], costs[stage,] = (costs[r, s] - least[:, None]).T, costs[stage,] + least
    fixed = np.array([costs[r,] for r in range(m)])
    for axis in (1, 0):
        least = fixed.min(axis, keepdims=True)
        fixed, costs[()] = fixed - least, costs[()] + least.sum()
    return costs | {(r,): fixed[r] for r in range(m)}


def start(terms: Terms, m: int, exponent: int) -> Node:
    """A node with the costs spread evenly. They are only ever rounded or capped downwards."""
    require(type(exponent) is int and abs(exponent) <= 5000, "an exponent is out of range")
    costs = reduced(terms, m)
    base, up, down = costs.pop(()), max(exponent, 0), max(-exponent, 0)
    scaled = {
        key: (np.minimum(table * distinct(m, len(key)) >> down, COST_CAP >> up) << up).astype(np.int64)
        for key, table in costs.items()
    }
    none = {key: np.zeros((m, m, m), np.int64) for key in combinations(range(m), 2)}
    pair = {(r, s): scaled[r, s] + scaled[r,][:, None] // (m - 1) + scaled[s,] // (m - 1) for r, s in none}
    cubic = {key: table for key, table in scaled.items() if len(key) == 3}
    return spread(Node(m, base, exponent, none, none, cubic), pair)


def spread(node: Node, pair: Terms) -> Node:
    """Add pair costs to U: evenly over the other stages, with the remainder at the first of them."""
    u = {}
    for key, amount in pair.items():
        outside = [p for p in range(node.m) if p not in key]
        share, remainder = np.divmod(amount * distinct(node.m, 2), node.m - 2)
        u[key] = np.zeros_like(node.u[key])
        u[key][outside] = node.u[key][outside] + share
        u[key][outside[0]] += remainder
        require_small(u[key])
    return node._replace(u=u)


def read_multipliers(file: BinaryIO, node: Node, size: int) -> Node:
    """Take any U and V, and adjust U so that they add up to the same pair costs as before."""
    m, count = node.m, 2 * comb(node.m, 2) * node.m**3
    kind = {4: "<i4", 8: "<i8"}[size]
    content = file.read(count * size)
    require(len(content) == count * size, "it is cut short")
    every_u, every_v = require_small(np.frombuffer(content, kind).astype(np.int64)).reshape(2, -1, m, m, m)
    keys = list(combinations(range(m), 2))
    u = {key: table * distinct(m, 3)[key][:, None, None] for key, table in zip(keys, every_u, strict=True)}
    v = {key: table * distinct(m, 3) for key, table in zip(keys, every_v, strict=True)}
    missing = {key: (node.u[key] - u[key]).sum(0) + (node.v[key] - v[key]).sum(2) for key in keys}
    return spread(node._replace(u=u, v=v), missing)


def reduced_costs(node: Node, r: int, s: int, p: int) -> Any:
    u, v = node.u, node.v
    of_stages = u[r, s][p][:, :, None] + u[r, p][s][:, None] + u[s, p][r]
    of_levels = v[r, s] + v[r, p].transpose(0, 2, 1) + v[s, p].transpose(2, 0, 1)
    return of_stages + of_levels + node.cubic.get((r, s, p), 0)


def node_bound(node: Node) -> int:
    """The sum of the blocks' minima, rounded up because every cost is a whole number."""
    valid = distinct(node.m, 3)
    floor = sum(int(reduced_costs(node, *block)[valid].min()) for block in combinations(range(node.m), 3))
    return node.base + ceil(floor / Fraction(2) ** node.exponent)


def fold(node: Node, stage: int, level: int) -> Node:
    """The child: its blocks keep their reduced costs, and the blocks that held `stage` become pair costs."""
    m = node.m
    stages, levels = np.delete(np.arange(m), stage), np.delete(np.arange(m), level)
    keys = {(r, s): (stages[r], stages[s]) for r, s in combinations(range(m - 1), 2)}
    u = {new: node.u[old][np.ix_(stages, levels, levels)] for new, old in keys.items()}
    v = {new: node.v[old][np.ix_(levels, levels, levels)] for new, old in keys.items()}
    held = {block: reduced_costs(node, *block) for block in combinations(range(m), 3) if stage in block}
    cubic = given({block: table for block, table in node.cubic.items() if stage not in block}, m, stage, level)
    return spread(Node(m - 1, node.base, node.exponent, u, v, cubic), given(held, m, stage, level))


@cache
def distinct(m: int, axes: int) -> Any:
    """Where the indices of a table all differ."""
    mask = np.ones([m] * axes, bool)
    for a, b in combinations(list(np.indices(mask.shape)), 2):
        mask &= a != b
    return mask


def read_line(file: BinaryIO) -> Any:
    line = file.readline(2**20)
    require(line.endswith(b"\n"), "it is cut short")
    return json.loads(line)


def index(value: Any, m: int) -> int:
    require(type(value) is int and 0 <= value < m, "a stage or level is out of range")
    return int(value)


def require_small(numbers: Any) -> Any:
    require(numbers.min() >= -LARGEST_NUMBER and numbers.max() <= LARGEST_NUMBER, "a multiplier is too large")
    return numbers


def require(condition: Any, fault: str) -> None:
    if not condition:
        raise Rejected(fault)

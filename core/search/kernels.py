"""The local search's inner loop, run through `diaby.core.jit.Kernel`."""

from typing import Any, TypeAlias

from numba import uint64

Pointer: TypeAlias = Any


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
    """Anneal `levels` by swaps and, with three `kinds` of move, by reversing and rotating runs of stages.

    Row r of `neighbours` holds a count, then the stages that share pair costs with r. `trial` and `best` start as
    copies of `levels`. Returns the change in cost from the start to `best`.
    """
    state, cost, lowest = uint64(seed), 0.0, 0.0
    for _ in range(moves):
        state = state * uint64(6364136223846793005) + uint64(1442695040888963407)
        bits = int(state >> uint64(16)) & (1 << 48) - 1
        one, two = (bits >> 38) * m >> 10, (bits >> 28 & 1023) * (m - 1) >> 10
        first, last = (one, two + 1) if two >= one else (two, one)
        kind, length = (bits >> 20 & 255) * kinds >> 8, last - first + 1
        stride = 1 if kind else length - 1
        turn = 1 + ((bits >> 12 & 255) * (length - 1) >> 8)
        for r in range(first, last + 1, stride):
            trial[r] = levels[first + last - r if kind < 2 else r + turn - length * (r + turn > last)]
        change = 0.0
        for r in range(first, last + 1, stride):
            if trial[r] == levels[r]:
                continue
            change += fixed[r * m + trial[r]] - fixed[r * m + levels[r]]
            for n in range(neighbours[r * m]):
                s = neighbours[r * m + 1 + n]
                at = (r * m + s) * m
                difference = pair[(at + trial[r]) * m + trial[s]] - pair[(at + levels[r]) * m + levels[s]]
                change += difference if trial[s] == levels[s] else difference / 2  # the other half comes with s
        for b in range(block_count):
            r, s, p = blocks[3 * b], blocks[3 * b + 1], blocks[3 * b + 2]
            new = ((b * m + trial[r]) * m + trial[s]) * m + trial[p]
            change += cubic[new] - cubic[((b * m + levels[r]) * m + levels[s]) * m + levels[p]]
        # A rational stand-in for exp(-change / heat), which would need the C library.
        odds = 1 + change / (8 * heat)
        odds *= odds
        odds *= odds
        accepted = change <= 0 or ((bits & 4095) + 1) * odds * odds < 4096
        for r in range(first, last + 1, stride):
            levels[r] = trial[r] = trial[r] if accepted else levels[r]
        cost += change * accepted
        heat *= cooling
        if cost < lowest:
            lowest = cost
            for r in range(m):
                best[r] = levels[r]
    return lowest

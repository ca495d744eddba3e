"""The inner loop of the exact bound, run through `diaby.core.jit.Kernel`. Arrays arrive flat."""

from typing import Any, TypeAlias

from ..jit.compiler import inlined

Pointer: TypeAlias = Any

_ABOVE_ANY_COST = 1 << 62


def block_minima(
    m: int, u: Pointer, v: Pointer, cubic: Pointer, has_cubic: int, pair: Pointer, least: Pointer
) -> float:
    """Lower least[block, position, level] to the least reduced cost with that level in that position."""
    block = 0
    for r in range(m):
        for s in range(r + 1, m):
            for p in range(s + 1, m):
                _one_block(m, u, v, cubic, has_cubic, pair, least, block, (r, s, p))
                block += 1
    return 0.0


@inlined
def _one_block(
    m: int,
    u: Pointer,
    v: Pointer,
    cubic: Pointer,
    has_cubic: int,
    pair: Pointer,
    least: Pointer,
    block: int,
    stages: tuple[int, int, int],
) -> None:
    r, s, p = stages
    square = m * m
    cube = square * m
    # Where the three pairs' multipliers begin, in both U and V.
    rs = pair[r * m + s] * cube
    rp = pair[r * m + p] * cube
    sp = pair[s * m + p] * cube
    with_i = 3 * block * m
    with_j = with_i + m
    with_k = with_j + m
    for i in range(m):
        for j in range(m):
            if j == i:
                continue
            ij = i * m + j
            u_ij = u[rs + p * square + ij]
            u_ik = rp + s * square + i * m
            u_jk = sp + r * square + j * m
            v_ijk = rs + ij * m
            v_ikj = rp + i * square + j
            v_jki = sp + j * square + i
            lowest = _ABOVE_ANY_COST
            for k in range(m):
                if k != i and k != j:
                    cost = u_ij + u[u_ik + k] + u[u_jk + k]
                    cost += v[v_ijk + k] + v[v_ikj + k * m] + v[v_jki + k * m]
                    if has_cubic:
                        cost += cubic[block * cube + ij * m + k]
                    lowest = min(lowest, cost)
                    least[with_k + k] = min(least[with_k + k], cost)
            least[with_i + i] = min(least[with_i + i], lowest)
            least[with_j + j] = min(least[with_j + j], lowest)

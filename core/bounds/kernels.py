"""The inner loop of the exact bound, run through `diaby.core.jit.Kernel`."""

from typing import Any, TypeAlias

Pointer: TypeAlias = Any


def block_minima(m: int, u: Pointer, v: Pointer, cubic: Pointer, has_cubic: int, pair: Pointer, held: Pointer) -> float:
    """Lower held[block, position, level] to the least reduced cost with that level in that position."""
    square, cube, b = m * m, m * m * m, 0
    for r in range(m):
        for s in range(r + 1, m):
            for p in range(s + 1, m):
                rs, rp, sp = pair[r * m + s] * cube, pair[r * m + p] * cube, pair[s * m + p] * cube
                for i in range(m):
                    for j in range(m):
                        if j == i:
                            continue
                        ij, lowest = i * m + j, 1 << 62
                        base, u_ik, u_jk = u[rs + p * square + ij], rp + s * square + i * m, sp + r * square + j * m
                        v_ikj, v_jki = rp + i * square + j, sp + j * square + i
                        for k in range(m):
                            if k != i and k != j:
                                cost = base + u[u_ik + k] + u[u_jk + k]
                                cost += v[rs + ij * m + k] + v[v_ikj + k * m] + v[v_jki + k * m]
                                if has_cubic:
                                    cost += cubic[b * cube + ij * m + k]
                                lowest = min(lowest, cost)
                                held[(3 * b + 2) * m + k] = min(held[(3 * b + 2) * m + k], cost)
                        held[3 * b * m + i] = min(held[3 * b * m + i], lowest)
                        held[(3 * b + 1) * m + j] = min(held[(3 * b + 1) * m + j], lowest)
                b += 1
    return 0.0

"""From a solver's duals, in any formulation, to the multipliers U and V."""

import numpy as np

from ..model.indexing import Array, block_number, blocks, distinct, pair_number, pairs
from ..model.ir import Model
from .multipliers import Multipliers


def multipliers(node: Multipliers, model: Model, live: Array, duals: Array, scale: float) -> Multipliers:
    """Move `node` to the reduced costs that `duals` give the model of its `live` entries, whose unit is `scale`.

    (7) and (8) imply every other row, so some U and V have the same effect, up to a constant. Least squares finds them.
    """
    from scipy.sparse.linalg import LinearOperator, lsqr

    m = node.size
    block, i, j, k = np.nonzero(live)
    r, s, p = blocks(m)[block].T
    change = -(model.matrix.T @ duals)
    on_w, change = change[: -len(block)], change[-len(block) :]
    if len(on_w):  # w[i, r] is a marginal of any block that holds r, so that block can carry its reduced cost
        carrier = block_number(m)[0, 1, np.maximum(np.arange(m), 2)]
        for level, stage in ((i, r), (j, s), (k, p)):
            change += on_w[level * m + stage] * (block == carrier[stage])

    # An entry lies in three slices, one for each pair of its choices. A slice has a U per stage and a V per level.
    number = pair_number(m)
    keys = np.stack(
        [number[r, s] * m * m + i * m + j, number[r, p] * m * m + i * m + k, number[s, p] * m * m + j * m + k]
    )
    slices, which = np.unique(keys, return_inverse=True)
    pair, first, second = np.unravel_index(slices, (len(pairs(m)), m, m))
    free = np.stack([distinct(m)[*pairs(m)[pair].T], distinct(m)[first, second]])
    which = which.reshape(keys.shape) * m
    places = np.concatenate([which + np.stack([p, s, r]), free[0].size + which + np.stack([k, j, i])])

    def centred(flat: Array) -> Array:
        table = flat.reshape(free.shape) * free
        return (table - table.sum(2, keepdims=True) / (m - 2) * free).ravel()

    def effect(flat: Array) -> Array:
        on_entries = centred(flat)[places].sum(0)
        return on_entries - on_entries.mean()

    def adjoint(on_entries: Array) -> Array:
        return centred(np.bincount(places.ravel(), np.tile(on_entries - on_entries.mean(), 6), free.size))

    operator = LinearOperator((len(block), free.size), effect, adjoint, dtype=float)
    with np.errstate(all="ignore"):  # wild duals give wild multipliers, which are merely weak
        fitted = lsqr(operator, change - change.mean(), atol=1e-12, btol=1e-12, iter_lim=1000)[0]
        on_u, on_v = centred(fitted).reshape(free.shape) * scale
    u, v = node.u.astype(float), node.v.astype(float)
    u[pair, :, first, second] += on_u
    v[pair, first, second] += on_v
    return node.with_multipliers(u, v)

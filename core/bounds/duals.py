"""From a solver's duals, in any formulation, to the multipliers U and V.

The paper's (7) and (8) imply every other row. So some U and V change the reduced costs just as the duals do, up to a
constant, and least squares finds them.
"""

import numpy as np

from ..model.indexing import Array, block_number, blocks, distinct, pair_number, pairs
from ..model.ir import Model
from .multipliers import Multipliers

_ACCURACY = 1e-12  # near to what doubles allow, since any misfit is lost from the bound
_MOST_STEPS = 1000  # the system is well conditioned, and takes far fewer unless the duals are wild


def from_duals(start: Multipliers, model: Model, live: Array, duals: Array, scale: float) -> Multipliers:
    """Move `start` to the reduced costs that `duals` give the model of its `live` entries, whose unit is `scale`."""
    from scipy.sparse.linalg import LinearOperator, lsqr

    slices = _Slices(live)
    change = _change_in_reduced_costs(model, live, duals)
    operator = LinearOperator((len(change), slices.unknowns), slices.effect, slices.adjoint, dtype=float)
    with np.errstate(all="ignore"):  # wild duals give wild multipliers, which are merely weak
        fitted = lsqr(operator, change - change.mean(), atol=_ACCURACY, btol=_ACCURACY, iter_lim=_MOST_STEPS)[0]
        on_u, on_v = slices.centred(fitted) * scale
    u = start.u.astype(float)
    v = start.v.astype(float)
    u[slices.pair, :, slices.first, slices.second] += on_u
    v[slices.pair, slices.first, slices.second] += on_v
    return start.with_values(u, v)


def _change_in_reduced_costs(model: Model, live: Array, duals: Array) -> Array:
    """What the duals add to each live entry of x, with what they add to w moved onto x."""
    m = live.shape[1]
    block, *levels = np.nonzero(live)
    change = -(model.matrix.T @ duals)
    on_w, on_x = np.split(change, [len(change) - len(block)])
    if len(on_w):
        # w[i, r] is a marginal of any block that holds r, so one such block can carry its reduced cost.
        carrier = block_number(m)[0, 1, np.maximum(np.arange(m), 2)]
        for level, stage in zip(levels, blocks(m)[block].T, strict=True):
            on_x += np.where(block == carrier[stage], on_w[level * m + stage], 0)
    return on_x


class _Slices:
    """The multipliers that touch the live entries, as a linear map onto those entries.

    A slice is the entries that share two choices. It has a U for each third stage and a V for each third level.
    An entry lies in three slices, and so has six multipliers.
    """

    def __init__(self, live: Array) -> None:
        m = self._m = live.shape[1]
        block, i, j, k = np.nonzero(live)
        r, s, p = blocks(m)[block].T
        shape = (len(pairs(m)), m, m)
        number = pair_number(m)
        sides = [(number[r, s], i, j), (number[r, p], i, k), (number[s, p], j, k)]
        keys = np.stack([np.ravel_multi_index(side, shape) for side in sides])
        used, slice_of_entry = np.unique(keys, return_inverse=True)
        self.pair, self.first, self.second = np.unravel_index(used, shape)

        # The unknowns are [U or V, slice, third stage or level]. Those that repeat a stage or a level stay 0.
        free_u = distinct(m)[*pairs(m)[self.pair].T]
        free_v = distinct(m)[self.first, self.second]
        self._free = np.stack([free_u, free_v])
        self.unknowns = self._free.size
        starts = slice_of_entry.reshape(keys.shape) * m
        places_in_u = starts + np.stack([p, s, r])
        places_in_v = starts + np.stack([k, j, i]) + free_u.size
        self._places = np.concatenate([places_in_u, places_in_v])

    def centred(self, flat: Array) -> Array:
        """The unknowns, with each slice's U and each slice's V summing to 0, so that no pair cost changes."""
        table = flat.reshape(self._free.shape) * self._free
        means = table.sum(2, keepdims=True) / (self._m - 2)
        return table - means * self._free

    def effect(self, flat: Array) -> Array:
        """What the unknowns add to each entry, less the mean."""
        on_entries = self.centred(flat).ravel()[self._places].sum(0)
        return on_entries - on_entries.mean()

    def adjoint(self, on_entries: Array) -> Array:
        """The transpose of `effect`."""
        weights = np.tile(on_entries - on_entries.mean(), len(self._places))
        return self.centred(np.bincount(self._places.ravel(), weights, self.unknowns)).ravel()

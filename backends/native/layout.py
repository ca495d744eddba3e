"""How the solver's arrays are laid out. Every row is padded to a multiple of four lanes.

x is [i, block, j, k]. The multipliers y, and the marginals of x, are [section, slab, pair, row, lane], in an order that
lets the sweep over one level i read them in sequence.
"""

TURNED = 0  # V[r,s][i,j,k] at [k, (r,s), i, j]
STRAIGHT = 1  # V[r,s][i,j,k] at [i, (r,s), j, k]
NEAR = 2  # U[r,s|p][i,j] at [i, (r,s), p, j], for p > r
FAR = 3  # U[r,s|p][i,j] at [p, (r,s), i, j], for p < r; among the marginals, one such section to a thread

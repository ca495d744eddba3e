"""The inner loops of the heuristics and bounds, run through `diaby.core.jit.Kernel`.

Only the compiler imports the modules here, as they need numba. Arrays arrive as flat pointers, so a matrix is indexed
as `matrix[row * size + column]`. A kernel takes plain arguments, and gathers them in named tuples for its helpers.
"""

# The kinds of rule that `three_opt` knows.
FIX = 0
FORBID = 1
BEFORE = 2

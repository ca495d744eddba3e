"""The pair bound: the LP's rows on pairs of choices alone, with a semidefinite multiplier.

Its memory grows as m⁴, where the LP's does as m⁶. docs/method.md has the mathematics.

    multipliers    the exact bound, in integers
    exact_kernels  its inner loop
    iterate        the floats that look for good multipliers
    layout         how those are stored
    kernels        their inner loop
    proving        closing a node of the search
    alone          the best bound for an instance that is too large to search
"""

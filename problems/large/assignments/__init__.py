"""The search that the QAP, GQAP, CAP and TDTSP share: a population of permutations, each improved by a walk.

`walk` is what a problem supplies, `cooling` finds its temperatures, and `population` breeds the results.
"""

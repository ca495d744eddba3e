"""Branch and bound: nodes, branching, symmetry, the incumbent, local search and the certificate writer.

It may import `bounds` and all below it.
"""

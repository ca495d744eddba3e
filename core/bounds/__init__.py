"""Lower bounds that are valid however they were found: multipliers, the bounder protocol and column fixing.

It may import `isolation`, `jit` and all below them. It knows one node at a time, and nothing of the tree.
"""

"""The Python API: solve, bound, export, verify, and their results.

It may import the core, and reaches plugins through `registry`. The commands, experiments and the page are built on it.
"""

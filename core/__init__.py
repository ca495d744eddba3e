"""Levels, stages, bounds and the search. It knows no solver, file format or city, and imports nothing else of ours.

Each package imports only those after it: search, bounds, isolation, plugins and jit, rules, model and runtime.
"""

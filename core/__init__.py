"""Levels, stages, costs, bounds and search. Nothing here knows a solver, a file format or a city."""

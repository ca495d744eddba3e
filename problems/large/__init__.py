"""Heuristics and cheap bounds for instances that are too large for the LP.

Each problem has a module with a `search` and a `bound`: `tours` for the TSP, `timed_tours` for the TDTSP, `layouts` for
the QAP, and `polynomials` for the GQAP and the CAP. The last three share the search in `assignments`. The inner loops
are in `kernels`.

All of it works from the instance's own matrices. It may import the core, and is itself imported only on demand.
"""

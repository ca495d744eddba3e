"""The ways to read one table. Each is a function that proposes candidates, and never decides between them.

`matrix` (with `margins`, `shapes` and `triangle`) proposes matrices. `edges`, `legs` and `points` (with `columns`)
propose lists. `costs` turns cells into numbers. This package imports `cells` and `candidate`, and not the chooser.
"""

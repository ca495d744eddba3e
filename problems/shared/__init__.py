"""What the five problems share: checked input, metrics, generators, and the base classes of tours and layouts.

It may import the core. The formats use `arrays`, `labels` and `metrics` too.
"""

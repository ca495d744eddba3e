"""Many instances on one or more backends, kept in a folder that can be resumed.

`running` holds `experiment` itself. It checks a `design` made of `cases`, opens the `folder`, and has one of the
`executors` perform each `trial`, whose `rows` end in `tables` and the `report`.

It may import `reports`, `api`, the registry and the core.
"""

from .rows import Row
from .running import experiment

__all__ = ["Row", "experiment"]

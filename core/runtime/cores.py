"""How many threads can really run side by side."""

import os
from math import ceil

from . import cgroups


def usable_cores() -> int:
    """The cores that this process may run on, or fewer under a container's CPU quota. It is at least 1."""
    # A share of a core is still worth a thread: under a quota of 1.5, two threads do more than one.
    quotas = [ceil(quota) for quota in cgroups.cpu_quotas()]
    return min([_allowed_cores(), *quotas])


def _allowed_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

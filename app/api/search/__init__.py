"""`solve` through the LP: our own branch and bound, put together from the caller's arguments.

    answer         from an instance to a `Result`
    running        one search with its threads or cluster, its checkpoint and its certificate
    dask_executor  a cluster, as the client sees it
    dask_worker    and as a worker does

It may import the core and the rest of `api`.
"""

from .answer import solve_by_search
from .running import SearchOptions

__all__ = ["SearchOptions", "solve_by_search"]

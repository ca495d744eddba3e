"""Running a population for a problem whose solution is the site of each facility."""

from collections.abc import Callable

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import OfferSolution, Task

from ..restrictions import Restrictions
from .population import Population
from .walk import Walk


def search_placements(
    new_walk: Callable[[Task], Walk], restrictions: Restrictions, task: Task, offer: OfferSolution
) -> None:
    """Evolve a population on each thread. A walk's permutation lists the facilities' sites, then the empty sites."""
    facilities = restrictions.items
    sites = restrictions.nearest_kept(np.array(task.start or range(facilities)))
    start = np.concatenate([sites, np.setdiff1d(np.arange(restrictions.places), sites)])

    def offer_permutation(permutation: Array) -> None:
        offer(tuple(permutation[:facilities].tolist()))

    task.on_each_thread(lambda own: Population(new_walk(own), own.seed, offer_permutation).evolve(start))

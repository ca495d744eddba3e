"""Prim's algorithm on a dense matrix, for the Held-Karp bound."""

from math import inf

from .chance import Pointer


def span(
    size: int,
    costs: Pointer,
    transposed: Pointer,
    leaving: Pointer,
    entering: Pointer,
    order: Pointer,
    parent: Pointer,
    weight: Pointer,
) -> float:
    """The cheapest tree on all nodes but 0, which may use each arc in either direction.

    The arc from a to b weighs `costs[a, b] + leaving[a] + entering[b]`. `order` gets the nodes in the order in which
    they joined. Each of those after `order[1]` has a `parent`, and the `weight` of its arc to or from that parent,
    which is `inf` if the graph falls apart.
    """
    for node in range(size):
        order[node] = node
        parent[node] = 1
        weight[node] = inf
    for joined in range(2, size):
        newest = order[joined - 1]
        nearest = joined
        least = inf
        for index in range(joined, size):
            node = order[index]
            outward = costs[newest * size + node] + leaving[newest] + entering[node]
            inward = transposed[newest * size + node] + leaving[node] + entering[newest]
            link = min(outward, inward)
            if link < weight[node]:
                weight[node] = link
                parent[node] = newest
            if weight[node] < least:
                least = weight[node]
                nearest = index
        order[joined], order[nearest] = order[nearest], order[joined]
    return 0.0

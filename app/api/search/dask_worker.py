"""A Dask worker's side of a search.

A node's multipliers stay on the worker that found them. A child that runs elsewhere fetches them straight from there,
once for each worker, and starts afresh from its own costs if they are gone.
"""

import pickle
import time
import weakref
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from uuid import uuid4

import cloudpickle
import numpy as np

from diaby.core.model.indexing import Array, Assignment
from diaby.core.runtime.stop import Stop
from diaby.core.search.node import Node, NodeStub, Parent
from diaby.core.search.worker import SearchSetup, SubtreeResult, SubtreeWorker

from ..config import SolverConfig

_SECONDS_TO_REACH_A_PEER = 2  # one that takes longer has probably died, and a fresh start is quicker than waiting
_HANDLER = "diaby_parent"


class Brief(NamedTuple):
    """What all the visits of one search share."""

    config: SolverConfig
    setup: SearchSetup


class ParentPlace(NamedTuple):
    """Where a node's costs and multipliers are kept."""

    worker: str
    key: str


class Order(NamedTuple):
    """One visit to a subtree."""

    search: str
    node: NodeStub
    parent: ParentPlace | None
    solutions: list[Assignment]
    seconds: float  # for which the worker goes on before it reports
    seconds_left: float  # of the whole search


class Reply(NamedTuple):
    """What came of a visit. The open nodes are taken out of `result`, and listed without their numbers."""

    result: SubtreeResult
    open: list[tuple[NodeStub, ParentPlace | None]]


@dataclass
class _Share:
    """What this worker holds of one search."""

    brief: Brief
    parents: dict[str, Parent | None] = field(default_factory=dict)  # None is lost, and is not asked for again


_searches: dict[str, _Share] = {}


def packed(message: object) -> Array:
    """Dask sends an array of bytes without copying it or looking inside."""
    return np.frombuffer(cloudpickle.dumps(message, pickle.HIGHEST_PROTOCOL), np.uint8)


def hold(message: Array) -> Array:
    """The task that puts a message on the cluster."""
    return message


def visit(brief: Array, packed_order: Array, root: Array | None) -> Array:
    """The task that explores one subtree for a while. It returns a packed `Reply`."""
    order: Order = pickle.loads(packed_order.data)
    share = _share_of(order.search, brief)
    config, setup = share.brief
    stop = Stop(time.monotonic() + order.seconds_left)
    parent = _parent(share, order) if root is None else pickle.loads(root.data)
    with closing(config.bounder(setup.costs.size, stop)) as bounder:
        worker = SubtreeWorker(setup, bounder, stop)
        for assignment in order.solutions:
            worker.incumbent.offer(assignment)
        result = worker.explore(Node.from_stub(order.node, setup.costs, parent), order.seconds, threads=1)
    return packed(Reply(replace(result, open=[]), _left_here(share, result.open)))


def forget(search: str, keys: list[str]) -> None:
    """Drop multipliers that no node needs any longer."""
    share = _searches.get(search)
    if share is not None:
        for key in keys:
            share.parents.pop(key, None)


def _share_of(search: str, brief: Array) -> _Share:
    share = _searches.get(search)
    if share is None:
        share = _searches.setdefault(search, _Share(pickle.loads(brief.data)))
        # Dask releases the brief when the client leaves, however it leaves. All else goes with it.
        weakref.finalize(brief, _searches.pop, search, None)
    return share


def _left_here(share: _Share, nodes: list[Node]) -> list[tuple[NodeStub, ParentPlace | None]]:
    """Keep the nodes' parents, and offer them to the other workers."""
    from distributed import get_worker

    worker = get_worker()
    worker.handlers[_HANDLER] = _serve
    places: dict[int, ParentPlace] = {}
    for node in nodes:
        if node.parent is not None and id(node.parent) not in places:
            place = places[id(node.parent)] = ParentPlace(worker.address, uuid4().hex)
            share.parents[place.key] = node.parent
    return [(node.stub(), places.get(id(node.parent))) for node in nodes]


def _parent(share: _Share, order: Order) -> Parent | None:
    place = order.parent
    if place is None:
        return None
    if place.key not in share.parents:
        share.parents[place.key] = _fetch(order.search, place)
    return share.parents.get(place.key)


def _serve(search: str, key: str) -> dict[str, Any]:
    """Answer another worker's `_fetch`."""
    from distributed.protocol.serialize import to_serialize

    share = _searches.get(search)
    parent = None if share is None else share.parents.get(key)
    return {"parent": to_serialize(packed(parent))}


def _fetch(search: str, place: ParentPlace) -> Parent | None:
    from distributed import get_worker
    from distributed.comm.core import connect
    from distributed.core import send_recv
    from distributed.utils import sync

    worker = get_worker()

    async def ask() -> Any:
        connection = await connect(place.worker, timeout=_SECONDS_TO_REACH_A_PEER, **worker.connection_args)
        try:
            return await send_recv(connection, op=_HANDLER, search=search, key=place.key)
        finally:
            await connection.close()

    try:
        return pickle.loads(sync(worker.loop, ask)["parent"].data)
    except OSError:
        return None

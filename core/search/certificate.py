"""Writing the search tree as a proof. docs/certificates.md gives the format, and `checker` reads it."""

import json
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from ..bounds.pairs.multipliers import PairMultipliers
from ..model.indexing import Array, Assignment
from ..rules import Rules
from .branching import Branch
from .node import Node, Path
from .packing import Packed

Piece: TypeAlias = bytes | memoryview
"""Some of a certificate's bytes."""


class Record(NamedTuple):
    """How one node was settled."""

    path: Path
    is_enumerated: bool = False
    exponent: int | None = None  # given where the node starts afresh from its costs
    multipliers: tuple[Array, ...] = ()  # U and V, unless those that the node starts with will do
    branch: Branch | None = None
    rank: int | None = None  # of L, if the node has the pair bound
    packed: tuple[Packed, ...] = ()  # L and the linear multipliers

    @classmethod
    def of(cls, node: Node, branch: Branch | None = None) -> Self:
        """The record of a node as it stands: a leaf, unless there is a `branch`."""
        if node.is_enumerated:
            return cls(node.path, is_enumerated=True)
        own = node.multipliers
        if own is None:
            return cls(node.path, exponent=0 if node.is_root else None)
        exponent = own.exponent if own.is_fresh else None
        if isinstance(own, PairMultipliers):
            packed = (Packed.of(own.factor), Packed.of(own.linear))
            return cls(node.path, exponent=exponent, branch=branch, rank=own.factor.shape[1], packed=packed)
        return cls(node.path, exponent=exponent, multipliers=_narrowed(own.u, own.v), branch=branch)

    def pieces(self) -> Iterator[Piece]:
        """The record as it stands in the file."""
        line: dict[str, Any] = {"path": self.path}
        if self.is_enumerated:
            line["enumerate"] = True
        if self.exponent is not None:
            line["exponent"] = self.exponent
        if self.multipliers:
            line["bytes"] = self.multipliers[0].itemsize
        if self.rank is not None:
            line["rank"] = self.rank
            line["arrays"] = [[each.width, each.shift, len(each.compressed)] for each in self.packed]
        if self.branch is not None:
            side, which, twins = self.branch
            line["branch"] = {"side": side, "index": which, "twins": sorted(twins.items())}
        yield _line(line)
        for array in self.multipliers:
            yield array.data.cast("B")
        for each in self.packed:
            yield each.compressed


class Claim(NamedTuple):
    """What a certificate proves, in the units of the instance."""

    status: str
    assignment: Assignment | None
    objective: Fraction | None
    bound: Fraction | None

    def line(self) -> bytes:
        """The certificate's last line."""
        objective = None if self.objective is None else str(self.objective)
        bound = None if self.bound is None else str(self.bound)
        return _line({"status": self.status, "assignment": self.assignment, "objective": objective, "bound": bound})


def header(rules: Rules, may_hold_pair_bounds: bool = False) -> bytes:
    """The certificate's first line. With neither rules nor pair bounds it is version 1, which every release reads."""
    fields: dict[str, Any] = {"format": "diaby-certificate", "version": 2 if rules or may_hold_pair_bounds else 1}
    if rules:
        fields["rules"] = rules.to_json()
    return _line(fields)


def _narrowed(*arrays: Array) -> tuple[Array, ...]:
    """The arrays as little-endian integers, all of four bytes if that holds them."""
    limits = np.iinfo(np.int32)
    fit_four_bytes = all(limits.min <= array.min() and array.max() <= limits.max for array in arrays)
    kind = "<i4" if fit_four_bytes else "<i8"
    return tuple(np.ascontiguousarray(array, kind) for array in arrays)


def _line(content: dict[str, Any]) -> bytes:
    return json.dumps(content).encode() + b"\n"

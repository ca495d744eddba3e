"""Writing the search tree as a proof. docs/certificates.md gives the format, and `checker` reads it."""

import json
from fractions import Fraction
from typing import Any, BinaryIO, NamedTuple, Self

import numpy as np

from ..bounds.multipliers import Multipliers
from ..model.indexing import Assignment
from .branching import Branch
from .node import Node, Path

VERSION = 1


class Record(NamedTuple):
    """How one subproblem was settled."""

    path: Path
    enumerated: bool
    exponent: int | None  # given where the node starts afresh from its costs
    node: Multipliers | None  # given unless the multipliers that it starts with will do
    branch: Branch | None

    @classmethod
    def of(cls, sub: Node, branch: Branch | None = None) -> Self:
        if sub.is_enumerated:
            return cls(sub.path, True, None, None, None)
        if sub.node is None:
            return cls(sub.path, False, None if sub.path else 0, None, None)
        return cls(sub.path, False, sub.node.exponent if sub.fresh else None, sub.node, branch)


class CertificateWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._line({"format": "diaby-certificate", "version": VERSION})

    def add(self, record: Record) -> None:
        line: dict[str, Any] = {"path": record.path}
        arrays = () if record.node is None else (record.node.u, record.node.v)
        if record.enumerated:
            line["enumerate"] = True
        if record.exponent is not None:
            line["exponent"] = record.exponent
        if arrays:
            line["bytes"] = 4 if all(array.min() >= -(2**31) and array.max() < 2**31 for array in arrays) else 8
        if record.branch is not None:
            side, which, twins = record.branch
            line["branch"] = {"side": side, "index": which, "twins": sorted(twins.items())}
        self._line(line)
        for array in arrays:
            self._file.write(np.ascontiguousarray(array, f"<i{line['bytes']}").data)

    def claim(self, status: str, assignment: Assignment | None, cost: Fraction | None, bound: Fraction | None) -> None:
        cost_text, bound_text = (None if value is None else str(value) for value in (cost, bound))
        self._line({"status": status, "assignment": assignment, "objective": cost_text, "bound": bound_text})

    def _line(self, content: dict[str, Any]) -> None:
        self._file.write(json.dumps(content).encode() + b"\n")

"""A search saved as the paths of its open nodes. docs/long-proofs.md gives the format.

It holds no multipliers, so it is small and suits any backend, and each open node starts afresh when it is resumed.
"""

import json
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any, Self

from ..errors import InputError
from ..model.costs import Costs
from ..model.indexing import Assignment
from ..rules import Rules
from ..runtime import atomic
from .incumbent import Target
from .node import NodeStub
from .proof_file import Journal, JournalMark
from .tree import Frontier

FORMAT = "diaby-checkpoint"
VERSION = 1

_MOST_BYTES = 2**28  # thousands of times the largest that is likely, and so surely some other file


@dataclass(frozen=True)
class SavedTree:
    """One search, and what it was asked for."""

    gap: float
    count: int
    frontier: Frontier
    solutions: list[Assignment]
    journal: JournalMark | None  # the records of its settled nodes, if it was certifying

    def is_replaced_by(self, newer: "SavedTree") -> bool:
        """A checkpoint has room for one certified tree, as it has one journal, and one other for each target."""
        if self.journal is not None or newer.journal is not None:
            return self.journal is not None and newer.journal is not None
        return (self.gap, self.count) == (newer.gap, newer.count)

    def to_json(self) -> dict[str, Any]:
        return {
            "gap": self.gap,
            "count": self.count,
            "solutions": self.solutions,
            "nodes": self.frontier.nodes,
            "settled": self.frontier.settled,
            "open": [stub._asdict() for stub in self.frontier.open],
            "journal": None if self.journal is None else self.journal._asdict(),
        }

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        stubs = [NodeStub(tuple(map(tuple, each["path"])), each["bound"], each["share"]) for each in fields["open"]]
        return cls(
            gap=fields["gap"],
            count=fields["count"],
            frontier=Frontier(stubs, fields["settled"], fields["nodes"]),
            solutions=[tuple(assignment) for assignment in fields["solutions"]],
            journal=None if fields["journal"] is None else JournalMark(**fields["journal"]),
        )


class Checkpoint:
    """The file in which the searches of one instance are saved.

    A run that cannot go on from a saved tree, say as it wants a certificate and that tree kept no records, adds its
    own beside it. So no run loses another's work.
    """

    def __init__(self, path: atomic.FilePath, costs: Costs, rules: Rules) -> None:
        """Read the file if it exists. One that is damaged, or for other costs or rules, raises InputError."""
        self.path = Path(path)
        self.journal_path = Path(f"{self.path}.journal")
        self._subject = {"costs": _digest_of_costs(costs), "rules": _digest(rules.canonical_text().encode())}
        if atomic.is_stream(path):
            raise InputError(f"{path}: a checkpoint must be a regular file")
        atomic.check_writable(path)
        self._trees = self._read() if self.path.exists() else []

    def refuse_clash(self, certificate: atomic.FilePath) -> None:
        """A certificate may take the place of neither the checkpoint nor its journal."""
        if Path(certificate).resolve() in (self.path.resolve(), self.journal_path.resolve()):
            raise InputError(f"{certificate}: the checkpoint {self.path} needs that file; choose another name")

    def solutions(self) -> list[Assignment]:
        """Those of every saved tree."""
        return [assignment for tree in self._trees for assignment in tree.solutions]

    @property
    def has_progress(self) -> bool:
        """Whether any saved search has got past its first solution."""
        return any(tree.frontier.nodes for tree in self._trees)

    def furthest(self, target: Target, is_certifying: bool) -> SavedTree | None:
        """The most advanced tree from which a search for `target` may go on."""
        # A tree with a wider gap has closed nodes that may still hold a better solution.
        trees = [tree for tree in self._trees if tree.count == target.count and tree.gap <= target.gap]
        if is_certifying:
            trees = [tree for tree in trees if tree.journal and Journal.holds(self.journal_path, tree.journal)]
        return max(trees, key=lambda tree: (tree.frontier.closed_share, tree.frontier.nodes), default=None)

    def open_journal(self, tree: SavedTree | None) -> Journal:
        """The journal of `tree`, or a new one."""
        mark = tree.journal if tree else None
        if mark is None:
            self.forget_journal()
        try:
            return Journal(self.journal_path, mark or JournalMark())
        except OSError as error:
            raise InputError(f"{self.journal_path}: cannot write: {error.strerror}") from None

    def save(self, tree: SavedTree) -> None:
        """Write the file anew, with `tree` in place of the one that it supersedes."""
        self._trees = [*(each for each in self._trees if not each.is_replaced_by(tree)), tree]
        self._write()

    def forget_journal(self) -> None:
        """Delete the journal, and keep its tree as one without records."""
        for tree in [tree for tree in self._trees if tree.journal is not None]:
            self._trees.remove(tree)
            rival = self.furthest(Target(tree.gap, tree.count), is_certifying=False)
            if rival is None or rival.frontier.closed_share <= tree.frontier.closed_share:
                self.save(SavedTree(tree.gap, tree.count, tree.frontier, tree.solutions, journal=None))
            self._write()
            self.journal_path.unlink(missing_ok=True)

    def _write(self) -> None:
        state = self._subject | {"trees": [tree.to_json() for tree in self._trees]}
        document = {"format": FORMAT, "version": VERSION, "sha256": _digest_of_json(state), "state": state}
        atomic.write_bytes(self.path, json.dumps(document).encode() + b"\n")

    def _read(self) -> list[SavedTree]:
        document = self._document()
        if document.get("version") != VERSION:
            raise self._refusal("it has another format version; a newer diaby may read it")
        state = document.get("state")
        if not isinstance(state, dict) or document.get("sha256") != _digest_of_json(state):
            raise self._refusal("it is damaged, as its checksum does not match")
        if state.get("rules") != self._subject["rules"]:
            raise self._refusal("it was made under other rules")
        if state.get("costs") != self._subject["costs"]:
            raise self._refusal("it was made for another instance")
        try:
            return [SavedTree.from_json(fields) for fields in state["trees"]]
        except (LookupError, TypeError):
            raise self._refusal("it is damaged") from None

    def _document(self) -> dict[str, Any]:
        try:
            with self.path.open("rb") as file:
                content = file.read(min(self.path.stat().st_size, _MOST_BYTES))
        except OSError as error:
            raise InputError(f"{self.path}: cannot read: {error.strerror}") from None
        try:
            document = json.loads(content)
        except (ValueError, RecursionError):
            raise self._refusal("it is damaged, or is not a checkpoint") from None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise self._refusal("it is not a checkpoint")
        return document

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self.path}: cannot go on from it: {cause}. It is left as it is; name another file")


def _digest(content: bytes) -> str:
    return sha256(content).hexdigest()


def _digest_of_json(document: object) -> str:
    return _digest(json.dumps(document, sort_keys=True).encode())


def _digest_of_costs(costs: Costs) -> str:
    digest = sha256(f"{costs.size} {costs.constant} {costs.unit} {costs.ceiling}".encode())
    for table in (costs.fixed, costs.pair, costs.cubic):
        if table is None:
            continue
        if table.dtype == object:
            digest.update(repr(table.tolist()).encode())
        else:
            digest.update(table.astype("<i8").tobytes())
    return digest.hexdigest()

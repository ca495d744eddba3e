"""The rules that a user has picked, as the words that a command would be given."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from diaby.core.errors import InputError
from diaby.core.plugins.instance import Instance
from diaby.core.rules import from_text

PairKind: TypeAlias = Literal["fix", "forbid", "before"]


class PairRule(NamedTuple):
    """A rule on two things. A word is None until it has been picked."""

    kind: PairKind
    first: str | None
    second: str | None


@dataclass(frozen=True)
class PickedRules:
    """Each word is a label, or a number from 1 where the instance has no labels."""

    start: str | None = None
    end: str | None = None
    open: bool = False
    maximize: bool = False
    pairs: tuple[PairRule, ...] = ()

    @property
    def is_complete(self) -> bool:
        return all(rule.first is not None and rule.second is not None for rule in self.pairs)

    def keywords(self) -> dict[str, Any]:
        """The rules that are set, for `from_text` and for a command line."""
        if not self.is_complete:  # to leave it out would answer another question
            raise InputError("A rule in step 2 is only half filled in. Complete it, or remove it.")
        keywords: dict[str, Any] = {}
        if self.start is not None:
            keywords["start"] = self.start
        if self.end is not None:
            keywords["end"] = self.end
        if self.open:
            keywords["open"] = True
        for rule in self.pairs:
            keywords.setdefault(rule.kind, []).append((rule.first, rule.second))
        if self.maximize:
            keywords["maximize"] = True
        return keywords

    def added_to(self, instance: Instance) -> Instance:
        """The instance with these rules, beside any of its own."""
        keywords = self.keywords()
        return from_text(instance, **keywords) if keywords else instance

"""Rules as plain data."""

import json
from dataclasses import dataclass
from typing import Any, TypeAlias

Pairs: TypeAlias = tuple[tuple[int, int], ...]

PAIR_RULES = ("fix", "forbid", "before")
CITY_RULES = ("start", "end")
FLAG_RULES = ("open", "maximize")


@dataclass(frozen=True)
class Rules:
    """What a solution must obey, and whether the largest objective is wanted. It is false if there is no rule.

    An item is a facility or a city, and a place is its site or its position in the tour. All count from 0.
    Pairs are kept sorted and without repeats, so the same rules are equal however they were given.

    Attributes:
        fix: Each `(item, place)` must be chosen.
        forbid: No `(item, place)` may be chosen.
        before: In each `(a, b)`, item a takes an earlier place than item b.
        start: The city where a tour begins, or None.
        end: The city where a route ends, or None. It implies `open`.
        open: Whether a tour leaves out the way back.
        maximize: Whether the largest objective is wanted.

    Example:
        >>> import diaby
        >>> route = diaby.generate("tsp", 5, seed=1).with_rules(end=4, before=[(2, 1)])
        >>> route.rules.to_json()
        {'before': [[3, 2]], 'end': 5, 'open': True}
    """

    fix: Pairs = ()
    forbid: Pairs = ()
    before: Pairs = ()
    start: int | None = None
    end: int | None = None
    open: bool = False
    maximize: bool = False

    def __post_init__(self) -> None:
        for kind in PAIR_RULES:
            pairs = {(int(first), int(second)) for first, second in getattr(self, kind)}
            object.__setattr__(self, kind, tuple(sorted(pairs)))
        if self.end is not None:
            object.__setattr__(self, "open", True)

    def __bool__(self) -> bool:
        return self != Rules()

    def to_json(self) -> dict[str, Any]:
        """Give the rules as files hold them.

        Returns:
            A key for each kind of rule that is in use, with items and places counted from 1.
        """
        document: dict[str, Any] = {}
        for kind in PAIR_RULES:
            if pairs := getattr(self, kind):
                document[kind] = [[first + 1, second + 1] for first, second in pairs]
        for kind in CITY_RULES:
            if (city := getattr(self, kind)) is not None:
                document[kind] = int(city) + 1
        for kind in FLAG_RULES:
            if getattr(self, kind):
                document[kind] = True
        return document

    def canonical_text(self) -> str:
        """Give the text that ties a certificate or a checkpoint to these rules. Its form never changes.

        Returns:
            One line of JSON that is equal exactly for equal rules, or "" if there are none.
        """
        if not self:
            return ""
        return json.dumps(self.to_json(), sort_keys=True, separators=(",", ":"))

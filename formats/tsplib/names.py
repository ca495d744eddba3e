"""TSPLIB has no place for the names of cities, so they travel in its comments."""

import re
from collections.abc import Iterable, Sequence

from diaby.core.runtime.text import printable

_COMMENT = re.compile(r"city\s(\d+)\sis\s(.+)")


def name_comments(labels: Sequence[str] | None) -> list[str]:
    """A comment for each name."""
    return [f"city {city} is {printable(label)}" for city, label in enumerate(labels or (), 1)]


def commented_names(comments: Iterable[str], size: int) -> list[str] | None:
    """The names, if the comments give a different one to every city."""
    matches = (_COMMENT.fullmatch(comment.strip()) for comment in comments)
    found = {match[1]: match[2] for match in matches if match}
    if len(found) < size:
        return None
    names = [found.get(str(city), "") for city in range(1, size + 1)]
    if all(names) and len(set(names)) == size:
        return names
    return None

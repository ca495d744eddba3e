"""Rules that contradict each other on their face. Those that merely leave no solution are for the search to find."""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from ..errors import InputError
from .definition import Pairs, Rules
from .restriction import default_start
from .wording import Wording

if TYPE_CHECKING:
    from ..plugins.instance import Instance


class _Pin(NamedTuple):
    item: int
    place: int
    rule: str  # the rule that asks for it, in words


def check_consistent(instance: "Instance", rules: Rules) -> None:
    """Raise an InputError that names the rules, if some contradict each other."""
    words = Wording(instance)
    is_round_trip = rules.start is not None and rules.start == rules.end
    if is_round_trip and instance.size > 1:
        raise InputError(
            f"these rules contradict each other: start at {words.item(rules.start or 0)}; end there too. "
            "A route with an end does not return; for a round trip, give only the start"
        )
    pins = _distinct_pins(_pins(instance, rules, words))
    for item, place in rules.forbid:
        if item in pins and pins[item].place == place:
            _refuse(pins[item].rule, words.forbid(item, place))
    _check_ends(rules.before, pins, instance.place_count - 1, words)
    _check_chains(rules.before, pins, words)


def _refuse(*rules: str) -> NoReturn:
    raise InputError(f"these rules contradict each other: {'; '.join(rules)}")


def _pins(instance: "Instance", rules: Rules, words: Wording) -> Iterator[_Pin]:
    """Each rule that ties an item to one place."""
    if rules.start is not None:
        yield _Pin(rules.start, 0, words.start(rules.start))
    elif (home := default_start(instance, rules)) is not None:
        yield _Pin(home, 0, f"{words.start(home)} (as this tour does unless it is given another start)")
    if rules.end is not None:
        yield _Pin(rules.end, instance.size - 1, words.end(rules.end))
    for item, place in rules.fix:
        yield _Pin(item, place, words.fix(item, place))


def _distinct_pins(pins: Iterator[_Pin]) -> dict[int, _Pin]:
    """The pin of each item, if no item has two places and no place two items."""
    of_item: dict[int, _Pin] = {}
    of_place: dict[int, _Pin] = {}
    for pin in pins:
        for rival in (of_item.setdefault(pin.item, pin), of_place.setdefault(pin.place, pin)):
            if (rival.item, rival.place) != (pin.item, pin.place):
                _refuse(rival.rule, pin.rule)
    return of_item


def _check_ends(before: Pairs, pins: dict[int, _Pin], last_place: int, words: Wording) -> None:
    """Nothing comes before itself, before the first place, or after the last."""
    for earlier, later in before:
        if earlier == later:
            raise InputError(f"this rule contradicts itself: {words.before(earlier, later)}")
        if later in pins and pins[later].place == 0:
            _refuse(pins[later].rule, words.before(earlier, later))
        if earlier in pins and pins[earlier].place == last_place:
            _refuse(pins[earlier].rule, words.before(earlier, later))


def _check_chains(before: Pairs, pins: dict[int, _Pin], words: Wording) -> None:
    """No chain of `before` rules is a cycle, or leads from a pinned item to one that is pinned earlier."""
    predecessors = defaultdict(list)
    for earlier, later in before:
        predecessors[later].append(earlier)
    try:
        order = list(TopologicalSorter(predecessors).static_order())
    except CycleError as error:
        links = list(pairwise(error.args[1]))
        first = links.index(min(links))
        _refuse(*(words.before(*link) for link in links[first:] + links[:first]))

    # For each item, the chain that leads to it from the pinned item with the latest place.
    chains: dict[int, list[int]] = {}
    for item in order:
        arriving = [chains[earlier] for earlier in predecessors[item] if earlier in chains]
        if arriving:
            chains[item] = [*max(arriving, key=lambda chain: pins[chain[0]].place), item]
        if item not in pins:
            continue
        chain = chains.get(item, [item])
        if pins[chain[0]].place > pins[item].place:
            _refuse(pins[chain[0]].rule, *(words.before(*link) for link in pairwise(chain)), pins[item].rule)
        chains[item] = [item]

"""A heuristic and a bound for a problem that brings none. They need only `cost`, `decode` and `costs`."""

import logging
from math import comb, inf
from random import Random

from diaby.core.plugins.heuristic import CheapBound, OfferBound, OfferSolution, Task
from diaby.core.plugins.instance import Instance
from diaby.core.rules import pinned_places
from diaby.core.runtime import memory

_log = logging.getLogger("diaby")

_BYTES_PER_COST = 12 * 8
"""Building and reducing the costs holds about a dozen arrays of their size."""

_MOST_COSTS = 2 * 10**7
"""More than this take many seconds to build, for a bound that is weak."""

_IDLE_MOVES_PER_PAIR = 3
"""A pass ends when it has not improved for as long as its memory, and this many moves for each pair of levels."""

Score = tuple[int, float]
"""How many rules are broken, and then the objective to minimise."""


def bound(instance: Instance, task: Task, offer: OfferBound) -> None:
    """Offer what every assignment must pay, if the costs are few enough to build."""
    m = instance.levels
    entries = m**4
    if instance.cubic:
        entries += comb(m, 3) * m**3
    if entries > _MOST_COSTS or _BYTES_PER_COST * entries > memory.available():
        _log.info("The problem %s brings no cheap bound, and its costs are too many to build", instance.problem)
        return
    costs = instance.costs()
    least = costs.reduced().constant
    value = None
    if least < costs.ceiling:
        value = instance.sign * least * costs.unit
    offer(CheapBound(value, "the reduction of the costs"))


def search(instance: Instance, task: Task, offer: OfferSolution) -> None:
    """Late acceptance hill climbing, which needs no temperature. Each pass has twice the memory of the last."""
    _log.info("The problem %s brings no heuristic; searching by late acceptance", instance.problem)
    climber = _Climber(instance, task, offer)
    levels = list(range(instance.levels))
    if task.start is not None:
        levels = _inverse(instance.encode(task.start))
    climber.score(levels)
    memory_length = 1
    while instance.levels > 1 and not task.stop:
        climber.climb(levels, memory_length)
        climber.random.shuffle(levels)
        memory_length *= 2


class _Climber:
    """Works on the level at each stage."""

    def __init__(self, instance: Instance, task: Task, offer: OfferSolution) -> None:
        self._instance = instance
        self._stop = task.stop
        self._offer = offer
        self._record: Score = (0, inf)
        self.random = Random(task.seed)

    def climb(self, levels: list[int], memory_length: int) -> None:
        """Take each move that is no worse than the present score, or better than that of `memory_length` moves ago."""
        present = self.score(levels)
        past = [present] * memory_length
        patience = memory_length + _IDLE_MOVES_PER_PAIR * comb(len(levels), 2)
        moves = 0
        last_gain = 0
        while moves - last_gain < patience and not self._stop:
            moves += 1
            trial = self._neighbour(levels)
            score = self.score(trial)
            if score < present:
                last_gain = moves
            if score <= present or score < past[moves % memory_length]:
                levels = trial
                present = score
            past[moves % memory_length] = present

    def score(self, levels: list[int]) -> Score:
        """Price an arrangement, and offer it if it is the best yet."""
        instance = self._instance
        if broken := self._broken_rules(levels):
            return broken, inf
        solution = instance.decode(tuple(_inverse(levels)))
        cost = instance.cost(solution)
        if cost == inf:
            return 0, inf
        score = (0, instance.sign * cost)
        if score < self._record:
            self._record = score
            self._offer(solution)
        return score

    def _broken_rules(self, levels: list[int]) -> int:
        instance = self._instance
        rules = instance.rules
        if not rules.forbid and not rules.before:
            return 0
        items = instance.level_items
        place_of = pinned_places(instance)
        place_of.update(zip((items[level] for level in levels), instance.stage_places, strict=True))
        forbidden = [item for item, place in rules.forbid if place_of[item] == place]
        late = [first for first, second in rules.before if place_of[first] > place_of[second]]
        return len(forbidden) + len(late)

    def _neighbour(self, levels: list[int]) -> list[int]:
        """Swap two levels, move one elsewhere, or reverse a stretch. The last two suit sequences."""
        one, other = self.random.sample(range(len(levels)), 2)
        trial = levels.copy()
        move = self.random.choice(("swap", "swap", "shift", "reverse"))
        if move == "swap":
            trial[one], trial[other] = trial[other], trial[one]
        elif move == "shift":
            trial.insert(other, trial.pop(one))
        else:
            stretch = slice(min(one, other), max(one, other) + 1)
            trial[stretch] = reversed(trial[stretch])
        return trial


def _inverse(permutation: list[int] | tuple[int, ...]) -> list[int]:
    return sorted(range(len(permutation)), key=permutation.__getitem__)

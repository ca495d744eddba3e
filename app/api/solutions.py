"""Solutions to and from files, and their price by the instance's own data, with no LP."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import inf, isclose
from pathlib import PurePath

from diaby.core.errors import InputError
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.plugins.solutions import inverse
from diaby.core.runtime import atomic
from diaby.core.runtime.text import printable
from diaby.formats import solutions as solution_files

from .files import FilePath, open_source

_log = logging.getLogger("diaby")

_FLOAT_NOISE = 1e-12  # the same costs, added up in another order
_COARSEST_ROUNDING = 1e-3  # of a cost; without this limit, a stated 0 would pass for a cost of 0.4


@dataclass(frozen=True)
class Verdict:
    """What `verify_solution` found.

    Attributes:
        valid: Whether the file holds a solution that is not barred and keeps the rules, at any cost that it states.
        objective: The solution's true cost. It is None if there is no solution, or it is barred or breaks a rule.
        solution: The cities in order, or the site of each facility, counted from 0. It is None if there is none.
        stated: The cost that the file states, or None.
        notes: Sentences on how the file was read. If it is not valid, the last one says why.

    Example:
        >>> import pathlib, diaby
        >>> _ = pathlib.Path("guess.txt").write_text("1 2 2")
        >>> verdict = diaby.verify_solution(diaby.generate("tsp", 3), "guess.txt")
        >>> verdict.valid, verdict.notes
        (False, ("the city '2' is listed 2 times",))
    """

    valid: bool
    objective: int | float | None
    solution: Solution | None
    stated: int | float | None
    notes: tuple[str, ...]


def write_solution(instance: Instance, solution: Sequence[int], path: FilePath) -> None:
    """Write a solution to a file, whole or not at all. The file counts from 1.

    Args:
        instance: The instance that it solves.
        solution: The cities in order, or the site of each facility, counted from 0.
        path: The file: `.tour` for a tour, `.sln` for an assignment, or `.csv` or `.json` for either.

    Raises:
        InputError: It is no solution of this size, the extension does not suit, or the path cannot be written.
        UnavailableError: The disk is full.

    Example:
        >>> import pathlib, diaby
        >>> plan = diaby.QAP([[0, 5], [1, 0]], [[0, 3], [4, 0]])
        >>> diaby.write_solution(plan, (1, 0), "plan.sln")
        >>> print(pathlib.Path("plan.sln").read_text(), end="")
        2 23
        2 1
    """
    content = solution_files.written(instance, solution, _extension(instance, path))
    atomic.write_bytes(path, content)
    _log.info("wrote the solution to %s", printable(str(path)))


def verify_solution(instance: Instance, path: FilePath) -> Verdict:
    """Price the solution in a file from the instance's own data, and check it against the rules. No solver is used.

    Args:
        instance: The instance, with any rules that the solution must keep.
        path: A file as `write_solution` or `diaby solve --json` writes it, a list of numbers or names with or without
            its size and cost, or a table that pairs facilities with sites.

    Returns:
        The verdict. A solution that is wrong in any way gives one that is not `valid`, whose last note says why.

    Raises:
        InputError: The file cannot be read, or lists no cities or sites at all.

    Example:
        >>> import pathlib, diaby
        >>> tour = diaby.TSP([[0, 2, 9], [1, 0, 6], [7, 3, 0]], labels=["Ash", "Bay", "Cove"])
        >>> _ = pathlib.Path("mine.txt").write_text("Ash -> Cove -> Bay")
        >>> diaby.verify_solution(tour, "mine.txt").objective
        13
        >>> diaby.verify_solution(tour.with_rules(before=[("Bay", "Cove")]), "mine.txt").valid
        False
    """
    source = open_source(path)
    with source.blamed():
        claim = solution_files.read_claim(instance, source)
    stated = _as_number(claim.cost)
    notes: list[str] = []
    try:
        solution = solution_files.to_solution(instance, claim.entries, notes)
    except InputError as error:
        return Verdict(False, None, None, stated, (*notes, str(error)))
    if claim.cost and _is_listed_by_site(instance, solution, claim.cost):
        notes.append(f"the file lists the inverse permutation: the {instance.item_word} at each {instance.place_word}")
        solution = inverse(solution)
    cost = instance.cost(solution)
    if cost == inf:
        reason = instance.broken_rule(solution) or _barred_choice(instance, solution)
        return Verdict(False, None, solution, stated, (*notes, printable(reason)))
    if claim.cost and not _agrees(claim.cost, cost):
        reason = f"the file states the cost {claim.cost}, but the solution costs {cost}"
        return Verdict(False, cost, solution, stated, (*notes, reason))
    return Verdict(True, cost, solution, stated, tuple(notes))


def read_solution(instance: Instance, path: FilePath) -> Solution:
    """The solution in a file, counted from 0, to start a search from. Whatever cost the file states may be out of date.

    Raises InputError if it is no solution, is barred or breaks a rule.
    """
    verdict = verify_solution(instance, path)
    if verdict.solution is None or verdict.objective is None:
        raise InputError(printable(f"{path}: {verdict.notes[-1]}"))
    _log.info("read a solution of cost %s from %s", verdict.objective, printable(str(path)))
    return verdict.solution


def check_solution_path(instance: Instance, path: FilePath) -> None:
    """Refuse a path that `write_solution` would refuse, before any time is spent on solving."""
    _extension(instance, path)
    atomic.check_writable(path)


def _extension(instance: Instance, path: FilePath) -> str:
    """The extension that names the format to write. A pipe or a terminal needs none."""
    fitting = solution_files.extensions_for(instance)
    extension = PurePath(path).suffix.lower()
    if extension in fitting:
        return extension
    if atomic.is_stream(path):
        return fitting[0]
    raise InputError(f"{path}: the solution of a {instance.problem} is written as one of {', '.join(fitting)}")


def _as_number(stated: str | None) -> int | float | None:
    if stated is None:
        return None
    if stated.lstrip("+-").isdigit():
        return int(stated)
    return float(stated)


def _is_listed_by_site(instance: Instance, solution: Solution, stated: str) -> bool:
    """Whether only the inverse permutation has the stated cost, as in some of QAPLIB's own files."""
    is_permutation = not instance.is_tour and instance.size == instance.place_count
    if not is_permutation:
        return False
    plain = instance.without_rules()  # a broken rule must not make the file mean something else
    return not _agrees(stated, plain.cost(solution)) and _agrees(stated, plain.cost(inverse(solution)))


def _agrees(stated: str, cost: int | float) -> bool:
    """A whole cost must be stated exactly. A fractional one may be rounded, to within a thousandth of itself."""
    value = Decimal(stated)
    if cost == inf:
        return False
    if isinstance(cost, int):
        has_exponent = "e" in stated.lower()  # then it went through a float, and lost its last digits there
        return value == cost or (has_exponent and float(value) == float(cost))
    last_digit = 10.0 ** int(value.as_tuple().exponent)
    rounding = min(last_digit / 2, abs(cost) * _COARSEST_ROUNDING)
    return isclose(value, cost, rel_tol=_FLOAT_NOISE, abs_tol=rounding)


def _barred_choice(instance: Instance, solution: Solution) -> str:
    """Why a solution that keeps the rules has no cost."""
    legs = instance.legs(solution)
    if inf not in legs:
        return "the solution makes a barred choice"
    leg = legs.index(inf)
    names = instance.labels or [str(city + 1) for city in range(instance.size)]
    origin = names[solution[leg]]
    destination = names[solution[(leg + 1) % len(solution)]]
    return f"the tour uses the barred arc from {origin} to {destination}"

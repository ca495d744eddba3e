"""`verify_certificate`: hand an instance's costs and a file to the checker."""

import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from diaby.core import checker
from diaby.core.errors import InputError, UnavailableError
from diaby.core.model.exact import plain, rounded_down
from diaby.core.plugins.instance import Instance
from diaby.core.runtime import memory

from .results import CertificateVerdict

logger = logging.getLogger("diaby")

_PYTHON_INTEGERS_TAKE = 2  # times the search's memory, as the checker holds its costs in them


def verify_certificate(instance: Instance, path: str | os.PathLike[str]) -> CertificateVerdict:
    """Check a proof in exact arithmetic, with no solver.

    Args:
        instance: The instance that the proof must be about, with the rules that it was solved under.
        path: A file that `solve(..., certificate=path)` wrote, or a pipe that carries one. It is not trusted.

    Returns:
        What the file proves, or the reason why it proves nothing. A false or damaged file is a verdict, not an
        error. Under `maximize`, the bound is an upper bound.

    Raises:
        InputError: The file cannot be read.
        UnavailableError: The check would not fit in memory.

    Example:
        >>> import diaby
        >>> instance = diaby.generate("qap", 5, seed=1)
        >>> result = diaby.solve(instance, certificate="proof.cert")
        >>> verdict = diaby.verify_certificate(instance, "proof.cert")
        >>> verdict.status, verdict.objective == result.objective
        ('optimal', True)
        >>> diaby.verify_certificate(instance.with_rules(maximize=True), "proof.cert").reason
        'it was made without rules'
    """
    if not isinstance(instance, Instance):
        raise InputError(f"an instance is needed, such as diaby.read returns, not a {type(instance).__name__}")
    try:
        with _seekable(Path(path)) as file:
            _require_memory(instance, _begins_with_pair_bound(file))
            problem = as_problem(instance)
            logger.info("checking the certificate %s against costs of %d levels", path, problem.size)
            claim = checker.check(file, problem)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    except MemoryError:
        raise UnavailableError(f"{path}: memory ran out while checking it") from None
    except checker.Rejected as fault:
        return CertificateVerdict(valid=False, reason=str(fault))
    return _in_users_terms(claim, instance)


def as_problem(instance: Instance) -> checker.Problem:
    """An instance as the checker takes it: its costs in Python's own integers, and its rules."""
    costs = instance.costs()
    stages = range(costs.size)
    tables: checker.Tables = {(): costs.constant}
    tables |= {(r,): costs.fixed[r] for r in stages}
    tables |= {pair: costs.pair[pair] for pair in combinations(stages, 2)}
    if costs.cubic is not None:
        tables |= zip(combinations(stages, 3), costs.cubic, strict=True)
    unbounded = {key: np.array(table).astype(object) for key, table in tables.items()}
    return checker.Problem(unbounded, costs.size, costs.unit, costs.ceiling, instance.rules.to_json())


def _begins_with_pair_bound(file: BinaryIO) -> bool:
    """A guess from the line after the header, which decides only how much memory is asked for."""
    file.readline(checker.LONGEST_LINE)
    root = file.readline(checker.LONGEST_LINE)
    file.seek(0)
    return b'"rank"' in root


def _require_memory(instance: Instance, has_pair_bounds: bool) -> None:
    def bytes_needed(size: int) -> int:
        m = max(instance.levels_for(size), 0)
        if has_pair_bounds and not instance.cubic:
            return _PYTHON_INTEGERS_TAKE * memory.for_pair_nodes(m)
        return memory.for_nodes(m, instance.cubic)

    memory.require(bytes_needed, instance.full_size, "checking a certificate")


@contextmanager
def _seekable(path: Path) -> Iterator[BinaryIO]:
    """Open a file. The checker moves about in it, so what comes through a pipe goes to a temporary file first."""
    with path.open("rb") as file:
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            copy.seek(0)
            yield copy


def _in_users_terms(claim: dict[str, Any], instance: Instance) -> CertificateVerdict:
    """A claim is about the costs that are minimised, which `maximize` negates."""
    objective: float | None = None
    solution = None
    if claim["assignment"] is not None:
        objective = instance.sign * plain(Fraction(claim["objective"]))
        solution = instance.decode(tuple(claim["assignment"]))

    if claim["bound"] == claim["objective"]:
        bound = objective
    else:
        bound = instance.sign * rounded_down(Fraction(claim["bound"]))
    return CertificateVerdict(valid=True, status=claim["status"], objective=objective, bound=bound, solution=solution)

"""`verify_certificate`: hand an instance's costs and a file to the checker."""

import os
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np

from diaby.core import checker
from diaby.core.errors import InputError
from diaby.core.model.costs import Costs
from diaby.core.model.exact import plain, rounded_down
from diaby.core.plugins.instance import Instance
from diaby.core.runtime import memory

from .results import CertificateVerdict


def verify_certificate(instance: Instance, path: str | os.PathLike[str]) -> CertificateVerdict:
    """Check a proof in exact arithmetic, with no solver."""
    memory.require(lambda m: memory.for_nodes(m, instance.cubic), instance.levels, "checking a certificate")
    costs = instance.costs()
    try:
        with Path(path).open("rb") as file:
            claim = checker.check(file, as_terms(costs), costs.size, costs.unit, costs.ceiling)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    except checker.Rejected as fault:
        return CertificateVerdict(False, str(fault))
    return CertificateVerdict(
        valid=True,
        status=claim["status"],
        objective=claim["objective"] and plain(Fraction(claim["objective"])),
        bound=claim["bound"]
        and (plain if claim["bound"] == claim["objective"] else rounded_down)(Fraction(claim["bound"])),
        solution=None if claim["assignment"] is None else instance.decode(tuple(claim["assignment"])),
    )


def as_terms(costs: Costs) -> checker.Terms:
    stages = range(costs.size)
    terms: checker.Terms = {(): costs.constant} | {(r,): costs.fixed[r] for r in stages}
    terms |= {key: costs.pair[key] for key in combinations(stages, 2)}
    if costs.cubic is not None:
        terms |= zip(combinations(stages, 3), costs.cubic, strict=True)
    return {key: np.array(table, object) for key, table in terms.items()}

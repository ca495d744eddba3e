"""Which parts of a document hold the costs. Where there is a choice, it is the user's."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from diaby.core.errors import InputError
from diaby.core.plugins.format import Request
from diaby.core.runtime.text import quoted
from diaby.problems.qap import QAP

from .. import _keys
from .._plain import listed
from .parts import Listing, Matrix, Part, Places

_COUNTS_OF_FLOW = frozenset({"weight", "w", "trip", "frequency", "freq", "volume", "load"})


class Layout(NamedTuple):
    """The parts that make a QAP."""

    flow: Part
    distance: Part
    fixed: Part | None = None

    @property
    def parts(self) -> list[Part]:
        return [part for part in self if part is not None]


def choose(parts: Sequence[Part], request: Request) -> Part | Layout:
    """The part that holds a tour's costs, or the parts of a QAP."""
    costs = _costs(parts)
    points = [part for part in parts if holds_points(part)]
    if "matrix" in request.options:
        return _picked(request.options["matrix"], costs + points, request)
    if request.problem in (None, QAP.problem) and (layout := _layout(costs, points, request)):
        return layout
    if request.problem == QAP.problem:
        raise InputError(
            f"a qap needs flows and distances, and {_holding(costs + points)}; "
            "name them with --matrix FLOW,DISTANCE, or give two files"
        )
    part = only_one(parts)
    if _is_flow(part) and request.problem is None:
        raise InputError("it holds flows but no distances; add their file, or for a tour give --problem tsp")
    if "fixed" in part.words:
        raise InputError(f"{part.place} alone is no tour's costs; a qap also needs flows and distances")
    return part


def only_one(parts: Sequence[Part]) -> Part:
    """The one part that could hold costs. Points count only where no costs are given."""
    candidates = _costs(parts) or [part for part in parts if holds_points(part)]
    candidates = candidates or [part for part in parts if isinstance(part, Listing)]
    if not candidates:
        keys = list(dict.fromkeys(str(part.path[0]) for part in parts if part.path))
        if "terms" in keys:
            raise InputError("it has terms, but no key 'problem'; set that, or --problem, to gqap or cap")
        where = f" under its keys {listed(keys)}" if keys else ""
        raise InputError(f"it holds no matrix, points or edges{where}")
    if len(candidates) == 1:
        return candidates[0]
    if all(map(holds_points, candidates)):
        raise InputError(f"it has several lists of points, {_names(candidates)}; make them one, or give --matrix NAME")
    message = f"{_holding(candidates)}; give --matrix NAME to pick one"
    is_from_a_service = any(isinstance(part, Matrix) and part.is_literal for part in candidates)
    if not is_from_a_service:
        message += ", or --matrix FLOW,DISTANCE for a qap"
    raise InputError(message)


def holds_points(part: Part) -> bool:
    """Whether a part is a list of points."""
    return isinstance(part, Places) or (isinstance(part, Listing) and part.holds == "points")


def _costs(parts: Sequence[Part]) -> list[Part]:
    return [
        part
        for part in parts
        if isinstance(part, Matrix) or (isinstance(part, Listing) and part.holds in ("costs", "edges"))
    ]


def _names(parts: Sequence[Part]) -> str:
    return listed([part.name or str(at) for at, part in enumerate(parts, 1)], most=8)


def _holding(parts: Sequence[Part]) -> str:
    if len(parts) < 2:
        return f"it holds {'only one matrix' if parts else 'no matrix'}"
    return f"it holds {len(parts)} matrices, {_names(parts)}"


def _picked(option: str, candidates: list[Part], request: Request) -> Part | Layout:
    """What `--matrix` names: one part, or the flows, the distances and perhaps the fixed costs."""
    is_one_name = any(part.name == option for part in candidates)
    names = [option] if is_one_name else option.split(",")
    picked = [_named(name.strip(), candidates) for name in names]
    if len(picked) == 1 and request.problem != QAP.problem:
        return picked[0]
    if len(picked) not in (2, 3):
        raise InputError("--matrix takes one name, or for a qap FLOW,DISTANCE or FLOW,DISTANCE,FIXED")
    return Layout(*picked)


def _named(name: str, candidates: list[Part]) -> Part:
    """The part of that name or number. A part of the name will do, if only one has it."""
    wanted = _keys.words(name)
    by_number = [part for at, part in enumerate(candidates, 1) if str(at) == name]
    for found in (
        [part for part in candidates if part.name == name],
        by_number,
        [part for part in candidates if wanted and wanted == part.words],
        [part for part in candidates if wanted and wanted <= _keys.words(part.name) and not re.search(r"\d", name)],
    ):
        if len(found) == 1:
            return found[0]
    raise InputError(f"--matrix {quoted(name)} is not one of its matrices: {_names(candidates) or 'it has none'}")


def _layout(costs: list[Part], points: list[Part], request: Request) -> Layout | None:
    """The QAP that the keys describe. If the user asks for one, flows come first where the keys do not tell."""
    is_asked = request.problem == QAP.problem
    fixed = [part for part in costs if _keys.is_fixed_costs(part.key)]
    rest = [part for part in costs if part not in fixed]
    if [part.words - _keys.WRAPPER for part in rest] in ([{"a"}, {"b"}], [{"a"}, {"b"}, {"c"}]):  # as QAPLIB calls them
        return Layout(*rest, *fixed) if len(costs) <= 3 else None
    if len(rest) == 1 and len(points) == 1 and (is_asked or _is_flow(rest[0])):
        rest += points
    if len(rest) != 2 or len(fixed) > 1:
        return None
    for flow, distance in (rest, rest[::-1]):
        is_beside_distances = bool(distance.words & _keys.DISTANCE) and not flow.words & _keys.DISTANCE
        if _is_flow(flow) and not _is_flow(distance):
            return Layout(flow, distance, *fixed)
        if is_beside_distances and (is_asked or _may_be_flow(flow)):
            return Layout(flow, distance, *fixed)
    return Layout(*rest, *fixed) if is_asked else None


def _is_flow(part: Part) -> bool:
    return bool(part.words & _keys.FLOW)


def _may_be_flow(part: Part) -> bool:
    """Whether a matrix beside distances counts something. A routing service's weights are fractional costs instead."""
    words = part.words - _keys.WRAPPER
    if not isinstance(part, Matrix) or len(words) != 1 or not words <= _COUNTS_OF_FLOW:
        return False
    return bool((np.floor(part.values) == part.values).all())

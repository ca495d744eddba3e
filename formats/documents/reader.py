"""From documents to an instance."""

import logging
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from diaby.core.errors import InputError
from diaby.core.plugins.format import Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import printable
from diaby.problems import CAP, GQAP, QAP, TDTSP
from diaby.problems.shared.arrays import spelled

from .. import _keys
from .._plain import refuse_options
from . import choosing, layouts, leftovers, matrices, naming, tours
from .choosing import Layout
from .parts import Matrix, Other, Part
from .walk import parts_of

_log = logging.getLogger("diaby")

_BY_AXES: dict[int, Any] = {3: TDTSP, 4: GQAP, 6: CAP}
_MOST_STACKED = 100  # matrices in one array that `--matrix` can pick from


def read_documents(sources: Sequence[Source], load: Callable[[Source], Any], request: Request, title: str) -> Instance:
    """The instance in one document, or the QAP in two. `load` gives a file's plain values and arrays."""
    documents = []
    for source in sources:
        with source.blamed():
            documents.append(list(parts_of(load(source))))
    if len(documents) == 1:
        return read_parts(documents[0], request, title, sources[0].name)
    if request.problem not in (None, QAP.problem):
        raise InputError(f"two files are the flows and distances of a qap, not a {request.problem}")
    if "matrix" in request.options:
        raise InputError("--matrix does not apply to two files")
    chosen = []
    for source, parts in zip(sources, documents, strict=True):
        with source.blamed():
            chosen.append(choosing.only_one(parts))
        parts.remove(chosen[-1])
    instance = layouts.qap(Layout(*chosen), documents[0], documents[1], request, title)
    return leftovers.accounted_for(instance, documents[0] + documents[1], request, sources[0].name)


def read_parts(parts: list[Part], request: Request, title: str, file_name: str) -> Instance:
    """The instance that the parts of one document make."""
    parts = [each for part in parts for each in _unstacked(part, request)]
    chosen = choosing.choose(parts, request)
    used = chosen.parts if isinstance(chosen, Layout) else [chosen]
    _log.info("taking the costs from %s", printable(", ".join(part.place for part in used)))
    rest = [part for part in parts if part not in used and _is_in_same_record(part, used)]
    name = _take_name(rest)
    if isinstance(chosen, Layout):
        instance: Instance = layouts.qap(chosen, rest, rest, request, title)
    elif isinstance(chosen, Matrix) and chosen.values.ndim > 2:
        instance = _of_many_axes(chosen, rest, request, title)
    else:
        instance = tours.tour(chosen, rest, request, title)
        for doubt in matrices.doubts(chosen):
            warnings.warn(printable(f"{file_name}: {doubt}"), stacklevel=2)
    instance.name = name or instance.name
    return leftovers.accounted_for(instance, rest, request, file_name)


def _unstacked(part: Part, request: Request) -> list[Part]:
    """An array of square matrices as each of them, unless it could be the legs of a time-dependent tour."""
    if not isinstance(part, Matrix) or part.values.ndim != 3 or request.problem == TDTSP.problem:
        return [part]
    count, height, width = part.values.shape
    is_asked = "matrix" in request.options or request.problem == QAP.problem
    if height != width or count > _MOST_STACKED or (count == height and not is_asked):
        return [part]
    return [Matrix((*part.path, at), values) for at, values in enumerate(part.values, 1)]


def _is_in_same_record(part: Part, used: list[Part]) -> bool:
    """In a list of instances, the keys of those that were not picked say nothing of this one."""
    if isinstance(part, Matrix):  # which the reading still names
        return True
    for chosen in used:
        differing = next(((a, b) for a, b in zip(part.path, chosen.path, strict=False) if a != b), ("", ""))
        if not all(isinstance(step, int) for step in differing):
            return True
    return False


def _take_name(parts: list[Part]) -> str | None:
    for part in parts:
        if isinstance(part, Other) and part.name.lower() in ("name", "title") and isinstance(part.value, str):
            parts.remove(part)
            return part.value.encode(errors="replace").decode()
    return None


def _of_many_axes(part: Matrix, rest: list[Part], request: Request, title: str) -> Instance:
    """A problem whose costs are one array. Its axes could be in any order, so the user must name the problem."""
    build = _BY_AXES.get(part.values.ndim)
    holding = f"{part.place} holds {spelled(part.values.shape)} numbers"
    if build is None:
        raise InputError(f"{holding}, which is the shape of no problem")
    problem = build.problem
    if request.problem != problem:
        raise InputError(f"{holding}; if their axes are in the order of a {problem}, give --problem {problem}")
    refuse_options(request.options.keys() - {"matrix"}, f"a {problem}")
    names = naming.take_names(rest, len(part.values), _keys.PLACE if build.is_tour else _keys.FACILITY)
    instance: Instance = build(part.values, labels=names)
    instance.reading = f"{problem} of size {instance.size}, {part.within(title)}"
    return instance

"""Checks on what goes to a solver: the settings and the model."""

import sys
from dataclasses import replace
from math import isfinite
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..model.indexing import Array
from ..model.ir import Model
from .backend import Backend, Settings

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SOLVERS_INFINITY = 1e20  # solvers read a number of this size or more as infinite

_REAL_KINDS = "biuf"  # NumPy's codes for booleans, integers and floats


def check_settings(backend: Backend, settings: Settings) -> None:
    """Refuse what the backend cannot do. It imports no solver, so raw options are checked only by the first solve."""
    if settings.method is not None and settings.method not in backend.methods:
        choice = f"choose from {', '.join(backend.methods)}" if backend.methods else "it offers no choice"
        raise InputError(f"the backend {backend.name} has no method {settings.method!r}; {choice}")
    for name, least in (("threads", 1), ("time_limit", 0), ("gap", 0)):
        value = getattr(settings, name)
        if value is not None and not value >= least:
            raise InputError(f"{name} must be at least {least}, not {value}")


def check_model(backend: Backend, model: Model) -> Model:
    """The model as `checked_model` gives it, if it is of a kind that the backend solves."""
    model = checked_model(model)
    if model.integer is not None and not backend.integers:
        raise InputError(f"the backend {backend.name} does not solve integer programs; the backend highs does")
    return model


def checked_model(model: Model) -> Model:
    """The model in the form that backends are promised: vectors of floats, and a CSR array with no repeated entry.

    Lists, dense matrices and other sparse formats are converted. An InputError names the part and the place of a
    wrong shape, a number that is not finite, or bounds that no number lies between.
    """
    if not isinstance(model, Model):
        raise InputError(f"a Model is needed, such as diaby.build_model returns, not a {type(model).__name__}")
    matrix = _matrix(model.matrix, len(_vector("cost", model.cost)))
    rows, columns = matrix.shape
    lengths = {"cost": columns, "lower": columns, "upper": columns, "row_lower": rows, "row_upper": rows}
    if model.integer is not None:
        lengths["integer"] = columns
    parts: dict[str, Any] = {}
    for name, length in lengths.items():
        parts[name] = _vector(name, getattr(model, name))
        if len(parts[name]) != length:
            raise InputError(
                f"the model's {name} has shape {parts[name].shape}, not {(length,)}, "
                f"as its matrix has shape {matrix.shape}"
            )
    if model.integer is not None:
        parts["integer"] = _mask(parts["integer"])
    if not isinstance(model.offset, Real) or not isfinite(model.offset):
        raise InputError(f"the model's offset is {model.offset!r}, which is not a finite number")
    model = replace(model, matrix=matrix, offset=float(model.offset), **parts)
    _check_coefficients(model)
    _check_bounds("column", model.lower, model.upper)
    _check_bounds("row", model.row_lower, model.row_upper)
    bounds = ("lower", "upper", "row_lower", "row_upper")
    return replace(model, **{name: _huge_as_infinite(parts[name]) for name in bounds})


def _floats(name: str, given: Any) -> Array:
    if "numpy.ma" in sys.modules and np.ma.is_masked(given):  # loading it would take 15 ms
        raise InputError(f"the model's {name} has masked entries; fill them in")
    try:
        array = np.asarray(given)
        if array.dtype.kind in _REAL_KINDS + "O":  # objects may be fractions or decimals
            return np.asarray(array, float, order="C")
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"the model's {name} must be an array of real numbers, or lists of them with equal lengths")


def _vector(name: str, given: Any) -> Array:
    vector = _floats(name, given)
    if vector.ndim != 1:
        raise InputError(f"the model's {name} has shape {vector.shape}, but must be a vector")
    return vector


def _mask(flags: Array) -> Array | None:
    """Which columns are integer, or None if none is."""
    if (column := _first((flags != 0) & (flags != 1))) is not None:
        raise InputError(f"the model's integer must be true or false for each column, but column {column} is neither")
    return flags.astype(bool) if flags.any() else None


def _matrix(given: Any, columns: int) -> "csr_array":
    from scipy.sparse import csr_array, issparse

    if not issparse(given):
        given = _floats("matrix", given)
        if given.shape == (0,):  # an empty list of rows
            given = given.reshape(0, columns)
    if given.ndim != 2:
        raise InputError(f"the model's matrix has shape {given.shape}, but must have rows and columns")
    if given.dtype.kind not in _REAL_KINDS:
        raise InputError(f"the model's matrix must hold real numbers, not {given.dtype}")
    matrix = csr_array(given, dtype=float)
    if not matrix.has_canonical_format:
        matrix = matrix.copy()  # the caller's matrix must not change
        matrix.sum_duplicates()
    return matrix


def _check_coefficients(model: Model) -> None:
    if (column := _first(~np.isfinite(model.cost))) is not None:
        raise InputError(f"the model's cost of column {column} is {model.cost[column]}, which is not finite")
    matrix = model.matrix
    if (entry := _first(~np.isfinite(matrix.data))) is not None:
        row = np.searchsorted(matrix.indptr, entry, side="right") - 1
        raise InputError(
            f"the model's matrix has {matrix.data[entry]} in row {row}, column {matrix.indices[entry]}, "
            "which is not finite"
        )


def _check_bounds(kind: str, lower: Array, upper: Array) -> None:
    for side, bounds, missing in (("lower", lower, "-inf"), ("upper", upper, "inf")):
        if (place := _first(np.isnan(bounds))) is not None:
            raise InputError(f"the model's {side} bound of {kind} {place} is NaN; write {missing} for no bound")
    if (place := _first(lower > upper)) is not None:
        raise InputError(
            f"the model's {kind} {place} has crossed bounds: no number lies between "
            f"its lower bound {lower[place]} and its upper bound {upper[place]}"
        )
    if (place := _first((lower >= SOLVERS_INFINITY) | (upper <= -SOLVERS_INFINITY))) is not None:
        raise InputError(
            f"the model's {kind} {place} has the bounds {lower[place]} and {upper[place]}: "
            f"no number lies between them that is finite to a solver, which stops at {SOLVERS_INFINITY:g}"
        )


def _huge_as_infinite(bounds: Array) -> Any:
    """Solvers differ on where infinity begins, and should all get the same model."""
    return np.where(abs(bounds) < SOLVERS_INFINITY, bounds, np.copysign(np.inf, bounds))


def _first(wrong: Array) -> int | None:
    """The index of the first true entry, if there is one."""
    return int(wrong.argmax()) if wrong.any() else None

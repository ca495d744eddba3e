"""The model as a file, and its size."""

import os
from typing import NamedTuple

from diaby.core.errors import InputError
from diaby.core.model.formulation import shape
from diaby.core.model.ir import Model
from diaby.core.plugins.instance import Instance
from diaby.core.runtime import atomic

from ... import registry
from ..config import whole_number
from .instance_model import InstanceModel
from .model_file import model_suffix, write_model
from .modelling import build_model, is_maximised, plain_model


class ModelSize(NamedTuple):
    """The number of cities or facilities, and the columns and rows of their model."""

    size: int
    columns: int
    rows: int


def export(instance: Instance | Model, path: str | os.PathLike[str], *, formulation: str = "paper") -> ModelSize:
    """Write a model as a file that other solvers read. The file appears whole or not at all.

    Args:
        instance: An instance, whose rules the file will hold, `maximize` among them. Or a model that is already
            built, with any rows that were added to it.
        path: The file's name, which ends in `.lp` or `.mps`.
        formulation: `paper`, `compact` or `reference`, as for `build_model`. A model keeps its own.

    Returns:
        The instance's `size`, which is 0 for a model that has no instance, and the model's `columns` and `rows`.

    Raises:
        InputError: The name has another suffix or cannot be written, or the instance has no such model.
        UnavailableError: The model does not fit in memory, or the disk is full.

    Example:
        >>> import diaby
        >>> diaby.export(diaby.generate("tsp", 5), "five.lp")
        ModelSize(size=5, columns=112, rows=272)
    """
    model_suffix(path)
    atomic.check_writable(path)
    model = instance if isinstance(instance, Model) else build_model(instance, formulation)
    write_model(plain_model(model), path, maximize=is_maximised(model))
    size = model.instance.size if isinstance(model, InstanceModel) else 0
    return ModelSize(size, model.columns, model.rows)


def model_size(problem: str, size: int, *, formulation: str = "paper") -> ModelSize:
    """Count the columns and rows of the LP by formula, without building it.

    Args:
        problem: A problem's name, such as `tsp` or `qap`.
        size: The number of cities or facilities.
        formulation: `paper` or `compact`.

    Returns:
        The `size` as given, and the model's `columns` and `rows`.

    Raises:
        InputError: The problem or the formulation is unknown, or the size is below 1.

    Example:
        >>> import diaby
        >>> diaby.model_size("tsp", 7)
        ModelSize(size=7, columns=2436, rows=3792)
    """
    size = whole_number("the size", size)
    if size < 1:
        raise InputError(f"the size must be at least 1, not {size}")
    m = registry.problem(problem).levels_for(size)
    if m == 0:
        return ModelSize(size, columns=0, rows=0)
    return ModelSize(size, *shape(formulation, m))
